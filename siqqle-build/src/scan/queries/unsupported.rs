//! What a query can do on one engine and not on another.

use std::ops::Range;

use siqqle_core::lexer::Token;

use super::placeholders::{Placeholder, PlaceholderForm, SplitStatement};
use super::{Param, SqlText};
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};
use crate::scan::program::{Type, View};

/// The place, the cause and the fix.
pub(super) type Mistake = (Range<usize>, String, String);

/// `tokens` has no blanks.
pub(super) fn check_statement(tokens: &[Token<'_>], backend: &dyn Backend) -> Result<(), Mistake> {
    let rules = backend.rules();
    let engine = backend.wording().engine;
    let bulk =
        "to write many rows, pass a slice of them to an `insert`; in a query file, use `:copyfrom`";
    let head = tokens.iter().take(4).take_while(|token| token.is_name());
    let through = |word: &str| Some(tokens[0].start..head.clone().find(|it| it.is(word))?.end());
    let (at, title, fix) = match tokens {
        [first, ..] if first.is("copy") && !rules.has_copy => {
            (first.range(), format!("{engine} has no COPY"), bulk)
        }
        [first, ..]
            if first.is("load")
                && let Some(at) = through("local").filter(|_| !rules.has_copy) =>
        {
            (at, format!("siqqle sends {engine} no local files"), bulk)
        }
        [first, ..]
            if first.is("create")
                && let Some(at) = through("temporary").filter(|_| !rules.has_temporary_tables) =>
        {
            let fix = "use a `with` query or a permanent table, or run the statements that need it through the builder, in one transaction";
            (at, format!("on {engine}, declared queries cannot have temporary tables"), fix)
        }
        _ => return Ok(()),
    };
    Err((at, title, fix.to_owned()))
}

pub(super) fn no_embed(at: Range<usize>, table: &str, backend: &dyn Backend) -> Mistake {
    let engine = backend.wording().engine;
    let fix = format!(
        "select `{table}.*`; in `queries!`, a field that is a struct takes its own fields from those columns"
    );
    (at, format!("`sqlc.embed` needs a row as one value, which {engine} does not have"), fix)
}

/// An engine with no arrays takes a list only as all that an `in (..)` holds.
///
/// `numbers` has, for each placeholder, its parameter's number and whether it takes that as a list.
pub(super) fn check_lists(
    statement: &SplitStatement,
    numbers: &[Option<(usize, bool)>],
    params: &[Param],
    sql: &SqlText,
    backend: &dyn Backend,
    report: &Report,
) -> Result<(), Diagnostic> {
    if backend.rules().has_arrays {
        return Ok(());
    }
    let engine = backend.wording().engine;
    for (param, number) in params.iter().zip(1..) {
        let uses = statement.placeholders.iter().zip(numbers).filter_map(|(it, found)| {
            let (_, as_list) = found.filter(|(own, _)| *own == number && !it.is_matched)?;
            Some((it, as_list && it.is_whole_in_list()))
        });
        let element = element_of(&param.written.ty);
        let makes_list =
            |(it, is_test): (&Placeholder, bool)| is_test || it.form == PlaceholderForm::List;
        if element.is_none() && !uses.clone().any(makes_list) {
            continue;
        }
        if let Some((stray, _)) = uses.clone().find(|(_, is_test)| !is_test) {
            let written = &sql.text[stray.range.clone()];
            let title = format!("`{written}` is a list, which {engine} takes only in `in (...)`");
            let error = Diagnostic::error(title).at(sql.span(stray.range.clone(), report), "");
            return Err(match uses.clone().any(|(_, is_test)| is_test) {
                true => error.help(format!(
                    "to leave the test out for `None`, make it an optional part: `{{and id in ({written})}}`"
                )),
                false => error
                    .help(format!("to look for a value in it, write `id in ({written})`"))
                    .help("or pass it as one value, in a `Json<T>`"),
            });
        }
        if element.is_some_and(|it| element_of(it).is_some() || matches!(it.view(), View::Tuple(_)))
        {
            let title = format!("on {engine}, a list in `in (...)` holds single values");
            let fix = "pass a flat list, or pass this one in a `Json<T>` and read it as a table";
            let error = Diagnostic::error(title).at(param.written.at, "").at(param.used_at, "");
            return Err(error.help(fix));
        }
    }
    Ok(())
}

fn element_of(ty: &Type) -> Option<&Type> {
    match ty.view() {
        View::Option(inner) => element_of(inner),
        View::List(element) if !ty.is_bytes() => Some(element),
        _ => None,
    }
}
