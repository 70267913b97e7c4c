//! Which of the engine's columns are a declared statement's result, and how each is read.

use siqqle_core::facts::Field;
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_lower::SqlType;

use super::documents::Difference;
use super::expected::{Content, Expected, as_type};
use crate::relay::Raw;
use crate::relay::delivery::Kinds;
use crate::wire::{Cells, Columns, NamedCells, changed_columns, find_built};
use crate::{BoxError, Result, Value};

/// What may stand before a `*` that lists columns.
const BEFORE_STAR: &[&str] = &[",", ".", "all", "distinct", "distinctrow", "returning", "select"];

/// The result as the build saw it.
pub(crate) struct ResultShape {
    names: Columns,
    built: Vec<BuiltColumn>,
    kept_kinds: Vec<Kinds>,
    /// Without one, only the names of its columns can differ from those of the build.
    has_star: bool,
    syntax: Syntax,
}

struct BuiltColumn {
    name: String,
    expected: Expected,
    difference: Difference,
    is_nullable: bool,
    is_computed: bool,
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
                difference: match &expected {
                    Expected::Document(_, content) => content.difference(),
                    Expected::Scalar(_) => Difference::None,
                },
                expected,
                is_nullable: shape.nullable,
                is_computed: shape.origin.is_none(),
            }
        };
        let built: Vec<_> = columns.iter().map(built).collect();
        Self {
            kept_kinds: built.iter().map(BuiltColumn::kept_kinds).collect(),
            names: Columns::named(columns.iter().map(|column| &column.name)),
            built,
            has_star: has_star || tokens.last().is_some_and(|last| last.is("*")),
            syntax,
        }
    }

    #[inline]
    pub fn names(&self) -> &Columns {
        &self.names
    }

    /// A statement keeps the columns that it had at build time, whatever `*` means now. This gives
    /// their places in the engine's row, if those have changed.
    pub fn locate(&self, live: &Columns) -> Result<Option<Vec<usize>>> {
        let has_same_count = live.len() == self.built.len();
        if has_same_count && (!self.has_star || live.names().eq(self.names.names())) {
            return Ok(None);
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
        positions.map(Some).ok_or_else(|| changed_columns(self.names.names(), live.names()))
    }

    /// For each column, the kinds of value that [`convert`](Self::convert) would not change.
    #[inline]
    pub fn kept_kinds(&self) -> &[Kinds] {
        &self.kept_kinds
    }

    /// The value in the type that the build promised for the column at `index`.
    pub fn convert<'r>(&self, index: usize, raw: Raw<'r>) -> Result<Raw<'r>> {
        let built = &self.built[index];
        match (raw, &built.expected) {
            (Raw::Text(text) | Raw::Json(text), Expected::Document(_, content)) => {
                built.document(text, content, self.syntax)
            }
            (raw, _) => built.convert(raw.into_value(), self.syntax).map(Raw::Other),
        }
        .map_err(|cause| {
            // A NULL there would be taken for the cause.
            let cells = &Cells::Values(&vec![Value::Bool(false); self.built.len()]);
            NamedCells { columns: &self.names, cells }.failure(index, cause)
        })
    }
}

impl BuiltColumn {
    fn kept_kinds(&self) -> Kinds {
        match self.expected {
            Expected::Scalar(SqlType::Integer { .. }) => Kinds::INTEGER,
            Expected::Scalar(SqlType::Double) => Kinds::DOUBLE,
            Expected::Scalar(SqlType::Text) => Kinds::TEXT,
            Expected::Scalar(SqlType::Unknown) => Kinds::ALL,
            _ => Kinds::NONE,
        }
    }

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
        self.document(&text, content, syntax).map(Raw::into_value)
    }

    fn document<'r>(
        &self,
        text: &'r str,
        content: &Content,
        syntax: Syntax,
    ) -> Result<Raw<'r>, BoxError> {
        Ok(match content {
            Content::Unknown => Raw::Json(text),
            // The statement put a NULL into a document and took it out again.
            _ if self.is_nullable && text == "null" => Raw::Null,
            _ if self.difference.may_be_in(text) => {
                Raw::Other(Value::Json(content.respell(text, syntax)?))
            }
            _ => Raw::Json(text),
        })
    }
}
