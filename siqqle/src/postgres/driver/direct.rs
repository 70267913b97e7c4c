//! Runs one prepared statement past the driver, and decodes its rows in the socket's buffer.

use std::fmt::Display;
use std::future::poll_fn;
use std::io;
use std::ops::ControlFlow::{self, Break, Continue};
use std::task::{Poll, ready};

use bytes::BytesMut;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::{
    BIND_COMPLETE_TAG, CLOSE_COMPLETE_TAG, COMMAND_COMPLETE_TAG, COPY_IN_RESPONSE_TAG,
    COPY_OUT_RESPONSE_TAG, DATA_ROW_TAG, EMPTY_QUERY_RESPONSE_TAG, ERROR_RESPONSE_TAG, NO_DATA_TAG,
    PARAMETER_DESCRIPTION_TAG, PARSE_COMPLETE_TAG, READY_FOR_QUERY_TAG, ROW_DESCRIPTION_TAG,
};
use postgres_protocol::message::frontend::{self, BindError};
use postgres_types::{Format, ToSql, Type};
use siqqle_postgres::connect::{Channel, STATEMENT};

use super::bind;
use super::layout::ResultLayout;
use super::own_statement::OwnStatements;
use super::prepare::Prepared;
use crate::request::{Sink, Step};
use crate::wire::{CellList, Cells, WireType};
use crate::{Error, ErrorKind, Result, wire};

const BINARY: [i16; 1] = [Format::Binary as i16];

const WANTS_COPY: &str = "a statement cannot COPY from STDIN or to STDOUT, and its connection is \
                          closed; use `copy_in` or `copy_out`";

/// How an answer ends.
enum End {
    Done,
    /// With the body of the server's error.
    Refused(Vec<u8>),
    /// The connection cannot go on, for this reason.
    OutOfStep(&'static str),
}

/// `name` is that of `prepared` on the server, and `channel` is idle.
pub(super) fn request(
    channel: &Channel,
    statements: &mut OwnStatements,
    name: &str,
    prepared: &Prepared,
    step: &Step,
) -> Result<()> {
    channel.request(|out| {
        write_request(name, prepared, step, out)?;
        statements.close_dropped_before(out).map_err(unsendable)
    })
}

/// Reads the rest of an answer, from its BindComplete at the latest.
pub(super) async fn receive(
    channel: &Channel,
    layout: &ResultLayout,
    sink: &mut Sink<'_>,
) -> Result<u64> {
    let mut answer = Answer { layout, sink, affected: 0 };
    let end = poll_fn(|task| {
        // A full sink needs no waker: a stream that has rows to give polls again by itself.
        while !answer.sink.is_full() {
            let read = ready!(channel.poll_answer(task, |tag, body| answer.read(tag, body)));
            if let Some(end) = read.transpose() {
                return Poll::Ready(end);
            }
        }
        Poll::Pending
    });
    let refusal = match end.await {
        Ok(End::Done) => return Ok(answer.affected),
        Ok(End::OutOfStep(reason)) => return Err(Error::new(ErrorKind::Connection, reason)),
        Ok(End::Refused(body)) => Ok(body),
        Err(lost) => Err(lost),
    };
    Err(Error::from_postgres(Box::pin(Channel::driver_error(refusal)).await))
}

/// Reads an answer until `find` has what it looks for, which must come before the answer's end.
pub(super) async fn read_until<T>(
    channel: &Channel,
    mut find: impl FnMut(u8, &[u8]) -> Option<T>,
) -> Result<T> {
    let mut read = |tag, body: &[u8]| match (tag, find(tag, body)) {
        (_, Some(found)) => Break(Ok(found)),
        (ERROR_RESPONSE_TAG, _) => Break(Err(Ok(body.to_vec()))),
        (READY_FOR_QUERY_TAG, _) => Break(Err(Err(io::Error::other("the answer ended too soon")))),
        _ => Continue(()),
    };
    let refusal = match poll_fn(|task| channel.poll_answer(task, &mut read)).await {
        Ok(Ok(found)) => return Ok(found),
        Ok(Err(refusal)) => refusal,
        Err(lost) => Err(lost),
    };
    Err(Error::from_postgres(Box::pin(Channel::driver_error(refusal)).await))
}

/// Has the server describe and run a statement of our own, which it does not keep.
pub(super) fn write_unnamed(
    sql: &str,
    params: &[(&(dyn ToSql + Sync), Type)],
    out: &mut BytesMut,
) -> Result<()> {
    frontend::parse("", sql, params.iter().map(|(_, ty)| ty.oid()), out).map_err(unsendable)?;
    frontend::describe(STATEMENT, "", out).map_err(unsendable)?;
    let write = |(value, ty): &(&(dyn ToSql + Sync), Type), out: &mut BytesMut| {
        value.to_sql_checked(ty, out).map(is_null)
    };
    frontend::bind("", "", BINARY, params, write, BINARY, out).map_err(|error| match error {
        BindError::Conversion(cause) => unsendable(cause),
        BindError::Serialization(cause) => unsendable(cause),
    })?;
    write_execute(out)
}

pub(super) fn unsendable(cause: impl Display) -> Error {
    Error::new(ErrorKind::Encode, format!("the parameters cannot be sent: {cause}"))
}

fn is_null(written: postgres_types::IsNull) -> IsNull {
    match written {
        postgres_types::IsNull::Yes => IsNull::Yes,
        postgres_types::IsNull::No => IsNull::No,
    }
}

pub(super) fn write_request(
    name: &str,
    prepared: &Prepared,
    step: &Step,
    out: &mut BytesMut,
) -> Result<()> {
    let bound = if prepared.must_be_parsed_again(step) {
        let types = prepared.types_for(step);
        frontend::parse("", step.sql.as_str(), types.iter().map(Type::oid), out)
            .map_err(unsendable)?;
        // This fails if the columns are no longer those that it was prepared with.
        frontend::describe(STATEMENT, name, out).map_err(unsendable)?;
        ""
    } else {
        name
    };
    write_bind(bound, &prepared.params, step, out)?;
    // After Bind, which has waited for any migration that holds a lock on the tables.
    if let Some(precondition) = &prepared.precondition {
        frontend::parse("", precondition, [], out).map_err(unsendable)?;
    }
    write_execute(out)
}

pub(super) fn write_bind(
    name: &str,
    types: &[WireType],
    step: &Step,
    out: &mut BytesMut,
) -> Result<()> {
    let values = bind::all(types, step)?;
    let formats = values.clone().map(|value| value.format() as i16);
    let mut index = 0;
    let write = |value: bind::Bound<'_>, out: &mut BytesMut| {
        index = value.index;
        value.write(out).map(is_null)
    };
    let written = frontend::bind("", name, formats, values, write, BINARY, out);
    written.map_err(|error| match error {
        BindError::Conversion(cause) => Error::unfit_parameter(&step.name_of(index), cause),
        BindError::Serialization(cause) => unsendable(cause),
    })
}

pub(super) fn write_execute(out: &mut BytesMut) -> Result<()> {
    frontend::execute("", 0, out).map_err(unsendable)
}

struct Answer<'a, 's> {
    layout: &'a ResultLayout,
    sink: &'a mut Sink<'s>,
    affected: u64,
}

impl Answer<'_, '_> {
    /// Breaks at the answer's end, or without one when the sink is full.
    #[inline]
    fn read(&mut self, tag: u8, body: &[u8]) -> ControlFlow<Option<End>> {
        match tag {
            DATA_ROW_TAG => {
                let mut cells = CellList::new();
                if wire::split_row(&self.layout.types, body, &mut cells).is_err() {
                    return Break(Some(End::OutOfStep("the server sent a malformed row")));
                }
                self.sink.row(&Cells::Postgres(&cells, &self.layout.types));
                if self.sink.is_full() {
                    return Break(None);
                }
            }
            BIND_COMPLETE_TAG if self.layout.types.is_empty() => {}
            BIND_COMPLETE_TAG => self.sink.start(&self.layout.columns),
            COMMAND_COMPLETE_TAG => self.affected = last_number(body),
            EMPTY_QUERY_RESPONSE_TAG | CLOSE_COMPLETE_TAG | PARSE_COMPLETE_TAG => {}
            PARAMETER_DESCRIPTION_TAG | ROW_DESCRIPTION_TAG | NO_DATA_TAG => {}
            // Only now is it known that the commit went through.
            READY_FOR_QUERY_TAG => {
                self.sink.end();
                return Break(Some(End::Done));
            }
            ERROR_RESPONSE_TAG => return Break(Some(End::Refused(body.to_vec()))),
            COPY_IN_RESPONSE_TAG | COPY_OUT_RESPONSE_TAG => {
                return Break(Some(End::OutOfStep(WANTS_COPY)));
            }
            _ => return Break(Some(End::OutOfStep("the server sent an unexpected message"))),
        }
        Continue(())
    }
}

/// The count that ends a tag such as `INSERT 0 3`, or 0 if it has none.
pub(super) fn last_number(tag: &[u8]) -> u64 {
    tag.iter().fold(0, |number, byte| match byte {
        b'0'..=b'9' => number.saturating_mul(10).saturating_add((byte - b'0').into()),
        0 => number,
        _ => 0,
    })
}
