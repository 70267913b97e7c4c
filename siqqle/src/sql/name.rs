use std::borrow::Cow;
use std::fmt;

/// Names this short, as nearly all are, need no allocation.
const INLINE: usize = 32;
/// Comes before each part of a name from [`Name::parts`]. No UTF-8 text holds this byte.
const PART: u8 = 0xff;

/// The name of a table, a column or a procedure. It is always quoted.
///
/// A string converts to one, with dots between its parts, as in `"sales.orders"`. A final `*`
/// means all columns. Where SQL takes no qualified name, as in an alias, a string is one part.
#[derive(Clone)]
pub struct Name(Bytes);

#[derive(Clone)]
enum Bytes {
    Inline(u8, [u8; INLINE]),
    Heap(Box<[u8]>),
}

impl Name {
    /// A name whose parts are taken as they are, dots and stars included.
    #[doc = example!(col(Name::parts(["t", "a.b"])) => "[t].[a.b]")]
    pub fn parts(parts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut bytes = Vec::new();
        for part in parts {
            bytes.push(PART);
            bytes.extend_from_slice(part.as_ref().as_bytes());
        }
        Self(Bytes::Heap(bytes.into()))
    }

    /// The name as it was written, for one that was made of a string.
    #[inline]
    pub(super) fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Bytes::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Bytes::Heap(bytes) => bytes,
        }
    }

    /// A short name's bytes with zeros after them, and its length.
    #[inline]
    pub(super) fn padded(&self) -> Option<(&[u8; INLINE], usize)> {
        match &self.0 {
            Bytes::Inline(length, bytes) => Some((bytes, usize::from(*length))),
            Bytes::Heap(_) => None,
        }
    }

    pub(super) fn split(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        let (bytes, separator) = match self.as_bytes() {
            [PART, rest @ ..] => (rest, PART),
            dotted => (dotted, b'.'),
        };
        bytes.split(move |byte| *byte == separator)
    }

    pub(super) fn last(&self) -> &[u8] {
        self.split().next_back().unwrap_or_default()
    }

    pub(super) fn is_qualified(&self) -> bool {
        self.split().nth(1).is_some()
    }

    pub(super) fn is_wildcard(&self) -> bool {
        matches!(self.as_bytes(), [b'*'] | [.., b'.', b'*']) && self.as_bytes()[0] != PART
    }

    pub(super) fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.as_bytes())
    }
}

impl From<&str> for Name {
    #[inline]
    fn from(text: &str) -> Self {
        let mut bytes = [0; INLINE];
        match bytes.get_mut(..text.len()) {
            Some(room) => room.copy_from_slice(text.as_bytes()),
            None => return Self(Bytes::Heap(text.as_bytes().into())),
        }
        Self(Bytes::Inline(text.len() as u8, bytes))
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Name {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.is_wildcard() == other.is_wildcard() && self.split().eq(other.split())
    }
}

impl Eq for Name {}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.split().map(String::from_utf8_lossy)).finish()
    }
}

/// Names that have one part each.
pub(super) fn names(list: impl IntoIterator<Item = impl AsRef<str>>) -> impl Iterator<Item = Name> {
    list.into_iter().map(|name| name.as_ref().into())
}
