//! The aliases of sqlx's form, `"name!: Type"`, in a statement.
//!
//! They go to the server as written, so that `order by` finds them and lock ids stay the same. Their
//! types are read here, since the server cuts a long name short.

use std::ops::Range;

use siqqle_core::lexer::{Token, TokenKind, significant};
use siqqle_core::names::TypedName;

use super::SqlText;
use crate::scan::outline::{Ty, parse_type};

/// A name of this many bytes may have been cut: PostgreSQL keeps 63, less a split character.
const SHORTEST_CUT_NAME: usize = 60;

/// After these a quoted name refers to a column, and does not name one.
const BEFORE_COLUMN: &[&str] = &[
    "all",
    "and",
    "by",
    "distinct",
    "from",
    "having",
    "join",
    "not",
    "on",
    "or",
    "returning",
    "select",
    "where",
];

pub(crate) struct TypedAlias {
    /// With its mark, if it has one.
    pub name: String,
    pub type_text: String,
    /// `None` if the text is no Rust type.
    pub ty: Option<Ty>,
    /// In the SQL as written, with its quotes.
    pub range: Range<usize>,
}

impl SqlText {
    /// The alias that gave a column the name that the server reports for it.
    pub fn typed_alias(&self, column: &str) -> Option<TypedAlias> {
        let may_be_cut = column.len() >= SHORTEST_CUT_NAME;
        if !may_be_cut && !column.contains(':') {
            return None;
        }
        let tokens: Vec<_> = significant(&self.text, self.syntax).collect();
        (1..tokens.len()).filter(|at| is_alias(&tokens, *at)).find_map(|at| {
            let token = tokens[at];
            let text = token.text.get(1..token.text.len() - 1)?;
            if text != column && !(may_be_cut && text.starts_with(column)) {
                return None;
            }
            let typed = TypedName::parse(text)?;
            Some(TypedAlias {
                name: format!("{}{}", typed.name, typed.mark),
                type_text: typed.ty.to_owned(),
                ty: parse_type(typed.ty),
                range: token.range(),
            })
        })
    }
}

/// SQLite and MySQL take a string for an alias too.
pub(super) fn is_quoted_name(token: &Token<'_>, follows_as: bool) -> bool {
    token.kind == TokenKind::QuotedName || (token.kind == TokenKind::Text && follows_as)
}

/// Whether the token is a quoted name that follows `as`, or an expression with no `as`.
fn is_alias(tokens: &[Token<'_>], at: usize) -> bool {
    let before = tokens[at - 1];
    let follows_operand = match before.kind {
        TokenKind::Symbol => before.is(")") || before.is("]"),
        _ => !BEFORE_COLUMN.iter().any(|word| before.is(word)),
    };
    let ends_column = |next: &Token<'_>| [",", ";", ")", "from"].iter().any(|end| next.is(end));
    is_quoted_name(&tokens[at], before.is("as"))
        && (before.is("as") || (follows_operand && tokens.get(at + 1).is_none_or(ends_column)))
}
