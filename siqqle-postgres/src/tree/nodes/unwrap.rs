//! Undoes the server's line wrapping.
//!
//! The server ends a line at the last space that fits, even an escaped one inside a name, and
//! drops that space. Where no space fits it cuts the word. A newline that is part of a name is
//! escaped, and counts as any other byte of its line.

const WIDTH: usize = 78;

pub fn unwrap_lines(text: &str) -> String {
    let mut rest = text.trim_end_matches('\n');
    let mut joined = String::with_capacity(rest.len());
    while let Some(end) = line_end(rest) {
        let (line, after) = rest.split_at(end);
        let after = after.split_at(1).1;
        joined.push_str(line);
        if !cuts_a_word(line, after) {
            joined.push(' ');
        }
        rest = after;
    }
    joined + rest
}

/// The newline that the server put after the first line, unless that is the last line.
fn line_end(text: &str) -> Option<usize> {
    // Nearly every line ends at its first newline.
    let first = text.find('\n')?;
    let text = text.as_bytes();
    if first == 0 || text[first - 1] != b'\\' {
        return Some(first);
    }
    let mut escaped = false;
    let mut last_escaped = None;
    for (at, &byte) in text.iter().enumerate() {
        if at > WIDTH && last_escaped.is_some() {
            return last_escaped;
        }
        if byte == b'\n' {
            if !escaped {
                return Some(at);
            }
            last_escaped = Some(at);
        }
        escaped = byte == b'\\' && !escaped;
    }
    None
}

fn cuts_a_word(line: &str, after: &str) -> bool {
    let is_one_full_word = line.len() >= WIDTH && !line.as_bytes()[1..].contains(&b' ');
    let starts_a_token = || after.starts_with(':') || line.ends_with('"') && after.starts_with('"');
    is_one_full_word && !starts_a_token()
}
