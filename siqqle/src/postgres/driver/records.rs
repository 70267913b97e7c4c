//! Anonymous records whose fields a table decides: one that `*` fills, as in
//! `array(select x from (select * from people) x)`, or one that holds a whole row.
//!
//! Their fields are read by the places that they had at build time. Once one of those columns is
//! dropped the statement is still valid, and each later field would be taken for its neighbour.

use postgres_types::Type;
use siqqle_core::facts::{Field, Kind, Name, Shape};
use siqqle_core::lexer::{Syntax, significant};
use tokio_postgres::Client;

use super::composites::{MAY_NAME, fields_in_place};
use crate::{Error, ErrorKind, Result};

/// Columns of one table that stand next to each other in a record.
struct Run<'a> {
    table: &'a Name,
    columns: Vec<&'a str>,
    /// They are certain to have been in the table's order.
    is_whole_row: bool,
}

/// Fails if such a column has moved. It gives conditions that parse only until another does.
pub(super) async fn check(client: &Client, sql: &str, built: &[Field]) -> Result<Vec<String>> {
    let mut conditions = Vec::new();
    for run in runs(sql, built) {
        let look_up = format!(
            "select {MAY_NAME}, array(
                 select case when not attisdropped then attname end from pg_catalog.pg_attribute
                 where attrelid = c.oid and attnum > 0 order by attnum)
             from pg_catalog.pg_namespace n join pg_catalog.pg_class c on c.relnamespace = n.oid
             where nspname = $1 and relname = $2"
        );
        let names = [(&run.table.schema as _, Type::NAME), (&run.table.name as _, Type::NAME)];
        let rows = client.query_typed(&look_up, &names).await.map_err(Error::postgres)?;
        // `search_path` may lead to a table of another schema, of which we know nothing.
        let Some(row) = rows.first() else { continue };
        let live: Vec<Option<&str>> = row.try_get(1).map_err(Error::postgres)?;
        if let Some(column) = run.first_displaced(&live) {
            let message = format!(
                "a record in its result had `{}.{column}` when the program was built, and that column is gone or has moved; rebuild the program",
                run.table.name
            );
            return Err(Error::new(ErrorKind::Drift, message));
        }
        if row.try_get(0).map_err(Error::postgres)? {
            let names: Vec<_> = live.into_iter().flatten().collect();
            conditions.extend(fields_in_place(&run.table.to_sql(), &names));
        }
    }
    Ok(conditions)
}

/// Whether [`check`] has anything to ask the server.
pub(super) fn needs_check(sql: &str, built: &[Field]) -> bool {
    !runs(sql, built).is_empty()
}

fn runs<'a>(sql: &str, built: &'a [Field]) -> Vec<Run<'a>> {
    let mut runs = Vec::new();
    built.iter().for_each(|column| collect(&column.shape, false, &mut runs));
    runs.retain(|run| run.is_whole_row || has_wildcard(sql));
    runs
}

impl Run<'_> {
    /// `live` has `None` for each dropped column. A column that was only renamed is in its place.
    fn first_displaced(&self, live: &[Option<&str>]) -> Option<&str> {
        let place_of = |column: &str| live.iter().position(|name| *name == Some(column));
        let mut next = 0;
        for (index, column) in self.columns.iter().enumerate() {
            let successor = (next..live.len()).find(|at| live[*at].is_some());
            let place = match place_of(column) {
                Some(place) if !self.is_whole_row => Some(place),
                Some(place) => successor.filter(|successor| *successor == place),
                None => successor.filter(|at| {
                    let is_new_name = live[*at].is_some_and(|name| !self.columns.contains(&name));
                    // At the end, a new name after a gap may be that of an added column.
                    let is_last = self.columns[index..].iter().all(|it| place_of(it).is_none());
                    is_new_name && (*at == next || !is_last)
                }),
            };
            let Some(place) = place else { return Some(column) };
            next = place + 1;
        }
        None
    }
}

/// JSON has names, and a composite type outside any anonymous record is described by the server.
fn collect<'a>(shape: &'a Shape, is_in_anonymous: bool, runs: &mut Vec<Run<'a>>) {
    let fields = match &shape.kind {
        Kind::Array(element) => return collect(element, is_in_anonymous, runs),
        Kind::Record(Some(table), fields) if is_in_anonymous => {
            let columns = fields.iter().map(|field| field.name.as_str()).collect();
            runs.push(Run { table, columns, is_whole_row: true });
            fields
        }
        Kind::Record(None, fields) => {
            let origins: Vec<_> = fields.iter().filter_map(|it| it.shape.origin.as_ref()).collect();
            runs.extend(origins.chunk_by(|a, b| a.table == b.table).map(|origins| Run {
                table: &origins[0].table,
                columns: origins.iter().map(|origin| origin.column.as_str()).collect(),
                is_whole_row: false,
            }));
            fields
        }
        _ => return,
    };
    fields.iter().for_each(|field| collect(&field.shape, true, runs));
}

fn has_wildcard(sql: &str) -> bool {
    let tokens: Vec<_> = significant(sql, Syntax::Postgres).collect();
    // That of `count(*)` follows a parenthesis, and an operand follows that of a product.
    tokens.windows(3).any(|near| {
        let ends_item = ["from", ",", ")"].iter().any(|next| near[2].is(next));
        near[1].is("table") || (near[1].is("*") && ends_item && !near[0].is("("))
    })
}

#[cfg(test)]
mod tests {
    use super::{Name, Run};

    #[test]
    fn a_dropped_column_is_told_from_a_renamed_one() {
        let table = &Name::builtin("t");
        for (live, in_wildcard, in_whole_row) in [
            ("a b c", None, None),
            ("- a - b c - d", None, None),
            ("x - y c", None, None),
            ("a b x", None, None),
            ("a - c x", Some("b"), Some("b")),
            ("a c x", Some("b"), Some("b")),
            ("a b - x", Some("c"), Some("c")),
            ("a b", Some("c"), Some("c")),
            ("a - c b", None, Some("b")),
        ] {
            let names: Vec<_> = live.split(' ').map(|it| (it != "-").then_some(it)).collect();
            for (is_whole_row, expected) in [(false, in_wildcard), (true, in_whole_row)] {
                let run = Run { table, columns: vec!["a", "b", "c"], is_whole_row };
                assert_eq!(run.first_displaced(&names), expected, "{live}");
            }
        }
    }
}
