//! Entry points for the fuzzers. Each must return, whatever it is given.
//!
//! They are `#[inline]`, so that no other program has them compiled.

use std::collections::HashMap;

use postgres_types::Type;
use siqqle_core::facts::{Facts, Question};
use siqqle_core::lexer::{Syntax, TokenKind, significant, split_statements, tokenize};
use siqqle_core::parts::{Parts, SharedFacts, Switch, Template, fragment_uses};
pub use siqqle_postgres::fuzz_tree as tree;

use crate::types::{Inet, Interval, Numeric, Range, TimeTz, TimestampTz};
use crate::wire::{CellList, Source, WireType, split_row};
use crate::{Cell, Decode, Json, Row, Value};

const RECORD: &str =
    "column r: (n: int4, h: public.hstore, e: [enum public.e(a, b)], r: [(t: text)])";

/// Reads `sql` by the rules of each database.
#[inline]
pub fn lexer(sql: &str) {
    for syntax in [Syntax::Postgres, Syntax::MySql, Syntax::Sqlite, Syntax::SqlServer] {
        if let Ok(tokens) = tokenize(sql, syntax) {
            assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), sql);
        }
        for range in split_statements(sql, syntax).unwrap_or_default() {
            assert!(sql.get(range).is_some());
        }
    }
}

/// Reads `sql` as a statement with parts, and tells whether it is one. Every variant must be made
/// of its tokens, in their order.
#[inline]
pub fn parts(sql: &str) -> bool {
    const SYNTAX: Syntax = Syntax::Postgres;
    if let Ok(shared) = sql.parse::<SharedFacts>() {
        let _ = shared.to_string();
    }
    assert!(fragment_uses(sql, SYNTAX).into_iter().all(|found| sql.get(found.at).is_some()));
    let template = Parts::parse(sql, SYNTAX).and_then(|parts| {
        let switches = parts.uses(16).into_iter().enumerate().map(|(index, found)| {
            let is_presence = found.arms.iter().any(|arm| arm == "Some");
            let cases = if is_presence { Vec::new() } else { found.arms };
            Switch { name: index.to_string(), options: (index + 1) % 3, cases }
        });
        Template::new(parts, switches.collect())
    });
    let template = match template {
        Ok(template) => template,
        Err(error) => {
            assert!(sql.get(error.at).is_some());
            return false;
        }
    };
    // The build step has numbered the parameters, and how a name is read depends on what is before it.
    let has_names = sql.replace("::", "").contains([':', '@']);
    let tokens = |sql| {
        significant(sql, SYNTAX)
            .map(|it| if it.kind == TokenKind::Positional { "$" } else { it.text })
    };
    assert_eq!(template.map_sql(str::to_owned), sql);
    let checks = template.checks(&Question::default(), "unknown");
    for check in checks.list.iter().filter(|check| !check.is_stand_in) {
        let variant = &check.variant;
        assert!(tokenize(&variant.sql, SYNTAX).is_ok());
        assert!(variant.offset_in_template(variant.sql.len()) <= sql.len());
        let mut written = tokens(sql);
        assert!(has_names || tokens(&variant.sql).all(|token| written.any(|own| own == token)));
    }
    true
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
