//! Names as SQLite reads them.

use siqqle_core::lexer::{Token, TokenKind};

/// The name that a token stands for. SQLite takes a string for a name where it expects one.
pub(crate) fn name_of(token: &Token<'_>) -> Option<String> {
    match token.kind {
        TokenKind::Word => Some(token.text.to_owned()),
        TokenKind::QuotedName | TokenKind::Text => {
            let quote = token.text.get(..1)?;
            let inner = token.text.get(1..token.text.len() - 1)?;
            Some(if quote == "[" {
                inner.to_owned()
            } else {
                inner.replace(&quote.repeat(2), quote)
            })
        }
        _ => None,
    }
}

/// The last part of the `name` or `schema.name` that starts `tokens`, and the tokens after it.
pub fn qualified<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(String, &'t [Token<'a>])> {
    match tokens {
        [_, dot, name, rest @ ..] if dot.is(".") => Some((name_of(name)?, rest)),
        [name, rest @ ..] => Some((name_of(name)?, rest)),
        [] => None,
    }
}

/// Each token with the number of parentheses around it. A parenthesis is outside itself.
pub(crate) fn with_depth<'a>(
    tokens: impl Iterator<Item = Token<'a>>,
) -> impl Iterator<Item = (usize, Token<'a>)> {
    tokens.scan(0_usize, |open, token| {
        let depth = open.saturating_sub(token.is(")").into());
        *open = depth + usize::from(token.is("("));
        Some((depth, token))
    })
}
