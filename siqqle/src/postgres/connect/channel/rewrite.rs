//! Turns messages about named statements into messages about the unnamed one.
//!
//! A transaction pooler may run each transaction on another server connection, where a name
//! prepared earlier means nothing or something else. The driver names every statement, those of
//! its own type look-ups too, so the names are taken out of the protocol below it.
//!
//! | The driver sends | The server gets |
//! | --- | --- |
//! | Parse `s1`, Describe `s1` | Close, Parse, Describe |
//! | Bind `s1` | Parse with the types described before, Bind |
//! | Close `s1` | Close |
//!
//! The Close before a Parse is a marker. It cannot fail, so its CloseComplete tells which answer
//! belongs to which statement. Counting Syncs would not: the server skips some during COPY.

use std::collections::{HashMap, VecDeque};
use std::io;

use bytes::{BufMut, BytesMut};
use postgres_types::{Oid, Type};

/// The size of a message's tag and length.
pub const HEADER: usize = 5;
/// The body of a Close or a Describe of the unnamed statement.
const UNNAMED_STATEMENT: &[u8] = b"S\0";

#[derive(Default)]
pub struct Rewriter {
    /// The statements that the driver has open, by name.
    statements: HashMap<Vec<u8>, Described>,
    /// For each Close that is not yet answered, the statement that it is the marker of.
    closes: VecDeque<Option<Prepare>>,
    answering: Answering,
}

struct Described {
    /// The body of a Parse of the unnamed statement.
    parse: Vec<u8>,
    /// The driver knows these for as long as the statement is open, and may forget them after.
    types: Vec<Oid>,
}

/// Both parts end in their NUL.
struct Prepare {
    name: Vec<u8>,
    sql: Vec<u8>,
}

#[derive(Default)]
enum Answering {
    Prepare(Prepare),
    Execution,
    #[default]
    Other,
}

impl Rewriter {
    pub fn request(&mut self, message: &[u8], out: &mut BytesMut) -> io::Result<()> {
        match (message[0], &message[HEADER..]) {
            (b'P', body @ [1..=255, ..]) => {
                let (name, rest) = split_string(body)?;
                let (sql, _) = split_string(rest)?;
                self.closes.push_back(Some(Prepare { name: name.to_vec(), sql: sql.to_vec() }));
                put(out, b'C', &[UNNAMED_STATEMENT])?;
                put(out, b'P', &[b"\0", rest])
            }
            (b'D', [b'S', ..]) => put(out, b'D', &[UNNAMED_STATEMENT]),
            (b'B', body) => {
                let (portal, rest) = split_string(body)?;
                let (name, values) = split_string(rest)?;
                if name != b"\0" {
                    put(out, b'P', &[&self.statements.get(name).ok_or_else(malformed)?.parse])?;
                }
                put(out, b'B', &[portal, b"\0", values])
            }
            (b'C', [b'S', name @ ..]) => {
                self.statements.remove(name);
                self.closes.push_back(None);
                put(out, b'C', &[UNNAMED_STATEMENT])
            }
            (tag, _) => {
                if tag == b'C' {
                    self.closes.push_back(None);
                }
                out.extend_from_slice(message);
                Ok(())
            }
        }
    }

    pub fn response(&mut self, message: &mut [u8], out: &mut BytesMut) -> io::Result<()> {
        let (tag, body) = (message[0], &mut message[HEADER..]);
        match (tag, &self.answering) {
            // CloseComplete
            (b'3', _) => {
                if let Some(prepare) = self.closes.pop_front().flatten() {
                    self.answering = Answering::Prepare(prepare);
                    return Ok(());
                }
            }
            // ParseComplete, which the driver waits for only when it prepares
            (b'1', Answering::Execution | Answering::Other) => return Ok(()),
            // BindComplete
            (b'2', _) => self.answering = Answering::Execution,
            // ParameterDescription, which is laid out like the end of a Parse
            (b't', Answering::Prepare(Prepare { name, sql })) => {
                let (types, _) = body.get(2..).ok_or_else(malformed)?.as_chunks();
                let types = types.iter().map(|oid| Oid::from_be_bytes(*oid)).collect();
                let parse = [b"\0", &sql[..], body].concat();
                self.statements.insert(name.clone(), Described { parse, types });
            }
            // RowDescription
            (b'T', Answering::Prepare(Prepare { name, .. })) => {
                let statement = self.statements.get_mut(name).ok_or_else(malformed)?;
                map_column_types(body, &mut |oid| {
                    statement.types.push(oid);
                    oid
                })?;
            }
            // The driver would look a new type up behind the rows, which nobody is reading yet.
            (b'T', Answering::Execution) => map_column_types(body, &mut |oid| {
                let known = Type::from_oid(oid).is_some()
                    || self.statements.values().any(|open| open.types.contains(&oid));
                if known { oid } else { Type::UNKNOWN.oid() }
            })?,
            // ReadyForQuery
            (b'Z', _) => self.answering = Answering::Other,
            _ => {}
        }
        out.extend_from_slice(message);
        Ok(())
    }
}

fn map_column_types(description: &mut [u8], map: &mut dyn FnMut(Oid) -> Oid) -> io::Result<()> {
    // After its name, a column has: table (4), number (2), type (4), size, modifier and format (8).
    let mut at = 2;
    while at < description.len() {
        at += split_string(&description[at..])?.0.len() + 6;
        let oid = description.get_mut(at..).and_then(|rest| rest.first_chunk_mut());
        let oid = oid.ok_or_else(malformed)?;
        *oid = map(Oid::from_be_bytes(*oid)).to_be_bytes();
        at += 12;
    }
    Ok(())
}

/// Splits after the first NUL.
pub fn split_string(bytes: &[u8]) -> io::Result<(&[u8], &[u8])> {
    let end = bytes.iter().position(|byte| *byte == 0).ok_or_else(malformed)?;
    Ok(bytes.split_at(end + 1))
}

fn put(out: &mut BytesMut, tag: u8, parts: &[&[u8]]) -> io::Result<()> {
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
