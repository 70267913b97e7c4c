//! Builds the trees that are stored with the tables of a statement.

use std::collections::{BTreeSet, HashMap};

use siqqle_infer::catalog::{Constraints, Definitions};
use siqqle_infer::ids::TableId;
use siqqle_infer::tree::Query;

use super::Catalog;
use crate::oids::Oid;
use crate::tree::Nodes;

impl Catalog {
    pub fn definitions(&self, statement: &Nodes) -> Definitions {
        let mut tables = statement.tables();
        let views = self.views(&mut tables);
        let of_table = |oid| Some((TableId(oid), self.constraints(oid)?));
        Definitions { constraints: tables.into_iter().filter_map(of_table).collect(), views }
    }

    fn constraints(&self, table: Oid) -> Option<Constraints> {
        let trees = self.trees.get(&table)?;
        let build = |tree: &Nodes| tree.expression(&self.meanings);
        let generated = trees.generated.iter().filter_map(|(at, tree)| Some((*at, build(tree)?)));
        Some(Constraints {
            checks: trees.checks.iter().filter_map(build).collect(),
            generated: generated.collect(),
        })
    }

    /// Starts from the materialized views in `tables`, and adds the tables that it meets to those.
    fn views(&self, tables: &mut BTreeSet<Oid>) -> HashMap<TableId, Query> {
        let is_materialized = |oid: &Oid| {
            self.meanings.tables.get(&TableId(*oid)).is_some_and(|table| !table.is_view)
        };
        let mut pending: Vec<_> = tables.iter().copied().filter(is_materialized).collect();
        let mut views = HashMap::new();
        while let Some(oid) = pending.pop() {
            let tree = self.trees.get(&oid).and_then(|trees| trees.definition.as_ref());
            if let Some(tree) = tree.filter(|_| !views.contains_key(&TableId(oid)))
                && let Some(statement) = tree.statement(&self.meanings)
            {
                views.insert(TableId(oid), statement.query);
                let inner = tree.tables();
                pending.extend(&inner);
                tables.extend(inner);
            }
        }
        views
    }
}
