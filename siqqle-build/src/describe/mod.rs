//! The second and third stages: the facts of each statement, from the lock, the cache or a server.
//!
//! Preparing a statement and inferring from the server's tree are in `siqqle` itself, whose
//! `generated::verify` does both again.

mod environment;
pub(crate) mod lock;
mod origin;
mod server;

use environment::Mode;
use lock::{Entry, Lock};
use siqqle_core::facts::{Facts, Question};
use siqqle_core::schema::Schema;

use crate::cache::fingerprint;
use crate::diagnostic::Diagnostic;
use crate::pipeline::Build;
use crate::scan::Scanned;
use crate::scan::queries::Query;

const UPDATE: &str =
    "run `SIQQLE_LOCK=update cargo build` where PostgreSQL is available, and commit siqqle.lock";

#[derive(Default)]
pub(crate) struct Described {
    /// For each query; `None` if it could not be described.
    pub queries: Vec<Option<Known>>,
    /// A parameter for each enum, domain and composite type of the database.
    pub types: Facts,
}

#[derive(Clone)]
pub(crate) struct Known {
    pub facts: Facts,
    /// The same as text.
    pub text: String,
}

/// Something to get facts for: a query, or with none the database's types.
struct Wanted<'a> {
    query: Option<&'a Query>,
    id: u64,
    known: Option<Known>,
}

impl Wanted<'_> {
    fn name(&self) -> &str {
        self.query.map_or(lock::TYPES, |query| &query.name)
    }

    /// One that this build's features leave out is described only to keep the lock whole.
    fn is_needed(&self) -> bool {
        self.query.is_none_or(|query| !query.cfg.is_never())
    }
}

pub(crate) fn describe(build: &mut Build<'_>, scanned: &Scanned) -> Described {
    let wanted = scanned.queries.iter().map(Some).chain([None]);
    let id = |query: Option<&Query>| {
        lock::id(query.map_or(&Question::default(), |query| &query.question))
    };
    let mut wanted: Vec<_> =
        wanted.map(|query| Wanted { query, id: id(query), known: None }).collect();
    if let Err(error) = fill(build, &mut wanted, scanned.is_complete) {
        build.report.add(error);
    }
    let types = wanted.pop().and_then(|types| types.known).map(|known| known.facts);
    Described {
        queries: wanted.into_iter().map(|wanted| wanted.known).collect(),
        types: types.unwrap_or_default(),
    }
}

fn fill(
    build: &mut Build<'_>,
    wanted: &mut [Wanted<'_>],
    is_complete: bool,
) -> Result<(), Diagnostic> {
    let mode = Mode::read(build)?;
    let is_idle =
        |wanted: &Wanted| wanted.query.is_none() || (mode != Mode::Update && !wanted.is_needed());
    if wanted.iter().all(is_idle) {
        return if mode == Mode::Update && is_complete {
            Lock::read(build, true).and(lock::write(build, Vec::new()))
        } else {
            Ok(())
        };
    }
    let Ok(schema) = read_schema(build) else { return Ok(()) };
    let version = schema.as_ref().map_or_else(|| lock::NO_SCHEMA.to_owned(), Schema::fingerprint);
    let lock = Lock::read(build, mode == Mode::Update)?;
    let url = mode.url(build, schema.is_some())?;
    let locked = |wanted: &Wanted| lock.as_ref().and_then(|lock| lock.find(wanted.id, &version));
    let cache_key = |wanted: &Wanted| {
        // The id leaves them out, so that a lock that never counted them stays fresh.
        let dimensions = wanted.query.map(|query| &query.question.dimensions);
        fingerprint(&("facts", wanted.id, dimensions, &version, url.as_ref().map(|url| &url.value)))
    };

    // With no schema files nothing says that stored facts still hold, so a server outranks them.
    if matches!(mode, Mode::Frozen | Mode::Dependency)
        || (mode == Mode::Normal && (schema.is_some() || url.is_none()))
    {
        for wanted in wanted.iter_mut().filter(|wanted| wanted.is_needed()) {
            let cached = || {
                build
                    .cache
                    .get(cache_key(wanted))
                    .filter(|_| mode != Mode::Frozen)
                    .map(str::to_owned)
            };
            let text = locked(wanted).map(str::to_owned).or_else(cached);
            wanted.known = text.and_then(|text| Some(Known { facts: text.parse().ok()?, text }));
        }
    }
    let mut missing: Vec<_> = wanted
        .iter_mut()
        .filter(|it| it.known.is_none() && (it.is_needed() || mode == Mode::Update))
        .collect();
    if let Some(first) = missing.first() {
        let why = lock::why_missing(lock.as_ref(), first.id, first.name());
        let at = first.query.map(|query| query.name_at);
        if mode == Mode::Frozen {
            return Err(Diagnostic::error(format!(
                "{why}, and SIQQLE_LOCK=frozen forbids asking a server"
            ))
            .at(at, "")
            .help(UPDATE));
        }
        // Its own schema files can still tell, which the database of its consumer cannot.
        let stale_dependency =
            Diagnostic::error(format!("{why}, and a dependency asks no server of yours"))
                .at(at, "")
                .help(format!("in the package's own repository, {UPDATE}"));
        if mode == Mode::Dependency && schema.is_none() {
            return Err(stale_dependency);
        }
        let unreachable = |error: Diagnostic| match mode {
            Mode::Normal if url.is_none() => error.at(at, "needs to be described").note(why),
            Mode::Dependency => {
                stale_dependency.note(format!("its schema files were no help: {}", error.title()))
            }
            _ => error,
        };
        server::ask(build, url.as_ref(), schema.as_ref(), &mut missing).map_err(unreachable)?;
        for (key, known) in missing
            .iter()
            .filter(|_| schema.is_some())
            .filter_map(|it| Some((cache_key(it), it.known.as_ref()?)))
        {
            build.cache.insert(key, known.text.clone());
        }
    }

    let described = wanted.iter().filter_map(|wanted| Some((wanted, wanted.known.as_ref()?)));
    let mut differing =
        described.clone().filter(|(wanted, known)| locked(wanted) != Some(&known.text));
    match mode {
        Mode::Update if is_complete && !build.report.has_errors() => {
            let entry = |(wanted, known): (&Wanted, &Known)| {
                Entry::new(
                    wanted.name(),
                    wanted.id,
                    &version,
                    wanted.query.map_or("", |query| &query.question.sql),
                    &known.text,
                )
            };
            return lock::write(build, described.map(entry).collect());
        }
        Mode::Verify => differing.for_each(|(wanted, known)| {
            let error = match locked(wanted) {
                Some(stored) => Diagnostic::error(format!(
                    "siqqle.lock disagrees with the server about `{}`",
                    wanted.name()
                ))
                .note(format!("the lock says:\n{}", lock::lines_only_in(stored, &known.text)))
                .note(format!("the server says:\n{}", lock::lines_only_in(&known.text, stored))),
                None => {
                    Diagnostic::error(lock::why_missing(lock.as_ref(), wanted.id, wanted.name()))
                }
            };
            build.report.add(error.at(wanted.query.map(|query| query.name_at), "").help(UPDATE));
        }),
        Mode::Normal | Mode::Dependency if lock.is_some() && differing.next().is_some() => {
            build.report.add(
                Diagnostic::warning("siqqle.lock is out of date")
                    .help("run `SIQQLE_LOCK=update cargo build`"),
            );
        }
        _ => {}
    }
    Ok(())
}

/// An error has been reported.
fn read_schema(build: &mut Build<'_>) -> Result<Option<Schema>, ()> {
    let found = match &build.config.schema {
        Some(path) => {
            build.watch.path(&build.package.join(path));
            Schema::read(&build.package.join(path)).map(Some)
        }
        None => {
            ["migrations", "schema.sql"]
                .iter()
                .for_each(|name| build.watch.path(&build.package.join(name)));
            Schema::find(build.package)
        }
    };
    found.map_err(|error| build.report.add_unreadable(&error))
}
