//! The columns of a result or the fields of a record, and how a struct's fields find them.

use std::sync::Arc;

use siqqle_core::arrange::Wanted;
use siqqle_core::names::{Unmatched, match_fields};

use super::Arrangement;
use super::plans::Plans;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Columns(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    list: Vec<Column>,
    /// The positions of each struct's fields.
    plans: Plans<&'static str, Vec<FieldPosition>>,
    /// The same for a struct that needs more than a column for each name.
    arrangements: Plans<Wanted<'static>, Arrangement>,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub name: String,
    pub location: Location,
}

/// Where a column's value is in the row that the driver holds.
#[derive(Clone, Debug)]
pub(super) enum Location {
    At(usize),
    Group(Columns),
}

/// Where a struct's field is found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldPosition {
    pub column: usize,
    /// In the row that the driver holds. For a group of columns it is past the end.
    pub at: usize,
}

impl FieldPosition {
    pub(super) fn new(column: usize, location: &Location) -> Self {
        match location {
            Location::At(at) => Self { column, at: *at },
            Location::Group(_) => Self { column, at: usize::MAX },
        }
    }
}

impl Columns {
    pub fn named(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::picked(names.into_iter().zip(0..))
    }

    /// Some of the driver's columns, each with its position there.
    pub fn picked(columns: impl IntoIterator<Item = (impl AsRef<str>, usize)>) -> Self {
        let column =
            |(name, at): (&str, _)| Column { name: name.to_owned(), location: Location::At(at) };
        Self::of(columns.into_iter().map(|(name, at)| column((name.as_ref(), at))).collect())
    }

    pub(super) fn of(list: Vec<Column>) -> Self {
        Self(Arc::new(Shared { list, ..Shared::default() }))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.list.len()
    }

    pub fn name(&self, index: usize) -> &str {
        &self.0.list[index].name
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.list.iter().map(|column| column.name.as_str())
    }

    #[inline]
    pub(super) fn location(&self, index: usize) -> &Location {
        &self.0.list[index].location
    }

    /// The column of each field.
    #[inline]
    pub fn plan(&self, fields: &'static [&'static str]) -> Result<&[FieldPosition]> {
        let position = |column| FieldPosition::new(column, self.location(column));
        let make = || Ok(self.find(fields)?.into_iter().map(position).collect());
        Ok(self.0.plans.get_or_make(fields, make)?)
    }

    #[inline]
    pub fn arrangement(&self, wanted: &'static [Wanted<'static>]) -> Result<&Arrangement> {
        self.0.arrangements.get_or_make(wanted, || Arrangement::new(self, wanted))
    }

    pub fn find(&self, fields: &[&str]) -> Result<Vec<usize>> {
        let names: Vec<_> = self.names().collect();
        let found = match_fields(fields, &names).into_iter().zip(fields);
        found.map(|(at, field)| at.map_err(|why| self.unmatched(field, why))).collect()
    }

    pub(super) fn unmatched(&self, field: &str, why: Unmatched) -> Error {
        let message = match why {
            Unmatched::Missing => {
                let names: Vec<_> = self.names().collect();
                format!("no column is named `{field}`; there are: {}", names.join(", "))
            }
            Unmatched::Ambiguous => {
                format!("several columns are named `{field}`; rename one with `as`")
            }
        };
        Error::new(ErrorKind::Decode, message).with_column(field)
    }

    /// The columns gathered into `parts` groups, each later one starting at a column of that name.
    pub fn split_on(&self, starts: &[String], parts: usize) -> Result<Self> {
        let refuse = |problem: &str| {
            let names = self.names().collect::<Vec<_>>().join(", ");
            let message =
                format!("cannot split ({names}) into {parts} at `{}`: {problem}", starts.join(","));
            Error::new(ErrorKind::Usage, message)
        };
        if parts < 2 || (starts.len() != 1 && starts.len() != parts - 1) {
            return Err(refuse(
                "read into a tuple, and name one column for each type after the first",
            ));
        }
        let starts: Vec<_> = starts.iter().map(String::as_str).cycle().take(parts - 1).collect();
        let later: Vec<_> = self.names().skip(1).collect();
        let same = |wanted: &str, at: usize| siqqle_core::names::same_name(wanted, later[at]);
        let (earliest, latest) = find_in_order(&starts, later.len(), |wanted, at| same(wanted, at))
            .ok_or_else(|| refuse("no such column follows the first"))?;
        if earliest != latest {
            return Err(refuse(
                "it could be split in several ways; give the split column a name of its own",
            ));
        }
        let bounds: Vec<_> =
            [0].into_iter().chain(earliest.iter().map(|at| at + 1)).chain([self.len()]).collect();
        let group = |bounds: &[usize]| Column {
            name: String::new(),
            location: Location::Group(Self::of(self.0.list[bounds[0]..bounds[1]].to_vec())),
        };
        Ok(Self::of(bounds.windows(2).map(group).collect()))
    }
}

/// The earliest and the latest way to find `wanted`, in order, among `length` positions.
/// There is one way only if they are equal.
pub(super) fn find_in_order<T>(
    wanted: &[T],
    length: usize,
    matches: impl Fn(&T, usize) -> bool,
) -> Option<(Vec<usize>, Vec<usize>)> {
    let mut forward = 0..length;
    let mut backward = 0..length;
    let earliest = wanted.iter().map(|item| forward.find(|at| matches(item, *at)));
    let latest = wanted.iter().rev().map(|item| backward.rfind(|at| matches(item, *at)));
    let mut latest: Vec<_> = latest.collect::<Option<_>>()?;
    latest.reverse();
    Some((earliest.collect::<Option<_>>()?, latest))
}
