//! Declared statements on SQLite and MySQL.
//!
//! Neither engine types parameters or has lists, and both give fewer kinds of value than the build
//! promised. A statement's facts make up for that, on the way in and on the way out.

mod bulk;
mod documents;
mod expected;
mod parameters;
mod results;

use std::sync::Arc;

pub(crate) use bulk::PlainInsert;
use foldhash::HashMap;
#[cfg(feature = "mysql")]
pub(crate) use parameters::Parameter;
pub(crate) use parameters::{Arguments, Parameters};
pub(super) use results::ResultShape;
use siqqle_core::facts::Facts;
use siqqle_core::lexer::Syntax;
use siqqle_lower::SqlType;

use super::{BoundStatement, DriverValue};
use crate::request::{Sql, Step};
use crate::{BoxError, Error, Result, Value};

/// Variants come and go, so a connection forgets all its statements when it has seen this many.
const MAX_REMEMBERED: usize = 2048;

/// A declared statement's text, read once, in the form that one driver needs.
pub(crate) trait Template: Send + Sync + Sized + 'static {
    type Value: DriverValue;

    const SYNTAX: Syntax;
    /// The most rows that share one insert.
    const MERGED_ROWS: usize;

    fn new(sql: &str, facts: &Facts) -> (Self, Parameters);

    /// The driver's value for a parameter of this type. It is exact, or an error.
    fn encode(value: &Value, ty: SqlType) -> Result<Self::Value, BoxError>;

    fn statement(
        &self,
        parameters: &Parameters,
        arguments: Arguments<Self::Value>,
        wants_last_id: bool,
    ) -> BoundStatement<Self::Value>;

    /// Whether it is an insert whose row can be repeated: a [`PlainInsert`].
    fn is_plain_insert(&self) -> bool;

    /// Such an insert of `rows` rows, with a value for each use of a parameter in each.
    fn merged(
        &self,
        parameters: &Parameters,
        rows: usize,
        values: Vec<Self::Value>,
    ) -> BoundStatement<Self::Value>;
}

/// All that a connection keeps of one statement.
pub(super) struct Prepared<T> {
    template: T,
    parameters: Parameters,
    pub result: ResultShape,
}

pub(super) struct Remembered<T>(HashMap<Key, Arc<Prepared<T>>>);

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Address(usize),
    Variant(u64),
}

impl<T: Template> Remembered<T> {
    pub fn new() -> Self {
        Self(HashMap::default())
    }

    /// `None` for a statement that was built at run time.
    pub fn find(&mut self, sql: &Sql) -> Result<Option<Arc<Prepared<T>>>> {
        let (key, declared, own_params) = match sql {
            Sql::Declared(it) => (Key::Address(std::ptr::from_ref(*it).addr()), *it, None),
            Sql::Variant(it) => (Key::Variant(it.id), it.declared, Some(&it.params)),
            Sql::Text(_) => return Ok(None),
        };
        if let Some(known) = self.0.get(&key) {
            return Ok(Some(Arc::clone(known)));
        }
        let shared = declared.parsed_facts()?;
        let mut facts = shared.facts;
        // Which of its types a parameter has in this variant is not recorded.
        for other in &shared.param_types {
            facts.params[other.param].shape = parameters::untyped();
        }
        if let Some(own) = own_params {
            facts.params = own.iter().map_while(|at| facts.params.get(*at).cloned()).collect();
        }
        let (template, parameters) = T::new(sql.as_str(), &facts);
        let columns = declared.columns_as_read()?.unwrap_or(facts.columns);
        let result = ResultShape::new(sql.as_str(), &columns, T::SYNTAX);
        let prepared = Arc::new(Prepared { template, parameters, result });
        if self.0.len() == MAX_REMEMBERED {
            self.0.clear();
        }
        self.0.insert(key, Arc::clone(&prepared));
        Ok(Some(prepared))
    }
}

impl<T: Template> Prepared<T> {
    pub fn bind(&self, step: &Step, wants_last_id: bool) -> Result<BoundStatement<T::Value>> {
        let arguments = (self.parameters.encode(&step.values, T::encode))
            .map_err(|(index, cause)| Error::unfit_parameter(&step.name_of(index), cause))?;
        Ok(self.template.statement(&self.parameters, arguments, wants_last_id))
    }
}
