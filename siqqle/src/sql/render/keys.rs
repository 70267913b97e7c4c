//! Expressions that a select groups or sorts by, and uses elsewhere too.
//!
//! A server sees that `a + $1` is a key of GROUP BY only if the key has the same placeholder, so
//! the text of a key is repeated and its values are bound once.
//!
//! MySQL cannot repeat a `?`, and does not find a key in HAVING or inside a larger expression. But
//! a key has one value in each group, so there it is written as `MIN(key)`.

use std::collections::VecDeque;
use std::ops::Range;

use siqqle_core::lexer::{Syntax, TokenKind, significant};

use super::Writer;
use super::paging::unaliased;
use crate::sql::expr::{Node, Operator};
use crate::sql::select::Clauses;
use crate::sql::{Dialect, Expr};

/// Those of MySQL and MariaDB.
const AGGREGATES: &str = "avg bit_and bit_or bit_xor count group_concat json_arrayagg \
    json_objectagg max min st_collect std stddev stddev_pop stddev_samp sum var_pop var_samp variance";

/// The keys of the current select.
#[derive(Default)]
pub(super) struct Keys<'a> {
    list: Vec<Key<'a>>,
    /// Columns that stay as they are, since MySQL cannot compute with the alias of an aggregate.
    aliased_operands: Vec<&'a Expr>,
    /// What is being written for MySQL is computed for each group, and not for each row.
    sees_groups: bool,
}

struct Key<'a> {
    expr: &'a Expr,
    role: Role,
    /// Where it was first written.
    written: Option<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Group,
    /// A column of the result, whose alias GROUP BY names.
    GroupByAlias,
    Order,
}

impl<'a> Keys<'a> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn see_groups(&mut self, sees_groups: bool) {
        self.sees_groups = sees_groups;
    }

    /// The longest key that a longer chain of `operator` starts with, and its number of operands.
    pub fn at_start_of(
        &self,
        operator: Operator,
        operands: &VecDeque<Expr>,
    ) -> Option<(&'a Expr, usize)> {
        let starts = self.list.iter().filter_map(|key| match &key.expr.bare().node {
            Node::Operation(own, start) if *own == operator && start.len() < operands.len() => {
                let is_alike = start.iter().zip(operands).all(|(a, b)| a.is_like(b));
                is_alike.then_some((key.expr, start.len()))
            }
            _ => None,
        });
        starts.max_by_key(|(_, length)| *length)
    }
}

/// Whether its operands are computed for each row of a group.
fn is_aggregate(expr: &Expr) -> bool {
    let is_known = |name: &str| AGGREGATES.split(' ').any(|it| it.eq_ignore_ascii_case(name));
    match &expr.node {
        Node::Operation(Operator::Builtin(function), _) => function.is_aggregate(),
        Node::Function(name, _) => is_known(&name.text()),
        Node::Raw(text, _) => significant(text, Syntax::MySql).any(|token| is_known(token.text)),
        _ => false,
    }
}

/// Whether it has a subquery that we cannot see into, whose rows a key may be about.
fn hides_select(expr: &Expr) -> bool {
    let Node::Raw(text, _) = &expr.node else { return false };
    significant(text, Syntax::MySql).any(|token| token.is("select"))
}

/// Whether `test` holds for it or for any part of it, outside subqueries.
fn has_part(expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    let expr = expr.bare();
    test(expr)
        || match &expr.node {
            Node::Operation(_, operands) => operands.iter().any(|it| has_part(it, test)),
            Node::Function(_, parts) => parts.iter().any(|it| has_part(it, test)),
            Node::Raw(_, parts) => parts.iter().any(|it| has_part(it, test)),
            Node::Cast(operand, _) => has_part(operand, test),
            Node::InSelect { subject, .. } => has_part(subject, test),
            _ => false,
        }
}

fn mentions(expr: &Expr, name: &[u8]) -> bool {
    has_part(expr, &|part| match &part.node {
        Node::Column(own) => !own.is_qualified() && own.last().eq_ignore_ascii_case(name),
        Node::Raw(text, _) => significant(text, Syntax::MySql)
            .any(|token| token.text.trim_matches('`').as_bytes().eq_ignore_ascii_case(name)),
        _ => false,
    })
}

/// Whether the select computes with the column's alias where that of an aggregate would not do.
fn is_aliased_operand(column: &Expr, select: &Clauses) -> bool {
    let Node::Alias(inner, alias) = &column.node else { return false };
    let uses_alias = |expr: &Expr| mentions(expr, alias.as_bytes());
    let aggregates_alias = |part: &Expr| is_aggregate(part) && uses_alias(part);
    let sorted = select.order.iter().map(|order| &order.key);
    let subqueries = select.columns.iter().filter(|it| has_part(it, &hides_select));
    let mut others = sorted.chain(&select.groups).chain(subqueries);
    // In an expression, a table's column of the same name comes first.
    !uses_alias(inner)
        && (others.any(|other| other.bare().depth > 0 && uses_alias(other))
            || select.having.as_ref().is_some_and(|having| has_part(having, &aggregates_alias)))
}

fn binds_values(expr: &Expr) -> bool {
    match &expr.bare().node {
        Node::Column(_) | Node::Literal(_) => false,
        Node::Operation(_, operands) => operands.iter().any(binds_values),
        Node::Function(_, arguments) => arguments.iter().any(binds_values),
        Node::Cast(operand, _) => binds_values(operand),
        Node::Raw(text, _) => {
            significant(text, Syntax::MySql).any(|token| token.kind == TokenKind::Named)
        }
        _ => true,
    }
}

impl<'a> Writer<'a> {
    pub(super) fn note_keys(&mut self, select: &'a Clauses) {
        if !select.is_distinct && select.groups.is_empty() {
            return;
        }
        let by_alias = select.groups.iter().filter(|key| matches!(key.node, Node::Column(_)));
        // An aggregate is no key, so there the name is that of a table's column.
        let named = (by_alias.map(|key| unaliased(key, &select.columns)))
            .filter(|column| !has_part(column, &is_aggregate));
        let keys = (named.map(|column| (column, Role::GroupByAlias)))
            .chain(select.groups.iter().map(|key| (key, Role::Group)))
            .chain(select.order.iter().map(|order| (&order.key, Role::Order)));
        let computed = keys.filter(|(expr, _)| expr.bare().depth > 0);
        self.keys.list.extend(computed.map(|(expr, role)| Key { expr, role, written: None }));
        if self.is(Dialect::MySql) && !self.keys.is_empty() {
            let columns = select.columns.iter();
            self.keys.aliased_operands.extend(columns.filter(|it| is_aliased_operand(it, select)));
        }
    }

    /// Writes a whole column of the result or a whole key to sort by, which MySQL may recognise.
    #[inline]
    pub(super) fn whole(&mut self, expr: &'a Expr, write: fn(&mut Self, &'a Expr)) {
        let is_operand = || self.keys.aliased_operands.iter().any(|it| std::ptr::eq(*it, expr));
        if self.keys.sees_groups && (is_operand() || self.is_recognised(expr)) {
            self.for_each_row(|writer| write(writer, expr));
        } else {
            write(self, expr);
        }
    }

    fn is_recognised(&self, expr: &Expr) -> bool {
        self.keys.list.iter().any(|key| {
            let is_named = key.role == Role::GroupByAlias && std::ptr::eq(key.expr, expr);
            is_named || (key.role != Role::Order && key.expr.is_like(expr) && !self.rebinds(expr))
        })
    }

    /// Whether the server would take a second copy for another expression.
    fn rebinds(&self, expr: &Expr) -> bool {
        !self.can_repeat_placeholders() && binds_values(expr)
    }

    /// MySQL sorts distinct rows only by their columns, so a key that it would not recognise as one
    /// goes by its position.
    pub(super) fn position_for(&self, key: &Expr, select: &Clauses) -> Option<usize> {
        if !(select.is_distinct && self.is(Dialect::MySql) && key.bare().depth > 0) {
            return None;
        }
        let may_be_several = |column: &Expr| match &column.node {
            Node::Column(name) => name.is_wildcard(),
            Node::Raw(text, _) => text.contains([',', '*']),
            _ => false,
        };
        let at = select.columns.iter().position(|column| column.is_like(key))?;
        let is_certain = !select.columns[..at].iter().any(may_be_several);
        (is_certain && self.rebinds(key)).then_some(at + 1)
    }

    fn for_each_row(&mut self, write: impl FnOnce(&mut Self)) {
        self.keys.sees_groups = false;
        write(self);
        self.keys.sees_groups = true;
    }

    #[inline(never)]
    pub(super) fn expr_among_keys(&mut self, expr: &'a Expr) {
        let found = self.keys.list.iter().position(|key| key.expr.is_like(expr));
        if self.keys.sees_groups {
            self.expr_over_groups(expr, found.map(|at| self.keys.list[at].role));
        } else if let Some(at) = found.filter(|_| self.can_repeat_placeholders()) {
            self.repeat_key(expr, at);
        } else {
            self.node(&expr.node);
        }
    }

    fn expr_over_groups(&mut self, expr: &'a Expr, role: Option<Role>) {
        let is_key = matches!(role, Some(Role::Group | Role::GroupByAlias));
        if is_aggregate(expr) || (!is_key && hides_select(expr)) {
            self.for_each_row(|writer| writer.expr(expr));
        } else if is_key {
            self.push("MIN(");
            self.for_each_row(|writer| writer.expr(expr));
            self.push(")");
        } else {
            self.node(&expr.node);
        }
    }

    fn repeat_key(&mut self, expr: &'a Expr, at: usize) {
        if let Some(written) = self.keys.list[at].written.clone() {
            return self.out.extend_from_within(written);
        }
        let start = self.out.len();
        self.node(&expr.node);
        self.keys.list[at].written = Some(start..self.out.len());
    }
}
