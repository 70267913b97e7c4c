//! Rewrites a document of SQLite's or MySQL's as PostgreSQL would have spelled it.
//!
//! Every reader then gives the value of the plain column, a user's own `Deserialize` included.

use siqqle_core::lexer::Syntax;
use siqqle_lower::SqlType;

use super::expected::{Content, Expected, Quoting, as_type};
use crate::json::{self, JsonError, Reader};
use crate::{BoxError, Value};

type Result<T> = std::result::Result<T, JsonError>;

/// How far the engine's spelling of a document may be from PostgreSQL's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Difference {
    None,
    /// Only that a list or an object inside it may be quoted as a string.
    Quoting,
    Any,
}

impl Difference {
    /// It may give `true` for a text that needs no change.
    pub fn may_be_in(self, text: &str) -> bool {
        // With no early end, many bytes are looked at at once.
        let opens_quoted = |found, (&first, &second): (&u8, &u8)| {
            found
                | ((first == b'"')
                    & ((second == b'{') | (second == b'[') | (second == b'\\') | (second == b' ')))
        };
        match self {
            Self::Quoting => {
                let bytes = text.as_bytes();
                let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
                pairs.fold(false, opens_quoted) || text.contains("\"null")
            }
            _ => self == Self::Any,
        }
    }
}

impl Content {
    pub fn difference(&self) -> Difference {
        let of = |inner: &Expected| match inner {
            Expected::Scalar(SqlType::Integer { .. } | SqlType::Text | SqlType::Unknown) => {
                Difference::None
            }
            Expected::Document(Quoting::Never, content) => content.difference(),
            Expected::Scalar(_)
            | Expected::Document(Quoting::IfValid, Self::Unknown | Self::Converted(_)) => {
                Difference::Any
            }
            Expected::Document(_, content) => content.difference().max(Difference::Quoting),
        };
        match self {
            Self::Unknown => None,
            Self::Converted(inner) | Self::List(inner) | Self::Map(inner) => Some(of(inner)),
            Self::Object(fields) => fields.iter().map(|(_, inner)| of(inner)).max(),
            Self::Tuple(parts) => parts.iter().map(of).max(),
        }
        .unwrap_or(Difference::None)
    }

    pub fn respell(&self, text: &str, syntax: Syntax) -> std::result::Result<String, BoxError> {
        let mut writer = Writer { out: String::with_capacity(text.len()), syntax };
        json::read_with(text, |reader| writer.content(reader, self))?;
        Ok(writer.out)
    }

    fn element(&self, index: usize) -> &Expected {
        match self {
            Self::List(element) => element,
            Self::Tuple(parts) => parts.get(index).unwrap_or(Expected::ANYTHING),
            _ => Expected::ANYTHING,
        }
    }

    /// Keys nearly always come in the order in which they were written.
    fn field(&self, index: usize, key: &str) -> &Expected {
        match self {
            Self::Map(value) => value,
            Self::Object(fields) => (fields.get(index).into_iter().chain(fields))
                .find(|(name, _)| name == key)
                .map_or(Expected::ANYTHING, |(_, expected)| expected),
            _ => Expected::ANYTHING,
        }
    }
}

struct Writer {
    out: String,
    syntax: Syntax,
}

impl Writer {
    fn value(&mut self, reader: &mut Reader<'_>, expected: &Expected) -> Result<()> {
        match expected {
            Expected::Scalar(ty) => self.scalar(reader, *ty),
            Expected::Document(quoting, content) => match reader.peek() {
                b'"' if *quoting != Quoting::Never => self.quoted(reader, *quoting, content),
                _ => self.content(reader, content),
            },
        }
    }

    fn quoted(
        &mut self,
        reader: &mut Reader<'_>,
        quoting: Quoting,
        content: &Content,
    ) -> Result<()> {
        let (text, written) = reader.with_text(Reader::string)?;
        let is_valid = || serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
        let is_document = match content {
            Content::Unknown | Content::Converted(_) => {
                let may_be =
                    quoting == Quoting::IfValid || text.trim_start().starts_with(['[', '{']);
                may_be && is_valid()
            }
            _ => true,
        };
        let inner = if is_document { &text } else { written };
        Ok(json::read_with(inner, |reader| self.content(reader, content))?)
    }

    fn content(&mut self, reader: &mut Reader<'_>, content: &Content) -> Result<()> {
        match (content, reader.peek()) {
            (Content::Converted(inner), _) => self.value(reader, inner),
            (Content::List(_) | Content::Tuple(_), b'[') => {
                self.items(reader, *b"[]", |writer, reader, index| {
                    let written = writer.value(reader, content.element(index));
                    written.map_err(|error| error.in_element(index))
                })
            }
            (Content::Map(_) | Content::Object(_), b'{') => {
                self.items(reader, *b"{}", |writer, reader, index| {
                    let (key, written) = reader.with_text(Reader::key)?;
                    writer.out += written;
                    let written = writer.value(reader, content.field(index, &key));
                    written.map_err(|error| error.in_field(&key))
                })
            }
            _ => self.copy(reader),
        }
    }

    fn items(
        &mut self,
        reader: &mut Reader<'_>,
        [open, close]: [u8; 2],
        write: impl Fn(&mut Self, &mut Reader<'_>, usize) -> Result<()>,
    ) -> Result<()> {
        self.out.push(open.into());
        reader.nested([open, close], |reader| {
            let mut count = 0;
            while reader.has_next(close, count == 0)? {
                self.out += if count == 0 { "" } else { "," };
                write(self, reader, count)?;
                count += 1;
            }
            Ok(())
        })?;
        self.out.push(close.into());
        Ok(())
    }

    fn copy(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        self.out += reader.raw_value()?;
        Ok(())
    }

    fn scalar(&mut self, reader: &mut Reader<'_>, ty: SqlType) -> Result<()> {
        let value = match (ty, reader.peek()) {
            (SqlType::Integer { .. } | SqlType::Text | SqlType::Json | SqlType::Unknown, _)
            | (_, b'n') => return self.copy(reader),
            (SqlType::Blob, _) => {
                return Err(BoxError::from("JSON holds no bytes; put them there with `hex`").into());
            }
            (SqlType::Decimal | SqlType::Double | SqlType::Float, _)
                if self.syntax == Syntax::MySql =>
            {
                return self.copy(reader);
            }
            (_, b'-' | b'0'..=b'9') if self.syntax == Syntax::Sqlite => {
                let digits = reader.number();
                let float = |_| digits.parse().map(Value::Double);
                digits.parse().map(Value::BigInt).or_else(float).map_err(BoxError::from)?
            }
            _ => reader.untyped_value()?,
        };
        match as_type(value, ty, self.syntax)? {
            Value::Numeric(number) if !number.as_str().ends_with(char::is_alphabetic) => {
                self.out += number.as_str();
            }
            value => self.out += &json::write(&value)?,
        }
        Ok(())
    }
}
