//! `"char"`, which is one byte of any value. Past ASCII it is printed in octal, as `\377`.

pub(super) fn decode(byte: u8) -> String {
    match byte {
        0 => String::new(),
        1..128 => char::from(byte).to_string(),
        _ => format!("\\{byte:o}"),
    }
}

pub(super) fn encode(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        [] => Ok(0),
        [byte] => Ok(*byte),
        [b'\\', high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7'] => {
            Ok((high - b'0') << 6 | (middle - b'0') << 3 | (low - b'0'))
        }
        _ => Err("`\"char\"` holds one byte: give one ASCII character, or an escape like `\\377`"),
    }
}
