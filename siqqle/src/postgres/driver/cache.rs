//! The prepared statements of one connection.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use postgres_types::Type;

use super::bind;
use super::prepare::Prepared;
use crate::command::{Sql, Step};

pub(super) struct Cache {
    /// By address. A program has only so many, so these are never dropped for room.
    declared: BTreeMap<usize, Arc<Prepared>>,
    /// By text, then by the types that the values gave the parameters.
    built: HashMap<String, Vec<Entry>>,
    count: usize,
    capacity: usize,
    clock: u64,
}

struct Entry {
    hints: Vec<Type>,
    prepared: Arc<Prepared>,
    last_used: u64,
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self { declared: BTreeMap::new(), built: HashMap::new(), count: 0, capacity, clock: 0 }
    }

    pub fn get(&mut self, step: &Step) -> Option<Arc<Prepared>> {
        match &step.sql {
            Sql::Declared(statement) => {
                self.declared.get(&std::ptr::from_ref(*statement).addr()).cloned()
            }
            Sql::Text(text) => {
                let fits = |entry: &&mut Entry| bind::hints(step).eq(entry.hints.iter().cloned());
                let entry = self.built.get_mut(text)?.iter_mut().find(fits)?;
                self.clock += 1;
                entry.last_used = self.clock;
                Some(Arc::clone(&entry.prepared))
            }
        }
    }

    pub fn insert(&mut self, sql: &Sql, hints: Vec<Type>, prepared: Arc<Prepared>) {
        match sql {
            _ if self.capacity == 0 => {}
            Sql::Declared(statement) => {
                _ = self.declared.insert(std::ptr::from_ref(*statement).addr(), prepared)
            }
            Sql::Text(text) => {
                if self.count == self.capacity {
                    self.drop_oldest();
                }
                (self.count, self.clock) = (self.count + 1, self.clock + 1);
                self.built.entry(text.clone()).or_default().push(Entry {
                    hints,
                    prepared,
                    last_used: self.clock,
                });
            }
        }
    }

    fn drop_oldest(&mut self) {
        let oldest = self.built.values().flatten().map(|entry| entry.last_used).min();
        self.built.retain(|_, entries| {
            entries.retain(|entry| Some(entry.last_used) != oldest);
            !entries.is_empty()
        });
        self.count -= 1;
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.capacity);
    }
}
