//! The functions that build documents.

use siqqle_infer::tree::{Call, Constant, Expr, JsonConstructor, Op};

use super::Lowerer;
use super::node::{constant, node, results_of_case, text_of, type_of};
use super::typing::converted;
use crate::entries::{COMPUTED_BITS, EMBEDDED_JSON, UNTYPED, once_computed, sql_type};
use crate::parameters::Evidence;
use crate::{Refusal, SqlType};

impl Lowerer<'_> {
    /// The call, if it is one that builds a document or passes one on. Otherwise its arguments.
    pub(super) fn json_call(&mut self, name: &str, mut args: Vec<Expr>) -> Result<Expr, Vec<Expr>> {
        let constructor = match (name, &args[..]) {
            ("json_object", _) => JsonConstructor::Object { skips_null: false },
            ("json_array", _) => JsonConstructor::Array { skips_null: false },
            ("json", [_]) if self.is_sqlite() => return Ok(self.as_document(args.remove(0))),
            // MariaDB has no cast to JSON, so people write these.
            ("json_compact", [document]) if type_of(document) == SqlType::Json => {
                return Ok(self.parsed_again(args.remove(0)));
            }
            ("json_extract" | "json_query", [document, path])
                if !self.is_sqlite() && is_built(document) && text_of(path) == Some("$") =>
            {
                return Ok(self.parsed_again(args.remove(0)));
            }
            (_, [_, changes @ ..]) if sets_values(name) => {
                changes.iter().skip(1).step_by(2).for_each(|it| self.refuse_document_parameter(it));
                return Err(args);
            }
            _ => return Err(args),
        };
        if name == "json_object" {
            args.iter()
                .step_by(2)
                .for_each(|key| self.expect(key, SqlType::Text.id(), Evidence::Family));
        }
        let parts = args.into_iter().map(|arg| self.as_part(arg)).collect();
        Ok(node(name, Op::Json(constructor), parts, SqlType::Json.id()))
    }

    /// MariaDB can cut a document short in a temporary table, and then gives NULL for it here.
    fn parsed_again(&mut self, document: Expr) -> Expr {
        let document = self.sometimes_null(document);
        self.as_document(document)
    }

    /// Text or a document, as a document.
    pub(super) fn as_document(&mut self, value: Expr) -> Expr {
        let json = SqlType::Json.id();
        self.expect(&value, json, Evidence::Converted);
        node("document", Op::Json(JsonConstructor::Wrapper), vec![converted(value, json)], json)
    }

    /// A value that is put into a document. A document that comes from a column or a subquery may
    /// be quoted there. What a function gives is not, and text of unknown type must stay text.
    pub(super) fn as_part(&mut self, value: Expr) -> Expr {
        // SQLite's bytes can be a binary document.
        let is_bytes = !self.is_sqlite() && type_of(&value) == SqlType::Blob;
        if is_bytes || once_computed(value.ty) == COMPUTED_BITS {
            self.state.refusal.get_or_insert_with(Refusal::bytes_in_document);
        }
        self.refuse_document_parameter(&value);
        let is_cast = |call: Call| self.entries.catalog.functions[&call.function].is_cast;
        let is_embedded = match (type_of(&value), &value.op) {
            _ if value.ty == UNTYPED => false,
            (SqlType::Json, _) => self.is_computed(&value),
            (SqlType::Unknown | SqlType::Blob, _) => true,
            // Cast to text, a document can still go in as one.
            (SqlType::Text, Op::Call(call)) => {
                is_cast(*call) && type_of(&value.args[0]) == SqlType::Json
            }
            _ => false,
        };
        if is_embedded { converted(value, EMBEDDED_JSON) } else { value }
    }

    /// A parameter is bound as text, and so is quoted when it is put into a document.
    fn refuse_document_parameter(&mut self, value: &Expr) {
        let is_document = |index: &usize| sql_type(self.parameters.ty(*index)) == SqlType::Json;
        if let Some(index) = self.parameters_of(value).into_iter().find(is_document) {
            self.state.refusal.get_or_insert(Refusal::quoted_document(index, self.schema.engine));
        }
    }

    /// Whether a document is the result of a function, with nothing between that could quote it.
    fn is_computed(&self, document: &Expr) -> bool {
        match &document.op {
            Op::Call(_) | Op::Json(JsonConstructor::Wrapper) | Op::Constant(Constant::Null) => true,
            // MariaDB quotes whatever passes through these.
            _ if !self.is_sqlite() => false,
            Op::Cast { .. } | Op::Coalesce => document.args.iter().all(|it| self.is_computed(it)),
            Op::Case { .. } => results_of_case(document).all(|it| self.is_computed(it)),
            Op::Subquery(_, query) => {
                matches!(&query.outputs[..], [only] if matches!(only.expr.op, Op::Call(_)))
            }
            _ => false,
        }
    }
}

/// Whether it takes a document, and then paths and values in turn.
fn sets_values(name: &str) -> bool {
    let action = name.strip_prefix("json_").or(name.strip_prefix("jsonb_"));
    matches!(action, Some("set" | "insert" | "replace" | "array_append" | "array_insert"))
}

/// SQLite's aggregates give an empty document for no rows, where the rules expect NULL.
pub(super) fn or_empty(aggregate: Expr, empty: &str) -> Expr {
    let ty = aggregate.ty;
    let empty = constant(empty, Constant::Json(empty.to_owned()), ty);
    node("coalesce", Op::Coalesce, vec![aggregate, empty], ty)
}

/// Whether it is a list or an object that the statement builds. Of a scalar, `json_query` is NULL.
fn is_built(document: &Expr) -> bool {
    match &document.op {
        Op::Json(JsonConstructor::Wrapper) | Op::Cast { .. } | Op::Coalesce => {
            document.args.iter().all(is_built)
        }
        Op::Case { .. } => results_of_case(document).all(|it| it.ty == UNTYPED || is_built(it)),
        Op::Json(_) => true,
        Op::Aggregate(_) => type_of(document) == SqlType::Json,
        Op::Subquery(_, query) => query.outputs.first().is_some_and(|it| is_built(&it.expr)),
        _ => matches!(text_of(document), Some("[]" | "{}")),
    }
}
