//! Calls of functions.

use std::collections::VecDeque;

use super::{Writer, is_word};
use crate::sql::expr::Builtin;
use crate::sql::{Dialect, Expr, Name};

impl<'a> Writer<'a> {
    pub(super) fn function(&mut self, name: &Name, arguments: &'a [Expr]) {
        if !name.split().all(is_word) {
            let name = name.text();
            self.misuse(format!("{name:?} cannot name a function; use letters, digits and `_`"));
        }
        self.out.extend_from_slice(name.as_bytes());
        self.push("(");
        self.values(&mut arguments.iter());
        self.push(")");
    }

    pub(super) fn builtin(&mut self, function: Builtin, arguments: &'a VecDeque<Expr>) {
        use Dialect::{MySql, SqlServer};

        let (open, close) = match (function, self.dialect) {
            (Builtin::Count, SqlServer) => ("COUNT_BIG(", ")"),
            (Builtin::Count, _) => ("COUNT(", ")"),
            (Builtin::CountDistinct, SqlServer) => ("COUNT_BIG(DISTINCT ", ")"),
            (Builtin::CountDistinct, _) => ("COUNT(DISTINCT ", ")"),
            (Builtin::Sum, _) => ("SUM(", ")"),
            // There the mean of integers is an integer.
            (Builtin::Avg, SqlServer) => ("AVG(", " * 1.0)"),
            (Builtin::Avg, _) => ("AVG(", ")"),
            (Builtin::Min, _) => ("MIN(", ")"),
            (Builtin::Max, _) => ("MAX(", ")"),
            (Builtin::Abs, _) => ("ABS(", ")"),
            (Builtin::Coalesce, _) => ("COALESCE(", ")"),
            (Builtin::NullIf, _) => ("NULLIF(", ")"),
            (Builtin::Lower, _) => ("LOWER(", ")"),
            (Builtin::Upper, _) => ("UPPER(", ")"),
            // LEN leaves out trailing spaces.
            (Builtin::Length, SqlServer) => ("(LEN(CAST(", " AS NVARCHAR(MAX)) + N'.') - 1)"),
            (Builtin::Length, MySql) => ("CHAR_LENGTH(", ")"),
            (Builtin::Length, _) => ("LENGTH(", ")"),
            (Builtin::CurrentTimestamp, MySql) => ("CURRENT_TIMESTAMP(6)", ""),
            (Builtin::CurrentTimestamp, _) => ("CURRENT_TIMESTAMP", ""),
        };
        self.push(open);
        if function == Builtin::Avg && self.is(SqlServer) {
            self.operand(&arguments[0]);
        } else {
            self.values(&mut arguments.iter());
        }
        self.push(close);
    }
}
