//! sqlx's history table, and the signs that something else has migrated a database.

use std::time::Duration;

use postgres_protocol::escape::escape_literal;
use siqqle_core::schema::Migration;
use siqqle_postgres::scratch::{LOADED_FILES, SQLX_COLUMNS};

use super::session::{Session, TextRow, columns, unexpected};
use crate::driver::{History, HistoryEntry, OTHER_TOOLS};
use crate::{Error, Result};

pub(super) const NAME: &str = "_sqlx_migrations";

#[derive(Clone)]
pub(super) struct Table {
    /// As SQL, with its schema.
    pub name: String,
}

impl Table {
    pub fn in_schema(quoted: &str) -> Self {
        Self { name: format!("{quoted}.{NAME}") }
    }

    pub async fn read(&self, session: &mut Session) -> Result<History> {
        let table = self.name.clone();
        let mut history =
            History { table, entries: Vec::new(), other_tool: None, loaded: Vec::new() };
        if self.exists(session).await? {
            let sql = format!(
                "select version, description, pg_catalog.encode(checksum, 'hex'), success
                 from {} order by version",
                self.name
            );
            history.entries =
                session.run(&sql).await?.into_iter().map(entry).collect::<Result<_>>()?;
        }
        if history.entries.is_empty() {
            history.other_tool = other_tool(session).await?;
            history.loaded = loaded(session).await?;
        }
        Ok(history)
    }

    /// `if not exists` would need the right to create it, even where it exists.
    pub async fn create(&self, session: &mut Session) -> Result<()> {
        if !self.exists(session).await? {
            let sql = format!("create table {} ({SQLX_COLUMNS})", self.name);
            session.run(&sql).await.map_err(|error| self.explain(error))?;
        }
        Ok(())
    }

    async fn exists(&self, session: &mut Session) -> Result<bool> {
        let sql = format!("select pg_catalog.to_regclass({})", escape_literal(&self.name));
        Ok(session.row(&sql).await? != [""])
    }

    pub fn insert(&self, migration: &Migration, success: bool, took: Option<Duration>) -> String {
        format!(
            "insert into {} (version, description, success, checksum, execution_time)
             values ({}, {}, {success}, pg_catalog.decode('{}', 'hex'), {});",
            self.name,
            migration.version,
            escape_literal(migration.description),
            migration.checksum(),
            took.map_or("-1".to_owned(), |took| took.as_nanos().to_string()),
        )
    }

    pub fn finish(&self, migration: &Migration, took: Duration) -> String {
        format!(
            "update {} set success = true, execution_time = {} where version = {};",
            self.name,
            took.as_nanos(),
            migration.version
        )
    }

    pub fn delete(&self, migration: &Migration) -> String {
        format!("delete from {} where version = {};", self.name, migration.version)
    }

    pub fn explain(&self, error: Error) -> Error {
        let kind = error.kind();
        let error = error.reclassify(kind, &format!("cannot use the history table {}", self.name));
        match error.code() {
            Some("42501") => error.with_hint("migrate as the role that owns the schema"),
            Some("25006") => error.with_hint("migrate on the primary, in a session that may write"),
            _ => error,
        }
    }
}

fn entry(row: TextRow) -> Result<HistoryEntry> {
    let [version, description, checksum, success] = columns(row)?;
    let version = version.parse().map_err(|_| unexpected())?;
    Ok(HistoryEntry { version, description, checksum, is_finished: success == "t" })
}

/// A table that is off the search path belongs to another application.
async fn other_tool(session: &mut Session) -> Result<Option<(&'static str, &'static str)>> {
    let names = OTHER_TOOLS.map(|(table, _)| format!("'{table}'")).join(", ");
    let sql = format!(
        "select name from pg_catalog.pg_class c
         join pg_catalog.pg_namespace n on n.oid = relnamespace
         join pg_catalog.unnest(array[{names}]) name on name in (relname, nspname || '.' || relname)
         where relkind = 'r' and (name <> relname or pg_catalog.pg_table_is_visible(c.oid))"
    );
    let found = session.run(&sql).await?.concat();
    Ok(OTHER_TOOLS.into_iter().find(|(table, _)| found.iter().any(|name| name == table)))
}

async fn loaded(session: &mut Session) -> Result<Vec<String>> {
    let sql = format!(
        "select pg_catalog.unnest(pg_catalog.string_to_array(pg_catalog.split_part(it, '=', 2), ' '))
         from pg_catalog.pg_db_role_setting join pg_catalog.pg_database d on d.oid = setdatabase,
              pg_catalog.unnest(setconfig) it
         where datname = pg_catalog.current_database()
           and pg_catalog.starts_with(it, '{LOADED_FILES}=')"
    );
    Ok(session.run(&sql).await?.concat())
}
