//! What is particular to SQLite.

use siqqle_core::lexer::Syntax;

use super::{Lowered, sqlite_server};
use crate::backend::Wording;

pub(crate) const SQLITE: Lowered = Lowered {
    wording: &Wording {
        engine: "SQLite",
        url_scheme: "sqlite",
        list_aggregate: "json_group_array",
        list_without_nulls: "json_group_array(p.id) filter (where p.id is not null)",
    },
    pool_type: "::siqqle::sqlite::Pool",
    executor_trait: "::siqqle::Executor<::siqqle::sqlite::Sqlite>",
    syntax: Syntax::Sqlite,
    max_parameters: 32766,
    scratch_variables: &[],
    describe: sqlite_server::describe,
};
