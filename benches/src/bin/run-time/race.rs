//! Runs contenders in shuffled, interleaved rounds, and checks that they agree.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use nix::time::{ClockId, clock_gettime};
use siqqle_benches::Result;
use siqqle_benches::report::{Cost, Line};
use tokio::runtime::{Builder, Runtime};

use crate::Setup;

/// These fill the statement caches and let the server settle on its plans.
const WARM_UP_ROUNDS: usize = 3;

/// Makes the calls of these numbers, and gives what the last one returned.
type Turn<'a, T> = Box<dyn FnMut(Range<u32>) -> Result<(Cost, Vec<T>)> + 'a>;

pub struct Race<'a, T> {
    runtime: &'a Runtime,
    turns: Vec<(&'static str, Turn<'a, T>)>,
}

/// One thread, where a connection's own task costs the peers least.
pub fn runtime() -> Result<Runtime> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}

/// As `#[tokio::main]` has it on one core.
pub fn runtime_with_worker() -> Result<Runtime> {
    Ok(Builder::new_multi_thread().worker_threads(1).enable_all().build()?)
}

/// The CPU time is that of the whole process, in user and kernel mode.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(Cost, T)> {
    let cpu = || clock_gettime(ClockId::CLOCK_PROCESS_CPUTIME_ID).map(Duration::from);
    let cpu_before = cpu()?;
    let began = Instant::now();
    let result = work()?;
    Ok((Cost { wall: began.elapsed(), cpu: cpu()? - cpu_before }, result))
}

impl<'a, T: PartialEq> Race<'a, T> {
    pub fn new(runtime: &'a Runtime) -> Self {
        Self { runtime, turns: Vec::new() }
    }

    /// `call` takes the call's number. Its rows become `T` after the clocks have stopped.
    pub fn enter<R: IntoIterator<Item: Into<T>>>(
        &mut self,
        contender: &'static str,
        mut call: impl AsyncFnMut(u32) -> Result<R> + 'a,
    ) {
        let runtime = self.runtime;
        self.add(contender, move |numbers| {
            let calls = async {
                let mut last = None;
                for number in numbers {
                    drop(last.take());
                    last = Some(black_box(call(black_box(number)).await?));
                }
                Ok(last)
            };
            timed(|| runtime.block_on(calls))
        });
    }

    /// The same for a call that blocks. It runs outside the runtime.
    pub fn enter_blocking<R: IntoIterator<Item: Into<T>>>(
        &mut self,
        contender: &'static str,
        mut call: impl FnMut(u32) -> Result<R> + 'a,
    ) {
        self.add(contender, move |numbers| {
            timed(|| {
                let mut last = None;
                for number in numbers {
                    drop(last.take());
                    last = Some(black_box(call(black_box(number))?));
                }
                Ok(last)
            })
        });
    }

    /// The same for one call a turn, on a connection that is opened before the clocks start.
    pub fn enter_on_new<C, R: IntoIterator<Item: Into<T>>>(
        &mut self,
        contender: &'static str,
        mut connect: impl AsyncFnMut() -> Result<C> + 'a,
        mut call: impl AsyncFnMut(&mut C, u32) -> Result<R> + 'a,
    ) {
        let runtime = self.runtime;
        self.add(contender, move |numbers| {
            let mut connection = runtime.block_on(connect())?;
            timed(|| runtime.block_on(call(&mut connection, numbers.start)).map(Some))
        });
    }

    fn add<R: IntoIterator<Item: Into<T>>>(
        &mut self,
        contender: &'static str,
        mut calls: impl FnMut(Range<u32>) -> Result<(Cost, Option<R>)> + 'a,
    ) {
        let turn = move |numbers| {
            let (cost, last) = calls(numbers)?;
            Ok((cost, last.into_iter().flatten().map(Into::into).collect()))
        };
        self.turns.push((contender, Box::new(turn)));
    }

    /// Each contender's median cost of one call.
    pub fn run(self, setup: &Setup<'_>, rounds: usize, calls: u32) -> Result<Vec<Line>> {
        self.run_and_inspect(setup, rounds, calls, Ok)
    }

    /// The same, where `inspect` turns what a turn returned into what is compared.
    pub fn run_and_inspect<U: PartialEq>(
        mut self,
        setup: &Setup<'_>,
        rounds: usize,
        calls: u32,
        mut inspect: impl FnMut(Vec<T>) -> Result<U>,
    ) -> Result<Vec<Line>> {
        self.turns.retain(|(contender, _)| setup.wants(contender));
        let mut costs = vec![Vec::new(); self.turns.len()];
        let mut order: Vec<_> = (0..self.turns.len()).collect();
        for round in 0..(WARM_UP_ROUNDS + setup.rounds.unwrap_or(rounds)) as u32 {
            fastrand::shuffle(&mut order);
            let mut first = None;
            for &index in &order {
                let (contender, turn) = &mut self.turns[index];
                let (cost, rows) = turn(round * calls..(round + 1) * calls)?;
                if rows.is_empty() {
                    return Err(format!("{contender} returned nothing").into());
                }
                let data = inspect(rows)?;
                match &first {
                    None => first = Some((*contender, data)),
                    Some((_, expected)) if *expected == data => {}
                    Some((other, _)) => {
                        return Err(format!("{contender} and {other} give different data").into());
                    }
                }
                costs[index].push(cost.per(calls));
            }
        }
        let line = |(&(contender, _), costs): (&(_, _), Vec<Cost>)| {
            Line::new(setup.workload, contender, Cost::median(&costs[WARM_UP_ROUNDS..]))
        };
        Ok(self.turns.iter().zip(costs).map(line).collect())
    }
}
