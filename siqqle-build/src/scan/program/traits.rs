//! Which of the traits that matter a type implements already.

use std::collections::BTreeSet;

use super::{ItemId, Program, Resolved, ScopeId, Through, Type};
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Attribute, Body, Content, Rules, Ty};

/// Crates whose traits share serde's names.
const LOOK_ALIKES: &[&str] = &["rkyv", "miniserde", "borsh", "nanoserde", "diesel"];

/// The traits by which a type converts itself.
const CONVERSIONS: &[&str] =
    &["Decode", "Encode", "FromRow", "FromSql", "ToSql", "Deserialize", "Serialize"];

/// Derives that are known to implement none of those.
const STANDARD_DERIVES: &[&str] = &[
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "From",
    "Into",
    "AsRef",
    "Deref",
    "Display",
    "Error",
];

#[derive(Default)]
pub(crate) struct Traits {
    /// Each trait's name, with when the type has it.
    known: Vec<(String, Cfg)>,
    derived: Vec<String>,
    /// Those that a macro seems to give it.
    suspected: Vec<String>,
    /// Those that a dependency's type has under a feature which this package does not turn on.
    dormant: Vec<String>,
    /// A dependency's macro or build script may give it conversions that its source does not show.
    may_hide_conversions: bool,
    pub(super) conversions: Vec<Through>,
    /// Not by serde's own derive, so its attributes do not tell what it reads.
    pub has_custom_deserialize: bool,
    pub has_custom_serialize: bool,
    /// Those of postgres-types that it implements by hand, on an engine that does not use them.
    pub ignored: Vec<&'static str>,
}

impl Traits {
    /// When the type has the trait of this name.
    pub fn when(&self, name: &str) -> Cfg {
        self.known
            .iter()
            .filter(|(known, _)| known == name)
            .fold(Cfg::NEVER, |any, (_, cfg)| any.or(cfg))
    }

    pub fn has(&self, name: &str) -> bool {
        self.when(name).is_always()
    }

    pub fn may_have(&self, name: &str) -> bool {
        !self.when(name).is_never() || self.is_suspected(name)
    }

    pub(super) fn is_suspected(&self, name: &str) -> bool {
        self.suspected.iter().any(|suspected| suspected == name)
    }

    /// Whether rustc may find the trait on a dependency's type, although the source leaves doubt.
    pub fn could_have(&self, name: &str) -> bool {
        self.is_mentioned(name) || (self.may_hide_conversions && CONVERSIONS.contains(&name))
    }

    /// Whether the source gives it the trait under any `cfg`.
    pub fn is_mentioned(&self, name: &str) -> bool {
        self.may_have(name) || self.is_dormant(name)
    }

    pub fn is_dormant(&self, name: &str) -> bool {
        self.dormant
            .iter()
            .any(|it| it == name || (name.ends_with("erialize") && it.starts_with(name)))
    }

    pub fn is_derived(&self, name: &str) -> bool {
        self.derived.iter().any(|derived| derived == name)
    }

    fn add(&mut self, name: &str, when: Cfg, is_derived: bool) {
        self.derived.extend(is_derived.then(|| name.to_owned()));
        let name = match name {
            _ if name.starts_with("Deserialize") => {
                self.has_custom_deserialize |= !is_derived || name != "Deserialize";
                "Deserialize"
            }
            _ if name.starts_with("Serialize") => {
                self.has_custom_serialize |= !is_derived || name != "Serialize";
                "Serialize"
            }
            _ => name,
        };
        self.known.push((name.to_owned(), when));
    }

    fn forget_postgres_types(&mut self) {
        for name in ["FromSql", "ToSql"] {
            if self.has(name) && !self.is_derived(name) {
                self.ignored.push(name);
            }
            self.known.retain(|(known, _)| known != name);
            for names in [&mut self.derived, &mut self.suspected, &mut self.dormant] {
                names.retain(|known| known != name);
            }
        }
    }

    fn assume_serde(&mut self) {
        self.add("Deserialize", Cfg::ALWAYS, false);
        self.add("Serialize", Cfg::ALWAYS, false);
    }
}

impl Program {
    pub(super) fn find_traits(&mut self) {
        let mut traits: Vec<_> = self.item_ids().map(|item| self.derived(item)).collect();
        for placed in &self.implementations {
            let Some(name) = self.trait_name(placed.scope, &placed.it.of) else { continue };
            if self.has_dependencies() && !placed.cfg.is_never() {
                for (item, through) in self.conversions_in(placed.scope, &name, &placed.it) {
                    traits[item.0].conversions.push(through);
                }
            }
            let Some(item) = self.target_of(placed.scope, &placed.it.target) else { continue };
            match &placed.cfg {
                cfg if cfg.is_never() => {
                    traits[item.0].dormant.extend(self.is_foreign(item).then_some(name));
                }
                cfg if self[item].cfg.implies(cfg) => traits[item.0].add(&name, Cfg::ALWAYS, false),
                cfg => traits[item.0].add(&name, cfg.clone(), false),
            }
        }
        for call in &self.other_calls {
            let Content::Words(words) = &call.it.content else { continue };
            let Some(name) = call.it.path.last() else { continue };
            if self[call.scope].is_block {
                continue;
            }
            let items = self.items_given_to(call.scope, name, words);
            for item in &items {
                let traits = &mut traits[item.0];
                traits.may_hide_conversions |= self.may_be_converted_unseen(*item);
                if call.cfg.is_never() {
                    continue;
                }
                if let Some(rules) = self.rules(call.scope, name).filter(|_| self.is_foreign(*item))
                {
                    traits.suspected.extend_from_slice(&rules.standard_traits);
                }
                if self.may_implement_serde(call.scope, name, words) {
                    traits.assume_serde();
                }
                for conversion in self.conversions_of(call.scope, name, words) {
                    // Ours are then not generated, so it must be clear which type gets them.
                    match conversion.ends_with("Sql") {
                        true => traits.suspected.push(conversion),
                        false if items.len() == 1 => traits.add(&conversion, Cfg::ALWAYS, false),
                        false => {}
                    }
                }
            }
        }
        for item in self.item_ids().filter(|item| self.is_foreign(*item)) {
            let derived = self.derived_conversions(item, &traits[item.0]);
            traits[item.0].conversions.extend(derived);
        }
        if !self.uses_postgres_types {
            traits.iter_mut().for_each(Traits::forget_postgres_types);
        }
        self.items.iter_mut().zip(traits).for_each(|(item, traits)| item.traits = traits);
    }

    /// The types that a macro call in `scope` names.
    fn items_given_to(
        &self,
        scope: ScopeId,
        macro_name: &str,
        words: &[String],
    ) -> BTreeSet<ItemId> {
        let is_dependency = self.is_in_dependency(scope);
        // The call or the macro may put a module before a name, as in `impl FromSql for shapes::$name`.
        let reaches_whole_crate =
            is_dependency && !self.conversions_of(scope, macro_name, words).is_empty();
        let mut items = BTreeSet::new();
        for word in words {
            match self.resolve(scope, std::slice::from_ref(word)) {
                Some(Resolved::Item(item))
                    if self.is_foreign(item) == is_dependency
                        && !matches!(self[item].definition.body, Body::Other) =>
                {
                    items.insert(item);
                }
                _ if reaches_whole_crate => items.extend(self.item_ids().filter(|item| {
                    self[*item].name() == word && self[self[*item].scope].krate == self[scope].krate
                })),
                _ => {}
            }
        }
        items
    }

    fn target_of(&self, scope: ScopeId, target: &Ty) -> Option<ItemId> {
        let Ty::Path(path, _) = target else { return None };
        match self.resolve_type(scope, &Ty::Path(path.clone(), Vec::new())) {
            Type::Local(item, _) => Some(item),
            _ => None,
        }
    }

    /// Whether a macro that is given `item` could implement a conversion for it.
    fn may_be_converted_unseen(&self, item: ItemId) -> bool {
        let package = self.crate_of(self[item].scope).package;
        self.is_foreign(item) && self.packages.get(package).package.may_convert()
    }

    /// Notes what the derives of a dependency's type leave in doubt.
    fn note_doubts(&self, item: ItemId, traits: &mut Traits) {
        let package = &self.packages.get(self.crate_of(self[item].scope).package).package;
        traits.may_hide_conversions = package.uses_siqqle();
        for (_, attribute) in self[item].definition.attributes.possible() {
            if let Attribute::MentionsTrait(name) = attribute {
                traits.suspected.push(name.clone());
            }
        }
        for (when, attribute) in &self[item].definition.attributes.0 {
            let name = match attribute {
                Attribute::Derive(path) => self.trait_name(self[item].scope, path),
                Attribute::MentionsSerde => Some(String::new()),
                _ => None,
            };
            let Some(name) = name else { continue };
            let is_known = [STANDARD_DERIVES, CONVERSIONS].iter().any(|it| it.contains(&&*name));
            traits.may_hide_conversions |= !is_known && self.may_be_converted_unseen(item);
            traits.dormant.extend(when.decide().is_never().then_some(name));
        }
    }

    fn derived(&self, item: ItemId) -> Traits {
        let attributes = &self[item].definition.attributes;
        let mut traits = Traits::default();
        for (when, path) in attributes.derives() {
            if let Some(name) = self.trait_name(self[item].scope, path) {
                traits.add(&name, when, true);
            }
        }
        // Options for serde with no derive in sight mean that some macro adds it.
        let has_no_derive = traits.when("Serialize").or(&traits.when("Deserialize")).is_never();
        let hints_at_serde = |(when, attribute): (Cfg, &Attribute)| {
            when.is_always() && matches!(attribute, Attribute::MentionsSerde | Attribute::Serde(..))
        };
        if has_no_derive && attributes.possible().any(hints_at_serde) {
            traits.assume_serde();
        }
        if self.is_foreign(item) {
            self.note_doubts(item, &mut traits);
        }
        traits
    }

    /// The trait's own name, unless it only shares that with one that matters.
    fn trait_name(&self, scope: ScopeId, path: &[String]) -> Option<String> {
        let (krate, name) = match self.resolve_in_package(scope, path) {
            Some(Resolved::External(path)) => (path.first()?.clone(), path.last()?.clone()),
            // A library may be the one that defines the trait.
            Some(Resolved::Item(item)) if self.is_third_party(item) => {
                (String::new(), self[item].name().to_owned())
            }
            Some(_) => return None,
            None => (String::new(), path.last()?.clone()),
        };
        let is_ours = ["FromRow", "Decode", "Encode"].contains(&name.as_str());
        (!LOOK_ALIKES.contains(&krate.as_str()) && (!is_ours || krate == "siqqle")).then_some(name)
    }

    /// A macro of this name in the package of `scope`.
    fn rules(&self, scope: ScopeId, macro_name: &str) -> Option<&Rules> {
        let package = self.crate_of(scope).package;
        let mut calls =
            self.other_calls.iter().filter(|it| self.crate_of(it.scope).package == package);
        calls.find_map(|call| match &call.it.content {
            Content::Rules(name, rules) if name == macro_name => Some(rules),
            _ => None,
        })
    }

    /// Of another package's macro, only the call can be read.
    fn conversions_of(&self, scope: ScopeId, macro_name: &str, words: &[String]) -> Vec<String> {
        let is_for_sql = ["sql", "postgres", "pg_", "_pg"].iter().any(|it| macro_name.contains(it))
            || words.iter().any(|word| word.ends_with("Sql"));
        match self.rules(scope, macro_name) {
            Some(rules) => rules.conversions.clone(),
            None if is_for_sql => vec!["FromSql".to_owned(), "ToSql".to_owned()],
            None => Vec::new(),
        }
    }

    fn may_implement_serde(&self, scope: ScopeId, macro_name: &str, words: &[String]) -> bool {
        let rules = self.rules(scope, macro_name).map(|rules| rules.speaks_of_serde);
        rules.unwrap_or_else(|| {
            macro_name.contains("serde")
                || macro_name.contains("serialize")
                || words.iter().any(|word| word.ends_with("erialize"))
        })
    }
}
