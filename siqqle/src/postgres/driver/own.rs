//! A connection of our own pool.

use std::pin::pin;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use tokio_postgres::Client;

use super::cache::Cache;
use super::pump::Pump;
use super::run::Session;
use super::stale::forget_if_stale;
use super::{control, direct};
use crate::command::{Request, Step};
use crate::driver::{Cancel, Connection, Connector, Control, Endpoint, Health, Job};
use crate::postgres::PoolOptions;
use crate::postgres::connect::{self, Canceller};
use crate::{Error, ErrorKind, Result};

struct OwnConnection {
    client: Client,
    pump: Pump,
    cache: Cache,
    canceller: Arc<Canceller>,
    is_pooled: bool,
    health: Health,
    host: String,
    port: u16,
    database: String,
}

impl Connector for PoolOptions {
    fn connect(&self) -> BoxFuture<'_, Result<Box<dyn Connection>>> {
        Box::pin(async {
            let link = connect::open(self).await?;
            Ok(Box::new(OwnConnection {
                client: link.client,
                pump: Pump::new(link.connection, link.channel),
                cache: Cache::new(self.pool.statement_cache),
                canceller: Arc::new(link.canceller),
                is_pooled: self.is_pooled(),
                health: Health::Good,
                host: link.host,
                port: link.port,
                database: link.database,
            }) as _)
        })
    }
}

impl Cancel for Canceller {
    fn cancel(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(Self::cancel(self))
    }
}

impl OwnConnection {
    fn session(&mut self, in_transaction: bool) -> (Session<'_>, &mut Pump) {
        let session = Session {
            client: &self.client,
            cache: &mut self.cache,
            health: &mut self.health,
            is_pooled: self.is_pooled,
            may_use_savepoints: in_transaction,
            channel: self.pump.channel().filter(|_| !self.is_pooled).cloned(),
        };
        (session, &mut self.pump)
    }

    /// One statement goes past the driver, unless that is busy or there is a pooler.
    async fn run_step(&mut self, step: &Step, job: &mut Job<'_, '_>) -> Result<u64> {
        let prepared = match self.cache.get(step) {
            Some(prepared) => prepared,
            None => {
                let (mut session, pump) = self.session(job.in_transaction);
                pump.drive(Box::pin(session.prepared(step)).as_mut()).await?
            }
        };
        job.stop.check()?;
        if let Some(name) = &prepared.name
            && let Some(channel) = self.pump.idle_channel()
        {
            return direct::run(channel, name, &prepared, step, job.sink).await;
        }
        let (mut session, pump) = self.session(job.in_transaction);
        pump.drive(Box::pin(session.execute(&prepared, step, job.sink)).as_mut()).await
    }

    /// A lost connection may be open still, with its answers out of step.
    fn refuse_if_lost(&self) -> Result<()> {
        if self.health != Health::Lost {
            return Ok(());
        }
        let message =
            "the connection was lost earlier, or closed after a refused or interrupted COPY";
        Err(Error::new(ErrorKind::Connection, message))
    }

    fn observe<T>(&mut self, result: Result<T>) -> Result<T> {
        match &result {
            Err(error) if error.kind() == ErrorKind::Connection => {
                self.health = Health::Lost;
                // The server may still be in the middle of a statement, and hold its locks.
                self.pump.hang_up();
            }
            // The server may have become a standby. A new connection looks for the primary again.
            Err(error) if error.code() == Some("25006") && self.health == Health::Good => {
                self.health = Health::Spent;
            }
            _ => {}
        }
        result
    }
}

impl Connection for OwnConnection {
    fn run<'a>(&'a mut self, mut job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            self.refuse_if_lost()?;
            let result = if let Request::One(step) = job.request {
                self.run_step(step, &mut job).await
            } else {
                let (mut session, pump) = self.session(job.in_transaction);
                pump.drive(Box::pin(session.run(&mut job)).as_mut()).await
            };
            let result = forget_if_stale(result, job.sink, &self.client, &mut self.cache);
            self.observe(result)
        })
    }

    fn control(&mut self, control: Control) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.refuse_if_lost()?;
            let result = self.pump.drive(pin!(control::send(&self.client, control))).await;
            self.observe(result)
        })
    }

    fn settle(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            let result = self.pump.drive(pin!(control::settle(&self.client))).await;
            self.observe(result)
        })
    }

    fn canceller(&self) -> Arc<dyn Cancel> {
        self.canceller.clone()
    }

    fn health(&mut self) -> Health {
        if self.pump.is_open() { self.health } else { Health::Lost }
    }

    fn endpoint(&self) -> Endpoint<'_> {
        Endpoint {
            system: "postgresql",
            host: Some(&self.host),
            port: Some(self.port),
            database: Some(&self.database),
        }
    }

    fn close(self: Box<Self>) -> BoxFuture<'static, ()> {
        let Self { pump, .. } = *self;
        Box::pin(pump.finish())
    }
}
