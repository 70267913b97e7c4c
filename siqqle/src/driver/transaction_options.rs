/// How far a transaction is shielded from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement sees what was committed before it began.
    ReadCommitted,
    /// Every statement sees what was committed before the first began. On SQL Server, rows that
    /// were read stay locked instead, and new rows may appear.
    RepeatableRead,
    /// As if transactions ran one after another.
    Serializable,
    /// SQL Server's `SNAPSHOT`, which the database must allow. Elsewhere it is `RepeatableRead`.
    Snapshot,
}

impl Isolation {
    pub(crate) fn as_sql(self) -> &'static str {
        match self {
            Self::ReadCommitted => "READ COMMITTED",
            Self::RepeatableRead | Self::Snapshot => "REPEATABLE READ",
            Self::Serializable => "SERIALIZABLE",
        }
    }
}

/// How to run a transaction.
///
/// ```
/// use siqqle::{Isolation, TransactionOptions};
///
/// let report = TransactionOptions::new().isolation(Isolation::RepeatableRead).read_only(true);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct TransactionOptions {
    pub(crate) isolation: Option<Isolation>,
    pub(crate) read_only: bool,
    pub(crate) max_attempts: u32,
    /// It only makes one batch atomic, and the caller never sees it.
    pub(crate) is_for_batch: bool,
}

impl TransactionOptions {
    /// The server's default isolation, writable, and at most 20 attempts.
    pub const fn new() -> Self {
        Self { isolation: None, read_only: false, max_attempts: 20, is_for_batch: false }
    }

    /// Sets the isolation level. SQLite is always serializable.
    pub const fn isolation(mut self, level: Isolation) -> Self {
        self.isolation = Some(level);
        self
    }

    /// Makes the server refuse writes. SQL Server cannot, and gives `Unsupported`.
    pub const fn read_only(mut self, read_only: bool) -> Self {
        self.read_only = read_only;
        self
    }

    /// How often [`transaction_with`](crate::Pool::transaction_with) may run its closure.
    pub const fn max_attempts(mut self, attempts: u32) -> Self {
        self.max_attempts = attempts;
        self
    }
}

impl Default for TransactionOptions {
    fn default() -> Self {
        Self::new()
    }
}
