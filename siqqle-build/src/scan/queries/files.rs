//! Query files: statements under `-- name: X :command` headers.

use std::ops::Range;

use siqqle_core::lexer::{Token, tokenize};

use super::file_fragments::FileFragment;
use super::fragments::{Fragments, Home};
use super::headers::{comment_lines, comments_above, header_of};
use super::parameter_types::{ParameterType, annotation_of, check_keys};
use super::placeholders::{Key, PlaceholderForm, SplitStatement};
use super::preamble::first_unnamed_query;
use super::question::question;
use super::unsupported::check_lists;
use super::varying::add_parts;
use super::{Bulk, Param, Query, QuerySource, Returns, SqlText, Written};
use crate::backend::Backend;
use crate::context::Build;
use crate::diagnostic::{Diagnostic, FileId, Report};
use crate::naming::{Names, unraw};
use crate::scan::cfg::Cfg;
use crate::scan::program::{Program, Type, View};
use crate::settings::Settings;

/// Each command with what it returns and whether it takes many rows.
const COMMANDS: &[(&str, Returns, bool)] = &[
    (":one", Returns::Single, false),
    (":opt", Returns::Optional, false),
    (":many", Returns::All, false),
    (":exec", Returns::Nothing, false),
    (":execrows", Returns::Affected, false),
    (":execresult", Returns::Affected, false),
    (":execlastid", Returns::LastId, false),
    (":copyfrom", Returns::Affected, true),
    (":batchexec", Returns::Affected, true),
    (":batchone", Returns::SingleEach, true),
    (":batchmany", Returns::AllEach, true),
];

const HEADER: &str = "a header is `-- name: list_users :many`";

/// Each file comes with its path in `generated`.
pub(super) fn from_files(
    program: &Program,
    files: Vec<(FileId, Vec<String>)>,
    fragments: &[FileFragment],
    build: &mut Build<'_>,
) -> Vec<Query> {
    let mut queries = Vec::new();
    for (file, module) in files {
        let reader = QueryFileReader {
            program,
            fragments,
            backend: build.backend,
            settings: build.settings,
            report: &build.report,
            file,
            module,
        };
        let mut warnings = Vec::new();
        for result in reader.queries(&mut warnings) {
            result.map_or_else(|error| build.report.add(error), |query| queries.push(query));
        }
        warnings.into_iter().for_each(|warning| build.report.add(warning));
    }
    report_clashes(&queries, &mut build.report);
    queries
}

fn report_clashes(queries: &[Query], report: &mut Report) {
    let mut seen = std::collections::HashMap::new();
    for query in queries {
        let QuerySource::File { module, .. } = &query.source else { continue };
        if let Some(first) = seen.insert((module, &query.name), query.name_at) {
            let error = Diagnostic::error(format!(
                "two queries would both be `generated::{}::{}`",
                module.join("::"),
                query.name
            ));
            report.add(
                error
                    .at(query.name_at, "the second")
                    .at(first, "the first")
                    .help("rename one of them"),
            );
        }
    }
}

struct QueryFileReader<'a> {
    program: &'a Program,
    fragments: &'a [FileFragment],
    backend: &'a dyn Backend,
    settings: &'a Settings,
    report: &'a Report,
    file: FileId,
    module: Vec<String>,
}

impl QueryFileReader<'_> {
    fn queries(&self, warnings: &mut Vec<Diagnostic>) -> Vec<Result<Query, Diagnostic>> {
        let text = self.report.text(self.file);
        let tokens = match tokenize(text, self.backend.syntax()) {
            Ok(tokens) => tokens,
            Err(error) => {
                let at = self.file.span(&(error.start..error.start + 1));
                let error =
                    Diagnostic::error(error.to_string()).at(at, "it opens here").help("close it");
                return vec![Err(self.sql(0..text.len()).with_lookalike(error, self.report))];
            }
        };
        let starts_fragment = |token: &Token<'_>| {
            self.fragments
                .iter()
                .any(|it| (it.name_at.file, it.name_at.start) == (self.file, token.start))
        };
        let is_header = |at: &usize| {
            tokens[*at].is_blank()
                && (header_of(&tokens[*at]).is_some() || starts_fragment(&tokens[*at]))
        };
        let headers: Vec<_> = (0..tokens.len()).filter(is_header).collect();
        let preamble = &text[..headers.first().map_or(text.len(), |at| tokens[*at].start)];
        let stray = first_unnamed_query(preamble, self.backend.syntax()).map(|range| {
            let error = Diagnostic::error("this statement has no name")
                .at(self.file.span(&range), "")
                .help("put a header above it, such as `-- name: list_users :many`");
            Err(self.sql(range).with_lookalike(error, self.report))
        });
        let ends = headers.iter().skip(1).copied().chain([tokens.len()]);
        stray
            .into_iter()
            .chain(
                headers
                    .iter()
                    .zip(ends)
                    .filter(|(at, _)| !starts_fragment(&tokens[**at]))
                    .map(|(at, end)| self.query(&tokens[..*at], &tokens[*at..end], warnings)),
            )
            .collect()
    }

    fn sql(&self, range: Range<usize>) -> SqlText {
        SqlText::new(
            self.report.text(self.file)[range.clone()].to_owned(),
            self.backend.syntax(),
            self.file.span(&range),
            false,
        )
    }

    /// `own` starts with the header.
    fn query(
        &self,
        before: &[Token<'_>],
        own: &[Token<'_>],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Query, Diagnostic> {
        let header = own[0];
        let name_at = self.file.span(&header.range());
        let (name, command) =
            header_of(&header).and_then(|rest| rest.split_once(':')).ok_or_else(|| {
                Diagnostic::error("this header has no command")
                    .at(name_at, "")
                    .note(HEADER)
                    .help("add `:one`, `:opt`, `:many` or `:exec`")
            })?;
        let command = format!(":{}", command.trim().to_lowercase());
        let commands = COMMANDS
            .iter()
            .filter(|(_, returns, _)| *returns != Returns::LastId || self.backend.has_last_id());
        let &(_, returns, is_bulk) =
            commands.clone().find(|(known, ..)| *known == command).ok_or_else(|| {
                let known: Vec<_> = commands.map(|(known, ..)| *known).collect();
                Diagnostic::error(format!("`{command}` is no command"))
                    .at(name_at, "")
                    .help(format!("use one of {}", known.join(", ")))
            })?;
        if name.trim().is_empty() {
            return Err(Diagnostic::error("this header has no name").at(name_at, "").help(HEADER));
        }

        let start = own.iter().position(|token| !token.is_blank()).unwrap_or(own.len());
        let end = own.iter().rposition(|token| !token.is_blank()).unwrap_or(own.len());
        let reads_types = self.settings.reads_parameter_types();
        let docs = (comments_above(before).iter().chain(&own[1..start]))
            .filter(|token| !reads_types || annotation_of(token).is_none())
            .flat_map(comment_lines)
            .collect();
        let range: Range<usize> = header.end()..own.last().map_or(0, Token::end);
        let Self { program, backend, report, .. } = *self;
        let fragments =
            Fragments { program, in_files: self.fragments, syntax: backend.syntax(), report };
        let (mut sql, constants) =
            fragments.expand(self.sql(range), Home::QueryFile(self.file), &|_| false)?;
        let explained = |error| sql.with_lookalike(error, self.report);
        let mut statement =
            SplitStatement::parse(&sql, self.backend, self.report).map_err(explained)?;
        // As sqlc has it.
        statement.placeholders.retain(|it| it.form != PlaceholderForm::Variable);
        let keys = keys_of(&statement);
        let types = self.parameter_types(
            comments_above(before).iter().chain(&own[1..end]),
            &keys,
            warnings,
        )?;
        let (params, numbers) = self.params(&statement, &keys, &types, &sql).map_err(explained)?;
        check_lists(&statement, &numbers, &params, &sql, backend, report)?;
        let rewritten = statement.rewrite(&mut sql, self.backend, &numbers);
        let mut query = Query {
            name: unraw(&Names::default().field(name, "query")).to_owned(),
            name_at,
            cfg: Cfg::ALWAYS,
            source: QuerySource::File { module: self.module.clone(), docs },
            question: question(self.program, self.backend, rewritten, &params),
            sql,
            params,
            returns,
            row: (!matches!(returns, Returns::Nothing | Returns::Affected | Returns::LastId))
                .then_some(Written { ty: Type::Infer, at: name_at }),
            optional_structs: Vec::new(),
            bulk: is_bulk.then_some(Bulk { position: None, is_inferred: true }),
            constants,
            varying: None,
        };
        add_parts(&mut query, program, backend, report).map(|()| query)
    }

    /// The types that the comments among `tokens` give.
    fn parameter_types<'t>(
        &self,
        tokens: impl Iterator<Item = &'t Token<'t>>,
        keys: &[Key],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<ParameterType>, Diagnostic> {
        let lines = tokens
            .filter_map(|token| ParameterType::read(token, self.file, self.program, self.backend));
        if !self.settings.reads_parameter_types() {
            warnings.extend(lines.flatten().find(|line| keys.contains(&line.key)).map(|line| {
                Diagnostic::warning("in edition 1, `-- param:` is only a comment")
                    .at(line.written.at, "")
                    .help("to have this type count, call `Config::edition(2)` in build.rs")
            }));
            return Ok(Vec::new());
        }
        let types: Vec<_> = lines.collect::<Result<_, _>>()?;
        check_keys(&types, keys, self.backend)?;
        Ok(types)
    }

    fn params(
        &self,
        statement: &SplitStatement,
        keys: &[Key],
        types: &[ParameterType],
        sql: &SqlText,
    ) -> Result<(Vec<Param>, Numbers), Diagnostic> {
        let placeholders = &statement.placeholders;
        let written = |key: &Key| types.iter().find(|it| it.key == *key).map(|it| &it.written);
        let param = |(index, key): (usize, &Key)| {
            let uses = || placeholders.iter().filter(|placeholder| placeholder.key == *key);
            let first = uses().next().ok_or_else(|| {
                let skipped = self.backend.placeholder(index + 1);
                let first = self.backend.placeholder(1);
                Diagnostic::error(format!("the statement skips `{skipped}`"))
                    .at(sql.start(self.report), "")
                    .help(format!("number the parameters from {first} with no gaps"))
            })?;
            let used_at = sql.span(first.range.clone(), self.report);
            Ok(Param {
                name: if let Key::Name(name) = key { name.clone() } else { String::new() },
                written: written(key).cloned().unwrap_or(Written { ty: Type::Infer, at: used_at }),
                used_at,
                position: None,
                is_forced_optional: uses()
                    .any(|placeholder| placeholder.form == PlaceholderForm::Optional),
            })
        };
        let numbers = placeholders.iter().map(|placeholder| {
            // In a file written for sqlc, a numbered parameter or `@id` in `in (..)` is one value.
            let is_list = placeholder.form == PlaceholderForm::List
                || written(&placeholder.key)
                    .and_then(|written| is_list(&written.ty))
                    .unwrap_or_else(|| sql.text[placeholder.range.clone()].starts_with(':'));
            keys.iter().position(|key| *key == placeholder.key).map(|index| (index + 1, is_list))
        });
        Ok((keys.iter().enumerate().map(param).collect::<Result<_, _>>()?, numbers.collect()))
    }
}

type Numbers = Vec<Option<(usize, bool)>>;

/// Numbered parameters keep their numbers, and named ones follow in the order they appear.
/// Where each number only counts the `?`s, all are in that order.
fn keys_of(statement: &SplitStatement) -> Vec<Key> {
    let placeholders = statement.placeholders.iter();
    let certain = placeholders.filter(|placeholder| placeholder.form != PlaceholderForm::Subscript);
    let highest = certain
        .clone()
        .filter(|_| !statement.counts_marks())
        .filter_map(
            |placeholder| if let Key::Position(at) = placeholder.key { Some(at) } else { None },
        )
        .max();
    let mut keys: Vec<_> = (1..=highest.unwrap_or(0)).map(Key::Position).collect();
    for placeholder in certain {
        if !keys.contains(&placeholder.key) {
            keys.push(placeholder.key.clone());
        }
    }
    keys
}

/// `None` if the type does not tell.
fn is_list(ty: &Type) -> Option<bool> {
    match ty.view() {
        View::Option(inner) => is_list(inner),
        View::Infer => None,
        view => Some(matches!(view, View::List(_)) && !ty.is_bytes()),
    }
}
