//! Names, quoted by each dialect's rules.

use super::Writer;
use crate::sql::{Dialect, Name};

/// PostgreSQL would silently cut a longer name short.
const POSTGRES_NAME_BYTES: usize = 63;

impl Writer<'_> {
    fn quotes(&self) -> (u8, u8) {
        match self.dialect {
            Dialect::SqlServer => (b'[', b']'),
            Dialect::MySql => (b'`', b'`'),
            Dialect::Postgres | Dialect::Sqlite => (b'"', b'"'),
        }
    }

    /// Writes one part of a name, quoted.
    pub(super) fn identifier(&mut self, name: &[u8]) {
        let (open, close) = self.quotes();
        self.out.push(open);
        let is_plain = name.iter().all(|byte| *byte != close && *byte != 0);
        if is_plain && (1..=POSTGRES_NAME_BYTES).contains(&name.len()) {
            self.out.extend_from_slice(name);
        } else {
            self.odd_identifier(name, close);
        }
        self.out.push(close);
    }

    #[cold]
    fn odd_identifier(&mut self, name: &[u8], close: u8) {
        let shown = String::from_utf8_lossy(name);
        if name.is_empty() {
            self.misuse("a name, or a part of one between dots, is empty");
        } else if name.contains(&0) {
            self.misuse(format!("the name {shown:?} holds a NUL character"));
        } else if self.is(Dialect::Postgres) && name.len() > POSTGRES_NAME_BYTES {
            self.unsupported(&format!("the name {shown:?}, which has more than 63 bytes"));
        }
        self.escaped(name, close);
    }

    /// Writes `text` with each `quote` doubled.
    pub(super) fn escaped(&mut self, text: &[u8], quote: u8) {
        for byte in text {
            self.out.push(*byte);
            if *byte == quote {
                self.out.push(quote);
            }
        }
    }

    /// Writes a short name of one or two parts that needs no escaping. For any other it gives `false`.
    ///
    /// Nearly every name is one. Its loop and copies have fixed lengths, so they are vectorised.
    pub(super) fn plain_name(&mut self, name: &Name) -> bool {
        let Some((padded, length)) = name.padded() else { return false };
        let (open, close) = self.quotes();
        let mut ordinary = 0_u8;
        let mut dots = 0_u8;
        let mut dot = 0_u8;
        for (byte, at) in padded.iter().zip(0..) {
            ordinary += u8::from((*byte > b'*') & (*byte != close));
            dots += u8::from(*byte == b'.');
            dot |= if *byte == b'.' { at } else { 0 };
        }
        let dot = usize::from(dot);
        let has_parts = (dots == 0 && length > 0) || (dots == 1 && dot > 0 && dot + 1 < length);
        if usize::from(ordinary) != length || !has_parts {
            return false;
        }
        let start = self.out.len();
        self.out.push(open);
        self.out.extend_from_slice(padded);
        self.out.truncate(start + 1 + if dots == 0 { length } else { dot });
        if dots == 1 {
            self.out.extend_from_slice(&[close, b'.', open]);
            self.out.extend_from_slice(&padded[dot + 1..length]);
        }
        self.out.push(close);
        true
    }

    pub(super) fn name(&mut self, name: &Name) {
        if self.plain_name(name) {
            return;
        }
        for (index, part) in name.split().enumerate() {
            self.push_if(index > 0, ".");
            self.identifier(part);
        }
    }

    /// Writes names of one part each, in parentheses.
    pub(super) fn name_list(&mut self, names: &[Name]) {
        self.push("(");
        for (index, name) in names.iter().enumerate() {
            self.comma(index);
            self.identifier(name.as_bytes());
        }
        self.push(")");
    }
}

/// Whether a name is safe to write without quotes.
pub(super) fn is_word(name: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let is_letters = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && (name.iter().all(is_plain) || str::from_utf8(name).is_ok_and(is_letters))
}
