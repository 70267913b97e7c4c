//! From the driver's values to ours, as it reads them.

use std::borrow::Cow;

use mssql_tds::datatypes::column_values::{
    SqlDate, SqlDateTime, SqlDateTime2, SqlDateTimeOffset, SqlMoney, SqlSmallDateTime,
    SqlSmallMoney, SqlTime, SqlXml,
};
use mssql_tds::datatypes::decoder::DecimalParts;
use mssql_tds::datatypes::row_writer::RowWriter;
use mssql_tds::datatypes::sql_json::SqlJson;
use mssql_tds::datatypes::sql_string::EncodingType;
use mssql_tds::datatypes::sql_vector::SqlVector;

use crate::Value;
use crate::types::{Date, Time, Timestamp, TimestampTz, Uuid};

/// From 0001-01-01 and from 1900-01-01 to 2000-01-01, where our days start.
pub(super) const DAYS_FROM_YEAR_1: i32 = 730_119;
const DAYS_FROM_1900: i32 = 36_524;
/// In spite of its name, the driver's `time_nanoseconds` counts in units of 100.
pub(super) const TICKS_IN_MICROSECOND: u64 = 10;
const BYTE_ORDER_MARK: &[u8] = &[0xff, 0xfe];

pub(super) struct RowReader {
    pub row: Vec<Value>,
    /// The length of its texts and bytes.
    pub bytes: usize,
    /// The pieces so far, still in UTF-16, since one may end in the middle of a character.
    document: Option<Vec<u8>>,
}

impl RowReader {
    pub fn new(joins_rows: bool) -> Self {
        Self { row: Vec::new(), bytes: 0, document: joins_rows.then(Vec::new) }
    }

    /// Makes one row of the pieces. With none it is NULL, as the same query in a subquery is.
    pub fn end_document(&mut self) {
        let pieces = self.document.take().filter(|pieces| !pieces.is_empty());
        self.row.clear();
        match pieces {
            Some(pieces) => self.text(&pieces, EncodingType::Utf16),
            None => self.row.push(Value::Null),
        }
    }

    /// What is not valid in its encoding can still be read as bytes.
    fn text(&mut self, bytes: &[u8], encoding: EncodingType) {
        let decoded = encoding.resolved_encoding().map(|it| it.decode_without_bom_handling(bytes));
        self.bytes += bytes.len();
        self.row.push(match decoded {
            Some((text, false)) => Value::Text(text.into_owned()),
            _ => Value::Bytes(bytes.to_vec()),
        });
    }

    fn exact(&mut self, number: DecimalParts) {
        let digits = number.to_decimal_string();
        self.row.push(digits.parse().map_or(Value::Text(digits), Value::Numeric));
    }

    fn money(&mut self, ten_thousandths: i64) {
        let magnitude = ten_thousandths.unsigned_abs().into();
        self.exact(DecimalParts::new(ten_thousandths >= 0, 19, 4, magnitude));
    }

    /// Only a broken server sends one that is out of range.
    fn temporal(&mut self, value: Option<Value>) {
        self.row.push(value.unwrap_or_else(|| Value::Text("a date or time out of range".into())));
    }
}

fn timestamp(days: i32, micros: u64) -> Option<Timestamp> {
    Timestamp::new(Date { days }, Time::from_micros(micros.try_into().ok()?)?)
}

fn datetime2(value: &SqlDateTime2) -> Option<Timestamp> {
    let days = i32::try_from(value.days).ok()? - DAYS_FROM_YEAR_1;
    timestamp(days, value.time.time_nanoseconds / TICKS_IN_MICROSECOND)
}

macro_rules! as_they_are {
    ($($method:ident($type:ty) => $variant:ident,)*) => {$(
        fn $method(&mut self, _: usize, value: $type) {
            self.row.push(Value::$variant(value.into()));
        }
    )*};
}

impl RowWriter for RowReader {
    as_they_are! {
        write_bool(bool) => Bool,
        write_u8(u8) => SmallInt,
        write_i16(i16) => SmallInt,
        write_i32(i32) => Int,
        write_i64(i64) => BigInt,
        write_f32(f32) => Real,
        write_f64(f64) => Double,
    }

    fn write_null(&mut self, _: usize) {
        self.row.push(Value::Null);
    }

    fn write_string(&mut self, _: usize, bytes: Cow<'_, [u8]>, encoding: EncodingType) {
        match &mut self.document {
            Some(pieces) => pieces.extend_from_slice(&bytes),
            None => self.text(&bytes, encoding),
        }
    }

    fn write_bytes(&mut self, _: usize, bytes: Cow<'_, [u8]>) {
        self.bytes += bytes.len();
        self.row.push(Value::Bytes(bytes.into_owned()));
    }

    fn write_decimal(&mut self, _: usize, value: DecimalParts) {
        self.exact(value);
    }

    fn write_numeric(&mut self, _: usize, value: DecimalParts) {
        self.exact(value);
    }

    fn write_money(&mut self, _: usize, value: SqlMoney) {
        self.money(i64::from(value.msb_part) << 32 | i64::from(value.lsb_part.cast_unsigned()));
    }

    fn write_smallmoney(&mut self, _: usize, value: SqlSmallMoney) {
        self.money(value.int_val.into());
    }

    fn write_date(&mut self, _: usize, value: SqlDate) {
        self.row
            .push(Value::Date(Date { days: value.get_days().cast_signed() - DAYS_FROM_YEAR_1 }));
    }

    fn write_time(&mut self, _: usize, value: SqlTime) {
        let micros = (value.time_nanoseconds / TICKS_IN_MICROSECOND).cast_signed();
        self.temporal(Time::from_micros(micros).map(Value::Time));
    }

    /// It counts in 300ths of a second, which the server shows as .000, .003 and .007.
    fn write_datetime(&mut self, _: usize, value: SqlDateTime) {
        let millis = (u64::from(value.time) * 10 + 1) / 3;
        let days = value.days.saturating_sub(DAYS_FROM_1900);
        self.temporal(timestamp(days, millis * 1000).map(Value::Timestamp));
    }

    fn write_smalldatetime(&mut self, _: usize, value: SqlSmallDateTime) {
        let days = i32::from(value.days) - DAYS_FROM_1900;
        self.temporal(timestamp(days, u64::from(value.time) * 60_000_000).map(Value::Timestamp));
    }

    fn write_datetime2(&mut self, _: usize, value: SqlDateTime2) {
        self.temporal(datetime2(&value).map(Value::Timestamp));
    }

    /// The date and time are those in UTC, whatever the offset.
    fn write_datetimeoffset(&mut self, _: usize, value: SqlDateTimeOffset) {
        self.temporal(
            datetime2(&value.datetime2).map(|utc| Value::TimestampTz(TimestampTz { utc })),
        );
    }

    fn write_uuid(&mut self, _: usize, value: uuid::Uuid) {
        self.row.push(Value::Uuid(Uuid(value.into_bytes())));
    }

    fn write_xml(&mut self, _: usize, value: SqlXml) {
        let text = value.bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&value.bytes);
        self.text(text, EncodingType::Utf16);
    }

    /// As text, which is what a server before 2025 keeps a document in.
    fn write_json(&mut self, _: usize, value: SqlJson) {
        self.text(&value.bytes, EncodingType::Utf8);
    }

    fn write_vector(&mut self, _: usize, value: SqlVector) {
        let elements = value.as_f32().unwrap_or_default();
        self.row.push(Value::Array(elements.iter().copied().map(Value::Real).collect()));
    }

    fn end_row(&mut self) {}
}
