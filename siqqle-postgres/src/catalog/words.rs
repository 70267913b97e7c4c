//! Lists of names, written as one string.

/// Whether `name` is one of the words in `list`.
pub fn has(list: &str, name: &str) -> bool {
    let is_whole_word = |(at, _): (usize, &str)| {
        let before = &list[..at];
        let after = &list[at + name.len()..];
        (before.is_empty() || before.ends_with(' ')) && (after.is_empty() || after.starts_with(' '))
    };
    list.match_indices(name).any(is_whole_word)
}
