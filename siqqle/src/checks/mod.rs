//! What `generated::verify` and `generated::audit_json` report.
//!
//! Both compare a deployed database with what the program was built to expect, at start-up or in
//! a deploy step. Neither changes anything.

mod audit;
mod settings;
mod temporary;
mod variants;
mod verify;

use std::fmt;

#[doc(hidden)]
pub use audit::{StoredJson, audit_json};
#[doc(hidden)]
pub use verify::{verify, verify_varying};

use crate::{Error, ErrorKind, Result};

/// The outcome of a check. It prints a line for each problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "a check reports its problems here; `.into_result()?` makes them an error"]
pub struct Report {
    problems: Vec<Problem>,
    omitted: u64,
}

/// One thing that no longer holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The query's name, or the column as `schema.table.column`.
    pub subject: String,
    /// For a stored row, its primary key as `id = 7`, or its `ctid` or `rowid` if the table has
    /// none.
    pub key: Option<String>,
    /// What is wrong, with the path into the value.
    pub message: String,
}

impl Report {
    /// Whether nothing was found.
    pub fn is_ok(&self) -> bool {
        self.problems.is_empty()
    }

    /// What was found. Of one column, the first 10,000 rows are listed.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// How many more rows failed than are listed.
    pub fn omitted(&self) -> u64 {
        self.omitted
    }

    /// Makes the problems an error.
    ///
    /// # Errors
    ///
    /// [`Drift`](ErrorKind::Drift), with the report as its message, if anything was found.
    pub fn into_result(self) -> Result<()> {
        if self.is_ok() { Ok(()) } else { Err(Error::new(ErrorKind::Drift, self.to_string())) }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.problems.iter().map(Problem::to_string).collect();
        f.write_str(&if self.is_ok() { "no problems".to_owned() } else { lines.join("\n") })?;
        if self.omitted > 0 {
            write!(f, "\nand {} more", self.omitted)?;
        }
        Ok(())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => write!(f, "{} ({key}): {}", self.subject, self.message),
            None => write!(f, "{}: {}", self.subject, self.message),
        }
    }
}
