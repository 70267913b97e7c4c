//! Checks one query's parameters, and shapes its function.

use siqqle_core::facts;
use siqqle_postgres::describe::with_casts;

use super::Checker;
use super::assemble::Assembly;
use super::inferred::{Inferred, Output, Role};
use super::json_leaves::JsonLeaves;
use super::model::{Argument, Function, Passing, Statement};
use super::position::Position;
use super::result::wrap_result;
use crate::describe::Known;
use crate::diagnostic::{Diagnostic, Span};
use crate::naming::{Names, escape, pascal_case, unraw};
use crate::scan::outline::{Content, Declaration};
use crate::scan::program::{Type, View};
use crate::scan::queries::{Home, Param, Query};

/// In a query file, more parameters than this become a struct.
const MOST_ARGUMENTS: usize = 4;

/// A parameter after checking.
struct Checked<'a> {
    param: &'a Param,
    name: String,
    /// Its owned type, if the user wrote none.
    inferred: Option<Inferred>,
    is_optional: bool,
}

impl Checker<'_> {
    pub(super) fn check_query(&mut self, query: &Query, known: &Known, assembly: &mut Assembly) {
        let (facts, program) = (&known.facts, self.program);
        let (scope, declaration) = match &query.home {
            Home::Declared { call, index } => match &program.calls[*call].it.content {
                Content::Declarations(declarations) => {
                    (Some(program.calls[*call].scope), declarations.get(*index))
                }
                _ => return,
            },
            Home::File { .. } => (self.shared_home(), None),
        };
        let Some(scope) = scope.filter(|_| facts.params.len() == query.params.len()) else {
            return;
        };
        let at = Position::new(Some(query), scope);
        self.json_leaves = JsonLeaves::default();
        let mut out = Output { names: assembly.take_names(&query.home), ..Output::default() };

        let mut names = Names::default();
        let params: Vec<_> = (0..query.params.len())
            .map(|index| {
                self.check_param(query, index, &facts.params[index], &mut names, &at, &mut out)
            })
            .collect();
        let marked = params.iter().zip(&query.question.optional_elements).map(|(it, elements)| {
            format!(
                "{}{}{}",
                unraw(&it.name),
                if *elements { "[?]" } else { "" },
                if it.is_optional { "?" } else { "" }
            )
        });
        let statement = Statement {
            constant: String::new(),
            name: query.name.clone(),
            sql: with_casts(&query.question.sql, facts),
            params: marked.collect(),
            facts: known.text.clone(),
        };
        let mut function = Function {
            name: escape(&query.name),
            docs: if let Home::File { docs, .. } = &query.home { Some(docs.clone()) } else { None },
            lifetimes: declaration
                .map(|declaration| declaration.lifetimes.clone())
                .unwrap_or_default(),
            hides_lifetime: query.params.iter().any(|param| self.borrows(&param.written.ty)),
            executor: String::new(),
            params: Vec::new(),
            statement: assembly.add_statement(statement, &query.cfg, scope, program),
            arguments: Vec::new(),
            bulk: None,
            leaves: Vec::new(),
            returns: query.returns,
            result: query.row.as_ref().map_or_else(
                || wrap_result(query.returns, ""),
                |row| self.check_row(query, row, facts, &at, &mut out),
            ),
        };
        function.leaves = self.take_leaves(&at);
        self.shape_signature(query, declaration, &params, &mut function, &at, &mut out);
        let is_free = |name: &&str| !function.params.iter().any(|(taken, _)| taken == name);
        function.executor =
            ["db", "executor"].into_iter().find(is_free).unwrap_or("siqqle_executor").to_owned();
        out.items.libraries.append(&mut self.libraries);
        assembly.add_function(&query.home, function, out);
    }

    fn check_param<'q>(
        &mut self,
        query: &'q Query,
        index: usize,
        facts: &facts::Param,
        names: &mut Names,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Checked<'q> {
        let param = &query.params[index];
        let name = match (&query.home, param.name.as_str()) {
            (Home::File { .. }, "") => names.field(
                facts.suggested_name.as_deref().unwrap_or(&format!("param_{}", index + 1)),
                "param",
            ),
            (Home::File { .. }, name) => names.field(name, "param"),
            (Home::Declared { .. }, name) => escape(name),
        };
        let root = Position { parameter: Some(param.used_at), ..at.written_at(param.written.at) };
        let at = root.field(unraw(&name));
        let is_inferred = param.written.ty.any(&|part| *part == Type::Infer);
        let is_optional = query.question.optional[index].unwrap_or(facts.shape.nullable);
        if facts.required
            && (matches!(param.written.ty.view(), View::Option(_)) || (is_inferred && is_optional))
        {
            let column = facts.shape.origin.as_ref().map_or("its column".to_owned(), |origin| {
                format!("`{}.{}`", origin.table.name, origin.column)
            });
            let title =
                format!("the parameter `{}` is an `Option`, but {column} is NOT NULL", at.path());
            let error = self.mismatch(
                &at,
                title,
                "this can be `None`".to_owned(),
                "stored here".to_owned(),
            );
            self.found
                .push(error.help("drop the `Option`, or give `None` a value with `coalesce`"));
        }
        let inferred = match is_inferred {
            true => Some(self.infer_value(
                &facts.shape,
                &format!("{}{}", pascal_case(&query.name), pascal_case(&name)),
                &at,
                out,
            )),
            false => {
                self.fit(&param.written.ty, &facts.shape, &at);
                None
            }
        };
        Checked { param, name: name.clone(), inferred, is_optional }
    }

    pub(super) fn warn_of_two_options(&mut self, at: &Position<'_>) {
        let title = format!(
            "the parameter `{}` is an `Option<Option<_>>`, but `None` and `Some(None)` are both NULL",
            at.path()
        );
        let fix = "to tell keeping a value from clearing it, add a flag, as in `case when :set then :value else column end`, or use the builder's `set_opt`";
        self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
    }

    fn shape_signature(
        &mut self,
        query: &Query,
        declaration: Option<&Declaration>,
        params: &[Checked<'_>],
        function: &mut Function,
        at: &Position<'_>,
        out: &mut Output,
    ) {
        let is_gathered = query
            .bulk
            .as_ref()
            .map_or(declaration.is_none() && params.len() > MOST_ARGUMENTS, |bulk| {
                bulk.is_inferred
            });
        let (in_struct, loose): (Vec<_>, Vec<_>) = params
            .iter()
            .partition(|it| it.param.position.is_none() && (is_gathered || query.bulk.is_some()));
        let gathered = is_gathered.then(|| {
            let part = |it: &&Checked| {
                (
                    it.name.clone(),
                    it.inferred.clone().unwrap_or_default().optional_if(it.is_optional),
                    false,
                )
            };
            let name = out.names.claim(format!("{}Params", pascal_case(&query.name)), "Query", "");
            self.define_struct(in_struct.iter().map(part).collect(), &name, Role::Params, at, out)
                .code
        });
        let mut names = Names::default();
        let mut field_of = |owner: &str, it: &Checked| {
            let field = if is_gathered { names.field(&it.name, "field") } else { it.name.clone() };
            Argument { place: format!("{owner}.{field}"), passing: passing(it, false) }
        };
        function.arguments = loose
            .iter()
            .map(|it| Argument { place: it.name.clone(), passing: passing(it, true) })
            .collect();
        let signature = |it: &Checked| {
            it.inferred
                .as_ref()
                .map(|inferred| self.unshadowed(&borrowed(inferred, it.is_optional), at))
        };

        let Some(declaration) = declaration else {
            function.params = match (&gathered, &query.bulk) {
                (Some(name), Some(_)) => vec![("rows".to_owned(), format!("&'db [{name}]"))],
                (Some(name), None) => vec![("params".to_owned(), format!("&{name}"))],
                (None, _) => loose
                    .iter()
                    .map(|it| (it.name.clone(), signature(it).unwrap_or_default()))
                    .collect(),
            };
            match query.bulk {
                Some(_) => {
                    function.bulk = Some((
                        "rows".to_owned(),
                        in_struct.iter().map(|it| field_of("row", it)).collect(),
                    ))
                }
                None => {
                    function.arguments.extend(in_struct.iter().map(|it| field_of("params", it)))
                }
            }
            return;
        };
        for (position, declared) in declaration.params.iter().enumerate() {
            let written = self.source(query.name_at.file.span(&declared.type_at));
            let ty = if query.bulk.as_ref().is_some_and(|bulk| bulk.position == Some(position)) {
                function.bulk = Some((
                    escape(&declared.name),
                    in_struct.iter().map(|it| field_of("row", it)).collect(),
                ));
                gathered
                    .as_ref()
                    .map_or_else(|| living_as_long_as_db(written), |name| format!("&'db [{name}]"))
            } else {
                loose
                    .iter()
                    .find(|it| it.param.position == Some(position))
                    .and_then(|it| signature(it))
                    .unwrap_or(written.to_owned())
            };
            function.params.push((escape(&declared.name), ty));
        }
    }

    fn borrows(&self, ty: &Type) -> bool {
        ty.any(&|part| match part {
            Type::Local(item, _) => self.program[*item].definition.generics.has_lifetimes,
            Type::Reference(_) => true,
            _ => part.argument_of("Cow").is_some(),
        })
    }

    pub(super) fn source(&self, span: Span) -> &str {
        &self.report.text(span.file)[span.start..span.end]
    }
}

fn passing(it: &Checked<'_>, is_borrowed: bool) -> Passing {
    match &it.inferred {
        Some(inferred) if is_borrowed && !it.is_optional && inferred.code == "Vec<String>" => {
            Passing::Texts
        }
        Some(inferred) if inferred.inherited.needs_picking => {
            Passing::Picked { is_reference: is_borrowed && !it.is_optional && !inferred.is_copy }
        }
        None if it.param.written.ty.has_opaque_part() => {
            Passing::Picked { is_reference: matches!(it.param.written.ty, Type::Reference(_)) }
        }
        _ => Passing::Direct,
    }
}

/// The type in which a caller would rather pass an inferred value.
fn borrowed(inferred: &Inferred, is_optional: bool) -> String {
    let code = match (
        inferred.code.as_str(),
        inferred.code.strip_prefix("Vec<").and_then(|rest| rest.strip_suffix('>')),
    ) {
        ("String", _) => "&str".to_owned(),
        // `None` could not tell rustc which kind of string it has none of.
        (_, Some("String")) if !is_optional => "&[impl AsRef<str>]".to_owned(),
        (_, Some(element)) => format!("&[{element}]"),
        (code, None) if inferred.is_copy => code.to_owned(),
        (code, None) => format!("&{code}"),
    };
    Inferred::plain(code, false).optional_if(is_optional).code
}

/// The rows of a bulk call are read while it runs.
fn living_as_long_as_db(written: &str) -> String {
    let Some(rest) = written.strip_prefix('&').map(str::trim_start) else {
        return written.to_owned();
    };
    let target = rest
        .strip_prefix('\'')
        .map_or(rest, |named| named.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_'));
    format!("&'db {target}")
}
