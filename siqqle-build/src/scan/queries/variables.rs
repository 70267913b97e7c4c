//! MySQL's `@name`, which is a variable of the session unless a declaration has such a parameter.

use std::collections::HashSet;

use siqqle_core::lexer::{Token, TokenKind, significant};

use super::Query;
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};

/// Whether the statement shows that `@name` is a variable: it sets it, or has `:name` too.
pub(super) fn is_variable(name: &str, tokens: &[Token<'_>]) -> bool {
    let is_parameter = |it: &Token<'_>| it.text.strip_prefix(':') == Some(name);
    tokens.iter().any(is_parameter) || assigned(tokens).any(|it| it == name.to_lowercase())
}

/// A variable that nothing sets is NULL, and most likely a parameter of another engine's file.
pub(super) fn warn_of_unset(queries: &[Query], backend: &dyn Backend, report: &mut Report) {
    if !backend.rules().has_user_variables {
        return;
    }
    let tokens_of = |query| {
        let query: &Query = query;
        significant(&query.question.sql, backend.syntax()).collect::<Vec<_>>()
    };
    let all: Vec<_> = queries.iter().map(tokens_of).collect();
    let set: HashSet<_> = all.iter().flat_map(|tokens| assigned(tokens)).collect();
    for (query, tokens) in queries.iter().zip(&all).filter(|(query, _)| !query.cfg.is_never()) {
        let is_unset = |token: &&Token<'_>| name_of(token).is_some_and(|it| !set.contains(&it));
        let Some(token) = tokens.iter().find(is_unset) else { continue };
        let name = &token.text[1..];
        let title = format!("`@{name}` is a variable of the session, which no query sets");
        let at = query.sql.span_of_rewritten(token.range(), report);
        report.add(
            Diagnostic::warning(title)
                .at(at, format!("in `{}`", query.name))
                .help(format!("for a parameter, write `:{name}` or `sqlc.arg({name})`"))
                .help(format!("for a variable that is set elsewhere, write @`{name}`")),
        );
    }
}

fn name_of(token: &Token<'_>) -> Option<String> {
    token.text.strip_prefix('@').filter(|_| token.kind == TokenKind::Named).map(str::to_lowercase)
}

/// The names of the variables that the statement gives a value.
fn assigned<'t>(tokens: &'t [Token<'_>]) -> impl Iterator<Item = String> + 't {
    let is_assigned = |at: &usize| {
        let mut before = tokens[..*at].iter().rev();
        let listed_after = before.find(|it| !it.is(",") && name_of(it).is_none());
        match &tokens[at + 1..] {
            [colon, equals, ..] if colon.is(":") && equals.is("=") => true,
            [equals, ..] if equals.is("=") && tokens[0].is("set") => true,
            _ => listed_after.is_some_and(|it| it.is("into")),
        }
    };
    (0..tokens.len()).filter_map(move |at| name_of(&tokens[at]).filter(|_| is_assigned(&at)))
}
