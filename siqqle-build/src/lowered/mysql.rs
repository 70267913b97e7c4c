//! What is particular to MySQL.

use siqqle_core::lexer::Syntax;

use super::{Lowered, mysql_server};
use crate::backend::Wording;

pub(crate) const MYSQL: Lowered = Lowered {
    wording: &Wording {
        engine: "MySQL",
        url_scheme: "mysql",
        list_aggregate: "json_arrayagg",
        list_without_nulls: "(select json_arrayagg(p.id) from phones p where p.user_id = u.id)",
    },
    pool_type: "::siqqle::mysql::Pool",
    executor_trait: "::siqqle::Executor<::siqqle::mysql::MySql>",
    syntax: Syntax::MySql,
    max_parameters: u16::MAX as usize,
    scratch_variables: &["SIQQLE_MYSQL_BIN"],
    describe: mysql_server::describe,
};
