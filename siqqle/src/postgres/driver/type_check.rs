//! Has the server confirm that a statement has the types that the build saw, in the request that
//! runs it.
//!
//! Values can be written ahead of the description only if nothing runs when they were written for
//! other types. So the request starts with a statement that is only parsed, and that parses only
//! if each parameter and column has its type. After an error the server skips the rest of a
//! request, and after success the locks that parsing took keep the types as they are.

use std::collections::BTreeSet;

use bytes::BytesMut;
use postgres_protocol::message::backend::{CLOSE_COMPLETE_TAG, COMMAND_COMPLETE_TAG};
use postgres_protocol::message::frontend;
use siqqle_core::facts::{Field, Kind, Shape, quote_name};
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_postgres::connect::{Channel, STATEMENT};

use super::direct::{self, unsendable};
use super::own::OwnConnection;
use crate::wire::WireType;
use crate::{Error, ErrorKind, Result};

pub(super) struct TypeCheck {
    sql: String,
    pub params: Vec<WireType>,
}

impl TypeCheck {
    /// There is none for a type that is not built in, or for a statement that cannot stand in a WITH.
    pub fn new<'a>(
        sql: &str,
        params: impl Iterator<Item = &'a Shape>,
        columns: &[Field],
    ) -> Option<Self> {
        let names: BTreeSet<_> = columns.iter().map(|column| &column.name).collect();
        let sql = as_with_query(sql).filter(|_| names.len() == columns.len())?;
        let params = params.map(|shape| built_in(shape).filter(|_| shape.domains.is_empty()));
        let params: Vec<_> = params.map(|ty| ty.cloned()).collect::<Option<_>>()?;
        let mut tests = Vec::new();
        for (number, ty) in (1..).zip(&params) {
            tests.push(has_type(&format!("${number}"), "", ty)?);
        }
        for column in columns {
            // Beside a NULL a value loses its domain, as it does in a description.
            tests.push(has_type(&quote_name(&column.name), ", null", built_in(&column.shape)?)?);
        }
        // A write with no RETURNING cannot be read from.
        let source = if columns.is_empty() { "" } else { "from siqqle_type_check" };
        let tests = tests.join(" or ");
        let tests = if tests.is_empty() { "true" } else { &tests };
        let sql = format!("with siqqle_type_check as ({sql}) select {tests} {source}");
        Some(Self { sql, params })
    }

    pub fn write(&self, in_transaction: bool, out: &mut BytesMut) -> Result<()> {
        let parse = |out: &mut _| frontend::parse("", &self.sql, [], out).map_err(unsendable);
        write_check(in_transaction, out, parse)
    }
}

/// Writes messages that fail if the rest of the request must not run, and marks their end. A
/// savepoint keeps their failure from aborting a transaction.
pub(super) fn write_check(
    in_transaction: bool,
    out: &mut BytesMut,
    write: impl FnOnce(&mut BytesMut) -> Result<()>,
) -> Result<()> {
    if in_transaction {
        direct::write_unnamed("SAVEPOINT siqqle_type_check", &[], out)?;
    }
    write(out)?;
    if in_transaction {
        return direct::write_unnamed("RELEASE siqqle_type_check", &[], out);
    }
    frontend::close(STATEMENT, "", out).map_err(unsendable)
}

impl OwnConnection {
    /// Reads the answer to [`write_check`], which came after `closes` Close messages. If it has
    /// failed, nothing ran, and the transaction is as it was.
    pub async fn passes_type_check(&mut self, closes: usize, in_transaction: bool) -> Result<bool> {
        let channel = self.poller.channel().expect("a request was just queued on it");
        match read_check(channel, closes, in_transaction).await {
            Ok(()) => Ok(true),
            Err(error) if is_refusal(&error) => {
                if in_transaction {
                    self.execute("ROLLBACK TO siqqle_type_check; RELEASE siqqle_type_check")
                        .await?;
                }
                Ok(false)
            }
            // The server ended the session before it came to the statement. A proxy's own error
            // proves nothing, since the check's answer may have been lost behind it.
            Err(error) if matches!(error.code(), Some("57P01" | "57P05")) => {
                Err(error.worth_second_try())
            }
            Err(error) => Err(error),
        }
    }
}

async fn read_check(channel: &Channel, closes: usize, in_transaction: bool) -> Result<()> {
    let mut closed = 0;
    direct::read_until(channel, |tag, body| {
        closed += usize::from(tag == CLOSE_COMPLETE_TAG);
        let is_released = tag == COMMAND_COMPLETE_TAG && body == b"RELEASE\0";
        (if in_transaction { is_released } else { closed > closes }).then_some(())
    })
    .await
}

/// A cancel, a deadlock or a lost connection says nothing of the types.
fn is_refusal(error: &Error) -> bool {
    error.kind() == ErrorKind::Database
}

fn built_in(shape: &Shape) -> Option<&'static WireType> {
    match &shape.kind {
        Kind::Scalar(name) | Kind::Range(name, _) | Kind::Multirange(name, _) => {
            WireType::by_name(&name.name).filter(|_| name.is_builtin())
        }
        Kind::Json { binary, .. } => WireType::by_name(if *binary { "jsonb" } else { "json" }),
        Kind::Record(None, _) => WireType::by_name("record"),
        Kind::Array(element) if element.domains.is_empty() => array_of(built_in(element)?),
        Kind::Array(_) | Kind::Enum(..) | Kind::Record(Some(_), _) => None,
    }
}

/// An array of arrays has the type of its elements.
fn array_of(ty: &WireType) -> Option<&'static WireType> {
    WireType::by_name(&format!("_{}", ty.driver.name().trim_start_matches('_')))
}

/// A condition that parses only if `value` has the type. Arrays can be compared only if their
/// elements have the very same type, and `coalesce` tells an array from its element.
fn has_type(value: &str, beside: &str, ty: &WireType) -> Option<String> {
    let null_of = |ty: &WireType| format!("null::pg_catalog.{}", quote_name(ty.driver.name()));
    Some(format!(
        "array[{value}{beside}] operator(pg_catalog.=) {} or coalesce({value}, {}) is null",
        null_of(array_of(ty)?),
        null_of(ty)
    ))
}

/// The statement without what follows its last word, unless it is known not to fit into a WITH.
fn as_with_query(sql: &str) -> Option<&str> {
    let tokens: Vec<_> = significant(sql, Syntax::Postgres).filter(|it| !it.is(";")).collect();
    let is_write = |token: &Token| ["insert", "update", "delete"].iter().any(|word| token.is(word));
    let is_misfit = |pair: &[Token]| {
        let has_inner_write = pair[0].is("(") && is_write(&pair[1]);
        // That of SELECT INTO, or of a MERGE, which older servers do not take there.
        has_inner_write || (pair[1].is("into") && !pair[0].is("insert"))
    };
    (!tokens.windows(2).any(is_misfit)).then_some(&sql[..tokens.last()?.end()])
}
