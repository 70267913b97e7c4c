//! Asks SQLite: the user's database, or one in memory loaded from the schema files.

use std::env;
use std::path::{Path, PathBuf};

use siqqle_core::facts::Facts;
use siqqle_core::scratch::{MigrationError, ScratchError};
use siqqle_core::workspace;
use siqqle_sqlite::rusqlite::Connection;
use siqqle_sqlite::{Describer, Location, load, open_read_only};

use crate::backend::{Database, Failure, Refusal, SchemaFailure, Subject};
use crate::diagnostic::Diagnostic;

const FROM_FILES: &str =
    "or leave the URL out, and put the schema in `migrations/` or `schema.sql`";

pub(super) fn describe(
    database: Database<'_>,
    subjects: &[Subject<'_>],
    answers: &mut Vec<Result<Facts, Refusal>>,
) -> Result<(), Failure> {
    let connection = match database {
        Database::Url(url) => open(url)?,
        Database::Scratch { schema, .. } => load(schema).map_err(load_failure)?,
    };
    let describer = Describer::new(&connection);
    answers.extend(subjects.iter().map(|subject| match subject {
        Subject::Types => Ok(siqqle_lower::types(describer.schema())),
        Subject::Tables => Ok(siqqle_lower::tables(describer.schema())),
        Subject::Statement(question) => describer.facts(question).map_err(|it| Refusal {
            message: it.message,
            hint: None,
            usual_fix: it.usual_fix,
            is_missing_object: it.is_missing_object,
            offset: it.offset,
        }),
    }));
    Ok(())
}

fn open(url: &str) -> Result<Connection, Failure> {
    let unusable = |cause: &str, fix: &str| {
        let message = format!("cannot ask the database of the URL: {cause}");
        Failure::Scratch(Diagnostic::error(message).help(fix).help(FROM_FILES))
    };
    let name_a_file = "name a file that has the schema, as in `sqlite://app.db`";
    let location = Location::parse(url).map_err(|cause| unusable(&cause, name_a_file))?;
    let path = location.path.ok_or_else(|| unusable("one in memory has no schema", name_a_file))?;
    let places = places(&path);
    let Some(found) = places.iter().find(|place| place.is_file()) else {
        let shown: Vec<_> = places.iter().map(|place| place.display().to_string()).collect();
        let cause = format!("there is no file {}", shown.join(" or "));
        return Err(unusable(&cause, "correct the path; the build never creates a database"));
    };
    open_read_only(found).map_err(|error| {
        let fix = "check that it is an SQLite database, and that no other program keeps it locked";
        unusable(&format!("{}: {error}", found.display()), fix)
    })
}

/// Cargo does not say where it was started, so a relative path is looked for where `.env` is.
fn places(path: &Path) -> Vec<PathBuf> {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let mut places: Vec<_> = workspace::folders(&package).map(|folder| folder.join(path)).collect();
    places.dedup();
    places
}

fn load_failure(error: ScratchError) -> Failure {
    match error {
        ScratchError::Migration(failure) => {
            let MigrationError { path, text, range, message, hint } = *failure;
            Failure::Schema(Box::new(SchemaFailure { path, text, range, message, hint }))
        }
        other => Failure::Scratch(Diagnostic::error(other.to_string())),
    }
}
