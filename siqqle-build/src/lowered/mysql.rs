//! What is particular to MySQL.

use siqqle_core::lexer::Syntax;

use super::{Lowered, mysql_server};
use crate::backend::{Rules, Wording};

pub(crate) const MYSQL: Lowered = Lowered {
    wording: &Wording {
        engine: "MySQL",
        url_scheme: "mysql",
        list_aggregate: "json_arrayagg",
        list_without_nulls: "(select json_arrayagg(p.id) from phones p where p.user_id = u.id)",
        cast: |value| format!("cast({value} as signed)"),
        concatenation: "concat",
        dump_command: "mysqldump --no-data",
        returning: "select the row in a second query; only MariaDB has `returning`",
        second_statement: "give it a name of its own, and call the two in a transaction",
        unreachable: "check that the server is running and that the address is right",
    },
    rules: &Rules {
        has_arrays: false,
        has_copy: false,
        has_temporary_tables: false,
        has_user_variables: true,
        has_dollar_names: false,
        names_expressions: false,
        keeps_json_as_text: false,
        uses_postgres_types: false,
    },
    pool_type: "::siqqle::mysql::Pool",
    executor_trait: "::siqqle::Executor<::siqqle::mysql::MySql>",
    syntax: Syntax::MySql,
    max_parameters: u16::MAX as usize,
    scratch_variables: &["SIQQLE_MYSQL_BIN"],
    describe: mysql_server::describe,
};
