//! Anonymous records that `*` fills, as in `array(select x from (select * from people) x)`.
//!
//! Their fields are read by the places that they had at build time. Once one of those columns is
//! dropped the statement is still valid, and each later field would be taken for its neighbour.

use std::collections::BTreeMap;

use postgres_types::Type;
use tokio_postgres::Client;

use super::composites::fields_in_place;
use crate::analysis::facts::{Field, Kind, Name, Shape};
use crate::lexer::{Syntax, significant};
use crate::{Error, ErrorKind, Result};

/// Whether this role may name the table, its columns, and whether it has ever lost one.
const LOOK_UP: &str = "
    select pg_catalog.has_schema_privilege(n.oid, 'usage'),
           pg_catalog.array_agg(attname order by attnum) filter (where not attisdropped),
           pg_catalog.bool_or(attisdropped)
    from pg_catalog.pg_namespace n
    join pg_catalog.pg_class c on c.relnamespace = n.oid
    join pg_catalog.pg_attribute on attrelid = c.oid and attnum > 0
    where nspname = $1 and relname = $2
    group by n.oid";

/// Fails if such a column is gone. It gives conditions that parse only until another goes.
pub(super) async fn check(client: &Client, sql: &str, built: &[Field]) -> Result<Vec<String>> {
    let mut tables = BTreeMap::new();
    built.iter().for_each(|column| collect(&column.shape, &mut tables));
    if tables.is_empty() || !has_wildcard(sql) {
        return Ok(Vec::new());
    }
    let mut conditions = Vec::new();
    for (table, columns) in tables {
        let names = [(&table.schema as _, Type::NAME), (&table.name as _, Type::NAME)];
        // `search_path` may lead to a table of another schema, of which we know nothing.
        let rows = client.query_typed(LOOK_UP, &names).await.map_err(Error::postgres)?;
        let Some(row) = rows.first() else { continue };
        let live: Option<Vec<&str>> = row.try_get(1).map_err(Error::postgres)?;
        let live = live.unwrap_or_default();
        // If none was ever dropped, one that is missing was renamed, and is in its place.
        if let Some(gone) = columns.iter().find(|column| !live.contains(column))
            && row.try_get(2).map_err(Error::postgres)?
        {
            let message = format!(
                "a record in its result had `{}.{gone}` when the program was built, and that column is gone; rebuild the program",
                table.name
            );
            return Err(Error::new(ErrorKind::Drift, message));
        }
        if row.try_get(0).map_err(Error::postgres)? {
            conditions.extend(fields_in_place(&table.to_sql(), &live));
        }
    }
    Ok(conditions)
}

/// Adds the stored columns that are fields of anonymous records. JSON has names, and is left out.
fn collect<'a>(shape: &'a Shape, tables: &mut BTreeMap<&'a Name, Vec<&'a str>>) {
    match &shape.kind {
        Kind::Array(element) => collect(element, tables),
        Kind::Record(None, fields) => {
            for field in fields {
                if let Some(origin) = &field.shape.origin {
                    tables.entry(&origin.table).or_default().push(&origin.column);
                }
                collect(&field.shape, tables);
            }
        }
        _ => {}
    }
}

fn has_wildcard(sql: &str) -> bool {
    let tokens: Vec<_> = significant(sql, Syntax::Postgres).collect();
    // That of `count(*)` follows a parenthesis, and an operand follows that of a product.
    tokens.windows(3).any(|near| {
        let ends_item = ["from", ",", ")"].iter().any(|next| near[2].is(next));
        near[1].is("table") || (near[1].is("*") && ends_item && !near[0].is("("))
    })
}
