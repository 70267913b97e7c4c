//! Rust names for what the database calls otherwise.

use std::collections::HashMap;

use siqqle_core::names::without_override;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// Keywords that `r#` does not free.
const PATH_KEYWORDS: &[&str] = &["crate", "self", "Self", "super"];

/// The words of a name in any style: `HTTPStatus`, `user_id`, `order total`.
fn words(name: &str) -> Vec<String> {
    if is_snake_case(name) {
        return name.split('_').map(str::to_owned).collect();
    }
    let is_letter = |c: char| c != '_' && unicode_ident::is_xid_continue(c);
    let chars: Vec<char> = without_override(unraw(name)).chars().collect();
    let mut words = vec![String::new()];
    for (at, &c) in chars.iter().enumerate() {
        let starts_word = at > 0 && c.is_uppercase() && {
            let ends_acronym = chars.get(at + 1).is_some_and(|next| next.is_lowercase());
            let is_plural = chars.get(at + 1) == Some(&'s')
                && !chars.get(at + 2).is_some_and(|c| c.is_lowercase());
            !chars[at - 1].is_uppercase() || (ends_acronym && !is_plural)
        };
        if starts_word || !is_letter(c) {
            words.push(String::new());
        }
        if is_letter(c)
            && let Some(word) = words.last_mut()
        {
            word.extend(c.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether it is words of small ASCII letters and digits with one `_` between them, as most are.
fn is_snake_case(name: &str) -> bool {
    let mut rest = name.as_bytes();
    loop {
        rest = match rest {
            [b'a'..=b'z' | b'0'..=b'9'] => return true,
            [b'a'..=b'z' | b'0'..=b'9', b'_', after @ ..]
            | [b'a'..=b'z' | b'0'..=b'9', after @ ..] => after,
            _ => return false,
        };
    }
}

pub(crate) fn snake_case(name: &str) -> String {
    if is_snake_case(name) { name.to_owned() } else { words(name).join("_") }
}

pub(crate) fn pascal_case(name: &str) -> String {
    let mut joined = String::new();
    for word in words(name) {
        let mut chars = word.chars();
        joined.extend(chars.next().into_iter().flat_map(char::to_uppercase));
        joined.push_str(chars.as_str());
    }
    joined
}

pub(crate) fn unraw(name: &str) -> &str {
    name.strip_prefix("r#").unwrap_or(name)
}

/// `name`, which is made of identifier characters, as Rust must spell it.
pub(crate) fn escape(name: &str) -> String {
    if KEYWORDS.contains(&name) { format!("r#{name}") } else { name.to_owned() }
}

/// Hands out identifiers that are valid and differ from each other.
#[derive(Clone, Default)]
pub(crate) struct Names(
    /// Each name taken, with the last number that was tried after it.
    HashMap<String, usize>,
);

impl Names {
    /// A `snake_case` identifier; `fallback` serves where `name` has no usable letters.
    pub fn field(&mut self, name: &str, fallback: &str) -> String {
        self.claim(snake_case(name), fallback, "_")
    }

    /// A `PascalCase` identifier.
    pub fn type_name(&mut self, name: &str, fallback: &str) -> String {
        self.claim(pascal_case(name), fallback, "")
    }

    /// Takes the names that `other` has handed out.
    pub fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// An identifier that is in the right case already.
    pub fn claim(&mut self, name: String, fallback: &str, separator: &str) -> String {
        let name = match name.chars().next() {
            None => fallback.to_owned(),
            Some(first) if !unicode_ident::is_xid_start(first) => {
                format!("{fallback}{separator}{name}")
            }
            Some(_) if PATH_KEYWORDS.contains(&name.as_str()) => format!("{name}_"),
            Some(_) => name,
        };
        let mut free = name.clone();
        while self.0.contains_key(&free) {
            let number = self.0.entry(name.clone()).or_default();
            *number += 1;
            free = format!("{}{separator}{number}", name.trim_end_matches('_'));
        }
        self.0.insert(free.clone(), 1);
        escape(&free)
    }
}

/// The one of `known` that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |name: &str| words(name).concat().chars().collect::<Vec<_>>();
    let wanted = letters(name);
    let closeness = |candidate: &'a str| {
        let other = letters(candidate);
        let distance = edit_distance(&wanted, &other);
        let shorter = wanted.len().min(other.len());
        let longer = wanted.len().max(other.len());
        let is_part = shorter >= 3 && distance == longer - shorter;
        (distance <= longer.div_ceil(3) && distance < shorter || is_part)
            .then_some((distance, candidate))
    };
    known.into_iter().filter_map(closeness).min().map(|(_, candidate)| candidate)
}

/// Whether two names differ by no more than a few letters.
pub(crate) fn is_slip(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|name| words(name).concat().chars().collect::<Vec<_>>());
    let is_reordered = a.len() == b.len() && a.iter().all(|letter| b.contains(letter));
    let allowed = (a.len().max(b.len()) / 4).max(if is_reordered { 2 } else { 1 });
    edit_distance(&a, &b) <= allowed && a.len().min(b.len()) > 2
}

fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, from) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, to) in b.iter().enumerate() {
            let best = (diagonal + usize::from(from != to)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_valid_and_unique() {
        let mut names = Names::default();
        let given = [
            "UserID",
            "user id!",
            "HTTPStatus",
            "IDs",
            "type",
            "self",
            "?column?",
            "?column?",
            "2fa",
            "Größe",
            "*/",
        ];
        let expected = [
            "user_id",
            "user_id_2",
            "http_status",
            "ids",
            "r#type",
            "self_",
            "column",
            "column_2",
            "field_2fa",
            "größe",
            "field",
        ];
        assert_eq!(given.map(|name| names.field(name, "field")), expected);
    }

    #[test]
    fn suggests_only_names_that_are_close() {
        assert_eq!(nearest("numbr", ["kind", "number"]), Some("number"));
        assert_eq!(nearest("phone_number", ["kind", "number"]), Some("number"));
        assert_eq!(nearest("age", ["id", "login"]), None);
    }
}
