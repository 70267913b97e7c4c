use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::request::Deadline;
use crate::session::{AnyExecutor, Level, TransactionState};
use crate::{Command, Driver, Error, ErrorKind, TransactionOptions};

/// Statements that are stored together or not at all. It rolls back unless it is committed.
///
/// Get one from [`Pool::begin`](crate::Pool::begin), and pass `&tx` wherever you would pass the pool.
/// A statement that is given the pool instead runs outside the transaction.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// let tx = db.begin().await?;
/// tx.execute("update accounts set balance = balance - 5 where id = 1").await?;
/// tx.execute("update accounts set balance = balance + 5 where id = 2").await?;
/// tx.commit().await?;
/// # Ok(()) }
/// ```
///
/// # What if it is dropped?
///
/// It rolls back in the background, so `?`, an early return and a panic store nothing. Only then is its
/// connection lent again. [`rollback`](Self::rollback) waits until its locks are released.
///
/// # What if a statement fails?
///
/// On every driver, the transaction can then only roll back: its next statement and its
/// [`commit`](Self::commit) give [`TransactionAborted`](ErrorKind::TransactionAborted). So it is after
/// a timeout, and after a [command that is dropped](Command#what-if-it-is-dropped) half way. To carry
/// on after a failure, run the statement in a [`savepoint`](Self::savepoint).
///
/// [`NoRows`](ErrorKind::NoRows) and [`TooManyRows`](ErrorKind::TooManyRows) are no such failure. The
/// statement has run, and a `commit` stores what it wrote.
///
/// # Was it stored?
///
/// | `commit` gives | The data is |
/// | --- | --- |
/// | `Ok` | stored |
/// | [`OutcomeUnknown`](ErrorKind::OutcomeUnknown) | stored or not, so look before you repeat it |
/// | any other error | not stored |
///
/// # How do I choose the isolation, or retry a deadlock?
///
/// [`begin_with`](crate::Pool::begin_with) takes [`TransactionOptions`].
/// [`transaction`](crate::Pool::transaction) and [`transaction_with`](crate::Pool::transaction_with)
/// take a closure, commit if it gives `Ok`, and run it again after a conflict. So keep whatever must
/// happen only once, such as sending mail, outside it.
///
/// ```no_run
/// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
/// use siqqle::{Isolation, TransactionOptions};
///
/// let serializable = TransactionOptions::new().isolation(Isolation::Serializable);
/// db.transaction_with(serializable, |tx| async move {
///     let on_call: i64 = tx.execute_scalar("select count(*) from doctors where on_call").await?;
///     if on_call > 1 {
///         tx.execute("update doctors set on_call = false where id = 1").await?;
///     }
///     Ok(())
/// })
/// .await?;
/// # Ok(()) }
/// ```
///
/// For a closure with an error type of your own, there is
/// [`try_transaction`](crate::Pool::try_transaction).
///
/// # Can it run several statements at once?
///
/// It has one connection, so commands that are joined run in the order in which they are first polled.
/// On PostgreSQL, those that the connection has prepared
/// [share one round trip](crate::manual::production#joined-commands).
///
/// ```no_run
/// # async fn example(tx: siqqle::postgres::Transaction) -> siqqle::Result<()> {
/// tokio::try_join!(
///     tx.execute("delete from phones where user_id = 1"),
///     tx.execute("delete from users where id = 1"),
/// )?;
/// tx.commit().await?;
/// # Ok(()) }
/// ```
///
/// While a stream or a savepoint of it is open, any other call on it is a [`Usage`](ErrorKind::Usage)
/// error.
///
/// [Running in production](crate::manual::production#transactions) has the fine print.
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
    /// `Ok` means that it is stored. After [`OutcomeUnknown`](ErrorKind::OutcomeUnknown), such as when
    /// the connection is lost before the answer, it may be. After any other error it is not.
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
