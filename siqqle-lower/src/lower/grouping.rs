//! GROUP BY, and where MySQL gives NULL in a group that stands for no row or for many keys.

use siqqle_infer::tree::{Expr, Op, Output};
use sqlparser::ast::{self, GroupByExpr, GroupByWithModifier};

use super::Lowerer;
use super::node::{hidden, null, type_of};
use super::scope::Clause;
use super::written::digits_of;
use crate::SqlType;
use crate::schema::Engine;

/// Which parts of the select list and of HAVING can be NULL for that reason.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Blanked {
    /// With no GROUP BY and no rows, MariaDB does not run them.
    Subqueries,
    /// Under `with rollup`, also any column.
    Columns,
    /// If a key is an expression, also whatever may be taken for it, which holds no aggregate.
    Keys,
    /// For a window function, MariaDB stores the row and can store NULL for any expression.
    BesideWindows,
}

impl<'a> Lowerer<'a> {
    /// Adds the keys to the query, and tells whether they are rolled up.
    pub(super) fn group_by(&mut self, group_by: &'a GroupByExpr) -> Option<bool> {
        let GroupByExpr::Expressions(keys, modifiers) = group_by else { return None };
        for (key, reference) in keys.iter().zip(1..) {
            let key = self.in_clause(Clause::GroupBy, |this| this.key(key))?;
            let query = &mut self.scope().query;
            query.outputs.push(Output { reference, ..hidden(key) });
            query.group_keys.push(reference);
        }
        match &modifiers[..] {
            [] => Some(false),
            [GroupByWithModifier::Rollup] => Some(true),
            _ => None,
        }
    }

    fn key(&mut self, key: &'a ast::Expr) -> Option<Expr> {
        match (digits_of(key).and_then(|digits| digits.parse::<usize>().ok()), key) {
            (Some(position), _) => self.selected(position.checked_sub(1)?),
            // MySQL's other way to write `with rollup`.
            (_, ast::Expr::Function(call))
                if call.name.to_string().eq_ignore_ascii_case("rollup") =>
            {
                None
            }
            _ => self.expr(key),
        }
    }

    /// To be called on a query of groups once all its clauses have been read.
    pub(super) fn blank_out(&mut self, has_rollup: bool) {
        let is_sqlite = self.is_sqlite();
        let collects = self.scope().has_collecting_aggregate;
        let mut query = std::mem::take(&mut self.scope().query);
        let mut keys = query.outputs.iter().filter(|output| output.reference > 0);
        let blanked = match has_rollup {
            true if !query.windows.is_empty() => Some(Blanked::BesideWindows),
            true if keys.all(|key| matches!(key.expr.op, Op::Column(_))) => Some(Blanked::Columns),
            true => Some(Blanked::Keys),
            false if !is_sqlite && collects && !query.windows.is_empty() => {
                Some(Blanked::BesideWindows)
            }
            false if is_sqlite || !query.group_keys.is_empty() => None,
            false if query.windows.is_empty() => Some(Blanked::Subqueries),
            false => Some(Blanked::BesideWindows),
        };
        if let Some(blanked) = blanked {
            let values = query.outputs.iter_mut().map(|output| &mut output.expr);
            values.chain(&mut query.having).for_each(|value| self.blank(value, blanked));
        }
        // MariaDB lets totals pass HAVING beside a window function, and if a key is constant.
        if has_rollup || blanked == Some(Blanked::BesideWindows) {
            query.having = query.having.map(|test| self.unknown(vec![test], SqlType::Bool));
        }
        // MariaDB gives no total of no rows. Of MySQL that is not known for every version.
        if has_rollup && self.engine() == Engine::MySql {
            query.group_keys.clear();
        }
        self.scope().query = query;
    }

    fn blank(&mut self, value: &mut Expr, blanked: Blanked) {
        let needed = match &value.op {
            Op::Aggregate(aggregate) if aggregate.window.is_none() => return,
            Op::Array { .. } | Op::Tested(_) | Op::Subject => None,
            Op::Subquery(..) => Some(Blanked::Subqueries),
            // If a subquery builds it, MariaDB can build it anew from a row of NULLs.
            Op::Column(column) if type_of(value) == SqlType::Json && column.levels_up == 0 => {
                let inner = std::mem::replace(value, null());
                *value = self.unknown(vec![inner], SqlType::Json);
                return;
            }
            Op::Column(_) => Some(Blanked::Columns),
            _ if holds_aggregate(value) => Some(Blanked::BesideWindows),
            _ => Some(Blanked::Keys),
        };
        value.args.iter_mut().for_each(|arg| self.blank(arg, blanked));
        if needed.is_some_and(|needed| needed <= blanked) {
            let inner = std::mem::replace(value, null());
            *value = self.sometimes_null(inner);
        }
    }
}

fn holds_aggregate(value: &Expr) -> bool {
    matches!(value.op, Op::Aggregate(_)) || value.args.iter().any(holds_aggregate)
}
