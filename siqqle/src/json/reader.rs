//! The tokens of a JSON document.
//!
//! `serde_json` would do but for three things: it hands a number's digits only to types written
//! for that, it cannot read the `null` of an empty aggregate as a list, and it keeps no path.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::de::{Deserialize, DeserializeOwned, Error as _, IgnoredAny};

use super::JsonError;
use super::access::{Items, Key};
use crate::Value;
use crate::types::split_multirange;
use crate::types::text::from_hex;

/// How deep a document may nest.
pub(super) const MAX_DEPTH: usize = 256;

/// A position in a JSON document.
pub struct Reader<'de> {
    text: &'de str,
    at: usize,
    depth: usize,
    /// It is from SQL Server, whose `FOR JSON` leaves out the keys of NULLs, spells keys as the
    /// columns are, and writes bytes in Base64.
    pub(crate) is_for_json: bool,
}

impl<'de> Reader<'de> {
    pub(super) fn new(text: &'de str) -> Self {
        Self { text, at: 0, depth: 0, is_for_json: false }
    }

    pub(super) fn finish(&mut self) -> Result<(), JsonError> {
        self.peek();
        if self.at == self.text.len() { Ok(()) } else { Err(self.malformed()) }
    }

    /// The first byte of the next token; 0 at the end.
    #[inline]
    pub(crate) fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(byte) => return *byte,
                None => return 0,
            }
        }
    }

    #[cold]
    pub(super) fn malformed(&self) -> JsonError {
        JsonError::custom(format_args!("it is not valid JSON at byte {}", self.at))
    }

    #[inline]
    pub(super) fn expect(&mut self, byte: u8) -> Result<(), JsonError> {
        if self.peek() != byte {
            return Err(self.malformed());
        }
        self.at += 1;
        Ok(())
    }

    #[inline]
    pub(super) fn take_word(&mut self, word: &str) -> bool {
        let found = self.peek() == word.as_bytes()[0] && self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    pub(crate) fn take_null(&mut self) -> bool {
        self.take_word("null")
    }

    /// Takes the `null` that an aggregate over no rows leaves inside a document.
    #[inline]
    pub(super) fn take_nested_null(&mut self) -> bool {
        self.depth > 0 && self.take_null()
    }

    /// Reads from an opening bracket or brace through the closing one.
    #[inline]
    pub(crate) fn nested<T>(
        &mut self,
        [open, close]: [u8; 2],
        read: impl FnOnce(&mut Self) -> Result<T, JsonError>,
    ) -> Result<T, JsonError> {
        self.enter(open)?;
        let value = read(self)?;
        self.leave(close)?;
        Ok(value)
    }

    #[inline]
    fn enter(&mut self, open: u8) -> Result<(), JsonError> {
        self.expect(open)?;
        if self.depth == MAX_DEPTH {
            return Err(JsonError::custom(format_args!(
                "it nests more than {MAX_DEPTH} levels deep"
            )));
        }
        self.depth += 1;
        Ok(())
    }

    #[inline]
    fn leave(&mut self, close: u8) -> Result<(), JsonError> {
        self.depth -= 1;
        if self.peek() == b',' {
            return Err(JsonError::custom("it has more elements than are expected"));
        }
        self.expect(close)
    }

    /// Whether another item comes before `close`. It takes the comma before that item.
    #[inline]
    pub(crate) fn has_next(&mut self, close: u8, is_first: bool) -> Result<bool, JsonError> {
        if self.peek() == close {
            return Ok(false);
        }
        if is_first { Ok(true) } else { self.expect(b',').map(|()| true) }
    }

    #[inline]
    pub(crate) fn key(&mut self) -> Result<Cow<'de, str>, JsonError> {
        let key = self.string()?;
        self.expect(b':').map(|()| key)
    }

    #[inline]
    pub(crate) fn string(&mut self) -> Result<Cow<'de, str>, JsonError> {
        self.expect(b'"')?;
        let rest = &self.text[self.at..];
        match rest.bytes().position(|byte| byte == b'"' || byte == b'\\') {
            Some(length) if rest.as_bytes()[length] == b'"' => {
                self.at += length + 1;
                Ok(Cow::Borrowed(&rest[..length]))
            }
            _ => self.escaped_string().map(Cow::Owned),
        }
    }

    /// Reads a string whose opening quote was taken.
    fn escaped_string(&mut self) -> Result<String, JsonError> {
        let mut strings = serde_json::Deserializer::from_str(&self.text[self.at - 1..]).into_iter();
        let string = strings.next().and_then(Result::ok).ok_or_else(|| self.malformed())?;
        self.at += strings.byte_offset() - 1;
        Ok(string)
    }

    /// The text of the number that comes next; empty if none does.
    #[inline]
    pub(crate) fn number(&mut self) -> &'de str {
        if !matches!(self.peek(), b'-' | b'0'..=b'9') {
            return "";
        }
        let rest = &self.text[self.at..];
        let is_part = |byte: &u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let length = rest.bytes().take_while(is_part).count();
        self.at += length;
        &rest[..length]
    }

    /// The next value, with no more of a type than JSON gives it.
    pub(crate) fn untyped_value(&mut self) -> Result<Value, JsonError> {
        Ok(match self.peek() {
            b'"' => Value::Text(self.string()?.into_owned()),
            b'-' | b'0'..=b'9' => Value::Numeric(self.number().parse().map_err(JsonError::custom)?),
            b't' | b'f' => Value::Bool(bool::deserialize(self)?),
            _ if self.take_null() => Value::Null,
            _ => Value::Json(self.raw_value()?.to_owned()),
        })
    }

    /// The text of the next value.
    pub(crate) fn raw_value(&mut self) -> Result<&'de str, JsonError> {
        self.with_text(|reader| IgnoredAny::deserialize(reader)).map(|(_, text)| text)
    }

    /// What `read` gives, and the text that it took.
    pub(crate) fn with_text<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, JsonError>,
    ) -> Result<(T, &'de str), JsonError> {
        self.peek();
        let start = self.at;
        Ok((read(self)?, &self.text[start..self.at]))
    }

    pub(crate) fn list_of<T>(
        &mut self,
        read: fn(&mut Reader<'_>) -> Result<T, JsonError>,
    ) -> Result<Vec<T>, JsonError> {
        let mut list = Vec::new();
        match self.peek() {
            b'[' => self.nested(*b"[]", |reader| {
                while reader.has_next(b']', list.is_empty())? {
                    list.push(read(reader).map_err(|error| error.in_element(list.len()))?);
                }
                Ok(list)
            }),
            _ if self.take_nested_null() => Ok(list),
            _ => Reader::new(&self.spelled_list()?).list_of(read),
        }
    }

    pub(crate) fn entries_of<K: DeserializeOwned, V>(
        &mut self,
        read: impl Fn(&mut Self) -> Result<V, JsonError>,
    ) -> Result<Vec<(K, V)>, JsonError> {
        let mut entries = Vec::new();
        match self.peek() {
            b'{' => self.nested(*b"{}", |reader| {
                while reader.has_next(b'}', entries.is_empty())? {
                    let key = reader.key()?;
                    let value = read(reader).map_err(|error| error.in_field(&key))?;
                    entries.push((K::deserialize(Key(key))?, value));
                }
                Ok(entries)
            }),
            _ if self.take_nested_null() => Ok(entries),
            _ => Err(self.unexpected("an object")),
        }
    }

    pub(crate) fn tuple_of<T>(
        &mut self,
        read: impl FnOnce(&mut Items<'_, 'de>) -> Result<T, JsonError>,
    ) -> Result<T, JsonError> {
        match self.peek() {
            b'[' => self.nested(*b"[]", |reader| read(&mut Items::new(reader))),
            b'{' => self.nested(*b"{}", |reader| read(&mut Items::keyed(reader))),
            _ => Err(self.unexpected("a list")),
        }
    }

    #[cold]
    pub(super) fn unexpected(&mut self, expected: &str) -> JsonError {
        let found = match self.peek() {
            b'[' => "a list",
            b'{' => "an object",
            b'"' => "a string",
            b'n' => "null",
            b't' | b'f' => "a boolean",
            b'-' | b'0'..=b'9' => "a number",
            _ => return self.malformed(),
        };
        JsonError::custom(format_args!("it is {found}, where {expected} is expected"))
    }

    /// PostgreSQL spells `bytea` and multiranges as strings. This is the list that one stands for.
    pub(super) fn spelled_list(&mut self) -> Result<String, JsonError> {
        let refusal = self.unexpected("a list");
        let Ok(text) = self.string() else { return Err(refusal) };
        let list = match text.strip_prefix("\\x") {
            Some(hex) => from_hex(hex).map(serde_json::Value::from),
            None if self.is_for_json => STANDARD.decode(&*text).ok().map(serde_json::Value::from),
            None => split_multirange(&text).map(serde_json::Value::from),
        };
        list.map(|list| list.to_string()).ok_or(refusal)
    }
}
