//! What a transaction and its savepoints share: the connection, and whether it can still commit.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::held::Refusal;
use super::supervised::Supervised;
use super::take_back::TakeBackOnDrop;
use super::transaction_guard::Guard;
use crate::driver::{Control, Joined, Place, Queue, Standing};
use crate::request::{Deadline, Request, Sink, Step};
use crate::{Error, ErrorKind, Result};

pub(crate) struct TransactionState {
    state: tokio::sync::Mutex<State>,
    /// What `Drop` must be able to change without waiting.
    marks: Mutex<Marks>,
    queue: Queue,
    /// That of its held connection, if it has one.
    held_refusal: Option<Refusal>,
}

struct State {
    guard: Option<Guard>,
    /// Why the innermost level can only be rolled back.
    failure: Option<Cow<'static, str>>,
    /// A copy of `Marks::ends_in_conflict`, which spares each statement that lock.
    has_just_conflicted: bool,
}

#[derive(Default)]
struct Marks {
    /// The serial number of each open level, outermost first.
    open: Vec<u64>,
    serials: u64,
    /// The outermost level that was dropped and is not yet rolled back.
    abandoned: Option<usize>,
    /// Why no statement may wait for the connection.
    refusal: Option<&'static str>,
    has_conflicted: bool,
    /// Nothing has succeeded since the conflict.
    ends_in_conflict: bool,
}

/// The transaction itself at depth 0, or a savepoint.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    pub depth: usize,
    serial: u64,
}

const INTERRUPTED: &str = "was dropped before it finished";
const STREAM_IS_OPEN: &str =
    "a stream is still open on this transaction; read it to its end or drop it first";
const COPY_IS_RUNNING: &str = "a `copy_in` is running on this transaction; wait for it, or if this call feeds it, read the rows first or on another connection";

impl TransactionState {
    pub(super) fn new(guard: Guard) -> Self {
        Self {
            held_refusal: if let Guard::Held(turn) = &guard { Some(turn.refusal()) } else { None },
            state: State { guard: Some(guard), failure: None, has_just_conflicted: false }.into(),
            marks: Marks { open: vec![0], ..Marks::default() }.into(),
            queue: Queue::default(),
        }
    }

    fn marks(&self) -> MutexGuard<'_, Marks> {
        self.marks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_conflicted(&self) -> bool {
        self.marks().has_conflicted
    }

    pub fn ends_in_conflict(&self) -> bool {
        self.marks().ends_in_conflict
    }

    fn join(&self, level: Level, step: Option<&Step>) -> Result<Place<'_>> {
        let refusal = self.marks().refusal;
        refusal.map_or_else(|| Ok(self.queue.join(level.serial, step)), |why| Err(usage(why)))
    }

    /// Takes the connection for `level`, after rolling back the savepoints that were dropped. It also
    /// gives whether the command at `place` was sent ahead.
    async fn enter(
        &self,
        level: Level,
        place: &Place<'_>,
        deadline: &Deadline,
    ) -> Result<(tokio::sync::MutexGuard<'_, State>, bool)> {
        let waiting = async {
            place.turn().await;
            Ok(self.state.lock().await)
        };
        let mut state = deadline.limit(waiting).await?;
        self.rewind(&mut state, deadline).await?;
        match self.marks().open.get(level.depth..) {
            Some([serial]) if *serial == level.serial => {}
            Some([serial, ..]) if *serial == level.serial => {
                return Err(usage(
                    "a savepoint of this transaction is open; commit it, roll it back or drop it first",
                ));
            }
            _ => return Err(ended()),
        }
        if let Some(failure) = &state.failure {
            let message = format!(
                "an earlier statement {failure}, so this transaction can only be rolled back"
            );
            return Err(Error::new(ErrorKind::TransactionAborted, message));
        }
        match place.claim() {
            Standing::Unsent => {}
            Standing::Sent => return Ok((state, true)),
            Standing::BehindDropped => {
                // If this fails or is dropped, the next command finds the same, and tries again.
                Box::pin(state.supervised()?.take_back_sent(deadline)).await?;
                self.queue.forget_sent();
            }
        }
        // This is how a stream that was dropped ahead of its error is found out.
        let settled = state.supervised()?.settle_unless_idle(deadline).await;
        self.note(&mut state, settled)?;
        Ok((state, false))
    }

    pub(super) fn has_dropped_command(&self) -> bool {
        self.queue.has_dropped()
    }

    /// Entering takes it back. What goes wrong in that, the next command meets again.
    pub(super) async fn take_back_dropped(&self, level: Level, deadline: &Deadline) {
        if let Ok(place) = self.join(level, None) {
            let _ = self.enter(level, &place, deadline).await;
        }
    }

    async fn rewind(&self, state: &mut State, deadline: &Deadline) -> Result<()> {
        let Some(depth) = self.marks().abandoned else { return Ok(()) };
        if depth == 0 {
            let Some(mut guard) = state.guard.take() else { return Ok(()) };
            let mut supervised = guard.supervised()?;
            return match supervised.roll_back(Control::Rollback, deadline).await {
                Err(error) if supervised.has_lost_begin(&error) => Ok(()),
                result => result,
            };
        }
        // Held here, so that an interrupted rollback ends the whole transaction.
        let mut guard = state.guard.take().ok_or_else(ended)?;
        guard.supervised()?.roll_back(Control::RollbackTo(depth), deadline).await?;
        state.guard = Some(guard);
        state.failure = None;
        self.queue.forget_sent();
        self.marks().abandoned.take_if(|abandoned| *abandoned == depth);
        Ok(())
    }

    /// For work that cannot be repeated on another connection, should this one turn out to be lost.
    async fn confirm_begin(&self, state: &mut State, deadline: &Deadline) -> Result<()> {
        let mut supervised = state.supervised()?;
        let confirmed = match supervised.confirm_begin(deadline).await {
            Ok(()) => return Ok(()),
            Err(error) if supervised.has_lost_begin(&error) => state.reopen(deadline).await,
            failed => failed,
        };
        self.note(state, confirmed)
    }

    /// Records how something that was sent to the server ended.
    fn note<T>(&self, state: &mut State, result: Result<T>) -> Result<T> {
        let is_conflict = result.as_ref().is_err_and(Error::is_retryable);
        if std::mem::replace(&mut state.has_just_conflicted, is_conflict) || is_conflict {
            let mut marks = self.marks();
            marks.has_conflicted = true;
            marks.ends_in_conflict = is_conflict;
        }
        state.failure = result.as_ref().err().map(|error| {
            let code = error.code().map(|code| format!(", code {code}")).unwrap_or_default();
            format!("failed ({:?}{code})", error.kind()).into()
        });
        result
    }

    pub async fn run(
        self: &Arc<Self>,
        level: Level,
        request: &Request<'_>,
        sink: &mut Sink<'_>,
        deadline: &Deadline,
        streaming: bool,
    ) -> Result<u64> {
        // A cancel cannot be aimed at one of several statements that are under way.
        let step = request.as_single().filter(|_| !streaming && deadline.is_unbounded());
        // Declared first, so that it is dropped after the place.
        let mut waiting = TakeBackOnDrop { state: None, level };
        let place = self.join(level, step)?;
        waiting.state = Some(self).filter(|_| !place.is_first());
        let (mut state, is_sent) = self.enter(level, &place, deadline).await?;
        waiting.state = None;
        deadline.check()?;
        if request.has_source() {
            self.confirm_begin(&mut state, deadline).await?;
        }
        let refusal = if streaming {
            Some(STREAM_IS_OPEN)
        } else {
            request.has_source().then_some(COPY_IS_RUNNING)
        };
        let _open = refusal.map(|refusal| OpenStream::new(self, refusal));
        // A stream only reads, and may be dropped. Anything else would leave it unknown what ran.
        state.failure = (!streaming).then(|| INTERRUPTED.into());
        let joined = step.map(|_| Joined { place: &place, is_sent });
        let mut result = state.supervised()?.run_joined(request, sink, deadline, joined).await;
        if let Err(error) = &result
            && state.supervised()?.has_lost_begin(error)
        {
            self.queue.forget_sent();
            result = match Box::pin(state.reopen(deadline)).await {
                Ok(()) => state.supervised()?.run(request, sink, deadline).await,
                Err(error) => return self.note(&mut state, Err(error)),
            };
        }
        // Nothing was sent, and the parameter's type may be from before a migration.
        let is_unfit =
            |error: &Error| error.kind() == ErrorKind::Encode && error.is_worth_second_try();
        if request.is_single() && result.as_ref().is_err_and(is_unfit) {
            result = state.supervised()?.run(request, sink, deadline).await;
        }
        match result {
            Err(error)
                if request.is_single()
                    && matches!(error.kind(), ErrorKind::Encode | ErrorKind::Usage) =>
            {
                state.failure = None;
                Err(error)
            }
            Ok(affected) if !request.is_single() => {
                self.note(&mut state, sink.take_failure().map(|()| affected))
            }
            result => self.note(&mut state, result),
        }
    }

    async fn control(
        &self,
        state: &mut State,
        control: Control,
        deadline: &Deadline,
    ) -> Result<()> {
        state.failure = Some(INTERRUPTED.into());
        let result = state.supervised()?.control(control, deadline).await;
        self.note(state, result)
    }

    pub async fn savepoint(&self, parent: Level, deadline: &Deadline) -> Result<Level> {
        let place = self.join(parent, None)?;
        let (mut state, _) = self.enter(parent, &place, deadline).await?;
        self.confirm_begin(&mut state, deadline).await?;
        let depth = parent.depth + 1;
        self.control(&mut state, Control::Savepoint(depth), deadline).await?;
        let mut marks = self.marks();
        marks.serials += 1;
        let serial = marks.serials;
        marks.open.push(serial);
        Ok(Level { depth, serial })
    }

    pub async fn commit(&self, level: Level, deadline: &Deadline) -> Result<()> {
        let place = self.join(level, None)?;
        let (mut state, _) = self.enter(level, &place, deadline).await?;
        if level.depth == 0 {
            self.confirm_begin(&mut state, deadline).await?;
            let mut guard = state.guard.take().ok_or_else(ended)?;
            guard.supervised()?.commit(deadline).await?;
        } else {
            self.control(&mut state, Control::Release(level.depth), deadline).await?;
        }
        self.marks().open.truncate(level.depth);
        Ok(())
    }

    pub async fn roll_back(&self, level: Level, deadline: &Deadline) -> Result<()> {
        self.mark_abandoned(level);
        // A stream of a savepoint within holds the connection; its end will roll back.
        if self.marks().refusal.is_some() {
            return Ok(());
        }
        let mut state = deadline.limit(async { Ok(self.state.lock().await) }).await?;
        self.rewind(&mut state, deadline).await
    }

    /// Rolls `level` back without waiting: a savepoint before the next statement, and the
    /// transaction in the background.
    pub fn abandon(&self, level: Level) {
        self.mark_abandoned(level);
        match (level.depth, self.state.try_lock()) {
            (0, Ok(mut state)) => state.guard = None,
            // A command is being taken back, and the guard goes when that has ended.
            (0, Err(_)) => self.held_refusal.iter().for_each(Refusal::lift),
            _ => {}
        }
    }

    fn mark_abandoned(&self, level: Level) {
        let mut marks = self.marks();
        if marks.open.get(level.depth) == Some(&level.serial) {
            marks.open.truncate(level.depth);
            marks.abandoned = Some(level.depth);
        }
    }
}

impl State {
    fn supervised(&mut self) -> Result<Supervised<'_>> {
        self.guard.as_mut().ok_or_else(ended)?.supervised()
    }

    async fn reopen(&mut self, deadline: &Deadline) -> Result<()> {
        self.guard = Some(self.guard.take().ok_or_else(ended)?.reopen(deadline).await?);
        Ok(())
    }
}

/// While it lives, other statements fail: waiting for a stream's reader, or for the source of a
/// COPY, could be waiting forever.
struct OpenStream<'a>(&'a TransactionState);

impl<'a> OpenStream<'a> {
    fn new(state: &'a TransactionState, refusal: &'static str) -> Self {
        state.marks().refusal = Some(refusal);
        Self(state)
    }
}

impl Drop for OpenStream<'_> {
    fn drop(&mut self) {
        self.0.marks().refusal = None;
    }
}

fn usage(message: &'static str) -> Error {
    Error::new(ErrorKind::Usage, message)
}

fn ended() -> Error {
    Error::new(ErrorKind::TransactionAborted, "the transaction has already ended")
}
