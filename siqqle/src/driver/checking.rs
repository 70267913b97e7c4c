//! What a driver provides so that `verify` and `audit_json` can look at its database.

use futures_util::future::BoxFuture;
use siqqle_core::facts::{Facts, Question};

use crate::Result;
use crate::request::Step;

/// The facts about a statement, or why the server refuses it.
pub(crate) type Description = Result<Facts, String>;

/// The engine's part of the checks.
pub(crate) trait Checker: Send + Sync {
    /// Asks about each statement without running it, on a connection outside the pool.
    fn describe<'a>(&'a self, questions: &'a [Question])
    -> BoxFuture<'a, Result<Vec<Description>>>;

    /// The same condition that the build step took for the stand-ins of a statement that varies.
    fn unknown_condition(&self) -> &'static str;

    /// Whether `describe` may make the temporary tables that a statement names.
    fn describes_temporary_tables(&self) -> bool;

    /// Whether the text that runs has a cast for each parameter that only a hint gave a type.
    fn has_casts_for_hints(&self) -> bool;

    /// A name as SQL.
    fn quote(&self, name: &str) -> String;

    /// The table that facts call `schema.table`, as SQL.
    fn table(&self, schema: &str, table: &str) -> String;

    /// A query for the names of the columns of its primary key, in order.
    fn key_columns(&self, schema: &str, table: &str) -> Step;

    /// Whether a declared statement takes stored bytes for the text of a document.
    fn reads_bytes_as_json(&self) -> bool {
        true
    }

    /// The column that tells rows apart where that query finds none.
    fn row_address(&self) -> Option<&'static str>;

    /// An expression that shows a column of any type as text, and is never NULL for one of a key.
    fn as_text(&self, quoted_column: &str) -> String;
}
