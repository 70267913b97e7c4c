//! A project's schema files, in the order and direction in which their own tool runs them.

mod configured;
mod layout;
mod listing;
mod migration;
mod queries;
mod script;
mod sections;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use configured::Configured;
pub use listing::Listing;
pub use migration::{Migration, MigrationFile};
pub use queries::has_header;
pub use script::{Fault, Step};
use sha2::{Digest, Sha256};

use crate::lexer::Syntax;
use crate::text_file::{self, FileError};

/// The SQL that builds a database from nothing.
#[derive(Clone, Debug)]
pub struct Schema {
    path: PathBuf,
    listing: Listing,
    files: Vec<SchemaFile>,
}

/// One file of a [`Schema`].
#[derive(Clone, Debug)]
pub struct SchemaFile {
    /// Where it is.
    pub path: PathBuf,
    /// Its decoded text.
    pub text: String,
    /// The parts of the text that migrate up. No statement spans two.
    sections: Vec<Range<usize>>,
}

impl Schema {
    /// The advice for a schema that lacks what a migration in another language does. `command`
    /// dumps a schema.
    pub fn dump_advice(command: &str) -> String {
        format!(
            "if the schema depends on that, write it out with `{command}`, and name the dump with \
             `Config::schema` in build.rs"
        )
    }

    /// Where [`find`](Self::find) looks.
    pub fn usual_paths(package: &Path) -> [PathBuf; 2] {
        ["migrations", "schema.sql"].map(|name| package.join(name))
    }

    /// The package's `migrations` folder if that holds a migration, or else its `schema.sql`.
    pub fn find(package: &Path) -> Result<Option<Self>, FileError> {
        let [folder, file] = Self::usual_paths(package);
        if folder.is_dir() || folder.is_symlink() {
            let schema = Self::read(&folder)?;
            if !schema.files.is_empty() {
                return Ok(Some(schema));
            }
        }
        (file.exists() || file.is_symlink()).then(|| Self::read(&file)).transpose()
    }

    /// Reads a folder of migrations or a single file.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::read_listed(path.to_owned(), Listing::of_path(path)?)
    }

    /// Reads folders, files and globs, one after another.
    pub fn read_all(paths: &[PathBuf]) -> Result<Self, FileError> {
        Self::read_listed(paths.first().cloned().unwrap_or_default(), Listing::of(paths)?)
    }

    fn read_listed(path: PathBuf, listing: Listing) -> Result<Self, FileError> {
        let read = |path: &PathBuf| Ok(SchemaFile::new(path.clone(), text_file::read(path)?));
        let files = listing.files.iter().map(read).collect::<Result<_, _>>()?;
        Ok(Self { path, listing, files })
    }

    /// A schema given as text.
    pub fn from_sql(sql: &str) -> Self {
        let path = PathBuf::from("<sql>");
        let file = SchemaFile::new(path.clone(), text_file::normalize(sql.to_owned()));
        Self { path, listing: Listing::default(), files: vec![file] }
    }

    /// Where its files are.
    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    /// The first folder or file that it was read from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that are run, in order.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }

    /// Sixteen hex digits that depend only on the SQL that migrates up and on its order.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        self.files.iter().for_each(|file| file.add_to(&mut hash));
        hex(&hash.finalize()[..8])
    }

    /// For each file, the fingerprint of the schema that ends with it.
    pub fn fingerprints_so_far(&self) -> Vec<String> {
        let mut hash = Sha256::new();
        let after = |file: &SchemaFile| {
            file.add_to(&mut hash);
            hex(&hash.clone().finalize()[..8])
        };
        self.files.iter().map(after).collect()
    }

    /// Its files, in the order that they run in.
    pub fn files(&self) -> &[SchemaFile] {
        &self.files
    }
}

impl SchemaFile {
    fn new(path: PathBuf, text: String) -> Self {
        Self { sections: sections::upward(&text), path, text }
    }

    fn add_to(&self, hash: &mut Sha256) {
        let sections = self.sections.iter().map(|range| self.text[range.clone()].trim_ascii());
        let mut sections = sections.filter(|sql| !sql.is_empty()).peekable();
        if sections.peek().is_some() {
            hash.update(b"\0file");
        }
        for sql in sections {
            hash.update(b"\0");
            hash.update(sql);
        }
    }

    /// Sixteen hex digits by which to know it again, whatever its name, encoding and line ends.
    pub fn digest(&self) -> String {
        digest(&self.text)
    }

    /// The parts of its text that migrate up and are no queries. No statement spans two.
    pub fn parts(&self, syntax: Syntax) -> Vec<Range<usize>> {
        let parts = queries::schema_parts(&self.text, syntax);
        let overlaps = self.sections.iter().flat_map(|section| {
            parts.iter().map(|part| section.start.max(part.start)..section.end.min(part.end))
        });
        overlaps.filter(|overlap| !overlap.is_empty()).collect()
    }

    /// The statements of those parts, as psql reads them.
    pub fn steps(&self) -> Result<Vec<Step>, Fault> {
        let mut steps = Vec::new();
        for part in self.parts(Syntax::Postgres) {
            script::read(&self.text[..part.end], part.start, &mut steps)?;
        }
        Ok(steps)
    }
}

fn digest(text: &str) -> String {
    hex(&Sha256::digest(text.trim_ascii())[..8])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
