//! The build step's server and its cache.

use std::path::{Path, PathBuf};
use std::{fs, thread};

use siqqle_core::schema::Schema;
use siqqle_postgres::scratch::{BuildServer, ScratchError};
use siqqle_tests::ask;

/// Each load leaves another value in the table.
const STAMPED: &str = "create table stamp as select gen_random_uuid()";

fn stamp(sql: &str, cache: &Path) -> String {
    let server = BuildServer::start(&Schema::from_sql(sql), cache).unwrap();
    ask(server.url(), "table stamp; delete from stamp")
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn the_schema_is_loaded_again_only_when_it_changes_or_the_cache_is_damaged() {
    let parent = tempfile::tempdir().unwrap();
    let cache = parent.path().join("a long é path, with 'quotes' ".repeat(6)).join("out");
    let first = stamp(STAMPED, &cache);
    assert_eq!(stamp(STAMPED, &cache), first);

    let broken = BuildServer::start(&Schema::from_sql("selec"), &cache);
    assert!(matches!(broken, Err(ScratchError::Migration(_))));
    assert_eq!(stamp(STAMPED, &cache), first);

    let changed = format!("{STAMPED}; select 1");
    let second = stamp(&changed, &cache);
    assert_ne!(second, first);
    assert_eq!(entries(&cache).len(), 2, "one empty and one loaded folder are kept");

    for saved in entries(&cache) {
        fs::remove_file(&entries(&entries(&saved.join("data/base"))[0])[0]).unwrap();
    }
    let third = stamp(&changed, &cache);
    assert_ne!(third, second);
    assert_eq!(stamp(&changed, &cache), third);
}

#[test]
fn builds_can_share_a_cache_at_the_same_time() {
    let cache = tempfile::tempdir().unwrap();
    thread::scope(|scope| {
        for n in [1, 1, 2] {
            let sql = format!("create table stamp as select {n}");
            let cache = cache.path();
            scope.spawn(move || {
                for _ in 0..3 {
                    assert_eq!(stamp(&sql, cache), n.to_string());
                }
            });
        }
    });
}
