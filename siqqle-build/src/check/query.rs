//! Checks one query's parameters, and makes its function.

use siqqle_core::facts::{self, Kind};

use super::Checker;
use super::adapters::Demand;
use super::assemble::Assembly;
use super::inferred::Output;
use super::json_leaves::JsonLeaves;
use super::model::{Function, Job, Statement};
use super::parameter_names::parameter_names;
use super::position::Position;
use super::result::wrap_result;
use super::signature::Checked;
use crate::describe::Description;
use crate::diagnostic::{Diagnostic, Span};
use crate::naming::{escape, pascal_case, unraw};
use crate::scan::outline::Content;
use crate::scan::program::{Type, View};
use crate::scan::queries::{Query, QuerySource};

impl Checker<'_> {
    pub(super) fn check_query(
        &mut self,
        query: &Query,
        known: &Description,
        assembly: &mut Assembly,
    ) {
        let facts = &known.shared.facts;
        let program = self.program;
        let (scope, declaration) = match &query.source {
            QuerySource::Declared { call, index } => match &program.calls[*call].it.content {
                Content::Declarations(declarations) => {
                    (Some(program.calls[*call].scope), declarations.get(*index))
                }
                _ => return,
            },
            QuerySource::File { .. } => (self.shared_root(), None),
        };
        let copy = self.check_copy(query);
        let Some(scope) = scope.filter(|_| facts.params.len() == query.params.len()) else {
            return;
        };
        self.check_last_id(query, facts);
        let at = Position::new(Some(query), scope);
        self.json_leaves = JsonLeaves::default();
        let mut out = Output { names: assembly.take_names(&query.source), ..Output::default() };

        let names = parameter_names(query, &facts.params, self.settings.edition);
        let params: Vec<_> = (names.into_iter().enumerate())
            .map(|(index, name)| {
                self.check_param(query, index, &facts.params[index], name, &at, &mut out)
            })
            .collect();
        let marked = params.iter().zip(&facts.params).enumerate().map(|(index, (it, facts))| {
            let elements = query.question.optional_elements[index]
                || query.question.traced.get(index) == Some(&true) && has_nullable_elements(facts);
            format!(
                "{}{}{}",
                unraw(&it.name),
                if elements { "[?]" } else { "" },
                if it.is_optional { "?" } else { "" }
            )
        });
        let runnable = |sql: &str| self.backend.runnable_sql(sql, facts);
        let switches = query.switches().iter().map(|it| (it.options, it.cases.clone()));
        let mut statement = Statement {
            constant: String::new(),
            name: query.name.clone(),
            sql: match &query.varying {
                Some(varying) => varying.template.map_sql(runnable),
                None => runnable(&query.question.sql),
            },
            switches: query.varying.as_ref().map(|_| switches.collect()),
            params: marked.collect(),
            facts: known.text.clone(),
        };
        let mut function = Function {
            name: escape(&query.name),
            docs: if let QuerySource::File { docs, .. } = &query.source {
                Some(docs.clone())
            } else {
                None
            },
            lifetimes: declaration
                .map(|declaration| declaration.lifetimes.clone())
                .unwrap_or_default(),
            hides_lifetime: query.params.iter().any(|param| self.borrows(&param.written.ty)),
            executor: String::new(),
            executor_trait: self.backend.executor_trait(),
            params: Vec::new(),
            statement: String::new(),
            arguments: Vec::new(),
            bulk: None,
            copy,
            leaves: Vec::new(),
            row_reader: None,
            returns: query.returns,
            result: query.row.as_ref().map_or_else(
                || wrap_result(query.returns, ""),
                |row| self.check_row(query, row, facts, &at, &mut out),
            ),
            only_column: out.only_column.take(),
            states: None,
            constants: query.constants.clone(),
        };
        function.row_reader =
            query.row.as_ref().and_then(|row| self.fit_row(query, row, facts, &at));
        function.leaves = self.take_leaves(&at);
        statement.facts += &self.take_readings(facts);
        function.statement = assembly.add_statement(statement, &query.cfg, scope, program);
        self.shape_signature(query, declaration, &params, &mut function, &at, &mut out);
        function.states =
            query.varying.as_ref().map(|it| self.states(query, it, &params, &function, &at));
        let is_free = |name: &&str| !function.params.iter().any(|(taken, _)| taken == name);
        function.executor =
            ["db", "executor"].into_iter().find(is_free).unwrap_or("siqqle_executor").to_owned();
        out.items.libraries.append(&mut self.libraries);
        assembly.add_function(&query.source, function, out);
    }

    fn check_param<'q>(
        &mut self,
        query: &'q Query,
        index: usize,
        facts: &facts::Param,
        name: String,
        at: &Position<'_>,
        out: &mut Output,
    ) -> Checked<'q> {
        let param = &query.params[index];
        let root = Position { parameter: Some(param.used_at), ..at.written_at(param.written.at) };
        let at = root.field(unraw(&name));
        let is_inferred = param.written.ty.any(&|part| *part == Type::Infer);
        let is_optional = query.question.optional[index].unwrap_or(facts.shape.nullable);
        let switch = query.switches().get(index);
        let is_written_option = matches!(param.written.ty.view(), View::Option(_));
        if facts.required && (is_written_option || (is_inferred && is_optional)) {
            let column = facts.shape.origin.as_ref().map_or("its column".to_owned(), |origin| {
                format!("`{}.{}`", origin.table.name, origin.column)
            });
            let title =
                format!("the parameter `{}` is an `Option`, but {column} is NOT NULL", at.path());
            // sqlc accepts `sqlc.narg` there, and the statement runs with any `Some`.
            let (found, fix) = match param.is_forced_optional && !is_written_option {
                true => (Diagnostic::warning(title), "use `sqlc.arg`"),
                false => (Diagnostic::error(title), "drop the `Option`"),
            };
            let found =
                self.point(found, &at, "this can be `None`".to_owned(), "stored here".to_owned());
            let found =
                self.with_cause_of_null(found, &format!(":{}", switch.map_or("", |it| &it.name)));
            self.found.push(found.help(format!("{fix}, or give `None` a value with `coalesce`")));
        }
        let varying = query.varying.as_ref();
        let is_sent = varying.is_none_or(|it| it.uses[index].is_bound);
        let tested_options = varying.map_or(0, |it| it.template.tested_options(index));
        let type_name = format!("{}{}", pascal_case(&query.name), pascal_case(&name));
        let inferred = match switch.filter(|switch| !switch.cases.is_empty()) {
            _ if !is_inferred => None,
            Some(switch) => {
                let shape = is_sent.then_some(&facts.shape);
                Some(self.infer_chooser(switch, shape, &type_name, &at, out))
            }
            None => Some(self.infer_value(&facts.shape, &type_name, &at, out)),
        };
        if is_inferred {
            self.refuse_several_types(index, &at);
        } else if is_sent {
            self.fit_each_type(
                index,
                param.written.ty.inside_options(tested_options),
                &facts.shape,
                &at,
            );
            self.request(&param.written.ty, Job::Encode, &Demand::at(&at));
        }
        let is_switch = varying.is_some_and(|it| it.template.states(index) > 1);
        Checked {
            param,
            name: name.clone(),
            inferred,
            is_optional,
            tested_options,
            is_switch,
            is_sent,
        }
    }

    pub(super) fn warn_of_two_options(&mut self, at: &Position<'_>) {
        let title = format!(
            "the parameter `{}` is an `Option<Option<_>>`, but `None` and `Some(None)` are both NULL",
            at.path()
        );
        let fix = "to tell keeping a value from clearing it, put it in an optional part, as in `{, column = :value}`";
        self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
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

fn has_nullable_elements(param: &facts::Param) -> bool {
    matches!(&param.shape.kind, Kind::Array(element) if element.under_dimensions().nullable)
}
