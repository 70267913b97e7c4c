//! MySQL's part of `verify` and `audit_json`.

use futures_util::future::BoxFuture;
use siqqle_core::facts::Question;
use siqqle_mysql::describe::{Describer, Refusal, unknown_condition};
use siqqle_mysql::{Session, quote_name};

use super::PoolOptions;
use super::error::connection_failure;
use crate::driver::{Checker, Description};
use crate::request::Step;
use crate::{Result, Value};

const KEY_COLUMNS: &str = "
    SELECT column_name FROM information_schema.statistics
    WHERE table_schema = DATABASE() AND table_name = ? AND index_name = 'PRIMARY'
    ORDER BY seq_in_index";

impl Checker for PoolOptions {
    fn describe<'a>(
        &'a self,
        questions: &'a [Question],
    ) -> BoxFuture<'a, Result<Vec<Description>>> {
        Box::pin(async move {
            let (connection, _) = self.open().await?;
            let session = Session::on(connection, &self.server);
            let mut describer = Describer::on(session).await.map_err(connection_failure)?;
            let mut descriptions = Vec::with_capacity(questions.len());
            for question in questions {
                descriptions.push(match describer.facts(question).await {
                    Ok(facts) => Ok(facts),
                    Err(Refusal::Statement(mistake)) => Err(mistake.message),
                    Err(Refusal::WrongValue(refusal)) => Err(refusal.message),
                    Err(Refusal::Connection(error)) => return Err(connection_failure(error)),
                });
            }
            describer.close().await;
            Ok(descriptions)
        })
    }

    fn unknown_condition(&self) -> &'static str {
        unknown_condition()
    }

    fn describes_temporary_tables(&self) -> bool {
        false
    }

    fn has_casts_for_hints(&self) -> bool {
        false
    }

    fn quote(&self, name: &str) -> String {
        quote_name(name)
    }

    fn table(&self, _: &str, table: &str) -> String {
        quote_name(table)
    }

    fn key_columns(&self, _: &str, table: &str) -> Step {
        Step::text(KEY_COLUMNS.to_owned(), vec![Value::Text(table.to_owned())])
    }

    fn row_address(&self) -> Option<&'static str> {
        None
    }

    /// Only bytes are still binary once they are a string.
    fn as_text(&self, column: &str) -> String {
        format!(
            "IF(CHARSET(CONCAT({column})) = 'binary', CONCAT('0x', HEX({column})), \
             CONVERT({column} USING utf8mb4))"
        )
    }
}
