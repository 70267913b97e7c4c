use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::request::Deadline;
use crate::session::{AnyExecutor, Level, TransactionState};
use crate::{Command, Driver, Error, ErrorKind, TransactionOptions};

/// A transaction, or a savepoint within one. It rolls back when dropped.
///
/// After a statement fails, or its future is dropped half way, nothing more runs and
/// [`commit`](Self::commit) is an error, on every driver. To carry on after a failure, run the
/// statement in a [`savepoint`](Self::savepoint).
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let tx = db.begin().await?;
/// tx.execute("update accounts set balance = balance - 5 where id = 1").await?;
/// tx.execute("update accounts set balance = balance + 5 where id = 2").await?;
/// tx.commit().await?;
/// # Ok(()) }
/// ```
#[must_use = "a transaction rolls back unless `commit` is called"]
pub struct Transaction<D> {
    pub(super) state: Arc<TransactionState>,
    pub(super) level: Level,
    /// False for the handle given to a closure, whose caller commits or rolls back.
    is_owner: bool,
    driver: PhantomData<D>,
}

impl<D: Driver> Transaction<D> {
    pub(super) async fn start(
        executor: AnyExecutor<'_>,
        options: TransactionOptions,
        deadline: &Deadline,
    ) -> crate::Result<Self> {
        let (state, level) = executor.begin(options, deadline).await?;
        Ok(Self::at(state, level, true))
    }

    pub(super) fn begin_on(
        executor: AnyExecutor<'_>,
        options: TransactionOptions,
    ) -> Command<'_, Self> {
        Command::task(
            move |deadline| async move { Self::start(executor, options, &deadline).await },
        )
    }

    fn at(state: Arc<TransactionState>, level: Level, is_owner: bool) -> Self {
        Self { state, level, is_owner, driver: PhantomData }
    }

    pub(super) fn lend(&self) -> Self {
        Self::at(Arc::clone(&self.state), self.level, false)
    }

    /// Stores the transaction, or keeps a savepoint's work in the transaction around it.
    ///
    /// `Ok` means that it is stored. [`OutcomeUnknown`](ErrorKind::OutcomeUnknown) means that the
    /// connection was lost before the answer came; any other error, that nothing was stored.
    pub fn commit(self) -> Command<'static, ()> {
        Command::task(|deadline| async move {
            self.check_owner()?;
            self.state.commit(self.level, &deadline).await
        })
    }

    /// Undoes it, and waits until that is done.
    pub fn rollback(self) -> Command<'static, ()> {
        Command::task(|deadline| async move {
            self.check_owner()?;
            self.state.roll_back(self.level, &deadline).await
        })
    }

    /// Starts a transaction within this one. This one runs nothing until that one has ended.
    ///
    /// ```no_run
    /// # async fn example(tx: siqqle::postgres::Transaction) -> siqqle::Result<()> {
    /// let attempt = tx.savepoint().await?;
    /// match attempt.execute("insert into tags values ('new')").await {
    ///     Ok(_) => attempt.commit().await?,
    ///     Err(_) => attempt.rollback().await?,
    /// }
    /// tx.commit().await?;
    /// # Ok(()) }
    /// ```
    pub fn savepoint(&self) -> Command<'_, Self> {
        Command::task(move |deadline| async move {
            let level = self.state.savepoint(self.level, &deadline).await?;
            Ok(Self::at(Arc::clone(&self.state), level, true))
        })
    }

    fn check_owner(&self) -> crate::Result<()> {
        let message = "inside a transaction closure, return `Ok` to commit and `Err` to roll back";
        self.is_owner.then_some(()).ok_or_else(|| Error::new(ErrorKind::Usage, message))
    }
}

impl<D> Drop for Transaction<D> {
    fn drop(&mut self) {
        if self.is_owner {
            self.state.abandon(self.level);
        }
    }
}

impl<D> fmt::Debug for Transaction<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").field("savepoints", &self.level.depth).finish_non_exhaustive()
    }
}
