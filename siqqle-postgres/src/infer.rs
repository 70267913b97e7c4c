//! Hands the server's tree and catalog to [`siqqle_infer`].

use siqqle_core::facts::{Facts, Name};
use siqqle_infer::catalog::Definitions;
use siqqle_infer::ids::TypeId;
use siqqle_infer::{Parameter, column_types, infer, on_large_stack, types_only};

use crate::catalog::Catalog;
use crate::catalog::entries::{Entries, TypeEntry};
use crate::tree::{Mentions, Nodes};

/// What the server said of a statement.
pub struct Input<'a> {
    pub tree: Option<&'a Nodes>,
    pub params: Vec<Parameter>,
    pub columns: Vec<(String, TypeId)>,
    pub with_presence: bool,
}

/// The facts about each statement.
pub fn facts(catalog: &Catalog, inputs: &[Input<'_>]) -> Vec<Facts> {
    let meanings = &catalog.meanings;
    let exact = |Input { tree, params, columns, with_presence }: &Input<'_>| {
        let tree = (*tree)?;
        let definitions = catalog.definitions(tree);
        infer(meanings, &definitions, &tree.statement(meanings)?, params, columns, *with_presence)
    };
    let rough = |input: &Input<'_>| Facts {
        presence: input.with_presence.then(Vec::new),
        ..types_only(meanings, &input.params, &input.columns)
    };
    let best = |input| exact(input).unwrap_or_else(|| rough(input));
    on_large_stack(|| Some(inputs.iter().map(best).collect()))
        .unwrap_or_else(|| inputs.iter().map(rough).collect())
}

/// Reads any text as a tree and infers from it, for fuzzing. Tells whether it was understood.
#[doc(hidden)]
pub fn fuzz_tree(text: &str) -> bool {
    let Some(tree) = Nodes::from_notice(text) else { return false };
    tree.constant_key();
    tree.casts_to_string();
    let meanings = catalog_without_server(&tree).meanings;
    let infer_any = || {
        let statement = tree.statement(&meanings)?;
        let types = column_types(&meanings, &statement);
        let columns: Vec<_> = types.into_iter().map(|ty| (String::new(), ty)).collect();
        infer(&meanings, &Definitions::default(), &statement, &[], &columns, true)
    };
    on_large_stack(infer_any).is_some()
}

/// Has what their OIDs alone say of the types in `tree`, so that their rules are reached.
fn catalog_without_server(tree: &Nodes) -> Catalog {
    let mut mentions = Mentions::default();
    tree.add_mentions(&mut mentions);
    let mut entries = Entries::default();
    for oid in mentions.types.into_iter().filter(|oid| *oid != 0) {
        let entry = TypeEntry {
            name: Name::builtin("unknown"),
            class: None,
            array: 0,
            casts_to_json: false,
            casts_to_text: false,
            has_custom_cast: false,
        };
        entries.types.insert(oid, entry);
    }
    let mut catalog = Catalog::new();
    catalog.add(entries);
    catalog
}
