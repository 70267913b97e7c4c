//! Finds the schema for a scratch database.

use std::env;
use std::path::{Path, PathBuf};

use siqqle_core::path_glob::Glob;
use siqqle_core::schema::{Configured, Listing, Schema};
use siqqle_core::text_file::FileError;
use siqqle_core::workspace;

use super::{Database, Engine};
use crate::error::{Error, ErrorKind, Result};

pub(super) fn with_package_schema(engine: Engine) -> Result<Database> {
    let create = |schema: &Schema| engine.create(schema);
    let from_first_of = |folders: &[PathBuf]| {
        let found = folders.iter().find_map(|folder| Schema::find(folder).transpose());
        found.map(|schema| create(&schema.map_err(unreadable)?)).transpose()
    };
    let mut folders = search_folders();
    if let Some(configured) = Configured::from_environment()
        && let Some(package) = folders.first()
    {
        if !configured.outranks_default
            && let Ok(Some(database)) = from_first_of(&folders)
        {
            return Ok(database);
        }
        let paths: Vec<_> = configured.paths.iter().map(|path| package.join(path)).collect();
        return create(&Schema::read_all(&paths).map_err(unreadable)?);
    }
    let shared = folders.first().map(|package| workspace::shared_folders(package));
    let shared = shared.into_iter().flatten().map(Path::to_owned);
    folders.extend(shared.filter(|folder| !folders.contains(folder)).collect::<Vec<_>>());
    from_first_of(&folders)?.ok_or_else(|| no_schema(engine, &folders))
}

pub(super) fn schema_at(engine: Engine, path: &Path) -> Result<Schema> {
    let places: Vec<_> = search_folders().iter().map(|folder| folder.join(path)).collect();
    let has_match = |at: &&PathBuf| matches!(Glob::of(at), Ok(Some(it)) if it.files().is_ok());
    let found = places.iter().find(|at| at.exists()).or_else(|| places.iter().find(has_match));
    let found = found.cloned().unwrap_or_else(|| Path::new(".").join(path));
    let schema = Schema::read_all(&[found]).map_err(unreadable)?;
    if schema.files().is_empty() {
        let message = format!("{} holds no migration that ends in .sql", path.display());
        return Err(with_passed_over(engine, message, schema.listing()));
    }
    Ok(schema)
}

fn no_schema(engine: Engine, folders: &[PathBuf]) -> Error {
    let shown: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
    let message = format!(
        "no migrations/ with SQL files and no schema.sql in {}; name the schema with \
         `Database::from_path`",
        shown.join(" or ")
    );
    let usual: Vec<_> = folders.iter().flat_map(|folder| Schema::usual_paths(folder)).collect();
    with_passed_over(engine, message, &Listing::of(&usual).unwrap_or_default())
}

pub(super) fn with_passed_over(engine: Engine, mut message: String, listing: &Listing) -> Error {
    if let Some(remark) = listing.passed_over(|path| path.display().to_string()) {
        message += &format!("; {remark}; {}", engine.dump_advice());
    }
    Error::new(ErrorKind::Config, message)
}

fn unreadable(error: FileError) -> Error {
    Error::new(ErrorKind::Config, error.to_string())
}

fn search_folders() -> Vec<PathBuf> {
    let package = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let mut folders: Vec<_> = package.into_iter().chain(env::current_dir().ok()).collect();
    folders.dedup();
    folders
}
