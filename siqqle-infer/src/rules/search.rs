//! Proves that a claim cannot hold, by trying values for its unknowns and learning from each
//! contradiction: a small conflict-driven satisfiability solver.

use siqqle_core::order;

use super::logic::Claim;
use crate::NumberMap;

/// Twice the number of a variable, plus one if it is negated.
type Literal = usize;

#[derive(Default)]
struct Search {
    /// Of each clause at least one literal holds. Its first two are watched.
    clauses: Vec<Vec<Literal>>,
    /// For each literal, the clauses to look at when it becomes false.
    watchers: Vec<Vec<usize>>,
    holds: Vec<bool>,
    /// For each variable, how many guesses preceded its value, and the clause that forced it.
    causes: Vec<(usize, usize)>,
    /// The literals that hold, oldest first.
    assigned: Vec<Literal>,
    propagated: usize,
    /// Where in `assigned` each guess is.
    guesses: Vec<usize>,
    steps: usize,
}

/// Whether `goal` is impossible. When `budget` runs out first, the answer is no.
pub fn refutes(operands: &[Option<[Claim; 2]>], goal: Claim, budget: &mut usize) -> bool {
    if *budget == 0 {
        return false;
    }
    let mut search = Search::encode(operands, goal);
    search.assign(usize::from(goal.is_negated()), 0);
    let refuted = search.run(*budget);
    *budget = budget.saturating_sub(search.steps);
    refuted
}

impl Search {
    /// Variables are the nodes under `goal`, nearest first.
    fn encode(operands: &[Option<[Claim; 2]>], goal: Claim) -> Self {
        let mut search = Self::default();
        let mut nodes = vec![goal.node()];
        let mut variables = NumberMap::from_iter([(goal.node(), 0)]);
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            if let Some(pair) = operands[node] {
                let [a, b] = pair.map(|claim| {
                    let variable = *variables.entry(claim.node()).or_insert(nodes.len());
                    if variable == nodes.len() {
                        nodes.push(claim.node());
                    }
                    2 * variable + usize::from(claim.is_negated())
                });
                let both = 2 * next;
                search.watchers.resize(2 * nodes.len(), Vec::new());
                search.add(vec![both ^ 1, a]);
                search.add(vec![both ^ 1, b]);
                search.add(vec![both, a ^ 1, b ^ 1]);
            }
            next += 1;
        }
        search.watchers.resize(2 * nodes.len(), Vec::new());
        search.holds = vec![false; 2 * nodes.len()];
        search.causes = vec![(0, 0); nodes.len()];
        search.steps = 4 * nodes.len();
        search
    }

    fn add(&mut self, clause: Vec<Literal>) -> usize {
        if let [first, second, ..] = clause[..] {
            self.watchers[first].push(self.clauses.len());
            self.watchers[second].push(self.clauses.len());
        }
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    fn assign(&mut self, literal: Literal, cause: usize) {
        self.holds[literal] = true;
        self.causes[literal / 2] = (self.guesses.len(), cause);
        self.assigned.push(literal);
    }

    fn run(&mut self, budget: usize) -> bool {
        let mut next_guess = 0;
        while self.steps < budget {
            self.steps += 1;
            if let Some(conflict) = self.propagate() {
                if self.guesses.is_empty() {
                    return true;
                }
                self.learn(conflict);
                next_guess = 0;
            } else if next_guess == self.holds.len() {
                return false;
            } else {
                if !self.holds[next_guess] && !self.holds[next_guess + 1] {
                    self.guesses.push(self.assigned.len());
                    self.assign(next_guess + 1, 0);
                }
                next_guess += 2;
            }
        }
        false
    }

    /// Assigns what is forced. Gives a clause that has become false, if there is one.
    fn propagate(&mut self) -> Option<usize> {
        while let Some(&literal) = self.assigned.get(self.propagated) {
            self.propagated += 1;
            let failed = literal ^ 1;
            let mut position = 0;
            while let Some(&index) = self.watchers[failed].get(position) {
                self.steps += 1;
                let clause = &mut self.clauses[index];
                if clause[0] == failed {
                    clause.swap(0, 1);
                }
                let other = clause[0];
                if !self.holds[other] {
                    if let Some(open) = (2..clause.len()).find(|&at| !self.holds[clause[at] ^ 1]) {
                        clause.swap(1, open);
                        self.watchers[clause[1]].push(index);
                        self.watchers[failed].swap_remove(position);
                        continue;
                    }
                    if self.holds[other ^ 1] {
                        return Some(index);
                    }
                    self.assign(other, index);
                }
                position += 1;
            }
        }
        None
    }

    /// Traces a conflict back to one literal since the last guess, records that it cannot hold
    /// together with the older ones involved, and takes back the guesses that played no part.
    fn learn(&mut self, mut clause: usize) {
        let mut seen = vec![false; self.causes.len()];
        let mut learned = vec![0];
        let mut open = 0;
        let mut at = self.assigned.len();
        loop {
            for &literal in &self.clauses[clause] {
                if !std::mem::replace(&mut seen[literal / 2], true) {
                    match self.causes[literal / 2].0 {
                        0 => {}
                        level if level == self.guesses.len() => open += 1,
                        _ => learned.push(literal),
                    }
                }
            }
            at -= 1;
            while !seen[self.assigned[at] / 2] {
                at -= 1;
            }
            open -= 1;
            if open == 0 {
                break;
            }
            clause = self.causes[self.assigned[at] / 2].1;
        }
        let forced = self.assigned[at] ^ 1;
        learned[0] = forced;
        order::sort_by_key(&mut learned[1..], |literal| {
            std::cmp::Reverse(self.causes[literal / 2].0)
        });
        let level = learned.get(1).map_or(0, |literal| self.causes[literal / 2].0);
        self.propagated = self.guesses[level];
        self.guesses.truncate(level);
        for literal in self.assigned.drain(self.propagated..) {
            self.holds[literal] = false;
        }
        let learned = self.add(learned);
        self.assign(forced, learned);
    }
}
