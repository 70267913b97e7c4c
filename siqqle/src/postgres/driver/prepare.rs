//! Prepares a statement and works out, once, how its values are written and read.

use std::sync::Arc;

use postgres_types::Type;
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Column, Statement};

use crate::analysis::facts::{CopyTarget, Facts, Field};
use crate::command::{Declared, Sql};
use crate::row::{Columns, embed};
use crate::wire::WireType;
use crate::{Error, ErrorKind, Result};

/// The protocol counts parameters in 16 bits.
const MAX_PARAMETERS: usize = 65_535;
/// How many parameters of one statement may turn out to have no type.
const MAX_UNTYPED: usize = 100;

pub(super) struct Prepared {
    pub statement: Statement,
    /// Its name on the server, if it may be run past the driver.
    pub name: Option<String>,
    pub params: Vec<WireType>,
    pub result: ResultLayout,
    pub copy: Option<CopyTarget>,
    /// The columns at build time, for a declared statement.
    built: Option<Vec<Field>>,
}

pub(super) struct ResultLayout {
    pub columns: Columns,
    /// For each of the server's columns.
    pub types: Arc<[WireType]>,
}

/// `hints` is empty for a declared statement, whose text has the casts it needs.
pub(super) async fn prepare(
    client: &Client,
    sql: &Sql,
    hints: &[Type],
    may_use_savepoints: bool,
) -> Result<Prepared> {
    let (statement, facts) = match sql {
        Sql::Declared(declared) => (
            client.prepare(declared.sql).await.map_err(Error::postgres)?,
            Some(declared.parsed_facts()?),
        ),
        Sql::Text(text) => {
            (prepare_built(client, text, hints.to_vec(), may_use_savepoints).await?, None)
        }
    };
    let (built, copy) = facts.map_or((None, None), |facts| (Some(facts.columns), facts.copy));
    let live = statement.columns();
    let result = match ResultLayout::new(live, built.as_deref(), &[]) {
        Ok(result) => result,
        Err(_) => ResultLayout::new(live, built.as_deref(), &table_names(client, live).await?)?,
    };
    Ok(Prepared {
        params: statement.params().iter().map(|ty| WireType::new(ty, None)).collect(),
        result,
        statement,
        name: None,
        copy,
        built,
    })
}

impl Declared {
    pub(crate) fn parsed_facts(&self) -> Result<Facts> {
        self.facts.parse().map_err(|error| {
            Error::new(
                ErrorKind::Usage,
                format!("the generated code is of another version of siqqle: {error}"),
            )
        })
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
    pub fn named(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }

    /// Whether these are the columns that it was prepared with.
    pub fn returns(&self, live: &[Column]) -> bool {
        let known = self.statement.columns();
        known.len() == live.len()
            && known
                .iter()
                .zip(live)
                .all(|(a, b)| a.name() == b.name() && a.type_().oid() == b.type_().oid())
    }

    pub fn layout_for(&self, live: &[Column]) -> Result<ResultLayout> {
        ResultLayout::new(live, self.built.as_deref(), &[])
    }
}

impl ResultLayout {
    /// A declared statement keeps the columns that it had at build time, whatever `*` means now.
    fn new(live: &[Column], built: Option<&[Field]>, tables: &[Option<String>]) -> Result<Self> {
        let Some(built) = built else {
            return Ok(Self {
                columns: Columns::named(live.iter().map(Column::name)),
                types: live.iter().map(|column| WireType::new(column.type_(), None)).collect(),
            });
        };
        let positions = find_built(live, built, tables).ok_or_else(|| changed(live, built))?;
        let shape_at = |at| {
            positions.iter().position(|position| *position == at).map(|index| &built[index].shape)
        };
        Ok(Self {
            types: live
                .iter()
                .enumerate()
                .map(|(at, column)| WireType::new(column.type_(), shape_at(at)))
                .collect(),
            columns: Columns::picked(built.iter().map(|field| &field.name).zip(positions)),
        })
    }
}

/// Where each built column is now, if there is one answer. `tables` tells apart columns of one name.
fn find_built(live: &[Column], built: &[Field], tables: &[Option<String>]) -> Option<Vec<usize>> {
    let is_same = |field: &Field, at: usize| {
        let tables = tables.get(at).and_then(Option::as_ref).zip(field.shape.origin.as_ref());
        live[at].name() == field.name && tables.is_none_or(|(now, then)| *now == then.table.name)
    };
    if let Some((earliest, latest)) = embed(built, live.len(), is_same) {
        return (earliest == latest).then_some(earliest);
    }
    // The table was rebuilt with its columns in another order.
    let only = |field| match (0..live.len()).filter(|at| is_same(field, *at)).collect::<Vec<_>>()[..]
    {
        [at] => Some(at),
        _ => None,
    };
    let positions: Vec<_> = built.iter().map(only).collect::<Option<_>>()?;
    (1..positions.len())
        .all(|index| !positions[..index].contains(&positions[index]))
        .then_some(positions)
}

async fn table_names(client: &Client, live: &[Column]) -> Result<Vec<Option<String>>> {
    let oids: Vec<_> = live.iter().map(Column::table_oid).collect();
    let sql = "select (select relname::text from pg_catalog.pg_class c where c.oid = o and relkind in ('r', 'p'))
               from pg_catalog.unnest($1) o";
    let rows =
        client.query_typed(sql, &[(&oids, Type::OID_ARRAY)]).await.map_err(Error::postgres)?;
    rows.iter().map(|row| row.try_get(0).map_err(Error::postgres)).collect()
}

fn changed(live: &[Column], built: &[Field]) -> Error {
    let now = live.iter().map(Column::name).collect::<Vec<_>>().join(", ");
    let then = built.iter().map(|field| field.name.as_str()).collect::<Vec<_>>().join(", ");
    let message = format!(
        "it returned ({then}) when the program was built and returns ({now}) now; rebuild the program"
    );
    Error::new(ErrorKind::Drift, message)
}
