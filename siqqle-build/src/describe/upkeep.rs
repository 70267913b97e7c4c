//! Keeps the lock true: writes it, or compares it with the facts that were found.

use super::lock::{self, Lock};
use super::lock_text::Entry;
use super::sources::Sources;
use super::{Description, Wanted};
use crate::context::Build;
use crate::diagnostic::Diagnostic;

/// Writes the lock of a package that has no queries.
pub(super) fn empty(build: &mut Build<'_>) -> Result<(), Diagnostic> {
    Lock::read(build, true).and(lock::write(build, Vec::new()))
}

pub(super) fn write(
    build: &Build<'_>,
    sources: &Sources,
    wanted: &[Wanted<'_>],
) -> Result<(), Diagnostic> {
    let entries = described(wanted).map(|(wanted, known)| {
        let sql = wanted.query.map_or("", |query| &query.question.sql);
        let mut entry =
            Entry::new(wanted.name(), wanted.id, &sources.schema_version, sql, &known.text);
        entry.varies = wanted.query.is_some_and(|query| query.varying.is_some());
        entry
    });
    lock::write(build, entries.collect())
}

pub(super) fn verify(build: &mut Build<'_>, sources: &Sources, wanted: &[Wanted<'_>]) {
    for (wanted, known) in described(wanted) {
        let error = match sources.locked(wanted) {
            Some(stored) if stored == known.text => continue,
            Some(stored) => Diagnostic::error(format!(
                "siqqle.lock disagrees with the server about `{}`",
                wanted.name()
            ))
            .note(format!("the lock says:\n{}", lines_only_in(stored, &known.text)))
            .note(format!("the server says:\n{}", lines_only_in(&known.text, stored))),
            None => Diagnostic::error(sources.why_not_locked(wanted)),
        };
        build.report.add(error.at(wanted.name_at(), "").help(lock::how_to_update(build)));
    }
}

pub(super) fn warn_if_stale(build: &mut Build<'_>, sources: &Sources, wanted: &[Wanted<'_>]) {
    if sources.lock.is_some()
        && described(wanted).any(|(wanted, known)| sources.locked(wanted) != Some(&known.text))
    {
        let why = sources.lock.as_ref().and_then(Lock::of_other_engine);
        build.report.add(
            Diagnostic::warning(why.unwrap_or("siqqle.lock is out of date"))
                .help("run `SIQQLE_LOCK=update cargo build`"),
        );
    }
}

fn described<'a>(
    wanted: &'a [Wanted<'a>],
) -> impl Iterator<Item = (&'a Wanted<'a>, &'a Description)> {
    wanted.iter().filter_map(|wanted| Some((wanted, wanted.known.as_ref()?)))
}

fn lines_only_in(text: &str, other: &str) -> String {
    let lines: Vec<_> =
        text.lines().filter(|line| !other.lines().any(|same| same == *line)).collect();
    if lines.is_empty() { text.trim_end().to_owned() } else { lines.join("\n") }
}
