//! A connection of our own pool.

use std::pin::pin;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use tokio_postgres::Client;

use super::cache::Cache;
use super::control;
use super::pump::Pump;
use super::run::Session;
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
                pump: Pump::new(link.connection),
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
            Err(error) if error.kind() == ErrorKind::Connection => self.health = Health::Lost,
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
    fn run<'a>(&'a mut self, job: Job<'a, '_>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            self.refuse_if_lost()?;
            let mut session = Session {
                client: &self.client,
                cache: &mut self.cache,
                health: &mut self.health,
                is_pooled: self.is_pooled,
                may_use_savepoints: job.in_transaction,
            };
            let result = self.pump.drive(pin!(session.run(job))).await;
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
