//! What is to be generated, as plain data. Names and types are valid Rust; all else is text.

mod mapping;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use mapping::*;
use siqqle_core::lexer::CopyDirection;

use crate::library::Library;
use crate::scan::cfg::Cfg;
use crate::scan::queries::{Returns, UsedConstants};

#[derive(Default)]
pub(crate) struct Package {
    /// What the package calls siqqle, if it has renamed it.
    pub siqqle_alias: Option<String>,
    /// The path of the pool that `verify` and `audit_json` take.
    pub pool_type: &'static str,
    /// The feature that siqqle needs for the engine.
    pub engine_feature: Option<&'static str>,
    /// The database's types and the query files.
    pub shared: Module,
    pub files: Vec<File>,
}

/// The code for the crates of one name. A library and a binary can have the same.
#[derive(Default)]
pub(crate) struct File {
    pub crate_name: String,
    /// The library whose shared modules it uses in place of copies.
    pub shares_from: Option<String>,
    pub statements: Vec<(Statement, Cfg)>,
    pub root: Items,
    /// The arms of `queries!`, by the name of their first function.
    pub declared: BTreeMap<String, Vec<Arm>>,
    pub mapped: Vec<Arm>,
    /// The constants that `audit_json` asks for.
    pub audits: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Module {
    pub functions: Vec<Function>,
    pub items: Items,
    pub children: BTreeMap<String, Module>,
}

#[derive(Clone, Default, Hash)]
pub(crate) struct Items {
    pub libraries: BTreeSet<Library>,
    pub definitions: Vec<Definition>,
    pub mappings: Vec<Mapping>,
    pub audits: Vec<Audit>,
}

/// What one macro call expands to.
#[derive(Clone, Default, Hash)]
pub(crate) struct Arm {
    /// For `mapped!`, what stands inside it.
    pub types: String,
    pub declarations: Vec<Declared>,
    pub items: Items,
}

#[derive(Clone, Hash)]
pub(crate) struct Declared {
    pub name: String,
    /// The user's own text from after the name through the semicolon.
    pub rest: String,
    /// `None` if this build's `cfg` leaves it out.
    pub function: Option<Function>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub constant: String,
    pub name: String,
    pub sql: String,
    pub params: Vec<String>,
    pub facts: String,
    /// If it varies: for each parameter, the number of its `Option`s and its cases.
    pub switches: Option<Vec<(usize, Vec<String>)>>,
}

#[derive(Clone, Hash)]
pub(crate) struct Function {
    pub name: String,
    /// For one from a query file. A declared one keeps the attributes written on it.
    pub docs: Option<Vec<String>>,
    pub lifetimes: String,
    /// A parameter borrows although its type may not show it, as in `Cow<str>`.
    pub hides_lifetime: bool,
    pub executor: String,
    pub executor_trait: &'static str,
    /// Each with its type.
    pub params: Vec<(String, String)>,
    pub statement: String,
    pub arguments: Vec<Argument>,
    /// The slice of rows, and the arguments that come from each `row`.
    pub bulk: Option<(String, Vec<Argument>)>,
    /// Set for a COPY from or to the client.
    pub copy: Option<CopyDirection>,
    /// The types that are columns inside JSON, each with the type that holds the column's values.
    pub leaves: Vec<(String, String)>,
    /// `None` if its row implements `FromRow`.
    pub row_reader: Option<RowReader>,
    pub returns: Returns,
    pub result: String,
    /// For a result of bare values, the private struct whose field `value` reads each.
    pub only_column: Option<String>,
    /// If its statement varies, what chooses the variant.
    pub states: Option<Vec<State>>,
    pub constants: UsedConstants,
}

/// A parameter that decides which parts are present.
#[derive(Clone, Hash)]
pub(crate) struct State {
    pub place: String,
    /// How many `Option`s to look into.
    pub options: usize,
    pub cases: Cases,
}

/// What is told apart inside those.
#[derive(Clone, Hash)]
pub(crate) enum Cases {
    Any,
    Bool,
    Enum { ty: String, cases: Vec<Case>, may_have_more: bool },
}

#[derive(Clone, Hash)]
pub(crate) struct Case {
    /// Or `_` for all the others.
    pub variant: String,
    pub cfg: Cfg,
    pub has_fields: bool,
}

#[derive(Clone, Hash)]
pub(crate) enum RowReader {
    /// A struct, by this adapter.
    Adapted(String),
    /// The only column, with rustc's pick of conversions.
    Scalar(Member),
    Tuple(Vec<Member>),
}

#[derive(Clone, Hash)]
pub(crate) struct Argument {
    pub place: String,
    pub passing: Passing,
    pub adapter: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Passing {
    Direct,
    /// rustc picks the trait. The place may be a reference already.
    Picked {
        is_reference: bool,
    },
    /// A slice of any kind of string.
    Texts,
    /// It only chooses an arm.
    Unsent,
}

#[derive(Clone, Hash)]
pub(crate) struct Definition {
    pub name: String,
    pub doc: String,
    pub cfg: Cfg,
    pub derives: Vec<String>,
    pub body: DefinitionBody,
}

#[derive(Clone, Hash)]
pub(crate) enum DefinitionBody {
    Struct(Vec<DefinedField>),
    /// One that only generated code sees.
    PrivateStruct(Vec<DefinedField>),
    /// Each variant with its label.
    Enum(Vec<(String, String)>),
    Alias(String),
}

#[derive(Clone, Hash)]
pub(crate) struct DefinedField {
    pub name: String,
    pub ty: String,
    /// What the database calls it.
    pub column: String,
    pub is_empty_when_missing: bool,
}

#[derive(Clone, Hash)]
pub(crate) struct Audit {
    pub constant: String,
    pub cfg: Cfg,
    pub ty: String,
    pub adapter: Option<String>,
    pub column: [String; 3],
}

impl DefinedField {
    pub fn doc(&self) -> String {
        format!("The value of {:?}.", self.column)
    }
}

impl Items {
    pub fn append(&mut self, mut other: Self) {
        self.libraries.append(&mut other.libraries);
        self.definitions.append(&mut other.definitions);
        self.mappings.append(&mut other.mappings);
        self.audits.append(&mut other.audits);
    }
}

impl Module {
    pub fn descend(&mut self, path: &[String]) -> &mut Self {
        path.iter().fold(self, |module, name| module.children.entry(name.clone()).or_default())
    }
}
