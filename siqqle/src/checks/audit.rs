//! Reads every stored document with the decoder that the program would use.

use std::mem::take;

use siqqle_core::facts::quote_name;

use super::{Problem, Report};
use crate::command::Call;
use crate::command::gather::Gather;
use crate::postgres::Pool;
use crate::request::{Bounds, Deadline, Request, Rows, Step};
use crate::{BoxError, Cell, Command, Decode, ErrorKind, Executor, Result, RowView, Value};

const MAX_LISTED: usize = 10_000;

const KEY_COLUMNS: &str = "
    select a.attname::text
    from pg_catalog.pg_index i
    cross join pg_catalog.unnest(i.indkey) with ordinality k (number, position)
    join pg_catalog.pg_attribute a on a.attrelid = i.indrelid and a.attnum = k.number
    where i.indrelid = pg_catalog.to_regclass($1) and i.indisprimary and k.position <= i.indnkeyatts
    order by k.position";

/// A stored column, and a type that the program reads it as.
#[derive(Clone, Copy)]
pub struct StoredJson {
    /// The schema, the table and the column.
    column: [&'static str; 3],
    decode: fn(Cell<'_>) -> Result<(), BoxError>,
}

impl StoredJson {
    /// The column is read as `T`.
    pub const fn of<T: Decode>(column: [&'static str; 3]) -> Self {
        Self { column, decode: |cell| T::decode(cell).map(drop) }
    }
}

/// Behind `generated::audit_json`. A column that this crate does not compile in is `None`.
pub fn audit_json<'a>(db: &'a Pool, columns: &[Option<StoredJson>]) -> Command<'a, Report> {
    let columns: Vec<_> = columns.iter().flatten().copied().collect();
    Command::task(move |deadline| async move {
        let mut report = Report::default();
        for stored in columns {
            match audit(db, stored, &deadline).await {
                Ok(found) => {
                    report.problems.extend(found.problems);
                    report.omitted += found.omitted;
                }
                // The table or the column is gone, or may not be read.
                Err(error) if error.kind() == ErrorKind::Database => {
                    report.problems.push(Problem {
                        subject: stored.column.join("."),
                        key: None,
                        message: error.to_string(),
                    });
                }
                Err(error) => return Err(error),
            }
        }
        Ok(report)
    })
}

async fn audit(db: &Pool, stored: StoredJson, deadline: &Deadline) -> Result<Report> {
    let [schema, table, column] = stored.column.map(quote_name);
    let call = |sql, values| Call::new(db.erased(), Ok(Request::One(Step::text(sql, values))));
    let table = format!("{schema}.{table}");
    let keys = call(KEY_COLUMNS.to_owned(), vec![Value::Text(table.clone())]);
    let keys = Command::statement(keys, crate::command::gather::All::<String>(Vec::new()));
    let mut keys = keys.bounded(Bounds::left_of(deadline)).await?;
    if keys.is_empty() {
        keys.push("ctid".to_owned());
    }
    let texts: Vec<_> = keys.iter().map(|key| format!("{}::text", quote_name(key))).collect();
    let rows = call(
        format!("select {column}, {} from {table} where {column} is not null", texts.join(", ")),
        Vec::new(),
    );
    let findings = Findings { stored, keys, report: Report::default() };
    Command::statement(rows, findings).bounded(Bounds::left_of(deadline)).await
}

struct Findings {
    stored: StoredJson,
    keys: Vec<String>,
    report: Report,
}

impl Rows for Findings {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        let Err(error) = row.read_at(0, self.stored.decode) else { return Ok(()) };
        if self.report.problems.len() == MAX_LISTED {
            self.report.omitted += 1;
            return Ok(());
        }
        let part =
            |(name, at): (&String, usize)| Ok(format!("{name} = {}", row.get::<String>(at)?));
        let key: Vec<_> = self.keys.iter().zip(1..).map(part).collect::<Result<_>>()?;
        let subject = self.stored.column.join(".");
        self.report.problems.push(Problem {
            subject,
            key: Some(key.join(", ")),
            message: error.to_string(),
        });
        Ok(())
    }
}

impl Gather<Report> for Findings {
    fn take(&mut self, _: u64) -> Result<Report> {
        Ok(take(&mut self.report))
    }
}
