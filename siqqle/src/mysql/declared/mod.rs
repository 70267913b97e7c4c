//! A declared statement as MySQL runs it.

mod outline;
mod session;
mod text;

use std::sync::Arc;

use mysql_async::Value as MySqlValue;
pub(super) use outline::Outline;
pub(super) use session::Session;
use siqqle_core::facts::Facts;
use siqqle_core::lexer::Syntax;
use siqqle_lower::SqlType;
use text::{Decimal, Lists, Text};

use super::results::MAX_PARAMETERS;
use super::{statement, values};
use crate::relay::{Arguments, BoundStatement, DriverValue, Parameters, PlainInsert, Template};
use crate::{BoxError, Value};

/// Longer lists are not padded, and their statements are closed after one use.
const LONGEST_KEPT_LIST: usize = 512;

pub(crate) struct MySqlTemplate {
    sql: String,
    outline: Outline,
    plain_insert: Option<PlainInsert>,
    /// The text of every call that has no value to cast, if each parameter is one value, used once.
    usual_sql: Option<Arc<str>>,
}

/// What the worker is told of a statement.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notes {
    /// `None` for a statement that was built at run time.
    pub(super) outline: Option<Outline>,
    pub(super) wants_last_id: bool,
    /// Its text is unlikely to come again.
    pub(super) is_used_once: bool,
    /// It inserts several rows of a bulk write.
    pub(super) is_merged: bool,
}

impl DriverValue for MySqlValue {
    type Notes = Notes;
}

impl Template for MySqlTemplate {
    type Value = MySqlValue;

    const SYNTAX: Syntax = Syntax::MySql;
    const MERGED_ROWS: usize = 1024;

    fn new(sql: &str, facts: &Facts) -> (Self, Parameters) {
        let sql = statement::without_driver_parameters(sql).into_owned();
        let parameters = Parameters::new(&sql, Self::SYNTAX, &facts.params);
        let outline = Outline::new(&sql, facts);
        let plain_insert = PlainInsert::find(&sql, Self::SYNTAX, &parameters);
        let is_usual =
            parameters.lists.is_empty() && parameters.uses.len() == parameters.values.len();
        let usual_sql = is_usual.then(|| parameters.bare_text(&sql, 0..sql.len()).into());
        (Self { sql, outline, plain_insert, usual_sql }, parameters)
    }

    fn encode(value: &Value, ty: SqlType) -> Result<MySqlValue, BoxError> {
        match (value, ty) {
            (Value::Null, _) => Ok(MySqlValue::NULL),
            (_, SqlType::Decimal) => Decimal::digits_of(value).map(MySqlValue::from),
            // As text it would be compared as a float.
            (_, SqlType::Integer { .. }) => match (value.as_integer(), values::encode(value)?) {
                (Some(whole), _) if let Ok(signed) = whole.try_into() => {
                    Ok(MySqlValue::Int(signed))
                }
                (Some(whole), _) if let Ok(large) = whole.try_into() => Ok(MySqlValue::UInt(large)),
                (_, MySqlValue::Bytes(_)) => Decimal::digits_of(value).map(MySqlValue::from),
                (_, number) => Ok(number),
            },
            (Value::Numeric(number), _) => match number.as_str().parse() {
                Ok(unsigned) => Ok(MySqlValue::UInt(unsigned)),
                Err(_) => values::encode(value),
            },
            _ => values::encode(value),
        }
    }

    fn statement(
        &self,
        parameters: &Parameters,
        arguments: Arguments<MySqlValue>,
        wants_last_id: bool,
    ) -> BoundStatement<MySqlValue> {
        if let Some(sql) = &self.usual_sql
            && !text::has_cast(parameters, &arguments.values)
        {
            let notes = Notes { wants_last_id, ..self.notes() };
            return BoundStatement { sql: Arc::clone(sql), values: arguments.values, notes };
        }
        // All its lists get one length, so that their lengths do not multiply.
        let longest = arguments.lists.iter().map(Vec::len).max().unwrap_or(0);
        let fits = |length: usize| length.saturating_mul(parameters.uses.len()) <= MAX_PARAMETERS;
        let lists = match longest.next_power_of_two() {
            padded if longest <= 1 || (padded <= LONGEST_KEPT_LIST && fits(padded)) => {
                Lists::Padded(padded)
            }
            _ if text::count_values(parameters, &arguments) <= MAX_PARAMETERS => Lists::Exact,
            _ => Lists::Literal,
        };
        let mut text = Text::new(&self.sql, parameters, lists);
        text.sql.reserve(self.sql.len());
        text.write(&arguments);
        text.finish(Notes {
            is_used_once: !matches!(lists, Lists::Padded(_)),
            wants_last_id,
            ..self.notes()
        })
    }

    fn is_plain_insert(&self) -> bool {
        self.plain_insert.is_some()
    }

    fn merged(
        &self,
        parameters: &Parameters,
        rows: usize,
        values: Vec<MySqlValue>,
    ) -> BoundStatement<MySqlValue> {
        let notes = Notes { is_merged: rows > 1, ..self.notes() };
        let row = match &self.plain_insert {
            Some(insert) if !text::has_cast(parameters, &values) => {
                return BoundStatement { sql: insert.text(rows), values, notes };
            }
            insert => insert.as_ref().map(|it| it.row.clone()).unwrap_or_default(),
        };
        let width = parameters.uses.len();
        let mut text = Text::new(&self.sql, parameters, Lists::Exact);
        text.sql.reserve(row.start + rows * (row.len() + 1));
        text.sql += &self.sql[..row.start];
        for index in 0..rows {
            text.sql += if index == 0 { "" } else { "," };
            text.write_row(row.clone(), &values[index * width..][..width]);
        }
        BoundStatement { values, ..text.finish(notes) }
    }
}

impl MySqlTemplate {
    fn notes(&self) -> Notes {
        Notes { outline: Some(self.outline), ..Notes::default() }
    }
}
