//! Literals and parameters, and what can be told from their text.

use siqqle_infer::tree::{Constant, Expr, Op};
use sqlparser::ast::Value;

use super::Lowerer;
use super::node::{constant, integer, node, null};
use crate::SqlType;
use crate::entries::{CONDITION, UNTYPED};

impl Lowerer<'_> {
    pub(super) fn literal(&mut self, value: &Value) -> Option<Expr> {
        Some(match value {
            Value::Null => null(),
            // On SQLite, a column can have this name.
            Value::Boolean(truth) if self.is_sqlite() && self.has_column(&truth.to_string()) => {
                return None;
            }
            Value::Boolean(truth) => {
                constant(&truth.to_string(), Constant::Boolean(*truth), CONDITION)
            }
            Value::Number(digits, _) => self.number(digits),
            Value::SingleQuotedString(text)
            | Value::DoubleQuotedString(text)
            | Value::NationalStringLiteral(text) => {
                constant(&format!("text {text}"), Constant::Text(text.clone()), SqlType::Text.id())
            }
            // It is a number in some places, and on SQLite the parser takes `0x10` for `x'10'`.
            Value::HexStringLiteral(_) | Value::SingleQuotedByteStringLiteral(_) => {
                constant(&value.to_string(), Constant::Other, SqlType::Unknown.id())
            }
            Value::Placeholder(text) => self.parameter(text[1..].parse::<usize>().ok()? - 1),
            _ => self.unknown(Vec::new(), SqlType::Unknown),
        })
    }

    pub(super) fn number(&self, digits: &str) -> Expr {
        let digits = digits.replace('_', "");
        let is_sqlite = self.is_sqlite();
        if let Ok(number) = digits.parse() {
            let bits = if is_sqlite { 64 } else { 32 };
            return integer(number, SqlType::Integer { bits, signed: true });
        }
        let ty = match () {
            () if digits.parse::<i64>().is_ok() => SqlType::BIGINT,
            () if is_sqlite || digits.contains(['e', 'E']) => SqlType::Double,
            () if digits.parse::<u64>().is_ok() => SqlType::UNSIGNED_BIGINT,
            () => SqlType::Decimal,
        };
        constant(&format!("number {digits}"), Constant::Other, ty.id())
    }

    fn parameter(&mut self, index: usize) -> Expr {
        self.state.parameter_reads += 1;
        let ty = match self.parameters.ty(index) {
            UNTYPED => UNTYPED,
            element if self.parameters.is_list(index) => self.entries.list_of(element),
            ty => ty,
        };
        node(&format!("parameter {index}"), Op::Param(index), Vec::new(), ty)
    }
}

/// Whether `text` has digits where `pattern` has `0`, and is otherwise the same.
fn has_pattern(text: &str, pattern: &str) -> bool {
    let matches = |(own, wanted): (u8, u8)| own == wanted || wanted == b'0' && own.is_ascii_digit();
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(matches)
}

/// Whether `text` is certainly a value of this kind of date or time.
pub(super) fn is_valid_time(text: &str, ty: SqlType) -> bool {
    let part = |at: usize| text[at..at + 2].parse::<u8>().unwrap_or(u8::MAX);
    match ty {
        SqlType::Date if has_pattern(text, "0000-00-00") => {
            let days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            let last = days.get(usize::from(part(5)).wrapping_sub(1));
            !text.starts_with("0000") && last.is_some_and(|last| (1..=*last).contains(&part(8)))
        }
        SqlType::Time if has_pattern(text, "00:00:00") => part(0) < 24 && part(3).max(part(6)) < 60,
        SqlType::DateTime | SqlType::Instant => text.split_once(' ').is_some_and(|(date, time)| {
            is_valid_time(date, SqlType::Date) && is_valid_time(time, SqlType::Time)
        }),
        _ => false,
    }
}

/// Whether SQLite certainly accepts this modifier of the current time.
pub(super) fn is_valid_modifier(text: &str) -> bool {
    const FIXED: [&str; 7] = [
        "start of day",
        "start of month",
        "start of year",
        "localtime",
        "utc",
        "subsec",
        "subsecond",
    ];
    let Some((count, unit)) = text.split_once(' ').filter(|_| !FIXED.contains(&text)) else {
        return FIXED.contains(&text);
    };
    // Eight of these stay within the years 0 to 9999.
    let most = match unit.strip_suffix('s').unwrap_or(unit) {
        "second" | "minute" | "hour" => 100_000,
        "day" => 40_000,
        "month" => 1_200,
        "year" => 100,
        _ => return false,
    };
    count.parse::<i32>().is_ok_and(|count| count.unsigned_abs() <= most)
}

/// Whether SQLite knows the fields of this format for `strftime`.
pub(super) fn is_valid_format(text: &str) -> bool {
    let is_field = |rest: &str| rest.starts_with(|it| "deFfGgHIjJklmMpPRsSTuUVwWY".contains(it));
    !text.is_empty() && text.split('%').skip(1).all(is_field)
}

/// Whether SQLite's `printf` gives some text for this format. For none, it can give NULL.
pub(super) fn has_output(format: &str) -> bool {
    match format.strip_prefix('%') {
        Some(field) => field
            .trim_start_matches(|it: char| it.is_ascii_digit() || it == '.')
            .starts_with(['d', 'f', 'x']),
        None => !format.is_empty(),
    }
}
