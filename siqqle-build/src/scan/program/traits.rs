//! Which of the traits that matter a local type implements already.

use std::collections::BTreeSet;

use super::{ItemId, Program, Resolved, ScopeId};
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Attribute, Content, Rules};

/// Crates whose traits share serde's names.
const LOOK_ALIKES: &[&str] = &["rkyv", "miniserde", "borsh", "nanoserde", "diesel"];

#[derive(Default)]
pub(crate) struct Traits {
    /// Each trait's name, with when the type has it.
    known: Vec<(String, Cfg)>,
    derived: Vec<String>,
    /// Those that a macro call seems to give it.
    suspected: Vec<String>,
    /// Not by serde's own derive, so its attributes do not tell what it reads.
    pub has_custom_deserialize: bool,
    pub has_custom_serialize: bool,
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
        !self.when(name).is_never() || self.suspected.iter().any(|suspected| suspected == name)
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

    fn assume_serde(&mut self) {
        self.add("Deserialize", Cfg::ALWAYS, false);
        self.add("Serialize", Cfg::ALWAYS, false);
    }
}

impl Program {
    pub(super) fn find_traits(&mut self) {
        let mut traits: Vec<_> = self.item_ids().map(|item| self.derived(item)).collect();
        for placed in self.implementations.iter().filter(|placed| !placed.cfg.is_never()) {
            let target = self.resolve_type(
                placed.scope,
                &crate::scan::outline::Ty::Path(placed.it.target.clone(), Vec::new()),
            );
            if let super::Type::Local(item, _) = target
                && let Some(name) = self.trait_name(placed.scope, &placed.it.of)
            {
                let when = if self[item].cfg.implies(&placed.cfg) {
                    Cfg::ALWAYS
                } else {
                    placed.cfg.clone()
                };
                traits[item.0].add(&name, when, false);
            }
        }
        for call in self.other_calls.iter().filter(|call| !call.cfg.is_never()) {
            let Content::Words(words) = &call.it.content else { continue };
            let Some(name) = call.it.path.last() else { continue };
            if self[call.scope].is_block {
                continue;
            }
            let item_named = |word| match self.resolve(call.scope, std::slice::from_ref(word)) {
                Some(Resolved::Item(item)) => Some(item),
                _ => None,
            };
            let items: BTreeSet<_> = words.iter().filter_map(item_named).collect();
            for item in &items {
                let traits = &mut traits[item.0];
                if self.may_implement_serde(name, words) {
                    traits.assume_serde();
                }
                for conversion in self.conversions_of(name, words) {
                    // Ours are then not generated, so it must be clear which type gets them.
                    match conversion.ends_with("Sql") {
                        true => traits.suspected.push(conversion),
                        false if items.len() == 1 => traits.add(&conversion, Cfg::ALWAYS, false),
                        false => {}
                    }
                }
            }
        }
        self.items.iter_mut().zip(traits).for_each(|(item, traits)| item.traits = traits);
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
        traits
    }

    /// The trait's own name, unless it only shares that with one that matters.
    fn trait_name(&self, scope: ScopeId, path: &[String]) -> Option<String> {
        let (krate, name) = match self.resolve(scope, path) {
            Some(Resolved::External(path)) => (path.first()?.clone(), path.last()?.clone()),
            Some(_) => return None,
            None => (String::new(), path.last()?.clone()),
        };
        let is_ours = ["FromRow", "Decode", "Encode"].contains(&name.as_str());
        (!LOOK_ALIKES.contains(&krate.as_str()) && (!is_ours || krate == "siqqle")).then_some(name)
    }

    fn rules(&self, macro_name: &str) -> Option<&Rules> {
        self.other_calls.iter().find_map(|call| match &call.it.content {
            Content::Rules(name, rules) if name == macro_name => Some(rules),
            _ => None,
        })
    }

    /// Of another package's macro, only the call can be read.
    fn conversions_of(&self, macro_name: &str, words: &[String]) -> Vec<String> {
        let is_for_sql = ["sql", "postgres", "pg_", "_pg"].iter().any(|it| macro_name.contains(it))
            || words.iter().any(|word| word.ends_with("Sql"));
        match self.rules(macro_name) {
            Some(rules) => rules.conversions.clone(),
            None if is_for_sql => vec!["FromSql".to_owned(), "ToSql".to_owned()],
            None => Vec::new(),
        }
    }

    fn may_implement_serde(&self, macro_name: &str, words: &[String]) -> bool {
        let rules = self.rules(macro_name).map(|rules| rules.speaks_of_serde);
        rules.unwrap_or_else(|| {
            macro_name.contains("serde")
                || macro_name.contains("serialize")
                || words.iter().any(|word| word.ends_with("erialize"))
        })
    }
}
