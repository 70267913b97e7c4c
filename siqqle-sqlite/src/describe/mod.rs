//! Asks SQLite about statements. It only prepares them.

mod pragma;
mod temporary;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, Statement};
use siqqle_core::facts::{Facts, Question};
use siqqle_core::lexer::{Syntax, significant};
use siqqle_core::numbered::preparable;
use siqqle_lower::schema::{ResultColumn, Schema};

use crate::script::{self, Action};
use crate::{Refusal, read_schema};

/// Describes statements, with the schema as it was when this was made.
pub struct Describer<'c> {
    connection: &'c Connection,
    schema: Schema,
}

impl<'c> Describer<'c> {
    /// Reads the schema. From here on the connection enforces foreign keys, as a pool's does, and
    /// takes no name in double quotes for a string.
    pub fn new(connection: &'c Connection) -> Self {
        for (setting, value) in [
            (DbConfig::SQLITE_DBCONFIG_DQS_DML, false),
            (DbConfig::SQLITE_DBCONFIG_DQS_DDL, false),
            (DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, true),
        ] {
            // It fails only for a setting that SQLite does not have.
            let _ = connection.set_db_config(setting, value);
        }
        Self { connection, schema: read_schema(connection) }
    }

    /// The tables and views.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Everything that can be known about a statement without running it.
    pub fn facts(&self, question: &Question) -> Result<Facts, Refusal> {
        match self.columns(&question.sql) {
            Ok(columns) => Ok(siqqle_lower::facts(&self.schema, question, &columns)?),
            Err(refusal)
                if refusal.missing_table().is_some() && !question.temporary_tables.is_empty() =>
            {
                self.facts_with_temporary_tables(question)
            }
            Err(refusal) => Err(refusal),
        }
    }

    fn columns(&self, sql: &str) -> Result<Vec<ResultColumn>, Refusal> {
        let sql = preparable(sql, Syntax::Sqlite);
        let sql = only_statement(&sql)?;
        if let Action::Pragma { name, value } = Action::of(sql) {
            return pragma::columns(sql, &name, value.is_some());
        }
        let head: Vec<_> = significant(sql, Syntax::Sqlite).take(4).collect();
        // SQLite would act on its start before it met the mistake.
        if let Some(word) = script::without_explain(&head).first().filter(|it| it.is("pragma")) {
            let fix = "write `pragma name` or `pragma name = value`; a pragma takes no parameter";
            return Err(Refusal::own("this pragma is malformed".to_owned(), fix, Some(word.start)));
        }
        let statement = self.connection.prepare(sql).map_err(|error| Refusal::new(&error, sql))?;
        let mut names =
            (1..=statement.parameter_count()).flat_map(|it| statement.parameter_name(it));
        if let Some(name) = names.find(|name| !name.starts_with('?')) {
            let message = format!("`{name}` is a parameter that would be given no value");
            let fix = "parameters are written `:name`, `@name`, `?` or `?1`";
            return Err(Refusal::own(message, fix, sql.find(name)));
        }
        Ok(result_columns(&statement))
    }
}

/// The text up to the end of its one statement. SQLite would prepare a second, and so act on a pragma.
fn only_statement(sql: &str) -> Result<&str, Refusal> {
    let refuse = |message: &str, fix, offset| Err(Refusal::own(message.to_owned(), fix, offset));
    if let Some(offset) = sql.find('\0') {
        return refuse("the statement holds a NUL character", "remove it", Some(offset));
    }
    let mut statements = script::statements(sql);
    match (statements.next(), statements.next()) {
        (None, _) => refuse("there is no statement", "write one", None),
        (Some(_), Some(second)) => {
            refuse("a query is one statement", "declare each on its own", Some(second.start))
        }
        (Some(first), None) if significant(sql, Syntax::Sqlite).take(1).any(|it| it.is(";")) => {
            refuse("a semicolon comes before the statement", "remove it", Some(first.start))
        }
        (Some(first), None) => Ok(&sql[..first.end]),
    }
}

fn result_columns(statement: &Statement<'_>) -> Vec<ResultColumn> {
    let column = |column: rusqlite::Column<'_>| ResultColumn {
        name: column.name().to_owned(),
        declared_type: column.decl_type().unwrap_or_default().to_owned(),
    };
    statement.columns().map(column).collect()
}
