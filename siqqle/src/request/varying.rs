//! A declared statement with parts, and those of its variants that were used last.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use siqqle_core::lexer::Syntax;
use siqqle_core::parts::{Parts, Switch, Template};

use super::Declared;
use crate::{Encode, Error, ErrorKind, Result, Value};

/// How many calls with different parts a statement remembers the text of.
const MAX_REMEMBERED: usize = 1024;

/// A declared statement whose text has braces.
#[derive(Debug)]
pub struct Varying {
    pub(crate) declared: Declared,
    /// For each parameter, the number of its `Option`s and the cases that a match chooses among.
    switches: &'static [(usize, &'static [&'static str])],
    remembered: Mutex<Remembered>,
}

#[derive(Debug)]
struct Remembered {
    template: Option<Template>,
    /// By the states of the parameters that decide something, each with the time of its last use.
    variants: BTreeMap<Box<[usize]>, (Arc<Variant>, u64)>,
    clock: u64,
}

/// One statement that a [`Varying`] can run.
#[derive(Debug)]
pub(crate) struct Variant {
    pub declared: &'static Declared,
    /// No other has it, so connections find their preparation by it.
    pub id: u64,
    pub sql: String,
    /// For each of its parameters, that of `declared`.
    pub params: Vec<usize>,
}

impl Varying {
    /// The text of `declared` has the braces, with the fragments in place.
    pub const fn new(
        declared: Declared,
        switches: &'static [(usize, &'static [&'static str])],
    ) -> Self {
        let remembered = Remembered { template: None, variants: BTreeMap::new(), clock: 0 };
        Self { declared, switches, remembered: Mutex::new(remembered) }
    }

    pub(crate) fn template(&self, syntax: Syntax) -> Result<Template> {
        let switch = |(index, (options, cases)): (usize, &(usize, &[&str]))| Switch {
            name: self.declared.param_name(index).to_owned(),
            options: *options,
            cases: cases.iter().map(|case| (*case).to_owned()).collect(),
        };
        let switches = self.switches.iter().enumerate().map(switch).collect();
        Parts::parse(self.declared.sql, syntax)
            .and_then(|parts| Template::new(parts, switches))
            .map_err(|error| Declared::of_another_version(error.title))
    }

    /// `states` has one for each parameter that decides something. A statement is built for one
    /// engine, so `syntax` is the same in every call.
    pub(crate) fn variant(&'static self, states: &[usize], syntax: Syntax) -> Result<Arc<Variant>> {
        let remembered = &mut *self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        remembered.clock += 1;
        match remembered.variants.get_mut(states) {
            Some((variant, last_used)) => {
                *last_used = remembered.clock;
                Ok(Arc::clone(variant))
            }
            None => self
                .remember(remembered, states, syntax)
                .map_err(|error| error.in_query(Some(self.declared.name))),
        }
    }

    #[cold]
    fn remember(
        &'static self,
        remembered: &mut Remembered,
        states: &[usize],
        syntax: Syntax,
    ) -> Result<Arc<Variant>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);

        let Remembered { template, variants, clock } = remembered;
        let template = match template {
            Some(template) => template,
            None => template.insert(self.template(syntax)?),
        };
        let mut given = states.iter().copied();
        let state = |param| if template.states(param) > 1 { given.next() } else { Some(0) };
        let all: Option<Vec<_>> = (0..self.switches.len()).map(state).collect();
        let chosen = all.and_then(|all| template.variant(&all)).ok_or_else(|| {
            let message = "a match was given a variant of its enum that has no arm; add the arm";
            Error::new(ErrorKind::Usage, message)
        })?;
        // Inside a part that is absent, a state makes no difference.
        let mut known = variants.values().map(|(variant, _)| variant);
        let same = known.find(|it| it.sql == chosen.sql && it.params == chosen.params).cloned();
        let variant = same.unwrap_or_else(|| {
            let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
            Arc::new(Variant {
                declared: &self.declared,
                id,
                sql: chosen.sql,
                params: chosen.params,
            })
        });
        if variants.len() == MAX_REMEMBERED {
            let oldest = variants.values().map(|(_, last_used)| *last_used).min();
            variants.retain(|_, (_, last_used)| Some(*last_used) != oldest);
        }
        variants.insert(states.into(), (Arc::clone(&variant), *clock));
        Ok(variant)
    }
}

impl Variant {
    /// Its own values, out of those for all the parameters of its declaration.
    pub fn encode(&self, given: &[&dyn Encode]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(self.params.len());
        for &index in &self.params {
            values.push(self.declared.encode_one(index, given[index])?);
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_variants_are_remembered() {
        const SQL: &str = "select 0 {+$1}{+$2}{+$3}{+$4}{+$5}{+$6}{+$7}{+$8}{+$9}{+$10}{+$11}";
        const OPTIONAL: (usize, &[&str]) = (1, &[]);
        static SUM: Varying = Varying::new(
            Declared { name: "sum", sql: SQL, params: &[], facts: "" },
            &[OPTIONAL; 11],
        );
        let variant = |bits: usize| {
            SUM.variant(&(0..11).map(|bit| bits >> bit & 1).collect::<Vec<_>>(), Syntax::Postgres)
                .unwrap()
        };
        let kept = variant(0);
        let forgotten = Arc::downgrade(&variant(1));
        for bits in 2..2048 {
            assert_eq!(variant(bits).params.len(), bits.count_ones() as usize);
            assert_eq!(variant(0).id, kept.id);
        }
        assert!(forgotten.upgrade().is_none());
        assert_eq!(SUM.remembered.lock().unwrap().variants.len(), MAX_REMEMBERED);
        assert_eq!(SUM.variant(&[2; 11], Syntax::Postgres).unwrap_err().kind(), ErrorKind::Usage);
    }
}
