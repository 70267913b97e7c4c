//! How generated code, standing in some scope, can name a type.

use std::collections::{HashSet, VecDeque};

use siqqle_core::order;

use super::{ItemId, Meaning, Program, Resolved, ScopeId, Type};
use crate::library::Library;
use crate::naming::escape;

impl Program {
    /// A path to `item` that is valid in `from`: its bare name there, or one from a crate root
    /// through modules and re-exports that `from` may use.
    pub fn path_to(&self, item: ItemId, from: ScopeId) -> Option<Vec<String>> {
        let name = vec![self[item].name().to_owned()];
        let is_in_own_scope = self[item].scope == from || self[self[item].scope].is_block;
        if is_in_own_scope && self.means(self.resolve(from, &name), item) {
            return Some(name);
        }
        self.absolute_path_to(item, from)
    }

    pub fn absolute_path_to(&self, item: ItemId, from: ScopeId) -> Option<Vec<String>> {
        let krate = self.crate_of(self[item].scope);
        if self.is_foreign(item) {
            return self.foreign_path_to(item, from);
        }
        let root = if krate.root == self.crate_of(from).root { "crate" } else { &krate.name };
        let direct = self
            .defining_path(item, root)
            .filter(|path| self.means(self.resolve(from, path), item));
        direct.or_else(|| self.search_exports(item, from, krate.root, root))
    }

    /// Through its own crate if the package depends on that, or else through one that re-exports it.
    fn foreign_path_to(&self, item: ItemId, from: ScopeId) -> Option<Vec<String>> {
        let home = self.crate_of(self[item].scope);
        let direct = self.defining_path(item, &home.name).filter(|path| {
            self.means(self.resolve(from, &[&[String::new()], &path[..]].concat()), item)
        });
        let others = self.crates.iter().filter(|krate| self.is_in_dependency(krate.root));
        let mut named = [home].into_iter().chain(others).filter(|krate| !krate.name.is_empty());
        direct.or_else(|| named.find_map(|it| self.search_exports(item, from, it.root, &it.name)))
    }

    /// Definitions of one name under different `cfg`s are reached by one path.
    fn means(&self, found: Option<Resolved>, item: ItemId) -> bool {
        matches!(found, Some(Resolved::Item(found)) if self.cfg_alternatives(found).any(|alternative| alternative == item))
    }

    /// `item`, and the definitions that take its place under another `cfg`.
    pub fn cfg_alternatives(&self, item: ItemId) -> impl Iterator<Item = ItemId> {
        self[self[item].scope].members[self[item].name()].iter().filter_map(|member| {
            match member.meaning {
                Meaning::Item(alternative) => Some(alternative),
                _ => None,
            }
        })
    }

    fn defining_path(&self, item: ItemId, root: &str) -> Option<Vec<String>> {
        let mut path = self.module_path(self[item].scope, root)?;
        path.push(self[item].name().to_owned());
        Some(path)
    }

    pub(super) fn module_path(&self, mut scope: ScopeId, root: &str) -> Option<Vec<String>> {
        let mut path = Vec::new();
        while let Some(parent) = self[scope].parent {
            path.push(self[scope].name.clone()?);
            scope = parent;
        }
        path.push(root.to_owned());
        path.reverse();
        Some(path)
    }

    /// Breadth first and in order of name, so that the path is short and always the same.
    fn search_exports(
        &self,
        item: ItemId,
        from: ScopeId,
        root: ScopeId,
        root_name: &str,
    ) -> Option<Vec<String>> {
        let mut queue = VecDeque::from([(root, vec![root_name.to_owned()])]);
        let mut seen = HashSet::from([root]);
        while let Some((module, path)) = queue.pop_front() {
            let members = self[module].members.iter();
            let certain = members.filter(|(_, members)| {
                members.iter().any(|member| self[item].cfg.implies(&member.cfg))
            });
            let mut names: Vec<_> =
                certain.map(|(name, _)| name.as_str()).filter(|name| *name != "_").collect();
            order::sort(&mut names);
            for name in [self[item].name()].into_iter().chain(names) {
                let longer = || [&path[..], &[name.to_owned()]].concat();
                match self.member(module, name, from, &mut Default::default()) {
                    Some(Resolved::Module(inner)) if seen.insert(inner) => {
                        queue.push_back((inner, longer()))
                    }
                    found if self.means(found.clone(), item) => return Some(longer()),
                    _ => {}
                }
            }
        }
        None
    }

    /// `ty` as code that is valid in `from`, unless it borrows.
    pub fn spell(&self, ty: &Type, from: ScopeId) -> Option<String> {
        self.spell_living(ty, from, None)
    }

    /// The same, with `lifetime` for each that a struct or an enum takes.
    pub fn spell_living(&self, ty: &Type, from: ScopeId, lifetime: Option<&str>) -> Option<String> {
        let one = |ty| self.spell_living(ty, from, lifetime);
        let list = |types: &[Type]| {
            types.iter().map(|ty| self.spell_living(ty, from, lifetime)).collect::<Option<Vec<_>>>()
        };
        let (path, arguments) = match ty {
            Type::Local(item, arguments) => {
                let generics = &self[*item].definition.generics;
                if generics.has_constants && !arguments.is_empty() {
                    return None;
                }
                let mut all = vec![lifetime.map(str::to_owned); generics.lifetime_count];
                all.extend(
                    list(arguments.get(..generics.types.len()).unwrap_or(arguments))?
                        .into_iter()
                        .map(Some),
                );
                let path =
                    self.absolute_path_to(*item, from).or_else(|| self.path_to(*item, from))?;
                (path_code(&path), all.into_iter().collect::<Option<Vec<_>>>()?)
            }
            Type::External(path, arguments) => (self.external_code(path)?, list(arguments)?),
            Type::Reexport { written, meaning } => return one(written).or_else(|| one(meaning)),
            Type::Slice(element) => return Some(format!("[{}]", one(element)?)),
            Type::Array(element, length) => {
                return Some(format!("[{}; {}]", one(element)?, (*length)?));
            }
            Type::Tuple(parts) => {
                let parts: String = list(parts)?.iter().map(|part| format!("{part},")).collect();
                return Some(format!("({parts})"));
            }
            Type::Parameter(name) => return Some(name.clone()),
            Type::Reference(_) | Type::Unknown(_) | Type::Infer => return None,
        };
        Some(if arguments.is_empty() { path } else { format!("{path}<{}>", arguments.join(", ")) })
    }

    /// A dependency's source may name a crate that this package does not depend on.
    pub(super) fn external_code(&self, path: &[String]) -> Option<String> {
        let krate = path.first()?.as_str();
        let is_named = path.len() == 1
            || ["crate", "std", "core", "alloc", "siqqle"].contains(&krate)
            || self.manifest.dependencies.contains(krate)
            || self.crates.iter().any(|it| it.name == krate && !krate.is_empty());
        let through_siqqle = krate == "serde_json" || Library::named(krate).is_some();
        match is_named {
            true => Some(path_code(path)),
            false => through_siqqle.then(|| format!("::siqqle::__private{}", path_code(path))),
        }
    }
}

/// A path that starts at another crate gets its leading `::`.
pub(crate) fn path_code(path: &[String]) -> String {
    let is_extern = path.len() > 1 && path[0] != "crate";
    let segments: Vec<_> = path.iter().map(|segment| escape(segment)).collect();
    format!("{}{}", if is_extern { "::" } else { "" }, segments.join("::"))
}
