//! The prepared statements of one connection.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use postgres_types::Type;
use tokio_postgres::Client;

use super::bind;
use super::prepare::Prepared;
use crate::request::{Declared, Sql, Step};

pub(super) struct Cache {
    /// By address. A program has only so many, so these are never dropped for room.
    declared: BTreeMap<usize, Arc<Prepared>>,
    /// By text, then by the types that the values gave the parameters.
    built: HashMap<String, Vec<Entry>>,
    count: usize,
    capacity: usize,
    clock: u64,
    was_hit: bool,
    /// How often the driver was made to forget its types.
    type_resets: u64,
}

struct Entry {
    hints: Vec<Type>,
    prepared: Arc<Prepared>,
    last_used: u64,
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self {
            declared: BTreeMap::new(),
            built: HashMap::new(),
            count: 0,
            capacity,
            clock: 0,
            was_hit: false,
            type_resets: 0,
        }
    }

    pub fn is_disabled(&self) -> bool {
        self.capacity == 0
    }

    pub fn get(&mut self, step: &Step) -> Option<Arc<Prepared>> {
        let prepared = match &step.sql {
            Sql::Declared(statement) => self.declared.get(&address(statement))?,
            Sql::Text(text) => {
                let fits = |entry: &&mut Entry| bind::hints(step).eq(entry.hints.iter().cloned());
                let entry = self.built.get_mut(text)?.iter_mut().find(fits)?;
                self.clock += 1;
                entry.last_used = self.clock;
                &entry.prepared
            }
        };
        self.was_hit = true;
        Some(Arc::clone(prepared))
    }

    /// Whether a statement has come from here since this was last called.
    pub fn take_was_hit(&mut self) -> bool {
        std::mem::take(&mut self.was_hit)
    }

    pub fn insert(&mut self, sql: &Sql, hints: Vec<Type>, prepared: Arc<Prepared>) {
        match sql {
            _ if self.is_disabled() => {}
            Sql::Declared(statement) => _ = self.declared.insert(address(statement), prepared),
            Sql::Text(text) => {
                if self.count == self.capacity {
                    let oldest = self.built.values().flatten().map(|entry| entry.last_used).min();
                    self.retain_built(|entry| Some(entry.last_used) != oldest);
                }
                self.count += 1;
                self.clock += 1;
                self.built.entry(text.clone()).or_default().push(Entry {
                    hints,
                    prepared,
                    last_used: self.clock,
                });
            }
        }
    }

    /// Drops the step's statement, and says whether it had a type that is not built in.
    pub fn remove(&mut self, step: &Step) -> bool {
        match &step.sql {
            Sql::Declared(statement) => {
                self.declared.remove(&address(statement)).is_some_and(|it| it.has_user_types())
            }
            Sql::Text(text) => {
                let entries = self.built.remove(text).unwrap_or_default();
                self.count -= entries.len();
                entries.iter().any(|entry| entry.prepared.has_user_types())
            }
        }
    }

    /// Makes the driver look types up anew. No statement may outlive what the driver knows of its
    /// types: behind a pooler the driver would look one up behind the rows, and hang.
    pub fn forget_user_types(&mut self, client: &Client) {
        self.declared.retain(|_, prepared| !prepared.has_user_types());
        self.retain_built(|entry| !entry.prepared.has_user_types());
        self.type_resets += 1;
        client.clear_type_cache();
    }

    pub fn type_resets(&self) -> u64 {
        self.type_resets
    }

    fn retain_built(&mut self, keep: impl Fn(&Entry) -> bool) {
        self.built.retain(|_, entries| {
            self.count -= entries.extract_if(.., |entry| !keep(entry)).count();
            !entries.is_empty()
        });
    }

    pub fn clear(&mut self) {
        self.declared.clear();
        self.retain_built(|_| false);
    }
}

fn address(statement: &Declared) -> usize {
    std::ptr::from_ref(statement).addr()
}
