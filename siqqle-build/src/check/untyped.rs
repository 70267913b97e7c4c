//! Values whose SQL type says less than their Rust type: text that holds JSON, and a value of which
//! the engine knows nothing.

use siqqle_core::facts::{Document, Kind, Shape};

use super::Checker;
use super::position::Position;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::scan::outline::Body;
use crate::scan::program::{ItemId, Type, View};
use crate::scan::queries::QuerySource;

impl Checker<'_> {
    /// Whether it is a column or a parameter with no type. Inside JSON that is any document.
    pub(super) fn is_untyped(&self, shape: &Shape, at: &Position<'_>) -> bool {
        !at.is_json() && matches!(&shape.kind, Kind::Scalar(name) if self.backend.is_unknown(name))
    }

    /// The value as a document, if that is the only way for it to be a `ty`.
    pub(super) fn as_document(&self, ty: &Type, shape: &Shape, at: &Position<'_>) -> Option<Shape> {
        let is_untyped = self.is_untyped(shape, at);
        let may_be_stored_json = self.backend.rules().keeps_json_as_text
            && at.is_read()
            && !at.is_json()
            && matches!(shape.kind, Kind::Scalar(_))
            && matches!(self.value_of(shape), Value::Leaf(Leaf::Text));
        let is_document = match ty.view() {
            View::Local(item, _) => (is_untyped || may_be_stored_json) && self.has_parts(item, at),
            View::List(_) => is_untyped && !ty.is_bytes(),
            View::Json(_) | View::Map(..) | View::Tuple(_) => is_untyped,
            _ => false,
        };
        let kind = Kind::Json { binary: false, document: Document::Unknown };
        is_document.then(|| Shape { kind, ..shape.clone() })
    }

    /// Whether the type is converted by its fields, and so cannot be one plain value.
    fn has_parts(&self, item: ItemId, at: &Position<'_>) -> bool {
        let is_enum = matches!(self.program[item].definition.body, Body::Enum(_));
        (self.program.is_named_record(item) || (is_enum && !self.is_fieldless_enum(item)))
            && !self.converts_itself(item, at)
            && !self.converts_by_serde(item, at.is_read())
            && !self.is_closed(item, at.is_read())
    }

    /// Whether it may be what `->>` gives, where the string "1" and the document `1` look alike.
    pub(super) fn may_be_unquoted(&self, shape: &Shape, at: &Position<'_>) -> bool {
        self.backend.rules().keeps_json_as_text
            && at.is_read()
            && shape.origin.is_none()
            && self.is_untyped(shape, at)
    }

    pub(super) fn refuse_unquoted(&mut self, ty: &Type, at: &Position<'_>) {
        let rust = self.show(ty);
        let title = format!("`{}` may be a string with no quotes, which is no `{rust}`", at.path());
        let error = self.mismatch(at, title, String::new(), "its type is unknown".to_owned());
        self.found.push(
            error
                .help("write `->` in place of `->>` or `json_extract`; put any other value in `json_quote(..)`")
                .help(format!("or, if it is always the text of a document, read a `Json<{rust}>`")),
        );
    }

    pub(super) fn refuse_to_infer(&mut self, shape: &Shape, at: &Position<'_>) {
        let path = at.path();
        let name = path.trim_end_matches("[]");
        let wording = self.backend.wording();
        let subject = if at.is_read() { "" } else { "the parameter " };
        let title = format!("{} gives {subject}`{path}` no type to infer", wording.engine);
        let is_in_file = at.query.is_some_and(|it| matches!(it.source, QuerySource::File { .. }));
        let ty = if name == path { "i64" } else { "&[i64]" };
        let written = match (at.is_read(), is_in_file) {
            (true, true) => format!("write its Rust type in an alias, as in `as \"{name}: i64\"`"),
            (true, false) => format!(
                "write the row's type in place of `_`, or this one's in an alias, as in `as \"{name}: i64\"`"
            ),
            (false, true) => format!(
                "write its Rust type under the header, as in `-- param: {}: {ty}`",
                self.key_in_file(at).unwrap_or(name.to_owned())
            ),
            (false, false) => format!("write its Rust type in place of `_`, as in `{name}: {ty}`"),
        };
        let error = match at.parameter {
            Some(used_at) => Diagnostic::error(title).at(used_at, "its type is unknown"),
            None => self.mismatch(at, title, String::new(), "its type is unknown".to_owned()),
        };
        let mut error = error.help(written);
        if name == path {
            let value = at.parameter.map_or("...", |used_at| self.source(used_at));
            error = error.help(format!("or cast it, as in `{}`", (wording.cast)(value)));
        }
        if let Some(origin) = &shape.origin {
            let column = format!("{}.{}", origin.table.name, origin.column);
            error = error.help(format!("or call `.map_column({column:?}, \"i64\")` in build.rs"));
        }
        self.found.push(error);
    }

    /// What a line `-- param:` calls the parameter at `at`.
    fn key_in_file(&self, at: &Position<'_>) -> Option<String> {
        let params = &at.query?.params;
        let index = params.iter().position(|param| Some(param.used_at) == at.parameter)?;
        let number = params[..=index].iter().filter(|param| param.name.is_empty()).count();
        Some(match params[index].name.as_str() {
            "" => self.backend.placeholder(number),
            name => name.to_owned(),
        })
    }
}
