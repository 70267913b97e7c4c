//! Where a driver puts the rows of a result.

use crate::wire::{Cells, Columns};
use crate::{Error, Result, RowView};

/// Takes rows as they arrive.
pub(crate) trait Rows: Send {
    fn row(&mut self, row: RowView<'_>) -> Result<()>;

    /// A result set is complete.
    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    /// Whether the driver should wait until its future is polled again.
    fn is_full(&mut self) -> bool {
        false
    }

    /// Whether somebody waits for each row, and not only for all of them.
    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    fn is_stream(&self) -> bool {
        false
    }

    /// Where to put the id that an insert gave its row, if that is wanted.
    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    fn last_id(&mut self) -> Option<&mut Option<i64>> {
        None
    }
}

/// Where to cut a row into the parts of a tuple.
pub(crate) struct Split {
    pub starts: Vec<String>,
    pub parts: usize,
}

/// A row that does not decode is kept as the failure while the statement runs on: the server's own
/// error, if one follows, matters more, and the connection stays in step.
pub(crate) struct Sink<'a> {
    rows: &'a mut dyn Rows,
    split: Option<&'a Split>,
    columns: Option<Columns>,
    failure: Option<Error>,
    has_delivered: bool,
}

impl<'a> Sink<'a> {
    pub fn new(rows: &'a mut dyn Rows, split: Option<&'a Split>) -> Self {
        Self { rows, split, columns: None, failure: None, has_delivered: false }
    }

    /// Opens a result set. A statement with no columns has none.
    pub fn start(&mut self, columns: &Columns) {
        self.columns = match self.split {
            _ if self.failure.is_some() => None,
            None => Some(columns.clone()),
            Some(split) => {
                columns.split_on(&split.starts, split.parts).map_err(|error| self.fail(error)).ok()
            }
        };
    }

    #[inline]
    pub fn row(&mut self, cells: &Cells<'_>) {
        let Some(columns) = &self.columns else { return };
        self.has_delivered = true;
        if let Err(error) = self.rows.row(RowView::new(columns, cells)) {
            self.fail(error);
        }
    }

    /// Closes the result set, if one is open.
    pub fn end(&mut self) {
        if self.columns.take().is_some() {
            self.has_delivered = true;
            self.rows.end().unwrap_or_else(|error| self.fail(error));
        }
    }

    /// Keeps `error` for the caller, and drops the rows still to come.
    pub fn fail(&mut self, error: Error) {
        self.columns = None;
        self.failure.get_or_insert(error);
    }

    #[inline]
    pub fn is_full(&mut self) -> bool {
        self.rows.is_full()
    }

    /// Waits for room. It needs no waker: a stream that has rows to give polls again by itself.
    #[cfg(any(feature = "mssql", feature = "mysql", feature = "sqlite"))]
    pub async fn room(&mut self) {
        use std::future::poll_fn;
        use std::task::Poll;

        poll_fn(|_| if self.is_full() { Poll::Pending } else { Poll::Ready(()) }).await;
    }

    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    pub fn last_id(&mut self) -> Option<&mut Option<i64>> {
        self.rows.last_id()
    }

    #[cfg(any(feature = "mysql", feature = "sqlite"))]
    pub fn is_stream(&self) -> bool {
        self.rows.is_stream()
    }

    #[inline]
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    pub fn take_failure(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Whether running the request again would repeat something.
    pub fn has_delivered(&self) -> bool {
        self.has_delivered
    }
}
