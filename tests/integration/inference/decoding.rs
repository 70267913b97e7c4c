//! Runs a statement as generated code would, and reads its rows with siqqle's own decoders.
//!
//! A random statement has no Rust type, so [`Part`] looks at the inferred shape and hands each value
//! to the type that the build would choose for it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{DeserializeOwned, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use siqqle::__private::json::{JsonError, Reader};
use siqqle::__private::{Declared, call};
use siqqle::{BoxError, Cell, Decode, Driver, Encode, FromRow, Json, Pool, RowView, types};
use siqqle_core::facts::{Document, Facts, Field, Kind, Shape};

use crate::notation::is_option;

thread_local! {
    /// The shapes that are being read, the innermost last.
    static EXPECTED: RefCell<Vec<Shape>> = const { RefCell::new(Vec::new()) };
}

/// Runs a statement that has no parameters, and undoes it.
pub async fn read_rows(
    pool: &siqqle::postgres::Pool,
    sql: &str,
    facts: &Facts,
) -> siqqle::Result<()> {
    read_rows_with(pool, sql, facts, &[]).await.map(drop)
}

/// Runs a statement and undoes it. Gives the number of its rows.
pub async fn read_rows_with<D: Driver>(
    pool: &Pool<D>,
    sql: &str,
    facts: &Facts,
    values: &[&dyn Encode],
) -> siqqle::Result<usize> {
    EXPECTED.set(vec![Shape::new(Kind::Record(None, facts.columns.clone()), false)]);
    let transaction = pool.begin().await?;
    let rows = call(&transaction, declare(sql, facts), values).all::<Fields>().await;
    transaction.rollback().await?;
    rows.map(|rows| rows.len())
}

/// What the build step would record of a statement.
pub fn declare(sql: &str, facts: &Facts) -> &'static Declared {
    Box::leak(Box::new(Declared {
        name: "random",
        sql: sql.to_owned().leak(),
        params: vec!["value?"; facts.params.len()].leak(),
        facts: facts.to_string().leak(),
    }))
}

fn expected() -> Shape {
    EXPECTED.with_borrow(|shapes| shapes.last().unwrap().clone())
}

fn expecting<T>(shape: &Shape, read: impl FnOnce() -> T) -> T {
    EXPECTED.with_borrow_mut(|shapes| shapes.push(shape.clone()));
    let result = read();
    EXPECTED.with_borrow_mut(Vec::pop);
    result
}

/// One of the three ways in which a value reaches a Rust type.
trait Input: Sized {
    type Error;
    const IS_JSON: bool = true;

    fn read<T: Decode + DeserializeOwned>(self) -> Result<(), Self::Error>;

    fn read_or_none<T: Decode + DeserializeOwned>(self, optional: bool) -> Result<(), Self::Error> {
        if optional { self.read::<Option<T>>() } else { self.read::<T>() }
    }
}

impl Input for Cell<'_> {
    type Error = BoxError;
    const IS_JSON: bool = false;

    fn read<T: Decode>(self) -> Result<(), BoxError> {
        self.decode::<T>().map(drop)
    }
}

impl Input for &mut Reader<'_> {
    type Error = JsonError;

    fn read<T: Decode>(self) -> Result<(), JsonError> {
        T::decode_json(self).map(drop)
    }
}

struct Serde<'de, D>(D, PhantomData<&'de ()>);

impl<'de, D: Deserializer<'de>> Input for Serde<'de, D> {
    type Error = D::Error;

    fn read<T: DeserializeOwned>(self) -> Result<(), D::Error> {
        T::deserialize(self.0).map(drop)
    }
}

/// Reads `input` as the type that is inferred for `shape`.
fn read<I: Input>(input: I, shape: &Shape, optional: bool) -> Result<(), I::Error> {
    match &shape.kind {
        Kind::Scalar(name) => match name.name.as_str() {
            "bool" | "boolean" => input.read_or_none::<bool>(optional),
            "tinyint" => input.read_or_none::<i8>(optional),
            "smallint" => input.read_or_none::<i16>(optional),
            "tinyint_unsigned" => input.read_or_none::<u8>(optional),
            "smallint_unsigned" => input.read_or_none::<u16>(optional),
            "int_unsigned" => input.read_or_none::<u32>(optional),
            "bigint_unsigned" => input.read_or_none::<u64>(optional),
            "float" => input.read_or_none::<f32>(optional),
            "double" => input.read_or_none::<f64>(optional),
            "decimal" => input.read_or_none::<types::Numeric>(optional),
            "blob" => input.read_or_none::<Vec<u8>>(optional),
            "uuid" => input.read_or_none::<types::Uuid>(optional),
            "date" => input.read_or_none::<types::Date>(optional),
            "time" => input.read_or_none::<types::Time>(optional),
            "datetime" => input.read_or_none::<types::Timestamp>(optional),
            "instant" => input.read_or_none::<types::TimestampTz>(optional),
            "unknown" => input.read_or_none::<AnyButNull>(optional),
            "int4" | "int" => input.read_or_none::<i32>(optional),
            "int8" | "bigint" => input.read_or_none::<i64>(optional),
            "text" => input.read_or_none::<String>(optional),
            // The fields of this one are not known, so any value will do.
            "record" => Ok(()),
            other => panic!("the generator makes no {other}"),
        },
        Kind::Enum(..) => input.read_or_none::<String>(optional),
        Kind::Array(element) | Kind::Json { document: Document::List { element, .. }, .. } => {
            expecting(element, || input.read_or_none::<Vec<Part>>(optional))
        }
        Kind::Json { document: Document::Map { value, .. }, .. } => {
            expecting(value, || input.read_or_none::<HashMap<String, Part>>(optional))
        }
        Kind::Json { document: Document::Unknown, .. } => {
            input.read_or_none::<serde_json::Value>(optional)
        }
        Kind::Json { document: Document::Converted(inner), .. } => match &inner.kind {
            Kind::Scalar(name) if name.name == "text" && !I::IS_JSON => {
                input.read_or_none::<Json<String>>(optional)
            }
            _ => read(input, inner, optional),
        },
        _ => expecting(shape, || input.read_or_none::<Fields>(optional)),
    }
}

/// Stands for the type that the user must write where none is inferred. No document holds one.
#[derive(Deserialize)]
struct AnyButNull;

impl Decode for AnyButNull {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        if cell.is_null() { Err("it is NULL".into()) } else { Ok(Self) }
    }
}

/// A value of the expected shape.
struct Part;

impl Part {
    fn read<I: Input>(input: I) -> Result<Self, I::Error> {
        let shape = expected();
        read(input, &shape, is_option(&shape)).map(|()| Self)
    }
}

impl Decode for Part {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        Self::read(cell)
    }

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        Self::read(reader)
    }
}

impl<'de> Deserialize<'de> for Part {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::read(Serde(input, PhantomData))
    }
}

/// A row, a record, an object or a list of fixed length, of the expected shape.
struct Fields;

fn expected_fields() -> Vec<Field> {
    match expected().kind {
        Kind::Record(_, fields) | Kind::Json { document: Document::Object(fields), .. } => fields,
        Kind::Json { document: Document::Tuple(items), .. } => {
            items.into_iter().map(|shape| Field { name: String::new(), shape }).collect()
        }
        other => panic!("the generator makes no {other:?}"),
    }
}

impl FromRow for Fields {
    fn from_row(row: RowView<'_>) -> siqqle::Result<Self> {
        for (index, field) in expected_fields().iter().enumerate() {
            expecting(&field.shape, || row.get::<Part>(index))?;
        }
        Ok(Self)
    }
}

impl Decode for Fields {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.decode_record()
    }

    fn decode_json(reader: &mut Reader<'_>) -> Result<Self, JsonError> {
        Self::deserialize(reader)
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(Self)
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", expected())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        let fields = expected_fields();
        while let Some(key) = entries.next_key::<String>()? {
            let field = fields.iter().find(|field| field.name == key);
            let field = field.ok_or_else(|| A::Error::unknown_field(&key, &[]))?;
            expecting(&field.shape, || entries.next_value::<Part>())?;
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        for field in expected_fields() {
            expecting(&field.shape, || items.next_element::<Part>())?;
        }
        // This takes the end of the list.
        items.next_element::<IgnoredAny>()?;
        Ok(self)
    }
}
