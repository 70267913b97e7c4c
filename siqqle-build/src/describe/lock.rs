//! `siqqle.lock`: the facts of every statement, so that a build needs no server.

use siqqle_core::facts::Question;
use siqqle_core::parts::Switch;
use siqqle_core::text_file;

use super::lock_text::{Entries, Entry, ParseError, Parsed, VERSION, parse, print};
use crate::context::Build;
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::files::write_if_changed;
use crate::fingerprint::stable_fingerprint;

pub(super) const FILE: &str = "siqqle.lock";

/// The name of the entry that lists the database's types. No function can have it.
pub(super) const TYPES: &str = "(types)";
/// The same for its tables.
pub(super) const TABLES: &str = "(tables)";
/// The schema of an entry that was described with no schema files.
pub(super) const NO_SCHEMA: &str = "none";

pub(super) struct Lock {
    /// Those of another engine are left out.
    entries: Entries,
    other_engine: Option<String>,
}

/// Released locks hold these, so the text that it hashes must never change.
pub(super) fn id(question: &Question, switches: &[Switch]) -> u64 {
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
        if question.traced.get(index) == Some(&true) {
            text += &format!(" traced {}", question.dimensions[index]);
        }
    }
    for Switch { name, options, cases } in switches {
        text += &format!("\0{name} {options} {}", cases.join(" "));
    }
    stable_fingerprint(&text)
}

impl Lock {
    fn new(Parsed { engine, entries }: Parsed, chosen: Engine) -> Self {
        if engine == chosen.key() {
            return Self { entries, other_engine: None };
        }
        let found = Engine::of_key(&engine).map_or("another engine", Engine::title);
        let why =
            format!("{FILE} was written for {found}, but the queries are for {}", chosen.title());
        Self { entries: Entries::new(), other_engine: Some(why) }
    }

    /// Says so, if none of it counts for that reason.
    pub fn of_other_engine(&self) -> Option<&str> {
        self.other_engine.as_deref()
    }

    /// `None` if there is no lock, or a damaged one that is about to be replaced.
    pub fn read(build: &mut Build<'_>, is_replaced: bool) -> Result<Option<Self>, Diagnostic> {
        let path = build.package.join(FILE);
        build.rerun.add_path(&path);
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
            Ok(parsed) => Ok(Some(Self::new(parsed, build.settings.engine))),
            Err(ParseError::Newer(version)) => {
                let title = format!(
                    "{FILE} has format version {version}, which is newer than this siqqle-build reads ({VERSION})"
                );
                Err(Diagnostic::error(title).help("upgrade siqqle and siqqle-build"))
            }
            Err(ParseError::Damaged(..)) if is_replaced => Ok(None),
            Err(ParseError::Damaged(at, why)) => {
                let at = build.report.add_file(&path, text).span(&at);
                Err(Diagnostic::error(format!("{FILE} is damaged")).at(at, why).help(renew))
            }
        }
    }

    /// The schema of each entry.
    pub fn schemas(&self) -> impl Iterator<Item = &str> {
        self.entries.values().flatten().map(|entry| &*entry.schema)
    }

    /// The facts of a statement, if they are of this schema and no other entry disputes them.
    /// An entry that the query does not `accept` is that of another query with the same statement.
    pub fn find(&self, id: u64, schema: &str, accept: impl Fn(&str) -> bool) -> Option<&str> {
        let entries = self.entries.get(&id)?.iter();
        let mut fresh = entries.filter(|entry| entry.schema == schema && accept(&entry.facts));
        let first = fresh.next()?;
        fresh.all(|other| other.facts == first.facts).then_some(&first.facts)
    }
}

pub(super) fn why_missing(lock: Option<&Lock>, id: u64, schema: &str, name: &str) -> String {
    let is_of_other_schema = |entries: &Vec<Entry>| entries.iter().any(|it| it.schema != schema);
    match lock {
        None => format!("there is no {FILE}"),
        Some(Lock { other_engine: Some(why), .. }) => why.clone(),
        Some(lock) if lock.entries.get(&id).is_some_and(is_of_other_schema) => {
            format!("{FILE} is stale: the schema has changed since `{name}` was described")
        }
        Some(_) => format!("{FILE} is stale: `{name}` is new or has changed"),
    }
}

pub(super) fn how_to_update(build: &Build<'_>) -> String {
    let place = match build.settings.engine {
        // It is compiled in.
        Engine::Sqlite => String::new(),
        engine => format!(" where {} is available", engine.title()),
    };
    format!("run `SIQQLE_LOCK=update cargo build`{place}, and commit {FILE}")
}

pub(super) fn write(build: &Build<'_>, entries: Vec<Entry>) -> Result<(), Diagnostic> {
    write_if_changed(&build.package.join(FILE), &print(entries, build.settings.engine)).map_err(
        |error| {
            Diagnostic::error(format!("cannot write {FILE}: {error}"))
                .help("make the package's folder writable")
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> String {
        print(
            vec![
                Entry::new("b", 2, "s1", "select 1\n\nend 0", "column n: int4?\n"),
                Entry::new("a", 1, "s1", "", ""),
            ],
            Engine::Postgres,
        )
    }

    fn lock(parsed: Parsed) -> Lock {
        Lock::new(parsed, Engine::Postgres)
    }

    #[test]
    fn finds_only_entries_of_the_same_schema() {
        let lock = parse(&sample()).map(lock).unwrap();
        assert_eq!(
            (
                lock.find(2, "s1", |_| true),
                lock.find(2, "s2", |_| true),
                lock.find(3, "s1", |_| true)
            ),
            (Some("column n: int4?\n"), None, None)
        );
    }

    #[test]
    fn no_cut_and_no_lost_byte_changes_the_facts() {
        let text = sample();
        let cuts = (0..text.len()).map(|at| text[..at].to_owned());
        let losses = (0..text.len()).map(|at| format!("{}{}", &text[..at], &text[at + 1..]));
        for damaged in cuts.chain(losses) {
            let found = parse(&damaged)
                .map(lock)
                .ok()
                .and_then(|lock| lock.find(2, "s1", |_| true).map(str::to_owned));
            assert!(found.is_none_or(|facts| facts == "column n: int4?\n"), "{damaged}");
        }
    }

    #[test]
    fn entries_that_dispute_each_other_are_not_trusted() {
        let other = print(vec![Entry::new("b", 2, "s1", "", "column n: int4\n")], Engine::Postgres);
        assert_eq!(parse(&(sample() + &other)).map(lock).unwrap().find(2, "s1", |_| true), None);
    }
}
