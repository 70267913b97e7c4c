//! What the built-in functions of each engine take and return, and when they are NULL.
//!
//! A function that is not listed can be NULL, and is of unknown type.

mod mysql;
mod sqlite;

use siqqle_infer::catalog::AggregateFunction;

use crate::SqlType;
use crate::entries::NullWhen;
use crate::schema::Engine;

/// Functions that behave alike.
#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    /// With spaces between them.
    names: &'static str,
    /// What parameters are given. The last stands for all further arguments.
    pub takes: &'static [SqlType],
    pub returns: Returns,
    pub null_when: NullWhen,
    pub requires: Requires,
    pub is_volatile: bool,
}

/// Aggregates or window functions that behave alike.
#[derive(Clone, Copy)]
pub(crate) struct BuiltinAggregate {
    names: &'static str,
    pub returns: Returns,
    pub meaning: Option<AggregateFunction>,
}

/// The type of a result.
#[derive(Clone, Copy)]
pub(crate) enum Returns {
    Always(SqlType),
    /// That of the first argument.
    First,
    /// That of the first argument, once it is used as a number.
    Number,
    /// Text, or bytes if an argument is.
    TextOrBytes,
    /// MySQL's sums: exact unless the argument is not.
    Sum,
}

/// What must hold for [`Builtin::null_when`] to apply. Otherwise the result can be NULL at any time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Requires {
    Nothing,
    /// There is at least one.
    Arguments,
    Numbers,
    /// No argument may be bytes.
    NoBytes,
    /// The first argument is a date or a time, and no text that may fail to be one.
    Temporal,
    /// The other arguments than the first are positive numbers or texts that are not empty.
    PlainConstants,
    /// The first argument is `now()` or its like, and any other a constant.
    CurrentTime,
    /// The first argument is a format that certainly gives some text.
    FormatWithOutput,
    /// The arguments from this index on are SQLite's `'now'` and valid modifiers.
    Now(usize),
}

const fn builtin(
    names: &'static str,
    takes: &'static [SqlType],
    returns: Returns,
    null_when: NullWhen,
) -> Builtin {
    Builtin { names, takes, returns, null_when, requires: Requires::Nothing, is_volatile: false }
}

impl Builtin {
    const fn given(self, requires: Requires) -> Self {
        Self { requires, ..self }
    }

    const fn volatile(self) -> Self {
        Self { is_volatile: true, ..self }
    }
}

const fn aggregate(
    names: &'static str,
    returns: Returns,
    meaning: AggregateFunction,
) -> BuiltinAggregate {
    BuiltinAggregate { names, returns, meaning: Some(meaning) }
}

const COMMON_AGGREGATES: &[BuiltinAggregate] = {
    use AggregateFunction::*;
    use Returns::{Always, First};
    &[
        aggregate("count", Always(SqlType::BIGINT), Count),
        aggregate("min max", First, OneOfInputs),
        aggregate("row_number rank dense_rank", Always(SqlType::BIGINT), Rank),
        aggregate("percent_rank cume_dist", Always(SqlType::Double), Rank),
        aggregate("ntile", Always(SqlType::BIGINT), GroupNumber),
        aggregate("lag lead", First, AtOffset),
        aggregate("first_value last_value", First, AtEndOfFrame),
        aggregate("nth_value", First, AtPosition),
        BuiltinAggregate {
            names: "median percentile percentile_cont percentile_disc st_collect",
            returns: Always(SqlType::Unknown),
            meaning: None,
        },
    ]
};

fn builtins(engine: Engine) -> &'static [Builtin] {
    if engine == Engine::Sqlite { sqlite::FUNCTIONS } else { mysql::FUNCTIONS }
}

/// `name` is in lower case.
pub(crate) fn find(engine: Engine, name: &str) -> Option<Builtin> {
    builtins(engine)
        .iter()
        .find(|it| it.names.split_ascii_whitespace().any(|own| own == name))
        .copied()
}

pub(crate) fn find_aggregate(engine: Engine, name: &str) -> Option<BuiltinAggregate> {
    let own = if engine == Engine::Sqlite { sqlite::AGGREGATES } else { mysql::AGGREGATES };
    let mut all = own.iter().chain(COMMON_AGGREGATES);
    all.find(|it| it.names.split_ascii_whitespace().any(|own| own == name)).copied()
}

/// The names of the functions that are listed, for the test that calls each of them.
#[doc(hidden)]
pub fn listed_functions(engine: Engine) -> impl Iterator<Item = &'static str> {
    builtins(engine).iter().flat_map(|it| it.names.split_ascii_whitespace())
}
