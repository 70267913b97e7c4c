//! Results and goals, printed as JSON lines or as a table.

use std::time::Duration;

/// The time that something took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub wall: Duration,
    pub cpu: Duration,
}

impl Cost {
    pub fn per(self, calls: u32) -> Self {
        Self { wall: self.wall / calls, cpu: self.cpu / calls }
    }

    pub fn median(costs: &[Self]) -> Self {
        Self {
            wall: percentile(costs.iter().map(|cost| cost.wall).collect(), 50),
            cpu: percentile(costs.iter().map(|cost| cost.cpu).collect(), 50),
        }
    }
}

pub fn percentile(mut times: Vec<Duration>, percent: usize) -> Duration {
    times.sort_unstable();
    times[times.len() * percent / 100]
}

/// One contender's figures for one workload. A name that ends in `_ns` is a time.
pub struct Line {
    workload: String,
    contender: &'static str,
    figures: Vec<(&'static str, u128)>,
}

impl Line {
    pub fn new(workload: &str, contender: &'static str, cost: Cost) -> Self {
        let figures = vec![("wall_ns", cost.wall.as_nanos()), ("cpu_ns", cost.cpu.as_nanos())];
        Self { workload: workload.to_owned(), contender, figures }
    }

    pub fn with(mut self, name: &'static str, value: u128) -> Self {
        self.figures.push((name, value));
        self
    }

    fn json(&self) -> String {
        let Self { workload, contender, figures } = self;
        let figures: String =
            figures.iter().map(|(name, value)| format!(r#", "{name}": {value}"#)).collect();
        format!(r#"{{"workload": "{workload}", "contender": "{contender}"{figures}}}"#)
    }

    fn row(&self, siqqle: Option<&Self>) -> String {
        let cell = |&(name, value): &(&str, u128)| match name.strip_suffix("_ns") {
            Some(name) => format!("  {name} {:>9.2?}", Duration::from_nanos(value as u64)),
            None => format!("  {name} {value:>6}"),
        };
        let figures: String = self.figures.iter().map(cell).collect();
        let ratios = siqqle.filter(|it| it.contender != self.contender).and_then(|siqqle| {
            let ratio = |name| Some(siqqle.figure(name)? / self.figure(name)?);
            let (wall, cpu) = (ratio("wall_ns")?, ratio("cpu_ns")?);
            Some(format!("    siqqle over it: wall {wall:.2}, cpu {cpu:.2}"))
        });
        let ratios = ratios.unwrap_or_default();
        format!("{:<18}{:<16}{figures}{ratios}", self.workload, self.contender)
    }

    fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|figure| figure.0 == name).map(|figure| figure.1 as f64)
    }
}

/// A bound on one figure of siqqle's.
pub struct Goal {
    pub workload: &'static str,
    pub figure: &'static str,
    pub at_most: f64,
    pub of: Base,
}

/// What a goal's bound is a multiple of.
pub enum Base {
    /// Nothing: the bound is the figure itself.
    One,
    /// A peer's figure for the same workload.
    Peer(&'static str),
    /// siqqle's figure for another workload.
    Workload(&'static str),
}

pub struct Report {
    json: bool,
    lines: Vec<Line>,
}

impl Report {
    pub fn new(json: bool) -> Self {
        Self { json, lines: Vec::new() }
    }

    /// Prints the lines of one workload.
    pub fn add(&mut self, lines: Vec<Line>) {
        let siqqle = lines.iter().find(|line| line.contender == "siqqle");
        for line in &lines {
            println!("{}", if self.json { line.json() } else { line.row(siqqle) });
        }
        if !self.json {
            println!();
        }
        self.lines.extend(lines);
    }

    /// Prints how the goals of the workloads that ran have fared.
    pub fn judge(&self, goals: &[Goal]) {
        if !self.json {
            goals.iter().filter_map(|goal| self.verdict(goal)).for_each(|line| println!("{line}"));
        }
    }

    fn verdict(&self, goal: &Goal) -> Option<String> {
        let Goal { workload, figure, at_most, .. } = *goal;
        let (base, name) = match goal.of {
            Base::One => (1.0, String::new()),
            Base::Peer(peer) => (self.figure(workload, peer, figure)?, format!(" / {peer}")),
            Base::Workload(other) => (self.figure(other, "siqqle", figure)?, format!(" / {other}")),
        };
        let value = self.figure(workload, "siqqle", figure)? / base;
        let verdict = if value <= at_most { "met" } else { "MISSED" };
        let what = format!("{}{name}", figure.trim_end_matches("_ns"));
        let is_time = matches!(goal.of, Base::One) && figure.ends_with("_ns");
        let (what, unit) = if is_time { (format!("{what}, seconds"), 1e9) } else { (what, 1.0) };
        let value = value / unit;
        let at_most = at_most / unit;
        Some(format!("{workload:<18}{what:<26}{value:>9.2}  at most {at_most:<7}{verdict}"))
    }

    fn figure(&self, workload: &str, contender: &str, name: &str) -> Option<f64> {
        let line =
            self.lines.iter().find(|it| it.workload == workload && it.contender == contender);
        line?.figure(name)
    }
}
