//! What is known about a statement. Plain data, free of OIDs, so that it can be stored.

mod drift;
mod merge;
mod question;
mod temporary;
mod text;

pub use drift::drift;
pub(crate) use drift::type_name;
pub(crate) use merge::nullability;
pub use question::Question;
pub use temporary::share_temporary_tables;
pub use text::ParseFactsError;

/// How deep lists, objects and records nest in a shape. What lies deeper is of unknown shape.
pub const MAX_SHAPE_DEPTH: usize = 100;

/// In generated code, this may follow a statement's facts. After it come its columns again, with the
/// types that the program reads them as.
pub const READ_AS: &str = "\nread as\n";

/// Everything that the later stages need to know about one statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// `$1`, `$2`, ... in order.
    pub params: Vec<Param>,
    /// The result columns in order, under the server's names, which may repeat.
    pub columns: Vec<Field>,
    /// Set when COPY stores exactly what running this insert once for each row would.
    pub copy: Option<CopyTarget>,
    /// Which nullable columns go together, if that was asked. See [`Facts::is_present_with`].
    pub presence: Option<Vec<Presence>>,
    /// If it names temporary tables, the [fingerprint](Question::temporary_fingerprint) of those.
    pub temporary: Option<String>,
}

/// Nullable columns that are certainly set in each row where any of some others is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Presence {
    /// Their positions, from 0.
    pub columns: Vec<usize>,
    /// The positions of the others.
    pub with: Vec<usize>,
}

/// A parameter of a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    /// `nullable` is set when the value is stored in a nullable column or tested for NULL.
    /// `origin` is the column it is stored in or directly compared with.
    pub shape: Shape,
    /// It is stored directly in a column that is certain to refuse NULL.
    pub required: bool,
    /// The server cannot find the type unaided, so the placeholder needs a cast.
    pub needs_cast: bool,
    /// What to call it if the user did not: the column it meets, `limit` or `offset`.
    pub suggested_name: Option<String>,
}

/// The table and columns that a plain insert fills.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CopyTarget {
    /// The table.
    pub table: Name,
    /// The column that `$1`, `$2`, ... goes to.
    pub columns: Vec<String>,
}

/// A result column, a field of a record or a key of a JSON object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// As the server spells it. A final `!` or `?` stays here and is applied to `shape.nullable`.
    pub name: String,
    /// The value.
    pub shape: Shape,
}

/// A value at any depth of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The type, with domains looked through.
    pub kind: Kind,
    /// It may be NULL. Inside JSON: it may be `null`, or its key may be absent.
    pub nullable: bool,
    /// It is an array that an aggregate builds.
    pub aggregate: bool,
    /// The domains that were looked through, outermost first.
    pub domains: Vec<Name>,
    /// The stored column that the value is an unchanged copy of, seen through views.
    pub origin: Option<Origin>,
}

/// The type of a [`Shape`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A type with no parts, under its catalog name (`int4`, `timestamptz`, `citext`).
    Scalar(Name),
    /// An enum with its labels in order.
    Enum(Name, Vec<String>),
    /// An array with its element. An element that is an array and no domain is a further dimension.
    Array(Box<Shape>),
    /// A composite type or a table's row type; with no name, an anonymous record.
    /// An anonymous record whose fields are unknown is `Scalar(record)`.
    Record(Option<Name>, Vec<Field>),
    /// A range with its bound.
    Range(Name, Box<Shape>),
    /// A multirange with its bound.
    Multirange(Name, Box<Shape>),
    /// `json`, or `jsonb` when `binary`.
    Json {
        /// Whether it is `jsonb`.
        binary: bool,
        /// What the document is known to hold.
        document: Document,
    },
}

/// The content of a JSON value.
///
/// The shapes inside keep their SQL kinds: an `int4[]` under a key is a [`Kind::Array`], a row is a
/// [`Kind::Record`], and a nested constructor is a [`Kind::Json`] again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Document {
    /// Anything.
    Unknown,
    /// A SQL value converted by `to_json` or its like. Its own `nullable` is unused.
    Converted(Box<Shape>),
    /// A list of like elements.
    List {
        /// The element.
        element: Box<Shape>,
        /// An aggregate builds it, so NULL stands for no rows and reads as empty.
        aggregate: bool,
    },
    /// An object whose keys are data.
    Map {
        /// The value under each key.
        value: Box<Shape>,
        /// An aggregate builds it, so NULL stands for no rows and reads as empty.
        aggregate: bool,
    },
    /// An object whose keys are known.
    Object(Vec<Field>),
    /// A list of fixed length, from `json_build_array`.
    Tuple(Vec<Shape>),
}

/// A schema-qualified name of a type or a table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    /// The schema; `pg_catalog` for built-in types.
    pub schema: String,
    /// The name within it.
    pub name: String,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The table.
    pub table: Name,
    /// The column.
    pub column: String,
}

impl Facts {
    /// Whether `column` is certainly not NULL in every row where `other` is not NULL. Both are
    /// positions in `columns`.
    pub fn is_present_with(&self, column: usize, other: usize) -> bool {
        let lists_both = |it: &Presence| it.columns.contains(&column) && it.with.contains(&other);
        column == other
            || self.columns.get(column).is_some_and(|column| !column.shape.nullable)
            || self.presence.iter().flatten().any(lists_both)
    }
}

impl Shape {
    /// A value that is no domain and no copy of a stored column.
    pub fn new(kind: Kind, nullable: bool) -> Self {
        Self { kind, nullable, aggregate: false, domains: Vec::new(), origin: None }
    }

    /// For the element of an array: what lies under any further dimensions.
    pub fn under_dimensions(&self) -> &Self {
        match &self.kind {
            Kind::Array(inner) if self.domains.is_empty() => inner.under_dimensions(),
            _ => self,
        }
    }

    /// Whether an aggregate builds it, so that NULL only means that there were no rows.
    pub fn reads_null_as_empty(&self) -> bool {
        match &self.kind {
            Kind::Json {
                document: Document::List { aggregate, .. } | Document::Map { aggregate, .. },
                ..
            } => *aggregate,
            Kind::Json { document: Document::Converted(inner), .. } => inner.aggregate,
            _ => self.aggregate,
        }
    }
}

impl Name {
    /// The name of a type in `pg_catalog`.
    pub fn builtin(name: &str) -> Self {
        Self { schema: "pg_catalog".to_owned(), name: name.to_owned() }
    }

    /// Whether it lives in `pg_catalog`.
    pub fn is_builtin(&self) -> bool {
        self.schema == "pg_catalog"
    }

    /// The name as SQL, quoted and qualified.
    pub fn to_sql(&self) -> String {
        format!("{}.{}", quote_name(&self.schema), quote_name(&self.name))
    }
}

/// `name` as a quoted PostgreSQL identifier.
pub fn quote_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
