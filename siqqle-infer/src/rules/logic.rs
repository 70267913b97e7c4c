//! Claims about one row, such as "this column is NULL", combined with and, or and not.

use std::ops::Not;

use super::search;
use crate::limits::MAX_PROOF_STEPS;
use crate::{NumberMap, mix};

/// A node of a [`Logic`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Claim(u32);

impl Claim {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// A number that only this claim has.
    pub fn key(self) -> u64 {
        self.0.into()
    }
}

impl From<bool> for Claim {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A graph in which each node is an unknown, or says that two earlier claims both hold.
pub struct Logic {
    operands: Vec<Option<[Claim; 2]>>,
    /// Each node's value under 64 arbitrary choices of the unknowns. Most questions end here.
    samples: Vec<u64>,
    /// By the numbers of both operands.
    conjunctions: NumberMap<u64, Claim>,
    named: NumberMap<u64, Claim>,
    answers: NumberMap<Claim, bool>,
    budget: usize,
}

impl Logic {
    pub fn new() -> Self {
        Self {
            operands: vec![None],
            samples: vec![0],
            conjunctions: NumberMap::default(),
            named: NumberMap::default(),
            answers: NumberMap::default(),
            budget: MAX_PROOF_STEPS,
        }
    }

    pub fn size(&self) -> usize {
        self.operands.len()
    }

    /// A claim that nothing is known about.
    pub fn unknown(&mut self) -> Claim {
        self.push(None, mix(0, self.size() as u64))
    }

    /// An unknown that is the same each time `name` is.
    pub fn named(&mut self, name: u64) -> Claim {
        if let Some(claim) = self.named.get(&name) {
            return *claim;
        }
        let claim = self.unknown();
        self.named.insert(name, claim);
        claim
    }

    pub fn and(&mut self, a: Claim, b: Claim) -> Claim {
        let (a, b) = if a.0 < b.0 { (a, b) } else { (b, a) };
        if a == Claim::FALSE || a == !b {
            return Claim::FALSE;
        }
        if a == Claim::TRUE || a == b {
            return b;
        }
        let both = a.key() << 32 | b.key();
        if let Some(claim) = self.conjunctions.get(&both) {
            return *claim;
        }
        let claim = self.push(Some([a, b]), self.sample(a) & self.sample(b));
        self.conjunctions.insert(both, claim);
        claim
    }

    pub fn or(&mut self, a: Claim, b: Claim) -> Claim {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Claim, b: Claim) -> Claim {
        self.or(!a, b)
    }

    pub fn choose(&mut self, condition: Claim, then: Claim, otherwise: Claim) -> Claim {
        if then == otherwise {
            return then;
        }
        let then = self.and(condition, then);
        let otherwise = self.and(!condition, otherwise);
        self.or(then, otherwise)
    }

    pub fn same(&mut self, a: Claim, b: Claim) -> Claim {
        self.choose(a, b, !b)
    }

    pub fn all(&mut self, claims: impl IntoIterator<Item = Claim>) -> Claim {
        claims.into_iter().fold(Claim::TRUE, |all, claim| self.and(all, claim))
    }

    pub fn any(&mut self, claims: impl IntoIterator<Item = Claim>) -> Claim {
        !self.all(claims.into_iter().map(Claim::not))
    }

    /// A claim that can hold only when `claim` does.
    pub fn at_most(&mut self, claim: Claim) -> Claim {
        let unknown = self.unknown();
        self.and(claim, unknown)
    }

    /// A claim that holds whenever `claim` does, and perhaps otherwise.
    pub fn at_least(&mut self, claim: Claim) -> Claim {
        !self.at_most(!claim)
    }

    /// Whether `claim` can hold where `known` does. `false` is a proof; `true` is the lack of one.
    pub fn possible(&mut self, known: Claim, claim: Claim) -> bool {
        let both = self.and(known, claim);
        if both == Claim::FALSE || self.sample(both) != 0 {
            return both != Claim::FALSE;
        }
        let search = || !search::refutes(&self.operands, both, &mut self.budget);
        *self.answers.entry(both).or_insert_with(search)
    }

    fn sample(&self, claim: Claim) -> u64 {
        let sample = self.samples[claim.node()];
        if claim.is_negated() { !sample } else { sample }
    }

    fn push(&mut self, operands: Option<[Claim; 2]>, sample: u64) -> Claim {
        let claim = Claim((self.size() as u32) << 1);
        self.operands.push(operands);
        self.samples.push(sample);
        claim
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Six unknowns have 64 assignments, so one word is a claim's whole truth table.
    #[test]
    fn the_search_agrees_with_truth_tables() {
        let mut refuted = 0;
        for seed in 0..2_000 {
            let mut logic = Logic::new();
            let column = |bit: u32| (0..64).map(|row: u64| (row >> bit & 1) << row).sum::<u64>();
            let mut claims: Vec<_> = (0..6).map(|bit| (logic.unknown(), column(bit))).collect();
            let mut random = seed;
            let mut pick = |claims: &[(Claim, u64)]| {
                random = mix(random, 1);
                let (claim, table) = claims[(random >> 1) as usize % claims.len()];
                if random & 1 == 0 { (claim, table) } else { (!claim, !table) }
            };
            for _ in 0..20 {
                let a = pick(&claims);
                let b = pick(&claims);
                claims.push((logic.same(a.0, b.0), !(a.1 ^ b.1)));
                claims.push((logic.or(a.0, b.0), a.1 | b.1));
            }
            let parts: Vec<_> = (0..6).map(|_| pick(&claims)).collect();
            let goal = logic.all(parts.iter().map(|part| part.0));
            if goal.node() != 0 {
                let impossible = parts.iter().fold(u64::MAX, |all, part| all & part.1) == 0;
                let mut budget = MAX_PROOF_STEPS;
                assert_eq!(search::refutes(&logic.operands, goal, &mut budget), impossible);
                refuted += usize::from(impossible);
            }
        }
        assert!(refuted > 100);
    }
}
