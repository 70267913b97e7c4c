use std::collections::VecDeque;

use super::gather::{All, Gather, Optional, Single};
use crate::{Error, ErrorKind, FromRow, Result, Row};

/// The results of a batch or a procedure, read in turn.
///
/// Each statement that has columns gives one set, even with no rows. All are held in memory.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let mut sets = db.query_multiple("select count(*) from users; select login from users").await?;
/// let count: i64 = sets.read_single()?;
/// let logins: Vec<String> = sets.read()?;
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct ResultSets(VecDeque<Vec<Row>>);

impl ResultSets {
    pub(crate) fn new(sets: Vec<Vec<Row>>) -> Self {
        Self(sets.into())
    }

    /// All rows of the next set.
    ///
    /// # Errors
    ///
    /// When no set is left, or a row does not decode.
    pub fn read<R: FromRow>(&mut self) -> Result<Vec<R>> {
        self.gather(All(Vec::new()))
    }

    /// The only row of the next set.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read), and when there is no row or more than one.
    pub fn read_single<R: FromRow>(&mut self) -> Result<R> {
        self.gather(Single(None))
    }

    /// The only row of the next set, if it has one.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read), and when there is more than one row.
    pub fn read_single_opt<R: FromRow>(&mut self) -> Result<Option<R>> {
        self.gather(Optional::new())
    }

    /// The number of sets not yet read.
    pub fn remaining(&self) -> usize {
        self.0.len()
    }

    fn gather<T>(&mut self, mut gather: impl Gather<T>) -> Result<T> {
        let none_left = || Error::new(ErrorKind::Usage, "every result set has been read");
        for row in self.0.pop_front().ok_or_else(none_left)? {
            row.with_view(|row| gather.row(row))?;
        }
        gather.take(0)
    }
}
