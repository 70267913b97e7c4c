//! Turns what each of the user's types needs into the traits to implement.

use std::collections::{BTreeMap, HashMap};

use super::assemble::Assembly;
use super::model::{
    Access, Conversion, Form, Implementation, Label, Mapping, Member, Members, RowSource,
};
use super::needs::{Need, Urgency};
use super::serde_halves::{HALVES, Serde};
use super::{Checker, serde_rules};
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::naming::escape;
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Attributes, Body, Field, Fields, Style};
use crate::scan::program::{ItemId, Type, View};

/// A type with more undecided `cfg`s on its members than this gets no mapping for the later ones.
const MOST_CONDITIONS: usize = 4;

impl Checker<'_> {
    pub(super) fn place_mappings(&mut self, assembly: &mut Assembly) {
        let program = self.program;
        let mut needs = std::mem::take(&mut self.needs.0);
        needs.retain(|item, _| {
            !program[*item].cfg.is_never()
                && matches!(program[*item].definition.body, Body::Struct(_) | Body::Enum(_))
        });
        // One file can be a module of two crates, and a macro in it expands alike in both.
        let mut by_place: HashMap<_, Need> = HashMap::new();
        needs.iter().for_each(|(item, need)| {
            by_place.entry(program[*item].span()).or_default().merge(need)
        });
        let needs: BTreeMap<_, _> = program
            .item_ids()
            .filter(|item| !program[*item].cfg.is_never())
            .filter_map(|item| Some((item, *by_place.get(&program[item].span())?)))
            .collect();

        let placements: BTreeMap<_, _> =
            needs.keys().map(|item| (*item, self.place(*item, true))).collect();
        let serde = self.settle_serde(&needs, |item| placements[&item].is_some());
        for (item, placement) in placements {
            let sees_inside = placement.is_some();
            let mapping = self.mapping(item, &needs[&item], &serde, sees_inside);
            let placement = placement.or_else(|| self.place(item, false));
            self.report_shortfall(item, &needs[&item], sees_inside, placement.is_some());
            let Some(placement) = placement.filter(|_| mapping.does_anything()) else { continue };
            for (cfg, form) in self.forms(item, &needs[&item], sees_inside) {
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
            Body::Struct(fields) => {
                let is_newtype = fields.style == Style::Tuple && fields.list.len() == 1;
                (fields.style != Style::Unit && !is_newtype, is_newtype)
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
        let is_owned = !generics.has_lifetimes;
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
        let is_generic = |ty: &&Type| ty.any(&|part| matches!(part, Type::Parameter(_)));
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
                || !generics.types.is_empty(),
            own: Some(self.own(item, need)),
            ..Mapping::default()
        }
    }

    /// The type's inside, once for each way that the `cfg`s on its members can turn out.
    fn forms(&self, item: ItemId, need: &Need, sees_inside: bool) -> Vec<(Cfg, Form)> {
        let definition = &self.program[item].definition;
        if !sees_inside {
            return vec![(Cfg::ALWAYS, Form::Closed)];
        }
        let variants =
            if let Body::Enum(variants) = &definition.body { &variants[..] } else { &[] };
        let attributes = self
            .program
            .all_fields(item)
            .into_iter()
            .map(|field| &field.attributes)
            .chain(variants.iter().map(|variant| &variant.attributes));
        let mut open: Vec<Cfg> = Vec::new();
        for cfg in attributes
            .map(|attributes| attributes.cfg())
            .filter(|cfg| !cfg.is_always() && !cfg.is_never())
        {
            if !open.contains(&cfg) && open.len() < MOST_CONDITIONS {
                open.push(cfg);
            }
        }
        let form = |choice: usize| {
            let holds = |index: usize| choice >> index & 1 == 1;
            let cfg = open.iter().enumerate().fold(Cfg::ALWAYS, |all, (index, cfg)| {
                all.and(&if holds(index) { cfg.clone() } else { cfg.not() })
            });
            let exists = |cfg: Cfg| {
                cfg.is_always() || open.iter().position(|open| *open == cfg).is_some_and(holds)
            };
            let variants = variants.iter().filter(|variant| exists(variant.attributes.cfg()));
            let renamed = |variant| serde_rules::variant_name(variant, &definition.attributes);
            let form = match &definition.body {
                Body::Struct(fields) => {
                    Form::Struct(self.members(item, fields, &definition.attributes, need, &exists))
                }
                _ if variants.clone().all(|variant| variant.fields.style == Style::Unit) => {
                    let variants = variants.map(|variant| Label {
                        variant: variant.name.clone(),
                        renamed: renamed(variant),
                        aliases: serde_rules::aliases(&variant.attributes)
                            .map(str::to_owned)
                            .collect(),
                        is_other: variant.attributes.has_serde(&["other"]),
                    });
                    Form::Labels { variants: variants.collect(), is_exact: false }
                }
                _ => Form::Tagged(
                    variants
                        .map(|variant| {
                            (
                                escape(&variant.name),
                                renamed(variant).unwrap_or(variant.name.clone()),
                                self.members(
                                    item,
                                    &variant.fields,
                                    &variant.attributes,
                                    need,
                                    &exists,
                                ),
                            )
                        })
                        .collect(),
                ),
            };
            (cfg, form)
        };
        (0..1 << open.len()).map(form).collect()
    }

    fn members(
        &self,
        item: ItemId,
        fields: &Fields,
        container: &Attributes,
        need: &Need,
        exists: &dyn Fn(Cfg) -> bool,
    ) -> Members {
        // The fields of a type that converts itself were not checked, and may have no conversion.
        let traits = &self.program[item].traits;
        let unless =
            |is_own: bool, urgency| if is_own { Some(Urgency::Speculative) } else { urgency };
        let read = unless(traits.may_have("FromSql"), need.binary).max(need.row);
        let write = unless(traits.may_have("ToSql"), need.encode);
        let member = |(position, field): (usize, &Field)| {
            let ty = self.program.field_type(item, &[], field);
            Member {
                field: if fields.style == Style::Named {
                    escape(&field.name)
                } else {
                    position.to_string()
                },
                column: field.name.clone(),
                key: serde_rules::field_key(field, container),
                read: access(&ty, read),
                write: access(&ty, write),
                is_empty_when_missing: serde_rules::is_default_when_missing(field, &ty),
            }
        };
        Members {
            style: fields.style,
            list: fields
                .list
                .iter()
                .filter(|field| exists(field.attributes.cfg()))
                .enumerate()
                .map(member)
                .collect(),
        }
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

fn access(ty: &Type, urgency: Option<Urgency>) -> Access {
    let is_certain = |part: &Type| match (part, part.view()) {
        (Type::External(..), View::Option(_) | View::Leaf(_, None)) => {
            !matches!(part.view(), View::Leaf(Leaf::Dynamic, _))
        }
        _ => part.argument_of("Vec").is_some(),
    };
    match urgency {
        _ if ty.any(&|part| matches!(part, Type::Parameter(_))) => Access::Direct,
        Some(Urgency::Speculative) if ty.any(&|part| !is_certain(part)) => Access::Lenient,
        _ if ty.has_opaque_part() => Access::Picked,
        _ => Access::Direct,
    }
}
