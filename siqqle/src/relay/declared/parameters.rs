//! A declared statement's parameters, and the values of one call in their types.

use std::borrow::Cow;
use std::ops::Range;

use siqqle_core::facts::{Kind, Name, Param, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_core::numbered::{self, Form, Use};
use siqqle_lower::SqlType;

use crate::relay::DriverValue;
use crate::value::path;
use crate::{BoxError, Value, json};

const NO_VALUE: &str = "it has no value";

/// What a statement's text asks for.
pub(crate) struct Parameters {
    /// The index of each is a position in `values` or in `lists`, by its form.
    pub uses: Vec<Use>,
    pub values: Vec<Parameter>,
    pub lists: Vec<Parameter>,
}

pub(crate) struct Parameter {
    /// Among the values of a call.
    index: usize,
    /// That of its elements, if it is a list.
    pub ty: SqlType,
    /// It is stored in a column or compared with one, and not computed with.
    #[cfg_attr(not(feature = "mysql"), expect(dead_code))]
    pub meets_column: bool,
    labels: Option<Vec<String>>,
}

/// The values of one call, in the order of [`Parameters`].
pub(crate) struct Arguments<V> {
    pub values: Vec<V>,
    pub lists: Vec<Vec<V>>,
}

pub(super) fn untyped() -> Shape {
    Shape::new(Kind::Scalar(Name::builtin(SqlType::Unknown.name())), true)
}

impl Parameters {
    pub fn new(sql: &str, syntax: Syntax, params: &[Param]) -> Self {
        let mut uses = numbered::uses(sql, syntax);
        let mut values = Vec::new();
        let mut lists = Vec::new();
        for found in &mut uses {
            let known: &mut Vec<Parameter> =
                if found.form == Form::Value { &mut values } else { &mut lists };
            let index = found.index;
            found.index = known.iter().position(|it| it.index == index).unwrap_or_else(|| {
                let shape = params.get(index).map_or_else(untyped, |param| param.shape.clone());
                known.push(Parameter::new(index, shape));
                known.len() - 1
            });
        }
        Self { uses, values, lists }
    }

    /// A part of the statement that has all its parameters, with a bare `?` for each use.
    pub fn bare_text(&self, sql: &str, part: Range<usize>) -> String {
        let starts = [part.start].into_iter().chain(self.uses.iter().map(|it| it.range.end));
        let ends = self.uses.iter().map(|it| it.range.start).chain([part.end]);
        starts.zip(ends).map(|(start, end)| &sql[start..end]).collect::<Vec<_>>().join("?")
    }

    /// An error comes with the index of its parameter.
    pub(super) fn encode<V: DriverValue>(
        &self,
        given: &[Value],
        encode: fn(&Value, SqlType) -> Result<V, BoxError>,
    ) -> Result<Arguments<V>, (usize, BoxError)> {
        let one = |it: &Parameter, value: &Value| it.encode(value, encode);
        let list = |it: &Parameter, value: &Value| {
            let element = |(at, value)| one(it, value).map_err(|error| path::in_element(at, error));
            elements(value).iter().enumerate().map(element).collect()
        };
        Ok(Arguments {
            values: each(&self.values, given, one)?,
            lists: each(&self.lists, given, list)?,
        })
    }

    /// Adds a value for each use, in a statement with no lists. It may take them out of `given`.
    pub(super) fn append<V: DriverValue>(
        &self,
        given: &mut [Value],
        encode: fn(&Value, SqlType) -> Result<V, BoxError>,
        values: &mut Vec<V>,
    ) -> Result<(), (usize, BoxError)> {
        let is_each_used_once = self.uses.len() == self.values.len();
        for it in self.uses.iter().map(|found| &self.values[found.index]) {
            let is_plain_text = it.ty == SqlType::Text && it.labels.is_none();
            values.push(match given.get_mut(it.index) {
                Some(Value::Text(text)) if is_plain_text && is_each_used_once => {
                    std::mem::take(text).into()
                }
                Some(value) => it.encode(value, encode).map_err(|error| (it.index, error))?,
                None => return Err((it.index, NO_VALUE.into())),
            });
        }
        Ok(())
    }
}

fn each<T>(
    parameters: &[Parameter],
    given: &[Value],
    encode: impl Fn(&Parameter, &Value) -> Result<T, BoxError>,
) -> Result<Vec<T>, (usize, BoxError)> {
    let encoded = |it: &Parameter| {
        let value = given.get(it.index).ok_or_else(|| NO_VALUE.into());
        value.and_then(|value| encode(it, value)).map_err(|error| (it.index, error))
    };
    let mut all = Vec::with_capacity(parameters.len());
    for parameter in parameters {
        all.push(encoded(parameter)?);
    }
    Ok(all)
}

/// A list that is NULL makes its test NULL, as a list of one NULL does.
fn elements(list: &Value) -> Cow<'_, [Value]> {
    match list.built_in() {
        Value::Array(elements) => elements.into(),
        Value::Bytes(bytes) => bytes.iter().map(|byte| Value::SmallInt((*byte).into())).collect(),
        _ => std::slice::from_ref(list).into(),
    }
}

impl Parameter {
    fn new(index: usize, shape: Shape) -> Self {
        let (ty, labels) = match shape.kind {
            Kind::Array(element) => {
                let origin = element.origin.clone().or(shape.origin);
                return Self::new(index, Shape { origin, ..*element });
            }
            Kind::Scalar(name) => match SqlType::named(&name.name) {
                SqlType::Label => (SqlType::Text, Some(Vec::new())),
                ty => (ty, None),
            },
            Kind::Enum(_, labels) => (SqlType::Text, Some(labels)),
            Kind::Json { .. } => (SqlType::Json, None),
            _ => (SqlType::Unknown, None),
        };
        Self { index, ty, meets_column: shape.origin.is_some(), labels }
    }

    #[inline]
    fn encode<V: DriverValue>(
        &self,
        value: &Value,
        encode: fn(&Value, SqlType) -> Result<V, BoxError>,
    ) -> Result<V, BoxError> {
        match (value, self.ty) {
            (Value::Int(integer), SqlType::Integer { .. }) => Ok(i64::from(*integer).into()),
            (Value::BigInt(integer), SqlType::Integer { .. }) => Ok((*integer).into()),
            _ => {
                let value = self.typed(value)?;
                self.check_label(&value)?;
                encode(&value, self.ty)
            }
        }
    }

    /// MySQL takes a number that is no label for a place among the labels, or for a SET's bits.
    fn check_label(&self, value: &Value) -> Result<(), BoxError> {
        let (Some(labels), Value::Text(text)) = (&self.labels, value) else { return Ok(()) };
        let is_label = || labels.iter().any(|label| label == text.trim_end_matches(' '));
        if text.trim().parse::<i128>().is_ok() && !is_label() {
            return Err(
                "it is no label of its column, and the server would choose labels by that \
                        number; pass the label itself"
                    .into(),
            );
        }
        Ok(())
    }

    /// The value in the form that this type stores, where it has several.
    fn typed<'v>(&self, value: &'v Value) -> Result<Cow<'v, Value>, BoxError> {
        // A string that a type's own conversion gave is a value, and not the text of a document.
        let is_converted = matches!(value, Value::Native(_));
        let value = value.built_in();
        Ok(Cow::Owned(match (value, self.ty) {
            (Value::Null, _) | (Value::Json(_), SqlType::Json) => return Ok(Cow::Borrowed(value)),
            (Value::Text(_), SqlType::Json) if !is_converted => return Ok(Cow::Borrowed(value)),
            (_, SqlType::Json) => Value::Json(json::write(value)?),
            (Value::Variant(variant), SqlType::Integer { .. }) => Value::BigInt(variant.number()),
            (Value::Variant(variant), _) => match &self.labels {
                Some(labels) => Value::Text(variant.label_among(labels).to_owned()),
                None => Value::Text(variant.as_text().to_owned()),
            },
            (Value::Uuid(uuid), SqlType::Blob) => Value::Bytes(uuid.0.to_vec()),
            (Value::Text(text), SqlType::Blob) => Value::Bytes(text.clone().into_bytes()),
            (Value::Array(numbers), SqlType::Blob) if is_converted => {
                let byte = |number: &Value| u8::try_from(number.as_integer()?).ok();
                Value::Bytes(
                    numbers.iter().map(byte).collect::<Option<_>>().ok_or("it is no bytes")?,
                )
            }
            (Value::Numeric(number), SqlType::Text) => Value::Text(number.to_string()),
            _ => return Ok(Cow::Borrowed(value)),
        }))
    }
}
