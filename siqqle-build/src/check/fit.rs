//! Whether a Rust type fits a value. Where the answer is hidden, it is yes.

use std::borrow::Cow;

use siqqle_core::facts::{Document, Field, Kind, Name, Shape};
use siqqle_core::names::without_override;

use super::needs::Urgency;
use super::position::{Medium, Position, describe};
use super::{Checker, StoredRead, leaves};
use crate::Library;
use crate::scan::cfg::Cfg;
use crate::scan::program::{Leaf, Type, View};

/// A value as a Rust type sees it, whether it comes in binary or in JSON.
pub(super) enum Value<'a> {
    Leaf(Leaf),
    Labels(&'a [String]),
    List(Cow<'a, Shape>),
    Map(Cow<'a, Shape>),
    Fields(&'a [Field]),
    Tuple(&'a [Shape]),
    Range(&'a Shape),
    Anything,
}

impl<'a> Value<'a> {
    pub fn of(shape: &'a Shape) -> Self {
        match &shape.kind {
            // Like the elements of a stored array, its values are assumed not to be NULL.
            Kind::Scalar(name) if name.name == "hstore" => {
                Self::Map(Cow::Owned(Shape::new(Kind::Scalar(Name::builtin("text")), false)))
            }
            Kind::Scalar(name) => match leaves::of_sql(name) {
                Leaf::Dynamic => Self::Anything,
                leaf => Self::Leaf(leaf),
            },
            Kind::Enum(_, labels) => Self::Labels(labels),
            Kind::Array(element) => Self::List(Cow::Borrowed(element)),
            Kind::Record(_, fields) => Self::Fields(fields),
            Kind::Range(_, bound) => Self::Range(bound),
            Kind::Multirange(name, bound) => {
                Self::List(Cow::Owned(Shape::new(Kind::Range(name.clone(), bound.clone()), false)))
            }
            Kind::Json { document, .. } => match document {
                Document::Unknown => Self::Anything,
                Document::Converted(inner) => Self::of(inner),
                Document::List { element, .. } => Self::List(Cow::Borrowed(element)),
                Document::Map { value, .. } => Self::Map(Cow::Borrowed(value)),
                Document::Object(fields) => Self::Fields(fields),
                Document::Tuple(parts) => Self::Tuple(parts),
            },
        }
    }
}

impl Checker<'_> {
    pub(super) fn fit(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        if at.is_read() && shape.nullable && !self.takes_null(ty, shape, at) {
            self.refuse_null(ty, shape, at);
        }
        self.fit_value(ty, shape, at);
    }

    pub(super) fn takes_null(&self, ty: &Type, shape: &Shape, at: &Position<'_>) -> bool {
        let is_stored_document = matches!(Value::of(shape), Value::Anything);
        match ty.view() {
            View::Option(_) | View::Infer | View::Leaf(Leaf::Dynamic | Leaf::Void, _) => true,
            View::Opaque => match self.domain_target(ty) {
                Some(target) => self.takes_null(&target, shape, at),
                None => self.generated_type(ty).is_none(),
            },
            View::Leaf(Leaf::Document, _) => at.is_json(),
            View::Json(inner) => match inner.view() {
                View::List(_) | View::Map(..) => true,
                View::Leaf(Leaf::Document, _) => at.is_json(),
                _ => self.takes_null(inner, shape, &at.through(Medium::Serde)),
            },
            View::List(_) | View::Map(..) => {
                !ty.is_bytes()
                    && (shape.reads_null_as_empty() || (at.is_json() && is_stored_document))
            }
            View::Local(item, arguments) => self.local_takes_null(item, arguments, shape, at),
            _ => false,
        }
    }

    fn refuse_null(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let (path, shown) = (at.path(), self.show(ty));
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
        let promise = match path.rsplit('.').next().filter(|name| !name.ends_with(']')) {
            Some(name) => format!(
                "or rule NULL out with `coalesce` or `where`; if you know better, name it \"{name}!\""
            ),
            None => "or leave the NULLs out, as in `json_agg(p) filter (where p.id is not null)`"
                .to_owned(),
        };
        self.found.push(error.help(format!("use `Option<{shown}>`")).help(promise));
    }

    /// The same as [`fit`](Self::fit), for a value that is known to be there.
    pub(super) fn fit_value(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let is_document = matches!(shape.kind, Kind::Json { .. });
        let is_text_document = matches!(ty.view(), View::Json(_)) && !is_document && !at.is_json();
        if at.is_read() && (is_text_document || matches!(Value::of(shape), Value::Anything)) {
            self.note_stored_types(ty);
        }
        match ty.view() {
            View::Option(inner) => {
                if !at.is_read() && matches!(inner.view(), View::Option(_)) {
                    self.warn_of_two_options(at);
                }
                self.fit_value(inner, shape, at)
            }
            View::Infer | View::Leaf(Leaf::Dynamic, _) => {}
            View::Json(inner) => {
                self.want_serde(inner, Urgency::Required(at.written_at));
                if !(at.is_json()
                    || is_document
                    || matches!(Value::of(shape), Value::Leaf(Leaf::Text)))
                {
                    return self.refuse_type(ty, shape, at);
                }
                self.note_stored(ty, shape, at);
                if at.is_read() && (at.is_json() || is_document) {
                    self.fit_value(
                        inner,
                        &Shape { origin: None, ..shape.clone() },
                        &at.through(Medium::Serde),
                    );
                }
            }
            // These stand for the whole document, whatever it holds.
            View::Leaf(Leaf::Document | Leaf::Text | Leaf::Raw, _)
                if is_document && !at.is_json() => {}
            View::Leaf(Leaf::Document, _) if at.is_json() => {}
            View::Local(item, arguments) if !at.is_json() && self.converts_itself(item, at) => {
                self.fit_local(ty, item, arguments, shape, at);
            }
            View::Opaque => match self.domain_target(ty) {
                Some(target) => self.fit_value(&target, shape, at),
                None => self.fit_opaque(ty, shape, at),
            },
            _ if is_document && !at.is_read() => self.refuse_type(ty, shape, at),
            _ if is_document && !at.is_json() => {
                self.fit_value(ty, shape, &at.through(Medium::Json))
            }
            _ if shape.origin.is_some() && is_document => {
                self.note_stored(
                    &Type::External(vec!["siqqle".to_owned(), "Json".to_owned()], vec![ty.clone()]),
                    shape,
                    at,
                );
                self.want_serde(ty, Urgency::Required(at.written_at));
                self.fit_value(ty, &Shape { origin: None, ..shape.clone() }, at);
            }
            View::Local(item, arguments) => self.fit_local(ty, item, arguments, shape, at),
            view => self.fit_builtin(ty, view, shape, at),
        }
    }

    fn fit_opaque(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        if let Some(framework) = framework_of_json(ty) {
            let title = format!(
                "`{}` is in the `Json` of {framework}, which is for HTTP bodies",
                at.path()
            );
            let error =
                self.mismatch(at, title, "not siqqle's `Json`".to_owned(), "used here".to_owned());
            return self.found.push(error.help("write `siqqle::Json` here, with its path"));
        }
        if at.is_json() || matches!(shape.kind, Kind::Json { .. }) {
            self.want_serde(ty, Urgency::Required(at.written_at));
        }
        // One of our own making stands for one type of the database.
        match (self.generated_type(ty), &shape.kind) {
            (Some(meant), Kind::Enum(name, _) | Kind::Record(Some(name), _)) if meant != name => {
                self.refuse_type(ty, shape, at)
            }
            (Some(_), _) => match (self.is_generated_enum(ty), Value::of(shape)) {
                (true, Value::Labels(_) | Value::Leaf(Leaf::Text))
                | (false, Value::Fields(_) | Value::Map(_))
                | (_, Value::Anything) => {}
                _ => self.refuse_type(ty, shape, at),
            },
            (None, _) => {}
        }
    }

    fn fit_builtin(&mut self, ty: &Type, view: View<'_>, shape: &Shape, at: &Position<'_>) {
        match (view, Value::of(shape)) {
            (_, Value::Anything) => {
                self.want_readable(ty, at.medium, Urgency::Required(at.written_at))
            }
            (View::Leaf(Leaf::Raw, _), _) if !at.is_json() => {}
            (View::Leaf(rust, library), Value::Leaf(sql)) if leaves::fits(rust, sql, at) => {
                self.fit_library(ty, rust, library, shape, at)
            }
            (View::Leaf(Leaf::Text, _), Value::Labels(_)) => {}
            (View::Leaf(Leaf::Text, _), Value::Range(_)) if at.is_json() => {}
            (View::List(_), Value::Leaf(Leaf::Bytes)) if ty.is_bytes() => {}
            // The type of an array does not say how many dimensions it has.
            (View::List(inner), Value::List(element))
                if matches!(shape.kind, Kind::Array(_))
                    && is_further_dimension(inner, &element) =>
            {
                self.fit_value(inner, shape, at);
            }
            (View::List(inner), Value::List(element)) => self.fit(inner, &element, &at.element()),
            (View::List(inner), Value::Tuple(parts)) => {
                parts.iter().for_each(|part| self.fit(inner, part, &at.element()))
            }
            (View::Map(key, inner), value @ (Value::Map(_) | Value::Fields(_)))
                if at.is_json() || matches!(value, Value::Map(_)) =>
            {
                self.want_serde(key, Urgency::Required(at.written_at));
                match value {
                    Value::Fields(fields) => fields
                        .iter()
                        .for_each(|field| self.fit(inner, &field.shape, &at.field(&field.name))),
                    Value::Map(value) => self.fit(inner, &value, &at.element()),
                    _ => {}
                }
            }
            // Its bounds are parsed from text in JSON too, by `Decode`.
            (View::Range(inner), Value::Range(bound)) => {
                self.fit_value(inner, bound, &Position { medium: Medium::Binary, ..*at });
            }
            (View::Tuple(parts), _) => {
                let parts: Vec<_> = parts.iter().map(|part| (part.clone(), *at)).collect();
                self.fit_positions(ty, &parts, shape, at);
            }
            _ => self.refuse_type(ty, shape, at),
        }
    }

    fn fit_library(
        &mut self,
        ty: &Type,
        leaf: Leaf,
        library: Option<Library>,
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let Some(library) = library else { return };
        if at.medium != Medium::Serde || matches!(library, Library::Time | Library::RustDecimal) {
            self.libraries.insert(library);
        }
        // Their serde implementations have formats of their own.
        if at.medium == Medium::Serde && leaf == Leaf::Interval {
            self.refuse_type(ty, shape, at);
        }
    }

    /// A tuple or a tuple struct.
    pub(super) fn fit_positions(
        &mut self,
        ty: &Type,
        parts: &[(Type, Position<'_>)],
        shape: &Shape,
        at: &Position<'_>,
    ) {
        let is_unnamed = |fields: &[Field]| {
            fields.iter().zip(1..).all(|(field, number)| field.name == format!("f{number}"))
        };
        match Value::of(shape) {
            // The keys of a `jsonb` object are in no order that a tuple could rely on.
            Value::Fields(fields)
                if fields.len() == parts.len() && (!at.is_json() || is_unnamed(fields)) =>
            {
                parts.iter().zip(fields).for_each(|((ty, at), field)| {
                    self.fit(ty, &field.shape, &at.field(&field.name))
                });
            }
            Value::Tuple(shapes) if shapes.len() == parts.len() => {
                parts
                    .iter()
                    .zip(shapes)
                    .for_each(|((ty, at), shape)| self.fit(ty, shape, &at.element()));
            }
            Value::List(element) if at.is_json() => {
                parts.iter().for_each(|(ty, at)| self.fit(ty, &element, &at.element()))
            }
            _ => self.refuse_type(ty, shape, at),
        }
    }

    pub(super) fn refuse_type(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let (path, shown, what) = (at.path(), self.show(ty), describe(shape));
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
        let fix = match (ty.view(), Value::of(shape)) {
            _ if matches!(shape.kind, Kind::Json { .. }) && !at.is_read() => {
                format!("wrap it: `Json<{shown}>`")
            }
            (View::Json(inner), Value::List(_) | Value::Fields(_)) => {
                format!("it is not JSON, so drop the wrapper: `{}`", self.show(inner))
            }
            (View::Local(..), Value::List(_)) => format!("use `Vec<{shown}>`"),
            (View::List(inner), Value::Fields(_)) => {
                format!("use `{}`, or gather the rows with `json_agg`", self.show(inner))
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
        self.found.push(
            self.mismatch(at, title, format!("expected {what}, found `{shown}`"), sql).help(fix),
        );
    }

    fn suggestion(&self, shape: &Shape, at: &Position<'_>) -> String {
        match Value::of(shape) {
            Value::Leaf(Leaf::Text) | Value::Labels(_) if !at.is_read() => "&str".to_owned(),
            Value::Leaf(leaf) => {
                let (code, _) = leaves::inferred(leaf, at.is_json(), &self.config.libraries);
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

    /// Remembers, for `audit_json`, that a stored column is decoded as `ty`.
    fn note_stored(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let is_document = matches!(shape.kind, Kind::Json { .. }) || !at.is_json();
        if let (Some(origin), true) = (&shape.origin, at.is_read() && is_document) {
            let cfg = at.query.map_or(Cfg::ALWAYS, |query| query.cfg.clone());
            self.audits.push(StoredRead {
                origin: origin.clone(),
                ty: ty.clone(),
                scope: at.scope,
                cfg,
            });
        }
    }
}

fn is_further_dimension(inner: &Type, element: &Shape) -> bool {
    let is_one_value =
        matches!(Value::of(element), Value::List(_) | Value::Tuple(_) | Value::Anything)
            || (inner.is_bytes() && matches!(Value::of(element), Value::Leaf(Leaf::Bytes)));
    matches!(inner.view(), View::List(_)) && !is_one_value
}

/// The web framework whose `Json` wrapper this is. It is easily imported in place of ours.
fn framework_of_json(ty: &Type) -> Option<&str> {
    let Type::External(path, _) = ty else { return None };
    let [krate, .., name] = &path[..] else { return None };
    (name == "Json" && ["actix_web", "axum", "poem"].contains(&krate.as_str())).then_some(krate)
}
