//! What one manifest says of its library, its features and its dependencies.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use toml::de::DeValue;

use super::document::{entries, get, parse, text_of, texts};
use crate::scan::outline::parse_cfg;

#[derive(Default)]
pub(crate) struct Package {
    pub folder: PathBuf,
    /// Its own, and its workspace's if it inherits from that.
    pub(super) manifests: Vec<PathBuf>,
    pub crate_name: String,
    /// The root file of its library.
    pub library: PathBuf,
    /// It is in Rust 2015, where an import and a leading `::` start at the crate root.
    pub has_paths_from_root: bool,
    /// What each feature turns on.
    pub(super) features: HashMap<String, Vec<String>>,
    pub(super) dependencies: Vec<Dependency>,
}

#[derive(Clone)]
pub(super) struct Dependency {
    /// Its key in the manifest, as features name it.
    pub key: String,
    pub crate_name: String,
    pub package: String,
    pub is_renamed: bool,
    pub source: Source,
    pub version: Option<String>,
    /// It is given by path or from git, or was before the package was published.
    pub is_own: bool,
    pub features: Vec<String>,
    pub has_default_features: bool,
    pub is_optional: bool,
    /// Only tests, examples and benchmarks have it.
    pub is_for_tests: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Source {
    Path(PathBuf),
    Git(String),
    Registry,
}

impl Package {
    /// Only the package that is being built has its dev-dependencies.
    pub(super) fn read(folder: &Path, has_tests: bool) -> Option<Self> {
        let path = folder.join("Cargo.toml");
        let text = fs::read_to_string(&path).ok()?;
        let root = parse(&text);
        let workspace = workspace_of(folder, &root).filter(|_| text.contains("workspace"));
        let workspace_root = parse(workspace.as_ref().map_or("", |(_, text)| text));
        let inherited = |key: &str| {
            let table = get(get(&workspace_root, "workspace")?, "dependencies")?;
            Some((workspace.as_ref()?.0.as_path(), get(table, key)?))
        };
        // Publishing rewrites the manifest, and keeps the author's beside it.
        let original = fs::read_to_string(folder.join("Cargo.toml.orig")).unwrap_or_default();
        let original = parse(&original);
        let was_own = |key: &str| {
            let mut listed = listed_dependencies(&original, has_tests);
            listed.any(|(other, written, _)| {
                other == key
                    && ["path", "git", "workspace"].iter().any(|it| get(written, it).is_some())
            })
        };
        let dependency = |(key, written, is_for_tests)| {
            let inherits = get(written, "workspace").and_then(DeValue::as_bool) == Some(true);
            let (base, shared) = inherited(key).filter(|_| inherits).unwrap_or((folder, written));
            let mut dependency = Dependency::read(key, base, shared, written);
            dependency.is_own |= was_own(key);
            Dependency { is_for_tests, ..dependency }
        };
        let library = |key| text_of(get(&root, "lib")?, key);
        let name = library("name").or_else(|| text_of(get(&root, "package")?, "name"));
        let edition = get(&root, "package").and_then(|package| get(package, "edition"));
        let workspace_manifest = workspace.as_ref().map(|(folder, _)| folder.join("Cargo.toml"));
        Some(Self {
            folder: folder.canonicalize().ok()?,
            manifests: [path].into_iter().chain(workspace_manifest).collect(),
            crate_name: name.unwrap_or_default().replace('-', "_"),
            library: folder.join(library("path").unwrap_or("src/lib.rs")),
            has_paths_from_root: edition.is_none_or(|it| it.as_str() == Some("2015")),
            features: entries(&root, "features")
                .map(|(name, list)| (name.to_owned(), texts(list)))
                .collect(),
            dependencies: listed_dependencies(&root, has_tests).map(dependency).collect(),
        })
    }

    /// Whether it can name one of the traits by which a type converts itself.
    pub fn may_convert(&self) -> bool {
        let has_traits = |it: &Dependency| {
            it.is_own
                || ["serde", "postgres", "siqqle"].iter().any(|name| it.package.contains(name))
        };
        self.dependencies.iter().any(has_traits)
    }

    /// Whether a build script of siqqle's may have implemented traits for its types.
    pub fn uses_siqqle(&self) -> bool {
        self.dependencies.iter().any(super::is_siqqle)
    }
}

impl Dependency {
    /// `shared` is the workspace's entry if `written` inherits that, and otherwise the same.
    fn read(key: &str, base: &Path, shared: &DeValue<'_>, written: &DeValue<'_>) -> Self {
        let flag = |value, key| get(value, key).and_then(DeValue::as_bool);
        let defaults = |value| flag(value, "default-features").or(flag(value, "default_features"));
        let source = match (text_of(shared, "path"), text_of(shared, "git")) {
            (Some(path), _) => Source::Path(base.join(path)),
            (None, Some(url)) => Source::Git(url.to_owned()),
            (None, None) => Source::Registry,
        };
        let features = [shared, written].map(|value| get(value, "features").map(texts));
        Self {
            key: key.to_owned(),
            crate_name: key.replace('-', "_"),
            package: text_of(shared, "package").unwrap_or(key).to_owned(),
            is_renamed: text_of(shared, "package").is_some(),
            is_own: source != Source::Registry,
            source,
            version: shared.as_str().or(text_of(shared, "version")).map(str::to_owned),
            features: features.into_iter().flatten().flatten().collect(),
            has_default_features: defaults(shared) != Some(false)
                || defaults(written) == Some(true),
            is_optional: flag(written, "optional") == Some(true),
            is_for_tests: false,
        }
    }
}

/// Each key with its value and whether it is a dev-dependency, but for those of other targets.
fn listed_dependencies<'a, 'i>(
    root: &'a DeValue<'i>,
    has_tests: bool,
) -> impl Iterator<Item = (&'a str, &'a DeValue<'i>, bool)> {
    let is_this_target = |name: &str| match parse_cfg(name) {
        Some(cfg) => !cfg.decide().is_never(),
        None => std::env::var("TARGET").is_ok_and(|target| target == name),
    };
    let platforms = entries(root, "target").filter(move |(name, _)| is_this_target(name));
    let sections: Vec<_> = [root].into_iter().chain(platforms.map(|(_, it)| it)).collect();
    let tables = [("dependencies", false), ("dev-dependencies", true)];
    let tables = tables.into_iter().filter(move |(_, is_for_tests)| has_tests || !is_for_tests);
    tables.flat_map(move |(table, is_for_tests)| {
        let listed = sections.clone().into_iter().flat_map(move |section| entries(section, table));
        listed.map(move |(key, value)| (key, value, is_for_tests))
    })
}

/// The folder and the manifest of the workspace that the package in `folder` belongs to.
fn workspace_of(folder: &Path, root: &DeValue<'_>) -> Option<(PathBuf, String)> {
    let named = get(root, "package").and_then(|package| text_of(package, "workspace"));
    let start = folder.join(named.unwrap_or(".")).canonicalize().ok()?;
    start.ancestors().find_map(|folder| {
        let text = fs::read_to_string(folder.join("Cargo.toml")).ok()?;
        let is_workspace = get(&parse(&text), "workspace").is_some();
        is_workspace.then(|| (folder.to_owned(), text))
    })
}
