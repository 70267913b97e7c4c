//! Prepares a statement and works out, once, how its values are written and read.

use postgres_types::Type;
use siqqle_core::facts::{CopyTarget, Facts, Field};
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Statement};

use super::composites::{self, Composites};
use super::effects::Effect;
use super::layout::ResultLayout;
use super::own_statement::OwnStatement;
use super::plans::needs_plan_for_each_call;
use super::run::Runner;
use super::signature::{Column, Signature, is_user_type};
use super::{records, settings};
use crate::request::{Declared, Sql, Step};
use crate::wire::{self, Class, WireType};
use crate::{Error, ErrorKind, Result};

/// The protocol counts parameters in 16 bits.
const MAX_PARAMETERS: usize = 65_535;
/// How many parameters of one statement may turn out to have no type.
const MAX_UNTYPED: usize = 100;

/// What keeps a statement open on the server.
pub(super) enum Handle {
    Driver(Statement),
    /// The driver cannot run this one.
    Own(OwnStatement),
}

pub(super) struct Prepared {
    pub handle: Handle,
    pub signature: Signature,
    /// Its name on the server, if it may be run past the driver.
    pub name: Option<String>,
    pub params: Vec<WireType>,
    pub result: ResultLayout,
    pub copy: Option<CopyTarget>,
    /// A statement that the server can parse only while the fields of this one's records stay in place.
    pub precondition: Option<String>,
    /// What puts our settings back, if it resets them.
    pub restoring: Option<String>,
    pub effect: Effect,
    needs_plan_for_each_call: bool,
    /// The parameters whose type decides what is kept of a string.
    lossy_params: Vec<usize>,
    /// The columns at build time, for a declared statement.
    built: Option<Vec<Field>>,
}

impl Runner<'_> {
    /// `hints` is empty for a declared statement, whose text has the casts it needs.
    pub async fn prepare(&mut self, sql: &Sql, hints: &[Type]) -> Result<Prepared> {
        let client = self.client;
        let may_use_savepoints = self.may_use_savepoints;
        let parse = async || match sql {
            Sql::Declared(_) | Sql::Variant(_) => {
                client.prepare(sql.as_str()).await.map_err(Error::postgres)
            }
            Sql::Text(text) => {
                prepare_built(client, text, hints.to_vec(), may_use_savepoints).await
            }
        };
        let mut statement = parse().await?;
        let mut composites = composites::check(client, &Signature::of(&statement)).await?;
        if let Composites::Outdated = composites {
            self.cache.forget_user_types(client);
            statement = parse().await?;
            composites = composites::check(client, &Signature::of(&statement)).await?;
        }
        let Composites::Current(conditions) = composites else {
            let message = "a type changed while the statement was being prepared; run it again";
            return Err(Error::new(ErrorKind::Drift, message).stale());
        };
        let signature = Signature::of(&statement);
        lay_out(client, sql, Handle::Driver(statement), signature, conditions).await
    }
}

pub(super) async fn lay_out(
    client: &Client,
    sql: &Sql,
    handle: Handle,
    signature: Signature,
    mut conditions: Vec<String>,
) -> Result<Prepared> {
    let facts = sql.declared().map(Declared::parsed_facts).transpose()?.map(|shared| shared.facts);
    let built = facts.as_ref().map(|facts| &facts.columns[..]);
    conditions.extend(records::check(client, sql.as_str(), built.unwrap_or_default()).await?);
    let result = ResultLayout::find(client, &signature.columns, built).await?;
    Ok(Prepared::new(sql, handle, signature, result, facts, &conditions))
}

/// Whether it drops part of a string in silence, as `timestamp` does an offset.
fn is_lossy(ty: &WireType) -> bool {
    match &ty.class {
        Class::Date | Class::Time | Class::Timestamp | Class::Float4 => true,
        Class::Array(element) => is_lossy(element),
        _ => false,
    }
}

/// A string or a NULL takes the type of its context. Where there is none, as in `concat($1)`, the
/// server gives up, and we try again with text.
async fn prepare_built(
    client: &Client,
    sql: &str,
    mut hints: Vec<Type>,
    may_use_savepoints: bool,
) -> Result<Statement> {
    if hints.len() > MAX_PARAMETERS {
        let message = format!(
            "the statement has {} parameters, and PostgreSQL takes {MAX_PARAMETERS}; bind an array, or split it",
            hints.len()
        );
        return Err(Error::new(ErrorKind::Usage, message));
    } else if sql.contains('\0') {
        return Err(Error::new(ErrorKind::Usage, "the statement holds a NUL character"));
    }
    let is_guarded = may_use_savepoints && hints.contains(&Type::UNKNOWN);
    let guard = async |sql| {
        if is_guarded { client.batch_execute(sql).await.map_err(Error::postgres) } else { Ok(()) }
    };
    guard("SAVEPOINT siqqle_prepare").await?;
    let mut tries = 0;
    loop {
        let error = match client.prepare_typed(sql, &hints).await {
            Ok(statement) => return guard("RELEASE siqqle_prepare").await.map(|()| statement),
            Err(error) => error,
        };
        tries += 1;
        match untyped_parameter(&error).and_then(|index| hints.get_mut(index)) {
            Some(hint) if *hint == Type::UNKNOWN && tries <= MAX_UNTYPED => *hint = Type::TEXT,
            _ => return Err(Error::postgres(error)),
        }
        guard("ROLLBACK TO siqqle_prepare").await?;
    }
}

fn untyped_parameter(error: &tokio_postgres::Error) -> Option<usize> {
    let codes = [SqlState::INDETERMINATE_DATATYPE, SqlState::AMBIGUOUS_PARAMETER];
    let (_, after) = error
        .as_db_error()
        .filter(|error| codes.contains(error.code()))?
        .message()
        .split_once('$')?;
    after.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()?.checked_sub(1)
}

impl Prepared {
    pub fn new(
        sql: &Sql,
        handle: Handle,
        signature: Signature,
        result: ResultLayout,
        facts: Option<Facts>,
        conditions: &[String],
    ) -> Self {
        let (built, copy) = facts.map_or((None, None), |facts| (Some(facts.columns), facts.copy));
        let params: Vec<_> = signature.params.iter().map(|ty| WireType::new(ty, None)).collect();
        Self {
            precondition: (!conditions.is_empty())
                .then(|| format!("select {}", conditions.join(" and "))),
            restoring: settings::restoring(sql.as_str()),
            effect: Effect::of(sql.as_str()),
            needs_plan_for_each_call: !params.is_empty() && needs_plan_for_each_call(sql.as_str()),
            lossy_params: (0..params.len()).filter(|at| is_lossy(&params[*at])).collect(),
            params,
            result,
            name: match &handle {
                Handle::Driver(_) => None,
                Handle::Own(statement) => Some(statement.name.clone()),
            },
            handle,
            signature,
            copy,
            built,
        }
    }

    pub fn is_known_to_driver(&self) -> bool {
        matches!(self.handle, Handle::Driver(_))
    }

    /// For one that a [`Runner`] gave.
    pub fn statement(&self) -> &Statement {
        match &self.handle {
            Handle::Driver(statement) => statement,
            Handle::Own(_) => unreachable!("a runner gives only what the driver has prepared"),
        }
    }

    pub fn named(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }

    /// For one that is not kept, and so has today's types.
    pub fn used_at_once(self) -> Self {
        Self { lossy_params: Vec::new(), ..self }
    }

    /// Whether the server must parse and plan the step anew, instead of using what it prepared.
    #[inline]
    pub fn must_be_parsed_again(&self, step: &Step) -> bool {
        self.needs_plan_for_each_call || self.lossy_strings(step).next().is_some()
    }

    /// Whether the driver's own way to run a prepared statement is not enough for it.
    #[inline]
    pub fn needs_more_than_binding(&self, step: &Step) -> bool {
        self.precondition.is_some() || self.must_be_parsed_again(step)
    }

    /// The types to parse the step with again. A string is left for the server to type, since a
    /// column that has become a `timestamptz` keeps the offset that a `timestamp` would drop.
    pub fn types_for(&self, step: &Step) -> Vec<Type> {
        let mut types = self.signature.params.clone();
        self.lossy_strings(step).for_each(|at| types[at] = Type::UNKNOWN);
        types
    }

    fn lossy_strings(&self, step: &Step) -> impl Iterator<Item = usize> {
        self.lossy_params.iter().copied().filter(|at| {
            step.values.get(*at).is_some_and(|value| wire::needs_text(value, &self.params[*at]))
        })
    }

    pub fn returns_user_types(&self) -> bool {
        self.signature.columns.iter().any(|column| is_user_type(&column.ty))
    }

    pub fn has_user_types(&self) -> bool {
        self.signature.types().any(is_user_type)
    }

    /// The row of a temporary table is another type each time that the table is made.
    pub fn has_temporary_types(&self) -> bool {
        self.signature.types().any(|ty| ty.schema().starts_with("pg_temp_"))
    }

    /// Whether these are the columns that it was prepared with.
    pub fn returns(&self, live: &[tokio_postgres::Column]) -> bool {
        let known = &self.signature.columns;
        known.len() == live.len()
            && known
                .iter()
                .zip(live)
                .all(|(a, b)| a.name == b.name() && a.ty.oid() == b.type_().oid())
    }

    pub fn layout_for(&self, live: &[tokio_postgres::Column]) -> Result<ResultLayout> {
        let live: Vec<_> = live.iter().map(Column::from).collect();
        ResultLayout::new(&live, self.built.as_deref(), &[])
    }
}
