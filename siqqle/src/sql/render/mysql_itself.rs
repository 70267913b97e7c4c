//! What MySQL is sent in place of the spellings that only MariaDB has.
//!
//! A statement is rendered before a connection is chosen. So one with such a spelling is rendered a
//! second time, and the connection takes the form that its server has.

use super::{Root, Style, Writer};
use crate::request::Step;
use crate::sql::select::Clauses;
use crate::sql::{Dialect, Expr};

/// No JSON text holds this character unescaped.
const SEPARATOR: &str = "X'1E'";

/// Which server of the MySQL family a statement is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    /// So far, both take it.
    Either,
    MariaDb,
    MySql,
}

/// Gives each step its form for MySQL. If there is none, the first step has the reason.
pub(super) fn add_forms(root: Root<'_>, steps: &mut [Step]) {
    let mut writer = Writer::new(Dialect::MySql, Style::Steps);
    writer.family = Family::MySql;
    writer.run(root);
    writer.end_statement();
    let forms: Vec<_> = match writer.error {
        Some(error) => vec![Err(error.to_string())],
        None => writer.steps.into_iter().map(Ok).collect(),
    };
    for (step, form) in steps.iter_mut().zip(forms) {
        step.for_mysql = Some(Box::new(form));
    }
}

impl<'a> Writer<'a> {
    /// Asked only where the two differ.
    pub(super) fn is_for_mysql_itself(&mut self) -> bool {
        if self.is(Dialect::MySql) && self.family == Family::Either {
            self.family = Family::MariaDb;
        }
        self.family == Family::MySql
    }

    /// The aggregate of a JSON list, since MySQL's JSON_ARRAYAGG takes no order and no limit.
    ///
    /// `items` writes an object and the order. A page is cut out of the joined objects, because
    /// a derived table that could do so would keep neither the order nor the select's lock.
    pub(super) fn joined_list(
        &mut self,
        page: Option<&'a Clauses>,
        items: &mut dyn FnMut(&mut Self),
    ) {
        let limit = page.and_then(|page| page.limit.as_ref());
        let offset = page.and_then(|page| page.offset.as_ref());
        self.push("JSON_EXTRACT(CONCAT('[', COALESCE(REPLACE(");
        self.push_if(offset.is_some(), "SUBSTRING_INDEX(");
        self.push_if(limit.is_some(), "SUBSTRING_INDEX(");
        self.push("GROUP_CONCAT(");
        items(self);
        self.push(&format!(" SEPARATOR {SEPARATOR})"));
        let separator = format!(", _utf8mb4 {SEPARATOR}, ");
        if limit.is_some() {
            self.push(&separator);
            self.rows_through_page(limit, offset);
            self.push(")");
        }
        if offset.is_some() {
            // A negative count keeps that many from the end.
            self.push(&separator);
            self.rows_through_page(offset, None);
            self.push(" - ");
            self.rows_through_page(limit, offset);
            self.push(")");
        }
        self.push(&separator);
        self.push("','), ''), ']'), '$')");
    }

    /// How many of the rows there are up to the end of a page. No sum here can overflow.
    fn rows_through_page(&mut self, limit: Option<&'a Expr>, offset: Option<&'a Expr>) {
        let Some(limit) = limit else { return self.push("COUNT(*)") };
        self.push("CAST(LEAST(COUNT(*), ");
        for (index, rows) in std::iter::once(limit).chain(offset).enumerate() {
            self.push(if index == 0 { "CAST(" } else { " + CAST(" });
            self.whole_number(rows);
            self.push(" AS DECIMAL(20))");
        }
        self.push(") AS SIGNED)");
    }
}
