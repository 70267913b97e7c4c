//! How to write names and statements for the server and its driver.

use std::borrow::Cow;

use siqqle_core::lexer::{Lexer, Syntax, Token, TokenKind};

/// A name in backticks.
pub fn quote_name(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// A string that means the same whether or not the session has `NO_BACKSLASH_ESCAPES`.
pub fn text_literal(text: &str) -> String {
    if !text.contains(['\\', '\0']) {
        return format!("'{}'", text.replace('\'', "''"));
    }
    let digits: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
    format!("_utf8mb4 x'{digits}'")
}

/// The name that a word or a quoted name stands for.
pub(crate) fn unquoted(token: &Token<'_>) -> String {
    match token.text.chars().next().filter(|first| ['`', '"', '\''].contains(first)) {
        Some(quote) => {
            let inner = &token.text[1..token.text.len() - 1];
            inner.replace(&format!("{quote}{quote}"), &quote.to_string())
        }
        None => token.text.to_owned(),
    }
}

/// The same statement, spelled so that the driver finds no `:name` of its own in it.
///
/// The driver's scanner takes the colon of a label for one. It also overlooks a quote right after
/// `-` or `/` and the end of some comments, and then looks inside strings.
pub fn without_driver_parameters(sql: &str) -> Cow<'_, str> {
    if !sql.as_bytes().windows(2).any(|pair| matches!(pair, [b':', b'a'..=b'z' | b'_'])) {
        return sql.into();
    }
    let mut safe = String::with_capacity(sql.len() + 8);
    for token in Lexer::new(sql, Syntax::MySql) {
        let Ok(Token { kind, text, .. }) = token else { return sql.into() };
        let is_quoted = matches!(kind, TokenKind::Text | TokenKind::QuotedName);
        if (is_quoted && safe.ends_with(['-', '/'])) || (safe.ends_with(':') && text != "=") {
            safe.push(' ');
        }
        let is_remark = kind == TokenKind::Comment && !text.starts_with("/*+");
        safe.push_str(if is_remark { " " } else { text });
    }
    safe.into()
}
