//! Turns a parsed statement into the neutral tree: resolves its names, types its expressions, and
//! writes what is peculiar to its engine in the terms that the rules know.
//!
//! What is not understood becomes a value that can be NULL. Where that could hide a surprise, such
//! as other columns or fewer rows, a method gives `None` and the statement gets no tree.

mod aggregate;
mod arithmetic;
mod call;
mod cast;
mod comparison;
mod condition;
mod expr;
mod from;
mod grouping;
mod insert;
mod json;
mod literal;
mod membership;
mod names;
mod node;
mod query;
mod scope;
mod select;
mod typing;
mod write;
mod written;

pub(crate) use scope::Field;
use scope::Scope;
use siqqle_infer::limits::MAX_SQL_DEPTH;
use siqqle_infer::tree::Query;
use sqlparser::ast;

use crate::entries::Entries;
use crate::parameters::Parameters;
use crate::schema::{Engine, Schema};

/// Aliases, views and `between` are written out at each use, which can multiply.
const MAX_STEPS: u64 = 500_000;

/// A query, and the columns that it gives.
pub(crate) struct Lowered {
    pub query: Query,
    pub fields: Vec<Field>,
}

#[derive(Default)]
struct Counters {
    steps: u64,
    depth: usize,
    /// How often a parameter has been read, directly or through a column.
    parameter_reads: usize,
}

struct Lowerer<'a> {
    schema: &'a Schema,
    entries: &'a mut Entries,
    parameters: &'a mut Parameters,
    counters: &'a mut Counters,
    /// One for each level of the neutral tree, the innermost last.
    scopes: Vec<Scope<'a>>,
}

pub(crate) fn statement(
    schema: &Schema,
    entries: &mut Entries,
    parameters: &mut Parameters,
    statement: &ast::Statement,
) -> Option<Lowered> {
    let counters = &mut Counters::default();
    let mut lowerer = Lowerer { schema, entries, parameters, counters, scopes: Vec::new() };
    match statement {
        ast::Statement::Query(query) => lowerer.query(query),
        write => lowerer.in_scope(|this| this.write(write)),
    }
}

impl Lowerer<'_> {
    fn engine(&self) -> Engine {
        self.schema.engine
    }

    fn is_sqlite(&self) -> bool {
        self.engine() == Engine::Sqlite
    }

    /// Runs `work` one level deeper, unless a limit has been reached.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.counters.steps += 1;
        if self.counters.steps > MAX_STEPS || self.counters.depth > MAX_SQL_DEPTH {
            return None;
        }
        self.counters.depth += 1;
        let result = work(self);
        self.counters.depth -= 1;
        result
    }
}
