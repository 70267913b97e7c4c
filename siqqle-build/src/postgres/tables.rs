//! The columns of every table, for the structs that queries share.

use siqqle_core::facts::{Facts, Field, Kind, Name, Question, Shape};
use siqqle_postgres::describe::Describer;

pub(super) async fn describe_tables(describer: &mut Describer) -> siqqle_postgres::Result<Facts> {
    let tables = describer.user_tables().await?;
    let select = |table: &Name| Question {
        sql: format!("select * from {}", table.to_sql()),
        ..Question::default()
    };
    let questions: Vec<_> = tables.iter().map(select).collect();
    let mut answers = Vec::new();
    describer.facts_of_each(&Vec::from_iter(&questions), &mut answers).await?;
    let mut all = Facts::default();
    for (table, answer) in tables.iter().zip(answers) {
        // A table that cannot be described must not stop queries that do not use it.
        all.columns.extend(answer.map(|facts| record(table, facts.columns)));
    }
    Ok(all)
}

fn record(table: &Name, columns: Vec<Field>) -> Field {
    let kind = Kind::Record(Some(table.clone()), columns);
    Field { name: table.name.clone(), shape: Shape::new(kind, false) }
}
