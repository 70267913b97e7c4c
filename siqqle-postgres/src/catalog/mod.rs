//! What has been read of the server's catalog, and the tables that say what its names mean.

mod definitions;
pub mod entries;
mod functions;
mod nulls;
mod types;
mod words;

use std::collections::HashMap;

use entries::{Entries, FunctionEntry, StoredTrees};
use siqqle_infer::ids::{FunctionId, OperatorId, TableId, TypeId};
pub use types::ALWAYS_LOADED;

use crate::oids::Oid;
use crate::tree::Mentions;

pub struct Catalog {
    /// What inference is given.
    pub meanings: siqqle_infer::catalog::Catalog,
    /// Kept because an operator can be read later than its function.
    functions: HashMap<Oid, FunctionEntry>,
    trees: HashMap<Oid, StoredTrees>,
}

impl Catalog {
    pub fn new() -> Self {
        Self {
            meanings: siqqle_infer::catalog::Catalog::new(types::conventions()),
            functions: HashMap::new(),
            trees: HashMap::new(),
        }
    }

    /// Takes out of `wanted` what it has.
    pub fn remove_known(&self, wanted: &mut Mentions) {
        wanted.types.retain(|oid| !self.meanings.types.contains_key(&TypeId(*oid)));
        wanted.tables.retain(|oid| !self.trees.contains_key(oid));
        wanted.functions.retain(|oid| !self.functions.contains_key(oid));
        wanted.operators.retain(|oid| !self.meanings.operators.contains_key(&OperatorId(*oid)));
    }

    pub fn add(&mut self, entries: Entries) {
        for (oid, entry) in entries.types {
            self.meanings.types.insert(TypeId(oid), types::meaning(oid, entry));
        }
        for (oid, entry) in entries.tables {
            self.meanings.tables.insert(TableId(oid), entry.table);
            self.trees.insert(oid, entry.trees);
        }
        for (oid, entry) in entries.functions {
            self.meanings.functions.insert(FunctionId(oid), functions::function(&entry));
            self.functions.insert(oid, entry);
        }
        for (oid, entry) in entries.operators {
            if let Some(function) = self.functions.get(&entry.function) {
                self.meanings
                    .operators
                    .insert(OperatorId(oid), functions::operator(&entry, function));
            }
        }
    }
}
