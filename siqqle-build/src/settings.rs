//! What build.rs has asked for through `Config`.

use std::path::PathBuf;

use crate::edition::Edition;
use crate::engine::Engine;
use crate::library::Library;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub engine: Engine,
    pub edition: Edition,
    /// What `edition` was given, if that is no edition.
    pub unknown_edition: Option<u32>,
    /// Folders, files and globs, as written.
    pub schema: Option<Vec<PathBuf>>,
    /// The schema was given by `schemas`.
    pub is_schema_list: bool,
    pub queries: Option<Vec<PathBuf>>,
    pub libraries: Vec<Library>,
    /// A database type and a Rust type, as written.
    pub types: Vec<(String, String)>,
    /// A column and a Rust type, as written.
    pub columns: Vec<(String, String)>,
    pub derives: Vec<String>,
}

/// On SQLite and MySQL a value may have no type but a written one, and no released program has these
/// forms as mere text. So there they count in every edition.
impl Settings {
    pub fn reads_typed_aliases(&self) -> bool {
        self.edition.reads_typed_aliases() || self.engine != Engine::Postgres
    }

    pub fn reads_parameter_types(&self) -> bool {
        self.edition.reads_parameter_types() || self.engine != Engine::Postgres
    }
}
