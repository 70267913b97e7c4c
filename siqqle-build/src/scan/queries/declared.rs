//! The declarations of `queries!`.

use siqqle_core::names::same_name;

use super::file_fragments::FileFragment;
use super::fragments::{Fragments, Home};
use super::optional_structs::optional_structs;
use super::placeholders::{Key, Placeholder, PlaceholderForm, SplitStatement};
use super::question::question;
use super::struct_fields::{Place, StructFields};
use super::unsupported::check_lists;
use super::unused::never_used;
use super::varying::add_parts;
use super::{Bulk, Param, Query, QuerySource, Returns, SqlText, Written, declared_result};
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report, Span};
use crate::naming::escape;
use crate::scan::outline::{Body, Content, Declaration, Invocation, Typed};
use crate::scan::program::{Placed, Program, Type, View};

const FORM: &str = "a declaration is `fn name(parameter: Type) -> Result = \"SQL\";`";

pub(super) fn declared(
    program: &Program,
    fragments: &[FileFragment],
    backend: &dyn Backend,
    report: &mut Report,
) -> Vec<Query> {
    let mut queries = Vec::new();
    for (position, call) in program.calls.iter().enumerate() {
        let mut errors = Vec::new();
        let krate = program.crate_of(call.scope);
        if !krate.includes_generated && krate.is_fully_parsed {
            let error = Diagnostic::error("this crate does not include the generated code");
            let fix = format!("add `siqqle::include_generated!();` to {}", krate.root_name);
            errors.push(error.at(call.file.span(&call.it.at), "needed here").help(fix));
        }
        match &call.it.content {
            Content::Malformed { at, message } => {
                errors.push(Diagnostic::error(message).at(call.file.span(at), "").note(FORM))
            }
            Content::Declarations(declarations) => {
                for (index, declaration) in declarations.iter().enumerate() {
                    let reader = DeclarationReader {
                        program,
                        fragments,
                        backend,
                        call,
                        declaration,
                        report,
                    };
                    match reader.query(QuerySource::Declared { call: position, index }) {
                        Ok(query) => queries.push(query),
                        Err(_) if declaration.attributes.cfg().is_never() => {}
                        Err(found) => errors.extend(
                            found
                                .into_iter()
                                .map(|error| reader.sql().with_lookalike(error, report)),
                        ),
                    }
                }
            }
            _ => {}
        }
        errors.into_iter().filter(|_| !call.cfg.is_never()).for_each(|error| report.add(error));
    }
    queries
}

struct DeclarationReader<'a> {
    program: &'a Program,
    fragments: &'a [FileFragment],
    backend: &'a dyn Backend,
    call: &'a Placed<Invocation>,
    declaration: &'a Declaration,
    report: &'a Report,
}

/// A value that the SQL may name.
struct Candidate {
    name: String,
    written: Written,
    position: Option<usize>,
}

impl DeclarationReader<'_> {
    fn written(&self, typed: &Typed) -> Written {
        Written {
            ty: self.program.resolve_type(self.call.scope, &typed.ty),
            at: self.call.file.span(&typed.at),
        }
    }

    fn sql(&self) -> SqlText {
        SqlText::new(
            self.declaration.sql.clone(),
            self.backend.syntax(),
            self.call.file.span(&self.declaration.sql_at),
            true,
        )
    }

    fn query(&self, source: QuerySource) -> Result<Query, Vec<Diagnostic>> {
        let declaration = self.declaration;
        let file = self.call.file;
        let Self { program, backend, report, .. } = *self;
        let fragments =
            Fragments { program, in_files: self.fragments, syntax: backend.syntax(), report };
        let is_parameter = |name: &str| declaration.params.iter().any(|param| param.name == name);
        let (mut sql, constants) = fragments
            .expand(self.sql(), Home::Rust(self.call.scope), &is_parameter)
            .map_err(|error| vec![error])?;
        let mut statement =
            SplitStatement::parse(&sql, self.backend, self.report).map_err(|error| vec![error])?;
        statement.refuse_marks_beside_names(&sql, report).map_err(|error| vec![error])?;
        let structs = self.structs(&statement, &sql);
        statement
            .join_fields(&sql, |name| structs.iter().any(|it| same_name(&it.code, &escape(name))));
        let (bulk, mut candidates) = self.candidates(&statement, &structs);

        let mut errors = Vec::new();
        let mut chosen = Vec::new();
        for placeholder in &statement.placeholders {
            let at = sql.span(placeholder.range.clone(), self.report);
            let found = self.choose(&placeholder.key, &mut candidates, &structs, at);
            match &found {
                Ok(None) if !placeholder.may_be_none() => {
                    errors.push(self.unknown(placeholder, &candidates, &structs, at));
                }
                Ok(_) => {}
                Err(error) => errors.push(error.clone()),
            }
            chosen.push(found.unwrap_or(None));
        }
        // A misspelt name leaves its parameter unused, which is no second mistake.
        if errors.is_empty() {
            let used: Vec<_> = chosen.iter().flatten().map(|at| candidates[*at].position).collect();
            let unused = candidates
                .iter()
                .filter(|it| it.position.is_some() && !used.contains(&it.position));
            errors.extend(unused.map(|candidate| {
                never_used(&candidate.name, &candidate.written, &sql, self.backend, self.report)
            }));
        }
        let (returns, row) = (declaration.result.as_ref())
            .map(|result| {
                let Written { ty, at } = self.written(result);
                let written = Written { ty: self.program.as_result(ty), at };
                declared_result::read(&result.ty, written, bulk.is_some())
            })
            .and_then(|read| read.map_err(|error| errors.push(error)).ok())
            .unwrap_or((Returns::Affected, None));
        if !errors.is_empty() {
            return Err(errors);
        }

        let mut params = Vec::new();
        let mut numbers = vec![None; chosen.len()];
        for (index, candidate) in candidates.into_iter().enumerate() {
            let uses: Vec<_> = (0..chosen.len()).filter(|at| chosen[*at] == Some(index)).collect();
            let Some(first) = uses.first().map(|at| &statement.placeholders[*at]) else { continue };
            let is_list = is_list(&candidate.written.ty, first);
            uses.iter().for_each(|at| numbers[*at] = Some((params.len() + 1, is_list)));
            params.push(Param {
                name: candidate.name,
                written: candidate.written,
                used_at: sql.span(first.range.clone(), self.report),
                position: candidate.position,
                is_forced_optional: uses
                    .iter()
                    .any(|at| statement.placeholders[*at].form == PlaceholderForm::Optional),
            });
        }
        check_lists(&statement, &numbers, &params, &sql, backend, report).map_err(|it| vec![it])?;
        let rewritten = statement.rewrite(&mut sql, self.backend, &numbers);
        let question = question(self.program, self.backend, rewritten, &params);
        let cfg = self.call.cfg.and(&declaration.attributes.cfg());
        let mut query = Query {
            name: declaration.name.clone(),
            name_at: file.span(&declaration.name_at),
            cfg,
            source,
            sql,
            question,
            params,
            returns,
            optional_structs: row
                .as_ref()
                .map_or_else(Vec::new, |row| optional_structs(self.program, &row.ty)),
            row,
            bulk,
            constants,
            varying: None,
        };
        add_parts(&mut query, program, backend, report).map(|()| query).map_err(|error| vec![error])
    }

    fn fields(&self) -> StructFields<'_> {
        StructFields { program: self.program, scope: self.call.scope }
    }

    /// The arguments that are structs, and that the SQL does not take whole.
    fn structs(&self, statement: &SplitStatement, sql: &SqlText) -> Vec<Place> {
        let is_whole = |position: usize, name: &str| {
            statement.placeholders.iter().any(|placeholder| match &placeholder.key {
                Key::Name(used) => {
                    same_name(used, name) && !sql.text[placeholder.range.end..].starts_with('.')
                }
                Key::Position(used) => *used == position + 1,
            })
        };
        let declared = self.declaration.params.iter().enumerate();
        let unnamed = declared.filter(|(position, typed)| !is_whole(*position, &typed.name));
        let places =
            unnamed.map(|(position, it)| Place::argument(&it.name, self.written(it), position));
        places.filter(|place| self.fields().has_any(place)).collect()
    }

    /// The candidate for `key`. A field of one of `structs` becomes one when it is first named.
    fn choose(
        &self,
        key: &Key,
        candidates: &mut Vec<Candidate>,
        structs: &[Place],
        at: Span,
    ) -> Result<Option<usize>, Diagnostic> {
        let name = match (key, find(candidates, key)) {
            (Key::Name(name), None) => name,
            (_, found) => return Ok(found),
        };
        let Some(Place { code, written, position, .. }) = self.fields().find(structs, name, at)?
        else {
            return Ok(None);
        };
        let known = candidates.iter().position(|candidate| candidate.name == code);
        if known.is_none() {
            candidates.push(Candidate { name: code, written, position: Some(position) });
        }
        Ok(known.or(Some(candidates.len() - 1)))
    }

    /// If the SQL does not name a slice of rows, each `:name` can read a field of a row. The fields
    /// come first, since the runtime adds the values that all rows share after them.
    fn candidates(
        &self,
        statement: &SplitStatement,
        structs: &[Place],
    ) -> (Option<Bulk>, Vec<Candidate>) {
        let declared = self.declaration.params.iter().enumerate();
        let candidate = |(position, typed): (usize, &Typed)| Candidate {
            name: typed.name.clone(),
            written: self.written(typed),
            position: Some(position),
        };
        let mut candidates: Vec<_> = declared.map(candidate).collect();
        let keys: Vec<_> =
            statement.placeholders.iter().map(|placeholder| &placeholder.key).collect();
        let has_unknown = keys.iter().any(|key| find(&candidates, key).is_none());
        // With no arrays, a slice can be a parameter only in `in (..)`.
        let takes_no_list = !self.backend.rules().has_arrays
            && !statement.placeholders.iter().any(Placeholder::is_whole_in_list);
        for position in 0..candidates.len() {
            let slice = &candidates[position];
            let View::List(row) = slice.written.ty.view() else { continue };
            let has_rows = has_unknown || (takes_no_list && matches!(row.view(), View::Tuple(_)));
            if !has_rows || keys.contains(&&Key::Name(slice.name.clone())) {
                continue;
            }
            let at = slice.written.at;
            let field = |name: String, ty, at| Candidate {
                name,
                written: Written { ty, at },
                position: None,
            };
            let mut fields: Vec<_> = match row.view() {
                View::Tuple(parts) => parts
                    .iter()
                    .enumerate()
                    .map(|(index, ty)| field(index.to_string(), ty.clone(), at))
                    .collect(),
                View::Local(item, arguments)
                    if matches!(self.program[item].definition.body, Body::Struct(_)) =>
                {
                    let program = self.program;
                    let file = self.program[item].file;
                    let fields = program.all_fields(item).into_iter();
                    fields
                        .map(|it| {
                            field(
                                it.name.clone(),
                                program.field_type(item, arguments, it),
                                file.span(&it.at),
                            )
                        })
                        .collect()
                }
                View::Infer => {
                    let is_in_struct =
                        |name| !matches!(self.fields().find(structs, name, at), Ok(None));
                    let mut fields = Vec::new();
                    for key in &keys {
                        if let Key::Name(name) = key
                            && find(&candidates, key).is_none()
                            && find(&fields, key).is_none()
                            && !is_in_struct(name)
                        {
                            fields.push(field(name.clone(), Type::Infer, at));
                        }
                    }
                    fields
                }
                _ => continue,
            };
            let bulk = Bulk { position: Some(position), is_inferred: *row == Type::Infer };
            candidates.remove(position);
            fields.append(&mut candidates);
            return (Some(bulk), fields);
        }
        (None, candidates)
    }

    fn unknown(
        &self,
        placeholder: &Placeholder,
        candidates: &[Candidate],
        structs: &[Place],
        at: Span,
    ) -> Diagnostic {
        let function = &self.declaration.name;
        let names = candidates.iter().map(|it| it.name.as_str()).filter(|it| !it.contains('.'));
        match &placeholder.key {
            Key::Name(name) => Diagnostic::error(format!("`{function}` has no parameter `{name}`"))
                .at(at, "unknown parameter")
                .suggest(name, names.chain(self.fields().names(structs)))
                .help(format!("to declare it, add `{name}: _` to the parameters of `{function}`")),
            Key::Position(position) => {
                Diagnostic::error(format!("`{function}` has no parameter number {position}"))
                    .at(at, "unknown parameter")
                    .help(format!(
                        "it declares {}; add one, or change the number",
                        candidates.len()
                    ))
            }
        }
    }
}

fn find(candidates: &[Candidate], key: &Key) -> Option<usize> {
    match key {
        Key::Position(position) => (*position <= candidates.len()).then(|| position - 1),
        Key::Name(name) => {
            let by = |same: fn(&str, &str) -> bool| {
                candidates.iter().position(|candidate| same(&candidate.name, name))
            };
            // A path is no misspelling of a name, though dots do not count in those.
            let is_alike =
                |a: &str, b: &str| same_name(a, b) && !a.contains('.') && !b.contains('.');
            by(|a, b| a == b).or_else(|| by(is_alike))
        }
    }
}

/// Whether `in (:name)` is to take it as the whole list.
fn is_list(ty: &Type, placeholder: &Placeholder) -> bool {
    match ty.view() {
        View::Option(inner) => is_list(inner, placeholder),
        View::List(_) => !ty.is_bytes(),
        View::Infer => placeholder.is_whole_in_list(),
        _ => false,
    }
}
