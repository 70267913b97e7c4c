//! Makes the temporary tables that a statement names, with no rows, and rolls them back.
//!
//! They belong to the connection alone, so this works on a database that is only read.

use siqqle_core::facts::{Document, Facts, Field, Kind, Name, Question, Shape};
use siqqle_core::lexer::Syntax;
use siqqle_core::numbered::preparable;
use siqqle_lower::schema::Table;

use super::{Describer, only_statement};
use crate::Refusal;
use crate::catalog::{read_tables, select_of};

impl Describer<'_> {
    pub(super) fn facts_with_temporary_tables(
        &self,
        question: &Question,
    ) -> Result<Facts, Refusal> {
        let run = |sql| self.connection.execute_batch(sql).map_err(|it| Refusal::new(&it, ""));
        run("savepoint siqqle_temporary")?;
        let outcome = self.make_and_ask(question);
        run("rollback to siqqle_temporary; release siqqle_temporary")?;
        outcome
    }

    fn make_and_ask(&self, question: &Question) -> Result<Facts, Refusal> {
        let unmade = self.make_tables(&question.temporary_tables);
        let columns = self.columns(&question.sql).map_err(|refusal| {
            let is_missed = |table: &str| {
                refusal.missing_table().is_some_and(|it| it.eq_ignore_ascii_case(table))
            };
            let Some((table, why)) = unmade.iter().find(|(table, _)| is_missed(table)) else {
                return refusal;
            };
            let message = format!("the temporary table `{table}` cannot be made: {why}");
            Refusal::own(message, "correct the declaration that makes it", refusal.offset)
        })?;
        let temporary = read_tables(self.connection, "temp");
        let mut schema = self.schema.clone();
        schema.tables.extend(temporary.iter().cloned());
        schema.tables.sort_by(|a, b| a.name.cmp(&b.name));
        let mut facts = siqqle_lower::facts(&schema, question, &columns)?;
        facts.params.iter_mut().for_each(|param| mark_origins(&mut param.shape, &temporary));
        mark_fields(&mut facts.columns, &temporary);
        Ok(Facts { temporary: Some(question.temporary_fingerprint()), ..facts })
    }

    /// Gives those that cannot be made, with the reason. One may need another, so each is tried
    /// until no more can be made. A permanent table of the same name comes first.
    fn make_tables(&self, definitions: &[Question]) -> Vec<(String, String)> {
        let is_permanent =
            |name: &str| self.schema.tables.iter().any(|it| it.name.eq_ignore_ascii_case(name));
        let named = definitions.iter().filter_map(|it| Some((it.defined_table()?, &*it.sql)));
        let mut waiting: Vec<_> = named.filter(|(table, _)| !is_permanent(table)).collect();
        loop {
            let mut unmade = Vec::new();
            for (table, sql) in &waiting {
                if waiting.iter().filter(|(other, _)| other == table).count() > 1 {
                    unmade.push((table.clone(), "declarations differ on what it is".to_owned()));
                } else if let Err(refusal) = self.make_table(sql) {
                    unmade.push((table.clone(), refusal.message));
                }
            }
            if unmade.len() == waiting.len() {
                return unmade;
            }
            waiting.retain(|(table, _)| unmade.iter().any(|(other, _)| other == table));
        }
    }

    fn make_table(&self, definition: &str) -> Result<(), Refusal> {
        let sql = preparable(definition, Syntax::Sqlite);
        let sql = only_statement(&sql)?;
        let without_rows = match select_of(sql) {
            "" => sql.to_owned(),
            select => {
                format!("{} select * from ({select}) limit 0", &sql[..sql.len() - select.len()])
            }
        };
        let made = self.connection.prepare(&without_rows).and_then(|mut it| it.raw_execute());
        made.map(drop).map_err(|error| Refusal::new(&error, ""))
    }
}

fn mark_fields(fields: &mut [Field], temporary: &[Table]) {
    fields.iter_mut().for_each(|field| mark_origins(&mut field.shape, temporary));
}

/// So that nothing looks for these tables in a deployed database.
fn mark_origins(shape: &mut Shape, temporary: &[Table]) {
    if let Some(origin) = &mut shape.origin
        && temporary.iter().any(|table| table.name == origin.table.name)
    {
        origin.table = Name::temporary(&origin.table.name);
    }
    match &mut shape.kind {
        Kind::Array(inner)
        | Kind::Json {
            document:
                Document::Converted(inner)
                | Document::List { element: inner, .. }
                | Document::Map { value: inner, .. },
            ..
        } => mark_origins(inner, temporary),
        Kind::Record(_, fields) | Kind::Json { document: Document::Object(fields), .. } => {
            mark_fields(fields, temporary);
        }
        Kind::Json { document: Document::Tuple(items), .. } => {
            items.iter_mut().for_each(|item| mark_origins(item, temporary));
        }
        _ => {}
    }
}
