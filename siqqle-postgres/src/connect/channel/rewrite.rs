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
//! | Close `s1` | nothing if it is idle, and otherwise Close |
//!
//! The Close before a Parse is a marker. It cannot fail, so its CloseComplete tells which answer
//! belongs to which statement. Counting Syncs would not: the server skips some during COPY.

use std::collections::{HashMap, VecDeque};
use std::io;

use bytes::BytesMut;
use postgres_protocol::message::backend::{
    BIND_COMPLETE_TAG, CLOSE_COMPLETE_TAG, PARAMETER_DESCRIPTION_TAG, PARSE_COMPLETE_TAG,
    READY_FOR_QUERY_TAG, ROW_DESCRIPTION_TAG,
};
use postgres_types::{Oid, Type};

use super::message::{
    BIND, CLOSE, DESCRIBE, EXECUTE, HEADER, PARSE, STATEMENT, SYNC, malformed, put, split_string,
    whole_message,
};

/// The body of a Close or a Describe of the unnamed statement.
const UNNAMED_STATEMENT: &[u8] = b"S\0";

#[derive(Default)]
pub struct Rewriter {
    /// The statements that the driver has open, by name.
    statements: HashMap<Vec<u8>, Described>,
    /// For each Close that is not yet answered, the statement that it is the marker of.
    closes: VecDeque<Option<Prepare>>,
    answering: Answering,
    /// A statement that the server must parse without error before the next Execute.
    pub precondition: Option<String>,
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
            (PARSE, body @ [1..=255, ..]) => {
                let (name, rest) = split_string(body)?;
                let (sql, _) = split_string(rest)?;
                self.closes.push_back(Some(Prepare { name: name.to_vec(), sql: sql.to_vec() }));
                put(out, CLOSE, &[UNNAMED_STATEMENT])?;
                put(out, PARSE, &[b"\0", rest])
            }
            (DESCRIBE, [STATEMENT, ..]) => put(out, DESCRIBE, &[UNNAMED_STATEMENT]),
            (BIND, body) => {
                let (portal, rest) = split_string(body)?;
                let (name, values) = split_string(rest)?;
                if name != b"\0" {
                    put(out, PARSE, &[&self.statements.get(name).ok_or_else(malformed)?.parse])?;
                }
                put(out, BIND, &[portal, b"\0", values])
            }
            (CLOSE, [STATEMENT, name @ ..]) => {
                self.statements.remove(name);
                self.closes.push_back(None);
                put(out, CLOSE, &[UNNAMED_STATEMENT])
            }
            (tag, _) => {
                if tag == CLOSE {
                    self.closes.push_back(None);
                } else if let Some(sql) = self.precondition.take_if(|_| tag == EXECUTE) {
                    put(out, PARSE, &[b"\0", sql.as_bytes(), b"\0\0\0"])?;
                }
                out.extend_from_slice(message);
                Ok(())
            }
        }
    }

    /// If `requests` starts with a statement's Close and its Sync, forgets the statement and gives
    /// their size. The server has nothing to close, and each would cost a round trip.
    pub fn take_close(&mut self, requests: &[u8]) -> io::Result<Option<usize>> {
        let Some(size) = whole_message(requests, true)? else { return Ok(None) };
        let (close, rest) = requests.split_at(size);
        Ok(match (close[0], &close[HEADER..], rest) {
            (CLOSE, [STATEMENT, name @ ..], [SYNC, 0, 0, 0, 4, ..]) => {
                self.statements.remove(name);
                Some(size + HEADER)
            }
            _ => None,
        })
    }

    pub fn response(&mut self, message: &mut [u8], out: &mut BytesMut) -> io::Result<()> {
        let tag = message[0];
        let body = &mut message[HEADER..];
        match (tag, &self.answering) {
            (CLOSE_COMPLETE_TAG, _) => {
                if let Some(prepare) = self.closes.pop_front().flatten() {
                    self.answering = Answering::Prepare(prepare);
                    return Ok(());
                }
            }
            // The driver waits for this only when it prepares.
            (PARSE_COMPLETE_TAG, Answering::Execution | Answering::Other) => return Ok(()),
            (BIND_COMPLETE_TAG, _) => self.answering = Answering::Execution,
            // It is laid out like the end of a Parse.
            (PARAMETER_DESCRIPTION_TAG, Answering::Prepare(Prepare { name, sql })) => {
                let (types, _) = body.get(2..).ok_or_else(malformed)?.as_chunks();
                let types = types.iter().map(|oid| Oid::from_be_bytes(*oid)).collect();
                let parse = [b"\0", &sql[..], body].concat();
                self.statements.insert(name.clone(), Described { parse, types });
            }
            (ROW_DESCRIPTION_TAG, Answering::Prepare(Prepare { name, .. })) => {
                let statement = self.statements.get_mut(name).ok_or_else(malformed)?;
                map_column_types(body, &mut |oid| {
                    statement.types.push(oid);
                    oid
                })?;
            }
            // The driver would look a new type up behind the rows, which nobody is reading yet.
            (ROW_DESCRIPTION_TAG, Answering::Execution) => map_column_types(body, &mut |oid| {
                let known = Type::from_oid(oid).is_some()
                    || self.statements.values().any(|open| open.types.contains(&oid));
                if known { oid } else { Type::UNKNOWN.oid() }
            })?,
            (READY_FOR_QUERY_TAG, _) => self.answering = Answering::Other,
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
