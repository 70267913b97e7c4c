//! Turns the answers about the variants of one query into its facts, or into errors.

use siqqle_core::facts::Facts;
use siqqle_core::lexer::{controls_transaction, significant};
use siqqle_core::parts::{Check, Checks, Conflict, SharedFacts};

use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};
use crate::scan::queries::Query;

/// One mistake may show in many variants, each time in another way.
const MOST_ERRORS: usize = 3;

/// Each answer has the error for its refusal, in the order of `checks`.
pub(super) fn merge(
    query: &Query,
    checks: &Checks,
    answers: Vec<Result<Facts, Diagnostic>>,
    backend: &dyn Backend,
    report: &Report,
) -> Result<SharedFacts, Vec<Diagnostic>> {
    let mut errors: Vec<Diagnostic> = Vec::new();
    for (check, answer) in checks.list.iter().zip(&answers).filter(|(it, _)| !it.is_stand_in) {
        let error = forbidden(query, check, backend, report).or(answer.as_ref().err().cloned());
        let is_new =
            |error: &Diagnostic| !errors.iter().any(|it| it.spans().next() == error.spans().next());
        if let Some(error) = error.filter(|error| errors.len() < MOST_ERRORS && is_new(error)) {
            errors.push(error.note(&check.label));
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let answers: Vec<_> = answers.into_iter().map(Result::ok).collect();
    checks.merge(&answers).map_err(|conflict| vec![explain(query, conflict, backend, report)])
}

/// What the server accepts and a query must not be.
fn forbidden(
    query: &Query,
    check: &Check,
    backend: &dyn Backend,
    report: &Report,
) -> Option<Diagnostic> {
    let sql = &check.variant.sql;
    let (title, at, fix) = match significant(sql, backend.syntax()).next() {
        None => {
            let fix =
                "keep the statement outside the braces, and choose in Rust whether to call it";
            ("this query can be left with no SQL", query.sql.start(report), fix)
        }
        Some(first) if controls_transaction(sql, backend.syntax()) => {
            let at = query.sql.token_at(check.variant.offset_in_template(first.start), report);
            let fix = "use `db.begin()`, `tx.savepoint()` and `tx.commit()`";
            ("a query cannot open or end a transaction", at, fix)
        }
        Some(_) => return None,
    };
    Some(Diagnostic::error(title).at(at, format!("in `{}`", query.name)).help(fix))
}

fn explain(
    query: &Query,
    conflict: Conflict,
    backend: &dyn Backend,
    report: &Report,
) -> Diagnostic {
    let cast = format!("cast it where it is used, as in `{}`", (backend.wording().cast)(":id"));
    let (title, at, fix) = match conflict {
        Conflict::Columns(name, title) => (
            title,
            query.sql.naming(name.as_slice(), report),
            "all variants share one row: give each the same columns, with `as` and casts",
        ),
        Conflict::Cast(param, title) => (title, query.params[param].used_at, cast.as_str()),
        Conflict::NeverSent(param) => (
            "no call can reach the text that has this parameter".to_owned(),
            query.params[param].used_at,
            "remove the arm or the part that holds it",
        ),
    };
    Diagnostic::error(title).at(at, format!("in `{}`", query.name)).help(fix)
}
