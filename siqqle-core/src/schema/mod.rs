//! A project's schema files, in the order and direction in which their own tool runs them.

mod layout;
mod script;
mod sections;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use script::{Fault, Step};
use sha2::{Digest, Sha256};

use crate::text_file::{self, FileError};

/// The SQL that builds a database from nothing.
#[derive(Clone, Debug)]
pub struct Schema {
    path: PathBuf,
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
    /// The package's `migrations` folder if that holds a migration, or else its `schema.sql`.
    pub fn find(package: &Path) -> Result<Option<Self>, FileError> {
        let folder = package.join("migrations");
        let file = package.join("schema.sql");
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
        let paths = if path.is_dir() {
            layout::migrations(path, text_file::sql_files(path)?)
        } else {
            vec![path.to_owned()]
        };
        let read = |path: PathBuf| text_file::read(&path).map(|text| SchemaFile::new(path, text));
        let files = paths.into_iter().map(read).collect::<Result<_, _>>()?;
        Ok(Self { path: path.to_owned(), files })
    }

    /// A schema given as text.
    pub fn from_sql(sql: &str) -> Self {
        let path = PathBuf::from("<sql>");
        let file = SchemaFile::new(path.clone(), text_file::normalize(sql.to_owned()));
        Self { path, files: vec![file] }
    }

    /// The folder or file that it was read from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that are run, in order.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }

    /// Sixteen hex digits that depend only on the SQL that is run and on its order.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        for file in &self.files {
            let sections = file.sections.iter().map(|range| file.text[range.clone()].trim_ascii());
            let mut sections = sections.filter(|sql| !sql.is_empty()).peekable();
            if sections.peek().is_some() {
                hash.update(b"\0file");
            }
            for sql in sections {
                hash.update(b"\0");
                hash.update(sql);
            }
        }
        hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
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

    /// The statements that migrate up.
    pub fn steps(&self) -> Result<Vec<Step>, Fault> {
        let mut steps = Vec::new();
        for section in &self.sections {
            script::read(&self.text[..section.end], section.start, &mut steps)?;
        }
        Ok(steps)
    }
}
