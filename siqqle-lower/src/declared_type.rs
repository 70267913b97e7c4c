//! What the type that a column is declared with says of its values.

use crate::SqlType;
use crate::schema::Engine;

/// The type of a column, or of the result of a cast on MySQL. An ENUM is text.
pub(crate) fn of_column(engine: Engine, declared: &str) -> SqlType {
    let declared = declared.trim().to_ascii_lowercase();
    let name = declared.split(|it: char| !it.is_ascii_alphanumeric()).next().unwrap_or_default();
    match engine {
        Engine::Sqlite => on_sqlite(name, &declared),
        Engine::MySql | Engine::MariaDb => on_mysql(name, &declared),
    }
}

/// The type of SQLite's `cast(x as declared)`, which goes by affinity alone: cast to `date`,
/// '2024-01-01' is 2024.
pub(crate) fn of_sqlite_cast(declared: &str) -> SqlType {
    match of_column(Engine::Sqlite, declared) {
        SqlType::Bool => SqlType::Bool,
        _ => by_affinity(&declared.to_ascii_lowercase()).unwrap_or(SqlType::Decimal),
    }
}

fn on_sqlite(name: &str, declared: &str) -> SqlType {
    match name {
        "bool" | "boolean" => SqlType::Bool,
        "date" => SqlType::Date,
        "time" => SqlType::Time,
        "timestamptz" => SqlType::Instant,
        "timestamp" if declared.contains("with time zone") => SqlType::Instant,
        "datetime" | "timestamp" => SqlType::DateTime,
        "json" | "jsonb" => SqlType::Json,
        "uuid" | "guid" => SqlType::Uuid,
        "numeric" | "decimal" | "dec" | "number" => SqlType::Decimal,
        // They have the affinity of integers by an accident of spelling.
        "interval" | "point" => SqlType::Unknown,
        _ => by_affinity(declared).unwrap_or(SqlType::Unknown),
    }
}

/// `None` for numeric affinity, which any other name gets and which lets text be.
fn by_affinity(declared: &str) -> Option<SqlType> {
    let rules: [(&[&str], _); 4] = [
        (&["int"], SqlType::BIGINT),
        (&["char", "clob", "text"], SqlType::Text),
        (&["blob"], SqlType::Blob),
        (&["real", "floa", "doub"], SqlType::Double),
    ];
    let applies = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
    rules.into_iter().find(|(parts, _)| applies(parts)).map(|(_, ty)| ty)
}

fn on_mysql(name: &str, declared: &str) -> SqlType {
    let integer = |bits| SqlType::Integer { bits, signed: !declared.contains("unsigned") };
    match name {
        "bool" | "boolean" => SqlType::Bool,
        "tinyint" | "bit" if declared.contains("(1)") => SqlType::Bool,
        "tinyint" => integer(8),
        "smallint" => integer(16),
        "mediumint" | "int" | "integer" => integer(32),
        "bigint" | "signed" | "unsigned" => integer(64),
        "bit" => SqlType::UNSIGNED_BIGINT,
        "year" => SqlType::Integer { bits: 16, signed: false },
        "float" => SqlType::Float,
        "double" | "real" => SqlType::Double,
        "decimal" | "numeric" | "dec" => SqlType::Decimal,
        "char" | "nchar" | "character" | "varchar" | "enum" | "set" | "inet4" | "inet6" => {
            SqlType::Text
        }
        "binary" | "varbinary" | "vector" | "geometry" | "geometrycollection"
        | "geomcollection" | "point" | "multipoint" | "linestring" | "multilinestring"
        | "polygon" | "multipolygon" => SqlType::Blob,
        "date" => SqlType::Date,
        "time" => SqlType::Time,
        "datetime" => SqlType::DateTime,
        "timestamp" => SqlType::Instant,
        "json" => SqlType::Json,
        "uuid" => SqlType::Uuid,
        _ if name.ends_with("text") => SqlType::Text,
        _ if name.ends_with("blob") => SqlType::Blob,
        _ => SqlType::Unknown,
    }
}

/// The labels of MySQL's `enum('a','b')`, if they are certain. The catalog writes `?` for a
/// character of four bytes.
pub(crate) fn enum_labels(declared: &str) -> Option<Vec<String>> {
    let mut rest =
        declared.strip_prefix("enum(").filter(|it| !it.contains('?'))?.chars().peekable();
    let mut labels = Vec::new();
    while rest.next()? == '\'' {
        let mut label = String::new();
        loop {
            label.push(match rest.next()? {
                '\'' if rest.next_if_eq(&'\'').is_none() => break,
                '\\' => match rest.next()? {
                    'n' => '\n',
                    'r' => '\r',
                    '0' => '\0',
                    other => other,
                },
                other => other,
            });
        }
        labels.push(label);
        if rest.next()? == ')' {
            return Some(labels);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_keep_their_quotes_commas_and_backslashes() {
        let labels = enum_labels(r"enum('a,b','it''s','','c\\d)')").unwrap();
        assert_eq!(labels, ["a,b", "it's", "", r"c\d)"]);
        assert_eq!(enum_labels("enum('a"), None);
        assert_eq!(enum_labels("enum"), None);
    }
}
