//! Turns the model's strings into tokens. Users' text becomes only literals and inert docs.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::scan::cfg::Cfg;

/// A name, a path or a type that the checker has spelled.
pub(super) fn code(text: &str) -> TokenStream {
    text.parse().unwrap_or_else(|_| quote!(compile_error!(#text)))
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

pub(super) fn cfg(cfg: &Cfg) -> TokenStream {
    if cfg.is_always() {
        return TokenStream::new();
    }
    let predicate = code(&cfg.to_string());
    quote!(#[cfg(#predicate)])
}

/// Characters that rustc refuses in source, or that an editor would hide.
fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// A string literal that keeps its line breaks and quotes, where that is safe.
pub(super) fn long_text(text: &str) -> TokenStream {
    if is_better_raw(text) { code(&long_literal(text)) } else { quote!(#text) }
}

/// The same as it is spelled.
pub(super) fn long_literal(text: &str) -> String {
    if is_better_raw(text) { format!("r#\"{text}\"#") } else { Literal::string(text).to_string() }
}

fn is_better_raw(text: &str) -> bool {
    let mut has_escapes = false;
    let mut is_ascii = true;
    // An iterator is several times slower without optimisation.
    let mut rest = text.as_bytes();
    while let [byte, after @ ..] = rest {
        match (*byte, after) {
            (b'"', [b'#', ..]) => return false,
            (b'\n' | b'"' | b'\\', _) => has_escapes = true,
            (b'\t' | b' '..=b'~', _) => {}
            (0x80.., _) => is_ascii = false,
            _ => return false,
        }
        rest = after;
    }
    has_escapes && (is_ascii || !text.contains(|c: char| !c.is_ascii() && is_invisible(c)))
}

/// Doc comments that render as the text they are, and can hold no code block, link or HTML.
pub(super) fn docs<'a>(lines: impl IntoIterator<Item = &'a str>) -> TokenStream {
    let lines = lines.into_iter().map(doc_text);
    quote!(#(#[doc = #lines])*)
}

/// What follows `///` in one of those.
pub(super) fn doc_text(line: &str) -> String {
    let words: Vec<_> = line
        .split(|c: char| c.is_whitespace() || is_invisible(c))
        .filter(|word| !word.is_empty())
        .collect();
    let line = words.join(" ");
    let has_fence = line.contains("``") || line.matches('`').count() % 2 == 1;
    let mut escaped = String::from(if line.is_empty() { "" } else { " " });
    let mut in_code = false;
    for (at, c) in line.char_indices() {
        in_code ^= c == '`' && !has_fence;
        let starts_block = matches!(c, '-' | '+' | '*' | '#' | '=' | '|' | '.' | ')')
            && line[..at].bytes().all(|byte| byte.is_ascii_digit());
        let is_markup = matches!(c, '\\' | '[' | ']' | '<' | '>' | '~');
        if !in_code && (starts_block || is_markup || (c == '`' && has_fence)) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
