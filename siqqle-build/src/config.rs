use std::path::PathBuf;

use crate::edition::Edition;
use crate::engine::Engine;
use crate::library::Library;
use crate::pipeline;
use crate::settings::Settings;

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
    settings: Settings,
}

impl Config {
    /// The defaults: `migrations/` or `schema.sql`, `queries/`, and the types of `siqqle::types`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the database engine. The default is PostgreSQL.
    ///
    /// SQLite and MySQL each need their feature on both `siqqle` and `siqqle-build`.
    ///
    /// ```no_run
    /// use siqqle_build::{Config, Engine};
    ///
    /// Config::new().engine(Engine::Sqlite).generate();
    /// ```
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Chooses the names and types that are generated. A new project should pick 2.
    ///
    /// The default is 1, and stays so: an edition holds what would break a program written for an
    /// earlier one.
    ///
    /// ```no_run
    /// siqqle_build::Config::new().edition(2).generate();
    /// ```
    pub fn edition(mut self, edition: u32) -> Self {
        let known = Edition::numbered(edition);
        self.settings.edition = known.unwrap_or_default();
        self.settings.unknown_edition = known.is_none().then_some(edition);
        self
    }

    /// Reads the schema from this folder of migrations, file or glob, relative to the package.
    ///
    /// A second call replaces the first. For several paths, there is [`schemas`](Self::schemas).
    pub fn schema(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.schema = Some(vec![path.into()]);
        self.settings.is_schema_list = false;
        self
    }

    /// Reads the schema from these folders, files and globs, one after another.
    ///
    /// ```no_run
    /// siqqle_build::Config::new().schemas(["db/types.sql", "modules/*/migrations"]).generate();
    /// ```
    pub fn schemas(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.settings.schema = Some(paths.into_iter().map(Into::into).collect());
        self.settings.is_schema_list = true;
        self
    }

    /// Reads query files from this folder, file or glob, relative to the package.
    ///
    /// A second call replaces the first. For several, there is [`query_paths`](Self::query_paths).
    pub fn queries(self, folder: impl Into<PathBuf>) -> Self {
        self.query_paths([folder])
    }

    /// Reads query files from these folders, files and globs. The schema's files are skipped.
    ///
    /// A file's module is its path below the folder that was named, or below the last folder before
    /// a glob's first wildcard. Here, `app/users/sql.sql` is `generated::users::sql`:
    ///
    /// ```no_run
    /// siqqle_build::Config::new().query_paths(["app/*/sql.sql", "reports.sql"]).generate();
    /// ```
    pub fn query_paths(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.settings.queries = Some(paths.into_iter().map(Into::into).collect());
        self
    }

    /// Gives inferred values the types of `library`. Of two for the same SQL type, the later wins.
    ///
    /// Only this call decides: a feature that some other crate turns on changes no inferred type.
    pub fn infer_with(mut self, library: Library) -> Self {
        self.settings.libraries.push(library);
        self
    }

    /// Infers `rust_type` for every value of a database type, such as `email` or `audit.status`.
    ///
    /// `rust_type` is written as in the crate root. `Option` is added where NULL can occur.
    pub fn map_type(mut self, database_type: &str, rust_type: &str) -> Self {
        self.settings.types.push((database_type.to_owned(), rust_type.to_owned()));
        self
    }

    /// Infers `rust_type` for `table.column` or `schema.table.column`, in every result, parameter
    /// and nested shape. It outranks [`map_type`](Self::map_type).
    pub fn map_column(mut self, column: &str, rust_type: &str) -> Self {
        self.settings.columns.push((column.to_owned(), rust_type.to_owned()));
        self
    }

    /// Adds a derive, such as `serde::Serialize`, to every generated struct and enum.
    pub fn derive(mut self, path: &str) -> Self {
        self.settings.derives.push(path.to_owned());
        self
    }

    /// Generates the code.
    ///
    /// On a mistake it prints every error that it found and ends the build script.
    pub fn generate(self) {
        if !pipeline::run(&self.settings) {
            std::process::exit(1);
        }
    }
}
