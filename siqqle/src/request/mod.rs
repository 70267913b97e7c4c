//! What a command asks a connection to run, within which bounds, and where its rows go.

mod bounds;
mod copy;
mod sink;
mod varying;

use std::fmt::Display;
use std::sync::Arc;

pub(crate) use bounds::{Bounds, Deadline};
pub(crate) use copy::{COPY_BUFFER, CopyData, CopyInput, CopyOutput, Copying, Pieces, wrong_call};
pub(crate) use sink::{Rows, Sink, Split};
use siqqle_core::facts::READ_AS;
use siqqle_core::lexer::{
    ClientCopy, Lookalike, Syntax, Token, controls_transaction, significant, split_statements,
};
use siqqle_core::parts::SharedFacts;
pub(crate) use varying::Variant;
pub use varying::Varying;

use crate::{Encode, Error, ErrorKind, Result, Value};

/// A declared statement, as the build step recorded it.
#[derive(Debug)]
pub struct Declared {
    /// The function's name.
    pub name: &'static str,
    /// The text to prepare.
    pub sql: &'static str,
    /// The names of `$1`, `$2`, ... A final `?` marks an `Option`, and `[?]` a list of them.
    pub params: &'static [&'static str],
    /// What the server said of it, in the lock's words.
    pub facts: &'static str,
}

/// A statement made ready for one dialect.
pub struct Plan {
    /// Several steps are a batch.
    pub(crate) steps: Vec<Step>,
    pub(crate) bounds: Bounds,
}

/// One statement, with the driver's own placeholders, and their values in order.
#[derive(Clone)]
pub(crate) struct Step {
    pub sql: Sql,
    pub values: Vec<Value>,
    /// What to call each value in messages; may be empty.
    pub names: Vec<String>,
    /// If only MariaDB takes this, what MySQL runs in its place, or why it cannot.
    #[cfg_attr(not(feature = "mysql"), allow(dead_code))]
    pub for_mysql: Option<Box<Result<Step, String>>>,
    /// For SQL Server, the type that the caller gave each value, or an empty text; may be empty.
    #[cfg(feature = "mssql")]
    pub types: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Sql {
    Declared(&'static Declared),
    Variant(Arc<Variant>),
    Text(String),
}

pub(crate) enum Request<'a> {
    One(Step),
    /// All or nothing.
    Batch(Vec<Step>),
    /// One declared statement for each of many rows, all or nothing.
    Bulk(Bulk<'a>),
    /// All or nothing, like those of several statements.
    Copy(Copying<'a>),
}

pub(crate) struct Bulk<'a> {
    pub statement: &'static Declared,
    /// What runs for every row, if the statement varies.
    pub variant: Option<Arc<Variant>>,
    pub count: usize,
    pub fields_of: FieldsOf<'a>,
    /// The values of the last parameters, which are the same for all rows.
    pub shared: Vec<Value>,
}

/// Shows the fields of the row at an index.
type FieldsOf<'a> = Box<dyn Fn(usize, Binder<'_>) -> Result<()> + Send + Sync + 'a>;

/// Takes the values of one row of a bulk call.
pub type Binder<'a> = &'a mut dyn FnMut(&[&dyn Encode]) -> Result<()>;

impl Declared {
    pub(crate) fn param_name(&self, index: usize) -> &'static str {
        self.params.get(index).map_or("", |name| name.trim_end_matches(['?', '[', ']']))
    }

    /// The values of the parameters from `first` on.
    pub(crate) fn encode(&self, first: usize, given: &[&dyn Encode]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(self.params.len() - first);
        self.encode_into(first, given, &mut values).map(|()| values)
    }

    #[inline]
    fn encode_into(&self, first: usize, given: &[&dyn Encode], out: &mut Vec<Value>) -> Result<()> {
        for (index, value) in (first..).zip(given) {
            out.push(self.encode_one(index, *value)?);
        }
        Ok(())
    }

    #[inline]
    fn encode_one(&self, index: usize, value: &dyn Encode) -> Result<Value> {
        value.encode().map_err(|error| {
            Error::unfit_parameter(self.param_name(index), error).in_query(Some(self.name))
        })
    }

    pub(crate) fn parsed_facts(&self) -> Result<SharedFacts> {
        self.sections().0.parse().map_err(Self::of_another_version)
    }

    /// Its columns with the types that the program reads them as, if those are not their own.
    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    pub(crate) fn columns_as_read(&self) -> Result<Option<Vec<siqqle_core::facts::Field>>> {
        let facts = self.sections().1.map(str::parse::<siqqle_core::facts::Facts>).transpose();
        Ok(facts.map_err(Self::of_another_version)?.map(|facts| facts.columns))
    }

    fn sections(&self) -> (&'static str, Option<&'static str>) {
        let split = self.facts.split_once(READ_AS);
        split.map_or((self.facts, None), |(facts, columns)| (facts, Some(columns)))
    }

    fn of_another_version(cause: impl Display) -> Error {
        let message = format!("the generated code is of another version of siqqle: {cause}");
        Error::new(ErrorKind::Usage, message)
    }
}

impl Bulk<'_> {
    /// The statement for the row at `index`.
    pub fn step(&self, index: usize) -> Result<Step> {
        let mut values = Vec::new();
        (self.fields_of)(index, &mut |fields| {
            self.statement.encode(0, fields).map(|own| values = own)
        })?;
        values.extend_from_slice(&self.shared);
        let Some(variant) = &self.variant else {
            return Ok(Step::new(Sql::Declared(self.statement), values));
        };
        let take = |index: &usize| std::mem::replace(&mut values[*index], Value::Null);
        let values = variant.params.iter().map(take).collect();
        Ok(Step::new(Sql::Variant(Arc::clone(variant)), values))
    }

    /// Makes `values` those of [`step`](Self::step), without an allocation for each row.
    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    pub fn fill(&self, index: usize, values: &mut Vec<Value>) -> Result<()> {
        if self.variant.is_some() {
            return self.step(index).map(|step| *values = step.values);
        }
        values.clear();
        (self.fields_of)(index, &mut |fields| self.statement.encode_into(0, fields, values))?;
        values.extend_from_slice(&self.shared);
        Ok(())
    }

    pub fn sql(&self) -> &str {
        self.variant.as_ref().map_or(self.statement.sql, |variant| &variant.sql)
    }
}

impl Step {
    #[inline]
    pub fn new(sql: Sql, values: Vec<Value>) -> Self {
        Self {
            sql,
            values,
            names: Vec::new(),
            for_mysql: None,
            #[cfg(feature = "mssql")]
            types: Vec::new(),
        }
    }

    pub fn text(sql: String, values: Vec<Value>) -> Self {
        Self::new(Sql::Text(sql), values)
    }

    /// SQL Server gets a text whole, so that may be several statements. One alone gets no
    /// transaction, which a procedure that rolls back its own would end.
    fn is_batch(&self, syntax: Syntax, as_batch: bool) -> bool {
        match syntax {
            Syntax::SqlServer => {
                split_statements(self.sql.as_str(), syntax).is_ok_and(|all| all.len() > 1)
            }
            _ => as_batch,
        }
    }

    /// What to call the value at `index` in a message.
    pub fn name_of(&self, index: usize) -> String {
        let name = match &self.sql {
            Sql::Declared(statement) => Some(statement.param_name(index)),
            Sql::Variant(variant) => {
                variant.params.get(index).map(|index| variant.declared.param_name(*index))
            }
            Sql::Text(_) => self.names.get(index).map(String::as_str),
        };
        name.map_or_else(|| format!("${}", index + 1), str::to_owned)
    }
}

impl Sql {
    pub fn as_str(&self) -> &str {
        match self {
            Self::Declared(statement) => statement.sql,
            Self::Variant(variant) => &variant.sql,
            Self::Text(text) => text,
        }
    }

    pub fn declared(&self) -> Option<&'static Declared> {
        match self {
            Self::Declared(statement) => Some(statement),
            Self::Variant(variant) => Some(variant.declared),
            Self::Text(_) => None,
        }
    }
}

impl Request<'_> {
    pub fn name(&self) -> Option<&'static str> {
        match self {
            Self::One(step) | Self::Copy(Copying { step, .. }) => {
                step.sql.declared().map(|statement| statement.name)
            }
            Self::Bulk(bulk) => Some(bulk.statement.name),
            Self::Batch(_) => None,
        }
    }

    /// The text of the first statement.
    pub fn sql(&self) -> &str {
        match self {
            Self::One(step) | Self::Copy(Copying { step, .. }) => step.sql.as_str(),
            Self::Batch(steps) => steps.first().map_or("", |step| step.sql.as_str()),
            Self::Bulk(bulk) => bulk.sql(),
        }
    }

    /// Adds the query's name, and any character of its text that only looks like what was meant.
    #[cold]
    pub fn explain(&self, error: Error, syntax: Syntax) -> Error {
        let steps = match self {
            Self::One(step) | Self::Copy(Copying { step, .. }) => std::slice::from_ref(step),
            Self::Batch(steps) => steps,
            Self::Bulk(_) => &[],
        };
        // The class of syntax errors and unknown names, or an engine's own codes for them.
        let is_about_text = error.code().is_some_and(|code| match syntax {
            Syntax::SqlServer => ["102", "156", "207", "208"].contains(&code),
            _ => code.starts_with("42") || code == "1",
        });
        let mut texts = steps.iter().map(|step| step.sql.as_str()).filter(|_| is_about_text);
        match texts.find_map(|sql| Some(Lookalike::near(sql, syntax, 0)?.in_text(sql, 0))) {
            Some(hint) => error.with_hint(&hint),
            None => error,
        }
        .in_query(self.name())
    }

    pub fn as_single(&self) -> Option<&Step> {
        if let Self::One(step) = self { Some(step) } else { None }
    }

    pub fn is_single(&self) -> bool {
        matches!(self, Self::One(_))
    }

    /// Whether it waits for data from the caller.
    pub fn has_source(&self) -> bool {
        matches!(self, Self::Copy(Copying { data: CopyData::In(_), .. }))
    }

    /// Whether stopping it half way could undo a write.
    pub fn may_write(&self, syntax: Syntax) -> bool {
        let words: Vec<_> = significant(self.sql(), syntax).collect();
        let writes = |pair: &[Token]| {
            let locks = pair[0].is("for") || pair[0].is("key");
            let replaces = pair[0].is("replace") && pair[1].is("into");
            replaces
                || (!locks
                    && ["insert", "update", "delete", "merge"].iter().any(|word| pair[1].is(word)))
        };
        let reads = |first: &Token| {
            ["select", "with", "values", "table", "show", "("].iter().any(|word| first.is(word))
        };
        !self.is_single() || !words.first().is_some_and(reads) || words.windows(2).any(writes)
    }
}

impl Plan {
    /// `as_batch` makes even one statement a batch.
    pub(crate) fn into_request(self, syntax: Syntax, as_batch: bool) -> Result<Request<'static>> {
        if self.steps.iter().any(|step| controls_transaction(step.sql.as_str(), syntax)) {
            return Err(Error::controls_transaction());
        }
        let texts = self.steps.iter().map(|step| step.sql.as_str());
        let mut texts = texts.filter(|_| syntax == Syntax::Postgres);
        if let Some(copy) = texts.find_map(|sql| ClientCopy::find(sql, syntax)) {
            return Err(wrong_call(copy.direction));
        }
        Ok(match <[Step; 1]>::try_from(self.steps) {
            Ok([step]) if step.is_batch(syntax, as_batch) => Request::Batch(vec![step]),
            Ok([step]) => Request::One(step),
            Err(steps) => Request::Batch(steps),
        })
    }
}
