//! Reads the current database's tables and views from `information_schema`.

use std::collections::BTreeMap;

use siqqle_core::lexer::{Syntax, significant};
use siqqle_lower::schema::{Column, Engine, Schema, Table, TableKind};

use crate::error::Result;
use crate::session::Session;
use crate::spelling::unquoted;

/// Only MariaDB runs the comment, whatever version it claims to have.
const SETTINGS: &str = "SELECT DATABASE(), @@sql_mode, 0 /*M! + 1 */, \
                        @@explicit_defaults_for_timestamp, CURRENT_USER()";
const TABLES: &str = "SELECT table_name, table_type, engine FROM information_schema.tables \
                      WHERE table_schema = DATABASE()";
const VIEWS: &str = "SELECT table_name, view_definition FROM information_schema.views \
                     WHERE table_schema = DATABASE()";
const COLUMNS: &str = "SELECT table_name, column_name, column_type, is_nullable, column_default, \
                       column_default IS NULL, extra, generation_expression \
                       FROM information_schema.columns WHERE table_schema = DATABASE() \
                       ORDER BY ordinal_position";
/// MySQL's table has no `table_name`, and its JSON needs no check.
const CHECKS: &str = "SELECT table_name, constraint_name, check_clause \
                      FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()";
const TRIGGERS: &str = "SELECT event_object_table FROM information_schema.triggers \
                        WHERE event_object_schema = DATABASE()";
/// Each grant of the right to see triggers. `%` stands for every database or table.
const TRIGGER_RIGHTS: [&str; 3] = [
    "SELECT grantee, '%', '%' FROM information_schema.user_privileges",
    "SELECT grantee, table_schema, '%' FROM information_schema.schema_privileges",
    "SELECT grantee, table_schema, table_name FROM information_schema.table_privileges",
];

/// The engines that store rows themselves. Any other, such as FEDERATED or CONNECT, shows data
/// that was written past its columns' NOT NULL.
const ENFORCING: [&str; 10] = [
    "InnoDB",
    "MyISAM",
    "Aria",
    "MEMORY",
    "ARCHIVE",
    "CSV",
    "MRG_MyISAM",
    "RocksDB",
    "ndbcluster",
    "BLACKHOLE",
];

/// The database that the session has open. With none, it has no name and no tables.
pub async fn read_schema(session: &mut Session) -> Result<Schema> {
    let [name, sql_mode, is_mariadb, explicit_timestamps, user] = session.first(SETTINGS).await?;
    let engine = if is_mariadb == "1" { Engine::MariaDb } else { Engine::MySql };
    let mut tables = BTreeMap::new();
    let mut versioned = Vec::new();
    for [name, kind, storage] in session.texts(TABLES).await? {
        if kind == "SYSTEM VERSIONED" {
            versioned.push(name.clone());
        }
        let kind = match kind.as_str() {
            "VIEW" => TableKind::View(String::new()),
            _ if ENFORCING.iter().any(|it| it.eq_ignore_ascii_case(&storage)) => TableKind::Stored,
            _ => TableKind::Other,
        };
        tables.insert(name.clone(), Table { name, kind, columns: Vec::new(), has_triggers: true });
    }
    for [name, select] in session.texts(VIEWS).await? {
        tables.entry(name).and_modify(|view| view.kind = TableKind::View(select));
    }

    let timestamps_replace_null = engine == Engine::MariaDb || explicit_timestamps == "0";
    for [table, name, declared_type, is_nullable, default, has_no_default, extra, expression] in
        session.texts(COLUMNS).await?
    {
        let Some(table) = tables.get_mut(&table) else { continue };
        let extra = extra.to_ascii_lowercase();
        let is_not_null = is_nullable == "NO" && table.kind == TableKind::Stored;
        let is_timestamp = declared_type.starts_with("timestamp");
        let default = match engine {
            _ if has_no_default == "1" => None,
            Engine::MariaDb => Some(default).filter(|default| default != "NULL"),
            _ => Some(mysql_default(&default, &declared_type, &extra)),
        };
        table.columns.push(Column {
            name,
            declared_type,
            is_not_null,
            replaces_null: extra.contains("auto_increment")
                || is_not_null && is_timestamp && timestamps_replace_null,
            default,
            is_generated: !expression.is_empty(),
            is_hidden: extra.contains("invisible"),
        });
    }
    for name in versioned {
        tables.entry(name).and_modify(add_period_columns);
    }
    if engine == Engine::MariaDb {
        mark_json(session, &mut tables).await?;
    }
    find_triggers(session, &user, &name, &mut tables).await?;
    Ok(Schema { engine, name, sql_mode, tables: tables.into_values().collect() })
}

/// MySQL shows a constant without its quotes, and an expression with its quotes escaped.
fn mysql_default(shown: &str, declared_type: &str, extra: &str) -> String {
    let is_any = |starts: &[&str]| starts.iter().any(|start| declared_type.starts_with(start));
    let numbers =
        ["tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "float", "double"];
    if extra.contains("default_generated") {
        shown.replace("\\'", "'")
    } else if is_any(&numbers)
        || is_any(&["bit"])
        || is_any(&["binary", "varbinary"]) && shown.starts_with("0x")
        || is_any(&["timestamp", "datetime"]) && shown.starts_with("CURRENT_TIMESTAMP")
    {
        shown.to_owned()
    } else {
        format!("'{}'", shown.replace('\\', "\\\\").replace('\'', "''"))
    }
}

/// A table with system versioning has two columns that the catalog omits, unless it names its own.
fn add_period_columns(table: &mut Table) {
    let is_period = |column: &Column| column.is_generated && column.is_not_null;
    if !table.columns.iter().any(is_period) {
        table.columns.extend(["row_start", "row_end"].map(|name| Column {
            name: name.to_owned(),
            declared_type: "timestamp(6)".to_owned(),
            is_not_null: true,
            is_generated: true,
            is_hidden: true,
            ..Column::default()
        }));
    }
}

/// MariaDB takes text for JSON if the column's own check, which has its name, is `json_valid`.
async fn mark_json(session: &mut Session, tables: &mut BTreeMap<String, Table>) -> Result<()> {
    for [table, name, clause] in session.texts(CHECKS).await? {
        let tokens: Vec<_> = significant(&clause, Syntax::MySql).collect();
        let is_json = matches!(&tokens[..], [function, _, argument, _]
            if function.is("json_valid") && unquoted(argument) == name);
        let columns = tables.get_mut(&table).into_iter().flat_map(|table| &mut table.columns);
        for column in columns.filter(|column| is_json && column.name == name) {
            if column.declared_type.ends_with("text") || column.declared_type.contains("char(") {
                column.declared_type = "json".to_owned();
            }
        }
    }
    Ok(())
}

/// A table has no trigger only if the user would see one. A right through a role is not listed.
async fn find_triggers(
    session: &mut Session,
    user: &str,
    database: &str,
    tables: &mut BTreeMap<String, Table>,
) -> Result<()> {
    let (account, host) = user.rsplit_once('@').unwrap_or((user, ""));
    let own = format!("'{account}'@'{host}'");
    for rights in TRIGGER_RIGHTS {
        let rights = session.texts(&format!("{rights} WHERE privilege_type = 'TRIGGER'")).await?;
        for [grantee, schema, name] in rights {
            if grantee == own && (schema == "%" || schema.replace("\\_", "_") == database) {
                let seen = tables.values_mut().filter(|table| name == "%" || name == table.name);
                seen.for_each(|table| table.has_triggers = false);
            }
        }
    }
    for [name] in session.texts(TRIGGERS).await? {
        tables.entry(name).and_modify(|table| table.has_triggers = true);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::mysql_default;

    #[test]
    fn a_default_of_mysql_becomes_an_expression() {
        for (shown, declared_type, extra, expression) in [
            ("it's", "varchar(9)", "", "'it''s'"),
            ("NULL", "text", "", "'NULL'"),
            ("0", "int unsigned", "", "0"),
            ("b'1'", "bit(1)", "", "b'1'"),
            ("2020-01-01", "date", "", "'2020-01-01'"),
            ("CURRENT_TIMESTAMP", "timestamp", "default_generated", "CURRENT_TIMESTAMP"),
            (r"lower(_utf8mb4\'A\')", "text", "default_generated", "lower(_utf8mb4'A')"),
        ] {
            assert_eq!(mysql_default(shown, declared_type, extra), expression);
        }
    }
}
