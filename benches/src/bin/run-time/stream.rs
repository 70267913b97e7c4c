//! Streams many rows. Each contender gets a process of its own, whose peak memory is the result.

use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use siqqle_benches::Result;
use siqqle_benches::report::{Cost, Line};

use crate::Setup;
use crate::contenders::{ByHand, Siqqle, Sqlx};
use crate::race::{runtime, timed};

/// Holds a child's contender, number of rows and URL, with spaces between.
const ORDER: &str = "SIQQLE_BENCH_STREAM";

pub fn run(setup: &Setup<'_>, rows: i32) -> Result<Vec<Line>> {
    let measure = |contender| {
        let child = Command::new(env::current_exe()?)
            .env(ORDER, format!("{contender} {rows} {}", setup.url))
            .stderr(Stdio::inherit())
            .output()?;
        if !child.status.success() {
            return Err(format!("the process for {contender} failed").into());
        }
        let (wall, cpu, peak): (Duration, Duration, _) = serde_json::from_slice(&child.stdout)?;
        let line = Line::new(setup.workload, contender, Cost { wall, cpu });
        Ok(match peak {
            Some(peak) => line.with("peak_kib", peak),
            None => line,
        })
    };
    ["siqqle", "tokio-postgres", "sqlx"]
        .into_iter()
        .filter(|it| setup.wants(it))
        .map(measure)
        .collect()
}

pub fn run_if_child() -> Option<Result<()>> {
    env::var(ORDER).ok().map(|order| run_child(&order))
}

fn run_child(order: &str) -> Result<()> {
    let [contender, rows, url] = order.split(' ').collect::<Vec<_>>()[..] else {
        return Err(format!("{ORDER} is for this program's own use; unset it").into());
    };
    let rows: i32 = rows.parse()?;
    let mut count = 0;
    let mut is_right = true;
    let see = |number: i32, label: String| {
        count += 1;
        is_right &= number == count && label.starts_with("row ");
    };
    let streaming = async {
        match contender {
            "siqqle" => Siqqle::connect(url).await?.stream(rows, see).await,
            "tokio-postgres" => ByHand::connect(url).await?.stream(rows, see).await,
            _ => Sqlx::connect(url).await?.stream(rows, see).await,
        }
    };
    let (cost, ()) = timed(|| runtime()?.block_on(streaming))?;
    if count != rows || !is_right {
        return Err(format!("{contender} did not give the {rows} rows in order").into());
    }
    println!("{}", serde_json::to_string(&(cost.wall, cost.cpu, peak_kib()))?);
    Ok(())
}

/// Only Linux tells. `getrusage` would count the memory of the parent too.
fn peak_kib() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    peak.split_whitespace().next()?.parse().ok()
}
