//! Turns what each of the user's types needs into the traits to implement.

use std::collections::{BTreeMap, HashMap};

use siqqle_core::order;

use super::Checker;
use super::adapters::Demand;
use super::assemble::Assembly;
use super::forms::Inside;
use super::model::{Conversion, Form, Implementation, Job, Mapping, RowSource};
use super::needs::{Need, Urgency};
use super::row_fields::is_skipped;
use super::serde_halves::{HALVES, Serde};
use crate::diagnostic::Diagnostic;
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Body, Style};
use crate::scan::program::{ItemId, Type, View};

impl Checker<'_> {
    pub(super) fn place_mappings(&mut self, assembly: &mut Assembly) {
        let program = self.program;
        let mut needs = self.needs.0.clone();
        for (item, need) in needs.iter().filter(|(item, _)| program.is_foreign(**item)) {
            self.check_foreign_serde(*item, need);
        }
        needs.retain(|item, _| {
            !program[*item].cfg.is_never()
                && !program.is_foreign(*item)
                && matches!(program[*item].definition.body, Body::Struct(_) | Body::Enum(_))
        });
        // One file can be a module of two crates, and a macro in it expands alike in both.
        let mut by_place: HashMap<_, Need> = HashMap::new();
        needs.iter().for_each(|(item, need)| {
            by_place.entry(program[*item].span()).or_default().merge(need)
        });
        let built = program.item_ids().filter(|item| !program[*item].cfg.is_never());
        let with_need = |item: ItemId| Some((item, *by_place.get(&program[item].span())?));
        let needs: BTreeMap<_, _> = order::tree_of(built.filter_map(with_need));

        let placements: BTreeMap<_, _> =
            order::tree_of(needs.keys().map(|item| (*item, self.place(*item, true))));
        let serde = self.settle_serde(&needs, |item| placements[&item].is_some());
        for (item, placement) in placements {
            let sees_inside = placement.is_some();
            let mapping = self.mapping(item, &needs[&item], &serde, sees_inside);
            let placement = placement.or_else(|| self.place(item, false));
            self.report_shortfall(item, &needs[&item], sees_inside, placement.is_some());
            let Some(placement) = placement.filter(|_| mapping.does_anything()) else { continue };
            let inside = self.inside_of(item, &needs[&item], self.scope_of(placement.site));
            self.request_for_fields(&inside, &mapping);
            let forms =
                if sees_inside { self.forms(&inside) } else { vec![(Cfg::ALWAYS, Form::Closed)] };
            for (cfg, form) in forms {
                let cfg = program[item].cfg.and(&cfg);
                let mapping = Mapping {
                    path: placement.path.clone(),
                    crate_filter: placement.crate_filter.clone(),
                    cfg,
                    form,
                    ..mapping.clone()
                };
                assembly.items_at(placement.site).mappings.push(mapping);
            }
        }
    }

    fn report_shortfall(&mut self, item: ItemId, need: &Need, sees_inside: bool, is_named: bool) {
        let found = &self.program[item];
        let lacks = |names: &[&str]| !names.iter().any(|name| found.traits.has(name));
        let unmet = [
            need.row.filter(|_| !sees_inside && lacks(&["FromRow"])),
            need.binary.filter(|_| {
                !sees_inside && lacks(&["Decode"]) && (lacks(&["FromSql"]) || !is_named)
            }),
            need.document.filter(|_| !is_named && lacks(&["Decode"])),
            need.encode
                .filter(|_| !sees_inside && lacks(&["Encode"]) && (lacks(&["ToSql"]) || !is_named)),
            need.serde.filter(|_| !sees_inside && lacks(&HALVES)),
        ];
        let title = format!("generated code cannot reach `{}` or its fields", found.name());
        // A macro call in a crate with no generated code has that error already.
        let krate = self.program.crate_of(found.scope);
        let is_reported = !krate.includes_generated
            && self
                .program
                .calls
                .iter()
                .any(|call| self.program.crate_of(call.scope).root == krate.root);
        let (diagnostic, used_at) = match unmet.into_iter().max().flatten() {
            _ if !self.program.is_fully_parsed || is_reported => return,
            Some(Urgency::Required(at)) => (Diagnostic::error(title), at),
            Some(Urgency::Likely(at)) => (Diagnostic::warning(title), Some(at)),
            _ => return,
        };
        self.found.push(self.explain_unreachable(
            item,
            diagnostic.at(found.span(), "defined here").at(used_at, "used here"),
        ));
    }

    fn mapping(&self, item: ItemId, need: &Need, serde: &Serde, sees_inside: bool) -> Mapping {
        let found = &self.program[item];
        let traits = &found.traits;
        let generics = &found.definition.generics;
        let lacks = |name| traits.when(name).is_never();
        let (is_record, is_scalar) = match &found.definition.body {
            Body::Struct(_) => {
                (self.program.is_record(item), self.program.newtype_field(item).is_some())
            }
            Body::Enum(variants) => {
                (false, variants.iter().all(|variant| variant.fields.style == Style::Unit))
            }
            _ => (false, false),
        };
        let has_parts = sees_inside && (is_record || is_scalar) && !need.is_serde_only;
        // The plain conversion is kept for what these do not accept, if it means the same.
        let is_replaced = |name| {
            traits.has(name)
                && !(has_parts && self.implementation(item, name) != Implementation::ByHand)
        };
        let is_owned = !self.borrows_when_read(item);
        let is_read = need.binary.or(need.document).is_some() && is_owned && lacks("Decode");
        let decode = is_read.then_some(match need.binary {
            _ if need.is_serde_only || is_replaced("FromSql") => Conversion::Own,
            _ if traits.has("FromSql") && (is_record || !generics.types.is_empty()) => {
                Conversion::Own
            }
            Some(_) if has_parts => Conversion::Parts,
            _ => Conversion::Document,
        });
        let from_row = match is_record && (need.row.is_some() || decode == Some(Conversion::Parts))
        {
            _ if !lacks("FromRow") || !is_owned => None,
            true => sees_inside.then_some(RowSource::Fields),
            false => (need.binary.or(need.document).is_some()
                && (!is_record || !lacks("Decode") || decode == Some(Conversion::Own)))
            .then_some(RowSource::Scalar),
        };
        let encode = match need.encode.filter(|_| lacks("Encode")) {
            // It could not be copied, and rustc's error is better than one at run time.
            Some(_) if !sees_inside && lacks("Clone") && traits.is_derived("ToSql") => None,
            Some(_) if need.is_serde_only || is_replaced("ToSql") => Some(Conversion::Own),
            Some(_) if has_parts => Some(Conversion::Parts),
            _ => None,
        };
        let half = |half: usize| {
            Some(traits.when(HALVES[half]).not()).filter(|when| {
                !when.is_never() && sees_inside && serde.get(&item).is_some_and(|has| has[half])
            })
        };
        let is_generic =
            |ty: &&Type| !ty.is_phantom() && ty.any(&|part| matches!(part, Type::Parameter(_)));
        let root = self.program.crate_of(found.scope).root;
        let generic_fields =
            if generics.types.is_empty() { Vec::new() } else { self.field_types_of(item) };
        Mapping {
            name: found.name().to_owned(),
            generics: generics.clone(),
            from_row,
            decode,
            encode,
            deserialize: half(0),
            serialize: half(1),
            has_own_deserialize: traits.has("Deserialize"),
            serde_bounds: if need.serde.is_some() { self.serde_bounds(item) } else { Vec::new() },
            generic_fields: generic_fields
                .iter()
                .filter(is_generic)
                .filter_map(|ty| self.program.spell(ty, root))
                .collect(),
            is_speculative: need.row.max(need.binary).max(need.document)
                == Some(Urgency::Speculative)
                || !generics.applied.is_empty(),
            held_parameters: generics
                .types
                .iter()
                .filter(|name| self.program.holds_parameter(item, name))
                .cloned()
                .collect(),
            own: Some(self.own(item, need)),
            ..Mapping::default()
        }
    }

    /// Asks for the adapters that the fields of `item` need in `mapping`.
    fn request_for_fields(&mut self, inside: &Inside<'_>, mapping: &Mapping) {
        let program = self.program;
        let found = &program[inside.item];
        let is_required = |urgency| matches!(urgency, Some(Urgency::Required(_)));
        let is_read = mapping.from_row == Some(RowSource::Fields)
            || mapping.decode == Some(Conversion::Parts);
        let jobs = [
            (Job::Decode, is_read, is_required(inside.read)),
            (Job::Encode, mapping.encode == Some(Conversion::Parts), is_required(inside.write)),
            (Job::Deserialize, mapping.deserialize.is_some(), false),
            (Job::Serialize, mapping.serialize.is_some(), false),
        ];
        for field in program.all_fields(inside.item) {
            let ty = program.field_type(inside.item, &[], field);
            let is_generic = ty.any(&|part| matches!(part, Type::Parameter(_)));
            for (job, _, is_strict) in jobs.into_iter().filter(|(_, is_done, _)| *is_done) {
                let demand = Demand {
                    scope: inside.from,
                    cfg: found.cfg.and(&field.attributes.cfg()),
                    used_at: Some(found.file.span(&field.at)),
                    is_strict: is_strict && !is_generic && !is_skipped(field),
                    is_shared: false,
                };
                self.request(&ty, job, &demand);
            }
        }
    }

    /// Whether a value of it that is read would have to borrow, as a `&str` does and a `Cow` does not.
    pub(super) fn borrows_when_read(&self, item: ItemId) -> bool {
        self.borrows_within(item, &mut Vec::new())
    }

    fn borrows_within(&self, item: ItemId, open: &mut Vec<ItemId>) -> bool {
        let program = self.program;
        let found = &program[item];
        if !found.definition.generics.has_lifetimes || open.contains(&item) {
            return false;
        }
        open.push(item);
        let mut pending = self.field_types_of(item);
        while let Some(ty) = pending.pop() {
            let borrows = match &ty {
                Type::Reference(_) => true,
                Type::Local(inner, _) => self.borrows_within(*inner, open),
                _ if ty.is_phantom() => continue,
                // Its last argument may stand for a lifetime.
                _ => {
                    matches!((ty.view(), ty.parts().last()), (View::Opaque, Some(Type::Unknown(_))))
                }
            };
            if borrows {
                return true;
            }
            pending.extend_from_slice(ty.parts());
        }
        found.traits.has_custom_deserialize
            || found.traits.may_have("FromSql")
            || program.all_fields(item).iter().any(|field| field.attributes.has_serde(&["borrow"]))
    }
}

impl Mapping {
    fn does_anything(&self) -> bool {
        self.from_row.is_some()
            || self.decode.or(self.encode).is_some()
            || self.deserialize.is_some()
            || self.serialize.is_some()
    }
}
