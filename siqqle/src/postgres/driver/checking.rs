//! PostgreSQL's part of `verify` and `audit_json`.

use futures_util::future::BoxFuture;
use siqqle_core::facts::{Question, quote_name};
use siqqle_postgres::connect::Purpose;
use siqqle_postgres::describe::{Describer, Refusal, UNKNOWN_CONDITION};

use super::PostgresConnector;
use crate::driver::{Checker, Description};
use crate::request::Step;
use crate::{Error, Result, Value};

const KEY_COLUMNS: &str = "
    select a.attname::text
    from pg_catalog.pg_index i
    cross join pg_catalog.unnest(i.indkey) with ordinality k (number, position)
    join pg_catalog.pg_attribute a on a.attrelid = i.indrelid and a.attnum = k.number
    where i.indrelid = pg_catalog.to_regclass($1) and i.indisprimary and k.position <= i.indnkeyatts
    order by k.position";

impl Checker for PostgresConnector {
    /// The analysed tree comes as a notice, which a connection of the pool would drop.
    fn describe<'a>(
        &'a self,
        questions: &'a [Question],
    ) -> BoxFuture<'a, Result<Vec<Description>>> {
        Box::pin(async move {
            let opened = self.open(Purpose::Serve).await?;
            let mut describer =
                Describer::on(opened, self.options()).await.map_err(Error::from_postgres)?;
            let mut descriptions = Vec::with_capacity(questions.len());
            for question in questions {
                descriptions.push(match describer.facts(question).await {
                    Ok(facts) => Ok(facts),
                    Err(Refusal::Statement { message, .. }) => Err(message),
                    Err(Refusal::Connection(error)) => return Err(Error::from_postgres(error)),
                });
            }
            Ok(descriptions)
        })
    }

    fn unknown_condition(&self) -> &'static str {
        UNKNOWN_CONDITION
    }

    fn describes_temporary_tables(&self) -> bool {
        self.options().describes_temporary_tables
    }

    fn has_casts_for_hints(&self) -> bool {
        true
    }

    fn quote(&self, name: &str) -> String {
        quote_name(name)
    }

    fn table(&self, schema: &str, table: &str) -> String {
        format!("{}.{}", quote_name(schema), quote_name(table))
    }

    fn key_columns(&self, schema: &str, table: &str) -> Step {
        Step::text(KEY_COLUMNS.to_owned(), vec![Value::Text(self.table(schema, table))])
    }

    fn row_address(&self) -> Option<&'static str> {
        Some("ctid")
    }

    fn as_text(&self, quoted_column: &str) -> String {
        format!("{quoted_column}::text")
    }
}
