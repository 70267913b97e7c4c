//! Text that can do whatever a part can, present or absent.
//!
//! Parts interact: one narrows what another widens. So past the bound nothing is promised from
//! samples. Instead each part that is a whole condition is replaced by a condition of which nothing
//! is known, and each assignment by one that may or may not store an unknown value. What holds for
//! that statement holds for every combination of those parts. The parts that remain, such as joins
//! and unions, are still tried in every combination.
//!
//! A part is recognised by its tokens and those beside it. One in doubt has no stand-in.

mod assignments;
mod clauses;
mod words;

use std::collections::HashMap;

pub(super) use assignments::{Assigned, Assignments};
use clauses::{Clause, Position};
use words::{CLAUSE_WORDS, Edge, Reader, Side, TAIL_WORDS, UNCLEAR, Word};

use super::Template;
use super::syntax::{Choice, Node};
use crate::lexer::Syntax;

/// By the offset of the part.
pub(super) type StandIns = HashMap<usize, StandIn>;

#[derive(Debug)]
pub(super) enum StandIn {
    /// The unknown condition with its `and` or `or`.
    Condition(String),
    Assignments(Assignments),
    /// It orders, limits or locks the rows of the whole statement, and so changes no value.
    AnyArm,
}

/// What may end a whole condition, besides the word that starts a clause.
const AFTER_CONDITION: &[&str] = &["", ")", ",", "or"];
const BEFORE_CONDITION: &[&str] = &["(", "having", "on", "or", "when", "where"];

impl Template {
    /// `unknown` is a condition that may be true, false or NULL, anew for each row.
    pub(super) fn stand_ins(&self, unknown: &str) -> StandIns {
        let reader = Reader(&self.parts);
        let mut finder = Finder { reader, unknown, found: StandIns::new(), columns_vary: false };
        finder.nodes(&self.parts.nodes, &Edge::end(), &Edge::end(), &mut Position::new());
        finder.found
    }
}

struct Finder<'a> {
    reader: Reader<'a>,
    unknown: &'a str,
    found: StandIns,
    /// A part with no stand-in was met in the select list.
    columns_vary: bool,
}

impl Finder<'_> {
    /// `before` and `after` have the tokens that can stand on either side of `nodes`.
    fn nodes(&mut self, nodes: &[Node], before: &Edge, after: &Edge, position: &mut Position) {
        let mut afters = vec![after.clone()];
        for node in nodes.iter().rev() {
            afters.push(self.reader.edge(node, Side::First).or_else(&afters[afters.len() - 1]));
        }
        let mut before = before.clone();
        for (node, after) in nodes.iter().zip(afters.iter().rev().skip(1)) {
            match node {
                Node::Text(piece) => position.pass(&self.reader.words(piece)),
                Node::Choice(choice) => self.choice(node, choice, &before, after, position),
            }
            before = self.reader.edge(node, Side::Last).or_else(&before);
        }
    }

    fn choice(
        &mut self,
        node: &Node,
        choice: &Choice,
        before: &Edge,
        after: &Edge,
        position: &mut Position,
    ) {
        let arms: Option<Vec<_>> =
            choice.arms.iter().map(|arm| self.reader.outermost(&arm.nodes)).collect();
        let stand_in = arms.and_then(|arms| {
            let first = self.reader.edge(node, Side::First);
            let last = self.reader.edge(node, Side::Last);
            let syntax = self.reader.0.syntax;
            let part = Surroundings { arms, first, last, before, after, syntax };
            if part.has_any(&[UNCLEAR]) {
                return None;
            }
            let condition = || part.condition(self.unknown).map(StandIn::Condition);
            let assignments = || part.assignments(position, self.unknown).map(StandIn::Assignments);
            // A function that returns a set pads a shorter one in the select list with NULLs.
            // Each arm is described alone, which shows that only if the list is always the same.
            let may_pad = self.columns_vary && part.has_any(&["("]);
            let tail = (part.is_tail(position) && !may_pad).then_some(StandIn::AnyArm);
            tail.or_else(condition).or_else(assignments)
        });
        if let Some(stand_in) = stand_in {
            if matches!(stand_in, StandIn::AnyArm) && position.clause() != Some(&Clause::Tail) {
                position.forget_clause();
            }
            self.found.insert(choice.at.start, stand_in);
            return;
        }
        self.columns_vary |= position.is_in_select_list();
        let entry = position.clone();
        for arm in &choice.arms {
            let mut inside = entry.clone();
            self.nodes(&arm.nodes, before, after, &mut inside);
            position.keep_what_agrees(&inside);
        }
    }
}

/// A part whose brackets balance.
struct Surroundings<'a> {
    /// The words of each arm that are outside brackets.
    arms: Vec<Vec<Word<'a>>>,
    first: Edge,
    last: Edge,
    before: &'a Edge,
    after: &'a Edge,
    syntax: Syntax,
}

impl Surroundings<'_> {
    fn has_any(&self, keys: &[&str]) -> bool {
        self.arms.iter().flatten().any(|word| keys.contains(&word.key.as_str()))
    }

    fn condition(&self, unknown: &str) -> Option<String> {
        if self.has_any(CLAUSE_WORDS) || self.has_any(&[","]) {
            return None;
        }
        // `and` binds tighter than `or`, so it may stand beside an `and` and may not hold an `or`.
        let operator = |edge: &Edge| match (edge.is_among(&[&["and"]]), edge.is_among(&[&["or"]])) {
            (true, _) if !self.has_any(&["or"]) => Some(("and", &["and"][..])),
            (_, true) => Some(("or", &[][..])),
            _ => None,
        };
        if let Some((operator, beside)) = operator(&self.first)
            && self.after.is_among(&[AFTER_CONDITION, CLAUSE_WORDS, beside])
        {
            return Some(format!("{operator} {unknown}"));
        }
        let (operator, beside) = operator(&self.last)?;
        self.before.is_among(&[BEFORE_CONDITION, beside]).then(|| format!("{unknown} {operator}"))
    }

    fn is_tail(&self, position: &Position) -> bool {
        let is_other_clause = |word: &Word<'_>| {
            CLAUSE_WORDS.contains(&word.key.as_str()) && !TAIL_WORDS.contains(&word.key.as_str())
        };
        let is_whole = position.is_outermost()
            && self.first.is_among(&[TAIL_WORDS])
            && self.after.is_among(&[TAIL_WORDS, &["", "on", "returning"]]);
        (is_whole || position.clause() == Some(&Clause::Tail))
            && !self.arms.iter().flatten().any(is_other_clause)
    }
}
