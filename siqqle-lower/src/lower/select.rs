//! One `select`, from its FROM to its HAVING.

use siqqle_infer::tree::{Expr, Output};
use sqlparser::ast::{self, SelectItem, SelectItemQualifiedWildcardKind};

use super::Lowerer;
use super::node::{all_of, hidden, output};
use super::scope::{Clause, Field, Selected, SelectedValue, Visible};
use super::written::without_parentheses;

impl<'a> Lowerer<'a> {
    pub(super) fn select(
        &mut self,
        select: &'a ast::Select,
        order_by: &'a [ast::OrderByExpr],
    ) -> Option<Vec<Field>> {
        if select.into.is_some() || select.top.is_some() || select.qualify.is_some() {
            return None;
        }
        self.scope().windows = &select.named_window;
        self.from(&select.from)?;
        let (outputs, fields) = self.select_list(&select.projection)?;
        self.scope().query.outputs = outputs;
        self.scope().query.filter = self.clause(Clause::Where, select.selection.as_ref())?;
        let has_rollup = self.group_by(&select.group_by)?;
        let having = self.clause(Clause::Having, select.having.as_ref())?;
        self.order_by(order_by)?;

        let scope = self.scope();
        let query = &mut scope.query;
        query.is_grouped = scope.has_aggregate || !query.group_keys.is_empty();
        if query.is_grouped {
            query.having = having;
            self.blank_out(has_rollup);
        } else if let Some(having) = having {
            query.filter = Some(all_of(query.filter.take().into_iter().chain([having]).collect()));
        }
        Some(fields)
    }

    /// The outer `None` is for a condition that cannot be read.
    pub(super) fn clause(
        &mut self,
        clause: Clause,
        test: Option<&'a ast::Expr>,
    ) -> Option<Option<Expr>> {
        test.map_or(Some(None), |test| self.in_clause(clause, |this| this.test(test)).map(Some))
    }

    pub(super) fn order_by(&mut self, keys: &'a [ast::OrderByExpr]) -> Option<()> {
        let keys =
            self.in_clause(Clause::OrderBy, |this| this.exprs(keys.iter().map(|it| &it.expr)))?;
        self.scope().query.outputs.extend(keys.into_iter().map(hidden));
        Some(())
    }

    /// A select list or RETURNING.
    pub(super) fn select_list(
        &mut self,
        items: &'a [SelectItem],
    ) -> Option<(Vec<Output>, Vec<Field>)> {
        let selected =
            items.iter().map(|item| self.select_item(item)).collect::<Option<Vec<_>>>()?;
        self.scope().selected = selected.concat();
        let mut outputs = Vec::new();
        let mut fields = Vec::new();
        for index in 0..self.scope().selected.len() {
            let name = self.scope().selected[index].name.clone();
            let (mut values, field) = self.with_field(&name, |this| {
                let value = this.selected(index)?;
                let ty = value.ty;
                Some((vec![value], ty))
            })?;
            fields.push(field);
            outputs.push(output(values.pop()?, index + 1));
        }
        Some((outputs, fields))
    }

    fn select_item(&mut self, item: &'a SelectItem) -> Option<Vec<Selected<'a>>> {
        let written = |name: &str, is_alias, expr| {
            Some(vec![Selected {
                name: name.to_owned(),
                is_alias,
                value: SelectedValue::Written(expr),
            }])
        };
        let scope = self.scopes.last()?;
        let columns = match item {
            SelectItem::UnnamedExpr(expr) => return written(self.own_name(expr), false, expr),
            SelectItem::ExprWithAlias { expr, alias } => return written(&alias.value, true, expr),
            SelectItem::Wildcard(_) if !scope.has_unknown_columns() => scope.visible.clone(),
            SelectItem::QualifiedWildcard(
                SelectItemQualifiedWildcardKind::ObjectName(table),
                _,
            ) => {
                let source = self.source_named(scope, &table.0.last()?.as_ident()?.value)?;
                scope.sources[source].fields.as_ref()?;
                scope.columns_of(source)
            }
            _ => return None,
        };
        let selected = |Visible { name, columns, .. }| Selected {
            name,
            is_alias: false,
            value: SelectedValue::Columns(columns),
        };
        Some(columns.into_iter().filter(|it| !it.is_hidden).map(selected).collect())
    }

    /// The name of a column with no alias, unless that is its whole text.
    fn own_name(&self, expr: &'a ast::Expr) -> &'a str {
        match without_parentheses(expr) {
            ast::Expr::Identifier(name) => &name.value,
            ast::Expr::CompoundIdentifier(parts) => parts.last().map_or("", |name| &name.value),
            ast::Expr::Collate { expr, .. } if self.is_sqlite() => self.own_name(expr),
            _ => "",
        }
    }
}
