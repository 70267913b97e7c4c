//! The Rust type of a value for which the user wrote none.

use siqqle_core::facts::{Document, Kind, Shape};

use super::model::{Items, Job};
use super::needs::Urgency;
use super::position::{Medium, Position};
use super::structs::{DERIVES, Role};
use super::value::Value;
use super::{Checker, leaves};
use crate::leaf::Leaf;
use crate::naming::Names;
use crate::scan::program::{ItemId, Type, View};
use crate::scan::queries::QuerySource;

/// What a `HashMap` does not have.
const UNORDERED: &[&str] = &["PartialOrd", "Ord", "Hash"];
/// The standard library implements the first for tuples up to this length.
const LONGEST_TUPLE: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Inferred {
    pub code: String,
    pub is_copy: bool,
    pub inherited: Inherited,
}

/// What a type passes on to those that contain it.
#[derive(Clone, Default)]
pub(super) struct Inherited {
    pub lacks: Vec<&'static str>,
    /// The derives of `Config` that a type which we chose rules out.
    pub cannot_derive: Vec<&'static str>,
    /// The types of other crates inside it.
    pub foreign: Vec<String>,
    /// One of those is not behind a generated struct.
    pub needs_picking: bool,
    /// One of the user's types inside it is behind a `cfg`.
    pub is_conditional: bool,
}

/// Where generated types go.
#[derive(Default)]
pub(super) struct Output {
    pub names: Names,
    pub items: Items,
    /// For `Function::only_column`.
    pub only_column: Option<String>,
}

impl Inferred {
    pub fn plain(code: String, is_copy: bool) -> Self {
        Self { code, is_copy, inherited: Inherited::default() }
    }

    pub fn optional_if(self, nullable: bool) -> Self {
        if nullable { Self { code: format!("Option<{}>", self.code), ..self } } else { self }
    }

    pub fn without(mut self, derives: &[&'static str]) -> Self {
        self.inherited.cannot_derive.extend(derives);
        self
    }

    pub fn is_option(&self) -> bool {
        self.code.starts_with("::std::option::Option<")
    }

    fn within(self, open: &str) -> Self {
        Self { code: format!("{open}{}>", self.code), is_copy: false, ..self }
    }
}

impl Inherited {
    pub fn absorb(&mut self, other: &Self) {
        self.lacks.extend(&other.lacks);
        self.cannot_derive.extend(&other.cannot_derive);
        self.foreign.extend(
            other
                .foreign
                .iter()
                .filter(|ty| !self.foreign.contains(ty))
                .cloned()
                .collect::<Vec<_>>(),
        );
        self.needs_picking |= other.needs_picking;
        self.is_conditional |= other.is_conditional;
    }
}

impl Checker<'_> {
    /// `name` is what to call the struct, should the value need one.
    pub(super) fn infer(
        &mut self,
        shape: &Shape,
        name: &str,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        let inferred = self.infer_value(shape, name, at, out);
        let takes_null =
            shape.reads_null_as_empty() || inferred.code == "()" || inferred.is_option();
        inferred.optional_if(shape.nullable && !takes_null)
    }

    pub(super) fn infer_value(
        &mut self,
        shape: &Shape,
        name: &str,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        if let Some(inferred) = self.infer_configured(shape, at) {
            return inferred;
        }
        if self.is_untyped(shape, at) {
            self.refuse_to_infer(shape, at);
        }
        let enters_json = matches!(shape.kind, Kind::Json { .. }) && !at.is_json();
        let at = &if enters_json { at.through(Medium::Json) } else { *at };
        let value = match &shape.kind {
            Kind::Json { .. } if !at.is_read() => Value::Leaf(Leaf::Document),
            Kind::Json { document: Document::Converted(inner), .. } => {
                let inferred = self.infer_value(inner, name, at, out);
                // A `String` would take the whole document, quotes and all.
                return if enters_json && inferred.code == "String" {
                    inferred.within("::siqqle::Json<")
                } else {
                    inferred
                };
            }
            Kind::Scalar(scalar) if self.backend.text_map_value(scalar).is_some() => {
                return Inferred::plain(
                    "::std::collections::HashMap<String, Option<String>>".to_owned(),
                    false,
                )
                .without(UNORDERED);
            }
            _ => match self.database_type(shape).or_else(|| self.table_of_record(shape, at)) {
                Some(inferred) => return inferred,
                None => self.value_of(shape),
            },
        };
        match value {
            Value::Leaf(leaf) => self.infer_leaf(leaf, at),
            Value::Anything | Value::Labels(_) => self.infer_leaf(Leaf::Dynamic, at),
            Value::List(element) => self.infer(&element, name, &at.element(), out).within("Vec<"),
            Value::Map(value) => self
                .infer(&value, name, &at.element(), out)
                .within("::std::collections::HashMap<String, ")
                .without(UNORDERED),
            Value::Range(bound) => self
                .infer_value(bound, name, &Position { medium: Medium::Binary, ..*at }, out)
                .within("::siqqle::types::Range<"),
            Value::Tuple(parts) if (1..=LONGEST_TUPLE).contains(&parts.len()) => {
                let mut tuple = Inferred::plain("(".to_owned(), false);
                for (part, position) in parts.iter().zip(1..) {
                    let part = self.infer(part, &format!("{name}{position}"), &at.element(), out);
                    tuple.code += &format!("{},", part.code);
                    tuple.inherited.absorb(&part.inherited);
                }
                tuple.code.push(')');
                tuple
            }
            Value::Tuple(_) => self.infer_leaf(Leaf::Document, at).within("Vec<"),
            Value::Fields(fields) => self.infer_struct(fields, name, Role::Nested, at, out),
        }
    }

    fn infer_leaf(&mut self, leaf: Leaf, at: &Position<'_>) -> Inferred {
        let (code, library) = leaves::inferred(leaf, at.is_json(), &self.settings.libraries);
        self.libraries.extend(library);
        Inferred::plain(code, leaves::is_copy(leaf, library)).without(match leaf {
            Leaf::Float { .. } => &["Eq", "Ord", "Hash"],
            Leaf::Document | Leaf::Dynamic => &["PartialOrd", "Ord"],
            _ => &[],
        })
    }

    pub(super) fn infer_configured(
        &mut self,
        shape: &Shape,
        at: &Position<'_>,
    ) -> Option<Inferred> {
        let written = self.configured(shape)?;
        let (ty, code) = self.resolve_configured(written, at.scope)?;
        self.fit_value(&ty, shape, &Position { written_at: None, ..*at });
        self.request_configured(&ty, at);
        self.want_deserialize(&ty, at);
        if self.serves_every_purpose(at) {
            // It is part of a type in `generated::types`, which can be read and written in any way.
            self.want_writable(&ty);
            self.want_serde(&ty, Urgency::Required(None));
        }
        if at.query.is_none_or(|query| matches!(query.source, QuerySource::File { .. })) {
            self.check_shared_name(&ty, written);
        }
        Some(self.given_type(&ty, code))
    }

    /// A generated struct inside JSON reads its fields by serde.
    pub(super) fn want_deserialize(&mut self, ty: &Type, at: &Position<'_>) {
        let lacks_it = |part: &Type| matches!(part, Type::Local(item, _) if !self.program[*item].traits.may_have("Deserialize"));
        if at.medium == Medium::Serde && ty.any(&lacks_it) {
            self.want_serde(ty, Urgency::Required(None));
        }
    }

    /// Whether a generated struct that holds `item` can derive the trait `name`.
    fn seems_to_have(&self, item: ItemId, name: &str) -> bool {
        let traits = &self.program[item].traits;
        let is_given_by_macro = self.program.is_foreign(item) && traits.may_have(name);
        // A feature that we do not see may be what gives it to a type that converts itself.
        let is_given_by_feature = traits.is_dormant(name) && self.could_do(item, Job::Decode);
        traits.has(name) || is_given_by_macro || is_given_by_feature
    }

    /// A type that the user has chosen, spelled as `code`.
    pub(super) fn given_type(&self, ty: &Type, code: String) -> Inferred {
        let lacks = |name: &&str| {
            ty.any(&|part| matches!(part, Type::Local(item, _) if !self.seems_to_have(*item, name)))
        };
        let is_copy = match ty.view() {
            _ if self.program.binds_unseen(ty) => false,
            View::Local(item, _) => self.program[item].traits.has("Copy"),
            View::Leaf(leaf, library) => leaves::is_copy(leaf, library),
            _ => false,
        };
        let needs_picking = ty.has_opaque_part() || self.has_foreign_part(ty);
        let foreign = if ty.has_opaque_part() { vec![code.clone()] } else { Vec::new() };
        Inferred {
            code,
            is_copy,
            inherited: Inherited {
                lacks: DERIVES.into_iter().filter(lacks).collect(),
                foreign,
                needs_picking,
                is_conditional: self.is_conditional(ty),
                ..Inherited::default()
            },
        }
    }
}
