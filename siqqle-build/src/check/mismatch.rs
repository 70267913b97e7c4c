//! The errors for a Rust type that does not fit a value.

use siqqle_core::facts::{Document, Kind, Shape};
use siqqle_core::names::without_override;

use super::position::{Position, Step};
use super::value::Value;
use super::{Checker, leaves};
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::scan::program::{Type, View};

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
            Type::Local(item, arguments) => {
                let count = self.program[*item].definition.generics.types.len();
                generic(self.program[*item].name(), arguments.get(..count).unwrap_or(arguments))
            }
            Type::External(path, arguments) => {
                generic(path.last().map_or("", String::as_str), arguments)
            }
            Type::Reexport { written, meaning } => {
                self.show(if matches!(**written, Type::Unknown(_)) { meaning } else { written })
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

    pub(super) fn refuse_null(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let path = at.path();
        let shown = self.show(ty);
        let source =
            shape.origin.as_ref().map(|origin| format!("{}.{}", origin.table.name, origin.column));
        let sql = source.map_or_else(
            || "this can be NULL".to_owned(),
            |source| format!("`{source}` can be NULL here"),
        );
        let error = self.mismatch(
            at,
            format!("`{path}` can be NULL, but `{shown}` cannot"),
            "not an `Option`".to_owned(),
            sql,
        );
        let error = self.with_cause_of_null(error, &path);
        let promise = match path.rsplit('.').next().filter(|name| !name.ends_with(']')) {
            Some(name) => format!(
                "or rule NULL out with `coalesce` or `where`; if you know better, name it \"{name}!\""
            ),
            None => format!(
                "or leave the NULLs out, as in `{}`",
                self.backend.wording().list_without_nulls
            ),
        };
        self.found.push(error.help(format!("use `Option<{shown}>`")).help(promise));
    }

    pub(super) fn refuse_type(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let path = at.path();
        let shown = self.show(ty);
        let what = self.describe(shape);
        let (title, sql) = match at.is_read() {
            true => (
                format!("`{path}` is {what}, which cannot be read as `{shown}`"),
                format!("this gives {what}"),
            ),
            false => (
                format!("the parameter `{path}` must be {what}, and `{shown}` is not"),
                format!("this takes {what}"),
            ),
        };
        let fix = match (ty.view(), self.value_of(shape)) {
            _ if matches!(shape.kind, Kind::Json { .. }) && !at.is_read() => {
                format!("wrap it: `Json<{shown}>`")
            }
            (View::Json(inner), Value::List(_) | Value::Fields(_)) => {
                format!("it is not JSON, so drop the wrapper: `{}`", self.show(inner))
            }
            (View::Local(..), Value::List(_)) => format!("use `Vec<{shown}>`"),
            (View::List(inner), Value::Fields(_)) => {
                let aggregate = self.backend.wording().list_aggregate;
                format!("use `{}`, or gather the rows with `{aggregate}`", self.show(inner))
            }
            (View::Local(..), Value::Leaf(Leaf::Text)) if !at.is_json() => {
                format!("use `String`, or `Json<{shown}>` if the text is JSON")
            }
            (_, Value::Fields(fields)) => {
                let names: Vec<_> =
                    fields.iter().map(|field| without_override(&field.name)).collect();
                format!("use a struct with the fields {}", names.join(", "))
            }
            _ => format!("use `{}`, or cast the value in the SQL", self.suggestion(shape, at)),
        };
        let error = self.mismatch(at, title, format!("expected {what}, found `{shown}`"), sql);
        let is_certain = at.is_json() && self.is_other_json_kind(ty, shape);
        self.found.push(error.help(fix).certain_if(is_certain));
    }

    /// Whether one side is a number and the other a string, or they differ more than that.
    fn is_other_json_kind(&self, ty: &Type, shape: &Shape) -> bool {
        let is_number =
            |leaf| matches!(leaf, Leaf::Integer { .. } | Leaf::Float { .. } | Leaf::Numeric);
        match (ty.view(), self.value_of(shape)) {
            (View::Leaf(Leaf::Numeric | Leaf::Bool, _), Value::Leaf(_)) => false,
            (View::Leaf(rust, _), Value::Leaf(sql)) => is_number(rust) != is_number(sql),
            (View::Leaf(Leaf::Bytes, _), _) => false,
            (View::Leaf(..), Value::Fields(_) | Value::Map(_) | Value::List(_)) => true,
            (View::List(_), Value::Fields(_) | Value::Map(_)) => true,
            _ => false,
        }
    }

    fn suggestion(&self, shape: &Shape, at: &Position<'_>) -> String {
        match self.value_of(shape) {
            Value::Leaf(Leaf::Text) | Value::Labels(_) if !at.is_read() => "&str".to_owned(),
            Value::Leaf(leaf) => {
                let (code, _) = leaves::inferred(leaf, at.is_json(), &self.settings.libraries);
                code.replace("::siqqle::__private::", "").replace("::siqqle", "siqqle")
            }
            Value::Labels(_) => "String".to_owned(),
            Value::List(element) => format!("Vec<{}>", self.suggestion(&element, at)),
            Value::Map(value) => format!("HashMap<String, {}>", self.suggestion(&value, at)),
            Value::Range(bound) => format!("siqqle::types::Range<{}>", self.suggestion(bound, at)),
            Value::Tuple(parts) => format!(
                "({})",
                parts.iter().map(|part| self.suggestion(part, at)).collect::<Vec<_>>().join(", ")
            ),
            Value::Fields(_) => "YourStruct".to_owned(),
            Value::Anything => "serde_json::Value".to_owned(),
        }
    }

    /// What a value is, in the words of SQL.
    pub(super) fn describe(&self, shape: &Shape) -> String {
        match &shape.kind {
            Kind::Scalar(name) | Kind::Range(name, _) | Kind::Multirange(name, _) => {
                format!("`{}`", self.backend.usual_type_name(name))
            }
            Kind::Enum(name, _) => format!("the enum `{}`", name.name),
            Kind::Array(element) if !self.backend.rules().has_arrays => {
                format!("a list of {}", self.describe(element))
            }
            Kind::Array(element) => format!("an array of {}", self.describe(element)),
            Kind::Record(Some(name), _) => format!("a `{}` record", name.name),
            Kind::Record(None, _) => "a record".to_owned(),
            Kind::Json { binary, document } => match document {
                Document::Unknown => format!("`{}`", self.backend.json_type_name(*binary)),
                Document::Converted(inner) => self.describe(inner),
                Document::List { .. } | Document::Tuple(_) => "a JSON list".to_owned(),
                Document::Map { .. } | Document::Object(_) => "a JSON object".to_owned(),
            },
        }
    }
}
