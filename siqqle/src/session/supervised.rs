//! One connection at work: time limits, cancellation, and the record of what is under way.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{BoxFuture, Either, select};

use super::span;
use crate::driver::{Cancel, Connection, Control, Health, Job, Joined, Stop};
use crate::request::{Deadline, Request, Sink};
use crate::{Error, ErrorKind, Result, TransactionOptions};

/// A cancel that arrives between two statements is lost, so it is sent again at this interval.
const CANCEL_AGAIN: Duration = Duration::from_millis(250);
/// How long a server may take to stop before its connection is given up.
const STOP_LIMIT: Duration = Duration::from_secs(3);
/// Abandoned work that ends this soon is not worth a cancel.
const NEARLY_DONE: Duration = Duration::from_millis(10);
/// The same for commands that were sent ahead, whose answers may be a long way off.
const NEARLY_ANSWERED: Duration = Duration::from_millis(500);

/// Each flag is set before the work that it stands for and cleared after, so a dropped future
/// leaves it set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Status {
    pub busy: bool,
    pub in_transaction: bool,
    /// A cancel may still be on its way, and would hit whatever ran next.
    pub cancel_unconfirmed: bool,
}

pub(super) struct Supervised<'a> {
    pub connection: &'a mut (dyn Connection + 'a),
    pub status: &'a mut Status,
}

impl Supervised<'_> {
    /// Runs a request. Outside a transaction, one of several statements gets its own.
    pub async fn run(
        &mut self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
    ) -> Result<u64> {
        span::record_endpoint(&*self.connection);
        let can_run_alone = request.is_single()
            && (deadline.is_unbounded() || !self.connection.needs_transaction_to_stop(request));
        if can_run_alone || self.status.in_transaction {
            return self.send(request, sink, deadline, None).await;
        }
        Box::pin(self.run_atomically(TransactionOptions::new(), request, sink, deadline)).await
    }

    /// Runs a request inside a transaction.
    pub async fn run_joined(
        &mut self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
        joined: Option<Joined<'_>>,
    ) -> Result<u64> {
        span::record_endpoint(&*self.connection);
        let result = self.send(request, sink, deadline, joined).await;
        self.status.busy |= joined.is_some_and(|joined| joined.place.has_sent_ahead());
        result
    }

    /// Runs a request in a transaction of its own.
    pub async fn run_atomically(
        &mut self,
        options: TransactionOptions,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
    ) -> Result<u64> {
        let options = TransactionOptions { is_for_batch: true, ..options };
        if request.has_source() || !self.send_begin(options).await {
            self.begin(options, deadline).await?;
        }
        let sent = match self.send(request, sink, deadline, None).await {
            Ok(affected) => self.confirm_begin(deadline).await.map(|()| affected),
            failed => failed,
        };
        let sent = match sent {
            Err(error) if self.has_lost_begin(&error) => Err(error.worth_second_try()),
            sent => sent,
        };
        match sent.and_then(|affected| sink.take_failure().map(|()| affected)) {
            Ok(affected) => self.commit(deadline).await.map(|()| affected),
            Err(error) => {
                // If this fails too, the status keeps the connection out of the pool.
                let _ = self.roll_back(Control::Rollback, &Deadline::after(STOP_LIMIT)).await;
                Err(error)
            }
        }
    }

    async fn send(
        &mut self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
        joined: Option<Joined<'_>>,
    ) -> Result<u64> {
        let stop = Stop::default();
        let in_transaction = self.status.in_transaction;
        let canceller = self.prepare(deadline)?;
        let may_block = deadline.may_block();
        let job = Job { request, sink, in_transaction, stop: &stop, may_block, joined };
        let work = self.connection.run(job);
        let affected = supervise(work, canceller, deadline, &stop, self.status).await?;
        if self.status.busy && !in_transaction {
            Box::pin(self.confirm_commit()).await?;
        }
        Ok(affected)
    }

    /// For a commit that succeeded and left the connection busy, which only a cancel does.
    async fn confirm_commit(&mut self) -> Result<()> {
        match tokio::time::timeout(STOP_LIMIT, self.connection.confirm_commit()).await {
            Ok(Err(error)) if error.kind() == ErrorKind::OutcomeUnknown => Err(error),
            _ => Ok(()),
        }
    }

    pub async fn control(&mut self, control: Control, deadline: &Deadline) -> Result<()> {
        self.settle_unless_idle(deadline).await?;
        let canceller = self.prepare(deadline)?;
        let work = start_control(self.connection, control, deadline);
        supervise(work, canceller, deadline, &Stop::default(), self.status).await
    }

    pub async fn begin(&mut self, options: TransactionOptions, deadline: &Deadline) -> Result<()> {
        self.status.in_transaction = true;
        self.control(Control::Begin(options), deadline).await.map_err(|error| match error.kind() {
            ErrorKind::Connection => error.worth_second_try(),
            _ => error,
        })
    }

    /// Opens a transaction without waiting for the server, if the driver can.
    pub async fn send_begin(&mut self, options: TransactionOptions) -> bool {
        if *self.status != Status::default() {
            return false;
        }
        let Some(sending) = self.connection.send_begin(options) else { return false };
        self.status.in_transaction = true;
        sending.await;
        true
    }

    /// Waits for the answer that `send_begin` did not wait for.
    pub async fn confirm_begin(&mut self, deadline: &Deadline) -> Result<()> {
        if !self.connection.is_begin_unanswered() {
            return Ok(());
        }
        self.status.busy = true;
        self.settle_unless_idle(deadline).await
    }

    /// Whether `error` is the loss of a connection that never confirmed its BEGIN. Another one can
    /// then take its place.
    pub fn has_lost_begin(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Connection && self.connection.is_begin_unanswered()
    }

    pub async fn commit(&mut self, deadline: &Deadline) -> Result<()> {
        self.settle_unless_idle(deadline).await?;
        if self.connection.health() == Health::Lost {
            return Err(Error::new(
                ErrorKind::Connection,
                "the connection was lost before COMMIT; nothing was stored",
            ));
        }
        let canceller = self.prepare(deadline)?;
        let work = start_control(self.connection, Control::Commit, deadline);
        match supervise(work, canceller, deadline, &Stop::default(), self.status).await {
            Ok(()) => {
                self.status.in_transaction = false;
                if self.status.busy { self.confirm_commit().await } else { Ok(()) }
            }
            Err(error) if error.kind() == ErrorKind::OutcomeUnknown => Err(error),
            // With no code, it was not the server that refused. With these two, it does not know.
            Err(error)
                if error.kind() == ErrorKind::Connection
                    || matches!(error.code(), Some("08007" | "40003"))
                    || (self.status.busy && error.code().is_none()) =>
            {
                Err(error.reclassify(
                    ErrorKind::OutcomeUnknown,
                    "COMMIT got no answer, so the transaction may or may not be stored",
                ))
            }
            Err(error) => Err(error),
        }
    }

    /// Stops whatever was abandoned, then rolls back.
    pub async fn roll_back(&mut self, control: Control, deadline: &Deadline) -> Result<()> {
        self.stop_abandoned().await?;
        self.control(control, deadline).await?;
        self.status.in_transaction &= !matches!(control, Control::Rollback);
        Ok(())
    }

    /// Stops and undoes the commands that were sent ahead and have not had their turn.
    pub async fn take_back_sent(&mut self, deadline: &Deadline) -> Result<()> {
        let stopping = async {
            let _ = self.settle_unless_idle(&Deadline::after(NEARLY_ANSWERED)).await;
            self.stop_abandoned().await
        };
        deadline.limit(stopping).await?;
        let canceller = self.prepare(deadline)?;
        let work = self.connection.take_back_sent();
        supervise(work, canceller, deadline, &Stop::default(), self.status).await
    }

    pub async fn stop_abandoned(&mut self) -> Result<()> {
        // How the abandoned work ended does not matter, only that it has. The second round takes
        // up a cancel that the first may have sent.
        for limit in [NEARLY_DONE, STOP_LIMIT] {
            let _ = self.settle_unless_idle(&Deadline::after(limit)).await;
        }
        if self.status.busy { Err(given_up()) } else { Ok(()) }
    }

    pub async fn settle_unless_idle(&mut self, deadline: &Deadline) -> Result<()> {
        if !self.status.busy {
            return Ok(());
        }
        let canceller = self.prepare(deadline)?;
        supervise(self.connection.settle(), canceller, deadline, &Stop::default(), self.status)
            .await
    }

    /// Checks that work may start, and gives the means to stop it if it has bounds.
    fn prepare(&mut self, deadline: &Deadline) -> Result<Option<Arc<dyn Cancel>>> {
        if self.status.cancel_unconfirmed {
            return Err(given_up());
        }
        if deadline.is_unbounded() {
            return Ok(None);
        }
        deadline.check().map(|()| Some(self.connection.canceller()))
    }
}

fn start_control<'c>(
    connection: &'c mut dyn Connection,
    control: Control,
    deadline: &Deadline,
) -> BoxFuture<'c, Result<()>> {
    match deadline.may_block() {
        true => connection.control_blocking(control),
        false => connection.control(control),
    }
}

async fn supervise<T>(
    mut work: BoxFuture<'_, Result<T>>,
    canceller: Option<Arc<dyn Cancel>>,
    deadline: &Deadline,
    stop: &Stop,
    status: &mut Status,
) -> Result<T> {
    status.busy = true;
    let result = match canceller {
        None => work.await,
        Some(canceller) => match select(&mut work, Box::pin(deadline.fired())).await {
            Either::Left((result, _)) => result,
            Either::Right((reason, _)) => {
                stop.set();
                // It stays busy, so that the cancel is waited out before anything else runs.
                return Box::pin(interrupt(work, &*canceller, reason, status)).await;
            }
        },
    };
    status.busy = false;
    result
}

/// Asks the server to stop, and reports what really became of the work.
async fn interrupt<T>(
    mut work: BoxFuture<'_, Result<T>>,
    canceller: &dyn Cancel,
    reason: Error,
    status: &mut Status,
) -> Result<T> {
    let stopping = async {
        loop {
            let earlier = std::mem::replace(&mut status.cancel_unconfirmed, true);
            status.cancel_unconfirmed = canceller.cancel().await.is_err() || earlier;
            if let Ok(result) = tokio::time::timeout(CANCEL_AGAIN, &mut work).await {
                return result;
            }
        }
    };
    let stopped = match tokio::time::timeout(STOP_LIMIT, stopping).await {
        // It is not polled while a cancel is being sent, and may only have to be wound up.
        Err(_) => tokio::time::timeout(CANCEL_AGAIN, &mut work).await,
        stopped => stopped,
    };
    match stopped.ok() {
        Some(Err(error)) if error.kind() == ErrorKind::Cancelled => Err(reason.caused_by(error)),
        Some(result) => result,
        None => {
            status.cancel_unconfirmed = true;
            let kind = reason.kind();
            Err(reason.reclassify(
                kind,
                "the server did not confirm that it stopped, so the statement may have run",
            ))
        }
    }
}

fn given_up() -> Error {
    Error::new(
        ErrorKind::Connection,
        "the connection was given up, since a statement on it could not be stopped",
    )
}
