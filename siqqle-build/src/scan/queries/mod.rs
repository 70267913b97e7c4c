//! Queries from both sources in one form.

mod aliases;
mod column_names;
mod declared;
mod declared_result;
mod file_fragments;
mod file_list;
mod files;
mod fragments;
mod headers;
mod optional_structs;
mod parameter_types;
mod placeholders;
mod preamble;
mod question;
mod struct_fields;
mod text;
mod types_in_sql;
mod unsupported;
mod unused;
mod variables;
mod varying;

pub(crate) use aliases::TypedAlias;
use file_list::QueryFile;
pub(crate) use fragments::UsedConstants;
pub(crate) use optional_structs::flattens_optional_struct;
use siqqle_core::facts::Question;
use siqqle_core::parts::Switch;
use siqqle_core::text_file;
pub(crate) use text::SqlText;
pub(crate) use varying::Varying;

use super::cfg::Cfg;
use super::program::{Program, Type};
use crate::context::Build;
use crate::diagnostic::Span;

/// Reads them all, and first the dependencies that they lead into.
pub(super) fn read(program: &mut Program, build: &mut Build<'_>) -> Vec<Query> {
    let syntax = build.backend.syntax();
    let mut texts = Vec::new();
    for file in file_list::find(build) {
        let text = text_file::read(&file.path).map_err(|error| build.report.add_unreadable(&error));
        texts.extend(text.map(|text| (file, text)));
    }
    let named = types_in_sql::fragments_in_sql(program, &texts, syntax);
    program.load_dependencies(types_in_sql::types_in_sql(program, &texts, build), &named, build);

    let used = program.reach_fragments(&named, build).names;
    let mut files = Vec::new();
    let mut fragments = Vec::new();
    for (QueryFile { path, module }, text) in texts {
        let file = build.report.add_file(&path, text);
        fragments.extend(file_fragments::read(file, &used, syntax, &mut build.report));
        files.push((file, module));
    }
    let mut queries = declared::declared(program, &fragments, build.backend, &mut build.report);
    queries.extend(files::from_files(program, files, &fragments, build));
    for query in &mut queries {
        question::complete_question(query, build.backend, build.settings.edition);
    }
    variables::warn_of_unset(&queries, build.backend, &mut build.report);
    queries
}

pub(crate) struct Query {
    /// The function's name, without `r#`.
    pub name: String,
    pub name_at: Span,
    pub cfg: Cfg,
    pub source: QuerySource,
    pub sql: SqlText,
    /// With the engine's placeholders in place of names.
    pub question: Question,
    /// What each of those is.
    pub params: Vec<Param>,
    pub returns: Returns,
    /// `None` when it returns no rows.
    pub row: Option<Written>,
    /// The row's fields, at any depth of flattening, that are an `Option` of a struct.
    pub optional_structs: Vec<String>,
    /// It runs once for each row of a slice.
    pub bulk: Option<Bulk>,
    /// The constants that its fragments are.
    pub constants: UsedConstants,
    /// With parts, `question` has their braces, and speaks of the values inside the `Option`s that
    /// they test.
    pub varying: Option<Varying>,
}

impl Query {
    /// One for each parameter if it has parts, and else none.
    pub fn switches(&self) -> &[Switch] {
        self.varying.as_ref().map_or(&[], |varying| varying.template.switches())
    }

    pub fn infers_row(&self) -> bool {
        self.row.as_ref().is_some_and(|row| row.ty == Type::Infer)
    }
}

pub(crate) enum QuerySource {
    /// Positions in `Program::calls` and in that call.
    Declared {
        call: usize,
        index: usize,
    },
    File {
        module: Vec<String>,
        docs: Vec<String>,
    },
}

/// A type, with where the user wrote it.
#[derive(Clone)]
pub(crate) struct Written {
    pub ty: Type,
    pub at: Span,
}

pub(crate) struct Param {
    /// Empty for a numbered one in a query file, which is named after the column it meets. For a
    /// field of an argument, the code that reads it.
    pub name: String,
    pub written: Written,
    pub used_at: Span,
    /// Its position in the declaration; `None` for a field of a bulk row, or in a query file.
    pub position: Option<usize>,
    /// By `sqlc.narg`.
    pub is_forced_optional: bool,
}

pub(crate) struct Bulk {
    /// The position of the slice in a declaration.
    pub position: Option<usize>,
    /// The struct of its rows is to be generated.
    pub is_inferred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Returns {
    All,
    Optional,
    Single,
    Affected,
    LastId,
    Nothing,
    SingleEach,
    AllEach,
}
