//! Guesses why the SQL does not use a declared parameter.

use std::ops::Range;

use siqqle_core::lexer::{TokenKind, tokenize};

use super::{SqlText, Written};
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};
use crate::scan::program::Type;

pub(super) fn never_used(
    name: &str,
    written: &Written,
    sql: &SqlText,
    backend: &dyn Backend,
    report: &Report,
) -> Diagnostic {
    let error =
        Diagnostic::error(format!("the parameter `{name}` is never used")).at(written.at, "");
    if written.ty.any(&is_executor) {
        return error.help("remove it: every declared function already takes the database first");
    }
    let Some((range, label)) = lookalike(name, &sql.text, backend) else {
        return error.help(format!("write `:{name}` in the SQL, or remove the parameter"));
    };
    let fix = match sql.text[range.clone()].ends_with(['\'', '$']) {
        true => format!(
            "write `:{name}` outside the quotes; `{}` joins it to text",
            backend.wording().concatenation
        ),
        false => format!("write `:{name}` in its place, with no quotes"),
    };
    error.at(sql.span(range, report), label).help(fix)
}

fn is_executor(ty: &Type) -> bool {
    let Type::External(path, _) = ty else { return false };
    path.last().is_some_and(|name| ["Pool", "Transaction", "Client"].contains(&name.as_str()))
}

/// What was probably meant for the parameter, and why it is none.
fn lookalike(name: &str, sql: &str, backend: &dyn Backend) -> Option<(Range<usize>, String)> {
    let tokens = tokenize(sql, backend.syntax()).ok()?;
    let named = format!(":{name}");
    let braced = format!("{{{name}}}");
    let quoted = tokens
        .iter()
        .find(|token| token.kind == TokenKind::Text && token.text.contains(&named))
        .map(|token| (token.range(), "a string holds no parameters".to_owned()));
    let formatted = sql
        .find(&braced)
        .map(|at| (at..at + braced.len(), "the SQL is not a format string".to_owned()));
    let engine = backend.wording().engine;
    let marked = tokens
        .iter()
        .find(|token| token.is("?"))
        .map(|token| (token.range(), format!("`?` is no placeholder in {engine}")));
    quoted.or(formatted).or(marked)
}
