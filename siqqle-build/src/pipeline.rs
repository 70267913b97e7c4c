//! Runs the stages in order and reports what they found.

use std::path::PathBuf;

use siqqle_core::path_glob::Glob;
use siqqle_core::schema::Configured;

use crate::backends::{backend_of, report_missing_feature};
use crate::cache::Cache;
use crate::context::Build;
use crate::diagnostic::{Diagnostic, Report};
use crate::rerun::RerunTriggers;
use crate::settings::Settings;
use crate::{check, describe, emit, scan};

/// The parser recurses as deep as the user's code nests.
const STACK: usize = 256 << 20;

/// Whether the code was generated.
pub(crate) fn run(settings: &Settings) -> bool {
    let folder = |variable| std::env::var_os(variable).map(PathBuf::from);
    let Some((package, out_dir)) = folder("CARGO_MANIFEST_DIR").zip(folder("OUT_DIR")) else {
        eprintln!(
            "error: siqqle_build must run from build.rs, where cargo sets CARGO_MANIFEST_DIR and OUT_DIR"
        );
        return false;
    };
    let Some(backend) = backend_of(settings.engine) else {
        return report_missing_feature(settings.engine, &package).print();
    };
    let mut build = Build {
        settings,
        backend,
        package: &package,
        out_dir: &out_dir,
        report: Report::new(&package),
        rerun: RerunTriggers::default(),
        cache: Cache::open(&out_dir),
    };
    std::thread::scope(|scope| {
        let stages = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, || stages(&mut build));
        stages.map(|stages| stages.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
    .unwrap_or_else(|error| {
        build.report.add(Diagnostic::error(format!("cannot start a thread: {error}")))
    });
    build.cache.save(build.report.has_errors());
    if !build.report.has_errors() {
        build.rerun.print(&out_dir);
        pass_on_schema(&build);
    }
    build.report.print()
}

/// Lets `scratch::Database::new()` find the engine and the schema that build.rs names.
fn pass_on_schema(build: &Build<'_>) {
    if let Some(engine) = build.settings.engine.feature() {
        println!("cargo::rustc-env={}", Configured::engine_assignment(engine));
    }
    let Some(paths) = build.settings.schema.clone() else { return };
    let is_glob = |path: &PathBuf| Glob::of(&build.package.join(path)).is_ok_and(|it| it.is_some());
    // In edition 1, tests may rely on a `migrations/` that one plain path has replaced in the build.
    let outranks_default = build.settings.edition.shares_schema_with_tests()
        || build.settings.is_schema_list
        || paths.iter().any(is_glob);
    println!("cargo::rustc-env={}", Configured { paths, outranks_default }.assignment());
}

/// Each stage works on what the last could make sense of, so that one run shows every mistake.
fn stages(build: &mut Build<'_>) {
    if let Some(number) = build.settings.unknown_edition {
        let error = Diagnostic::error(format!("in build.rs, there is no edition {number}"));
        return build.report.add(error.help("write `.edition(2)`, or upgrade siqqle-build"));
    }
    let scanned = scan::scan(build);
    let described = describe::describe(build, &scanned);
    let checked = check::check(build, &scanned, &described);
    if !build.report.has_errors() {
        let migrations = emit::Migrations::new(describe::migrations(build), |name| {
            scanned.is_better_without(name, &build.report)
        });
        emit::emit(build, &checked, &migrations);
    }
}
