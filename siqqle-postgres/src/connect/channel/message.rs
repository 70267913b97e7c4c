//! The framing of the protocol's messages.

use std::io;

use bytes::{BufMut, BytesMut};

/// The size of a message's tag and length.
pub const HEADER: usize = 5;

// The tags of a client's messages. postgres-protocol names only the server's.
pub const BIND: u8 = b'B';
pub const CLOSE: u8 = b'C';
pub const COPY_DATA: u8 = b'd';
pub const COPY_DONE: u8 = b'c';
pub const COPY_FAIL: u8 = b'f';
pub const DESCRIBE: u8 = b'D';
pub const EXECUTE: u8 = b'E';
pub const PARSE: u8 = b'P';
pub const PASSWORD: u8 = b'p';
pub const QUERY: u8 = b'Q';
pub const SYNC: u8 = b'S';

/// Says that a Describe or a Close is of a statement, and not of a portal.
pub const STATEMENT: u8 = b'S';
/// The status in a ReadyForQuery outside a transaction.
pub const IDLE: u8 = b'I';
/// The same inside one.
pub const IN_TRANSACTION: u8 = b'T';

/// The size of the message that starts `bytes`, once all of it is there.
#[inline]
pub fn whole_message(bytes: &[u8], tagged: bool) -> io::Result<Option<usize>> {
    let tag = usize::from(tagged);
    let Some(length) = bytes.get(tag..).and_then(|rest| rest.first_chunk()) else {
        return Ok(None);
    };
    match usize::try_from(i32::from_be_bytes(*length)) {
        Ok(length @ 4..) => Ok(Some(tag + length).filter(|size| *size <= bytes.len())),
        _ => Err(malformed()),
    }
}

/// Splits after the first NUL.
pub fn split_string(bytes: &[u8]) -> io::Result<(&[u8], &[u8])> {
    let end = bytes.iter().position(|byte| *byte == 0).ok_or_else(malformed)?;
    Ok(bytes.split_at(end + 1))
}

/// Writes a message whose body is `parts`.
pub fn put(out: &mut BytesMut, tag: u8, parts: &[&[u8]]) -> io::Result<()> {
    let length = 4 + parts.iter().map(|part| part.len()).sum::<usize>();
    out.put_u8(tag);
    out.put_i32(length.try_into().map_err(|_| malformed())?);
    for part in parts {
        out.put_slice(part);
    }
    Ok(())
}

pub fn malformed() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "malformed PostgreSQL protocol message")
}
