//! Finds the columns that a declared statement had at build time among those that it has now.

use super::columns::find_in_order;
use crate::{Error, ErrorKind};

/// Where each built column is among `count` live ones, if there is one answer.
pub(crate) fn find_built<T>(
    built: &[T],
    count: usize,
    is_same: impl Fn(&T, usize) -> bool,
) -> Option<Vec<usize>> {
    if let Some((earliest, latest)) = find_in_order(built, count, &is_same) {
        return (earliest == latest).then_some(earliest);
    }
    // The table was rebuilt with its columns in another order.
    let only = |column| match (0..count).filter(|at| is_same(column, *at)).collect::<Vec<_>>()[..] {
        [at] => Some(at),
        _ => None,
    };
    let positions: Vec<_> = built.iter().map(only).collect::<Option<_>>()?;
    (1..positions.len())
        .all(|index| !positions[..index].contains(&positions[index]))
        .then_some(positions)
}

/// The error for when there is no answer.
pub(crate) fn changed_columns<'a>(
    built: impl Iterator<Item = &'a str>,
    live: impl Iterator<Item = &'a str>,
) -> Error {
    let then = built.collect::<Vec<_>>().join(", ");
    let now = live.collect::<Vec<_>>().join(", ");
    let message = format!(
        "it returned ({then}) when the program was built and returns ({now}) now; rebuild the program"
    );
    Error::new(ErrorKind::Drift, message)
}
