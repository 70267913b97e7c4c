//! Why a scratch server did not start.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use crate::schema::{Fault, SchemaFile};

/// The outcome of work on a scratch server.
pub type Result<T> = std::result::Result<T, ScratchError>;

/// Why a scratch server did not start.
#[derive(Debug)]
pub enum ScratchError {
    /// The server's programs are not installed. The text names the ways out.
    NotInstalled(&'static str),
    /// A statement of the schema failed.
    Migration(Box<MigrationError>),
    /// Anything else, in words that name the cause.
    Other(String),
}

/// A failure at one place of a schema file.
#[derive(Debug)]
pub struct MigrationError {
    /// The file.
    pub path: PathBuf,
    /// Its decoded text.
    pub text: String,
    /// The bytes of `text` at fault: the token that the server points at, or else the statement.
    pub range: Range<usize>,
    /// The cause.
    pub message: String,
    /// More about it, or the fix.
    pub hint: Option<String>,
}

impl ScratchError {
    /// The failure of a statement of this file.
    pub fn in_file(file: &SchemaFile, Fault { range, message, hint }: Fault) -> Self {
        let path = file.path.clone();
        let text = file.text.clone();
        Self::Migration(Box::new(MigrationError { path, text, range, message, hint }))
    }
}

/// Says what could not be done when a step fails.
pub trait Context<T> {
    /// `attempt` completes "could not".
    fn context(self, attempt: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Context<T> for std::result::Result<T, E> {
    fn context(self, attempt: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| ScratchError::Other(format!("could not {attempt}: {cause}")))
    }
}

impl fmt::Display for ScratchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotInstalled(message) => f.write_str(message),
            Self::Migration(error) => error.fmt(f),
            Self::Other(message) => f.write_str(message),
        }
    }
}

impl fmt::Display for MigrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before = self.text.get(..self.range.start).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        write!(f, "{}:{line}:{column}: {}", self.path.display(), self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, " ({hint})"))
    }
}

impl std::error::Error for ScratchError {}
