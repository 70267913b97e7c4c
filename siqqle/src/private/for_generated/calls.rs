//! Turns a call of a declared function into a command.

use crate::command::gather::{Affected, All, EachSet, Optional, Single};
use crate::command::{Bulk, Call, Declared, Request, Sql, Step};
use crate::session::Target;
use crate::value::path;
use crate::{BoxError, Command, Encode, Error, Executor, FromRow, Result, Value};

/// A statement with its values, before its declared result is chosen.
pub struct Bound<'a>(Call<'a>);

/// Takes the values of one row of a bulk call.
pub type Binder<'a> = &'a mut dyn FnMut(&[&dyn Encode]) -> Result<()>;

/// One run of a statement.
pub fn call<'a>(
    db: &'a impl Executor,
    statement: &'static Declared,
    values: &[&dyn Encode],
) -> Bound<'a> {
    bind(db.target(), statement, values)
}

fn bind<'a>(target: Target<'a>, statement: &'static Declared, given: &[&dyn Encode]) -> Bound<'a> {
    let mut values = Vec::with_capacity(given.len());
    let request = encode_all(statement, 0, given, &mut values)
        .map(|()| Request::One(Step { sql: Sql::Declared(statement), values, names: Vec::new() }));
    Bound(Call::new(target, request))
}

/// One run for each row. `shared` holds the last parameters, which are the same for all.
pub fn bulk<'a, R: Sync + 'a>(
    db: &'a impl Executor,
    statement: &'static Declared,
    rows: impl AsRef<[R]> + Send + Sync + 'a,
    shared: &[&dyn Encode],
    values_of: fn(&R, Binder<'_>) -> Result<()>,
) -> Bound<'a> {
    let mut last = Vec::new();
    let request = encode_all(statement, statement.params.len() - shared.len(), shared, &mut last)
        .map(|()| {
            Request::Bulk(Bulk {
                statement,
                count: rows.as_ref().len(),
                values_of: Box::new(move |index, values| {
                    values_of(&rows.as_ref()[index], &mut |given| {
                        encode_all(statement, 0, given, values)
                    })?;
                    values.extend_from_slice(&last);
                    Ok(())
                }),
            })
        });
    Bound(Call::new(db.target(), request))
}

fn encode_all(
    statement: &'static Declared,
    first: usize,
    given: &[&dyn Encode],
    values: &mut Vec<Value>,
) -> Result<()> {
    for (index, value) in given.iter().enumerate() {
        let unfit = |error| {
            Error::unfit_parameter(statement.param_name(first + index), error)
                .in_query(Some(statement.name))
        };
        values.push(value.encode().map_err(unfit)?);
    }
    Ok(())
}

impl<'a> Bound<'a> {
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
