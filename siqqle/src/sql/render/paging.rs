//! ORDER BY, LIMIT and OFFSET.

use super::Writer;
use super::select::Place;
use crate::sql::expr::Node;
use crate::sql::select::Clauses;
use crate::sql::{Dialect, Expr, Order};

/// The expression behind a key that is the alias of a column, or else the key.
pub(super) fn unaliased<'e>(key: &'e Expr, columns: &'e [Expr]) -> &'e Expr {
    let Node::Column(name) = &key.node else { return key };
    let is_it = |column: &&Expr| !name.is_qualified() && column.output_name() == Some(name.last());
    columns.iter().find(is_it).unwrap_or(key)
}

/// The name of the result's column that a key stands for.
pub(super) fn output_named_by<'e>(key: &'e Expr, select: &'e Clauses) -> Option<&'e [u8]> {
    let key = unaliased(key, select.output());
    let is_it = |column: &&Expr| std::ptr::eq(*column, key) || column.is_like(key);
    select.output().iter().find(is_it)?.output_name()
}

impl<'a> Writer<'a> {
    pub(super) fn order_by(&mut self, select: &'a Clauses) {
        for (index, order) in select.order.iter().enumerate() {
            self.push(if index == 0 { " ORDER BY " } else { ", " });
            let is_restricted = select.is_distinct || (select.is_only_arms() && !select.is_paged());
            if self.is(Dialect::SqlServer) && is_restricted && self.must_move_nulls(order) {
                self.unsupported("NULLS FIRST or LAST on DISTINCT or a union; select from it");
            }
            // After a union only the names of its columns are in sight.
            match select.is_only_arms().then(|| output_named_by(&order.key, select)).flatten() {
                Some(name) => self.sort_key(order, &mut |writer, _| writer.identifier(name)),
                None => self.sort_key(order, &mut |writer, is_operand| match is_operand {
                    true => writer.operand(unaliased(&order.key, &select.columns)),
                    false => match writer.position_for(&order.key, select) {
                        Some(position) => writer.push(&position.to_string()),
                        None => writer.whole(&order.key, Self::key),
                    },
                }),
            }
        }
    }

    /// MySQL and SQL Server sort NULL as least, and have no words for anything else.
    fn must_move_nulls(&self, order: &Order) -> bool {
        matches!(self.dialect, Dialect::MySql | Dialect::SqlServer)
            && order.nulls_first == Some(order.is_descending)
    }

    /// `write_key` is told whether the key stands beside an operator.
    pub(super) fn sort_key(&mut self, order: &Order, write_key: &mut dyn FnMut(&mut Self, bool)) {
        let direction = if order.is_descending { " DESC" } else { "" };
        if self.must_move_nulls(order) {
            self.push("CASE WHEN ");
            write_key(self, true);
            self.push(" IS NULL THEN 1 ELSE 0 END");
            self.push(direction);
            self.push(", ");
        }
        write_key(self, false);
        self.push(direction);
        if let Some(first) = order.nulls_first
            && matches!(self.dialect, Dialect::Postgres | Dialect::Sqlite)
        {
            self.push(if first { " NULLS FIRST" } else { " NULLS LAST" });
        }
    }

    /// Whether SQL Server's TOP does all the paging. Its FETCH cannot take 0.
    pub(super) fn has_top(&mut self, select: &'a Clauses) -> bool {
        self.is(Dialect::SqlServer)
            && select.limit.as_ref().is_some_and(|limit| {
                select.offset.is_none()
                    || self.constant(limit).and_then(|n| n.as_integer()) == Some(0)
            })
    }

    pub(super) fn top(&mut self, select: &'a Clauses) {
        self.row_count("TOP (", select.limit.as_ref(), ") ");
    }

    pub(super) fn paging(&mut self, select: &'a Clauses, place: Place) {
        let limit = select.limit.as_ref();
        let offset = select.offset.as_ref();
        let lacks_limit = limit.is_none() && offset.is_some();
        match self.dialect {
            Dialect::SqlServer => return self.offset_fetch(select, place),
            Dialect::MySql => self.push_if(lacks_limit, " LIMIT 9223372036854775807"),
            Dialect::Sqlite => self.push_if(lacks_limit, " LIMIT -1"),
            Dialect::Postgres => {}
        }
        self.row_count(" LIMIT ", limit, "");
        self.row_count(" OFFSET ", offset, "");
    }

    /// SQL Server takes OFFSET only after ORDER BY, and in a subquery ORDER BY only before OFFSET.
    fn offset_fetch(&mut self, select: &'a Clauses, place: Place) {
        match (select.order.is_empty(), &select.offset) {
            (true, Some(_)) if select.is_distinct => self.push(" ORDER BY 1"),
            (true, Some(_)) => self.push(" ORDER BY (SELECT NULL)"),
            (false, None) if place == Place::Inner => self.push(" OFFSET 0 ROWS"),
            _ => {}
        }
        self.row_count(" OFFSET ", select.offset.as_ref(), " ROWS");
        self.row_count(" FETCH NEXT ", select.limit.as_ref(), " ROWS ONLY");
    }

    #[inline(always)]
    fn row_count(&mut self, before: &str, rows: Option<&'a Expr>, after: &str) {
        if let Some(rows) = rows {
            self.push(before);
            self.whole_number(rows);
            self.push(after);
        }
    }

    pub(super) fn whole_number(&mut self, rows: &'a Expr) {
        let in_range = |rows: i128| (0..=i64::MAX.into()).contains(&rows);
        // SQLite would take a negative limit for none.
        if self.constant(rows).is_some_and(|rows| !rows.as_integer().is_some_and(in_range)) {
            self.misuse("`limit` and `offset` take a whole number from 0 to `i64::MAX`");
        }
        self.expr(rows);
    }
}
