//! Refuses `order by :column`, which the engines take and which sorts by a constant.

use siqqle_core::lexer::{Syntax, Token, TokenKind, significant};

use crate::backend::Refusal;

/// What can come after a key, besides the end of the statement.
const AFTER_KEY: &str = ", ) asc collate desc except fetch for groups having intersect limit lock \
                         nulls order range returning rows separator union window with";
/// What ends a list of keys, and can have a list of its own.
const AFTER_KEYS: &str = "except having intersect limit on returning select union window";

pub(super) fn refusal(sql: &str, syntax: Syntax) -> Option<Refusal> {
    let tokens: Vec<_> = significant(sql, syntax).collect();
    let mut lists = tokens.windows(2).enumerate().filter(|(_, pair)| pair[1].is("by"));
    lists.find_map(|(at, pair)| {
        let clause = ["order", "group"].into_iter().find(|clause| pair[0].is(clause))?;
        let parameter = lone_parameter(&tokens[at + 1..])?;
        Some(Refusal {
            message: format!(
                "{} BY a parameter has no effect: it is a value, not a column's name",
                clause.to_uppercase()
            ),
            hint: None,
            usual_fix: "choose the column with a match, as in `{match :key {Name => name} {Age => age}}`",
            is_missing_object: false,
            offset: Some(parameter.start),
        })
    })
}

/// A key that is only a parameter. `tokens` start with the `by` before the keys.
fn lone_parameter<'a>(tokens: &[Token<'a>]) -> Option<Token<'a>> {
    let is_among = |token: &Token<'_>, words: &str| words.split_whitespace().any(|it| token.is(it));
    let mut depth = 0_usize;
    for (at, token) in tokens.iter().enumerate() {
        if token.is("(") {
            depth += 1;
        } else if token.is(")") {
            depth = depth.checked_sub(1)?;
        } else if depth == 0 && is_among(token, AFTER_KEYS) {
            return None;
        } else if depth == 0
            && (at == 0 || token.is(","))
            && let [key, rest @ ..] = &tokens[at + 1..]
            && key.kind == TokenKind::Positional
            && rest.first().is_none_or(|next| is_among(next, AFTER_KEY))
        {
            return Some(*key);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_key_is_refused() {
        let place = |sql: &str| Some(sql[refusal(sql, Syntax::Sqlite)?.offset?..][..2].to_owned());
        for sql in [
            "select a from t order by ?2",
            "select a from t order by f(a, ?1), ?2 desc limit ?3",
            "select rank() over (order by ?2) from t",
            "select count(*) from t group by a, ?2 having a > ?1",
        ] {
            assert_eq!(place(sql).as_deref(), Some("?2"), "{sql}");
        }
        for sql in [
            "select a from t order by a = ?1, ?2 - a limit ?3, ?4",
            "select rank() over (order by a), ?1, ?2 from t",
            "select a from t group by a union select ?1, ?2, 1",
        ] {
            assert_eq!(place(sql), None, "{sql}");
        }
    }
}
