//! The text of `siqqle.lock`.
//!
//! ```text
//! version = 1
//!
//! query login_of 61b8f1c09d2e44a7
//!   schema 0c5a7e33b1d04f92
//!   | select login from users where id = $1
//!   param int4 from public.users.id as id
//!   column login: text from public.users
//! end 9e0d55c1
//! ```
//!
//! An entry is found by the number after its name, a fingerprint of the statement and of what the
//! Rust types say about its parameters. The lines after `|` are for the reader. Each entry names
//! the schema it was described against, so that a merge of one branch's query with another's
//! migration is stale and not trusted. `end` has a checksum, so that damage cannot pass for a
//! promise of non-null. Entries may come in any order and repeat, as a union merge leaves them.
//!
//! Version 2 adds the entries of queries that vary. A lock that has none stays version 1.
//!
//! Version 3 is for other engines than PostgreSQL. A line such as `engine = sqlite` follows the
//! version, and is a part of each checksum.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use siqqle_core::facts::Facts;
use siqqle_core::order;

use crate::engine::Engine;
use crate::fingerprint::stable_fingerprint;

/// The newest.
pub(super) const VERSION: u64 = 3;
const PREAMBLE: &str = "# Written by `SIQQLE_LOCK=update cargo build`. Commit it; do not edit it.";
const NO_ENGINE: &str = "version 3 names its engine, as in `engine = sqlite`";

/// By their ids.
pub(super) type Entries = HashMap<u64, Vec<Entry>>;

pub(super) struct Parsed {
    /// As [`Engine::key`] has it.
    pub engine: String,
    pub entries: Entries,
}

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    name: String,
    id: u64,
    pub schema: String,
    sql: String,
    pub facts: String,
    /// Known only of one that is to be written.
    pub varies: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum ParseError {
    Newer(u64),
    Damaged(Range<usize>, &'static str),
}

impl Entry {
    pub fn new(name: &str, id: u64, schema: &str, sql: &str, facts: &str) -> Self {
        Self {
            name: name.to_owned(),
            id,
            schema: schema.to_owned(),
            sql: sql.to_owned(),
            facts: facts.to_owned(),
            varies: false,
        }
    }

    fn checksum(&self, engine: &str) -> String {
        let named = if engine == Engine::Postgres.key() { "" } else { engine };
        let text = format!("{named}{:016x} {}\n{}", self.id, self.schema, self.facts);
        format!("{:08x}", stable_fingerprint(&text) >> 32)
    }
}

pub(super) fn print(mut entries: Vec<Entry>, engine: Engine) -> String {
    order::sort(&mut entries);
    entries.dedup();
    let header = match engine {
        Engine::Postgres if entries.iter().any(|entry| entry.varies) => "version = 2".to_owned(),
        Engine::Postgres => "version = 1".to_owned(),
        _ => format!("version = 3\nengine = {}", engine.key()),
    };
    let mut text = format!("{PREAMBLE}\n{header}\n");
    for entry in entries {
        let _ =
            writeln!(text, "\nquery {} {:016x}\n  schema {}", entry.name, entry.id, entry.schema);
        for line in entry.sql.lines() {
            let shown = format!("  | {}", line.replace(|c: char| c.is_control() && c != '\t', " "));
            let _ = writeln!(text, "{}", shown.trim_end());
        }
        entry.facts.lines().for_each(|line| _ = writeln!(text, "  {line}"));
        let _ = writeln!(text, "end {}", entry.checksum(engine.key()));
    }
    text
}

pub(super) fn parse(text: &str) -> Result<Parsed, ParseError> {
    let mut entries = Entries::new();
    let mut open: Option<(Entry, Range<usize>)> = None;
    let mut engine: Option<&str> = None;
    // A `version = 3` that no engine has followed yet.
    let mut awaits_engine: Option<Range<usize>> = None;
    let mut start = 0;
    for whole in text.split_inclusive('\n') {
        let at = start..start + whole.trim_end().len();
        start += whole.len();
        let damaged = |why| ParseError::Damaged(at.clone(), why);
        let line = whole.trim();
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let value = rest.trim_start_matches(['=', ' ']);
        let mut named = None;
        match (word, &mut open) {
            _ if line.is_empty() || line.starts_with('#') => {}
            ("<<<<<<<" | "=======" | ">>>>>>>" | "|||||||", _) => {
                return Err(damaged("a merge left this conflict marker"));
            }
            ("engine", None) if awaits_engine.take().is_some() => named = Some(value),
            _ if awaits_engine.is_some() => return Err(damaged(NO_ENGINE)),
            ("version", None) => match value.parse() {
                Ok(1 | 2) => named = Some(Engine::Postgres.key()),
                Ok(3) => awaits_engine = Some(at.clone()),
                Ok(newer) if newer > VERSION => return Err(ParseError::Newer(newer)),
                _ => return Err(damaged("this is no version")),
            },
            _ if engine.is_none() => return Err(damaged("expected `version = 1`")),
            ("query", None) => {
                let (name, id) =
                    rest.split_once(' ').ok_or_else(|| damaged("expected a name and a number"))?;
                let id = u64::from_str_radix(id, 16)
                    .map_err(|_| damaged("expected a name and a number"))?;
                open = Some((Entry { name: name.to_owned(), id, ..Entry::default() }, at.clone()));
            }
            ("schema", Some((entry, _))) => rest.clone_into(&mut entry.schema),
            ("|", Some(_)) => {}
            (
                "param" | "column" | "present" | "copy" | "temporary" | "type" | "null",
                Some((entry, _)),
            ) => entry.facts.extend([line, "\n"]),
            ("end", Some((entry, header))) => {
                if rest != entry.checksum(engine.unwrap_or_default()) {
                    return Err(ParseError::Damaged(
                        header.clone(),
                        "this entry does not match its checksum",
                    ));
                }
                entries.entry(entry.id).or_default().push(std::mem::take(entry));
                open = None;
            }
            _ => return Err(damaged("this line does not belong here")),
        }
        if named.is_some_and(|named| *engine.get_or_insert(named) != named) {
            return Err(damaged("a merge joined the locks of two engines"));
        }
    }
    match (open, awaits_engine, engine) {
        (Some((_, header)), ..) => Err(ParseError::Damaged(header, "this entry is cut short")),
        (_, Some(version), _) => Err(ParseError::Damaged(version, NO_ENGINE)),
        (.., None) => Err(ParseError::Damaged(0..0, "expected `version = 1`")),
        (.., Some(engine)) => Ok(Parsed { engine: engine.to_owned(), entries }),
    }
}

/// Reads arbitrary text as a lock and as the facts of an entry, for the fuzzer.
pub fn fuzz_lock(text: &str) {
    if let Err(ParseError::Damaged(at, _)) = parse(text) {
        assert!(text.get(at).is_some());
    }
    if let Ok(facts) = text.parse::<Facts>() {
        assert_eq!(facts.to_string().parse::<Facts>().ok(), Some(facts));
    }
}
