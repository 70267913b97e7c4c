//! A declared statement as SQLite runs it.

use std::sync::Arc;

use rusqlite::types::Value as SqliteValue;
use siqqle_core::facts::Facts;
use siqqle_core::lexer::{Syntax, significant};
use siqqle_core::numbered::{Form, Use};
use siqqle_lower::SqlType;

use super::last_id::Insert;
use super::values;
use crate::relay::{Arguments, BoundStatement, DriverValue, Parameters, PlainInsert, Template};
use crate::types::Numeric;
use crate::{BoxError, Value};

const ROUNDED: &str = "a float cannot hold all its digits";

pub(crate) struct SqliteTemplate {
    /// A list is one parameter, so every call has the same text.
    sql: Arc<str>,
    insert: Option<Arc<Insert>>,
    plain_insert: Option<PlainInsert>,
}

/// What the worker is told of a statement.
#[derive(Default)]
pub(crate) struct Notes {
    /// The values of the last parameters.
    pub lists: Vec<Vec<SqliteValue>>,
    /// Set if the id of its row is wanted.
    pub insert: Option<Arc<Insert>>,
}

impl DriverValue for SqliteValue {
    type Notes = Notes;
}

impl Template for SqliteTemplate {
    type Value = SqliteValue;

    const SYNTAX: Syntax = Syntax::Sqlite;
    const MERGED_ROWS: usize = 256;

    fn new(sql: &str, facts: &Facts) -> (Self, Parameters) {
        let mut parameters = Parameters::new(sql, Self::SYNTAX, &facts.params);
        // What is only compared is not changed, so any text can be looked for.
        let stores = significant(sql, Self::SYNTAX).any(|it| it.is("into") || it.is("update"));
        let values = parameters.values.iter_mut().filter(|_| !stores);
        for compared in values.chain(&mut parameters.lists).filter(|it| changes_digits(it.ty)) {
            compared.ty = SqlType::Unknown;
        }
        let mut text = String::new();
        let mut copied = 0;
        for Use { range, index, form } in &parameters.uses {
            // The plus leaves the elements with no affinity, as those of a written list have none.
            let number = parameters.values.len() + index + 1;
            let list = format!("(select +value from rarray(?{number}))");
            text += &sql[copied..range.start];
            text += &match form {
                Form::Value => format!("?{}", index + 1),
                Form::In => format!(" in {list}"),
                Form::NotIn => format!(" not in {list}"),
            };
            copied = range.end;
        }
        text += &sql[copied..];
        let plain_insert = PlainInsert::find(sql, Self::SYNTAX, &parameters);
        let insert = Insert::find(sql).map(Arc::new);
        (Self { sql: text.into(), insert, plain_insert }, parameters)
    }

    fn encode(value: &Value, ty: SqlType) -> Result<SqliteValue, BoxError> {
        match (value, ty) {
            (Value::Numeric(number), SqlType::Integer { .. })
                if !number.trimmed().contains('.') =>
            {
                integer(number).ok_or_else(|| {
                    "it is out of the range of SQLite's integers, which are `i64`".into()
                })
            }
            (Value::Numeric(number), SqlType::Double) => {
                float(number).ok_or_else(|| ROUNDED.into())
            }
            (Value::Numeric(number), _) => exact_number(number),
            (Value::BigInt(integer), SqlType::Double)
                if *integer as f64 as i128 != i128::from(*integer) =>
            {
                Err(ROUNDED.into())
            }
            // Columns of these types have numeric affinity, so they store such text as a number.
            (Value::Text(text), SqlType::Json)
            | (Value::Json(text), SqlType::Json | SqlType::NumberOrText) => match number_in(text) {
                Some(number) => exact_number(&number).and_then(|_| values::encode(value)),
                None => values::encode(value),
            },
            (Value::Text(text), SqlType::Uuid) if number_in(text).is_some() => {
                Err("SQLite would take it for a number; write the UUID with hyphens".into())
            }
            (Value::Text(text), _) if changes_digits(ty) && number_in(text).is_some() => Err(
                "SQLite would store this text as a number; to keep it, declare its column `text`"
                    .into(),
            ),
            (Value::Text(text), SqlType::Integer { .. } | SqlType::Double | SqlType::Decimal) => {
                match number_in(text) {
                    Some(number) => Self::encode(&Value::Numeric(number), ty),
                    None => values::encode(value),
                }
            }
            _ => values::encode(value),
        }
    }

    fn statement(
        &self,
        _: &Parameters,
        Arguments { values, lists }: Arguments<SqliteValue>,
        wants_last_id: bool,
    ) -> BoundStatement<SqliteValue> {
        let insert = self.insert.as_ref().filter(|_| wants_last_id).cloned();
        BoundStatement { sql: Arc::clone(&self.sql), values, notes: Notes { lists, insert } }
    }

    fn is_plain_insert(&self) -> bool {
        self.plain_insert.is_some()
    }

    fn merged(
        &self,
        _: &Parameters,
        rows: usize,
        values: Vec<SqliteValue>,
    ) -> BoundStatement<SqliteValue> {
        let sql = self.plain_insert.as_ref().map(|it| it.text(rows)).unwrap_or_default();
        BoundStatement { sql, values, notes: Notes::default() }
    }
}

/// Whether such a column is meant for text, and yet stores "007" as 7.
fn changes_digits(ty: SqlType) -> bool {
    use SqlType::{Date, DateTime, Instant, NumberOrText, Time};

    matches!(ty, NumberOrText | Date | Time | DateTime | Instant)
}

fn number_in(text: &str) -> Option<Numeric> {
    let text = text.trim();
    let is_number = text.ends_with(|last: char| last.is_ascii_digit() || last == '.')
        && text.parse::<f64>().is_ok();
    // What is too large even for `Numeric` is refused as NaN is.
    is_number.then(|| text.parse().or_else(|_| "NaN".parse()).ok())?
}

fn integer(number: &Numeric) -> Option<SqliteValue> {
    number.trimmed().parse().ok().map(SqliteValue::Integer)
}

/// A float that reads back as the same number.
fn float(number: &Numeric) -> Option<SqliteValue> {
    let reads_back = |float: &f64| {
        !float.is_nan() && float.to_string().parse::<Numeric>().is_ok_and(|read| read == *number)
    };
    number.as_str().parse().ok().filter(reads_back).map(SqliteValue::Real)
}

fn exact_number(number: &Numeric) -> Result<SqliteValue, BoxError> {
    let refusal = "SQLite keeps a number as an `i64` or an `f64`, and neither holds this one \
                   exactly; round it, or store it in a text column";
    integer(number).or_else(|| float(number)).ok_or_else(|| refusal.into())
}
