//! Reads big-endian numbers and sized values off a byte slice, with no trust in its lengths.

use crate::BoxError;

pub(super) struct Input<'a>(pub &'a [u8]);

#[cold]
pub(super) fn malformed() -> BoxError {
    "its binary form is not that of its type".into()
}

impl<'a> Input<'a> {
    #[inline]
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], BoxError> {
        self.0.split_off(..length).ok_or_else(malformed)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], BoxError> {
        let (head, rest) = self.0.split_first_chunk().ok_or_else(malformed)?;
        self.0 = rest;
        Ok(*head)
    }

    pub fn u8(&mut self) -> Result<u8, BoxError> {
        self.array().map(u8::from_be_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16, BoxError> {
        self.array().map(u16::from_be_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32, BoxError> {
        self.array().map(u32::from_be_bytes)
    }

    #[inline]
    pub fn i32(&mut self) -> Result<i32, BoxError> {
        self.array().map(i32::from_be_bytes)
    }

    pub fn i64(&mut self) -> Result<i64, BoxError> {
        self.array().map(i64::from_be_bytes)
    }

    /// A number of items to come. It is safe to allocate for, since each takes at least a byte.
    #[inline]
    pub fn count(&mut self) -> Result<usize, BoxError> {
        let count = self.u32()? as usize;
        if count > self.0.len() { Err(malformed()) } else { Ok(count) }
    }

    /// A value after its length; `None` is NULL.
    #[inline]
    pub fn sized(&mut self) -> Result<Option<&'a [u8]>, BoxError> {
        match usize::try_from(self.i32()?) {
            Ok(length) => self.take(length).map(Some),
            Err(_) => Ok(None),
        }
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }
}
