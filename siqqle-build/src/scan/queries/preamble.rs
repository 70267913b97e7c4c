//! The statements above a query file's first header, where the file may define its schema.

use std::ops::Range;

use siqqle_core::lexer::{Syntax, Token, TokenKind, significant, split_statements};

/// The first words of the statements that define a schema, or that a script needs around those.
const SCHEMA_WORDS: &[&str] = &[
    "alter", "analyze", "begin", "cluster", "comment", "commit", "create", "do", "drop", "end",
    "grant", "import", "pragma", "reset", "revoke", "security", "set", "start", "use",
];

/// What a dump calls through `select`.
const SCHEMA_FUNCTIONS: &[&str] = &["set_config", "setval"];

/// The first token of the first statement that is no part of a schema, and so lacks its header.
pub(super) fn first_unnamed_query(preamble: &str, syntax: Syntax) -> Option<Range<usize>> {
    let mut created = Vec::new();
    for range in split_statements(preamble, syntax).unwrap_or_default() {
        let tokens: Vec<_> = significant(&preamble[range.clone()], syntax).collect();
        let Some(first) = tokens.first() else { continue };
        if first.is("create") {
            created.extend(name_after("table", &tokens));
        }
        let is_schema = SCHEMA_WORDS.iter().any(|word| first.is(word))
            || is_seed(&tokens, &created)
            || is_setting(&tokens);
        if !is_schema {
            return Some(range.start..range.start + first.text.len());
        }
    }
    None
}

/// Whether it puts fixed rows into a table that the file has created, and asks for nothing back.
fn is_seed(tokens: &[Token<'_>], created: &[String]) -> bool {
    tokens[0].is("insert")
        && name_after("into", tokens).is_some_and(|table| created.contains(&table))
        && !tokens.iter().any(|token| is_parameter(token) || token.is("returning"))
}

fn is_setting(tokens: &[Token<'_>]) -> bool {
    let function = name_after("select", tokens).filter(|_| tokens[0].is("select"));
    function.is_some_and(|function| SCHEMA_FUNCTIONS.contains(&function.as_str()))
        && !tokens.iter().any(is_parameter)
}

fn is_parameter(token: &Token<'_>) -> bool {
    matches!(token.kind, TokenKind::Named | TokenKind::Positional) || token.is("sqlc")
}

/// The name that follows `keyword`, without its schema.
fn name_after(keyword: &str, tokens: &[Token<'_>]) -> Option<String> {
    let mut rest = &tokens[tokens.iter().position(|token| token.is(keyword))? + 1..];
    loop {
        rest = match rest {
            [first, _not, _exists, after @ ..] if first.is("if") => after,
            [_schema, dot, after @ ..] if dot.is(".") => after,
            _ => {
                return rest
                    .first()
                    .map(|name| name.text.trim_matches(['"', '`', '[', ']']).to_lowercase());
            }
        };
    }
}
