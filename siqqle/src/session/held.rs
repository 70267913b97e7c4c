//! One session that a caller holds. Its calls take turns on it, and nothing ever replaces it.

use std::pin::pin;
use std::sync::Arc;

use futures_util::future::{BoxFuture, Either, select};
use tokio::sync::{Mutex, OwnedMutexGuard, watch};

use super::cleanup::clean;
use super::supervised::{Status, Supervised};
use crate::driver::Health;
use crate::request::{Deadline, Request, Sink};
use crate::runtime::spawn_in_background;
use crate::{Error, ErrorKind, Result, TransactionOptions};

const STREAM_IS_OPEN: &str =
    "a stream is still open on this connection; read it to its end or drop it first";
const COPY_IS_RUNNING: &str = "a `copy_in` is running on this connection; wait for it, or if this call feeds it, read the rows first or on another connection";
const TRANSACTION_IS_OPEN: &str = "a transaction is open on this connection; run the statement on that, or commit it, roll it back or drop it first";

/// What has the connection of a held session.
pub(super) trait Owner: Send {
    /// `None` once the connection has been taken away.
    fn supervised(&mut self) -> Option<Supervised<'_>>;

    /// Ends the session, if it is the holder's to end.
    fn end(&mut self) -> Option<BoxFuture<'static, Result<()>>> {
        None
    }
}

#[derive(Clone)]
pub(crate) struct HeldSession {
    owner: Arc<Mutex<dyn Owner>>,
    /// Why no call may wait for its turn: the one that has it lasts as long as the caller likes.
    refusal: watch::Sender<Option<&'static str>>,
}

/// The use of the session. What is left unfinished is cleaned up before the next turn.
pub(super) struct Turn {
    owner: Option<OwnedMutexGuard<dyn Owner>>,
    refusal: watch::Sender<Option<&'static str>>,
}

impl HeldSession {
    pub(super) fn new(owner: Arc<Mutex<dyn Owner>>) -> Self {
        Self { owner, refusal: watch::Sender::new(None) }
    }

    pub(super) async fn turn(&self, deadline: &Deadline) -> Result<Turn> {
        let owner = deadline.limit(self.wait_for_owner()).await?;
        let mut turn = Turn { owner: Some(owner), refusal: self.refusal.clone() };
        let supervised = turn.supervised()?;
        if *supervised.status != Status::default() || supervised.connection.health() == Health::Lost
        {
            let message = "the held session is lost, and its locks, settings and temporary tables with it; drop this connection and acquire another";
            return Err(Error::new(ErrorKind::Connection, message));
        }
        Ok(turn)
    }

    async fn wait_for_owner(&self) -> Result<OwnedMutexGuard<dyn Owner>> {
        let mut refusals = self.refusal.subscribe();
        let refused = async { refusals.wait_for(Option::is_some).await.ok().and_then(|why| *why) };
        match select(pin!(Arc::clone(&self.owner).lock_owned()), pin!(refused)).await {
            Either::Left((owner, _)) => Ok(owner),
            Either::Right((why, _)) => Err(Error::new(ErrorKind::Usage, why.unwrap_or_default())),
        }
    }

    pub(super) async fn run(
        &self,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
        streaming: bool,
    ) -> Result<u64> {
        let mut turn = self.turn(deadline).await?;
        if streaming {
            self.refusal.send_replace(Some(STREAM_IS_OPEN));
        } else if request.has_source() {
            self.refusal.send_replace(Some(COPY_IS_RUNNING));
        }
        match turn.supervised()?.run(request, sink, deadline).await {
            // A statement that a migration has outdated is prepared again, in the same session.
            Err(error)
                if error.is_worth_second_try()
                    && error.kind() != ErrorKind::Connection
                    && !sink.has_delivered()
                    && turn.is_clean() =>
            {
                turn.supervised()?.run(request, sink, deadline).await
            }
            result => result,
        }
    }

    pub(super) async fn begin(
        &self,
        options: TransactionOptions,
        deadline: &Deadline,
    ) -> Result<Turn> {
        let mut turn = self.turn(deadline).await?;
        turn.supervised()?.begin(options, deadline).await?;
        self.refusal.send_replace(Some(TRANSACTION_IS_OPEN));
        Ok(turn)
    }

    pub async fn close(self, deadline: &Deadline) -> Result<()> {
        let ending = self.turn(deadline).await?.owner.as_mut().and_then(|owner| owner.end());
        let message = "`after_connect` cannot close its connection; return an error to refuse it";
        deadline.limit(ending.ok_or_else(|| Error::new(ErrorKind::Usage, message))?).await
    }
}

/// Lets calls wait for their turn again, while the transaction that has it is being wound up.
pub(super) struct Refusal(watch::Sender<Option<&'static str>>);

impl Refusal {
    pub fn lift(&self) {
        self.0.send_replace(None);
    }
}

impl Turn {
    pub fn refusal(&self) -> Refusal {
        Refusal(self.refusal.clone())
    }

    pub fn supervised(&mut self) -> Result<Supervised<'_>> {
        self.owner.as_mut().and_then(|owner| owner.supervised()).ok_or_else(|| {
            let message =
                "the connection of `after_connect` cannot be used after that has returned";
            Error::new(ErrorKind::Usage, message)
        })
    }

    fn is_clean(&mut self) -> bool {
        let supervised = self.owner.as_mut().and_then(|owner| owner.supervised());
        supervised.is_none_or(|supervised| *supervised.status == Status::default())
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.refusal.send_if_modified(|refusal| refusal.take().is_some());
        if !self.is_clean()
            && let Some(mut owner) = self.owner.take()
        {
            // If this fails, the status refuses every later turn.
            spawn_in_background(async move {
                if let Some(mut supervised) = owner.supervised() {
                    let _ = clean(&mut supervised).await;
                }
            });
        }
    }
}
