use std::path::PathBuf;

/// The settings of the build step.
///
/// ```no_run
/// use siqqle_build::{Config, Library};
///
/// Config::new()
///     .infer_with(Library::Chrono)
///     .map_column("users.settings", "Json<Settings>")
///     .derive("serde::Serialize")
///     .generate();
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing happens until `generate` is called"]
pub struct Config {
    pub(crate) schema: Option<PathBuf>,
    pub(crate) queries: Option<PathBuf>,
    pub(crate) libraries: Vec<Library>,
    pub(crate) types: Vec<(String, String)>,
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) derives: Vec<String>,
}

/// A crate whose types inferred columns and parameters can have.
///
/// Each needs the feature of the same name on the `siqqle` dependency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Library {
    /// `chrono`, for `date`, `time`, `timestamp` and `timestamptz`.
    Chrono,
    /// `jiff`, for the same.
    Jiff,
    /// `time`, for the same.
    Time,
    /// `uuid`, for `uuid`.
    Uuid,
    /// `rust_decimal`, for `numeric`.
    RustDecimal,
}

impl Config {
    /// The defaults: `migrations/` or `schema.sql`, `queries/`, and the types of `siqqle::types`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the schema from this folder of migrations or this file, relative to the package.
    pub fn schema(mut self, path: impl Into<PathBuf>) -> Self {
        self.schema = Some(path.into());
        self
    }

    /// Reads query files from this folder, relative to the package.
    pub fn queries(mut self, folder: impl Into<PathBuf>) -> Self {
        self.queries = Some(folder.into());
        self
    }

    /// Gives inferred values the types of `library`. Of two for the same SQL type, the later wins.
    ///
    /// Only this call decides: a feature that some other crate turns on changes no inferred type.
    pub fn infer_with(mut self, library: Library) -> Self {
        self.libraries.push(library);
        self
    }

    /// Infers `rust_type` for every value of a database type, such as `email` or `audit.status`.
    ///
    /// `rust_type` is written as in the crate root. `Option` is added where NULL can occur.
    pub fn map_type(mut self, database_type: &str, rust_type: &str) -> Self {
        self.types.push((database_type.to_owned(), rust_type.to_owned()));
        self
    }

    /// Infers `rust_type` for `table.column` or `schema.table.column`, in every result, parameter
    /// and nested shape. It outranks [`map_type`](Self::map_type).
    pub fn map_column(mut self, column: &str, rust_type: &str) -> Self {
        self.columns.push((column.to_owned(), rust_type.to_owned()));
        self
    }

    /// Adds a derive, such as `serde::Serialize`, to every generated struct and enum.
    pub fn derive(mut self, path: &str) -> Self {
        self.derives.push(path.to_owned());
        self
    }

    /// Generates the code.
    ///
    /// On a mistake it prints every error that it found and ends the build script.
    pub fn generate(self) {
        if !crate::pipeline::run(&self) {
            std::process::exit(1);
        }
    }
}

impl Library {
    /// The name of the crate, and of siqqle's feature for it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chrono => "chrono",
            Self::Jiff => "jiff",
            Self::Time => "time",
            Self::Uuid => "uuid",
            Self::RustDecimal => "rust_decimal",
        }
    }
}
