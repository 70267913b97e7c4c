//! Comments, strings and quoted names: the tokens that hide whatever they hold.

use super::{Syntax, TokenKind, continues_name, is_space, starts_name};

/// A quick look that spares most tokens the [`scan`].
#[inline]
pub(super) fn may_start(rest: &str) -> bool {
    !matches!(rest.as_bytes(), [b' ' | b',', ..] | [b'a'..=b'z' | b'A'..=b'Z', b'('..=0xff, ..])
}

/// The kind and length of such a token if one starts `rest`, or what was left open.
pub(super) fn scan(rest: &str, syntax: Syntax) -> Option<Result<(TokenKind, usize), &'static str>> {
    use Syntax::{MySql, Postgres, SqlServer, Sqlite};
    use TokenKind::{Comment, QuotedName, Text};

    let bytes = rest.as_bytes();
    let line = || Some(rest.find(['\n', '\r']).unwrap_or(rest.len()));
    let (kind, length) = match (bytes, syntax) {
        ([b'-', b'-', next, ..], MySql) if !is_space(next) => return None,
        ([b'-', b'-', ..], _) | ([b'#', ..], MySql) => (Comment, line()),
        // MySQL runs what these hold, so they must not be dropped as blanks.
        ([b'/', b'*', b'!', ..] | [b'/', b'*', b'M', b'!', ..], MySql) => {
            (Text, block_comment(bytes, false))
        }
        ([b'/', b'*', ..], _) => {
            (Comment, block_comment(bytes, matches!(syntax, Postgres | SqlServer)))
        }
        ([b'\'' | b'"', ..], MySql) => (Text, delimited(bytes, 0, true)),
        ([b'\'', ..], _) => (Text, delimited(bytes, 0, false)),
        ([b'e' | b'E', b'\'', ..], Postgres) => (Text, escape_string(bytes)),
        ([b'"', ..], _) | ([b'`', ..], MySql | Sqlite) => (QuotedName, delimited(bytes, 0, false)),
        ([b'n' | b'N', b'\'', ..], SqlServer) => (Text, delimited(bytes, 1, false)),
        ([b'[', ..], SqlServer) => (QuotedName, delimited(bytes, 0, false)),
        ([b'[', ..], Sqlite) => (QuotedName, rest.find(']').map(|at| at + 1)),
        ([b'$', ..], Postgres) => {
            let tag = dollar_tag(rest)?;
            (Text, rest[tag.len()..].find(tag).map(|at| at + 2 * tag.len()))
        }
        _ => return None,
    };
    Some(length.map(|length| (kind, length)).ok_or(match kind {
        Comment => "comment",
        QuotedName => "quoted name",
        _ => "string",
    }))
}

fn block_comment(bytes: &[u8], nests: bool) -> Option<usize> {
    let mut at = 2;
    let mut depth = 1_usize;
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"*/" => (at, depth) = (at + 2, depth - 1),
            b"/*" if nests => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The end of the text whose opening quote is at `open`. A doubled quote does not end it.
fn delimited(bytes: &[u8], open: usize, backslash_escapes: bool) -> Option<usize> {
    let quote = if bytes[open] == b'[' { b']' } else { bytes[open] };
    let mut at = open + 1;
    loop {
        match *bytes.get(at)? {
            b'\\' if backslash_escapes => at += 2,
            byte if byte != quote => at += 1,
            _ if bytes.get(at + 1) == Some(&quote) => at += 2,
            _ => return Some(at + 1),
        }
    }
}

/// An `E''` string keeps its escapes in the pieces that continue it on later lines.
fn escape_string(bytes: &[u8]) -> Option<usize> {
    let mut end = delimited(bytes, 1, true)?;
    loop {
        let next = end + bytes[end..].iter().take_while(|byte| is_space(byte)).count();
        if bytes.get(next) != Some(&b'\'') || !bytes[end..next].contains(&b'\n') {
            return Some(end);
        }
        end = delimited(bytes, next, true)?;
    }
}

/// The `$tag$` that starts `rest`.
fn dollar_tag(rest: &str) -> Option<&str> {
    let after = &rest.as_bytes()[1..];
    let length = match after.first() {
        Some(first) if starts_name(first) => {
            after.iter().take_while(|byte| continues_name(byte)).count()
        }
        _ => 0,
    };
    (after.get(length) == Some(&b'$')).then(|| &rest[..length + 2])
}
