//! A column's type, resolved once for each statement into what decoding needs.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use postgres_types::{Kind as DriverKind, Oid, Type};
use siqqle_core::facts::{Document, Field, Kind, Name, Shape};

use super::Columns;

#[derive(Clone, Debug)]
pub(crate) struct WireType {
    pub class: Class,
    /// As the driver has it, domains included.
    pub driver: Type,
    /// The driver's OID, which it would look up anew on each call.
    pub oid: Oid,
    /// It is JSON that the statement builds, where `null` stands for SQL NULL.
    pub has_shape: bool,
}

/// A binary format. Each value that is read tests it, so it has a plain tag.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Class {
    Bool,
    Int2,
    Int4,
    Int8,
    Oid,
    Float4,
    Float8,
    Numeric,
    Text,
    /// `"char"`.
    OneByte,
    /// Text after a version byte, as `ltree` and `jsonpath` are.
    VersionedText,
    Bytea,
    Json,
    Jsonb,
    Uuid,
    Date,
    Time,
    TimeTz,
    Timestamp,
    TimestampTz,
    Interval,
    Money,
    Inet,
    MacAddr,
    Bits,
    Void,
    Hstore,
    TsVector,
    Enum(Vec<String>),
    Array(Box<WireType>),
    Range(Box<WireType>),
    Multirange(Box<WireType>),
    /// `None` for an anonymous record of which the build knew nothing.
    Record(Option<Box<RecordLayout>>),
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct RecordLayout {
    pub columns: Columns,
    pub types: Vec<WireType>,
    /// A composite type, whose fields' types are known by OID.
    pub is_named: bool,
    /// A column added by a migration can only come after the known fields.
    pub grows_at_end: bool,
}

/// OIDs from here on belong to one database.
const FIRST_USER_OID: Oid = 10_000;

static BUILTINS: LazyLock<HashMap<Oid, WireType>> = LazyLock::new(|| {
    let types = (0..FIRST_USER_OID).filter_map(Type::from_oid);
    types.map(|ty| (ty.oid(), WireType::new(&ty, None))).collect()
});

static UNKNOWN: WireType =
    WireType { class: Class::Other, driver: Type::UNKNOWN, oid: 0, has_shape: false };

impl WireType {
    /// `built` supplies what the server does not tell: the fields of anonymous records.
    pub fn new(driver: &Type, built: Option<&Shape>) -> Self {
        let inner = |ty: &Type| {
            let built = built.and_then(|shape| match &shape.kind {
                Kind::Array(inner) => Some(inner.under_dimensions()),
                _ => None,
            });
            Box::new(Self::new(ty, built))
        };
        let class = match (driver.kind(), built.map(|shape| &shape.kind)) {
            _ if *driver == Type::RECORD_ARRAY => Class::Array(inner(&Type::RECORD)),
            (_, Some(Kind::Record(_, fields))) if *driver == Type::RECORD => built_record(fields),
            (DriverKind::Domain(base), _) => Self::new(base, built).class,
            (DriverKind::Enum(labels), _) => Class::Enum(labels.clone()),
            (DriverKind::Array(element), _) => Class::Array(inner(element)),
            (DriverKind::Range(bound), _) => Class::Range(inner(bound)),
            (DriverKind::Multirange(bound), _) => Class::Multirange(inner(bound)),
            (DriverKind::Composite(fields), _) => Class::Record(Some(Box::new(RecordLayout {
                columns: Columns::named(fields.iter().map(|field| field.name())),
                types: fields.iter().map(|field| Self::new(field.type_(), None)).collect(),
                is_named: true,
                grows_at_end: true,
            }))),
            // The driver takes a user's multirange for a plain type.
            (_, Some(Kind::Multirange(name, bound))) if name.name == driver.name() => {
                Class::Multirange(Box::new(Self::built(bound)))
            }
            _ => scalar(driver.name()),
        };
        Self {
            class,
            driver: driver.clone(),
            oid: driver.oid(),
            has_shape: built.is_some_and(has_shape),
        }
    }

    /// The type of a field in an anonymous record, where the server sends only an OID.
    fn built(shape: &Shape) -> Self {
        let named = |name: &Name, kind| {
            let builtin = Self::by_name(&name.name).filter(|_| name.is_builtin());
            let builtin = builtin.map(|builtin| builtin.driver.clone());
            builtin.unwrap_or(Type::new(name.name.clone(), 0, kind, name.schema.clone()))
        };
        let boxed = |shape| Box::new(Self::built(shape));
        let (class, driver) = match &shape.kind {
            Kind::Scalar(name) => (scalar(&name.name), named(name, DriverKind::Simple)),
            Kind::Enum(name, labels) => {
                (Class::Enum(labels.clone()), named(name, DriverKind::Enum(labels.clone())))
            }
            Kind::Array(element) => {
                (Class::Array(boxed(element.under_dimensions())), Type::ANYARRAY)
            }
            Kind::Record(_, fields) => (built_record(fields), Type::RECORD),
            Kind::Range(name, bound) => {
                (Class::Range(boxed(bound)), named(name, DriverKind::Simple))
            }
            Kind::Multirange(name, bound) => {
                (Class::Multirange(boxed(bound)), named(name, DriverKind::Simple))
            }
            Kind::Json { binary: true, .. } => (Class::Jsonb, Type::JSONB),
            Kind::Json { binary: false, .. } => (Class::Json, Type::JSON),
        };
        Self { class, oid: driver.oid(), driver, has_shape: has_shape(shape) }
    }

    /// The built-in type of this name.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        BUILTINS.values().find(|builtin| builtin.driver.name() == name)
    }

    pub fn by_oid(oid: Oid) -> &'static Self {
        BUILTINS.get(&oid).unwrap_or(&UNKNOWN)
    }

    /// This type, unless the server has sent the OID of another built-in one.
    pub fn or_sent(&self, oid: Oid) -> &Self {
        let is_record = oid == Type::RECORD.oid() || oid == Type::RECORD_ARRAY.oid();
        if oid >= FIRST_USER_OID || is_record || oid == self.oid {
            return self;
        }
        Self::by_oid(oid)
    }

    /// Whether nothing at all is known of it.
    pub fn is_unknown(&self) -> bool {
        matches!(self.class, Class::Other) && self.driver == Type::UNKNOWN
    }

    /// Whether a string bound to it, or to a part of it, has to go as text.
    pub fn is_parsed_by_server(&self) -> bool {
        match &self.class {
            Class::TsVector | Class::Other => true,
            Class::Array(inner) | Class::Range(inner) => inner.is_parsed_by_server(),
            Class::Record(Some(layout)) => layout.types.iter().any(Self::is_parsed_by_server),
            _ => false,
        }
    }
}

fn has_shape(shape: &Shape) -> bool {
    matches!(&shape.kind, Kind::Json { document, .. } if *document != Document::Unknown)
}

fn built_record(fields: &[Field]) -> Class {
    let origins: HashSet<_> =
        fields.iter().filter_map(|field| field.shape.origin.as_ref()).collect();
    let tables: HashSet<_> = origins.iter().map(|origin| &origin.table).collect();
    Class::Record(Some(Box::new(RecordLayout {
        columns: Columns::named(fields.iter().map(|field| &field.name)),
        types: fields.iter().map(|field| WireType::built(&field.shape)).collect(),
        is_named: false,
        grows_at_end: origins.len() == fields.len() && tables.len() == 1,
    })))
}

fn scalar(name: &str) -> Class {
    use siqqle_postgres::scalar::Scalar;

    match Scalar::named(name) {
        Scalar::Bool => Class::Bool,
        Scalar::Int2 => Class::Int2,
        Scalar::Int4 => Class::Int4,
        Scalar::Int8 => Class::Int8,
        Scalar::Oid | Scalar::OidAlias => Class::Oid,
        Scalar::Float4 => Class::Float4,
        Scalar::Float8 => Class::Float8,
        Scalar::Numeric => Class::Numeric,
        Scalar::Text => Class::Text,
        Scalar::OneByte => Class::OneByte,
        Scalar::VersionedText => Class::VersionedText,
        Scalar::Bytea => Class::Bytea,
        Scalar::Json => Class::Json,
        Scalar::Jsonb => Class::Jsonb,
        Scalar::Uuid => Class::Uuid,
        Scalar::Date => Class::Date,
        Scalar::Time => Class::Time,
        Scalar::TimeTz => Class::TimeTz,
        Scalar::Timestamp => Class::Timestamp,
        Scalar::TimestampTz => Class::TimestampTz,
        Scalar::Interval => Class::Interval,
        Scalar::Money => Class::Money,
        Scalar::Inet => Class::Inet,
        Scalar::MacAddr => Class::MacAddr,
        Scalar::Bits => Class::Bits,
        Scalar::Void => Class::Void,
        Scalar::Hstore => Class::Hstore,
        Scalar::TsVector => Class::TsVector,
        Scalar::Record => Class::Record(None),
        Scalar::Other => Class::Other,
    }
}
