//! What the URLs of all databases have in common.

/// The bytes that `text` stands for, or `None` if a `%` is not followed by two hex digits.
pub fn unescape(text: &str) -> Option<Vec<u8>> {
    // The crate keeps such a `%` as it is, and a password would silently be another.
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let is_valid = text.split('%').skip(1).all(is_escape);
    is_valid.then(|| percent_encoding::percent_decode_str(text).collect())
}

/// The same as text, or `None` also if that is not UTF-8.
pub fn percent_decode(text: &str) -> Option<String> {
    String::from_utf8(unescape(text)?).ok()
}
