//! Casts, and each dialect's names of types.

use std::borrow::Cow;

use siqqle_core::lexer::{Syntax, TokenKind, tokenize};

use super::Writer;
use crate::sql::{DbType, Dialect, Expr};

/// The type's name for PostgreSQL, SQL Server, MySQL's CAST and SQLite's; empty where there is none.
fn spellings(db_type: &DbType) -> [&'static str; 4] {
    match db_type {
        DbType::Bool => ["boolean", "BIT", "", ""],
        DbType::SmallInt => ["smallint", "SMALLINT", "SIGNED", "INTEGER"],
        DbType::Int => ["integer", "INT", "SIGNED", "INTEGER"],
        DbType::BigInt => ["bigint", "BIGINT", "SIGNED", "INTEGER"],
        DbType::Real => ["real", "REAL", "FLOAT", "REAL"],
        DbType::Double => ["float8", "FLOAT", "DOUBLE", "REAL"],
        DbType::Decimal(..) => ["numeric", "DECIMAL", "DECIMAL", ""],
        DbType::Text => ["text", "NVARCHAR(MAX)", "CHAR", "TEXT"],
        DbType::Bytes => ["bytea", "VARBINARY(MAX)", "BINARY", "BLOB"],
        DbType::Json => ["json", "", "", ""],
        DbType::Jsonb => ["jsonb", "", "", ""],
        DbType::Uuid => ["uuid", "UNIQUEIDENTIFIER", "", ""],
        DbType::Xml => ["xml", "XML", "", ""],
        DbType::Date => ["date", "DATE", "DATE", ""],
        DbType::Time => ["time", "TIME", "TIME(6)", ""],
        DbType::Timestamp => ["timestamp", "DATETIME2", "DATETIME(6)", ""],
        DbType::TimestampTz => ["timestamptz", "DATETIMEOFFSET", "DATETIME(6)", ""],
        DbType::Named(_) => [""; 4],
    }
}

/// Whether the text can be nothing but the name of a type.
fn is_type_name(name: &str, syntax: Syntax) -> bool {
    let Ok(tokens) = tokenize(name, syntax) else { return false };
    let is_name = |kind| matches!(kind, TokenKind::Word | TokenKind::QuotedName);
    let is_open = tokens.iter().try_fold(false, |is_open, token| match (token.text, is_open) {
        ("(", false) | (",", true) => Some(true),
        (")", true) | ("." | "[" | "]", false) => Some(false),
        _ => (is_name(token.kind) || matches!(token.kind, TokenKind::Space | TokenKind::Number))
            .then_some(is_open),
    });
    is_open == Some(false) && tokens.first().is_some_and(|first| is_name(first.kind))
}

impl<'a> Writer<'a> {
    fn type_name<'t>(&mut self, db_type: &'t DbType) -> Cow<'t, str> {
        let [postgres, sql_server, mysql, sqlite] = spellings(db_type);
        let name = match self.dialect {
            Dialect::Postgres => postgres,
            Dialect::SqlServer => sql_server,
            Dialect::MySql => mysql,
            Dialect::Sqlite => sqlite,
        };
        match db_type {
            DbType::Named(name) if is_type_name(name, self.dialect.syntax()) => return name.into(),
            DbType::Named(name) => self.misuse(format!("{name:?} is not the name of a type")),
            _ if name.is_empty() => self.unsupported(&format!("a cast to `{db_type:?}`")),
            DbType::Decimal(digits, scale) => return format!("{name}({digits}, {scale})").into(),
            _ => {}
        }
        name.into()
    }

    /// What SQL Server is to declare each parameter as; empty where its value decides.
    #[cfg(feature = "mssql")]
    pub(super) fn declared_types(&mut self, params: &[crate::sql::Parameter]) -> Vec<String> {
        if !self.is(Dialect::SqlServer) || params.iter().all(|param| param.db_type.is_none()) {
            return Vec::new();
        }
        let types = params.iter().map(|param| param.db_type.as_ref());
        types.map(|db_type| db_type.map(|it| self.variable_type(it)).unwrap_or_default()).collect()
    }

    /// The type of a T-SQL variable or parameter.
    pub(super) fn variable_type(&mut self, db_type: &DbType) -> String {
        match db_type {
            DbType::Json | DbType::Jsonb => self.type_name(&DbType::Text).into(),
            _ => self.type_name(db_type).into(),
        }
    }

    pub(super) fn cast(&mut self, operand: &'a Expr, db_type: &DbType) {
        let (open, close): (_, Cow<'_, str>) = match (db_type, self.dialect) {
            (DbType::Json | DbType::Jsonb, Dialect::SqlServer) => ("JSON_QUERY(", ")".into()),
            (DbType::Json | DbType::Jsonb, Dialect::MySql) => ("JSON_EXTRACT(", ", '$')".into()),
            (DbType::Json | DbType::Jsonb, Dialect::Sqlite) => ("json(", ")".into()),
            // SQLite's CAST would make a number of a date, and would not round.
            (DbType::Date, Dialect::Sqlite) => ("date(", ")".into()),
            (DbType::Decimal(_, scale), Dialect::Sqlite) => {
                ("round(", format!(", {scale})").into())
            }
            _ => ("CAST(", format!(" AS {})", self.type_name(db_type)).into()),
        };
        self.push(open);
        self.value(operand);
        self.push(&close);
    }

    /// Casts the placeholder that was written from `start` on.
    pub(super) fn cast_placeholder(&mut self, start: usize, db_type: &DbType) {
        let name = self.type_name(db_type);
        // After `::`, a second word could be read as more of the statement.
        if matches!(db_type, DbType::Named(_))
            && name.contains(|c: char| c.is_whitespace() || c == ')')
        {
            self.out.splice(start..start, *b"CAST(");
            self.push(&format!(" AS {name})"));
        } else {
            self.push("::");
            self.push(&name);
        }
    }
}
