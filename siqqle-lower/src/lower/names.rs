//! Finds what the name of a column refers to.
//!
//! The engine has accepted the statement, so a name that is not found, or is found twice, is one
//! that it resolves in a way that is not written here. Its value is then unknown.

use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::{ColumnRef, Expr, Op, SourceKind};
use sqlparser::ast::Ident;

use super::Lowerer;
use super::node::node;
use super::scope::{Clause, Scope, SelectedValue};
use crate::SqlType;

const ROW_IDS: [&str; 3] = ["rowid", "_rowid_", "oid"];

/// What one level says of a name.
enum Found {
    Columns(Vec<(usize, usize)>),
    RowId(usize),
    /// The item of the select list at this index.
    Selected(usize),
    Unknown,
    /// An enclosing query may have it.
    Nothing,
}

impl<'a> Lowerer<'a> {
    /// `parts` are the name, after those of its table and its database.
    pub(super) fn named_column(&mut self, parts: &[Ident]) -> Option<Expr> {
        let (name, qualifiers) = parts.split_last()?;
        let is_variable = name.quote_style.is_none() && parts[0].value.starts_with('@');
        let is_foreign = matches!(qualifiers, [database, _] if !self.is_own_database(database));
        let searched = if is_variable || is_foreign { 0 } else { self.scopes.len() };
        for levels_up in 0..searched {
            let scope = &self.scopes[self.scopes.len() - 1 - levels_up];
            let found = match qualifiers.last() {
                _ if scope.clause == Clause::With => Found::Unknown,
                _ if scope.clause == Clause::Derived => Found::Nothing,
                Some(table) => self.in_table(scope, &table.value, &name.value),
                None => self.unqualified(scope, &name.value),
            };
            match found {
                Found::Columns(columns) => return Some(self.first_set(&columns, levels_up)),
                Found::RowId(source) => {
                    return Some(self.reference(source, -1, levels_up, SqlType::BIGINT.id()));
                }
                Found::Selected(index) if levels_up == 0 => return self.selected(index),
                Found::Selected(_) | Found::Unknown => break,
                Found::Nothing => {}
            }
        }
        // It may be a column of any level.
        self.scopes
            .iter_mut()
            .filter_map(|it| it.aggregated.as_mut())
            .for_each(|it| it.outer = true);
        Some(self.unknown(Vec::new(), SqlType::Unknown))
    }

    /// Whether any level has a column or an alias of this name.
    pub(super) fn has_column(&self, name: &str) -> bool {
        self.scopes.iter().any(|scope| {
            let visible = scope.visible.iter().map(|it| &it.name);
            visible
                .chain(scope.selected.iter().map(|it| &it.name))
                .any(|own| own.eq_ignore_ascii_case(name))
        })
    }

    pub(super) fn is_own_database(&self, name: &Ident) -> bool {
        name.value == self.schema.name
            || self.is_sqlite() && name.value.eq_ignore_ascii_case("main")
    }

    /// The source that has this name. MySQL can tell `t` from `T`.
    pub(super) fn source_named(&self, scope: &Scope<'_>, name: &str) -> Option<usize> {
        let names = || scope.sources.iter().map(|source| &source.name);
        let exact = names().position(|own| own == name);
        let has_exact = |other: &Scope<'_>| other.sources.iter().any(|source| source.name == name);
        let folds_case = self.is_sqlite() || !self.scopes.iter().any(has_exact);
        exact.or_else(|| names().position(|own| folds_case && own.eq_ignore_ascii_case(name)))
    }

    fn in_table(&self, scope: &Scope<'_>, table: &str, name: &str) -> Found {
        let Some(source) = self.source_named(scope, table) else { return Found::Nothing };
        let namesakes = scope.sources.iter().filter(|it| it.name.eq_ignore_ascii_case(table));
        let Some(fields) = scope.sources[source].fields.as_ref().filter(|_| namesakes.count() == 1)
        else {
            return Found::Unknown;
        };
        match fields.iter().position(|field| self.is_same_name(&field.name, name)) {
            Some(index) => Found::Columns(vec![(source, index)]),
            None if self.is_row_id(name) => self.row_id(scope, source),
            None => Found::Nothing,
        }
    }

    fn is_row_id(&self, name: &str) -> bool {
        self.is_sqlite() && ROW_IDS.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// If the table has none, the name is that of an enclosing query's.
    fn row_id(&self, scope: &Scope<'_>, source: usize) -> Found {
        let is_table = matches!(scope.query.sources[source].kind, SourceKind::Table { .. });
        let mut outer = self.scopes.iter().take_while(|other| !std::ptr::eq(*other, scope));
        match is_table && outer.all(|it| it.sources.is_empty() || it.clause == Clause::Derived) {
            true => Found::RowId(source),
            false => Found::Unknown,
        }
    }

    fn unqualified(&self, scope: &Scope<'_>, name: &str) -> Found {
        let mut visible = scope.visible.iter().filter(|it| self.is_same_name(&it.name, name));
        let column = match (visible.next(), visible.next()) {
            (Some(only), None) => Found::Columns(only.columns.clone()),
            (Some(_), Some(_)) => Found::Unknown,
            // A join's condition can name a table that comes after it.
            (None, _) if scope.has_unknown_columns() || scope.clause == Clause::From => {
                Found::Unknown
            }
            (None, _) if self.is_row_id(name) && scope.sources.len() == 1 => self.row_id(scope, 0),
            (None, _) if self.is_row_id(name) && !scope.sources.is_empty() => Found::Unknown,
            (None, _) => Found::Nothing,
        };
        let selected = scope.selected.iter().enumerate();
        let mut selected = selected.filter(|(_, it)| self.is_same_name(&it.name, name));
        if !self.is_sqlite() && scope.clause == Clause::Having && scope.aggregated.is_none() {
            return in_mysql_having(scope, column, selected.map(|(index, _)| index).collect());
        }
        let alias = selected.find(|(_, it)| it.is_alias).map(|(index, _)| index);
        match (column, alias, scope.clause) {
            (Found::Nothing, Some(_), Clause::Select) => Found::Unknown,
            (Found::Nothing, Some(_), Clause::Where) if !self.is_sqlite() => Found::Nothing,
            (Found::Nothing, Some(index), _) => Found::Selected(index),
            (column, ..) => column,
        }
    }

    /// The item of the select list at this index, read again.
    pub(super) fn selected(&mut self, index: usize) -> Option<Expr> {
        match self.scope().selected.get(index)?.value.clone() {
            SelectedValue::Written(expr) => self.in_clause(Clause::Select, |this| this.expr(expr)),
            SelectedValue::Columns(columns) => Some(self.first_set(&columns, 0)),
        }
    }

    /// The first of these columns that is not NULL.
    pub(super) fn first_set(&mut self, columns: &[(usize, usize)], levels_up: usize) -> Expr {
        let read = |&(source, index): &(usize, usize)| self.column(source, index, levels_up);
        let values: Vec<_> = columns.iter().map(read).collect();
        match <[Expr; 1]>::try_from(values) {
            Ok([only]) => only,
            Err(values) => {
                let (values, ty) = self.unify(values);
                node("coalesce", Op::Coalesce, values, ty)
            }
        }
    }

    pub(super) fn column(&mut self, source: usize, index: usize, levels_up: usize) -> Expr {
        let scope = &self.scopes[self.scopes.len() - 1 - levels_up];
        let field = scope.sources[source].fields.iter().flatten().nth(index);
        let ty = field.map_or(SqlType::Unknown.id(), |field| field.ty);
        self.state.parameter_reads += usize::from(field.is_some_and(|it| it.reads_parameter));
        let is_random = field.is_some_and(|it| it.is_random);
        self.state.random_calls += usize::from(is_random);
        let value = self.reference(source, index as i32 + 1, levels_up, ty);
        if is_random { self.unique(Op::Other, vec![value], ty) } else { value }
    }

    fn reference(&mut self, source: usize, number: i32, levels_up: usize, ty: TypeId) -> Expr {
        for (above, scope) in self.scopes.iter_mut().rev().take(levels_up + 1).enumerate() {
            if let Some(aggregated) = &mut scope.aggregated {
                aggregated.own |= above == levels_up;
                aggregated.outer |= above < levels_up;
            }
        }
        let column = ColumnRef { source, number, levels_up, version: None };
        node(&format!("column {source} {number} {levels_up}"), Op::Column(column), Vec::new(), ty)
    }
}

/// Outside aggregates, MySQL's HAVING sees only the keys and the select list, and prefers the keys.
fn in_mysql_having(scope: &Scope<'_>, column: Found, selected: Vec<usize>) -> Found {
    let is_key = |columns: &[(usize, usize)]| {
        scope.query.outputs.iter().any(|output| match output.expr.op {
            Op::Column(it) if output.reference > 0 && it.levels_up == 0 => {
                columns.contains(&(it.source, (it.number - 1) as usize))
            }
            _ => false,
        })
    };
    match (column, &selected[..]) {
        (Found::Columns(columns), _) if is_key(&columns) => Found::Columns(columns),
        (Found::Unknown, _) if !scope.query.group_keys.is_empty() => Found::Unknown,
        (_, [only]) => Found::Selected(*only),
        (Found::Nothing, []) => Found::Nothing,
        _ => Found::Unknown,
    }
}
