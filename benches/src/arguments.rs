//! The command line: `[--json] [--rounds N] [--only CONTENDER] [WORKLOAD...]`.

use crate::Result;

pub struct Arguments {
    pub json: bool,
    /// Replaces each workload's own number of rounds.
    pub rounds: Option<usize>,
    /// The one contender to run, for a profile of it alone.
    pub only: Option<String>,
    /// Those that were named, or else all.
    pub workloads: Vec<&'static str>,
}

impl Arguments {
    pub fn read(known: &[&'static str]) -> Result<Self> {
        let mut read = Self { json: false, rounds: None, only: None, workloads: Vec::new() };
        let mut words = std::env::args().skip(1);
        while let Some(word) = words.next() {
            match word.as_str() {
                "--json" => read.json = true,
                "--rounds" => {
                    let count = words.next().and_then(|count| count.parse().ok());
                    let count = count.filter(|count| *count > 0);
                    read.rounds = Some(count.ok_or("`--rounds` takes a number above 0")?);
                }
                "--only" => read.only = Some(words.next().ok_or("`--only` takes a contender")?),
                _ => {
                    read.workloads
                        .push(known.iter().find(|name| **name == word).ok_or_else(|| {
                        let known = known.join(", ");
                        format!(
                            "`{word}` is not `--json`, `--rounds`, `--only` or a workload: {known}"
                        )
                    })?)
                }
            }
        }
        if read.workloads.is_empty() {
            read.workloads = known.to_vec();
        }
        Ok(read)
    }
}
