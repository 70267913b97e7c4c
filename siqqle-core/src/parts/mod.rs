//! Statements that vary: SQL with optional parts and matches in braces.
//!
//! | Module | Job |
//! | --- | --- |
//! | `fragments`, `join` | finds each `{NAME}`, and puts texts together so that no new token forms |
//! | `syntax` | the tree of a text's braces, as [`Parts`] |
//! | `template` | that tree with the types of the parameters, which decide what is present |
//! | `variant` | the statement that one call runs |
//! | `combinations`, `stand_ins` | which statements are described, within the bound and past it |
//! | `checks`, `shared` | the questions about those, and what holds for all the answers |
//!
//! The parameters of the texts here are numbered. Each has a *state* in a call: the number of
//! `Some`s around its value, plus the position of its case if a match chooses by that.

mod checks;
mod combinations;
#[cfg(test)]
mod engine_tests;
mod fragments;
mod join;
mod shared;
mod stand_ins;
mod syntax;
mod template;
#[cfg(test)]
mod tests;
mod variant;

use std::ops::Range;

pub use checks::{Check, Checks, Conflict};
pub use fragments::{FragmentUse, fragment_uses, unmatched_brace};
pub use join::Joined;
pub use shared::{ParamType, SharedFacts};
pub use syntax::{ParamUse, Parts, has_braces};
pub use template::{Switch, Template};
pub use variant::Variant;

/// How deep parts and matches nest, and how deep fragments do.
pub const MAX_DEPTH: usize = 16;

/// Up to this many combinations, each is described.
pub const MAX_COMBINATIONS: usize = 256;

/// A mistake in the braces of a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartsError {
    /// The bytes at fault.
    pub at: Range<usize>,
    /// What is wrong.
    pub title: String,
    /// How to fix it.
    pub help: String,
}

impl PartsError {
    fn new(at: &Range<usize>, title: impl Into<String>, help: impl Into<String>) -> Self {
        Self { at: at.clone(), title: title.into(), help: help.into() }
    }
}

/// Such as "a, b and c".
fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
