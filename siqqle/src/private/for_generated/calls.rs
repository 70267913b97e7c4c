//! Turns a call of a declared function into a command.

use std::sync::Arc;

use crate::command::Call;
use crate::command::gather::{Affected, All, EachSet, LastId, Optional, Single};
use crate::request::{Binder, Bulk, Declared, Request, Sql, Step, Variant};
use crate::session::AnyExecutor;
use crate::value::path;
use crate::{BoxError, Command, Driver, Encode, Executor, FromRow, Result, Value};

/// A statement with its values, before its declared result is chosen.
pub struct BoundCall<'a>(pub(super) Call<'a>);

/// One run of a statement.
pub fn call<'a, D: Driver>(
    db: &'a (impl Executor<D> + ?Sized),
    statement: &'static Declared,
    values: &[&dyn Encode],
) -> BoundCall<'a> {
    bind(db.erased(), statement, values)
}

fn bind<'a>(
    executor: AnyExecutor<'a>,
    statement: &'static Declared,
    given: &[&dyn Encode],
) -> BoundCall<'a> {
    let step = |values| Step::new(Sql::Declared(statement), values);
    let request = statement.encode(0, given).map(|values| Request::One(step(values)));
    BoundCall(Call::new(executor, request))
}

/// One run for each row. `shared` holds the last parameters, which are the same for all.
pub fn bulk<'a, D: Driver, R: Sync + 'a>(
    db: &'a (impl Executor<D> + ?Sized),
    statement: &'static Declared,
    rows: impl AsRef<[R]> + Send + Sync + 'a,
    shared: &[&dyn Encode],
    fields_of: fn(&R, Binder<'_>) -> Result<()>,
) -> BoundCall<'a> {
    BoundCall(Call::new(db.erased(), bulk_request(statement, None, rows, shared, fields_of)))
}

pub(super) fn bulk_request<'a, R: Sync + 'a>(
    statement: &'static Declared,
    variant: Option<Arc<Variant>>,
    rows: impl AsRef<[R]> + Send + Sync + 'a,
    shared: &[&dyn Encode],
    fields_of: fn(&R, Binder<'_>) -> Result<()>,
) -> Result<Request<'a>> {
    let count = rows.as_ref().len();
    let fields_of = Box::new(move |index, bind: Binder<'_>| fields_of(&rows.as_ref()[index], bind));
    let shared = statement.encode(statement.params.len() - shared.len(), shared)?;
    Ok(Request::Bulk(Bulk { statement, variant, count, fields_of, shared }))
}

impl<'a> BoundCall<'a> {
    /// All rows.
    pub fn all<R: FromRow>(self) -> Command<'a, Vec<R>> {
        Command::statement(self.0, All(Vec::new()))
    }

    /// No row or one.
    pub fn optional<R: FromRow>(self) -> Command<'a, Option<R>> {
        Command::statement(self.0, Optional::new())
    }

    /// Exactly one row.
    pub fn single<R: FromRow>(self) -> Command<'a, R> {
        Command::statement(self.0, Single(None))
    }

    /// The number of rows affected.
    pub fn affected(self) -> Command<'a, u64> {
        Command::statement(self.0, Affected)
    }

    /// The id of the row that was inserted.
    pub fn last_id(self) -> Command<'a, i64> {
        Command::statement(self.0, LastId(None))
    }

    /// Nothing.
    pub fn nothing(self) -> Command<'a, ()> {
        self.affected().adapt(0, |_| Ok(()))
    }

    /// Exactly one row for each run.
    pub fn single_each<R: FromRow>(self) -> Command<'a, Vec<R>> {
        Command::statement(self.0, EachSet { current: Single(None), done: Vec::new() })
    }

    /// All rows of each run.
    pub fn all_each<R: FromRow>(self) -> Command<'a, Vec<Vec<R>>> {
        Command::statement(self.0, EachSet { current: All(Vec::new()), done: Vec::new() })
    }
}

/// The same command, with the values taken out of its rows of one column.
pub fn bare<'a, T: Send + 'a, U: Send + 'a>(
    command: Command<'a, T>,
    values_of: fn(T) -> U,
) -> Command<'a, U> {
    command.adapt(u64::MAX, move |rows| Ok(values_of(rows)))
}

/// The value of a struct that is bound to a composite type.
pub fn record(fields: &[(&str, &dyn Encode)]) -> Result<Value, BoxError> {
    let encode = |(name, value): &(&str, &dyn Encode)| {
        Ok(((*name).to_owned(), value.encode().map_err(|error| path::in_field(name, error))?))
    };
    fields.iter().map(encode).collect::<Result<_, _>>().map(Value::Record)
}

/// A list of any kind of string.
pub struct Texts<'a, T>(pub &'a [T]);

impl<T: AsRef<str>> Encode for Texts<'_, T> {
    fn encode(&self) -> Result<Value, BoxError> {
        Ok(Value::Array(self.0.iter().map(|text| Value::Text(text.as_ref().to_owned())).collect()))
    }
}
