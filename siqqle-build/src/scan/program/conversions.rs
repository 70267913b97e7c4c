//! The standard conversions by which a type with private fields is made and taken apart.

use siqqle_core::order;

use super::{ItemId, Program, ScopeId, Traits, Type, View};
use crate::leaf::Leaf;
use crate::scan::outline::Implementation;

/// A conversion between a type and `ty`.
#[derive(Clone)]
pub(crate) struct Through {
    pub ty: Type,
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Route {
    /// `From<X>` or `TryFrom<X>`.
    From,
    /// The same from `&str`.
    FromText,
    /// `FromStr`.
    Parse,
    /// `From<&Self>` or `TryFrom<&Self>` for `X`.
    IntoByReference,
    AsRef,
    Deref,
    /// `From<Self>` or `TryFrom<Self>` for `X`, on a clone.
    Into,
}

/// The traits that a macro gives a newtype for its field.
const DERIVED_ROUTES: [(&str, Route); 5] = [
    ("From", Route::From),
    ("TryFrom", Route::From),
    ("Into", Route::Into),
    ("AsRef", Route::AsRef),
    ("Deref", Route::Deref),
];

impl Route {
    fn is_read(self) -> bool {
        matches!(self, Self::From | Self::FromText | Self::Parse)
    }
}

impl Program {
    /// What an `impl` of the trait `name` offers each type that it mentions.
    pub(super) fn conversions_in(
        &self,
        scope: ScopeId,
        name: &str,
        written: &Implementation,
    ) -> Vec<(ItemId, Through)> {
        let target = self.resolve_type(scope, &written.target);
        let argument = written.argument.as_ref().map(|ty| self.resolve_type(scope, ty));
        let text =
            || Type::External(["std", "string", "String"].map(str::to_owned).to_vec(), Vec::new());
        let offers = match (name, argument) {
            ("From" | "TryFrom", Some(Type::Reference(source))) => {
                let is_text = matches!(source.view(), View::Leaf(Leaf::Text, _));
                let from_text = is_text.then(|| (target.clone(), text(), Route::FromText));
                vec![from_text, Some((*source, target, Route::IntoByReference))]
            }
            ("From" | "TryFrom", Some(source)) => vec![
                Some((target.clone(), source.clone(), Route::From)),
                Some((source, target, Route::Into)),
            ],
            ("FromStr", _) => vec![Some((target, text(), Route::Parse))],
            ("AsRef", Some(other)) => vec![Some((target, other, Route::AsRef))],
            ("Deref", Some(other)) => vec![Some((target, other, Route::Deref))],
            _ => Vec::new(),
        };
        let offer = |(owner, ty, route): (Type, Type, Route)| match owner {
            Type::Local(item, _) if !ty.any(&|part| matches!(part, Type::Parameter(_))) => {
                Some((item, Through { ty, route }))
            }
            _ => None,
        };
        offers.into_iter().flatten().filter_map(offer).collect()
    }

    /// What derives such as those of `derive_more` and `nutype` offer a newtype.
    ///
    /// A macro's options can change these, so none is counted on where serde does the same job.
    pub(super) fn derived_conversions(&self, item: ItemId, traits: &Traits) -> Vec<Through> {
        let Some(field) = self.newtype_field(item) else { return Vec::new() };
        let inner = self.field_type(item, &[], field);
        let is_read_by_serde = traits.may_have("Deserialize");
        let is_written_by_serde = is_read_by_serde
            && traits.may_have("Serialize")
            && traits.has_custom_serialize == traits.has_custom_deserialize
            && !field.attributes.has_serde(&["serialize_with"]);
        let offer = |(name, route): (&str, Route)| {
            let is_served = if route.is_read() { is_read_by_serde } else { is_written_by_serde };
            let is_derived = traits.is_derived(name);
            // An attribute macro's `AsRef` of a `String` is for `str`.
            let ty = match (route, inner.view()) {
                (Route::AsRef, View::Leaf(Leaf::Text, _)) if !is_derived => {
                    Type::External(vec!["str".to_owned()], Vec::new())
                }
                _ => inner.clone(),
            };
            (!is_served && (is_derived || traits.is_suspected(name)))
                .then_some(Through { ty, route })
        };
        DERIVED_ROUTES.into_iter().filter_map(offer).collect()
    }

    /// The conversion to read `item` by, or to write it by. Where several could be meant, none is.
    pub fn through(&self, item: ItemId, is_read: bool) -> Option<&Through> {
        let traits = &self[item].traits;
        let inner = self.newtype_field(item).map(|field| self.field_type(item, &[], field));
        let is_usable = |it: &&Through| {
            let is_value = match it.ty.view() {
                View::Local(other, _) => other != item && self.is_open(other, is_read),
                View::Opaque => inner.as_ref() == Some(&it.ty),
                _ => true,
            };
            let is_partial = matches!(it.route, Route::AsRef | Route::Deref) && inner.is_none();
            it.route.is_read() == is_read
                && is_value
                && !is_partial
                && (it.route != Route::Into || traits.may_have("Clone"))
        };
        let mut usable: Vec<_> = traits.conversions.iter().filter(is_usable).collect();
        order::sort_by_key(&mut usable, |it| it.route as u8);
        // What is written must be what would be read back.
        let read = (!is_read).then(|| self.through(item, true)).flatten();
        match read.map(|read| &read.ty).or(inner.as_ref()) {
            Some(meant) if usable.iter().any(|it| is_same_value(&it.ty, meant)) => {
                usable.into_iter().find(|it| is_same_value(&it.ty, meant))
            }
            _ if read.is_some() => None,
            _ => {
                let first = *usable.first()?;
                let is_rival =
                    |it: &&Through| it.route != Route::Parse && !is_same_value(&it.ty, &first.ty);
                (!usable.iter().any(is_rival)).then_some(first)
            }
        }
    }
}

/// `str` is the same value as `String`, and `[u8]` as `Vec<u8>`.
fn is_same_value(a: &Type, b: &Type) -> bool {
    match (a.view(), b.view()) {
        (View::Leaf(a, _), View::Leaf(b, _)) => a == b,
        (View::List(a), View::List(b)) => is_same_value(a, b),
        _ => a == b,
    }
}
