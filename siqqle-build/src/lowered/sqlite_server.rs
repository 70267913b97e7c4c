//! Asks SQLite.

use siqqle_core::facts::Facts;

use crate::backend::{Database, Failure, Refusal, Subject};

pub(super) fn describe(
    _: Database<'_>,
    _: &[Subject<'_>],
    _: &mut Vec<Result<Facts, Refusal>>,
) -> Result<(), Failure> {
    Err(Failure::Connection("SQLite cannot be asked yet".to_owned()))
}
