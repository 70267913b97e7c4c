//! A `tsvector` as the text that the server would print for it.

use std::fmt::Write;

use super::input::{Input, malformed};
use crate::BoxError;

pub(super) fn decode_vector(input: &mut Input<'_>) -> Result<String, BoxError> {
    let mut text = String::new();
    for _ in 0..input.count()? {
        let length = input.0.iter().position(|byte| *byte == 0).ok_or_else(malformed)?;
        let lexeme = std::str::from_utf8(&input.take(length + 1)?[..length])?;
        let space = if text.is_empty() { "" } else { " " };
        write!(text, "{space}'{}'", lexeme.replace('\\', "\\\\").replace('\'', "''"))?;
        for index in 0..input.u16()? {
            // The top two bits are the weight.
            let entry = input.u16()?;
            let weight = ["", "C", "B", "A"][usize::from(entry >> 14)];
            write!(text, "{}{}{weight}", if index == 0 { ':' } else { ',' }, entry & 0x3fff)?;
        }
    }
    Ok(text)
}
