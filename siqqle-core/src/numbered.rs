//! The parameters of a declared statement for SQLite or MySQL.
//!
//! The lock and generated code write them `?1`, `?2`, ..., and test a list with `= any(?1)` or
//! `<> all(?1)`. Neither engine has lists and MySQL has no numbers, so the text is rewritten before
//! it is sent.

use std::ops::Range;

use crate::lexer::{Syntax, Token, TokenKind, significant};

/// One use of a parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    /// Its bytes. For a list, those of the whole test.
    pub range: Range<usize>,
    /// The parameter, counted from 0.
    pub index: usize,
    /// How it is used.
    pub form: Form,
}

/// What a [`Use`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// One value.
    Value,
    /// `in` with a list.
    In,
    /// `not in` with a list.
    NotIn,
}

/// The uses of parameters in `sql`, in order.
pub fn uses(sql: &str, syntax: Syntax) -> Vec<Use> {
    let tokens: Vec<_> = significant(sql, syntax).collect();
    let found = tokens.iter().enumerate().filter_map(|(at, token)| {
        let digits =
            token.text.strip_prefix('?').filter(|_| token.kind == TokenKind::Positional)?;
        let index = digits.parse::<usize>().ok()?.checked_sub(1)?;
        let (range, form) = list_test(&tokens, at).unwrap_or((token.range(), Form::Value));
        Some(Use { range, index, form })
    });
    found.collect()
}

fn list_test(tokens: &[Token<'_>], at: usize) -> Option<(Range<usize>, Form)> {
    let end = tokens.get(at + 1).filter(|close| close.is(")"))?.end();
    let [before @ .., operator, quantifier, open] = &tokens[..at] else { return None };
    let first = before.last().filter(|first| first.end() == operator.start);
    let first = first.filter(|first| ["<", ">", "!"].iter().any(|symbol| first.is(symbol)));
    match first {
        _ if !open.is("(") => None,
        None if operator.is("=") && quantifier.is("any") => Some((operator.start..end, Form::In)),
        Some(first) if first.is("<") && operator.is(">") && quantifier.is("all") => {
            Some((first.start..end, Form::NotIn))
        }
        _ => None,
    }
}

/// `sql` as the engine can prepare it, with lists of one value. Every other byte keeps its offset.
pub fn preparable(sql: &str, syntax: Syntax) -> String {
    let mut text = sql.to_owned();
    for Use { range, index, form } in uses(sql, syntax) {
        let value =
            if syntax == Syntax::MySql { "?".to_owned() } else { format!("?{}", index + 1) };
        let written = match form {
            Form::Value => value,
            Form::In => format!(" in({value})"),
            Form::NotIn => format!("not in({value})"),
        };
        text.replace_range(range.clone(), &format!("{written:<0$}", range.len()));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQL: &str = "select ?2, '?3' where a = any(?1) and b <> all(?12) and c >= any(?2)";

    #[test]
    fn finds_values_and_lists() {
        let found = uses(SQL, Syntax::Sqlite).into_iter();
        assert_eq!(
            found.map(|it| (&SQL[it.range], it.index, it.form)).collect::<Vec<_>>(),
            [
                ("?2", 1, Form::Value),
                ("= any(?1)", 0, Form::In),
                ("<> all(?12)", 11, Form::NotIn),
                ("?2", 1, Form::Value)
            ]
        );
    }

    #[test]
    fn the_engines_text_keeps_every_offset() {
        assert_eq!(
            preparable(SQL, Syntax::Sqlite),
            "select ?2, '?3' where a  in(?1)   and b not in(?12) and c >= any(?2)"
        );
        assert_eq!(
            preparable(SQL, Syntax::MySql),
            "select ? , '?3' where a  in(?)    and b not in(?)   and c >= any(? )"
        );
    }
}
