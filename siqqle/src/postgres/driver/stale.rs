//! What is known of statements and types may be from before a migration.

use std::error::Error as _;

use tokio_postgres::Client;
use tokio_postgres::error::DbError;

use super::cache::Cache;
use crate::command::Sink;
use crate::{Error, ErrorKind, Result};

/// Drops it all after a failure that hints at that, and marks one that a second try could cure.
pub(super) fn forget_if_stale(
    result: Result<u64>,
    sink: &Sink<'_>,
    client: &Client,
    cache: &mut Cache,
) -> Result<u64> {
    let is_stale = result.as_ref().is_err_and(may_be_stale);
    if is_stale || sink.failure().is_some_and(|error| error.kind() == ErrorKind::Decode) {
        cache.clear();
        // The driver could not look them up again, since its own statements are gone too.
        if !result.as_ref().is_err_and(is_statement_gone) {
            client.clear_type_cache();
        }
    }
    result.map_err(|error| if is_stale { error.worth_second_try() } else { error })
}

/// As after `discard all`.
pub(super) fn is_statement_gone(error: &Error) -> bool {
    error.code() == Some("26000")
}

/// Whether preparing again could cure it. None of these comes from a statement that got to run.
fn may_be_stale(error: &Error) -> bool {
    let server = error
        .source()
        .and_then(|driver| driver.source())
        .and_then(|cause| cause.downcast_ref::<DbError>());
    let Some(server) = server else {
        return error.kind() == ErrorKind::Encode;
    };
    let is_in_function = server.where_().is_some_and(|context| !context.contains("parameter $"));
    let code = server.code().code();
    !is_in_function
        && match code {
            "0A000" => server.routine() == Some("RevalidateCachedQuery"),
            "XX000" => server.message().starts_with("cache lookup failed"),
            // The statement is gone, or its parameters' types no longer fit.
            "26000" | "42804" | "42883" | "42846" | "42704" | "22P03" => true,
            _ => false,
        }
}
