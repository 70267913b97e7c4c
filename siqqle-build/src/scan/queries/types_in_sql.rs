//! The Rust types and the fragments that SQL names, found early so that their crates can be read.

use siqqle_core::lexer::{Lexer, Syntax, Token};
use siqqle_core::parts::fragment_uses;

use super::aliases::is_quoted_name;
use super::file_list::QueryFile;
use super::parameter_types::annotation_of;
use crate::context::Build;
use crate::scan::outline::{Content, Path, Ty, parse_type};
use crate::scan::program::{Program, ScopeId};

/// Each with the scope that it is meant in. Mistakes are left to the readers of the queries.
pub(super) fn types_in_sql(
    program: &Program,
    files: &[(QueryFile, String)],
    build: &Build<'_>,
) -> Vec<(ScopeId, Ty)> {
    let settings = build.settings;
    let syntax = build.backend.syntax();
    if !settings.reads_typed_aliases() && !settings.reads_parameter_types() {
        return Vec::new();
    }
    in_all_sql(program, files, |sql| types_in(sql, syntax))
}

pub(super) fn fragments_in_sql(
    program: &Program,
    files: &[(QueryFile, String)],
    syntax: Syntax,
) -> Vec<(ScopeId, Path)> {
    in_all_sql(program, files, |sql| {
        fragment_uses(sql, syntax).into_iter().map(|it| it.path).collect()
    })
}

fn in_all_sql<T>(
    program: &Program,
    files: &[(QueryFile, String)],
    find: impl Fn(&str) -> Vec<T>,
) -> Vec<(ScopeId, T)> {
    let mut found = Vec::new();
    for call in &program.calls {
        let Content::Declarations(declarations) = &call.it.content else { continue };
        found.extend(declarations.iter().flat_map(|it| find(&it.sql)).map(|it| (call.scope, it)));
    }
    if let Some(root) = program.shared_root() {
        found.extend(files.iter().flat_map(|(_, text)| find(text)).map(|it| (root, it)));
    }
    found
}

fn types_in(sql: &str, syntax: Syntax) -> Vec<Ty> {
    let mut follows_as = false;
    let type_of = |token: Token<'_>| {
        let is_name = is_quoted_name(&token, follows_as);
        follows_as = token.is("as") || (follows_as && token.is_blank());
        let named = match is_name {
            true => token.text.get(1..token.text.len() - 1)?,
            false => annotation_of(&token)?.trim_start_matches([' ', ':']),
        };
        parse_type(named.split_once(':')?.1)
    };
    Lexer::new(sql, syntax).flatten().filter_map(type_of).collect()
}
