//! The prepared statements of one connection.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use postgres_types::Type;
use tokio_postgres::Client;

use super::bind;
use super::bulk::BulkCopy;
use super::prepare::Prepared;
use crate::request::{Bulk, Declared, Sql, Step};

pub(super) struct Cache {
    /// By address. A program has only so many, so these are never dropped for room.
    declared: BTreeMap<usize, Arc<Prepared>>,
    /// By text, then by the types that the values gave the parameters.
    built: HashMap<String, Vec<Entry>>,
    /// By their ids. Callers choose them, so they share the room of those that are built.
    variants: BTreeMap<u64, Entry>,
    /// What the last call of each bulk insert came to, by address. It is checked at each use.
    copies: BTreeMap<usize, Arc<BulkCopy>>,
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

impl Entry {
    fn used(&mut self, clock: &mut u64) -> &Arc<Prepared> {
        *clock += 1;
        self.last_used = *clock;
        &self.prepared
    }
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self {
            declared: BTreeMap::new(),
            built: HashMap::new(),
            variants: BTreeMap::new(),
            copies: BTreeMap::new(),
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
            Sql::Variant(variant) => self.variants.get_mut(&variant.id)?.used(&mut self.clock),
            Sql::Text(text) => {
                let fits = |entry: &&mut Entry| bind::hints(step).eq(entry.hints.iter().cloned());
                self.built.get_mut(text)?.iter_mut().find(fits)?.used(&mut self.clock)
            }
        };
        self.was_hit = true;
        Some(Arc::clone(prepared))
    }

    /// For a statement that was taken from here during an earlier request.
    pub fn note_hit(&mut self) {
        self.was_hit = true;
    }

    /// Whether a statement has come from here since this was last called.
    pub fn take_was_hit(&mut self) -> bool {
        std::mem::take(&mut self.was_hit)
    }

    pub fn insert(&mut self, sql: &Sql, hints: Vec<Type>, prepared: Arc<Prepared>) {
        match sql {
            _ if self.is_disabled() => {}
            Sql::Declared(statement) => _ = self.declared.insert(address(statement), prepared),
            Sql::Variant(variant) => {
                let entry = self.admit(hints, prepared);
                self.count -= usize::from(self.variants.insert(variant.id, entry).is_some());
            }
            Sql::Text(text) => {
                let entry = self.admit(hints, prepared);
                self.built.entry(text.clone()).or_default().push(entry);
            }
        }
    }

    pub fn copy_for(&self, bulk: &Bulk<'_>) -> Option<Arc<BulkCopy>> {
        self.copies.get(&address(bulk.statement)).filter(|_| bulk.variant.is_none()).cloned()
    }

    pub fn insert_copy(&mut self, bulk: &Bulk<'_>, copy: Arc<BulkCopy>) {
        if !self.is_disabled() && bulk.variant.is_none() {
            self.copies.insert(address(bulk.statement), copy);
        }
    }

    /// Makes room for one more, and counts it.
    fn admit(&mut self, hints: Vec<Type>, prepared: Arc<Prepared>) -> Entry {
        if self.count == self.capacity {
            let entries = self.built.values().flatten().chain(self.variants.values());
            let oldest = entries.map(|entry| entry.last_used).min();
            self.retain_counted(|entry| Some(entry.last_used) != oldest);
        }
        self.count += 1;
        self.clock += 1;
        Entry { hints, prepared, last_used: self.clock }
    }

    /// Drops the step's statement, and says whether it had a type that is not built in.
    pub fn remove(&mut self, step: &Step) -> bool {
        match &step.sql {
            Sql::Declared(statement) => {
                self.declared.remove(&address(statement)).is_some_and(|it| it.has_user_types())
            }
            Sql::Variant(variant) => {
                let entry = self.variants.remove(&variant.id).inspect(|_| self.count -= 1);
                entry.is_some_and(|entry| entry.prepared.has_user_types())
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
        self.retain_counted(|entry| !entry.prepared.has_user_types());
        self.copies.clear();
        self.type_resets += 1;
        client.clear_type_cache();
    }

    pub fn type_resets(&self) -> u64 {
        self.type_resets
    }

    fn retain_counted(&mut self, keep: impl Fn(&Entry) -> bool) {
        self.built.retain(|_, entries| {
            self.count -= entries.extract_if(.., |entry| !keep(entry)).count();
            !entries.is_empty()
        });
        self.count -= self.variants.extract_if(.., |_, entry| !keep(entry)).count();
    }

    pub fn clear(&mut self) {
        self.declared.clear();
        self.copies.clear();
        self.retain_counted(|_| false);
    }
}

pub(super) fn address(statement: &Declared) -> usize {
    std::ptr::from_ref(statement).addr()
}
