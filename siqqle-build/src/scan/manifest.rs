//! The package's crates and dependencies, found as cargo finds them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};
use walkdir::WalkDir;

use super::packages::document::{get, parse, text_of};
use crate::context::Build;
use crate::diagnostic::{Report, Span};

#[derive(Default)]
pub(crate) struct Manifest {
    /// The library comes first.
    pub crates: Vec<CrateRoot>,
    /// By the names that code uses.
    pub dependencies: BTreeSet<String>,
    /// What the package calls siqqle, if it has renamed it.
    pub siqqle_alias: Option<String>,
}

pub(crate) struct CrateRoot {
    /// As `CARGO_CRATE_NAME` has it.
    pub name: String,
    pub root: PathBuf,
    pub kind: CrateKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CrateKind {
    Library,
    /// A binary or an example, for which cargo sets `CARGO_BIN_NAME`.
    Program,
    Test,
    /// The library of another package, which is read only for its types.
    Dependency,
}

const KINDS: [(&str, &str, &str, CrateKind); 4] = [
    ("bin", "src/bin", "autobins", CrateKind::Program),
    ("example", "examples", "autoexamples", CrateKind::Program),
    ("test", "tests", "autotests", CrateKind::Test),
    ("bench", "benches", "autobenches", CrateKind::Test),
];

pub(super) fn read(build: &mut Build<'_>) -> Manifest {
    let path = build.package.join("Cargo.toml");
    build.rerun.add_path(&path);
    // Cargo has just read it, so it parses.
    let text = std::fs::read_to_string(&path).unwrap_or_default();
    let root = parse(&text);
    let package = std::env::var("CARGO_PKG_NAME").unwrap_or_default();

    let mut manifest = Manifest::default();
    let library = get(&root, "lib");
    let path = library.and_then(|library| text_of(library, "path")).unwrap_or("src/lib.rs");
    let name = library.and_then(|library| text_of(library, "name")).unwrap_or(&package);
    manifest.add(name, build.package.join(path), CrateKind::Library);
    build.rerun.add_path(&build.package.join("src"));

    for (table, folder, switch, kind) in KINDS {
        let folder = build.package.join(folder);
        let mut found = discover(&folder);
        if table == "bin" {
            found.insert(0, (package.clone(), build.package.join("src/main.rs")));
        }
        for listed in get(&root, table).and_then(DeValue::as_array).into_iter().flatten() {
            let name = text_of(listed.get_ref(), "name").unwrap_or_default();
            let usual = found
                .iter()
                .find(|(found, path)| found == name && path.is_file())
                .map(|(_, path)| path.clone());
            if let Some(path) =
                text_of(listed.get_ref(), "path").map(|path| build.package.join(path)).or(usual)
            {
                found.retain(|(found, root)| found != name && *root != path);
                manifest.add(name, path, kind);
            }
        }
        if get(&root, "package").and_then(|package| get(package, switch)).and_then(DeValue::as_bool)
            != Some(false)
        {
            found.into_iter().for_each(|(name, path)| manifest.add(&name, path, kind));
            // A folder with a manifest of its own is another package, and may hold its `target`.
            if !folder.join("Cargo.toml").exists() {
                build.rerun.add_path(&folder);
            }
        }
    }

    let platforms =
        get(&root, "target").and_then(DeValue::as_table).into_iter().flat_map(DeTable::values);
    for section in platforms.map(|platform| platform.get_ref()).chain([&root]) {
        let tables = ["dependencies", "dev-dependencies"]
            .map(|table| get(section, table).and_then(DeValue::as_table));
        for (name, dependency) in tables.into_iter().flatten().flatten() {
            let name = name.get_ref().replace('-', "_");
            if text_of(dependency.get_ref(), "package") == Some("siqqle") && name != "siqqle" {
                manifest.siqqle_alias = Some(name.clone());
            }
            manifest.dependencies.insert(name);
        }
    }
    manifest
}

/// Where the package's manifest names siqqle-build.
pub(crate) fn build_dependency_line(package: &Path, report: &mut Report) -> Option<Span> {
    let path = package.join("Cargo.toml");
    let text = std::fs::read_to_string(&path).ok()?;
    let root = parse(&text);
    let (name, _) =
        get(&root, "build-dependencies")?.as_table()?.iter().find(|(name, entry)| {
            text_of(entry.get_ref(), "package").unwrap_or(name.get_ref()) == "siqqle-build"
        })?;
    Some(report.add_file(&path, text.clone()).span(&name.span()))
}

impl Manifest {
    fn add(&mut self, name: &str, root: PathBuf, kind: CrateKind) {
        if root.is_file() {
            self.crates.push(CrateRoot { name: name.replace('-', "_"), root, kind });
        }
    }
}

/// `name.rs` and `name/main.rs`.
fn discover(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries =
        WalkDir::new(folder).min_depth(1).max_depth(1).sort_by_file_name().into_iter().flatten();
    let crate_at = |entry: walkdir::DirEntry| {
        let name = entry.file_name().to_str().filter(|name| !name.starts_with('.'))?;
        Some(match name.strip_suffix(".rs") {
            Some(stem) => (stem.to_owned(), entry.path().to_owned()),
            None => (name.to_owned(), entry.path().join("main.rs")),
        })
    };
    entries.filter_map(crate_at).collect()
}
