//! The comments of a query file: its headers, and the docs beside them.

use siqqle_core::lexer::{Token, TokenKind};

/// What follows `name:` in a header.
pub(super) fn header_of<'a>(token: &Token<'a>) -> Option<&'a str> {
    let (word, rest) = comment_text(token)?.split_once(':')?;
    // A comment such as `-- name: what the user is called` is prose.
    let looks_like_one = rest.split_whitespace().count() <= 1
        || rest.split_whitespace().take(2).any(|word| word.contains(':'));
    // pg_dump writes `-- Name: birds; Type: TABLE; ...` above each statement.
    let is_from_dump = rest.contains("; Type: ");
    (word.trim().eq_ignore_ascii_case("name") && looks_like_one && !is_from_dump).then_some(rest)
}

/// The name in `-- fragment: NAME`.
pub(super) fn fragment_header_of<'a>(token: &Token<'a>) -> Option<&'a str> {
    let (word, rest) = comment_text(token)?.split_once(':')?;
    let name = rest.trim();
    let is_name = !name.is_empty() && name.chars().all(unicode_ident::is_xid_continue);
    (word.trim().eq_ignore_ascii_case("fragment") && is_name).then_some(name)
}

fn comment_text<'a>(token: &Token<'a>) -> Option<&'a str> {
    let text = Some(token.text).filter(|_| token.kind == TokenKind::Comment)?;
    Some(
        text.strip_prefix("/*")
            .and_then(|text| text.strip_suffix("*/"))
            .or_else(|| text.strip_prefix('#'))
            .unwrap_or_else(|| text.trim_start_matches('-')),
    )
}

pub(super) fn comment_lines(token: &Token<'_>) -> Vec<String> {
    comment_text(token)
        .map(|text| text.split('\n').map(str::to_owned).collect())
        .unwrap_or_default()
}

/// The comments on the lines just above a header, with no blank line between.
pub(super) fn comments_above<'t, 'a>(before: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut start = before.len();
    while let [earlier @ .., comment, gap] = &before[..start] {
        let starts_line = earlier
            .last()
            .is_none_or(|space| space.kind == TokenKind::Space && space.text.contains('\n'));
        if comment.kind != TokenKind::Comment || gap.text.matches('\n').count() != 1 || !starts_line
        {
            break;
        }
        start -= 2;
    }
    &before[start..]
}
