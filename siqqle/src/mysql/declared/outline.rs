//! What is read once from the text and the facts of a declared statement.

use mysql_async::Conn;
use siqqle_core::facts::{Facts, Kind};
use siqqle_core::lexer::{Syntax, Token, significant};

use crate::mysql::statement::{self, Count};
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub(in crate::mysql) struct Outline {
    pub count: Count,
    /// It may store values, which a lenient `sql_mode` would cut to fit.
    pub stores: bool,
    /// It returns a document, which may have come from an aggregate in a view or a function.
    pub has_documents: bool,
    /// It has `on duplicate key update`, and does not choose the id with `last_insert_id(..)`.
    may_update: bool,
}

impl Outline {
    pub fn new(sql: &str, facts: &Facts) -> Self {
        let tokens: Vec<_> = significant(sql, Syntax::MySql).collect();
        let starts_with = |word| tokens.first().is_some_and(|first| first.is(word));
        let chooses_id = |three: &[Token<'_>]| {
            three[0].is("last_insert_id") && three[1].is("(") && !three[2].is(")")
        };
        let count = statement::count(sql);
        Self {
            count,
            stores: ["insert", "replace", "update"].into_iter().any(starts_with)
                || (starts_with("with") && statement::mentions(sql, &["update"])),
            has_documents: facts
                .columns
                .iter()
                .any(|it| matches!(it.shape.kind, Kind::Json { .. })),
            may_update: count == Count::Offered
                && starts_with("insert")
                && !tokens.windows(3).any(chooses_id),
        }
    }

    /// The id that the statement gave a row, right after it ran. For an upsert that only updated,
    /// the server tells the id of the old row.
    pub fn inserted_id(self, connection: &Conn) -> Result<Option<i64>> {
        // The server counts a row that is inserted as 1, and one that is changed as 2.
        let affected = connection.affected_rows();
        let info = connection.info();
        let changed = info.split_once("Duplicates: ").and_then(|(_, rest)| rest.split(' ').next());
        let has_inserted = match changed.and_then(|count| count.parse::<u64>().ok()) {
            Some(changed) => affected > 2 * changed,
            None => affected == 1,
        };
        let id = connection.last_insert_id().filter(|_| has_inserted || !self.may_update);
        id.map(i64::try_from).transpose().map_err(|_| {
            let message = "the row is inserted, but its id is negative or too large for an `i64`";
            Error::new(ErrorKind::Decode, message)
        })
    }
}
