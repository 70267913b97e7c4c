//! How generated code, standing in some scope, can name a type.

use std::collections::{HashSet, VecDeque};

use super::{ItemId, Meaning, Program, Resolved, ScopeId, Type};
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
        let root = if krate.root == self.crate_of(from).root { "crate" } else { &krate.name };
        let direct = self
            .defining_path(item, root)
            .filter(|path| self.means(self.resolve(from, path), item));
        direct.or_else(|| self.search_exports(item, from, krate.root, root))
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
        let mut path = vec![self[item].name().to_owned()];
        let mut scope = self[item].scope;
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
            names.sort_unstable();
            for name in [self[item].name()].into_iter().chain(names) {
                let longer = || [&path[..], &[name.to_owned()]].concat();
                match self.member(module, name, from, &mut Vec::new()) {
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

    /// `ty` as code that is valid in `from`.
    pub fn spell(&self, ty: &Type, from: ScopeId) -> Option<String> {
        let list = |types: &[Type]| {
            types.iter().map(|ty| self.spell(ty, from)).collect::<Option<Vec<_>>>()
        };
        let (path, arguments) = match ty {
            Type::Local(item, _) if self[*item].definition.generics.has_lifetimes => return None,
            Type::Local(item, arguments) => (
                self.absolute_path_to(*item, from).or_else(|| self.path_to(*item, from))?,
                arguments,
            ),
            Type::External(path, arguments) => (path.clone(), arguments),
            Type::Slice(element) => return Some(format!("[{}]", self.spell(element, from)?)),
            Type::Array(element, length) => {
                return Some(format!("[{}; {}]", self.spell(element, from)?, (*length)?));
            }
            Type::Tuple(parts) => {
                return Some(format!(
                    "({})",
                    list(parts)?.iter().map(|part| format!("{part},")).collect::<String>()
                ));
            }
            Type::Parameter(name) => return Some(name.clone()),
            Type::Reference(_) | Type::Unknown(_) | Type::Infer => return None,
        };
        let arguments = if arguments.is_empty() {
            String::new()
        } else {
            format!("<{}>", list(arguments)?.join(", "))
        };
        Some(path_code(&path) + &arguments)
    }
}

/// A path that starts at another crate gets its leading `::`.
pub(crate) fn path_code(path: &[String]) -> String {
    let is_extern = path.len() > 1 && path[0] != "crate";
    let segments: Vec<_> = path.iter().map(|segment| escape(segment)).collect();
    format!("{}{}", if is_extern { "::" } else { "" }, segments.join("::"))
}
