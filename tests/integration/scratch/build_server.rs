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

/// What `sql` gives on a server with these migrations.
fn ask_after(migrations: &[&str], sql: &str, folder: &Path) -> Result<String, ScratchError> {
    let files = tempfile::tempdir().unwrap();
    for (number, migration) in migrations.iter().enumerate() {
        fs::write(files.path().join(format!("{number}_step.sql")), migration).unwrap();
    }
    let server = BuildServer::start(&Schema::read(files.path()).unwrap(), folder)?;
    Ok(ask(server.url(), sql))
}

#[test]
fn only_the_migrations_that_were_added_at_the_end_are_run() {
    const NOTED: &str = "alter table stamp add note text not null default 'new'";
    let cache = tempfile::tempdir().unwrap();
    let stamp = |migrations: &[&str]| ask_after(migrations, "table stamp", cache.path());
    let first = stamp(&[STAMPED]).unwrap();

    let broken = stamp(&[STAMPED, "delete from stamp; commit", "selec"]);
    assert!(matches!(broken, Err(ScratchError::Migration(it)) if it.path.ends_with("2_step.sql")));

    let longer = stamp(&[STAMPED, "select 1", NOTED]).unwrap();
    assert!(longer.contains(&first) && longer.contains("new"), "{longer}");

    let edited = stamp(&[STAMPED, "select 2", NOTED, "select 3"]).unwrap();
    assert!(!edited.contains(&first) && edited.contains("new"), "{edited}");

    let shorter = stamp(&[STAMPED, "select 2"]).unwrap();
    assert!(!shorter.contains("new"), "{shorter}");
}

#[test]
fn a_new_migration_finds_the_session_that_it_would_in_a_first_build() {
    const IS_TENANT_KNOWN: &str =
        "create table answer as select current_setting('app.tenant', true) is not null";
    let cases = [
        (
            "create temp table seen (); create table public.seen ()",
            "alter table seen add x int; create table answer as \
             select count(*) from pg_attribute where attrelid = 'public.seen'::regclass and attnum > 0",
            "0",
        ),
        (
            "prepare left_over as select 1",
            "create table answer as select count(*) from pg_prepared_statements where from_sql",
            "1",
        ),
        (
            "alter database postgres set timezone = 'Asia/Tokyo'",
            "reset timezone; create table answer as select current_setting('timezone')",
            "UTC",
        ),
        (
            "create sequence ids; select nextval('ids')",
            "create table answer as select currval('ids')",
            "1",
        ),
        ("select set_config('app.tenant', '1', true)", IS_TENANT_KNOWN, "t"),
        ("do $$begin SET LOCAL app.tenant = 1; end$$", IS_TENANT_KNOWN, "t"),
    ];
    let cache = tempfile::tempdir().unwrap();
    for (earlier, new, expected) in cases {
        ask_after(&[earlier], "select 1", cache.path()).unwrap();
        let answer = ask_after(&[earlier, new], "table public.answer", cache.path());
        assert_eq!(answer.unwrap(), expected, "{earlier}");
    }
}

#[test]
fn a_trigger_that_ran_in_one_file_meets_a_new_type_in_the_next() {
    let first = "
        create table t (x int);
        create function f() returns trigger language plpgsql as
            'begin assert new.x > 0; return new; end';
        create trigger f before insert on t for each row execute function f();
        insert into t values (1)";
    let files = [first, "alter table t alter x type bigint; insert into t values (2)"];
    for earlier in [&files[..1], &files[..]] {
        let cache = tempfile::tempdir().unwrap();
        ask_after(earlier, "select 1", cache.path()).unwrap();
        assert_eq!(ask_after(&files, "select sum(x) from t", cache.path()).unwrap(), "3");
    }
}
