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

use std::collections::HashMap;

pub(crate) use scope::Field;
use scope::Scope;
use siqqle_infer::limits::MAX_SQL_DEPTH;
use siqqle_infer::tree::Query;
use sqlparser::ast;

use crate::Refusal;
use crate::entries::Entries;
use crate::parameters::Parameters;
use crate::schema::{Engine, Schema};

/// Aliases, views and `between` are written out at each use, which can multiply.
const MAX_STEPS: u64 = 200_000;

/// A query, and the columns that it gives.
pub(crate) struct Lowered {
    pub query: Query,
    pub fields: Vec<Field>,
}

/// What a statement shares with the views that it reads.
#[derive(Default)]
struct State {
    steps: u64,
    depth: usize,
    refusal: Option<Refusal>,
    /// How often a parameter has been read, directly or through a column.
    parameter_reads: usize,
    /// How many calls can give another value when they are computed again, as `random` does.
    random_calls: usize,
    /// The parameters that each scalar subquery can give, by its hash.
    subquery_parameters: HashMap<u64, Vec<usize>>,
}

struct Lowerer<'a> {
    schema: &'a Schema,
    entries: &'a mut Entries,
    parameters: &'a mut Parameters,
    state: &'a mut State,
    /// One for each level of the neutral tree, the innermost last.
    scopes: Vec<Scope<'a>>,
}

/// With the tree comes the first reason, if any, why the statement must not be run.
pub(crate) fn statement(
    schema: &Schema,
    entries: &mut Entries,
    parameters: &mut Parameters,
    statement: &ast::Statement,
) -> Option<(Lowered, Option<Refusal>)> {
    let state = &mut State::default();
    let mut lowerer = Lowerer { schema, entries, parameters, state, scopes: Vec::new() };
    let lowered = match statement {
        ast::Statement::Query(query) => lowerer.query(query),
        write => lowerer.in_scope(|this| this.write(write)),
    };
    Some((lowered?, state.refusal.take()))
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
        self.state.steps += 1;
        if self.state.steps > MAX_STEPS || self.state.depth > MAX_SQL_DEPTH {
            return None;
        }
        self.state.depth += 1;
        let result = work(self);
        self.state.depth -= 1;
        result
    }
}
