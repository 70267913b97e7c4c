//! What a query's parameters are called in Rust.

use siqqle_core::facts::{Kind, Param};
use siqqle_core::order;

use crate::edition::Edition;
use crate::naming::{Names, escape};
use crate::scan::queries::{Query, QuerySource};

/// One name for each parameter. `described` has what the server says of each.
pub(super) fn parameter_names(query: &Query, described: &[Param], edition: Edition) -> Vec<String> {
    if matches!(query.source, QuerySource::Declared { .. }) {
        return query.params.iter().map(|param| escape(&param.name)).collect();
    }
    let wanted = |index: usize| match (&*query.params[index].name, &described[index].suggested_name)
    {
        ("", Some(suggested)) => suggested.clone(),
        ("", None) => format!("param_{}", index + 1),
        (written, _) => written.to_owned(),
    };
    // `lower($1)` must not take the name of `@name`, or of a `$2` that is the column's value.
    let chooses_last = |index: &usize| {
        edition.traces_parameters()
            && query.params[*index].name.is_empty()
            && !stands_for_column(&described[*index])
    };
    let mut turns: Vec<_> = (0..query.params.len()).collect();
    order::sort_by_key(&mut turns, chooses_last);

    let mut taken = Names::default();
    let mut names = vec![String::new(); turns.len()];
    for index in turns {
        names[index] = taken.field(&wanted(index), "param");
    }
    names
}

/// Whether it, or each of its elements, is a value of a stored column.
fn stands_for_column(param: &Param) -> bool {
    param.shape.origin.is_some()
        || matches!(&param.shape.kind, Kind::Array(it) if it.under_dimensions().origin.is_some())
}
