//! Which halves of serde can be generated for each of the user's types.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use siqqle_core::order;

use super::needs::{Need, Urgency};
use super::{Checker, serde_rules};
use crate::leaf::Leaf;
use crate::scan::outline::Body;
use crate::scan::program::{ItemId, Type, View};

pub(super) const HALVES: [&str; 2] = ["Deserialize", "Serialize"];

/// For each type, whether each of [`HALVES`] will be there.
pub(super) type Serde = BTreeMap<ItemId, [bool; 2]>;

impl Checker<'_> {
    /// A half can be generated only if every type inside has it, so this removes until all agree.
    pub(super) fn settle_serde(
        &self,
        needs: &BTreeMap<ItemId, Need>,
        is_reachable: impl Fn(ItemId) -> bool,
    ) -> Serde {
        let program = self.program;
        let has_own = |item: ItemId, half: usize| program[item].traits.has(HALVES[half]);
        let wanted = needs.iter().filter_map(|(item, need)| Some((*item, need.serde?)));
        let halves_of = |item, urgency| {
            [0, 1].map(|half| {
                has_own(item, half)
                    || (is_reachable(item) && self.can_generate(item, half, urgency))
            })
        };
        let mut serde: Serde =
            order::tree_of(wanted.map(|(item, urgency)| (item, halves_of(item, urgency))));
        let inside: HashMap<_, _> =
            serde.keys().map(|item| (*item, self.field_types_of(*item))).collect();
        loop {
            let lacks = |ty: &Type, half: usize| {
                program.any_held(ty, &|part| matches!(part, Type::Local(inner, _) if !program.is_foreign(*inner) && !has_own(*inner, half) && !serde.get(inner).is_some_and(|has| has[half])))
            };
            let mut halves =
                serde.iter().flat_map(|(item, has)| [0, 1].map(|half| (*item, half, has[half])));
            let Some((item, half, _)) = halves.find(|(item, half, has)| {
                *has && !has_own(*item, *half) && inside[item].iter().any(|ty| lacks(ty, *half))
            }) else {
                return serde;
            };
            serde.entry(item).or_default()[half] = false;
        }
    }

    pub(super) fn field_types_of(&self, item: ItemId) -> Vec<Type> {
        self.program
            .all_fields(item)
            .into_iter()
            .map(|field| self.program.field_type(item, &[], field))
            .collect()
    }

    pub(super) fn can_generate(&self, item: ItemId, half: usize, urgency: Urgency) -> bool {
        let found = &self.program[item];
        let variants =
            if let Body::Enum(variants) = &found.definition.body { &variants[..] } else { &[] };
        let attributes = self.program.all_fields(item).into_iter().map(|field| &field.attributes);
        let mut attributes = attributes
            .chain(variants.iter().map(|variant| &variant.attributes))
            .chain([&found.definition.attributes]);
        // Otherwise it would not read back what the user's own half writes.
        let matches_other_half = !found.traits.has_custom_deserialize
            && !found.traits.has_custom_serialize
            && attributes.clone().all(serde_rules::are_symmetric);
        let needs_derive = found.definition.attributes.has_serde(&["default"])
            || attributes.any(serde_rules::need_derived_reader);
        if half == 0 && needs_derive {
            return false;
        }
        let is_obstacle = |part: &Type| {
            let may_not_compile = is_uncertain(part) && !self.can_bound(part);
            (half == 0 && matches!(part, Type::Reference(_)))
                || (urgency == Urgency::Speculative && may_not_compile)
        };
        matches_other_half && !self.field_types_of(item).iter().any(|ty| ty.any(&is_obstacle))
    }

    /// A bound that names a local type could depend on itself.
    fn can_bound(&self, ty: &Type) -> bool {
        let is_local =
            |part: &Type| matches!(part, Type::Local(item, _) if !self.program.is_foreign(*item));
        let is_closed = !ty.any(&|part| is_local(part) || matches!(part, Type::Parameter(_)));
        is_closed && self.program.spell(ty, self.program.crates[0].root).is_some()
    }

    /// The types of other crates anywhere inside `item` that its serde implementations rely on.
    pub(super) fn serde_bounds(&self, item: ItemId) -> Vec<String> {
        let program = self.program;
        let mut bounds = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![Type::Local(item, Vec::new())];
        while let Some(ty) = pending.pop() {
            match &ty {
                _ if is_uncertain(&ty) && self.can_bound(&ty) => {
                    bounds.extend(program.spell(&ty, program[item].scope))
                }
                // Its adapter finds its conversions.
                Type::Local(inner, _) if program.is_foreign(*inner) => {}
                _ if ty.is_phantom() => {}
                Type::Local(inner, _) => {
                    pending.extend(program.held_parts(&ty).into_iter().cloned());
                    if !HALVES.iter().all(|half| program[*inner].traits.has(half))
                        && seen.insert(*inner)
                    {
                        let certain = program
                            .all_fields(*inner)
                            .into_iter()
                            .filter(|field| field.attributes.cfg().is_always());
                        pending.extend(certain.map(|field| program.field_type(*inner, &[], field)));
                    }
                }
                _ => pending.extend(ty.parts().iter().cloned()),
            }
        }
        bounds.into_iter().collect()
    }
}

/// Whether only rustc can tell that this type, apart from what is inside it, has serde.
fn is_uncertain(ty: &Type) -> bool {
    match (ty, ty.view()) {
        (Type::Parameter(_) | Type::Reference(_), _) => false,
        _ if ty.is_phantom() => false,
        (Type::External(path, _), _) if path.last().is_some_and(|name| name == "Arc") => true,
        (Type::Array(_, length), _) => length.is_none_or(|length| length > 32),
        (_, view) => {
            matches!(view, View::Opaque | View::Leaf(_, Some(_)) | View::Leaf(Leaf::Dynamic, _))
        }
    }
}
