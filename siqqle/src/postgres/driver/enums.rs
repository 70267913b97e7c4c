//! Prepares a declared statement and looks up its enums, in one round trip.
//!
//! The driver asks for one type at a time, and only once it has the description. The build knows
//! the enums' names, so they can be asked for at once. What the server describes still decides: an
//! answer is used only for the OID that it came with.

use postgres_types::{Kind as DriverKind, Oid, Type};
use siqqle_core::facts::{Facts, Kind, Name, Shape};
use siqqle_postgres::connect::Channel;

use super::direct::{self, unsendable};
use super::layout::ResultLayout;
use super::own_statement::{OwnStatement, OwnStatements};
use super::signature::Signature;
use crate::Result;
use crate::command::gather::All;
use crate::request::Sink;

/// `search_path` may lead to an enum in another schema than it did at build time.
const LOOK_UP: &str = "
    select t.oid::pg_catalog.int8, t.typname, a.oid::pg_catalog.int8, a.typname, n.nspname,
           array(select enumlabel from pg_catalog.pg_enum
                 where enumtypid operator(pg_catalog.=) t.oid order by enumsortorder)
    from pg_catalog.pg_type t
    join pg_catalog.pg_type a on a.oid operator(pg_catalog.=) t.typarray
    join pg_catalog.pg_namespace n on n.oid operator(pg_catalog.=) t.typnamespace
    where t.typtype operator(pg_catalog.=) 'e' and t.typname operator(pg_catalog.=) any ($1)
      and (n.nspname operator(pg_catalog.=) any ($2) or pg_catalog.pg_type_is_visible(t.oid))";

/// The OID and name of an enum, those of its array, their schema, and the labels.
type Found = (Oid, String, Oid, String, String, Vec<String>);

/// The enums of a statement whose other types were all built in. Otherwise none.
pub(super) fn of(facts: &Facts) -> Vec<&Name> {
    // The server describes a column by the type under its domain, but not a parameter.
    let params = facts.params.iter().map(|param| (&param.shape, true));
    let columns = facts.columns.iter().map(|column| (&column.shape, false));
    let mut enums = Vec::new();
    let is_plain =
        params.chain(columns).all(|(shape, has_domains)| collect(shape, has_domains, &mut enums));
    if is_plain { enums } else { Vec::new() }
}

/// Whether it is an enum, a built-in type or an array of either.
fn collect<'a>(shape: &'a Shape, has_domains: bool, enums: &mut Vec<&'a Name>) -> bool {
    match &shape.kind {
        _ if has_domains && !shape.domains.is_empty() => false,
        Kind::Enum(name, _) => {
            enums.push(name);
            true
        }
        Kind::Array(element) => collect(element, true, enums),
        Kind::Scalar(name) | Kind::Range(name, _) | Kind::Multirange(name, _) => name.is_builtin(),
        Kind::Record(name, _) => name.is_none(),
        Kind::Json { .. } => true,
    }
}

/// It gives `None` if the statement turns out to have another type. `channel` is idle.
pub(super) async fn prepare(
    channel: &Channel,
    statements: &mut OwnStatements,
    sql: &str,
    enums: &[&Name],
) -> Result<Option<(OwnStatement, Signature)>> {
    let names: Vec<_> = enums.iter().map(|it| it.name.as_str()).collect();
    let schemas: Vec<_> = enums.iter().map(|it| it.schema.as_str()).collect();
    let statement = statements.next(channel);
    channel.request(|out| {
        statements.close_dropped(out).map_err(unsendable)?;
        statement.write(sql, out).map_err(unsendable)?;
        direct::write_unnamed(
            LOOK_UP,
            &[(&names, Type::NAME_ARRAY), (&schemas, Type::NAME_ARRAY)],
            out,
        )
    })?;
    let signature = Signature::read(channel).await?;
    let layout = ResultLayout::new(&Signature::read(channel).await?.columns, None, &[])?;
    let mut found = All::<Found>(Vec::new());
    let mut sink = Sink::new(&mut found, None);
    direct::receive(channel, &layout, &mut sink).await?;
    sink.take_failure()?;
    let types: Vec<_> = found.0.into_iter().flat_map(with_array).collect();
    Ok(signature.resolved(&types).map(|signature| (statement, signature)))
}

fn with_array((oid, name, array_oid, array_name, schema, labels): Found) -> [Type; 2] {
    let element = Type::new(name, oid, DriverKind::Enum(labels), schema.clone());
    [Type::new(array_name, array_oid, DriverKind::Array(element.clone()), schema), element]
}
