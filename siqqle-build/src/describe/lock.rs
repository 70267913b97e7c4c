//! `siqqle.lock`: the facts of every statement, so that a build needs no server.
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

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use siqqle_core::facts::{Facts, Question};
use siqqle_core::text_file;

use crate::cache::{stable_fingerprint, write_if_changed};
use crate::diagnostic::Diagnostic;
use crate::pipeline::Build;

pub(super) const FILE: &str = "siqqle.lock";
const VERSION: u64 = 1;
const PREAMBLE: &str = "# Written by `SIQQLE_LOCK=update cargo build`. Commit it; do not edit it.";

/// The name of the entry that lists the database's types. No function can have it.
pub(super) const TYPES: &str = "(types)";
/// The schema of an entry that was described with no schema files.
pub(super) const NO_SCHEMA: &str = "none";

pub(super) struct Lock(HashMap<u64, Vec<Entry>>);

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    name: String,
    id: u64,
    schema: String,
    sql: String,
    facts: String,
}

#[derive(Debug, PartialEq, Eq)]
enum Flaw {
    Newer(u64),
    Damaged(Range<usize>, &'static str),
}

pub(super) fn id(question: &Question) -> u64 {
    let mut text = question.sql.clone();
    for (index, hint) in question.hints.iter().enumerate() {
        let optional = match question.optional.get(index) {
            Some(Some(true)) => "?",
            Some(Some(false)) => "!",
            _ => "",
        };
        let elements =
            if question.optional_elements.get(index) == Some(&true) { "[?]" } else { "" };
        text += &format!("\0{}{elements}{optional}", hint.as_deref().unwrap_or("_"));
    }
    stable_fingerprint(&text)
}

impl Entry {
    pub fn new(name: &str, id: u64, schema: &str, sql: &str, facts: &str) -> Self {
        Self {
            name: name.to_owned(),
            id,
            schema: schema.to_owned(),
            sql: sql.to_owned(),
            facts: facts.to_owned(),
        }
    }

    fn checksum(&self) -> String {
        format!(
            "{:08x}",
            stable_fingerprint(&format!("{:016x} {}\n{}", self.id, self.schema, self.facts)) >> 32
        )
    }
}

impl Lock {
    /// `None` if there is no lock, or a damaged one that is about to be replaced.
    pub fn read(build: &mut Build<'_>, is_replaced: bool) -> Result<Option<Self>, Diagnostic> {
        let path = build.package.join(FILE);
        build.watch.path(&path);
        let renew = "restore it from version control, or write it anew with `SIQQLE_LOCK=update cargo build`";
        let text = match text_file::read(&path) {
            Ok(text) => text,
            Err(_) if is_replaced || !path.exists() => return Ok(None),
            Err(error) => {
                return Err(
                    Diagnostic::error(format!("{FILE} is damaged: {}", error.message)).help(renew)
                );
            }
        };
        match parse(&text) {
            Ok(lock) => Ok(Some(lock)),
            Err(Flaw::Newer(version)) => {
                let title = format!(
                    "{FILE} has format version {version}, which is newer than this siqqle-build reads ({VERSION})"
                );
                Err(Diagnostic::error(title).help("upgrade siqqle and siqqle-build"))
            }
            Err(Flaw::Damaged(..)) if is_replaced => Ok(None),
            Err(Flaw::Damaged(at, why)) => {
                let at = build.report.add_file(&path, text).span(&at);
                Err(Diagnostic::error(format!("{FILE} is damaged")).at(at, why).help(renew))
            }
        }
    }

    /// The facts of a statement, if they are of this schema and no other entry disputes them.
    pub fn find(&self, id: u64, schema: &str) -> Option<&str> {
        let mut fresh = self.0.get(&id)?.iter().filter(|entry| entry.schema == schema);
        let first = fresh.next()?;
        fresh.all(|other| other.facts == first.facts).then_some(&first.facts)
    }
}

pub(super) fn why_missing(lock: Option<&Lock>, id: u64, name: &str) -> String {
    match lock {
        None => format!("there is no {FILE}"),
        Some(lock) if lock.0.contains_key(&id) => {
            format!("{FILE} is stale: the schema has changed since `{name}` was described")
        }
        Some(_) => format!("{FILE} is stale: `{name}` is new or has changed"),
    }
}

pub(super) fn lines_only_in(text: &str, other: &str) -> String {
    let lines: Vec<_> =
        text.lines().filter(|line| !other.lines().any(|same| same == *line)).collect();
    if lines.is_empty() { text.trim_end().to_owned() } else { lines.join("\n") }
}

pub(super) fn write(build: &Build<'_>, entries: Vec<Entry>) -> Result<(), Diagnostic> {
    write_if_changed(&build.package.join(FILE), &print(entries)).map_err(|error| {
        Diagnostic::error(format!("cannot write {FILE}: {error}"))
            .help("make the package's folder writable")
    })
}

fn print(mut entries: Vec<Entry>) -> String {
    entries.sort();
    entries.dedup();
    let mut text = format!("{PREAMBLE}\nversion = {VERSION}\n");
    for entry in entries {
        let _ =
            writeln!(text, "\nquery {} {:016x}\n  schema {}", entry.name, entry.id, entry.schema);
        for line in entry.sql.lines() {
            let shown = format!("  | {}", line.replace(|c: char| c.is_control() && c != '\t', " "));
            let _ = writeln!(text, "{}", shown.trim_end());
        }
        entry.facts.lines().for_each(|line| _ = writeln!(text, "  {line}"));
        let _ = writeln!(text, "end {}", entry.checksum());
    }
    text
}

fn parse(text: &str) -> Result<Lock, Flaw> {
    let mut entries: HashMap<_, Vec<_>> = HashMap::new();
    let mut open: Option<(Entry, Range<usize>)> = None;
    let mut has_version = false;
    let mut start = 0;
    for whole in text.split_inclusive('\n') {
        let at = start..start + whole.trim_end().len();
        start += whole.len();
        let damaged = |why| Flaw::Damaged(at.clone(), why);
        let line = whole.trim();
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        match (word, &mut open) {
            _ if line.is_empty() || line.starts_with('#') => {}
            ("<<<<<<<" | "=======" | ">>>>>>>" | "|||||||", _) => {
                return Err(damaged("a merge left this conflict marker"));
            }
            ("version", None) => match rest.trim_start_matches(['=', ' ']).parse() {
                Ok(VERSION) => has_version = true,
                Ok(newer) if newer > VERSION => return Err(Flaw::Newer(newer)),
                _ => return Err(damaged("this is no version")),
            },
            _ if !has_version => return Err(damaged("expected `version = 1`")),
            ("query", None) => {
                let (name, id) =
                    rest.split_once(' ').ok_or_else(|| damaged("expected a name and a number"))?;
                let id = u64::from_str_radix(id, 16)
                    .map_err(|_| damaged("expected a name and a number"))?;
                open = Some((Entry { name: name.to_owned(), id, ..Entry::default() }, at));
            }
            ("schema", Some((entry, _))) => rest.clone_into(&mut entry.schema),
            ("|", Some(_)) => {}
            ("param" | "column" | "copy", Some((entry, _))) => entry.facts.extend([line, "\n"]),
            ("end", Some((entry, header))) => {
                if rest != entry.checksum() {
                    return Err(Flaw::Damaged(
                        header.clone(),
                        "this entry does not match its checksum",
                    ));
                }
                entries.entry(entry.id).or_default().push(std::mem::take(entry));
                open = None;
            }
            _ => return Err(damaged("this line does not belong here")),
        }
    }
    match open {
        Some((_, header)) => Err(Flaw::Damaged(header, "this entry is cut short")),
        None if !has_version => Err(Flaw::Damaged(0..0, "expected `version = 1`")),
        None => Ok(Lock(entries)),
    }
}

/// Reads arbitrary text as a lock and as the facts of an entry, for the fuzzer.
pub fn fuzz_lock(text: &str) {
    if let Err(Flaw::Damaged(at, _)) = parse(text) {
        assert!(text.get(at).is_some());
    }
    if let Ok(facts) = text.parse::<Facts>() {
        assert_eq!(facts.to_string().parse::<Facts>().ok(), Some(facts));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> String {
        print(vec![
            Entry::new("b", 2, "s1", "select 1\n\nend 0", "column n: int4?\n"),
            Entry::new("a", 1, "s1", "", ""),
        ])
    }

    #[test]
    fn finds_only_entries_of_the_same_schema() {
        let lock = parse(&sample()).unwrap();
        assert_eq!(
            (lock.find(2, "s1"), lock.find(2, "s2"), lock.find(3, "s1")),
            (Some("column n: int4?\n"), None, None)
        );
    }

    #[test]
    fn no_cut_and_no_lost_byte_changes_the_facts() {
        let text = sample();
        let cuts = (0..text.len()).map(|at| text[..at].to_owned());
        let losses = (0..text.len()).map(|at| format!("{}{}", &text[..at], &text[at + 1..]));
        for damaged in cuts.chain(losses) {
            let found = parse(&damaged).ok().and_then(|lock| lock.find(2, "s1").map(str::to_owned));
            assert!(found.is_none_or(|facts| facts == "column n: int4?\n"), "{damaged}");
        }
    }

    #[test]
    fn entries_that_dispute_each_other_are_not_trusted() {
        let other = print(vec![Entry::new("b", 2, "s1", "", "column n: int4\n")]);
        assert_eq!(parse(&(sample() + &other)).unwrap().find(2, "s1"), None);
    }
}
