//! Writes the text of one call, with a `?` for each value in order.

use std::ops::Range;

use mysql_async::Value as MySqlValue;
use siqqle_core::numbered::{Form, Use};
use siqqle_lower::SqlType;

use super::Notes;
use crate::relay::{Arguments, BoundStatement, Parameter, Parameters};
use crate::types::Numeric;
use crate::types::text::write_hex;
use crate::{BoxError, Value};

const MAX_DIGITS: usize = 65;
/// The most digits after the point on MySQL, which refuses a cast to more, and on MariaDB.
const COMMON_SCALE: usize = 30;
const MAX_SCALE: usize = 38;

/// How the elements of lists are written.
#[derive(Clone, Copy)]
pub(super) enum Lists {
    /// As so many parameters, of which the last ones repeat an element.
    Padded(usize),
    Exact,
    /// In the text, since there are more than a statement can have parameters.
    Literal,
}

pub(super) struct Text<'a> {
    template: &'a str,
    parameters: &'a Parameters,
    lists: Lists,
    pub sql: String,
    values: Vec<MySqlValue>,
}

/// The size of a decimal. The driver sends one as text, with which MySQL would compute as a float,
/// so each is cast.
#[derive(Clone, Copy, Default)]
pub(super) struct Decimal {
    whole: usize,
    scale: usize,
}

/// How many values a call has, with its lists spread out.
pub(super) fn count_values(parameters: &Parameters, arguments: &Arguments<MySqlValue>) -> usize {
    let count = |it: &Use| if it.form == Form::Value { 1 } else { arguments.lists[it.index].len() };
    parameters.uses.iter().map(count).sum()
}

/// Whether any of `values` is cast. They are for each use of a parameter, in any number of rows.
pub(super) fn has_cast(parameters: &Parameters, values: &[MySqlValue]) -> bool {
    let each_use = parameters.uses.iter().map(|it| &parameters.values[it.index]).cycle();
    each_use.zip(values).any(|(parameter, value)| is_cast(parameter, value))
}

fn is_cast(parameter: &Parameter, value: &MySqlValue) -> bool {
    matches!(
        (parameter.ty, value),
        (SqlType::Decimal, _) | (SqlType::Integer { .. }, MySqlValue::Bytes(_))
    )
}

impl<'a> Text<'a> {
    pub fn new(template: &'a str, parameters: &'a Parameters, lists: Lists) -> Self {
        Self { template, parameters, lists, sql: String::new(), values: Vec::new() }
    }

    /// Adds the whole template.
    pub fn write(&mut self, arguments: &Arguments<MySqlValue>) {
        let Parameters { uses, values, lists } = self.parameters;
        let mut copied = 0;
        for Use { range, index, form } in uses {
            self.sql += &self.template[copied..range.start];
            if *form == Form::Value {
                self.value(&values[*index], &arguments.values[*index], false);
            } else {
                self.sql += if *form == Form::In { " in (" } else { " not in (" };
                self.elements(&lists[*index], &arguments.lists[*index]);
                self.sql += ")";
            }
            copied = range.end;
        }
        self.sql += &self.template[copied..];
    }

    /// Adds a part of the template that has all its parameters, and no list. The caller keeps their
    /// `values`, of which there is one for each use.
    pub fn write_row(&mut self, part: Range<usize>, values: &[MySqlValue]) {
        let mut copied = part.start;
        for (Use { range, index, .. }, value) in self.parameters.uses.iter().zip(values) {
            self.sql += &self.template[copied..range.start];
            let parameter = &self.parameters.values[*index];
            self.with_cast(parameter, value, false, |text| text.sql.push('?'));
            copied = range.end;
        }
        self.sql += &self.template[copied..part.end];
    }

    pub fn finish(self, notes: Notes) -> BoundStatement<MySqlValue> {
        BoundStatement { sql: self.sql.into(), values: self.values, notes }
    }

    fn elements(&mut self, parameter: &Parameter, list: &[MySqlValue]) {
        let Some(last) = list.last() else {
            self.sql += "select null from dual where 1 = 0";
            return;
        };
        let length = if let Lists::Padded(length) = self.lists { length } else { list.len() };
        for index in 0..length {
            self.sql += if index == 0 { "" } else { "," };
            self.value(parameter, list.get(index).unwrap_or(last), true);
        }
    }

    fn value(&mut self, parameter: &Parameter, value: &MySqlValue, is_element: bool) {
        self.with_cast(parameter, value, is_element, |text| {
            if is_element && matches!(text.lists, Lists::Literal) {
                text.literal(value, parameter.ty);
            } else {
                text.sql.push('?');
                text.values.push(value.clone());
            }
        });
    }

    #[inline]
    fn with_cast(
        &mut self,
        parameter: &Parameter,
        value: &MySqlValue,
        is_element: bool,
        write: impl FnOnce(&mut Self),
    ) {
        let is_decimal = is_cast(parameter, value);
        self.sql += if is_decimal { "cast(" } else { "" };
        write(self);
        if is_decimal {
            let own = if let MySqlValue::Bytes(it) = value {
                Decimal::of(it)
            } else {
                Decimal::default()
            };
            // Where the scale cannot show in a result, one text serves every value.
            let is_hidden = is_element || parameter.meets_column;
            let has_room = own.whole + COMMON_SCALE <= MAX_DIGITS;
            let scale = if is_hidden && has_room { own.scale.max(COMMON_SCALE) } else { own.scale };
            self.sql += &format!(" as decimal({MAX_DIGITS},{scale}))");
        }
    }

    /// In hexadecimal, a string means the same under any `sql_mode`, and cannot end its quotes.
    fn literal(&mut self, value: &MySqlValue, ty: SqlType) {
        match value {
            MySqlValue::Bytes(bytes) => {
                let is_text = ty != SqlType::Blob && str::from_utf8(bytes).is_ok();
                self.sql += if is_text { "_utf8mb4 x'" } else { "_binary x'" };
                let _ = write_hex(&mut self.sql, bytes);
                self.sql.push('\'');
            }
            MySqlValue::Float(float) => self.sql += &format!("{:e}", f64::from(*float)),
            MySqlValue::Double(float) => self.sql += &format!("{float:e}"),
            _ => self.sql += &value.as_sql(true),
        }
    }
}

impl Decimal {
    /// The digits of a value that MySQL's `decimal` holds.
    pub fn digits_of(value: &Value) -> Result<String, BoxError> {
        let number: Numeric = value.to_string().parse()?;
        let fits = |digits: &&str| {
            let Self { whole, scale } = Self::of(digits.as_bytes());
            !digits.ends_with(char::is_alphabetic)
                && whole + scale <= MAX_DIGITS
                && scale <= MAX_SCALE
        };
        let digits = [number.as_str(), number.trimmed()].into_iter().find(fits);
        digits.map(str::to_owned).ok_or_else(|| "MySQL's `decimal` cannot hold it exactly".into())
    }

    fn of(digits: &[u8]) -> Self {
        let mut parts = digits.split(|byte| *byte == b'.');
        let whole = parts.next().unwrap_or_default().iter().skip_while(|byte| b"-0".contains(byte));
        Self { whole: whole.count(), scale: parts.next().map_or(0, <[u8]>::len) }
    }
}
