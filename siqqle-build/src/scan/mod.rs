//! The first stage: finds the queries and the types in the package's own files, and the types that
//! those use in other packages.
//!
//! | Module | Job |
//! | --- | --- |
//! | `manifest` | the crates of the package |
//! | `packages` | the packages that it depends on |
//! | `outline` | what one Rust file holds, as plain data that can be cached |
//! | `program` | the module trees, and what each name in them means |
//! | `queries` | declarations and query files, as statements ready to describe |
//! | `clashes` | whether a generated function would get in the way of the package's own |

pub(crate) mod cfg;
mod clashes;
mod manifest;
pub(crate) mod outline;
mod packages;
pub(crate) mod program;
pub(crate) mod queries;

pub(crate) use manifest::build_dependency_line;
use program::Program;
use queries::Query;
use siqqle_core::facts::share_temporary_tables;

use crate::context::Build;

pub(crate) struct Scanned {
    pub program: Program,
    pub queries: Vec<Query>,
    /// Every statement of the package is in `queries`: no file or declaration had to be left out.
    pub is_complete: bool,
}

pub(crate) fn scan(build: &mut Build<'_>) -> Scanned {
    let mut program = Program::load(manifest::read(build), build);
    let mut queries = queries::read(&mut program, build);
    share_temporary_tables(queries.iter_mut().map(|query| &mut query.question));
    Scanned { is_complete: program.is_fully_parsed && !build.report.has_errors(), program, queries }
}
