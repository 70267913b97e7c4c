use std::path::PathBuf;

use crate::edition::Edition;
use crate::engine::Engine;
use crate::library::Library;
use crate::pipeline;
use crate::settings::Settings;

/// The settings of the build step. Make one in `fn main` of build.rs, and end with
/// [`generate`](Self::generate).
///
/// ```no_run
/// use siqqle_build::{Config, Library};
///
/// Config::new()
///     .edition(2)
///     .infer_with(Library::Chrono)
///     .map_column("users.settings", "Json<Settings>")
///     .derive("serde::Serialize")
///     .generate();
/// ```
///
/// | To choose | Call |
/// | --- | --- |
/// | the database, and the generated names | [`engine`](Self::engine), [`edition`](Self::edition) |
/// | where the files are | [`schema`](Self::schema), [`schemas`](Self::schemas), [`queries`](Self::queries), [`query_paths`](Self::query_paths) |
/// | the types that are inferred | [`infer_with`](Self::infer_with), [`map_type`](Self::map_type), [`map_column`](Self::map_column) |
/// | the traits of generated types | [`derive`](Self::derive) |
///
/// A type is inferred in a query file, and for `_` in `queries!`. One that you write in a declaration
/// is used as written. The server to ask and the use of the lock are chosen by
/// [environment variables](crate).
#[derive(Clone, Debug, Default)]
#[must_use = "nothing happens until `generate` is called"]
pub struct Config {
    settings: Settings,
}

impl Config {
    /// The defaults: PostgreSQL, edition 1, the schema in `migrations/` or `schema.sql`, query files in
    /// `queries/`, and the types of `siqqle::types`.
    ///
    /// ```no_run
    /// // The same as `siqqle_build::generate()`.
    /// siqqle_build::Config::new().generate();
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the database engine. The default is PostgreSQL.
    ///
    /// ```no_run
    /// use siqqle_build::{Config, Engine};
    ///
    /// Config::new().engine(Engine::Sqlite).edition(2).generate();
    /// ```
    ///
    /// SQLite and MySQL each need their feature on both `siqqle` and `siqqle-build`. A package has one
    /// engine, and its functions take only that engine's pools and transactions. For two engines, make
    /// two packages.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Chooses the names and types that are generated. A new project should pick 2.
    ///
    /// ```no_run
    /// siqqle_build::Config::new().edition(2).generate();
    /// ```
    ///
    /// In edition 2, an inferred result of one column is its value, queries that give a table's row share
    /// one struct, and more parameters get their column's name. `siqqle::manual::editions` lists it all.
    ///
    /// The default is 1, and stays so: an edition holds what would break a program written for an
    /// earlier one. It has nothing to do with Rust's editions. After changing it, write the lock again
    /// with `SIQQLE_LOCK=update cargo build`. An unknown number fails the build.
    pub fn edition(mut self, edition: u32) -> Self {
        let known = Edition::numbered(edition);
        self.settings.edition = known.unwrap_or_default();
        self.settings.unknown_edition = known.is_none().then_some(edition);
        self
    }

    /// Reads the schema from this folder of migrations, file or glob, relative to the package.
    ///
    /// ```no_run
    /// siqqle_build::Config::new().schema("db/migrations").generate();
    /// ```
    ///
    /// Without it, the build takes the `migrations/` or `schema.sql` of the package or its workspace,
    /// and with neither it asks `DATABASE_URL`. The files may be those of sqlx, diesel, Flyway, goose
    /// and other tools, or a dump. The build loads them into a private database, never into yours.
    ///
    /// A path that does not exist fails the build. A second call replaces the first; for several paths,
    /// there is [`schemas`](Self::schemas).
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
    ///
    /// `*` stays in one folder, and `**/` stands for any number of them. A file that is named twice
    /// counts once. This replaces any earlier call, also of [`schema`](Self::schema).
    pub fn schemas(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.settings.schema = Some(paths.into_iter().map(Into::into).collect());
        self.settings.is_schema_list = true;
        self
    }

    /// Reads query files from this folder, file or glob, relative to the package. The default is
    /// `queries/`.
    ///
    /// Each file becomes a module. Here, the queries of `db/sql/users.sql` are in `generated::users`:
    ///
    /// ```no_run
    /// siqqle_build::Config::new().queries("db/sql").generate();
    /// ```
    ///
    /// It has no bearing on `queries!`, which is found wherever it stands in the source. A second call
    /// replaces the first; for several paths, there is [`query_paths`](Self::query_paths).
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
    ///
    /// This replaces any earlier call, also of [`queries`](Self::queries).
    pub fn query_paths(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.settings.queries = Some(paths.into_iter().map(Into::into).collect());
        self
    }

    /// Gives inferred values the types of `library`, in place of those of `siqqle::types`.
    ///
    /// Here a `timestamptz` is a `chrono::DateTime<Utc>`, and a `uuid` a `uuid::Uuid`:
    ///
    /// ```no_run
    /// use siqqle_build::{Config, Library};
    ///
    /// Config::new().infer_with(Library::Chrono).infer_with(Library::Uuid).generate();
    /// ```
    ///
    /// Turn on the feature of the library's name on `siqqle` too. The feature alone changes no inferred
    /// type, so another crate cannot change yours. Of two libraries for one SQL type, the later wins.
    pub fn infer_with(mut self, library: Library) -> Self {
        self.settings.libraries.push(library);
        self
    }

    /// Infers `rust_type` for every value of a database type, such as a domain or an enum.
    ///
    /// ```no_run
    /// siqqle_build::Config::new()
    ///     .map_type("email", "crate::model::Email")
    ///     .map_type("audit.status", "domain::Status")
    ///     .generate();
    /// ```
    ///
    /// The database type may have its schema. Write the Rust type as in the crate root, and with no
    /// `Option`, which is added where NULL can occur. It may be another crate's.
    pub fn map_type(mut self, database_type: &str, rust_type: &str) -> Self {
        self.settings.types.push((database_type.to_owned(), rust_type.to_owned()));
        self
    }

    /// Infers `rust_type` for `table.column` or `schema.table.column`, in every result, parameter
    /// and nested shape.
    ///
    /// Use it to give an id a type of its own, or a stored document its struct:
    ///
    /// ```no_run
    /// siqqle_build::Config::new()
    ///     .map_column("users.id", "UserId")
    ///     .map_column("phones.user_id", "UserId")
    ///     .map_column("users.settings", "Json<Settings>")
    ///     .generate();
    /// ```
    ///
    /// The type is written as for [`map_type`](Self::map_type), which this outranks. A name that occurs
    /// in no query gets a warning.
    pub fn map_column(mut self, column: &str, rust_type: &str) -> Self {
        self.settings.columns.push((column.to_owned(), rust_type.to_owned()));
        self
    }

    /// Adds a derive to every generated struct and enum. Call it once for each.
    ///
    /// ```no_run
    /// siqqle_build::Config::new().derive("serde::Serialize").derive("Hash").generate();
    /// ```
    ///
    /// Your package must depend on the derive's crate. Generated structs already derive `Debug`, `Clone`
    /// and `PartialEq`, as far as their fields do. One with a float, a map or a `serde_json::Value` goes
    /// without those of `Eq`, `Ord`, `PartialOrd` and `Hash` that this lacks. Your own types are left
    /// alone.
    pub fn derive(mut self, path: &str) -> Self {
        self.settings.derives.push(path.to_owned());
        self
    }

    /// Checks every query, and writes the code that `siqqle::include_generated!()` brings in.
    ///
    /// ```no_run
    /// // In `fn main` of build.rs:
    /// siqqle_build::Config::new().edition(2).generate();
    /// ```
    ///
    /// It has Cargo run the script again when a source, query or schema file changes, and asks the
    /// database only about what it does not know yet. It writes in `OUT_DIR` alone, unless
    /// `SIQQLE_LOCK=update` asks for the lock.
    ///
    /// On a mistake it prints every error that it found and ends the build script.
    pub fn generate(self) {
        if !pipeline::run(&self.settings) {
            std::process::exit(1);
        }
    }
}
