//! The crates of the package, and the dependencies whose types it uses, as trees of scopes, with the types defined in them.

mod constants;
mod conversions;
mod dependencies;
mod functions;
mod known;
mod load;
mod lookup;
mod newtype;
mod reach;
mod resolve;
mod traits;
mod types;
mod unseen;

use std::collections::HashMap;
use std::ops::Index;

pub(crate) use conversions::{Route, Through};
pub(crate) use known::library_path;
pub(crate) use lookup::generated_type_named;
pub(crate) use reach::path_code;
pub(crate) use resolve::Resolved;
pub(crate) use traits::Traits;
pub(crate) use types::{Type, View};

use super::cfg::Cfg;
pub(crate) use super::manifest::CrateKind;
use super::manifest::Manifest;
use super::outline::{
    Constant, Definition, Implementation, Import, Invocation, Mention, Visibility,
};
use super::packages::{Packages, ROOT};
use crate::diagnostic::{FileId, Span};

#[derive(Default)]
pub(crate) struct Program {
    pub manifest: Manifest,
    packages: Packages,
    trusts_dependency_source: bool,
    uses_postgres_types: bool,
    /// One for each crate of the manifest, and then one for each dependency that has been read.
    pub crates: Vec<Crate>,
    pub scopes: Vec<Scope>,
    pub items: Vec<Item>,
    /// The calls of `queries!` and `mapped!`.
    pub calls: Vec<Placed<Invocation>>,
    pub mentions: Vec<Placed<Mention>>,
    pub is_fully_parsed: bool,
    /// The files that fragments take in by `include_str!`, by their paths; `None` if unreadable.
    included: HashMap<String, Option<FileId>>,
    implementations: Vec<Placed<Implementation>>,
    other_calls: Vec<Placed<Invocation>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ScopeId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId(usize);

pub(crate) struct Crate {
    /// Empty for a dependency that only another dependency can name.
    pub name: String,
    pub kind: CrateKind,
    pub root: ScopeId,
    /// Its root file, as the user knows it.
    pub root_name: String,
    pub includes_generated: bool,
    pub is_fully_parsed: bool,
    /// Its position in `Program::packages`.
    package: usize,
}

/// A module or a block.
pub(crate) struct Scope {
    /// An index into [`Program::crates`].
    pub krate: usize,
    pub parent: Option<ScopeId>,
    /// `None` for a crate root and for a block.
    pub name: Option<String>,
    pub is_block: bool,
    pub cfg: Cfg,
    /// By name. Several can share one when their `cfg`s differ.
    members: HashMap<String, Vec<ScopeMember>>,
    globs: Vec<Import>,
    functions: Vec<(String, Visibility)>,
    constants: Vec<Placed<Constant>>,
}

struct ScopeMember {
    visibility: Visibility,
    cfg: Cfg,
    meaning: Meaning,
}

enum Meaning {
    Module(ScopeId),
    Item(ItemId),
    Import(Vec<String>),
}

/// Something from an outline, with where it stands.
pub(crate) struct Placed<T> {
    pub scope: ScopeId,
    pub file: FileId,
    /// Its own and that of everything around it.
    pub cfg: Cfg,
    pub it: T,
}

/// A struct, an enum or an alias.
pub(crate) struct Item {
    pub scope: ScopeId,
    pub file: FileId,
    pub cfg: Cfg,
    pub definition: Definition,
    pub traits: Traits,
    /// It is a library's type that is left to its own conversions, as if its source were unknown.
    is_opaque: bool,
}

impl Item {
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn span(&self) -> Span {
        self.file.span(&self.definition.at)
    }
}

impl Program {
    pub fn item_ids(&self) -> impl Iterator<Item = ItemId> + use<> {
        (0..self.items.len()).map(ItemId)
    }

    pub fn crate_of(&self, scope: ScopeId) -> &Crate {
        &self.crates[self[scope].krate]
    }

    /// Whether it is defined in another package.
    pub fn is_foreign(&self, item: ItemId) -> bool {
        self.is_in_dependency(self[item].scope)
    }

    /// Whether it is defined in a package that is not kept with the user's own.
    pub fn is_third_party(&self, item: ItemId) -> bool {
        !self.packages.get(self.crate_of(self[item].scope).package).is_own
    }

    /// The name of the crate that defines it.
    pub fn home_of(&self, item: ItemId) -> &str {
        &self.packages.get(self.crate_of(self[item].scope).package).package.crate_name
    }

    fn is_in_dependency(&self, scope: ScopeId) -> bool {
        self.crate_of(scope).package != ROOT
    }

    /// The path before the `*` of each glob import.
    pub fn globs(&self) -> impl Iterator<Item = &[String]> {
        self.scopes.iter().flat_map(|scope| &scope.globs).map(|glob| &glob.path[..])
    }

    /// The path of each import that brings in this name.
    pub fn imports_named(&self, name: &str) -> impl Iterator<Item = &[String]> {
        let members = self.scopes.iter().filter_map(move |scope| scope.members.get(name));
        members.flatten().filter_map(|member| match &member.meaning {
            Meaning::Import(path) => Some(&path[..]),
            _ => None,
        })
    }

    pub fn library(&self) -> Option<&Crate> {
        self.crates.first().filter(|first| first.kind == CrateKind::Library)
    }
}

impl Index<ScopeId> for Program {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }
}

impl Index<ItemId> for Program {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}
