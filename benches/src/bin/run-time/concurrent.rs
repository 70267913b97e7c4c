//! 64 tasks look up users through one pool of 10 connections, on a runtime with a thread per core.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::try_join_all;
use siqqle_benches::Result;
use siqqle_benches::report::{Cost, Line, percentile};
use tokio::runtime::Runtime;

use crate::Setup;
use crate::contenders::Pools;
use crate::data::{User, key};
use crate::race::timed;

const TASKS: u32 = 64;
const CALLS_PER_TASK: u32 = 50;
const CONNECTIONS: usize = 10;
const ROUNDS: usize = 21;
const CONTENDERS: [&str; 4] = ["siqqle", "tokio-postgres", "sqlx", "diesel-async"];

pub fn run(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = Runtime::new()?;
    let pools = Arc::new(runtime.block_on(Pools::connect(setup.url, Some(CONNECTIONS)))?);
    let expected = Arc::new(crate::data::new_users());
    let contenders = CONTENDERS.into_iter().filter(|it| setup.wants(it));
    let mut results: Vec<_> = contenders.map(|it| (it, Vec::new(), Vec::new())).collect();
    let mut order: Vec<_> = (0..results.len()).collect();
    // The first round opens the connections.
    for round in 0..=setup.rounds.unwrap_or(ROUNDS) {
        fastrand::shuffle(&mut order);
        for &index in &order {
            let (contender, costs, latencies) = &mut results[index];
            let tasks = (0..TASKS).map(|task| {
                runtime.spawn(look_up(contender, Arc::clone(&pools), Arc::clone(&expected), task))
            });
            let (cost, finished) = timed(|| Ok(runtime.block_on(try_join_all(tasks))?))?;
            let finished = finished.into_iter().collect::<Result<Vec<_>>>()?;
            if round > 0 {
                costs.push(cost.per(TASKS * CALLS_PER_TASK));
                latencies.extend(finished.concat());
            }
        }
    }
    let lines = results.into_iter().map(|(contender, costs, latencies)| {
        let cost = Cost::median(&costs);
        Line::new(setup.workload, contender, cost)
            .with("per_second", Duration::from_secs(1).as_nanos() / cost.wall.as_nanos())
            .with("p99_ns", percentile(latencies, 99).as_nanos())
    });
    Ok(lines.collect())
}

/// The time of each call, the wait for a connection included.
async fn look_up(
    contender: &'static str,
    pools: Arc<Pools>,
    expected: Arc<Vec<User>>,
    task: u32,
) -> Result<Vec<Duration>> {
    let mut latencies = Vec::new();
    for id in (task * CALLS_PER_TASK..(task + 1) * CALLS_PER_TASK).map(key) {
        let began = Instant::now();
        let user = match contender {
            "siqqle" => pools.siqqle.user(id).await?,
            "tokio-postgres" => pools.by_hand.user(id).await?,
            "sqlx" => pools.sqlx.user(id).await?,
            _ => pools.diesel.user(id).await?,
        };
        latencies.push(began.elapsed());
        if user.as_ref() != Some(&expected[id as usize - 1]) {
            return Err(format!("{contender} gave {user:?} for the id {id}").into());
        }
    }
    Ok(latencies)
}
