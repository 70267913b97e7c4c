//! What inference needs to know from the server's catalog, as plain data.

use std::collections::HashMap;

use siqqle_core::facts::Name;

use super::tree::Nodes;

pub type Oid = u32;

/// What has a lower OID came with the server.
pub const FIRST_USER_OID: Oid = 16_384;

/// The built-in types that rules mention. Their OIDs are the same in every database.
pub mod types {
    use super::Oid;

    pub const BOOL: Oid = 16;
    pub const BYTEA: Oid = 17;
    pub const CHAR: Oid = 18;
    pub const NAME: Oid = 19;
    pub const INT8: Oid = 20;
    pub const INT2: Oid = 21;
    pub const INT2_VECTOR: Oid = 22;
    pub const INT4: Oid = 23;
    pub const TEXT: Oid = 25;
    pub const OID: Oid = 26;
    pub const OID_VECTOR: Oid = 30;
    pub const JSON: Oid = 114;
    pub const POINT: Oid = 600;
    pub const UNKNOWN: Oid = 705;
    pub const TEXT_ARRAY: Oid = 1009;
    pub const BPCHAR: Oid = 1042;
    pub const VARCHAR: Oid = 1043;
    pub const DATE: Oid = 1082;
    pub const TIME: Oid = 1083;
    pub const TIMESTAMP: Oid = 1114;
    pub const TIMESTAMPTZ: Oid = 1184;
    pub const INTERVAL: Oid = 1186;
    pub const NUMERIC: Oid = 1700;
    pub const RECORD: Oid = 2249;
    pub const UUID: Oid = 2950;
    pub const JSONB: Oid = 3802;
    pub const ANY_RANGE: Oid = 3831;
    pub const ANY_MULTIRANGE: Oid = 4537;

    /// Types that inference gives to values although the tree may not mention them.
    pub const ALWAYS_LOADED: [Oid; 7] = [BOOL, INT4, INT8, TEXT, NUMERIC, JSON, JSONB];

    pub fn is_integer(ty: Oid) -> bool {
        matches!(ty, INT2 | INT4 | INT8)
    }

    pub fn is_string(ty: Oid) -> bool {
        matches!(ty, TEXT | VARCHAR | BPCHAR | NAME | UNKNOWN)
    }

    pub fn is_json(ty: Oid) -> bool {
        matches!(ty, JSON | JSONB)
    }

    pub fn is_geometric(ty: Oid) -> bool {
        matches!(ty, 600..=604 | 628 | 718)
    }

    /// Whether nothing can tell two equal values apart, given a built-in collation.
    pub fn is_identical_when_equal(ty: Oid) -> bool {
        is_integer(ty)
            || matches!(ty, BOOL | BYTEA | CHAR | NAME | OID | TEXT | UUID | VARCHAR)
            || matches!(ty, DATE | TIME | TIMESTAMP | TIMESTAMPTZ)
    }

    pub fn can_be_infinite(ty: Oid) -> bool {
        matches!(ty, DATE | TIMESTAMP | TIMESTAMPTZ | INTERVAL)
    }
}

#[derive(Default)]
pub struct Catalog {
    pub types: HashMap<Oid, Type>,
    pub tables: HashMap<Oid, Table>,
    pub functions: HashMap<Oid, Function>,
    pub operators: HashMap<Oid, Operator>,
}

pub struct Type {
    pub name: Name,
    pub class: Class,
    /// The type of arrays of it, or zero.
    pub array: Oid,
    /// `to_json` calls a cast function for it, so its JSON form can be anything.
    pub casts_to_json: bool,
    /// A cast that is not built in calls a function to make it `text`.
    pub casts_to_text: bool,
    /// The same for an implicit cast to any type.
    pub has_custom_cast: bool,
}

pub enum Class {
    Scalar,
    Enum(Vec<String>),
    Array(Oid),
    /// With the relation that lists its fields.
    Composite(Oid),
    Range(Oid),
    Multirange(Oid),
    Domain {
        base: Oid,
        not_null: bool,
    },
}

/// Any relation: a table, a view or a composite type. "Family" is it and all that inherit from it.
pub struct Table {
    pub name: Name,
    pub kind: TableKind,
    /// By attribute number, so dropped ones keep their place.
    pub columns: Vec<Column>,
    /// The validated CHECK constraints that the whole family has.
    pub checks: Vec<Nodes>,
    /// The query of a view, or of a materialized view that has an array or a record.
    pub definition: Option<Nodes>,
    /// It is a view that is not materialized.
    pub is_view: bool,
    pub has_children: bool,
    pub has_foreign_child: bool,
    pub has_rules: bool,
    /// A BEFORE trigger or a child's generated column may store other values than were inserted.
    pub alters_inserts: bool,
    /// The same for updates.
    pub alters_updates: bool,
    /// Row security, a trigger or a foreign key can tell one COPY from many inserts.
    pub notices_copy: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    Plain,
    Partitioned,
    /// A view, a foreign table or the like, which enforces nothing.
    Other,
}

pub struct Column {
    pub name: String,
    /// Zero when the column is dropped.
    pub ty: Oid,
    pub own: NotNull,
    /// The weakest guarantee in the family.
    pub family: NotNull,
    pub is_generated: bool,
    pub generated: Option<Nodes>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NotNull {
    No,
    /// `NOT VALID`: new rows are checked, old ones were not.
    NewRows,
    AllRows,
}

pub struct Function {
    pub name: String,
    pub author: Author,
    pub strict: bool,
    pub volatility: Volatility,
    /// A user's cast over a built-in function does not count.
    pub is_cast: bool,
    pub arguments: Vec<Oid>,
    /// The types of its OUT parameters.
    pub outputs: Vec<Oid>,
}

#[derive(PartialEq, Eq)]
pub enum Author {
    Builtin,
    /// The compiled code of this extension.
    Extension(String),
    User,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Volatility {
    Immutable,
    Stable,
    Volatile,
}

pub struct Operator {
    /// What the author of the function calls it as an operator, if anything.
    pub name: Option<String>,
    pub function: Oid,
    /// It or its negator belongs to a B-tree family, so it compares by a total order.
    pub orders: bool,
}

impl Catalog {
    pub fn class(&self, ty: Oid) -> &Class {
        self.types.get(&ty).map_or(&Class::Scalar, |ty| &ty.class)
    }

    /// `ty` and, while it is a domain, the type under it.
    pub fn layers(&self, ty: Oid) -> impl Iterator<Item = Oid> {
        let under = |ty: &Oid| match self.class(*ty) {
            Class::Domain { base, .. } => Some(*base),
            _ => None,
        };
        std::iter::successors(Some(ty), under).take(self.types.len() + 1)
    }

    /// `ty` with domains looked through.
    pub fn base(&self, ty: Oid) -> Oid {
        self.layers(ty).last().unwrap_or(ty)
    }

    pub fn domain_refuses_null(&self, ty: Oid) -> bool {
        self.layers(ty).any(|ty| matches!(self.class(ty), Class::Domain { not_null: true, .. }))
    }

    pub fn element(&self, array: Oid) -> Option<Oid> {
        match self.class(self.base(array)) {
            Class::Array(element) => Some(*element),
            _ => None,
        }
    }

    /// The relation that lists the fields of a composite type.
    pub fn composite(&self, ty: Oid) -> Option<&Table> {
        match self.class(self.base(ty)) {
            Class::Composite(relation) => self.tables.get(relation),
            _ => None,
        }
    }

    /// Whether values can have this type, unlike `anyelement` and its kind.
    pub fn is_concrete(&self, ty: Oid) -> bool {
        let is_polymorphic = |name: &Name| name.is_builtin() && name.name.starts_with("any");
        self.types.get(&ty).is_some_and(|ty| !is_polymorphic(&ty.name))
    }

    /// Whether a user's cast writes it in JSON, so that it can be anything there. The server uses no
    /// cast for an array or a record, and that of `hstore` is known.
    pub fn has_own_json(&self, ty: Oid) -> bool {
        self.types.get(&self.base(ty)).is_none_or(|ty| {
            let has_parts = matches!(ty.class, Class::Array(_) | Class::Composite(_));
            ty.casts_to_json && !has_parts && ty.name.name != "hstore"
        })
    }

    pub fn is_builtin(&self, function: Oid) -> bool {
        self.functions.get(&function).is_some_and(|function| function.author == Author::Builtin)
    }
}

impl Function {
    pub fn is_from(&self, extension: &str) -> bool {
        matches!(&self.author, Author::Extension(name) if name == extension)
    }
}
