//! Whether a Rust type fits a value. Where the answer is hidden, it is yes.

use siqqle_core::facts::{Field, Kind, Shape};

use super::needs::Urgency;
use super::position::{Medium, Position, Standing};
use super::value::Value;
use super::{Checker, StoredRead, leaves};
use crate::backend::Pairing;
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::library::Library;
use crate::scan::cfg::Cfg;
use crate::scan::program::{Type, View};

impl Checker<'_> {
    pub(super) fn fit(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        if at.is_read() && shape.nullable && !self.takes_null(ty, shape, at) {
            self.across_crates(ty, at, |checker, at| checker.refuse_null(ty, shape, at));
        }
        self.fit_value(ty, shape, at);
    }

    pub(super) fn takes_null(&self, ty: &Type, shape: &Shape, at: &Position<'_>) -> bool {
        let is_stored_document = matches!(self.value_of(shape), Value::Anything);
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

    /// Any stored array may be read as having no NULL, so one that visibly can is not refused.
    fn warn_of_null_elements(&mut self, element: &Type, at: &Position<'_>) {
        let title = format!("`{}` can hold a NULL, which is an error to read", at.path());
        let fix = format!("use `Option<{}>` for its elements", self.show(element));
        self.found.push(Diagnostic::warning(title).at(at.written_at, "").help(fix));
    }

    /// The same as [`fit`](Self::fit), for a value that is known to be there.
    pub(super) fn fit_value(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        self.across_crates(ty, at, |checker, at| checker.fit_by_view(ty, shape, at));
    }

    fn fit_by_view(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        if let Some(document) = self.as_document(ty, shape, at) {
            return self.fit_by_view(ty, &document, at);
        }
        let is_document = matches!(shape.kind, Kind::Json { .. });
        let is_text_document = matches!(ty.view(), View::Json(_)) && !is_document && !at.is_json();
        let is_any_document =
            matches!(self.value_of(shape), Value::Anything) && !self.is_untyped(shape, at);
        if at.is_read() && (is_text_document || is_any_document) {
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
                    || matches!(self.value_of(shape), Value::Leaf(Leaf::Text)))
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
            View::Leaf(Leaf::Document, _) if self.may_be_unquoted(shape, at) => {
                self.refuse_unquoted(ty, at);
            }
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
            (Some(_), _) => match (self.is_generated_enum(ty), self.value_of(shape)) {
                (true, Value::Labels(_) | Value::Leaf(Leaf::Text))
                | (false, Value::Fields(_) | Value::Map(_))
                | (_, Value::Anything) => {}
                _ => self.refuse_type(ty, shape, at),
            },
            (None, _) => {}
        }
    }

    fn fit_builtin(&mut self, ty: &Type, view: View<'_>, shape: &Shape, at: &Position<'_>) {
        if let View::Leaf(rust, _) = view {
            self.note_reading(rust, shape, at);
        }
        match (view, self.value_of(shape)) {
            (View::Leaf(leaf, library), _) if self.is_untyped(shape, at) => {
                self.fit_library(ty, leaf, library, shape, at)
            }
            (_, Value::Anything) => {
                self.want_readable(ty, at.medium, Urgency::Required(at.written_at))
            }
            (View::Leaf(Leaf::Raw, _), _)
                if !at.is_json() && self.backend.rules().uses_postgres_types => {}
            (View::Leaf(rust, library), Value::Leaf(sql))
                if self
                    .engine_fits(rust, sql, shape, at)
                    .unwrap_or_else(|| leaves::fits(rust, sql, at)) =>
            {
                self.fit_library(ty, rust, library, shape, at)
            }
            (View::Leaf(Leaf::Text, _), Value::Labels(_)) => {}
            (View::Leaf(Leaf::Text, _), Value::Range(_)) if at.is_json() => {}
            (View::List(_), Value::Leaf(Leaf::Bytes)) if ty.is_bytes() => {}
            (View::List(_), Value::Leaf(sql))
                if ty.is_bytes() && self.engine_fits(Leaf::Bytes, sql, shape, at) == Some(true) =>
            {
                self.note_reading(Leaf::Bytes, shape, at);
            }
            // The type of an array does not say how many dimensions it has.
            (View::List(inner), Value::List(element))
                if matches!(shape.kind, Kind::Array(_))
                    && self.is_further_dimension(inner, &element) =>
            {
                self.fit_value(inner, shape, at);
            }
            (View::List(inner), Value::List(element))
                if at.is_read()
                    && matches!(shape.kind, Kind::Array(_))
                    && shape.origin.is_some()
                    && element.nullable
                    && !self.takes_null(inner, &element, &at.element()) =>
            {
                self.warn_of_null_elements(inner, at);
                self.fit_value(inner, &element, &at.element());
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

    fn engine_fits(&self, rust: Leaf, sql: Leaf, shape: &Shape, at: &Position<'_>) -> Option<bool> {
        let pairing = Pairing {
            rust,
            sql,
            is_read: at.is_read(),
            is_json: at.is_json(),
            is_stored: shape.origin.is_some(),
            may_be_sum: sql == Leaf::Numeric && at.query.is_some_and(|it| it.sql.calls("sum")),
        };
        self.backend.fits(&pairing)
    }

    fn fit_library(
        &mut self,
        ty: &Type,
        leaf: Leaf,
        library: Option<Library>,
        shape: &Shape,
        at: &Position<'_>,
    ) {
        // Unchecked, it went by serde and needed no feature.
        let Some(library) = library.filter(|_| at.standing != Standing::Unchecked) else { return };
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
            fields
                .iter()
                .zip(1..)
                .all(|(field, number)| field.name == self.backend.unnamed_field(number))
        };
        match self.value_of(shape) {
            // The keys of a binary JSON object are in no order that a tuple could rely on.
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

    fn is_further_dimension(&self, inner: &Type, element: &Shape) -> bool {
        let is_one_value =
            matches!(self.value_of(element), Value::List(_) | Value::Tuple(_) | Value::Anything)
                || (inner.is_bytes() && matches!(self.value_of(element), Value::Leaf(Leaf::Bytes)));
        matches!(inner.view(), View::List(_)) && !is_one_value
    }

    /// Remembers, for `audit_json`, that a stored column is decoded as `ty`.
    fn note_stored(&mut self, ty: &Type, shape: &Shape, at: &Position<'_>) {
        let is_document = matches!(shape.kind, Kind::Json { .. }) || !at.is_json();
        if let Some(origin) = &shape.origin
            && at.is_read()
            && is_document
            && !origin.table.is_temporary()
        {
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

/// The web framework whose `Json` wrapper this is. It is easily imported in place of ours.
fn framework_of_json(ty: &Type) -> Option<&str> {
    let Type::External(path, _) = ty else { return None };
    let [krate, .., name] = &path[..] else { return None };
    (name == "Json" && ["actix_web", "axum", "poem"].contains(&krate.as_str())).then_some(krate)
}
