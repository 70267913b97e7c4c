//! The Rust type of a value for which the user wrote none, and the structs that it takes.

use siqqle_core::facts::{Document, Field, Kind, Shape};
use siqqle_core::names::without_override;

use super::fit::Value;
use super::model::{
    Access, Conversion, DefinedField, Definition, DefinitionBody, Form, Items, Mapping, Member,
    Members, RowSource,
};
use super::needs::Urgency;
use super::position::{Medium, Position};
use super::{Checker, leaves};
use crate::naming::{Names, pascal_case};
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Style, Ty};
use crate::scan::program::{Leaf, Type, View};
use crate::scan::queries::Home;

/// What a generated struct derives, as far as its fields allow.
const DERIVES: [&str; 3] = ["Debug", "Clone", "PartialEq"];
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
}

/// Where generated types go.
#[derive(Default)]
pub(super) struct Output {
    pub names: Names,
    pub items: Items,
}

/// What a generated struct is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Row,
    Params,
    Nested,
    /// In `generated::types`, where it serves every purpose.
    Composite,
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

    fn within(self, open: &str) -> Self {
        Self { code: format!("{open}{}>", self.code), is_copy: false, ..self }
    }
}

impl Inherited {
    fn absorb(&mut self, other: &Self) {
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
        let takes_null = shape.reads_null_as_empty()
            || inferred.code == "()"
            || inferred.code == "::siqqle::Json<Option<String>>"
            || inferred.code.starts_with("::std::option::Option<");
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
        let enters_json = matches!(shape.kind, Kind::Json { .. }) && !at.is_json();
        let at = &if enters_json { at.through(Medium::Json) } else { *at };
        let value = match &shape.kind {
            Kind::Json { .. } if !at.is_read() => Value::Leaf(Leaf::Document),
            Kind::Json { document: Document::Converted(inner), .. } => {
                let inferred = self.infer_value(inner, name, at, out);
                // A `String` would take the whole document, quotes and all.
                return if enters_json && inferred.code == "String" {
                    inferred.optional_if(inner.nullable).within("::siqqle::Json<")
                } else {
                    inferred
                };
            }
            Kind::Scalar(scalar) if scalar.name == "hstore" => {
                return Inferred::plain(
                    "::std::collections::HashMap<String, Option<String>>".to_owned(),
                    false,
                )
                .without(UNORDERED);
            }
            _ => match self.database_type(shape) {
                Some(inferred) => return inferred,
                None => Value::of(shape),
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
        let (code, library) = leaves::inferred(leaf, at.is_json(), &self.config.libraries);
        self.libraries.extend(library);
        Inferred::plain(code, leaves::is_copy(leaf, library)).without(match leaf {
            Leaf::Float { .. } => &["Eq", "Ord", "Hash"],
            Leaf::Document | Leaf::Dynamic => &["PartialOrd", "Ord"],
            _ => &[],
        })
    }

    fn infer_configured(&mut self, shape: &Shape, at: &Position<'_>) -> Option<Inferred> {
        let written = self.configured(shape)?;
        let (ty, code) = self.resolve_configured(written, at.scope)?;
        self.fit_value(&ty, shape, &Position { written_at: None, ..*at });
        if at.query.is_none() {
            // It is part of a type in `generated::types`, which can be read and written in any way.
            self.want_writable(&ty);
            self.want_serde(&ty, Urgency::Required(None));
        }
        if at.query.is_none_or(|query| matches!(query.home, Home::File { .. })) {
            self.check_shared_name(&ty, written);
        }
        let lacks = |name: &&str| {
            ty.any(&|part| matches!(part, Type::Local(item, _) if !self.program[*item].traits.has(name)))
        };
        let is_copy = match ty.view() {
            View::Local(item, _) => self.program[item].traits.has("Copy"),
            View::Leaf(leaf, library) => leaves::is_copy(leaf, library),
            _ => false,
        };
        let needs_picking = ty.has_opaque_part();
        let foreign = if needs_picking { vec![code.clone()] } else { Vec::new() };
        Some(Inferred {
            code,
            is_copy,
            inherited: Inherited {
                lacks: DERIVES.into_iter().filter(lacks).collect(),
                foreign,
                needs_picking,
                ..Inherited::default()
            },
        })
    }

    pub(super) fn infer_struct(
        &mut self,
        fields: &[Field],
        name: &str,
        role: Role,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        let name = if role == Role::Composite {
            name.to_owned()
        } else {
            out.names.claim(name.to_owned(), "Row", "")
        };
        // It is listed before the structs inside it.
        let place = out.items.definitions.len();
        let inner = if at.is_json() { at.through(Medium::Serde) } else { *at };
        let infer = |field: &Field| {
            let mut part = pascal_case(&field.name);
            if part.is_empty() {
                part.push_str("Field");
            }
            let inferred =
                self.infer(&field.shape, &format!("{name}{part}"), &inner.field(&field.name), out);
            (
                field.name.clone(),
                inferred,
                at.is_json() && field.shape.nullable && field.shape.reads_null_as_empty(),
            )
        };
        let parts: Vec<_> = fields.iter().map(infer).collect();
        let inferred = self.define_struct(parts, &name, role, at, out);
        out.items.definitions[place..].rotate_right(1);
        inferred
    }

    /// Each part is a name, a type, and whether a missing key reads as empty.
    pub(super) fn define_struct(
        &mut self,
        parts: Vec<(String, Inferred, bool)>,
        name: &str,
        role: Role,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        let mut names = Names::default();
        let mut inherited = Inherited::default();
        let (mut fields, mut list) = (Vec::new(), Vec::new());
        for (column, inferred, is_empty_when_missing) in parts {
            inherited.absorb(&inferred.inherited);
            let field = names.field(&column, "field");
            let access =
                if inferred.inherited.needs_picking { Access::Picked } else { Access::Direct };
            let key = without_override(&column).to_owned();
            list.push(Member {
                field: field.clone(),
                column,
                key: key.clone(),
                read: access,
                write: access,
                is_empty_when_missing,
            });
            fields.push(DefinedField {
                name: field,
                ty: self.unshadowed(&inferred.code, at),
                column: key,
                is_empty_when_missing,
            });
        }
        let own: Vec<_> =
            DERIVES.into_iter().filter(|derive| !inherited.lacks.contains(derive)).collect();
        let cfg = at.query.map_or(Cfg::ALWAYS, |query| query.cfg.clone());
        let query = at.query.map_or("", |query| &query.name);
        let doc = match role {
            Role::Row => format!("A row of `{query}`."),
            Role::Params => format!("The parameters of `{query}`."),
            Role::Nested if at.query.is_none() => format!("A value of {}.", at.path()),
            Role::Nested => format!("A value of {} in `{query}`.", at.path()),
            Role::Composite => format!("The composite type {}.", at.path()),
        };
        out.items.definitions.push(Definition {
            name: name.to_owned(),
            doc,
            cfg: cfg.clone(),
            derives: self.derives(&own, &inherited.cannot_derive),
            body: DefinitionBody::Struct(fields),
        });

        // A table's row inside a type of the database serves every purpose too.
        let (is_composite, is_nested) = (at.query.is_none(), role == Role::Nested);
        let is_binary = is_composite || (at.is_read() && !at.is_json());
        let mapping = Mapping {
            path: name.to_owned(),
            name: name.to_owned(),
            cfg,
            form: Form::Struct(Members { style: Style::Named, list }),
            from_row: is_binary.then_some(RowSource::Fields),
            decode: (is_composite || (is_nested && at.is_read())).then_some(if is_binary {
                Conversion::Parts
            } else {
                Conversion::Document
            }),
            encode: (is_composite || (is_nested && !at.is_read())).then_some(Conversion::Parts),
            deserialize: self
                .unless_derived("Deserialize")
                .filter(|_| is_composite || at.is_json()),
            serialize: self.unless_derived("Serialize").filter(|_| is_composite),
            serde_bounds: if is_composite { inherited.foreign.clone() } else { Vec::new() },
            ..Mapping::default()
        };
        out.items.mappings.extend((role != Role::Params).then_some(mapping));
        Inferred {
            code: name.to_owned(),
            is_copy: false,
            inherited: Inherited { needs_picking: false, ..inherited },
        }
    }

    /// `code`, with a path before each name of the prelude that means something else at the call.
    pub(super) fn unshadowed(&self, code: &str, at: &Position<'_>) -> String {
        if !at.query.is_some_and(|query| matches!(query.home, Home::Declared { .. })) {
            return code.to_owned();
        }
        let is_break = |c: char| !c.is_alphanumeric() && c != '_' && c != ':';
        let qualify = |piece: &str| {
            let name = piece.trim_end_matches(is_break);
            if !["Option", "String", "Vec"].contains(&name) {
                return piece.to_owned();
            }
            match self.program.resolve_type(at.scope, &Ty::Path(vec![name.to_owned()], Vec::new()))
            {
                Type::External(path, _) if ["std", "core", "alloc"].contains(&&*path[0]) => {
                    piece.to_owned()
                }
                Type::Unknown(_) => piece.to_owned(),
                _ => format!("::std::{}::{piece}", name.to_lowercase()),
            }
        };
        code.split_inclusive(is_break).map(qualify).collect()
    }

    /// `own`, and those of `Config`.
    pub(super) fn derives(&self, own: &[&str], ruled_out: &[&str]) -> Vec<String> {
        let mut derives: Vec<String> = own.iter().map(|derive| (*derive).to_owned()).collect();
        for derive in &self.config.derives {
            if !ruled_out.contains(&last_segment(derive))
                && !derives.iter().any(|known| last_segment(known) == last_segment(derive))
            {
                derives.push(derive.clone());
            }
        }
        derives
    }

    pub(super) fn unless_derived(&self, half: &str) -> Option<Cfg> {
        (!self.config.derives.iter().any(|derive| last_segment(derive) == half))
            .then_some(Cfg::ALWAYS)
    }
}

fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path).trim()
}
