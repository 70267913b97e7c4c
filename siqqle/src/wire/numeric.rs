//! `numeric` on the wire: groups of four decimal digits, the place of the first, and a scale.

use std::fmt::Write;

use bytes::{BufMut, BytesMut};

use super::input::{Input, malformed};
use crate::BoxError;
use crate::types::Numeric;

const NEGATIVE: u16 = 0x4000;
const SPECIALS: [(u16, &str); 3] = [(0xC000, "NaN"), (0xD000, "Infinity"), (0xF000, "-Infinity")];

pub(super) fn decode(input: &mut Input<'_>) -> Result<Numeric, BoxError> {
    let count = input.u16()?;
    let weight = i32::from(input.u16()?.cast_signed());
    let sign = input.u16()?;
    let scale = input.u16()?;
    let groups = (0..count).map(|_| input.u16()).collect::<Result<Vec<_>, _>>()?;
    if let Some((_, name)) = SPECIALS.iter().find(|(special, _)| *special == sign) {
        return Ok(name.parse()?);
    }
    if groups.iter().any(|group| *group > 9999) {
        return Err(malformed());
    }
    let group = |place: i32| usize::try_from(weight - place).ok().and_then(|at| groups.get(at));
    let mut text = String::from(if sign == NEGATIVE { "-0" } else { "0" });
    for place in (0..=weight).rev() {
        write!(text, "{:04}", group(place).unwrap_or(&0))?;
    }
    text.push('.');
    let end = text.len() + usize::from(scale);
    for place in 1..=i32::from(scale.div_ceil(4)) {
        write!(text, "{:04}", group(-place).unwrap_or(&0))?;
    }
    Ok(text[..end].parse()?)
}

pub(super) fn encode(number: &Numeric, out: &mut BytesMut) {
    let text = number.as_str();
    if let Some((sign, _)) = SPECIALS.iter().find(|(_, name)| *name == text) {
        return [0, 0, *sign, 0].into_iter().for_each(|word| out.put_u16(word));
    }
    let unsigned = text.trim_start_matches('-');
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let padding = |digits: &str| &"000"[..digits.len().next_multiple_of(4) - digits.len()];
    let digits = [padding(whole), whole, fraction, padding(fraction)].concat();
    // `Numeric` keeps within PostgreSQL's limits, so each of these fits. The server strips zeros.
    out.put_u16((digits.len() / 4) as u16);
    out.put_u16((whole.len().div_ceil(4) - 1) as u16);
    out.put_u16(if text.starts_with('-') { NEGATIVE } else { 0 });
    out.put_u16(fraction.len() as u16);
    for group in digits.as_bytes().chunks(4) {
        out.put_u16(group.iter().fold(0, |sum, digit| sum * 10 + u16::from(digit - b'0')));
    }
}
