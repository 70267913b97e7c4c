//! What a statement may do beside giving rows, as far as its text shows.

use siqqle_core::lexer::{Syntax, Token, significant};

use super::plans::{is_any, is_data_statement};

/// Words before a parenthesis that call nothing which could write.
const HARMLESS: &str = "abs all and any array array_agg array_length as avg between bool_and \
    bool_or btrim by cardinality case cast coalesce concat concat_ws count date_trunc dense_rank \
    distinct else except exists extract filter from generate_series greatest having in intersect \
    join json_agg json_build_array json_build_object jsonb_agg jsonb_build_array jsonb_build_object \
    lag lateral lead least left length like limit lower materialized max min not now nullif numeric \
    offset on or over rank right round row row_number row_to_json select string_agg substring sum \
    then to_char to_json to_jsonb trim union unnest upper using values varchar when where";

/// How the names of functions start whose work no rollback undoes, or which a savepoint is in the
/// way of.
const LASTING: &str = "dblink pg_advisory_lock pg_advisory_unlock pg_cancel_backend \
    pg_create_ pg_drop_replication_slot pg_export_snapshot pg_logical_ pg_replication_ \
    pg_terminate_backend pg_try_advisory_lock setval";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// None that shows. A view or a policy may still call a function that writes.
    Read,
    /// It may write or lock rows, which a rollback undoes.
    Write,
    /// It may change the schema, the session or more.
    Other,
}

impl Effect {
    /// Whatever calls a function that is not known to be harmless counts as a write.
    pub fn of(sql: &str) -> Self {
        let tokens: Vec<_> = significant(sql, Syntax::Postgres).collect();
        let called = || {
            let calls = tokens.windows(2).filter(|pair| pair[0].is_name() && pair[1].is("("));
            calls.map(|pair| &pair[0])
        };
        let writes = |word| is_any(word, &["insert", "update", "delete", "merge", "into", "share"]);
        if !is_data_statement(sql) || called().any(is_lasting) || may_set_mode(&tokens) {
            Self::Other
        } else if tokens.iter().any(writes) || !called().all(is_harmless) {
            Self::Write
        } else {
            Self::Read
        }
    }
}

/// Releasing a savepoint would undo a switch to read-only.
fn may_set_mode(tokens: &[Token]) -> bool {
    let names_own_setting =
        |token: &Token| token.text.starts_with('\'') && token.text.contains('.');
    let is_set_config =
        |token: &Token| token.text.trim_matches('"').eq_ignore_ascii_case("set_config");
    tokens
        .windows(4)
        .any(|it| is_set_config(&it[0]) && !(names_own_setting(&it[2]) && it[3].is(",")))
}

fn is_harmless(function: &Token) -> bool {
    HARMLESS.split(' ').any(|word| function.is(word))
}

fn is_lasting(function: &Token) -> bool {
    let name = function.text.trim_matches('"').to_ascii_lowercase();
    LASTING.split(' ').any(|start| name.starts_with(start))
}
