//! Reads every stored document with the decoder that the program would use.

use std::mem::take;

use super::{Problem, Report};
use crate::command::Call;
use crate::command::gather::Gather;
use crate::request::{Bounds, Deadline, Request, Rows, Step};
use crate::{
    BoxError, Cell, Command, Decode, Driver, ErrorKind, Executor, Pool, Result, RowView, Value,
};

const MAX_LISTED: usize = 10_000;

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
pub fn audit_json<'a, D: Driver>(
    db: &'a Pool<D>,
    columns: &[Option<StoredJson>],
) -> Command<'a, Report> {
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

async fn audit<D: Driver>(db: &Pool<D>, stored: StoredJson, deadline: &Deadline) -> Result<Report> {
    let checker = db.core.connector().checker()?;
    let [schema, table, column] = stored.column;
    let call = |step| Call::new(db.erased(), Ok(Request::One(step)));
    let keys = call(checker.key_columns(schema, table));
    let keys = Command::statement(keys, crate::command::gather::All::<String>(Vec::new()));
    let mut keys = keys.bounded(Bounds::left_of(deadline)).await?;
    if keys.is_empty() {
        keys.extend(checker.row_address().map(str::to_owned));
    }
    let as_text = |key: &String| format!(", {}", checker.as_text(&checker.quote(key)));
    let texts: String = keys.iter().map(as_text).collect();
    let table = checker.table(schema, table);
    let column = checker.quote(column);
    let sql = format!("select {column}{texts} from {table} where {column} is not null");
    let rows = call(Step::text(sql, Vec::new()));
    let refuses_bytes = !checker.reads_bytes_as_json();
    let findings = Findings { stored, keys, refuses_bytes, report: Report::default() };
    Command::statement(rows, findings).bounded(Bounds::left_of(deadline)).await
}

struct Findings {
    stored: StoredJson,
    keys: Vec<String>,
    refuses_bytes: bool,
    report: Report,
}

impl Rows for Findings {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        let decode = match self.refuses_bytes && matches!(row.get(0), Ok(Value::Bytes(_))) {
            true => |_: Cell<'_>| Err("it holds bytes, where a JSON document is expected".into()),
            false => self.stored.decode,
        };
        let Err(error) = row.read_at(0, decode) else { return Ok(()) };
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
            key: (!key.is_empty()).then(|| key.join(", ")),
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
