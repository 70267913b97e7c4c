//! Whole queries: WITH, set operations, VALUES and LIMIT.

use siqqle_infer::tree::{Cte, Expr, FromItem, SetOperation, SetOperator, SourceKind};
use sqlparser::ast::{self, LimitClause, OrderByKind, SetExpr, SetQuantifier};

use super::node::output;
use super::scope::{Clause, Field, NamedCte};
use super::{Lowered, Lowerer};
use crate::SqlType;
use crate::entries::{UNTYPED, sql_type};
use crate::parameters::Evidence;

/// How often the types of a recursive query may widen.
const RECURSION_ROUNDS: usize = 4;

impl<'a> Lowerer<'a> {
    pub(super) fn query(&mut self, query: &'a ast::Query) -> Option<Lowered> {
        self.in_scope(|this| {
            query.with.as_ref().map_or(Some(()), |with| this.with(with))?;
            let order_by = match query.order_by.as_ref().map(|it| &it.kind) {
                Some(OrderByKind::Expressions(keys)) => &keys[..],
                Some(OrderByKind::All(_)) => return None,
                None => &[],
            };
            let fields = this.body(&query.body, order_by)?;
            let (limit, offset) = match &query.limit_clause {
                Some(LimitClause::LimitOffset { limit, offset, .. }) => {
                    (limit.as_ref(), offset.as_ref().map(|it| &it.value))
                }
                Some(LimitClause::OffsetCommaLimit { offset, limit }) => {
                    (Some(limit), Some(offset))
                }
                None => (None, None),
            };
            this.scope().query.limit = match &query.fetch {
                Some(fetch) => {
                    let count = this.count(fetch.quantity.as_ref())?;
                    count.or_else(|| Some(this.number("1")))
                }
                None => this.count(limit)?,
            };
            this.scope().query.offset = this.count(offset)?;
            Some(fields)
        })
    }

    /// A limit or an offset. The outer `None` is for one that cannot be read.
    pub(super) fn count(&mut self, count: Option<&'a ast::Expr>) -> Option<Option<Expr>> {
        let count = self.exprs(count)?.pop();
        count.iter().for_each(|count| self.expect(count, SqlType::BIGINT.id(), Evidence::Family));
        Some(count)
    }

    fn body(&mut self, body: &'a SetExpr, order_by: &'a [ast::OrderByExpr]) -> Option<Vec<Field>> {
        match body {
            SetExpr::Select(select) => self.select(select, order_by),
            SetExpr::Values(values) => self.values(values),
            SetExpr::Insert(write) | SetExpr::Update(write) | SetExpr::Delete(write) => {
                self.write(write)
            }
            SetExpr::Query(_) | SetExpr::SetOperation { .. } => {
                let (operation, fields) =
                    self.in_clause(Clause::Derived, |this| this.set_operation(body))?;
                self.scope().query.set_operation = Some(operation);
                Some(fields)
            }
            _ => None,
        }
    }

    fn set_operation(&mut self, body: &'a SetExpr) -> Option<(SetOperation, Vec<Field>)> {
        let mut arms = Vec::new();
        let first = self.flatten(body, &mut arms)?;
        let (mut combined, mut fields) = self.arm(first)?;
        self.offer_to_recursion(&fields);
        for (operator, arm) in arms {
            let (arm, others) = self.deeper(|this| this.arm(arm))?;
            if others.len() != fields.len() {
                return None;
            }
            for (field, other) in fields.iter_mut().zip(others) {
                let types = [field.ty, other.ty];
                let is_converted = field.ty != other.ty && !types.contains(&UNTYPED);
                if is_converted && types.iter().any(|ty| self.entries.is_parsed_from_text(*ty)) {
                    return None;
                }
                field.ty = self.common_type(types.into_iter());
                field.parameters.extend(other.parameters);
                field.is_random |= other.is_random;
                field.reads_parameter |= other.reads_parameter;
            }
            let common = fields.iter().map(|field| field.ty).collect();
            match &mut combined {
                SetOperation::Combine { operator: last, arms, types } if *last == operator => {
                    arms.push(arm);
                    *types = common;
                }
                _ => {
                    combined =
                        SetOperation::Combine { operator, arms: vec![combined, arm], types: common }
                }
            }
        }
        for field in &fields {
            self.parameters.note(&field.parameters, field.ty, Evidence::Converted);
        }
        Some((combined, fields))
    }

    /// Gives the first arm, and lists the others. On SQLite, `intersect` binds no tighter.
    fn flatten(
        &self,
        mut body: &'a SetExpr,
        arms: &mut Vec<(SetOperator, &'a SetExpr)>,
    ) -> Option<&'a SetExpr> {
        let mut reversed = Vec::new();
        while let SetExpr::SetOperation { left, op, set_quantifier, right } = body {
            let operator = match op {
                ast::SetOperator::Union => SetOperator::Union,
                ast::SetOperator::Intersect => SetOperator::Intersect,
                ast::SetOperator::Except => {
                    SetOperator::Except { all: *set_quantifier == SetQuantifier::All }
                }
                ast::SetOperator::Minus => return None,
            };
            reversed.push((operator, &**right));
            body = left;
        }
        for (operator, arm) in reversed.into_iter().rev() {
            let mut later = Vec::new();
            arms.push((
                operator,
                if self.is_sqlite() { self.flatten(arm, &mut later)? } else { arm },
            ));
            arms.append(&mut later);
        }
        Some(body)
    }

    fn arm(&mut self, arm: &'a SetExpr) -> Option<(SetOperation, Vec<Field>)> {
        let Lowered { query, fields } = match arm {
            SetExpr::SetOperation { .. } => return self.set_operation(arm),
            SetExpr::Query(query) => self.query(query)?,
            _ => self.in_scope(|this| this.body(arm, &[]))?,
        };
        let source =
            self.scope().add_source("", SourceKind::Subquery(Box::new(query)), Some(Vec::new()));
        Some((SetOperation::Source(source), fields))
    }

    fn values(&mut self, values: &'a ast::Values) -> Option<Vec<Field>> {
        let width = values.rows.first()?.content.len();
        let mut rows: Vec<_> = values.rows.iter().map(|_| Vec::new()).collect();
        let mut fields = Vec::new();
        for index in 0..width {
            let name =
                if self.is_sqlite() { format!("column{}", index + 1) } else { String::new() };
            let (column, field) = self.with_field(&name, |this| {
                let column = values.rows.iter().map(|row| this.expr(row.content.get(index)?));
                let column = column.collect::<Option<_>>()?;
                Some(this.unify(column))
            })?;
            rows.iter_mut().zip(column).for_each(|(row, value)| row.push(value));
            fields.push(field);
        }
        let source = self.scope().add_source("", SourceKind::Values(rows), Some(fields.clone()));
        let outputs =
            (0..width).map(|index| output(self.column(source, index, 0), index + 1)).collect();
        self.scope().query.from.push(FromItem::Source(source));
        self.scope().query.outputs = outputs;
        Some(fields)
    }

    /// On SQLite, and under RECURSIVE, each query sees itself and those after it.
    fn with(&mut self, with: &'a ast::With) -> Option<()> {
        let named = |cte: &ast::Cte| NamedCte {
            name: cte.alias.name.value.clone(),
            fields: None,
            is_read: false,
        };
        let sees_all = self.is_sqlite() || with.recursive;
        if sees_all {
            self.scope().ctes = with.cte_tables.iter().map(named).collect();
        }
        for (index, cte) in with.cte_tables.iter().enumerate() {
            self.scope().defining = sees_all.then_some((index, &cte.alias));
            let Lowered { query, fields } =
                self.in_clause(Clause::With, |this| this.cte(index, cte))?;
            let scope = self.scope();
            scope.defining = None;
            scope.ctes.extend((!sees_all).then(|| named(cte)));
            let own = &mut scope.ctes[index];
            own.fields = Some(fields);
            scope.query.ctes.push(Cte { name: own.name.clone(), recursive: own.is_read, query });
        }
        Some(())
    }

    fn cte(&mut self, index: usize, cte: &'a ast::Cte) -> Option<Lowered> {
        let is_sqlite = self.is_sqlite();
        for _ in 0..RECURSION_ROUNDS {
            let Lowered { query, fields } = self.query(&cte.query)?;
            let fields = renamed(fields, &cte.alias)?;
            let own = self.scope().ctes.get_mut(index).filter(|own| own.is_read);
            let Some(assumed) = own.and_then(|own| own.fields.as_mut()) else {
                return Some(Lowered { query, fields });
            };
            if assumed.iter().zip(&fields).all(|(assumed, found)| assumed.ty == found.ty) {
                return Some(Lowered { query, fields });
            } else if !is_sqlite {
                // MySQL converts the later rows to the types of the first.
                let is_number = |field: &Field| sql_type(field.ty).is_number();
                let converts =
                    |(a, b): (&Field, &Field)| a.ty == b.ty || is_number(a) && is_number(b);
                let first = assumed.clone();
                return first
                    .iter()
                    .zip(&fields)
                    .all(converts)
                    .then_some(Lowered { query, fields: first });
            }
            *assumed = fields;
        }
        None
    }

    /// The first arm of a WITH query gives the columns that the later arms read of it.
    fn offer_to_recursion(&mut self, fields: &[Field]) {
        let [.., outer, _] = &mut self.scopes[..] else { return };
        if let Some((index, alias)) = outer.defining
            && outer.ctes[index].fields.is_none()
        {
            outer.ctes[index].fields = renamed(fields.to_vec(), alias);
        }
    }
}

/// `fields` under the names that `alias` lists, if it lists any.
pub(super) fn renamed(mut fields: Vec<Field>, alias: &ast::TableAlias) -> Option<Vec<Field>> {
    for (field, column) in fields.iter_mut().zip(&alias.columns) {
        field.name.clone_from(&column.name.value);
    }
    (alias.columns.is_empty() || alias.columns.len() == fields.len()).then_some(fields)
}
