//! What is particular to SQLite.

use siqqle_core::lexer::Syntax;

use super::{Lowered, sqlite_server};
use crate::backend::{Rules, Wording};

pub(crate) const SQLITE: Lowered = Lowered {
    wording: &Wording {
        engine: "SQLite",
        url_scheme: "sqlite",
        list_aggregate: "json_group_array",
        list_without_nulls: "json_group_array(p.id) filter (where p.id is not null)",
        cast: |value| format!("cast({value} as integer)"),
        concatenation: "||",
        dump_command: "sqlite3 FILE .schema",
        returning: "add `returning`",
        second_statement: "give it a name of its own, and call the two in a transaction",
        unreachable: "check that the file exists; a relative path starts at the package's folder",
    },
    rules: &Rules {
        has_arrays: false,
        has_copy: false,
        has_temporary_tables: true,
        has_user_variables: false,
        has_dollar_names: true,
        names_expressions: false,
        keeps_json_as_text: true,
        uses_postgres_types: false,
    },
    pool_type: "::siqqle::sqlite::Pool",
    executor_trait: "::siqqle::Executor<::siqqle::sqlite::Sqlite>",
    syntax: Syntax::Sqlite,
    max_parameters: 32766,
    scratch_variables: &[],
    describe: sqlite_server::describe,
};
