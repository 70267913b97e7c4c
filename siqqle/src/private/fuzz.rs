//! Entry points for the fuzzers. Each must return, whatever it is given.
//!
//! They are `#[inline]`, so that no other program has them compiled.

use std::collections::HashMap;

use postgres_types::Type;
use siqqle_core::facts::Facts;
use siqqle_core::lexer::{Syntax, split_statements, tokenize};
pub use siqqle_postgres::fuzz_tree as tree;

use crate::types::{Inet, Interval, Numeric, Range, TimeTz, TimestampTz};
use crate::wire::{CellList, Source, WireType, split_row};
use crate::{Cell, Decode, Json, Row, Value};

const RECORD: &str =
    "column r: (n: int4, h: public.hstore, e: [enum public.e(a, b)], r: [(t: text)])";

/// Reads `sql` by the rules of each database.
#[inline]
pub fn lexer(sql: &str) {
    for syntax in [Syntax::Postgres, Syntax::MySql, Syntax::Sqlite] {
        if let Ok(tokens) = tokenize(sql, syntax) {
            assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), sql);
        }
        for range in split_statements(sql, syntax).unwrap_or_default() {
            assert!(sql.get(range).is_some());
        }
    }
}

/// Reads `bytes` as a record of known fields, as one that names its own types, and as a row.
#[inline]
pub fn record(bytes: &[u8]) {
    let facts: Facts = RECORD.parse().expect("the sample is well formed");
    for built in [None, Some(&facts.columns[0].shape)] {
        let ty = WireType::new(&Type::RECORD, built);
        let cell = Cell(Source::Wire(&ty, bytes));
        if let Ok(value) = cell.decode::<Value>() {
            let _ = (value.to_string(), serde_json::to_string(&value));
        }
        attempt::<Row>(cell);
        let _ = split_row(&[ty.clone(), ty.clone()], bytes, &mut CellList::new());
        attempt::<(i64, HashMap<String, Option<String>>, Vec<String>, Vec<(String,)>)>(cell);
        attempt::<(Option<Vec<Vec<f64>>>, Option<Range<Numeric>>)>(cell);
    }
}

/// Reads `text` as a document, and as the values that PostgreSQL spells as strings.
#[inline]
pub fn json(text: &str) {
    let value = Value::Json(text.to_owned());
    let cell = Cell::from(&value);
    let read = cell.decode::<Json<serde_json::Value>>();
    assert!(read.is_ok() || serde_json::from_str::<serde_json::Value>(text).is_err());
    attempt::<Vec<Numeric>>(cell);
    attempt::<Vec<Interval>>(cell);
    attempt::<Vec<Range<TimestampTz>>>(cell);
    attempt::<Json<(Vec<u8>, TimeTz, Inet, f32, u128)>>(cell);
}

fn attempt<T: Decode>(cell: Cell<'_>) {
    let _ = cell.decode::<T>().map_err(|error| error.to_string());
}
