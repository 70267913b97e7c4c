//! SQLite's part of `verify` and `audit_json`.

use futures_util::future::BoxFuture;
use siqqle_core::facts::{Question, quote_name};
use siqqle_sqlite::{Describer, begin_reading};

use super::connector::SqliteConnector;
use super::error::classify;
use super::side_connection::SideConnection;
use crate::driver::{Checker, Description};
use crate::request::Step;
use crate::{Result, Value};

/// With no primary key it gives a name of the row id that no column has taken. A view has neither.
const KEY_COLUMNS: &str = "
    with columns as (select name, pk from pragma_table_xinfo(?1)),
         row_id as (select column1 as name from (values ('rowid'), ('_rowid_'), ('oid'))
                    where column1 not in (select lower(name) from columns) limit 1)
    select name from (
        select name, pk from columns where pk > 0
        union all
        select name, 0 from row_id
        where not exists (select 1 from columns where pk > 0)
          and exists (select 1 from pragma_table_list(?1) where type <> 'view')
    ) order by pk";

impl Checker for SqliteConnector {
    fn describe<'a>(
        &'a self,
        questions: &'a [Question],
    ) -> BoxFuture<'a, Result<Vec<Description>>> {
        Box::pin(async {
            let side = SideConnection::open(self).await?;
            let signals = side.signals();
            let questions = questions.to_vec();
            let descriptions = side.run(move |connection| {
                begin_reading(connection).map_err(classify)?;
                let describer = Describer::new(connection);
                let describe = |question| {
                    signals.check()?;
                    Ok(describer.facts(question).map_err(|refusal| refusal.message))
                };
                questions.iter().map(describe).collect()
            });
            let descriptions = descriptions.await;
            side.close().await;
            descriptions
        })
    }

    fn unknown_condition(&self) -> &'static str {
        siqqle_sqlite::unknown_condition()
    }

    /// They are the connection's own, and leave the database as it is.
    fn describes_temporary_tables(&self) -> bool {
        true
    }

    fn has_casts_for_hints(&self) -> bool {
        false
    }

    fn quote(&self, name: &str) -> String {
        quote_name(name)
    }

    fn table(&self, _: &str, table: &str) -> String {
        format!("main.{}", quote_name(table))
    }

    fn key_columns(&self, _: &str, table: &str) -> Step {
        Step::text(KEY_COLUMNS.to_owned(), vec![Value::Text(table.to_owned())])
    }

    fn reads_bytes_as_json(&self) -> bool {
        false
    }

    fn row_address(&self) -> Option<&'static str> {
        None
    }

    /// A key may be NULL, and may hold a value of any class.
    fn as_text(&self, column: &str) -> String {
        format!("case typeof({column}) when 'text' then {column} else quote({column}) end")
    }
}
