//! Which of the engine's columns are a declared statement's result, and how each is read.

use std::mem::replace;

use siqqle_core::facts::Field;
use siqqle_core::lexer::{Syntax, Token, significant};

use super::expected::{Content, Expected, as_type};
use crate::request::Sink;
use crate::wire::{Cells, Columns, NamedCells, changed_columns, find_built};
use crate::{BoxError, Result, Value};

/// What may stand before a `*` that lists columns.
const BEFORE_STAR: &[&str] = &[",", ".", "all", "distinct", "distinctrow", "returning", "select"];

/// The result as the build saw it.
pub(crate) struct ResultShape {
    names: Columns,
    built: Vec<BuiltColumn>,
    /// Without one, only the names of its columns can differ from those of the build.
    has_star: bool,
    syntax: Syntax,
}

struct BuiltColumn {
    name: String,
    expected: Expected,
    is_respelled: bool,
    is_nullable: bool,
    is_computed: bool,
}

/// Passes the result sets of one request on to its sink.
pub(crate) struct ResultReader<'a> {
    shape: &'a ResultShape,
    columns: Columns,
    /// Where each built column is in the engine's row. It is empty after a failure.
    positions: Vec<usize>,
}

impl ResultShape {
    pub(super) fn new(sql: &str, columns: &[Field], syntax: Syntax) -> Self {
        let tokens: Vec<_> = significant(sql, syntax).collect();
        let is_among = |token: &Token<'_>, texts: &[&str]| texts.iter().any(|text| token.is(text));
        let has_star = tokens.windows(3).any(|three| {
            let is_last = is_among(&three[2], &[",", "from"]);
            three[1].is("*") && (is_last || is_among(&three[0], BEFORE_STAR))
        });
        let built = |Field { name, shape }: &Field| {
            let expected = Expected::new(shape, syntax);
            BuiltColumn {
                name: name.clone(),
                is_respelled: matches!(&expected, Expected::Document(_, it) if it.may_differ()),
                expected,
                is_nullable: shape.nullable,
                is_computed: shape.origin.is_none(),
            }
        };
        Self {
            names: Columns::named(columns.iter().map(|column| &column.name)),
            built: columns.iter().map(built).collect(),
            has_star: has_star || tokens.last().is_some_and(|last| last.is("*")),
            syntax,
        }
    }

    pub fn reader(&self) -> ResultReader<'_> {
        ResultReader { shape: self, columns: self.names.clone(), positions: Vec::new() }
    }

    /// A statement keeps the columns that it had at build time, whatever `*` means now.
    fn locate(&self, live: &Columns) -> Result<(Columns, Vec<usize>)> {
        let has_same_count = live.len() == self.built.len();
        if has_same_count && (!self.has_star || live.names().eq(self.names.names())) {
            return Ok((self.names.clone(), (0..live.len()).collect()));
        }
        let is_among = |name: &str, columns: &Columns| {
            columns.names().any(|other| other.eq_ignore_ascii_case(name))
        };
        // An expression with no alias is named by its text, in which parameters were rewritten.
        let is_rewritten = |built: &BuiltColumn, name: &str| {
            let is_expression = !name.chars().all(|it| it.is_alphanumeric() || it == '_');
            let is_unmatched = !is_among(&built.name, live) && !is_among(name, &self.names);
            built.is_computed && is_expression && is_unmatched
        };
        let positions = find_built(&self.built, live.len(), |built, at| {
            built.name.eq_ignore_ascii_case(live.name(at)) || is_rewritten(built, live.name(at))
        });
        let positions =
            positions.ok_or_else(|| changed_columns(self.names.names(), live.names()))?;
        Ok((Columns::picked(self.names.names().zip(positions.iter().copied())), positions))
    }
}

impl ResultReader<'_> {
    pub fn start(&mut self, live: &Columns, sink: &mut Sink<'_>) {
        match self.shape.locate(live) {
            Ok((columns, positions)) => {
                sink.start(&columns);
                self.columns = columns;
                self.positions = positions;
            }
            Err(error) => {
                self.positions.clear();
                sink.fail(error);
            }
        }
    }

    /// Passes the row on, or fails the sink if a value is not of the type that the build promised.
    pub fn row(&mut self, values: &mut [Value], sink: &mut Sink<'_>) {
        for (index, (built, &at)) in self.shape.built.iter().zip(&self.positions).enumerate() {
            match built.convert(replace(&mut values[at], Value::Null), self.shape.syntax) {
                Ok(value) => values[at] = value,
                Err(cause) => {
                    // A NULL there would be taken for the cause.
                    values[at] = Value::Bool(false);
                    let row = NamedCells { columns: &self.columns, cells: &Cells::Values(values) };
                    sink.fail(row.failure(index, cause));
                    return self.positions.clear();
                }
            }
        }
        sink.row(&Cells::Values(values));
    }
}

impl BuiltColumn {
    fn convert(&self, value: Value, syntax: Syntax) -> Result<Value, BoxError> {
        let content = match &self.expected {
            Expected::Scalar(ty) => return as_type(value, *ty, syntax),
            Expected::Document(_, content) => content,
        };
        let not_text = "it holds bytes, where a JSON document is expected";
        let text = match value {
            Value::Null => return Ok(value),
            Value::Text(text) | Value::Json(text) => text,
            Value::Bytes(_) if syntax == Syntax::Sqlite => {
                return Err(format!("{not_text}; if they are JSONB, read them with `json`").into());
            }
            Value::Bytes(bytes) => String::from_utf8(bytes).map_err(|_| not_text)?,
            number => number.to_string(),
        };
        Ok(match content {
            Content::Unknown => Value::Json(text),
            // The statement put a NULL into a document and took it out again.
            _ if self.is_nullable && text == "null" => Value::Null,
            _ if self.is_respelled => Value::Json(content.respell(&text, syntax)?),
            _ => Value::Json(text),
        })
    }
}
