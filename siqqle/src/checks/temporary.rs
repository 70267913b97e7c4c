//! Leaves out the statements that a server which is only read cannot describe.

use crate::driver::Checker;
use crate::request::Declared;

/// One that names a temporary table needs that table to be made.
pub(super) fn is_describable(checker: &dyn Checker, statement: &Declared) -> bool {
    checker.describes_temporary_tables()
        || !statement.facts.lines().any(|line| line.starts_with("temporary "))
}
