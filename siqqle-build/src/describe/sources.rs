//! Where facts come from: the lock, then the cache, then a server.

use siqqle_core::schema::Schema;

use super::environment::{Mode, Url};
use super::lock::{self, Lock};
use super::{Description, Wanted, server, workspace_schema};
use crate::context::Build;
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::fingerprint::fingerprint;

pub(super) struct Sources {
    engine: Engine,
    mode: Mode,
    schema: Option<Schema>,
    /// What the lock calls the schema.
    pub schema_version: String,
    pub lock: Option<Lock>,
    url: Option<Url>,
}

impl Sources {
    pub fn open(
        build: &mut Build<'_>,
        mode: Mode,
        schema: Option<Schema>,
        wanted: &[Wanted<'_>],
    ) -> Result<Self, Diagnostic> {
        let lock = Lock::read(build, mode == Mode::Update)?;
        let schema = match schema {
            None if build.settings.schema.is_none() => {
                workspace_schema::read(build, mode, lock.as_ref(), wanted)?
            }
            own => own,
        };
        let schema_version = match (&schema, &lock) {
            (Some(schema), _) => schema.fingerprint(),
            // The files stayed in its repository, and it cannot have changed since.
            (None, Some(lock)) if mode == Mode::Dependency => only_schema(lock).to_owned(),
            (None, _) => lock::NO_SCHEMA.to_owned(),
        };
        let url = mode.url(build, schema.is_some())?;
        Ok(Self { engine: build.settings.engine, mode, schema, schema_version, lock, url })
    }

    /// The facts that the lock has for this schema, as text.
    pub fn locked(&self, wanted: &Wanted<'_>) -> Option<&str> {
        self.lock.as_ref()?.find(wanted.id, &self.schema_version, |facts| wanted.accepts(facts))
    }

    pub fn why_not_locked(&self, wanted: &Wanted<'_>) -> String {
        lock::why_missing(self.lock.as_ref(), wanted.id, &self.schema_version, wanted.name())
    }

    /// Takes what the lock and the cache have, where the mode trusts them.
    pub fn read_stored(&self, build: &mut Build<'_>, wanted: &mut [Wanted<'_>]) {
        if !self.trusts_stored() {
            return;
        }
        for wanted in wanted.iter_mut().filter(|wanted| wanted.is_needed()) {
            let cached = || {
                let text = build.cache.get(self.cache_key(wanted));
                text.filter(|text| self.mode != Mode::Frozen && wanted.accepts(text))
                    .map(str::to_owned)
            };
            let text = self.locked(wanted).map(str::to_owned).or_else(cached);
            wanted.known =
                text.and_then(|text| Some(Description { shared: text.parse().ok()?, text }));
        }
    }

    fn trusts_stored(&self) -> bool {
        match self.mode {
            Mode::Frozen | Mode::Dependency => true,
            // With no schema files nothing says that they still hold, so a server outranks them.
            Mode::Normal => self.schema.is_some() || self.url.is_none(),
            Mode::Update | Mode::Verify => false,
        }
    }

    /// Asks a server for the rest, where the mode allows it.
    pub fn ask_for_missing(
        &self,
        build: &mut Build<'_>,
        wanted: &mut [Wanted<'_>],
    ) -> Result<(), Diagnostic> {
        let mut missing: Vec<_> = wanted
            .iter_mut()
            .filter(|wanted| wanted.known.is_none() && wanted.is_described_in(self.mode))
            .collect();
        let Some(first) = missing.first() else { return Ok(()) };
        let why = self.why_not_locked(first);
        let at = first.name_at();
        let update = lock::how_to_update(build);
        if self.mode == Mode::Frozen {
            let title = format!("{why}, and SIQQLE_LOCK=frozen forbids asking a server");
            return Err(Diagnostic::error(title).at(at, "").help(update));
        }
        // Its own schema files can still tell, which the database of its consumer cannot.
        let stale_dependency =
            Diagnostic::error(format!("{why}, and a dependency asks no server of yours"))
                .at(at, "")
                .help(format!("in the package's own repository, {update}"));
        if self.mode == Mode::Dependency && self.schema.is_none() {
            return Err(stale_dependency);
        }
        let explain = |error: Diagnostic| match self.mode {
            Mode::Normal if self.url.is_none() => error.at(at, "needs to be described").note(why),
            Mode::Dependency => {
                stale_dependency.note(format!("its schema files were no help: {}", error.title()))
            }
            _ => error,
        };
        server::ask(build, self.url.as_ref(), self.schema.as_ref(), &mut missing)
            .map_err(explain)?;
        missing.iter().for_each(|wanted| self.store_in_cache(build, wanted));
        Ok(())
    }

    /// Only schema files can tell when an entry stops holding.
    fn store_in_cache(&self, build: &mut Build<'_>, wanted: &Wanted<'_>) {
        if self.schema.is_some()
            && !wanted.is_doubtful
            && let Some(known) = &wanted.known
        {
            build.cache.insert(self.cache_key(wanted), known.text.clone());
        }
    }

    fn cache_key(&self, wanted: &Wanted<'_>) -> u64 {
        // The id leaves some of the question out, so that released locks stay fresh.
        let question =
            wanted.query.map(|query| (&query.question, &query.optional_structs, query.switches()));
        let url = self.url.as_ref().map(|url| &url.value);
        fingerprint(&("facts", self.engine, wanted.id, question, &self.schema_version, url))
    }
}

/// The schema that the whole lock was written for. A merge can leave entries of several.
fn only_schema(lock: &Lock) -> &str {
    let first = lock.schemas().next();
    first.filter(|first| lock.schemas().all(|other| other == *first)).unwrap_or(lock::NO_SCHEMA)
}
