//! Splits a script where SQLite would, and tells what a statement does to its session.

use std::ops::Range;

use siqqle_core::lexer::{Lexer, Syntax, Token, TokenKind, significant};

use crate::names::{name_of, qualified};

/// The first statement at or after `from`, without its semicolon and the blanks around it.
///
/// From a quote that never ends, it takes the rest of the text, for SQLite to refuse.
pub fn next_statement(text: &str, from: usize) -> Option<Range<usize>> {
    let mut head: Vec<Token<'_>> = Vec::new();
    let mut last_two: [Option<Token<'_>>; 2] = [None; 2];
    let mut range: Option<Range<usize>> = None;
    for token in Lexer::new(&text[from..], Syntax::Sqlite) {
        let token = match token {
            Ok(token) => token,
            // The end of the text closes a comment.
            Err(error) if text[from + error.start..].starts_with("/*") => break,
            Err(error) => return Some(range.map_or(from + error.start, |it| it.start)..text.len()),
        };
        if token.is_blank() || (token.is(";") && range.is_none()) {
            continue;
        }
        let closes_body = matches!(last_two, [Some(a), Some(b)] if a.is(";") && b.is("end"));
        if token.is(";") && (closes_body || !is_trigger(&head)) {
            break;
        }
        range.get_or_insert(from + token.start..from).end = from + token.end();
        last_two = [last_two[1], Some(token)];
        if head.len() < 6 {
            head.push(token);
        }
    }
    range
}

/// Every statement of `text`.
pub fn statements(text: &str) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(next_statement(text, 0), |last| next_statement(text, last.end))
}

fn is_trigger(head: &[Token<'_>]) -> bool {
    let is_modifier = |token: &&Token<'_>| token.is("temp") || token.is("temporary");
    let mut words = without_explain(head).iter().filter(|token| !is_modifier(token));
    ["create", "trigger"].iter().all(|word| words.next().is_some_and(|token| token.is(word)))
}

pub(crate) fn without_explain<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    match tokens {
        [explain, query, _, rest @ ..] if explain.is("explain") && query.is("query") => rest,
        [explain, rest @ ..] if explain.is("explain") => rest,
        _ => tokens,
    }
}

/// What a statement does, as far as that bears on how it is run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Opens a transaction.
    Begin,
    /// Commits one.
    Commit,
    /// Rolls a whole one back.
    Rollback,
    /// Reads or changes a setting. SQLite may act on it as soon as it is prepared.
    Pragma {
        /// In lower case.
        name: String,
        /// In lower case.
        value: Option<String>,
    },
    /// Rebuilds the database, or copies it to a file.
    Vacuum,
    /// Opens another file.
    Attach,
    /// Closes one.
    Detach,
    /// Drops this table.
    DropTable(String),
    /// Anything else, and what is malformed.
    Other,
}

impl Action {
    /// That of one statement.
    pub fn of(sql: &str) -> Self {
        let tokens: Vec<_> = significant(sql, Syntax::Sqlite).take(12).collect();
        Self::of_tokens(&tokens).unwrap_or(Self::Other)
    }

    fn of_tokens(tokens: &[Token<'_>]) -> Option<Self> {
        let (first, rest) = tokens.split_first()?;
        if let [pragma, rest @ ..] = without_explain(tokens)
            && pragma.is("pragma")
        {
            return Self::pragma(rest);
        }
        Some(match (&*first.text.to_ascii_lowercase(), rest) {
            ("begin", _) if is_bare(rest) => Self::Begin,
            ("commit" | "end", _) if is_bare(rest) => Self::Commit,
            ("rollback", _) if is_bare(rest) => Self::Rollback,
            ("vacuum", _) => Self::Vacuum,
            ("attach", _) => Self::Attach,
            ("detach", _) => Self::Detach,
            ("drop", [table, word, _, name @ ..]) if table.is("table") && word.is("if") => {
                Self::DropTable(qualified(name)?.0)
            }
            ("drop", [table, name @ ..]) if table.is("table") => {
                Self::DropTable(qualified(name)?.0)
            }
            _ => return None,
        })
    }

    /// One whose semicolon is missing is malformed, lest the next statement be passed over with it.
    fn pragma(tokens: &[Token<'_>]) -> Option<Self> {
        let (name, rest) = qualified(tokens)?;
        let value = match rest {
            [] => None,
            [equals, value @ ..] if equals.is("=") => Some(value),
            [open, value @ .., close] if open.is("(") && close.is(")") => Some(value),
            _ => return None,
        };
        let value = match value {
            None => None,
            Some([value]) => Some(name_of(value).unwrap_or_else(|| value.text.to_owned())),
            Some([sign, number]) if number.kind == TokenKind::Number => {
                Some(format!("{}{}", sign.text, number.text))
            }
            Some(_) => return None,
        };
        let value = value.map(|value| value.to_ascii_lowercase());
        Some(Self::Pragma { name: name.to_ascii_lowercase(), value })
    }

    /// What it sets `foreign_keys` to. SQLite takes any word that it does not know for off.
    pub(crate) fn keys_setting(&self) -> Option<bool> {
        let Self::Pragma { name, value: Some(value) } = self else { return None };
        let is_on =
            ["on", "yes", "true"].contains(&&**value) || value.parse().is_ok_and(|it: u8| it != 0);
        (name == "foreign_keys").then_some(is_on)
    }
}

/// Whether this is all that may follow `begin`, `commit` or `rollback`.
fn is_bare(rest: &[Token<'_>]) -> bool {
    let is_mode = |it: &Token<'_>| ["deferred", "immediate", "exclusive"].iter().any(|m| it.is(m));
    match &rest[usize::from(rest.first().is_some_and(is_mode))..] {
        [] => true,
        [word] | [word, _] => word.is("transaction"),
        _ => false,
    }
}
