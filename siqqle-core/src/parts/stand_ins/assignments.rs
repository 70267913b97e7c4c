//! The stand-in for whole assignments: each column keeps its value or gets an unknown one.

use super::Surroundings;
use super::clauses::{Clause, Position};
use super::words::{CLAUSE_WORDS, Side, Word};
use crate::lexer::Syntax;

const AFTER_ASSIGNMENT: &[&str] = &["", ")", ",", "from", "returning", "when", "where"];

#[derive(Debug)]
pub struct Assignments {
    /// The offset of the `set` of their list.
    list: usize,
    /// What the statement calls the table.
    table: String,
    /// Each column as it is written, with its parameter if that is its whole value.
    columns: Vec<(String, Option<usize>)>,
    comma: Side,
    unknown: String,
    syntax: Syntax,
}

/// A column that a stand-in sets to a parameter of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assigned {
    list: usize,
    column: String,
    /// That of the parameter, from 1.
    pub number: usize,
    /// What the parts can store there: a parameter of the template, or `None` for anything else.
    pub values: Vec<Option<usize>>,
}

impl Assignments {
    /// `assigned` has the columns that earlier stand-ins set. PostgreSQL refuses to set one twice,
    /// and on the other engines the last assignment wins.
    pub fn sql(
        &self,
        assigned: &mut Vec<Assigned>,
        mut new_param: impl FnMut() -> usize,
    ) -> String {
        let Self { list, table, columns, comma, unknown, syntax } = self;
        let is_postgres = *syntax == Syntax::Postgres;
        let sigil = if is_postgres { '$' } else { '?' };
        let mut sql = String::new();
        for (written, value) in columns {
            let column = match written.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
                Some(quoted) => quoted.to_owned(),
                None => written.to_ascii_lowercase(),
            };
            let is_same = |it: &&mut Assigned| it.list == *list && it.column == column;
            if let Some(earlier) = assigned.iter_mut().find(is_same).filter(|_| is_postgres) {
                earlier.values.push(*value);
                continue;
            }
            let number = new_param();
            assigned.push(Assigned { list: *list, column, number, values: vec![*value] });
            let set = format!(
                "{written} = case when {unknown} then {table}.{written} else {sigil}{number} end"
            );
            sql += &if *comma == Side::First { format!(", {set}") } else { format!("{set}, ") };
        }
        sql
    }
}

impl Surroundings<'_> {
    pub(super) fn assignments(&self, position: &Position, unknown: &str) -> Option<Assignments> {
        let Clause::Set { at, table } = position.clause()? else { return None };
        let comma = if self.first.is_among(&[&[","]]) && self.after.is_among(&[AFTER_ASSIGNMENT]) {
            Side::First
        } else if self.last.is_among(&[&[","]]) && self.before.is_among(&[&["set", ","]]) {
            Side::Last
        } else {
            return None;
        };
        let mut columns = Vec::new();
        for arm in self.arms.iter().filter(|arm| !arm.is_empty()) {
            let mut assignments: Vec<_> = arm.split(|word| word.key == ",").collect();
            let outer =
                assignments.remove(if comma == Side::First { 0 } else { assignments.len() - 1 });
            if !outer.iter().all(Word::is_brace) {
                return None;
            }
            for assignment in assignments {
                columns.push(column_and_param(assignment)?);
            }
        }
        (!self.has_any(CLAUSE_WORDS)).then(|| Assignments {
            list: *at,
            table: table.clone(),
            columns,
            comma,
            unknown: unknown.to_owned(),
            syntax: self.syntax,
        })
    }
}

fn column_and_param(assignment: &[Word<'_>]) -> Option<(String, Option<usize>)> {
    let [column, equals, value @ ..] = assignment else { return None };
    let value: Vec<_> = value.iter().filter(|word| !word.is_brace()).collect();
    let param = if let [only] = value[..] { only.param } else { None };
    (column.is_name && equals.key == "=").then(|| (column.text.to_owned(), param))
}
