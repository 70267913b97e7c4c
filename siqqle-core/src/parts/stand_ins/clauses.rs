//! Follows which clause a place is in, whatever parts before it are present.

use super::words::{CLAUSE_WORDS, TAIL_WORDS, Word};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Clause {
    /// A list of assignments, with the offset of its `set` and what it calls its table.
    Set { at: usize, table: String },
    /// The select list of the whole statement, also where that depends on the parts.
    SelectList,
    /// The order, the limit or the lock of the whole statement.
    Tail,
    /// Any other, or one that depends on the parts.
    #[default]
    Other,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Level {
    clause: Clause,
    /// What an insert or a merge calls its table.
    target: Option<String>,
}

/// The statement and each bracket that is open in it. With none, the place is lost for good.
#[derive(Clone)]
pub struct Position(Vec<Level>);

impl Position {
    pub fn new() -> Self {
        Self(vec![Level::default()])
    }

    pub fn clause(&self) -> Option<&Clause> {
        self.0.last().map(|level| &level.clause)
    }

    /// Also inside brackets there.
    pub fn is_in_select_list(&self) -> bool {
        self.0.first().is_some_and(|level| level.clause == Clause::SelectList)
    }

    pub fn is_outermost(&self) -> bool {
        self.0.len() == 1
    }

    pub fn forget_clause(&mut self) {
        if let Some(level) = self.0.last_mut() {
            level.clause = Clause::Other;
        }
    }

    /// Becomes what holds both here and at `other`.
    pub fn keep_what_agrees(&mut self, other: &Self) {
        if self.0.len() != other.0.len() {
            self.0.clear();
        }
        for (level, other) in self.0.iter_mut().zip(&other.0) {
            level.target.take_if(|target| Some(&*target) != other.target.as_ref());
            if [&level.clause, &other.clause].contains(&&Clause::SelectList) {
                level.clause = Clause::SelectList;
            } else if level.clause != other.clause {
                level.clause = Clause::Other;
            }
        }
    }

    pub fn pass(&mut self, words: &[Word<'_>]) {
        for (at, word) in words.iter().enumerate() {
            let is_outermost = self.is_outermost();
            let Some(level) = self.0.last_mut() else { return };
            match word.key.as_str() {
                _ if word.closer().is_some() => self.0.push(Level::default()),
                _ if word.is_closer() => _ = self.0.pop(),
                "into" => {
                    *level = Level { clause: Clause::Other, target: target(&words[at + 1..]) }
                }
                "set" => {
                    let table = match words[..at].last() {
                        Some(before) if before.key == "update" => level.target.clone(),
                        before => before.filter(|it| it.is_name).map(|it| it.text.to_owned()),
                    };
                    level.clause =
                        table.map_or(Clause::Other, |table| Clause::Set { at: word.start, table });
                }
                // MySQL's `on duplicate key update` has no `set`.
                "update" if ends_with(&words[..at], ["on", "duplicate", "key"]) => {
                    let set = |table| Clause::Set { at: word.start, table };
                    level.clause = level.target.clone().map_or(Clause::Other, set);
                }
                "select" if is_outermost => level.clause = Clause::SelectList,
                "as" | "group" | "on" if level.clause == Clause::SelectList => {}
                key if is_outermost && TAIL_WORDS.contains(&key) => level.clause = Clause::Tail,
                key if CLAUSE_WORDS.contains(&key) => level.clause = Clause::Other,
                _ => {}
            }
        }
    }
}

fn ends_with<const N: usize>(words: &[Word<'_>], keys: [&str; N]) -> bool {
    words.last_chunk::<N>().is_some_and(|last| last.iter().map(|word| &word.key).eq(keys))
}

/// The alias of the table that `words` start with, or else its name.
fn target(words: &[Word<'_>]) -> Option<String> {
    let name = match words {
        [_, dot, rest @ ..] if dot.key == "." => return target(rest),
        [_, keyword, alias, ..] if keyword.key == "as" => alias,
        [_, alias, keyword, ..] if keyword.key == "using" => alias,
        _ => words.first()?,
    };
    name.is_name.then(|| name.text.to_owned())
}
