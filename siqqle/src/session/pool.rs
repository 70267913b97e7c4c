//! A pool: waiting for a connection, trying again on another, and closing.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::select;

use super::acquired::Acquired;
use super::cleanup::CleanupGuard;
use super::connections::{Checkout, Connections};
use super::held::HeldSession;
use super::idle;
use super::stats::PoolStats;
use crate::driver::{Connector, Control};
use crate::request::{Deadline, Request, Sink};
use crate::runtime::spawn;
use crate::{CancellationToken, Error, ErrorKind, Result, TransactionOptions};

pub(crate) struct PoolCore {
    connections: Arc<Connections>,
    acquire_timeout: Duration,
}

impl PoolCore {
    /// A pool with no connection yet.
    pub fn lazy(connector: Box<dyn Connector>) -> Result<Self> {
        Self::new(connector).inspect(|pool| idle::look_after(&pool.connections))
    }

    pub async fn open(connector: Box<dyn Connector>, deadline: &Deadline) -> Result<Self> {
        let pool = Self::new(connector)?;
        let opened = deadline.limit(pool.connections.open_first()).await;
        opened.map_err(|error| pool.blame_host(error))?;
        idle::look_after(&pool.connections);
        Ok(pool)
    }

    fn new(connector: Box<dyn Connector>) -> Result<Self> {
        let limits = connector.limits();
        if !(1..=usize::from(u16::MAX)).contains(&limits.max_size) {
            let message = format!("a pool's `max_size` must be from 1 to {}", u16::MAX);
            return Err(Error::new(ErrorKind::Config, message));
        }
        if limits.min_size > limits.max_size {
            let message = format!(
                "a pool's `min_size` of {} is above its `max_size` of {}; lower the one or raise the other",
                limits.min_size, limits.max_size
            );
            return Err(Error::new(ErrorKind::Config, message));
        }
        let connections = Arc::new(Connections::new(connector, limits));
        Ok(Self { connections, acquire_timeout: limits.acquire_timeout })
    }

    pub fn stats(&self) -> PoolStats {
        self.connections.stats()
    }

    async fn acquire(&self, deadline: &Deadline) -> Result<CleanupGuard> {
        deadline.check()?;
        Ok(CleanupGuard::new(match self.connections.lend_at_once() {
            Some(checkout) => checkout,
            None => Box::pin(self.wait_for_checkout(deadline)).await?,
        }))
    }

    async fn wait_for_checkout(&self, deadline: &Deadline) -> Result<Checkout> {
        let giving_up = deadline.limit(async {
            tokio::time::sleep(self.acquire_timeout).await;
            Err(self.exhausted())
        });
        let checkout =
            select(pin!(self.connections.lend()), pin!(giving_up)).await.factor_first().0;
        checkout.map_err(|error| self.blame_host(error))
    }

    /// Says so if a limit passed while a connection was being opened.
    #[cold]
    fn blame_host(&self, error: Error) -> Error {
        let kind = error.kind();
        if !matches!(kind, ErrorKind::Timeout | ErrorKind::PoolTimeout)
            || !self.connections.is_opening()
        {
            return error;
        }
        let host = self.connections.connector.attempted_host();
        let host = host.as_deref().unwrap_or("the server");
        let cause = format!(
            "a connection to {host} is still being opened; check that it answers and that the pool's callbacks end, or lower `connect_timeout`"
        );
        if kind == ErrorKind::Timeout {
            return Error::new(kind, format!("{error}: {cause}"));
        }
        Error::new(kind, format!("no connection in {:?}: {cause}", self.acquire_timeout))
    }

    pub(super) async fn run(
        &self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
    ) -> Result<u64> {
        let mut guard = self.acquire(deadline).await?;
        let mut tries = 1;
        loop {
            match guard.supervised().run(request, sink, deadline).await {
                Err(error) if tries < self.most_tries(&error) && !sink.has_delivered() => {
                    tries += 1;
                    // Stay if possible: only this connection has dropped its stale statement.
                    if !guard.is_reusable() {
                        drop(guard);
                        guard = self.acquire(deadline).await?;
                    }
                }
                Err(lost) if lost.is_worth_read_only_try() => {
                    drop(guard);
                    return Box::pin(self.run_read_only(lost, request, sink, deadline)).await;
                }
                result => return result,
            }
        }
    }

    /// Repeats what may have run on a connection that was `lost`. The server sees to it that
    /// nothing is written twice.
    async fn run_read_only(
        &self,
        lost: Error,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
    ) -> Result<u64> {
        let options = TransactionOptions::new().read_only(true);
        let mut tries = 1;
        loop {
            let mut guard = self.acquire(deadline).await?;
            tries += 1;
            match guard.supervised().run_atomically(options, request, sink, deadline).await {
                Err(error) if error.code() == Some("25006") => return Err(lost),
                Err(error) if tries < self.most_tries(&error) && !sink.has_delivered() => {}
                result => return result,
            }
        }
    }

    #[cold]
    fn most_tries(&self, error: &Error) -> usize {
        match error.kind() {
            _ if !error.is_worth_second_try() => 1,
            // Every idle connection may have been lost along with the first.
            ErrorKind::Connection => self.connections.limits.max_size + 1,
            _ => 2,
        }
    }

    pub(super) async fn begin(
        &self,
        options: TransactionOptions,
        deadline: &Deadline,
    ) -> Result<CleanupGuard> {
        let mut tries = 0;
        loop {
            let mut guard = self.acquire(deadline).await?;
            // A caller who has set a bound wants to hear within it whether the server answers.
            if deadline.is_unbounded() && guard.supervised().send_begin(options).await {
                return Ok(guard);
            }
            tries += 1;
            match guard.supervised().begin(options, deadline).await {
                Err(error) if tries < self.most_tries(&error) => {}
                result => return result.map(|()| guard),
            }
        }
    }

    /// Takes a connection for good. The server is asked whether it is alive, since no other can
    /// take its place later.
    pub async fn hold(&self, deadline: &Deadline) -> Result<HeldSession> {
        if self.connector().is_behind_pooler() {
            return Err(Error::cannot_hold_session());
        }
        let mut tries = 0;
        loop {
            let mut guard = self.acquire(deadline).await?;
            tries += 1;
            match guard.supervised().control(Control::Hold, deadline).await {
                Ok(()) => return Ok(Acquired::hold(guard.into_checkout())),
                Err(error)
                    if error.kind() == ErrorKind::Connection
                        && tries <= self.connections.limits.max_size => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub fn connector(&self) -> &dyn Connector {
        &*self.connections.connector
    }

    /// It is cancelled when the pool closes.
    pub fn closed(&self) -> &CancellationToken {
        &self.connections.closed
    }

    pub fn is_closed(&self) -> bool {
        self.connections.is_closed()
    }

    /// Later callers get new connections.
    pub fn close_idle(&self) {
        for pooled in self.connections.take_idle() {
            spawn(pooled.connection.close());
        }
    }

    pub async fn close(&self) -> Result<()> {
        let idle = self.connections.close();
        let closing = async {
            for pooled in idle {
                pooled.connection.close().await;
            }
            while self.connections.lent_count() > 0 {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
        };
        tokio::time::timeout(self.acquire_timeout, closing).await.map_err(|_| {
            let message =
                "the pool is closed, but a transaction, a stream or an acquired connection is still in use";
            Error::new(ErrorKind::Timeout, message)
        })
    }

    #[cold]
    fn exhausted(&self) -> Error {
        let size = self.connections.limits.max_size;
        let limit = self.acquire_timeout;
        let message = format!(
            "none of the pool's {size} connections became free in {limit:?}; end transactions and streams sooner, or raise `max_size`"
        );
        Error::new(ErrorKind::PoolTimeout, message)
    }
}

impl Drop for PoolCore {
    /// A transaction may outlive its pool, and must not keep the idle connections open.
    fn drop(&mut self) {
        self.connections.close();
    }
}
