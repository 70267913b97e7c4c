//! Values written into the SQL.

use super::{Style, Writer};
use crate::Value;
use crate::sql::{DbType, Dialect};

pub(super) fn is_negative(value: &Value) -> bool {
    match value {
        Value::Real(float) => float.is_sign_negative(),
        Value::Double(float) => float.is_sign_negative(),
        Value::Numeric(number) => number.as_str().starts_with('-'),
        _ => value.as_integer().is_some_and(|integer| integer < 0),
    }
}

impl Writer<'_> {
    pub(super) fn literal(&mut self, value: &Value) {
        // `x IS TRUE` has a meaning of its own on SQLite, where a column may also be named `true`.
        let has_booleans = matches!(self.dialect, Dialect::Postgres | Dialect::MySql);
        let value = value.built_in();
        match value {
            Value::Null => self.push("NULL"),
            Value::Bool(truth) if has_booleans => self.push(if *truth { "TRUE" } else { "FALSE" }),
            Value::Bool(truth) => self.push(if *truth { "1" } else { "0" }),
            Value::SmallInt(_) | Value::Int(_) | Value::BigInt(_) => self.push(&value.to_string()),
            Value::Real(float) if float.is_finite() => self.push(&format!("{float:e}")),
            Value::Double(float) if float.is_finite() => self.push(&format!("{float:e}")),
            Value::Numeric(number) if number.as_str().ends_with(|c: char| c.is_ascii_digit()) => {
                self.push(number.as_str());
            }
            Value::Real(_) | Value::Double(_) => self.postgres_literal(value, &DbType::Double),
            Value::Numeric(_) => self.postgres_literal(value, &"numeric".into()),
            Value::Text(text) | Value::Json(text) => self.string(text),
            Value::Variant(variant) => self.string(variant.as_text()),
            Value::Bytes(bytes) => self.bytes(bytes),
            Value::Uuid(_) => self.spelled(value, &DbType::Uuid),
            Value::Date(_) => self.spelled(value, &DbType::Date),
            Value::Time(_) => self.spelled(value, &DbType::Time),
            Value::Timestamp(_) => self.spelled(value, &DbType::Timestamp),
            Value::TimestampTz(_) => self.spelled(value, &DbType::TimestampTz),
            Value::Interval(_) => self.postgres_literal(value, &"interval".into()),
            _ => self.unsupported(&format!("{} as a literal; bind it", value.description())),
        }
    }

    /// Writes a value that SQL spells as a string.
    fn spelled(&mut self, value: &Value, db_type: &DbType) {
        match (self.dialect, value.portable_text()) {
            (Dialect::Postgres, _) => self.postgres_literal(value, db_type),
            (_, Err(why)) => self.unsupported(&format!("this literal: {why}")),
            (Dialect::SqlServer, Ok(_)) => self.string(&value.to_string()),
            (_, Ok(text)) => self.string(&text),
        }
    }

    fn postgres_literal(&mut self, value: &Value, db_type: &DbType) {
        if !self.is(Dialect::Postgres) {
            return self.unsupported("an interval, an infinity or NaN as a literal");
        }
        let start = self.out.len();
        self.string(&value.to_string());
        self.cast_placeholder(start, db_type);
    }

    /// Writes a string so that no setting of the server changes how it is read.
    pub(super) fn string(&mut self, text: &str) {
        match self.dialect {
            Dialect::MySql if text.contains(['\\', '\0']) && self.style == Style::Steps => {
                return self.pieces(text);
            }
            Dialect::MySql if text.contains(['\\', '\0']) => {
                self.push("_utf8mb4 ");
                return self.bytes(text.as_bytes());
            }
            _ if text.contains('\0') => self.unsupported("a NUL character in a literal"),
            Dialect::Postgres if text.contains('\\') => {
                self.push("E");
                return self.quoted(&text.replace('\\', r"\\"));
            }
            // It would take both for a continued line, and drop them.
            Dialect::SqlServer if text.contains("\\\n") || text.contains("\\\r") => {
                self.unsupported("a backslash at the end of a line in a literal; bind it");
            }
            Dialect::SqlServer => self.push("N"),
            _ => {}
        }
        self.quoted(text);
    }

    /// `_utf8mb4` would bring a collation of its own, and ASCII yields to that of the session.
    fn pieces(&mut self, text: &str) {
        self.push("CONCAT(");
        for (index, piece) in text.split_inclusive(['\\', '\0']).enumerate() {
            let plain = piece.trim_end_matches(['\\', '\0']);
            self.comma(index);
            // Under EMPTY_STRING_IS_NULL, an empty piece would make the whole NULL.
            if !plain.is_empty() {
                self.quoted(plain);
            }
            if plain.len() < piece.len() {
                self.push_if(!plain.is_empty(), ", ");
                self.push("_ascii ");
                self.bytes(&piece.as_bytes()[plain.len()..]);
            }
        }
        self.push(")");
    }

    fn quoted(&mut self, text: &str) {
        self.push("'");
        self.escaped(text.as_bytes(), b'\'');
        self.push("'");
    }

    fn bytes(&mut self, bytes: &[u8]) {
        let (open, close) = match self.dialect {
            Dialect::Postgres => ("decode('", "', 'hex')"),
            Dialect::SqlServer => ("0x", ""),
            Dialect::MySql | Dialect::Sqlite => ("X'", "'"),
        };
        self.push(open);
        for byte in bytes {
            self.out.extend(
                [byte >> 4, byte & 15].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]),
            );
        }
        self.push(close);
    }
}
