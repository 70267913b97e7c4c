//! WITH, recursive or not.

use super::Inference;
use super::logic::Claim;
use super::merge::knowledge_hash;
use super::value::{Form, Rows};
use crate::limits::MAX_STEPS_FOR_REPEATS;
use crate::tree::Cte;

/// A nested value that still grows after this many rounds of recursion is of unknown shape.
const ROUNDS_FOR_SHAPES: usize = 4;

pub struct Evaluated {
    rows: Rows,
    /// Its claims are in use, and two references can be at different rows.
    taken: bool,
    /// Holds where it is defined. What holds at a reference may be about the rows of another.
    outside: Claim,
}

impl<'a> Inference<'a> {
    /// The engine lists them so that each refers only to itself and to earlier ones.
    pub fn define_ctes(&mut self) {
        for cte in &self.scope().query.ctes {
            let rows = if cte.recursive { self.fixed_point(cte) } else { self.query(&cte.query) };
            let outside = self.known();
            self.scope().ctes.push(Evaluated { rows, taken: false, outside });
        }
    }

    pub fn read_cte(&mut self, name: &str) -> Option<Rows> {
        let scope = self.scope();
        let index = scope.query.ctes.iter().position(|cte| cte.name == name)?;
        let cte = &scope.query.ctes[index];
        let evaluated = scope.ctes.get_mut(index)?;
        let rows = evaluated.rows.clone();
        let outside = evaluated.outside;
        Some(if !std::mem::replace(&mut evaluated.taken, true) {
            rows
        } else if !cte.recursive && self.steps < MAX_STEPS_FOR_REPEATS {
            self.query(&cte.query)
        } else {
            self.summary(&rows, outside)
        })
    }

    /// What is true of all of `rows`, with no claim shared.
    fn summary(&mut self, rows: &Rows, outside: Claim) -> Rows {
        let known = self.logic.and(outside, rows.holds);
        Rows {
            columns: rows.columns.iter().map(|column| self.detach(column, known)).collect(),
            holds: self.logic.possible(outside, rows.holds).into(),
            nonempty: (!self.logic.possible(outside, !rows.nonempty)).into(),
        }
    }

    /// Starts from no rows, and feeds the query what it can give until that stops growing.
    fn fixed_point(&mut self, cte: &'a Cte) -> Rows {
        let outside = self.known();
        let mut so_far = Rows { holds: Claim::FALSE, ..Rows::unknown() };
        for round in 0.. {
            let input = Rows { nonempty: Claim::FALSE, ..so_far.clone() };
            self.scope().ctes.push(Evaluated { rows: input, taken: true, outside });
            let rows = self.query(&cte.query);
            self.scope().ctes.pop();

            let grown = if round == 0 { rows.clone() } else { self.union(so_far.clone(), &rows) };
            let mut grown = self.summary(&grown, outside);
            let mut is_stable = round > 0 && grown.holds == so_far.holds;
            for (new, old) in grown.columns.iter_mut().zip(&so_far.columns) {
                if knowledge_hash(new) != knowledge_hash(old) {
                    is_stable = false;
                    if round > ROUNDS_FOR_SHAPES {
                        *new = new.clone().with_form(Form::Unknown);
                    }
                }
            }
            if is_stable || self.is_exhausted() {
                return rows;
            }
            so_far = grown;
        }
        so_far
    }
}
