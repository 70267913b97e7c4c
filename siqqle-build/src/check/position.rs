//! Where in a query's values a check stands, and the errors that point there.

use siqqle_core::facts::{Document, Kind, Name, Shape};
use siqqle_core::names::without_override;

use super::Checker;
use crate::diagnostic::{Diagnostic, Span};
use crate::scan::program::{ScopeId, Type};
use crate::scan::queries::Query;

#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    pub query: Option<&'a Query>,
    /// The scope of the code that will be generated.
    pub scope: ScopeId,
    /// The field, parameter or result whose type is being checked.
    pub written_at: Option<Span>,
    /// For a value that is written, its placeholder.
    pub parameter: Option<Span>,
    pub medium: Medium,
    pub step: Option<(Step<'a>, &'a Position<'a>)>,
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Binary,
    /// JSON that is read by `Decode`, outside any `Json<T>` or struct.
    Json,
    /// JSON that is read by serde.
    Serde,
}

#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Field(&'a str),
    Element,
}

impl<'a> Position<'a> {
    pub fn new(query: Option<&'a Query>, scope: ScopeId) -> Self {
        Self {
            query,
            scope,
            written_at: None,
            parameter: None,
            medium: Medium::Binary,
            step: None,
            depth: 0,
        }
    }

    pub fn field(&'a self, name: &'a str) -> Self {
        Self { step: Some((Step::Field(name), self)), ..*self }
    }

    pub fn element(&'a self) -> Self {
        Self { step: Some((Step::Element, self)), ..*self }
    }

    pub fn written_at(self, span: Span) -> Self {
        Self { written_at: Some(span), depth: self.depth + 1, ..self }
    }

    pub fn through(self, medium: Medium) -> Self {
        Self { medium: if self.medium == Medium::Serde { Medium::Serde } else { medium }, ..self }
    }

    pub fn is_read(&self) -> bool {
        self.parameter.is_none()
    }

    pub fn is_json(&self) -> bool {
        self.medium != Medium::Binary
    }

    fn steps(&self) -> Vec<Step<'a>> {
        let mut steps: Vec<_> = std::iter::successors(self.step, |(_, outer)| outer.step)
            .map(|(step, _)| step)
            .collect();
        steps.reverse();
        steps
    }

    /// Such as `phones[].kind`.
    pub fn path(&self) -> String {
        let step = |step| match step {
            Step::Field(name) => format!(".{}", without_override(name)),
            Step::Element => "[]".to_owned(),
        };
        self.steps().into_iter().map(step).collect::<String>().trim_start_matches('.').to_owned()
    }
}

impl Checker<'_> {
    /// An error that shows both the Rust side and the SQL.
    pub(super) fn mismatch(
        &self,
        at: &Position<'_>,
        title: String,
        rust: String,
        sql: String,
    ) -> Diagnostic {
        self.point(Diagnostic::error(title), at, rust, sql)
    }

    pub(super) fn point(
        &self,
        diagnostic: Diagnostic,
        at: &Position<'_>,
        rust: String,
        sql: String,
    ) -> Diagnostic {
        let names: Vec<_> = at
            .steps()
            .into_iter()
            .filter_map(
                |step| if let Step::Field(name) = step { Some(name.to_owned()) } else { None },
            )
            .collect();
        let in_sql =
            at.parameter.or_else(|| at.query.map(|query| query.sql.naming(&names, self.report)));
        let sql = at.query.map_or(sql.clone(), |query| format!("{sql}, in `{}`", query.name));
        match at.written_at {
            Some(written) => diagnostic.at(written, rust).at(in_sql, sql),
            None => {
                diagnostic.at(in_sql, sql).note("the Rust type comes from `Config` in build.rs")
            }
        }
    }

    /// The type as the user would write it.
    pub(super) fn show(&self, ty: &Type) -> String {
        let list =
            |types: &[Type]| types.iter().map(|ty| self.show(ty)).collect::<Vec<_>>().join(", ");
        let generic = |name: &str, arguments: &[Type]| {
            if arguments.is_empty() {
                name.to_owned()
            } else {
                format!("{name}<{}>", list(arguments))
            }
        };
        match ty {
            Type::Local(item, arguments) => generic(self.program[*item].name(), arguments),
            Type::External(path, arguments) => {
                generic(path.last().map_or("", String::as_str), arguments)
            }
            Type::Reference(inner) => format!("&{}", self.show(inner)),
            Type::Slice(element) | Type::Array(element, None) => {
                format!("[{}]", self.show(element))
            }
            Type::Array(element, Some(length)) => format!("[{}; {length}]", self.show(element)),
            Type::Tuple(parts) => format!("({})", list(parts)),
            Type::Parameter(name) => name.clone(),
            Type::Unknown(_) | Type::Infer => "_".to_owned(),
        }
    }
}

/// What a value is, in the words of SQL.
pub(super) fn describe(shape: &Shape) -> String {
    match &shape.kind {
        Kind::Scalar(name) | Kind::Range(name, _) | Kind::Multirange(name, _) => {
            format!("`{}`", usual_name(name))
        }
        Kind::Enum(name, _) => format!("the enum `{}`", name.name),
        Kind::Array(element) => format!("an array of {}", describe(element)),
        Kind::Record(Some(name), _) => format!("a `{}` record", name.name),
        Kind::Record(None, _) => "a record".to_owned(),
        Kind::Json { binary, document } => match document {
            Document::Unknown => if *binary { "`jsonb`" } else { "`json`" }.to_owned(),
            Document::Converted(inner) => describe(inner),
            Document::List { .. } | Document::Tuple(_) => "a JSON list".to_owned(),
            Document::Map { .. } | Document::Object(_) => "a JSON object".to_owned(),
        },
    }
}

/// The names that `create table` uses, where the catalog's differ.
const USUAL_NAMES: &[(&str, &str)] = &[
    ("int2", "smallint"),
    ("int4", "integer"),
    ("int8", "bigint"),
    ("float4", "real"),
    ("float8", "double precision"),
    ("bool", "boolean"),
];

/// Names that `Config` accepts too, and that messages do not use.
const OTHER_NAMES: &[(&str, &str)] =
    &[("int4", "int"), ("numeric", "decimal"), ("timestamptz", "timestamp with time zone")];

fn usual_name(name: &Name) -> &str {
    USUAL_NAMES
        .iter()
        .find(|(catalog, _)| *catalog == name.name)
        .map_or(&name.name, |(_, usual)| usual)
}

/// Whether `written` is a way to name this type.
pub(super) fn names_type(written: &str, name: &Name) -> bool {
    let is_alias =
        USUAL_NAMES.iter().chain(OTHER_NAMES).any(|pair| *pair == (name.name.as_str(), written));
    is_alias || written == name.name || written.split_once('.') == Some((&name.schema, &name.name))
}
