//! Conditions.

use std::collections::VecDeque;
use std::ops::Range;

use super::lists::LONG_LIST;
use super::select::Place;
use super::{Style, Writer};
use crate::Value;
use crate::sql::expr::{Comparison, Node};
use crate::sql::{Dialect, Expr, Select};

/// SQLite nests a chain as deep as it is long, and stops at 1000, so a longer one is grouped.
const SQLITE_CHAIN: usize = 32;

impl<'a> Writer<'a> {
    /// Writes some of the operands of an AND or an OR.
    #[inline]
    pub(super) fn group(
        &mut self,
        separator: &str,
        when_empty: &str,
        operands: &'a VecDeque<Expr>,
        range: Range<usize>,
    ) {
        self.push_if(range.is_empty(), when_empty);
        if self.is(Dialect::Sqlite) && range.len() > SQLITE_CHAIN {
            return self.nested_groups(separator, operands, range);
        }
        for at in range.clone() {
            self.push_if(at > range.start, separator);
            self.condition_operand(&operands[at]);
        }
    }

    #[cold]
    fn nested_groups(
        &mut self,
        separator: &str,
        operands: &'a VecDeque<Expr>,
        range: Range<usize>,
    ) {
        let size = range.len().div_ceil(SQLITE_CHAIN);
        for start in range.clone().step_by(size) {
            self.push_if(start > range.start, separator);
            self.push("(");
            self.group(separator, "", operands, start..range.end.min(start + size));
            self.push(")");
        }
    }

    #[inline]
    pub(super) fn compare(&mut self, comparison: Comparison, left: &'a Expr, right: &'a Expr) {
        self.operand(left);
        self.push(comparison.sign());
        self.operand(right);
    }

    pub(super) fn is_null(&mut self, subject: &'a Expr, negated: bool) {
        let is_bound = !matches!(subject.bare().node, Node::Literal(_));
        match self.constant(subject) {
            Some(value) if is_bound && self.needs_null_stand_in(value) => self.null_test(value),
            _ => self.operand(subject),
        }
        self.push(if negated { " IS NOT NULL" } else { " IS NULL" });
    }

    pub(super) fn distinct(&mut self, operands: &'a VecDeque<Expr>, negated: bool) {
        if self.is(Dialect::MySql) {
            self.push_if(!negated, "NOT (");
            self.chain(" <=> ", operands);
            self.push_if(!negated, ")");
        } else if self.is(Dialect::Sqlite) {
            self.chain(if negated { " IS " } else { " IS NOT " }, operands);
        } else {
            self.chain(
                if negated { " IS NOT DISTINCT FROM " } else { " IS DISTINCT FROM " },
                operands,
            );
        }
    }

    pub(super) fn between(&mut self, operands: &'a VecDeque<Expr>, negated: bool) {
        self.operand(&operands[0]);
        self.push(if negated { " NOT BETWEEN " } else { " BETWEEN " });
        self.operand(&operands[1]);
        self.push(" AND ");
        self.operand(&operands[2]);
    }

    pub(super) fn in_list(&mut self, operands: &'a VecDeque<Expr>, negated: bool) {
        let Some(first) = operands.get(1) else {
            return self.push(if negated { "1 = 1" } else { "1 = 0" });
        };
        self.operand(&operands[0]);
        let bare_value = |item: &Expr| match &item.node {
            Node::Value(value) => Some(value.clone()),
            _ => None,
        };
        if operands.len() == 2
            && let Node::Param(_) = first.node
            && let Some(Value::Array(list)) = self.constant(first)
        {
            return self.in_values(negated, list, 1, self.element_type(first));
        } else if self.style == Style::Steps
            && operands.len() > LONG_LIST
            && let Some(list) = operands.range(1..).map(bare_value).collect::<Option<Vec<_>>>()
        {
            return self.in_values(negated, &list, 1, None);
        }
        self.push(if negated { " NOT IN (" } else { " IN (" });
        // `IN ((SELECT ...))` would be read as IN over the rows of that select.
        let is_lone_select = operands.len() == 2 && matches!(first.bare().node, Node::Subquery(_));
        self.values(&mut operands.range(1..).chain(is_lone_select.then_some(first)));
        self.push(")");
    }

    pub(super) fn in_select(&mut self, subject: &'a Expr, select: &'a Select, negated: bool) {
        self.operand(subject);
        self.push(if negated { " NOT IN " } else { " IN " });
        let mut arms = select.0.arms.iter();
        let is_paged = select.0.is_paged() || arms.any(|(_, arm)| arm.0.is_paged());
        // MySQL takes no LIMIT right here.
        if self.is(Dialect::MySql) && is_paged {
            self.push("(");
            self.select_all_from(select);
            self.push(")");
        } else {
            self.subquery(select, Place::Inner);
        }
    }

    pub(super) fn like(&mut self, operands: &'a VecDeque<Expr>, negated: bool, ignores_case: bool) {
        let subject = &operands[0];
        let pattern = &operands[1];
        if let Some(Value::Text(text)) = self.constant(pattern) {
            self.check_pattern(text);
        }
        let lowers = ignores_case && !self.is(Dialect::Postgres);
        self.lowered_if(lowers, subject);
        self.push_if(negated, " NOT");
        self.push(if ignores_case && !lowers { " ILIKE " } else { " LIKE " });
        self.push_if(self.is(Dialect::SqlServer), "REPLACE(");
        self.lowered_if(lowers, pattern);
        self.push(match self.dialect {
            Dialect::Postgres => "",
            // A backslash, spelled so that NO_BACKSLASH_ESCAPES makes no difference.
            Dialect::MySql => " ESCAPE X'5C'",
            Dialect::Sqlite => r" ESCAPE '\'",
            // Here a bracket would open a set of characters.
            Dialect::SqlServer => r", '[', '\[') ESCAPE '\'",
        });
    }

    /// Refuses the escapes that servers disagree about.
    fn check_pattern(&mut self, pattern: &str) {
        let mut characters = pattern.chars();
        while characters.any(|character| character == '\\') {
            match characters.next() {
                None => self.misuse(
                    "a LIKE pattern ends in a lone backslash; double it, or use `contains`",
                ),
                Some('[') if self.is(Dialect::SqlServer) => {
                    self.unsupported("a backslash before `[` in a LIKE pattern; `[` needs none");
                }
                Some(_) => {}
            }
        }
    }

    fn lowered_if(&mut self, lowers: bool, operand: &'a Expr) {
        self.push_if(lowers, "LOWER(");
        self.operand(operand);
        self.push_if(lowers, ")");
    }
}
