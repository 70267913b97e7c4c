//! Schema files that hold queries too, under headers such as `-- name: ListUsers :many`.

use std::ops::Range;

use crate::lexer::{Lexer, Syntax, Token, TokenKind, significant, split_statements};

/// The header of text that queries share. It stands here for a command.
const FRAGMENT: &str = "fragment";

const ROW_COMMANDS: &[&str] = &["one", "opt", "many", "batchone", "batchmany"];
const OTHER_COMMANDS: &[&str] =
    &["exec", "execrows", "execlastid", "execresult", "copyfrom", "batchexec"];

/// Whether the text has the header of a query.
pub fn has_header(text: &str) -> bool {
    !headers(text, Syntax::Postgres).is_empty()
}

/// The parts of `text` that belong to the schema. No statement spans two.
///
/// Under a header, a statement that defines something belongs to it. So does every
/// statement of a file that may be a script with named steps.
pub(super) fn schema_parts(text: &str, syntax: Syntax) -> Vec<Range<usize>> {
    let whole = 0..text.len();
    let headers = headers(text, syntax);
    let uses = |known: &[&str]| headers.iter().any(|(_, command)| known.contains(&&**command));
    // A migration may have prose such as `-- Name: cleanup: remove old tables`.
    let is_prose = !uses(ROW_COMMANDS) && !uses(OTHER_COMMANDS);
    let Some((first, _)) = headers.first().filter(|_| !is_prose) else { return vec![whole] };
    let ends = headers.iter().skip(1).map(|(start, _)| *start).chain([text.len()]);
    let parts: Vec<_> = headers.iter().zip(ends).map(|((start, _), end)| *start..end).collect();

    let has_preamble = significant(&text[..*first], syntax).next().is_some();
    let defines_by_name =
        !has_preamble && parts.iter().any(|part| defines(&text[part.clone()], syntax));
    let is_script = defines_by_name
        || !uses(ROW_COMMANDS)
        || parts.iter().any(|part| has_several_statements(&text[part.clone()], syntax));
    let takes_parameters = parts.iter().any(|part| has_parameter(&text[part.clone()], syntax));
    if !takes_parameters && is_script {
        return vec![whole];
    }
    let definitions = parts.into_iter().filter(|part| defines(&text[part.clone()], syntax));
    std::iter::once(0..*first).chain(definitions).collect()
}

/// Where each header starts, and its command in lower case.
fn headers(text: &str, syntax: Syntax) -> Vec<(usize, String)> {
    let tokens = Lexer::new(text, syntax).flatten();
    let comments = tokens.filter(|token| token.kind == TokenKind::Comment);
    comments.filter_map(|token| Some((token.start, command(token.text)?))).collect()
}

/// This is stricter than the reader of query files, since pg_dump writes `-- Name: t; Type: TABLE`.
fn command(comment: &str) -> Option<String> {
    let (word, rest) = comment.trim_matches(['-', '/', '*']).split_once(':')?;
    if word.trim().eq_ignore_ascii_case(FRAGMENT) && rest.split_whitespace().count() == 1 {
        return Some(FRAGMENT.to_owned());
    }
    let (name, command) = rest.split_once(':')?;
    let is_header = word.trim().eq_ignore_ascii_case("name")
        && !name.contains([';', '\n'])
        && name.split_whitespace().count()
            <= if name.ends_with(char::is_whitespace) { 1 } else { 2 };
    let is_word = command.split_whitespace().next()?.bytes().all(|it| it.is_ascii_alphabetic());
    (is_header && is_word).then(|| command.trim().to_lowercase())
}

fn has_several_statements(sql: &str, syntax: Syntax) -> bool {
    let statements = split_statements(sql, syntax).unwrap_or_default();
    let has_code = |range: &Range<usize>| significant(&sql[range.clone()], syntax).next().is_some();
    statements.into_iter().filter(has_code).count() > 1
}

fn defines(sql: &str, syntax: Syntax) -> bool {
    let is_any = |token: &Token<'_>, words: &[&str]| words.iter().any(|word| token.is(word));
    let mut words = significant(sql, syntax);
    words.next().is_some_and(|first| is_any(&first, &["create", "alter"]))
        && !words.next().is_some_and(|second| is_any(&second, &["temp", "temporary"]))
        && !has_parameter(sql, syntax)
}

fn has_parameter(sql: &str, syntax: Syntax) -> bool {
    let tokens: Vec<_> = significant(sql, syntax).collect();
    // There `$1` is the routine's own.
    let is_routine = tokens.iter().take(4).any(|word| word.is("function") || word.is("procedure"));
    let is_placeholder = |token: &Token<'_>| {
        let is_user_variable = syntax == Syntax::MySql && token.text.starts_with('@');
        matches!(token.kind, TokenKind::Named | TokenKind::Positional) && !is_user_variable
    };
    !is_routine
        && (tokens.iter().any(is_placeholder)
            || tokens.windows(2).any(|pair| pair[0].is("sqlc") && pair[1].is(".")))
}
