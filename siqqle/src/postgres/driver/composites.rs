//! Keeps a statement's idea of its composite types true.
//!
//! A binary record has no names, and the server goes on running a prepared statement after a field
//! is dropped from a type that it takes or returns. Each later field would be taken for its
//! neighbour. So each run is made to depend on a statement that parses only while they are in place.

use postgres_types::{Field, Kind, Oid, Type};
use siqqle_core::facts::quote_name;
use tokio_postgres::Client;

use super::signature::Signature;
use crate::{Error, Result};

/// Whether every role that the session can take may name what is in the schema `n`.
pub(super) const MAY_NAME: &str = "not exists (
    select from pg_catalog.pg_roles r
    where not pg_catalog.has_schema_privilege(r.oid, n.oid, 'usage')
      and pg_catalog.pg_has_role(session_user, r.oid, 'member') and rolname !~ '^pg_')";

/// For each type: its name, if the session may write that, and its fields' names and types.
fn look_up() -> String {
    format!(
        "select case when {MAY_NAME} then
                    pg_catalog.quote_ident(nspname) || '.' || pg_catalog.quote_ident(typname) end,
                f.names, f.types
         from pg_catalog.unnest($1) with ordinality as wanted (oid, place)
         left join pg_catalog.pg_type t using (oid)
         left join pg_catalog.pg_namespace n on n.oid = t.typnamespace
         cross join lateral (
             select pg_catalog.array_agg(attname order by attnum) as names,
                    pg_catalog.array_agg(atttypid order by attnum) as types
             from pg_catalog.pg_attribute
             where attrelid = t.typrelid and attnum > 0 and not attisdropped) f
         order by place"
    )
}

pub(super) enum Composites {
    /// The driver's record of a type is from before a migration.
    Outdated,
    /// With conditions that parse only while that stays so.
    Current(Vec<String>),
}

pub(super) async fn check(client: &Client, signature: &Signature) -> Result<Composites> {
    let mut composites = Vec::new();
    signature.types().for_each(|ty| collect(ty, &mut composites));
    if composites.is_empty() {
        return Ok(Composites::Current(Vec::new()));
    }
    let oids: Vec<Oid> = composites.iter().map(|(oid, _)| *oid).collect();
    let rows = client.query_typed(&look_up(), &[(&oids, Type::OID_ARRAY)]).await;
    let mut conditions = Vec::new();
    for ((_, fields), row) in composites.iter().zip(rows.map_err(Error::postgres)?) {
        let names: Vec<&str> = fields.iter().map(Field::name).collect();
        let types: Vec<Oid> = fields.iter().map(|field| field.type_().oid()).collect();
        let live_names: Option<Vec<&str>> = row.try_get(1).map_err(Error::postgres)?;
        let live_types: Option<Vec<Oid>> = row.try_get(2).map_err(Error::postgres)?;
        if live_names.unwrap_or_default() != names || live_types.unwrap_or_default() != types {
            return Ok(Composites::Outdated);
        }
        let type_name: Option<&str> = row.try_get(0).map_err(Error::postgres)?;
        conditions.extend(type_name.and_then(|type_name| fields_in_place(type_name, &names)));
    }
    Ok(Composites::Current(conditions))
}

pub(super) fn has_any(signature: &Signature) -> bool {
    let mut composites = Vec::new();
    signature.types().for_each(|ty| collect(ty, &mut composites));
    !composites.is_empty()
}

fn collect<'a>(ty: &'a Type, found: &mut Vec<(Oid, &'a [Field])>) {
    match ty.kind() {
        Kind::Array(inner) | Kind::Domain(inner) | Kind::Range(inner) | Kind::Multirange(inner) => {
            collect(inner, found)
        }
        Kind::Composite(fields) if found.iter().all(|(oid, _)| *oid != ty.oid()) => {
            found.push((ty.oid(), fields));
            fields.iter().for_each(|field| collect(field.type_(), found));
        }
        _ => {}
    }
}

/// A condition that parses only if no field has moved. A field added at the end moves none.
///
/// An alias hides the names of the first so many fields. With all but the last hidden, that one is
/// found unless it has moved up. With all hidden, a name that now stands further down is ambiguous.
pub(super) fn fields_in_place(type_name: &str, names: &[&str]) -> Option<String> {
    let last = quote_name(names.last()?);
    let unused = (0..).map(|number| format!("_{number}")).find(|it| !names.contains(&&**it))?;
    let fields_after = |hidden: usize| {
        let aliases = format!("({})", vec![&*unused; hidden].join(", "));
        format!(
            "(select (null::{type_name}).*) siqqle_live{}",
            if hidden > 0 { &aliases } else { "" }
        )
    };
    let all: Vec<_> = names.iter().map(|name| quote_name(name)).collect();
    let all = all.join(", ");
    let nulls = vec!["null"; names.len()].join(", ");
    Some(format!(
        "exists (select {last} from {}) and exists (select {all} from {}, (select {nulls}) siqqle_known ({all}))",
        fields_after(names.len() - 1),
        fields_after(names.len()),
    ))
}
