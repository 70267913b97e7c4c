//! The second stage: the facts of each statement, from the lock, the cache or a server.
//!
//! | Module | Job |
//! | --- | --- |
//! | `environment`, `origin`, `url_engine` | the mode, and the URL of the user's server |
//! | `schema`, `workspace_schema` | the schema files |
//! | `migrations` | those that the program can apply |
//! | `sources` | which of the three is asked, in what order |
//! | `server`, `variants`, `copies` | asks the backend: once, about each variant, or about what a COPY names |
//! | `lock`, `lock_text` | siqqle.lock and its format |
//! | `upkeep` | writes the lock, or compares it with what was found |

mod copies;
mod environment;
mod lock;
mod lock_text;
mod migrations;
mod origin;
mod schema;
mod server;
mod sources;
mod upkeep;
mod url_engine;
mod variants;
mod workspace_schema;

use environment::Mode;
pub use lock_text::fuzz_lock;
pub(crate) use migrations::migrations;
use siqqle_core::facts::{Facts, Question};
use siqqle_core::parts::SharedFacts;
use sources::Sources;

use crate::backend::Subject;
use crate::context::Build;
use crate::diagnostic::{Diagnostic, Span};
use crate::scan::Scanned;
use crate::scan::program::Program;
use crate::scan::queries::{Query, flattens_optional_struct};

#[derive(Default)]
pub(crate) struct Described {
    /// For each query; `None` if it could not be described.
    pub queries: Vec<Option<Description>>,
    /// A parameter for each enum, domain and composite type of the database.
    pub types: Facts,
    /// A column for each table, where results share the tables' structs.
    pub tables: Facts,
}

#[derive(Clone)]
pub(crate) struct Description {
    pub shared: SharedFacts,
    /// The same as text.
    pub text: String,
}

/// Something to get facts for: a query, or with none the database's types or tables.
struct Wanted<'a> {
    query: Option<&'a Query>,
    subject: Subject<'a>,
    program: &'a Program,
    id: u64,
    known: Option<Description>,
    /// Describing it gave a warning, which the cache would hide from the next build.
    is_doubtful: bool,
}

impl<'a> Wanted<'a> {
    fn subject(&self) -> Subject<'a> {
        self.subject
    }

    /// Which columns go together is kept only where it is needed, so that other entries of the
    /// lock do not change.
    fn description(&self, mut shared: SharedFacts) -> Description {
        if !self.needs_presence(&shared.facts) {
            shared.facts.presence = None;
        }
        Description { text: shared.to_string(), shared }
    }

    /// Whether these stored facts of its statement are the ones that it would be given.
    fn accepts(&self, text: &str) -> bool {
        let tables = text.lines().find_map(|line| line.strip_prefix("temporary "));
        let declared = || self.query.map(|query| query.question.temporary_fingerprint());
        if tables.is_some() && tables != declared().as_deref() {
            return false;
        }
        let has_presence = text.lines().any(|line| line.starts_with("present "));
        let may_need = self.query.is_some_and(|query| query.question.with_presence);
        let needs = |shared: SharedFacts| self.needs_presence(&shared.facts);
        has_presence == (may_need && text.parse().is_ok_and(needs))
    }

    fn needs_presence(&self, facts: &Facts) -> bool {
        let row = self.query.and_then(|query| query.row.as_ref());
        row.is_some_and(|row| flattens_optional_struct(self.program, &row.ty, &facts.columns))
    }

    fn name_at(&self) -> Option<Span> {
        self.query.map(|query| query.name_at)
    }

    fn name(&self) -> &str {
        let list = if matches!(self.subject, Subject::Tables) { lock::TABLES } else { lock::TYPES };
        self.query.map_or(list, |query| &query.name)
    }

    /// One that this build's features leave out is described only to keep the lock whole.
    fn is_described_in(&self, mode: Mode) -> bool {
        self.is_needed() || mode == Mode::Update
    }

    fn is_needed(&self) -> bool {
        self.query.is_none_or(|query| !query.cfg.is_never())
    }
}

pub(crate) fn describe<'a>(build: &mut Build<'_>, scanned: &'a Scanned) -> Described {
    let wanted = scanned.queries.iter().map(Some).chain([None]);
    let id = |query: Option<&Query>| match query {
        Some(query) => lock::id(&query.question, query.switches()),
        None => lock::id(&Question::default(), &[]),
    };
    let program = &scanned.program;
    let subject = |query: Option<&'a Query>| {
        query.map_or(Subject::Types, |query| Subject::Statement(&query.question))
    };
    let mut wanted: Vec<_> = wanted
        .map(|query| Wanted {
            query,
            subject: subject(query),
            program,
            id: id(query),
            known: None,
            is_doubtful: false,
        })
        .collect();
    let wants_tables =
        build.settings.edition.shares_rows() && scanned.queries.iter().any(Query::infers_row);
    if wants_tables {
        let id = lock::id(&Question { sql: lock::TABLES.to_owned(), ..Question::default() }, &[]);
        wanted.push(Wanted {
            query: None,
            subject: Subject::Tables,
            program,
            id,
            known: None,
            is_doubtful: false,
        });
    }
    if let Err(error) = fill(build, &mut wanted, scanned.is_complete) {
        build.report.add(error);
    }
    let tables = wanted.pop_if(|_| wants_tables).and_then(|tables| tables.known);
    let types = wanted.pop().and_then(|types| types.known).map(|known| known.shared.facts);
    Described {
        queries: wanted.into_iter().map(|wanted| wanted.known).collect(),
        types: types.unwrap_or_default(),
        tables: tables.map(|known| known.shared.facts).unwrap_or_default(),
    }
}

fn fill(
    build: &mut Build<'_>,
    wanted: &mut [Wanted<'_>],
    is_complete: bool,
) -> Result<(), Diagnostic> {
    let mode = Mode::read(build)?;
    if !wanted.iter().any(|wanted| wanted.query.is_some() && wanted.is_described_in(mode)) {
        let is_emptied = mode == Mode::Update && is_complete;
        return if is_emptied { upkeep::empty(build) } else { Ok(()) };
    }
    let Ok(schema) = schema::read(build, mode) else { return Ok(()) };
    let sources = Sources::open(build, mode, schema, wanted)?;
    sources.read_stored(build, wanted);
    sources.ask_for_missing(build, wanted)?;
    match mode {
        Mode::Update if is_complete && !build.report.has_errors() => {
            upkeep::write(build, &sources, wanted)?;
        }
        Mode::Verify => upkeep::verify(build, &sources, wanted),
        Mode::Normal | Mode::Dependency => upkeep::warn_if_stale(build, &sources, wanted),
        Mode::Update | Mode::Frozen => {}
    }
    Ok(())
}
