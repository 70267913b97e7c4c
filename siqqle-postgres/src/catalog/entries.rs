//! Entries of the server's catalog, as they are read and before they are given a meaning.

use std::collections::HashMap;

use siqqle_core::facts::Name;
use siqqle_infer::catalog::{Class, Table, Volatility};

use crate::oids::Oid;
use crate::tree::Nodes;

#[derive(Default)]
pub struct Entries {
    pub types: HashMap<Oid, TypeEntry>,
    pub tables: HashMap<Oid, TableEntry>,
    pub functions: HashMap<Oid, FunctionEntry>,
    pub operators: HashMap<Oid, OperatorEntry>,
}

pub struct TypeEntry {
    pub name: Name,
    /// `None` for a base type or a pseudo-type, which only its OID or its name can explain.
    pub class: Option<Class>,
    /// The type of arrays of it, or zero.
    pub array: Oid,
    /// `to_json` calls a cast function for it.
    pub casts_to_json: bool,
    pub casts_to_text: bool,
    pub has_custom_cast: bool,
}

pub struct TableEntry {
    pub table: Table,
    pub trees: StoredTrees,
}

/// The trees of a table, still in the form that takes no stack.
pub struct StoredTrees {
    /// The validated CHECK constraints that it and all its children have.
    pub checks: Vec<Nodes>,
    /// With the index of the column.
    pub generated: Vec<(usize, Nodes)>,
    /// The query of a view, or of a materialized view that has an array or a record.
    pub definition: Option<Nodes>,
}

pub struct FunctionEntry {
    pub name: String,
    pub origin: Origin,
    pub strict: bool,
    pub volatility: Volatility,
    /// A user's cast over a built-in function does not count.
    pub is_cast: bool,
    pub arguments: Vec<Oid>,
    /// The types of its OUT parameters.
    pub outputs: Vec<Oid>,
}

#[derive(PartialEq, Eq)]
pub enum Origin {
    Builtin,
    /// The compiled code of this extension.
    Extension(String),
    User,
}

pub struct OperatorEntry {
    /// What the author of the function calls it as an operator, if anything.
    pub name: Option<String>,
    pub function: Oid,
    pub result: Oid,
    /// It or its negator belongs to a B-tree family, so it compares by a total order.
    pub orders: bool,
}

impl FunctionEntry {
    pub fn is_from(&self, extension: &str) -> bool {
        matches!(&self.origin, Origin::Extension(name) if name == extension)
    }
}
