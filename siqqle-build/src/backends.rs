//! The backend of each engine, if its feature is on.

use std::path::Path;

use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};
use crate::engine::Engine;
use crate::postgres::Postgres;
use crate::scan::build_dependency_line;

pub(crate) fn backend_of(engine: Engine) -> Option<&'static dyn Backend> {
    match engine {
        Engine::Postgres => Some(&Postgres),
        #[cfg(feature = "sqlite")]
        Engine::Sqlite => Some(&crate::lowered::SQLITE),
        #[cfg(feature = "mysql")]
        Engine::MySql => Some(&crate::lowered::MYSQL),
        #[allow(unreachable_patterns, reason = "with both features, no engine is left")]
        _ => None,
    }
}

pub(crate) fn report_missing_feature(engine: Engine, package: &Path) -> Report {
    let mut report = Report::new(package);
    let feature = engine.feature().unwrap_or_default();
    let title = format!(
        "build.rs chooses {}, which needs the `{feature}` feature of siqqle-build",
        engine.title()
    );
    let at = build_dependency_line(package, &mut report);
    report.add(Diagnostic::error(title).at(at, "").help(format!(
        "in Cargo.toml, under [build-dependencies], write siqqle-build = {{ ..., features = [\"{feature}\"] }}"
    )));
    report
}
