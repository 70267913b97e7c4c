//! Writes a statement in a dialect.
//!
//! The writer notes its first error and carries on, so that nothing else has to pass errors up.

mod call;
mod expr;
mod functions;
mod json;
mod keys;
mod lists;
mod literal;
mod locks;
mod mysql_itself;
mod names;
mod paging;
mod params;
mod predicates;
mod rows;
mod select;
mod text;
mod types;
pub(super) mod upsert;
mod write;

use std::borrow::Cow;
use std::mem::take;

use keys::Keys;
use mysql_itself::Family;
use names::is_word;
use params::Params;

use super::statement::Part;
use super::{Call, Delete, Dialect, Expr, Insert, Name, Rendered, Select, Statement, Update};
use crate::request::{Bounds, Plan, Step};
use crate::{Error, ErrorKind, Result};

/// Enough for most statements.
const CAPACITY: usize = 512;
/// A request takes 2100, of which `sp_executesql` needs two for the text and the declarations.
const SQL_SERVER_PARAMETERS: usize = 2098;

#[derive(Clone, Copy)]
pub(super) enum Root<'a> {
    Text(&'a str),
    Select(&'a Select),
    Insert(&'a Insert),
    Update(&'a Update),
    Delete(&'a Delete),
    Call(&'a Call),
    Statement(&'a Statement),
    Expr(&'a Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Named,
    Positional,
    /// Positional, with each statement of a batch a step of its own.
    Steps,
}

/// Whose columns the names without a table are.
#[derive(Clone, Copy, Default)]
enum Scope<'a> {
    #[default]
    Open,
    /// The row that an upsert found in this table.
    Conflict(&'a Name),
    /// `INSERTED` or `DELETED`, in SQL Server's OUTPUT.
    Output(&'static str),
}

struct Writer<'a> {
    out: Vec<u8>,
    dialect: Dialect,
    family: Family,
    style: Style,
    params: Params<'a>,
    steps: Vec<Step>,
    error: Option<Error>,
    scope: Scope<'a>,
    is_in_upsert: bool,
    keys: Keys<'a>,
    /// The common table expressions that are in sight.
    ctes: Vec<&'a Name>,
    /// How many T-SQL variables have been made up.
    variables: usize,
}

pub(super) fn whole(root: Root<'_>, dialect: Option<Dialect>, style: Style) -> Result<Rendered> {
    let mut writer = Writer::new(dialect.or(root.dialect()).unwrap_or_default(), style);
    writer.run(root);
    writer.check_count(writer.params.list.len());
    match writer.error {
        Some(error) => Err(error),
        None => Ok(Rendered { sql: into_text(writer.out), params: writer.params.list }),
    }
}

pub(super) fn plan(root: Root<'_>, dialect: Dialect) -> Result<Plan> {
    let mut writer = Writer::new(dialect, Style::Steps);
    writer.run(root);
    writer.end_statement();
    if writer.family == Family::MariaDb {
        mysql_itself::add_forms(root, &mut writer.steps);
    }
    let bounds = match root {
        Root::Statement(statement) => statement.bounds.clone(),
        _ => Bounds::default(),
    };
    writer.error.map_or(Ok(Plan { steps: writer.steps, bounds }), Err)
}

/// As much of the SQL as can be written, for `Debug`.
pub(super) fn partial_sql(root: Root<'_>) -> String {
    let mut writer = Writer::new(root.dialect().unwrap_or(Dialect::Postgres), Style::Named);
    writer.run(root);
    into_text(writer.out)
}

fn into_text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).expect("only whole characters are written")
}

impl Root<'_> {
    fn dialect(self) -> Option<Dialect> {
        if let Self::Statement(statement) = self { statement.dialect } else { None }
    }
}

impl<'a> Writer<'a> {
    #[inline]
    fn new(dialect: Dialect, style: Style) -> Self {
        Self {
            out: Vec::with_capacity(CAPACITY),
            dialect,
            family: Family::Either,
            style,
            params: Params::default(),
            steps: Vec::new(),
            error: None,
            scope: Scope::Open,
            is_in_upsert: false,
            keys: Keys::default(),
            ctes: Vec::new(),
            variables: 0,
        }
    }

    fn run(&mut self, root: Root<'a>) {
        self.root(root);
        if self.params.prepare_second_pass() {
            (self.out, self.steps, self.error, self.variables) = Default::default();
            self.root(root);
        }
    }

    fn root(&mut self, root: Root<'a>) {
        self.ctes.clear();
        match root {
            Root::Text(text) => self.script(text),
            Root::Select(select) => self.select(select, select::Place::Top),
            Root::Insert(insert) => self.insert(insert),
            Root::Update(update) => self.update(update),
            Root::Delete(delete) => self.delete(delete),
            Root::Call(call) => self.call(call),
            Root::Statement(statement) => self.statement(statement),
            Root::Expr(expr) => self.expr(expr),
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        if let Some(own) = statement.dialect.filter(|own| *own != self.dialect) {
            self.misuse(format!("the statement is written for {own}, not for {}", self.dialect));
        }
        for binding in &statement.bindings {
            self.declare(binding);
        }
        for part in &statement.parts {
            let root = match part {
                Part::Text(text) => {
                    self.script(text);
                    continue;
                }
                Part::Select(select) => Root::Select(select),
                Part::Insert(insert) => Root::Insert(insert),
                Part::Update(update) => Root::Update(update),
                Part::Delete(delete) => Root::Delete(delete),
                Part::Call(call) => Root::Call(call),
            };
            self.end_statement();
            self.root(root);
        }
    }

    fn check_count(&mut self, parameters: usize) {
        if self.is(Dialect::SqlServer) && parameters > SQL_SERVER_PARAMETERS {
            self.unsupported(&format!(
                "more than {SQL_SERVER_PARAMETERS} parameters; split the statement"
            ));
        }
    }

    /// Ends the statement so far, if there is one.
    fn end_statement(&mut self) {
        match self.out.last() {
            None => {}
            Some(_) if self.style == Style::Steps => {
                let params = self.params.end_step();
                #[cfg(feature = "mssql")]
                let types = self.declared_types(&params);
                self.check_count(params.len());
                let params = params.into_iter();
                let (names, values) = params.map(|param| (param.name, param.value)).unzip();
                self.steps.push(Step {
                    names,
                    #[cfg(feature = "mssql")]
                    types,
                    ..Step::text(into_text(take(&mut self.out)), values)
                });
            }
            Some(b';') => self.push(" "),
            Some(_) => self.push("; "),
        }
    }

    #[inline]
    fn is(&self, dialect: Dialect) -> bool {
        self.dialect == dialect
    }

    #[inline]
    fn push(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn push_if(&mut self, condition: bool, text: &str) {
        if condition {
            self.push(text);
        }
    }

    /// Writes the comma before each item but the first.
    #[inline]
    fn comma(&mut self, index: usize) {
        self.push_if(index > 0, ", ");
    }

    #[cold]
    fn fail(&mut self, kind: ErrorKind, message: Cow<'static, str>) {
        self.error.get_or_insert_with(|| Error::new(kind, message));
    }

    fn misuse(&mut self, message: impl Into<Cow<'static, str>>) {
        self.fail(ErrorKind::Usage, message.into());
    }

    #[cold]
    fn unsupported(&mut self, what: &str) {
        self.fail(ErrorKind::Unsupported, format!("{} cannot take {what}", self.dialect).into());
    }
}
