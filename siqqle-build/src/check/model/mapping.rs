//! The part of the model that says how one Rust type is read and written.

use crate::scan::cfg::Cfg;
use crate::scan::outline::{Generics, Style};
use crate::scan::program::Route;

/// The traits to implement for one type.
#[derive(Clone, Default, Hash)]
pub(crate) struct Mapping {
    pub path: String,
    pub name: String,
    pub generics: Generics,
    pub cfg: Cfg,
    pub form: Form,
    pub from_row: Option<RowSource>,
    pub decode: Option<Conversion>,
    pub encode: Option<Conversion>,
    /// When each half of serde is to be implemented.
    pub deserialize: Option<Cfg>,
    pub serialize: Option<Cfg>,
    pub has_own_deserialize: bool,
    /// Types inside it that may lack a half of serde. It then lacks that half too.
    pub serde_bounds: Vec<String>,
    /// The types of the fields that depend on its generic parameters.
    pub generic_fields: Vec<String>,
    /// Nothing has asked for its rows yet, so it may turn out not to be `Send`.
    pub is_speculative: bool,
    pub crate_filter: Option<CrateFilter>,
    /// `None` for a type that is generated.
    pub own: Option<Own>,
    /// Those of its type parameters that are more than markers.
    pub held_parameters: Vec<String>,
    pub adapter: Option<Adapter>,
    /// It is an enum that gets `FromStr` and `Display`.
    pub is_text: bool,
}

/// Makes a mapping one of an adapter's traits, for a type that cannot be given the ordinary ones.
#[derive(Clone, Hash)]
pub(crate) struct Adapter {
    pub code: String,
    pub job: Job,
    /// rustc is asked for the ordinary trait first.
    pub tries_own: bool,
    /// It may have a `Deserialize`, which gets what the plain conversion refuses.
    pub falls_back_on_serde: bool,
    /// With no conversion, it does not compile.
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Job {
    Row,
    Decode,
    Encode,
    Deserialize,
    Serialize,
    /// Listing those of a field-less enum.
    Variants,
}

/// What a user's type may bring itself.
#[derive(Clone, Hash)]
pub(crate) struct Own {
    /// rustc is asked for its `FromSql` and its `ToSql`.
    pub uses_postgres_types: bool,
    pub from_sql: Implementation,
    pub to_sql: Implementation,
    /// Seen in the source, and there in every build.
    pub has_from_sql: bool,
    pub has_to_sql: bool,
    /// It has `ToSql` and `Clone`.
    pub is_cloned: bool,
    /// By `#[postgres(name)]`.
    pub renames_fields: bool,
    pub is_read_by_serde: bool,
    pub is_written_by_serde: bool,
    /// It has both halves of serde, owns its data, and says `into` or `serialize_with`.
    pub has_writing_option: bool,
    /// It is a newtype around one built-in value.
    pub wraps_scalar: bool,
    /// It may have a `Decode` or a `FromSql`.
    pub reads_itself: bool,
}

/// Named as in the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Implementation {
    OfEnum,
    Derived,
    ByHand,
}

#[derive(Clone, Default, Hash)]
pub(crate) enum Form {
    Struct(Members),
    /// Field-less. `is_exact` if its variants were made from the database's labels.
    Labels {
        variants: Vec<Label>,
        is_exact: bool,
    },
    /// An enum with data: each variant's identifier, its name in JSON and its fields.
    Tagged(Vec<(String, String, Members)>),
    /// It is converted from or to `ty`, which `value` says how to read and write.
    Through {
        ty: String,
        route: Route,
        value: Member,
    },
    /// Its inside is not used.
    #[default]
    Closed,
}

#[derive(Clone, Hash)]
pub(crate) struct Members {
    pub style: Style,
    pub list: Vec<Member>,
}

#[derive(Clone, Default, Hash)]
pub(crate) struct Member {
    /// An identifier or a position.
    pub field: String,
    pub column: String,
    pub key: String,
    pub read: Access,
    pub write: Access,
    pub json: Access,
    /// For the types of other crates in it.
    pub adapter: Option<String>,
    pub is_empty_when_missing: bool,
    pub is_phantom: bool,
    /// Its value in a row that has no column for it.
    pub default: Option<String>,
    /// How it finds its columns: itself, and if it is flattened the fields inside it.
    pub wanted: Vec<WantedField>,
}

/// As `siqqle_core::arrange::Wanted`.
#[derive(Clone, Default, Hash)]
pub(crate) struct WantedField {
    pub name: String,
    pub other_names: Vec<String>,
    pub has_default: bool,
    pub parts: usize,
}

#[derive(Clone, Default, Hash)]
pub(crate) struct Label {
    pub variant: String,
    /// From serde's attributes or from the database.
    pub renamed: Option<String>,
    pub aliases: Vec<String>,
    /// It stands for every label that no other has.
    pub is_other: bool,
}

/// How a field's conversion is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    #[default]
    Direct,
    /// rustc picks among several traits.
    Picked,
    /// The same, and with none it is an error only at run time.
    Lenient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RowSource {
    /// Or by what it is converted from.
    Fields,
    Scalar,
    /// By its `Deserialize`, as an object with a key for each column.
    Serialized,
    /// Only by what the type brings itself.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Conversion {
    /// By its fields or its variants.
    Parts,
    /// Only as JSON.
    Document,
    /// Only by what the type brings itself.
    Own,
}

/// Confines a mapping to the one of the crates sharing a file that has the type's path.
#[derive(Clone, Hash)]
pub(crate) struct CrateFilter {
    /// A module that all of them have, and the rest of the type's path.
    pub common: String,
    pub rest: Vec<String>,
}

impl Members {
    pub fn is_newtype(&self) -> bool {
        self.style == Style::Tuple && self.list.len() == 1
    }

    /// The field of a newtype, or the only one beside `PhantomData`.
    pub fn value(&self) -> Option<&Member> {
        let mut values = self.values();
        values
            .next()
            .filter(|_| self.is_newtype() || (self.list.len() > 1 && values.next().is_none()))
    }

    pub fn values(&self) -> impl Iterator<Item = &Member> {
        self.list.iter().filter(|member| !member.is_phantom)
    }
}
