//! Turns a call of a declared function with parts into a command.

use super::calls::{BoundCall, bulk_request};
use crate::command::Call;
use crate::request::{Binder, Request, Sql, Step, Varying};
use crate::session::AnyExecutor;
use crate::value::Enum;
use crate::{BoxError, Driver, Encode, Error, ErrorKind, Executor, Result, Value, Variant};

/// One run of the variant that `states` choose. `values` has one for every parameter.
pub fn call_variant<'a, D: Driver>(
    db: &'a (impl Executor<D> + ?Sized),
    statement: &'static Varying,
    states: &[usize],
    values: &[&dyn Encode],
) -> BoundCall<'a> {
    bind(db.erased(), statement, states, values)
}

fn bind<'a>(
    executor: AnyExecutor<'a>,
    statement: &'static Varying,
    states: &[usize],
    given: &[&dyn Encode],
) -> BoundCall<'a> {
    let request = statement.variant(states, executor.syntax()).and_then(|variant| {
        let values = variant.encode(given)?;
        Ok(Request::One(Step::new(Sql::Variant(variant), values)))
    });
    BoundCall(Call::new(executor, request))
}

/// One run for each row, all of the same variant.
pub fn bulk_variant<'a, D: Driver, R: Sync + 'a>(
    db: &'a (impl Executor<D> + ?Sized),
    statement: &'static Varying,
    states: &[usize],
    rows: impl AsRef<[R]> + Send + Sync + 'a,
    shared: &[&dyn Encode],
    fields_of: fn(&R, Binder<'_>) -> Result<()>,
) -> BoundCall<'a> {
    let request = statement.variant(states, D::DIALECT.syntax()).and_then(|variant| {
        bulk_request(&statement.declared, Some(variant), rows, shared, fields_of)
    });
    BoundCall(Call::new(db.erased(), request))
}

/// The state of an `Option`: 0 for `None`, and else one more than that of its value.
#[inline]
pub fn state_of<T>(option: &Option<T>, inside: impl FnOnce(&T) -> usize) -> usize {
    option.as_ref().map_or(0, |value| inside(value).saturating_add(1))
}

/// The state of a `bool`.
#[inline]
pub fn state_of_bool(value: &bool) -> usize {
    usize::from(*value)
}

/// Behind the `FromStr` of an enum that is generated for a match.
pub fn parse_case<T: Enum>(text: &str) -> Result<T> {
    Variant::by_label(text).map_err(|error| Error::new(ErrorKind::Decode, error.to_string()))
}

/// Behind its `Display`.
pub fn case_text<T: Enum>(case: &T) -> &'static str {
    T::VARIANTS[case.index()].as_text()
}

/// Takes the place of a parameter that only chooses an arm.
pub struct Unsent;

impl Encode for Unsent {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Null)
    }
}

/// Fails the compilation unless a constant has the text that the build step read.
pub const fn check_fragment(constant: &str, read: &str) {
    let constant = constant.as_bytes();
    let read = read.as_bytes();
    let mut same = 0;
    while same < constant.len() && same < read.len() && constant[same] == read[same] {
        same += 1;
    }
    assert!(
        same == constant.len() && same == read.len(),
        "this fragment is not the text that was checked; give it one definition, with no `cfg`"
    );
}
