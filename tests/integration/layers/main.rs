//! The direction of dependencies, between the crates and inside each. It reads source files only.

mod uses;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use uses::Use;

/// Each crate with the others that it may depend on, and its modules from the lowest up.
const CRATES: [(&str, &[&str], &str); 8] = [
    (
        "siqqle-core",
        &[],
        "blocking order lexer numbered names arrange workspace text_file path_glob url pool_limits facts \
         parts schema scratch",
    ),
    ("siqqle-infer", &["siqqle-core"], "hash ids limits stack tree catalog rules"),
    (
        "siqqle-postgres",
        &["siqqle-core", "siqqle-infer"],
        "error oids scalar options connect scratch tree catalog infer describe",
    ),
    (
        "siqqle-lower",
        &["siqqle-core", "siqqle-infer"],
        "schema refusal sql_type declared_type promotion parse entries parameters functions lower \
         describe numeric_text",
    ),
    (
        "siqqle-sqlite",
        &["siqqle-core", "siqqle-lower"],
        "names location refusal script running catalog files load describe",
    ),
    (
        "siqqle-mysql",
        &["siqqle-core", "siqqle-lower"],
        "error collation tls options connect session spelling refusal script describe scratch",
    ),
    (
        "siqqle",
        &["siqqle-core", "siqqle-postgres", "siqqle-lower", "siqqle-mysql", "siqqle-sqlite"],
        "error runtime dialect types value json wire convert row request sql driver session command \
         executor relay postgres mssql mysql sqlite scratch checks migrate private macros",
    ),
    (
        "siqqle-build",
        &["siqqle-core", "siqqle-lower", "siqqle-mysql", "siqqle-postgres", "siqqle-sqlite"],
        "naming files fingerprint leaf library edition engine rerun settings cache diagnostic backend \
         context scan describe check emit postgres lowered backends pipeline config",
    ),
];

fn folder_of(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).with_file_name(name)
}

#[test]
fn a_crate_depends_only_on_those_below_it() {
    for (name, allowed, _) in CRATES {
        let manifest = fs::read_to_string(folder_of(name).join("Cargo.toml")).unwrap();
        let keys = manifest.lines().filter_map(|line| {
            line.trim_start_matches("[dependencies.").split(['.', ' ', ']']).next()
        });
        let ours: Vec<_> = keys.filter(|key| key.starts_with("siqqle")).collect();
        assert_eq!(ours, allowed, "{name}");
    }
}

#[test]
fn a_module_uses_only_those_below_it() {
    let mut faults = BTreeSet::new();
    for (name, _, order) in CRATES {
        let height = |module: &str| {
            let listed = order.split_whitespace().position(|listed| listed == module);
            listed.unwrap_or_else(|| panic!("give {name}'s module `{module}` its place in CRATES"))
        };
        for Use { file, from, to } in uses::of_crate(&folder_of(name)) {
            if height(&to[0]) > height(&from[0]) {
                faults.insert(format!("{}: uses `{}`", file.display(), to.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_folders_inside_a_module_use_each_other() {
    for (name, ..) in CRATES {
        let source = folder_of(name).join("src");
        let mut edges = BTreeMap::<PathBuf, BTreeSet<PathBuf>>::new();
        for Use { from, to, .. } in uses::of_crate(&folder_of(name)) {
            let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let folder = |module: &[String]| {
                Some(source.join(module.get(..=common)?.join("/"))).filter(|path| path.is_dir())
            };
            if let (Some(from), Some(to)) = (folder(&from), folder(&to)) {
                edges.entry(from).or_default().insert(to);
            }
        }
        // What cannot be taken away, starting from the folders that use none, is in a cycle.
        while let Some(lowest) =
            edges.iter().find(|(_, used)| used.iter().all(|used| !edges.contains_key(used)))
        {
            edges.remove(&lowest.0.clone());
        }
        assert!(edges.is_empty(), "{edges:#?}");
    }
}

#[test]
fn only_a_backend_knows_its_engine() {
    let neutral = [
        "siqqle-infer/src",
        "siqqle-build/src/scan",
        "siqqle-build/src/describe",
        "siqqle-build/src/check",
        "siqqle-build/src/emit",
    ];
    for folder in neutral {
        for file in uses::source_files(&folder_of(folder)) {
            let text = fs::read_to_string(&file).unwrap();
            for word in ["siqqle_postgres", "pg_catalog", "Syntax::Postgres"] {
                assert!(!text.contains(word), "{} has `{word}`", file.display());
            }
        }
    }
}
