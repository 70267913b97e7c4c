//! The ways to turn rows into a command's result.

use std::mem::take;

use crate::request::Rows;
use crate::row::Layout;
use crate::{Cell, Decode, Error, ErrorKind, FromRow, Result, RowView, Value};

pub(crate) trait Gather<T>: Rows {
    /// The result so far. A stream takes its rows so, a few at a time.
    fn take(&mut self, affected: u64) -> Result<T>;
}

pub(crate) type Boxed<'a, T> = Box<dyn Gather<T> + 'a>;

#[cold]
pub(crate) fn no_rows() -> Error {
    Error::new(ErrorKind::NoRows, "no row was returned")
}

#[cold]
fn too_many_rows() -> Error {
    Error::new(ErrorKind::TooManyRows, "more than one row was returned")
}

/// The number of rows affected.
pub(crate) struct Affected;

impl Rows for Affected {
    fn row(&mut self, _: RowView<'_>) -> Result<()> {
        Ok(())
    }
}

impl Gather<u64> for Affected {
    fn take(&mut self, affected: u64) -> Result<u64> {
        Ok(affected)
    }
}

/// The id of the row that an insert stored.
pub(crate) struct LastId(pub Option<i64>);

impl Rows for LastId {
    fn row(&mut self, _: RowView<'_>) -> Result<()> {
        Ok(())
    }

    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    fn last_id(&mut self) -> Option<&mut Option<i64>> {
        Some(&mut self.0)
    }
}

impl Gather<i64> for LastId {
    fn take(&mut self, _: u64) -> Result<i64> {
        let message = "the statement ran, but inserted no row that has an id";
        self.0.take().ok_or_else(|| Error::new(ErrorKind::NoRows, message))
    }
}

pub(crate) struct All<R>(pub Vec<R>);

impl<R: FromRow> Rows for All<R> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        self.0.push(row.read()?);
        Ok(())
    }
}

impl<R: FromRow> Gather<Vec<R>> for All<R> {
    fn take(&mut self, _: u64) -> Result<Vec<R>> {
        Ok(take(&mut self.0))
    }
}

/// Exactly one row.
pub(crate) struct Single<R>(pub Option<R>);

impl<R: FromRow> Rows for Single<R> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        if self.0.is_some() {
            return Err(too_many_rows());
        }
        self.0 = Some(row.read()?);
        Ok(())
    }
}

impl<R: FromRow> Gather<R> for Single<R> {
    fn take(&mut self, _: u64) -> Result<R> {
        self.0.take().ok_or_else(no_rows)
    }
}

/// No row or one. A NULL that a scalar cannot hold counts as no row.
pub(crate) struct Optional<R> {
    found: Option<R>,
    has_row: bool,
}

impl<R> Optional<R> {
    pub fn new() -> Self {
        Self { found: None, has_row: false }
    }
}

impl<R: FromRow> Rows for Optional<R> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        if std::mem::replace(&mut self.has_row, true) {
            return Err(too_many_rows());
        }
        match row.read() {
            Ok(value) => self.found = Some(value),
            Err(_) if R::LAYOUT == Layout::Scalar && row.is_plain_null() => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl<R: FromRow> Gather<Option<R>> for Optional<R> {
    fn take(&mut self, _: u64) -> Result<Option<R>> {
        Ok(self.found.take())
    }
}

/// The first column of the first row. No row reads as NULL does.
pub(crate) struct Scalar<T>(pub Option<T>);

impl<T: Decode + Send> Rows for Scalar<T> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        if self.0.is_none() {
            self.0 = Some(row.get(0)?);
        }
        Ok(())
    }
}

impl<T: Decode + Send> Gather<T> for Scalar<T> {
    fn take(&mut self, _: u64) -> Result<T> {
        self.0.take().or_else(|| Cell::from(&Value::Null).decode().ok()).ok_or_else(no_rows)
    }
}

/// One result for each result set.
pub(crate) struct EachSet<G, T> {
    pub current: G,
    pub done: Vec<T>,
}

impl<G: Gather<T>, T: Send> Rows for EachSet<G, T> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        self.current.row(row)
    }

    fn end(&mut self) -> Result<()> {
        self.done.push(self.current.take(0)?);
        Ok(())
    }
}

impl<G: Gather<T>, T: Send> Gather<Vec<T>> for EachSet<G, T> {
    fn take(&mut self, _: u64) -> Result<Vec<T>> {
        Ok(take(&mut self.done))
    }
}

/// Another gatherer, fed at most `room` rows, with its result converted.
pub(crate) struct Adapted<'a, T, F> {
    pub inner: Boxed<'a, T>,
    pub room: u64,
    pub convert: F,
}

impl<T, F: Send> Rows for Adapted<'_, T, F> {
    fn row(&mut self, row: RowView<'_>) -> Result<()> {
        let Some(room) = self.room.checked_sub(1) else { return Ok(()) };
        self.room = room;
        self.inner.row(row)
    }

    fn end(&mut self) -> Result<()> {
        self.inner.end()
    }
}

impl<T, U, F: FnMut(T) -> Result<U> + Send> Gather<U> for Adapted<'_, T, F> {
    fn take(&mut self, affected: u64) -> Result<U> {
        self.inner.take(affected).and_then(&mut self.convert)
    }
}
