//! The closure form of a transaction.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use super::{Pool, Transaction};
use crate::{Command, Driver, ErrorKind, Result, TransactionOptions};

const FIRST_PAUSE: Duration = Duration::from_millis(4);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

impl<D: Driver> Pool<D> {
    /// Runs `work` in a transaction, and commits if it returns `Ok`.
    ///
    /// After a serialization failure, a deadlock or a statement that a migration has outdated, all
    /// of which store nothing, it pauses and runs `work` again in a new transaction. No other error
    /// is retried. To leave with an error of your own, wrap it in
    /// [`Error::custom`](crate::Error::custom).
    ///
    /// ```no_run
    /// # async fn example(db: siqqle::postgres::Pool) -> siqqle::Result<()> {
    /// let moved = db
    ///     .transaction(|tx| async move {
    ///         tx.execute("update accounts set balance = balance - 5 where id = 1").await?;
    ///         tx.execute("update accounts set balance = balance + 5 where id = 2").await
    ///     })
    ///     .await?;
    /// # Ok(()) }
    /// ```
    pub fn transaction<'a, T, F>(
        &'a self,
        work: impl FnMut(Transaction<D>) -> F + Send + 'a,
    ) -> Command<'a, T>
    where
        T: Send + 'a,
        F: Future<Output = Result<T>> + Send + 'a,
    {
        self.transaction_with(TransactionOptions::new(), work)
    }

    /// [`transaction`](Self::transaction) with an isolation level or another limit on attempts.
    pub fn transaction_with<'a, T, F>(
        &'a self,
        options: TransactionOptions,
        mut work: impl FnMut(Transaction<D>) -> F + Send + 'a,
    ) -> Command<'a, T>
    where
        T: Send + 'a,
        F: Future<Output = Result<T>> + Send + 'a,
    {
        Command::task(move |deadline| async move {
            let mut attempt = 1;
            loop {
                let tx = Transaction::<D>::new(self.core.begin(options, &deadline).await?);
                let error = match deadline.limit(work(tx.lend())).await {
                    Ok(value) => match tx.state.commit(tx.level, &deadline).await {
                        Ok(()) => return Ok(value),
                        Err(error) => error,
                    },
                    Err(error) => error,
                };
                // The closure may have swallowed the conflict, and met only its consequence.
                let hides_conflict =
                    error.kind() == ErrorKind::TransactionAborted && tx.state.has_conflicted();
                // Dropping it rolls back too, so a failure here changes nothing.
                let _ = tx.state.roll_back(tx.level, &deadline).await;
                if !(error.is_retryable() || hides_conflict) || attempt >= options.max_attempts {
                    return Err(error);
                }
                deadline.limit(pause(attempt)).await?;
                attempt += 1;
            }
        })
    }
}

/// Waits a random part of a limit that doubles with each attempt, so that rivals drift apart.
async fn pause(attempt: u32) -> Result<()> {
    let limit = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(attempt - 1)).min(LONGEST_PAUSE);
    let thousandths = RandomState::new().hash_one(attempt) % 1000;
    tokio::time::sleep(limit * thousandths as u32 / 1000).await;
    Ok(())
}
