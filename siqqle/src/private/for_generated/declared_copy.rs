//! Turns a call of a declared COPY into a command.

use crate::postgres::{CopyOut, CopySource, copy_step_in, copy_step_out};
use crate::request::{Declared, Sql, Step};
use crate::{Command, Executor};

/// `copy ... to stdout`.
pub fn copy_out<'a>(
    db: impl Executor + Send + 'a,
    statement: &'static Declared,
) -> Command<'a, CopyOut<'a>> {
    copy_step_out(db, Ok(step(statement)))
}

/// `copy ... from stdin`.
pub fn copy_in<'a>(
    db: &'a impl Executor,
    statement: &'static Declared,
    source: impl CopySource + 'a,
) -> Command<'a, u64> {
    copy_step_in(db, Ok(step(statement)), source)
}

fn step(statement: &'static Declared) -> Step {
    Step::new(Sql::Declared(statement), Vec::new())
}
