//! What the types, tables and functions of a statement mean, as plain data.
//!
//! The rules believe all of it. Of what the catalog lacks, they assume nothing.

mod functions;
mod meanings;
mod tables;
mod types;

pub use functions::{
    Author, Comparison, Function, Nulls, Operator, RangeProperty, UnboundedFields, Volatility,
};
pub use meanings::{AggregateFunction, ArrayFunction, JsonFunction, Meaning, SetFunction};
use siqqle_core::facts::Name;
pub use tables::{Column, Constraints, Definitions, NotNull, Table, TableKind};
pub use types::{Class, InJson, Scalar, Type};

use crate::NumberMap;
use crate::ids::{FunctionId, OperatorId, TableId, TypeId};

/// What a statement mentions, and what those entries mention in turn.
pub struct Catalog {
    /// What is the same for every database of the engine.
    pub conventions: Conventions,
    /// The types, among them those of the conventions.
    pub types: NumberMap<TypeId, Type>,
    /// The tables and views, and the fields of composite types.
    pub tables: NumberMap<TableId, Table>,
    /// The functions, aggregates and window functions.
    pub functions: NumberMap<FunctionId, Function>,
    /// The operators.
    pub operators: NumberMap<OperatorId, Operator>,
}

/// The types and names that the rules need although a statement may not mention them.
pub struct Conventions {
    /// The type of conditions.
    pub boolean: TypeId,
    /// The type that holds any string.
    pub text: TypeId,
    /// The type that holds any JSON document.
    pub json: TypeId,
    /// The same for binary JSON. An engine that has one JSON type names it twice.
    pub binary_json: TypeId,
    /// What to call a type that the catalog lacks.
    pub unknown_type: Name,
    /// What the engine calls a column with no name. A final `?` or `!` in this is no override.
    pub unnamed_column: Option<&'static str>,
    /// What it calls the column of an array's elements, unless the statement names it.
    pub unnamed_elements: Option<&'static str>,
    /// A query of groups can read any column outside an aggregate, and gets that of some row.
    pub allows_bare_columns: bool,
}

impl Catalog {
    /// A catalog with no entries.
    pub fn new(conventions: Conventions) -> Self {
        Self {
            conventions,
            types: NumberMap::default(),
            tables: NumberMap::default(),
            functions: NumberMap::default(),
            operators: NumberMap::default(),
        }
    }

    /// The type of the elements, if `array` is an array or a domain over one.
    pub fn element(&self, array: TypeId) -> Option<TypeId> {
        match self.class(self.base(array)) {
            Class::Array(element) => Some(*element),
            _ => None,
        }
    }

    pub(crate) fn class(&self, ty: TypeId) -> &Class {
        self.types.get(&ty).map_or(&Class::Scalar(Scalar::Other), |ty| &ty.class)
    }

    /// `ty` and, while it is a domain, the type under it.
    pub(crate) fn layers(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        let under = |ty: &TypeId| match self.class(*ty) {
            Class::Domain { base, .. } => Some(*base),
            _ => None,
        };
        std::iter::successors(Some(ty), under).take(self.types.len() + 1)
    }

    /// `ty` with domains looked through.
    pub(crate) fn base(&self, ty: TypeId) -> TypeId {
        match self.class(ty) {
            Class::Domain { .. } => self.layers(ty).last().unwrap_or(ty),
            _ => ty,
        }
    }

    pub(crate) fn domain_refuses_null(&self, ty: TypeId) -> bool {
        let refuses = |ty| matches!(self.class(ty), Class::Domain { not_null: true, .. });
        matches!(self.class(ty), Class::Domain { .. }) && self.layers(ty).any(refuses)
    }

    /// The table that lists the fields of a composite type.
    pub(crate) fn composite(&self, ty: TypeId) -> Option<&Table> {
        match self.class(self.base(ty)) {
            Class::Composite(table) => self.tables.get(table),
            _ => None,
        }
    }

    pub(crate) fn is(&self, ty: TypeId, scalar: Scalar) -> bool {
        matches!(self.class(ty), Class::Scalar(own) if *own == scalar)
    }

    pub(crate) fn is_boolean(&self, ty: TypeId) -> bool {
        ty == self.conventions.boolean
    }

    pub(crate) fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.class(ty), Class::Scalar(Scalar::Integer { .. }))
    }

    pub(crate) fn is_string(&self, ty: TypeId) -> bool {
        matches!(self.class(ty), Class::Scalar(Scalar::Text | Scalar::FixedText | Scalar::Literal))
    }

    pub(crate) fn is_json(&self, ty: TypeId) -> bool {
        matches!(self.class(ty), Class::Json { .. })
    }

    pub(crate) fn is_binary_json(&self, ty: TypeId) -> bool {
        matches!(self.class(ty), Class::Json { binary: true })
    }

    pub(crate) fn json_type(&self, binary: bool) -> TypeId {
        if binary { self.conventions.binary_json } else { self.conventions.json }
    }

    pub(crate) fn is_anonymous_record(&self, ty: TypeId) -> bool {
        matches!(self.class(ty), Class::AnonymousRecord)
    }

    pub(crate) fn can_be_infinite(&self, ty: TypeId) -> bool {
        self.types.get(&ty).is_some_and(|ty| ty.can_be_infinite)
    }

    /// Whether values can have this type.
    pub(crate) fn is_concrete(&self, ty: TypeId) -> bool {
        self.types.contains_key(&ty) && !self.is(ty, Scalar::Polymorphic)
    }

    pub(crate) fn in_json(&self, ty: TypeId) -> InJson {
        self.types.get(&ty).map_or(InJson::UnknownCast, |ty| ty.in_json)
    }

    /// Whether a user's cast writes it in JSON, so that it can be anything there. No cast is used
    /// for an array or a record.
    pub(crate) fn has_own_json(&self, ty: TypeId) -> bool {
        let base = self.base(ty);
        let has_parts = matches!(self.class(base), Class::Array(_) | Class::Composite(_));
        self.in_json(base) == InJson::UnknownCast && !has_parts
    }

    pub(crate) fn is_builtin(&self, function: FunctionId) -> bool {
        self.functions.get(&function).is_some_and(|function| function.author == Author::Engine)
    }
}
