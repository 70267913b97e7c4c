//! The history, and how a file runs.

use sha2::{Digest, Sha384};
use siqqle::ErrorKind;
use siqqle::sqlite::PoolOptions;

use crate::support::{HISTORY, RUNS, Site, assert_fails, connect, file_names, migrate};

#[tokio::test]
async fn files_are_applied_once_and_recorded_as_sqlx_does() {
    let site = Site::new().await;
    let trigger = "create trigger twice after insert on runs when new.n = 1 begin
                       insert into runs values (case when 1 then 2 end); select ';';
                   end; insert into runs values (1), (\"old\") returning n /* open";
    let files = [RUNS, ("10_a_trigger.sql", trigger), ("11_empty.sql", "-- nothing")];
    assert_eq!(site.pending(&files).await.unwrap().len(), 3);
    assert_eq!(site.ask("select count(*) from sqlite_schema"), "0");
    assert_eq!(site.migrate(&files[..1]).await.unwrap(), ["migrations/1_runs.sql"]);
    assert_eq!(site.migrate(&files).await.unwrap().len(), 2);
    assert!(site.migrate(&files).await.unwrap().is_empty());
    assert_eq!(site.ask("select n from runs"), "1 2 old");
    let checksum: String = Sha384::digest(trigger).iter().map(|it| format!("{it:02X}")).collect();
    let entry = "select description, success, typeof(checksum), hex(checksum), execution_time > 0,
                 installed_on = datetime(installed_on) from _sqlx_migrations where version = 10";
    assert_eq!(site.ask(entry), format!("a trigger|1|blob|{checksum}|1|1"));
}

#[tokio::test]
async fn a_history_that_disagrees_stops_it() {
    let site = Site::new().await;
    site.db.execute("create table goose_db_version (id)").await.unwrap();
    assert_fails(site.migrate(&[RUNS]).await, ErrorKind::Config, &["goose"]);
    site.db.execute("drop table goose_db_version").await.unwrap();
    site.migrate(&[RUNS, ("2_b.sql", "")]).await.unwrap();
    assert_fails(site.migrate(&[RUNS]).await, ErrorKind::Drift, &["ahead"]);
    let edited = site.migrate(&[RUNS, ("2_b.sql", " "), ("3_c.sql", "")]).await;
    assert_fails(edited, ErrorKind::Config, &["2_b.sql was edited"]);
    assert_eq!(site.ask(HISTORY), "1|1 2|1");
}

#[tokio::test]
async fn a_file_is_all_or_nothing_with_its_own_transaction_too() {
    for (before, after) in [
        ("", ""),
        ("begin transaction;", "commit;"),
        ("PRAGMA foreign_keys=OFF; BEGIN;", "END; PRAGMA foreign_keys=ON;"),
        ("commit; pragma foreign_keys = 0; begin;", "commit; pragma foreign_keys = 1; begin;"),
        ("savepoint a; delete from runs; rollback to a; release a;", ""),
        ("-- no-transaction\nbegin;", "commit;"),
    ] {
        let site = Site::new().await;
        let file = |last| format!("{before} insert into runs values (1);\nselect\n{last}; {after}");
        let place = format!("2_b.sql:{}: no such column: nope", 3 + before.matches('\n').count());
        let outcome = site.migrate(&[RUNS, ("2_b.sql", &file("nope"))]).await;
        assert_fails(outcome, ErrorKind::Database, &[&place, "nothing of the file is applied"]);
        assert_eq!([site.ask(HISTORY), site.ask("select * from runs")], ["1|1", ""]);
        site.migrate(&[RUNS, ("2_b.sql", &file("1"))]).await.unwrap();
        assert_eq!([site.ask(HISTORY), site.ask("select * from runs")], ["1|1 2|1", "1"]);
    }
}

#[tokio::test]
async fn a_file_outside_a_transaction_can_be_left_half_applied() {
    for start in [
        "-- no-transaction\ninsert into runs values (1);",
        "begin; insert into runs values (1); commit;",
        "insert into runs values (1); vacuum;",
        "pragma journal_mode = wal; pragma synchronous = off; insert into runs values (1);",
        "begin; insert into runs values (9); rollback; insert into runs values (1);",
    ] {
        let site = Site::new().await;
        let broken = format!("{start} select nope");
        let files = [RUNS, ("2_b.sql", &broken)];
        let parts = ["2_b.sql", "half applied", "set success = true where version = 2"];
        assert_fails(site.migrate(&files).await, ErrorKind::OutcomeUnknown, &parts);
        assert_fails(site.migrate(&files).await, ErrorKind::OutcomeUnknown, &parts);
        assert_fails(site.pending(&files).await, ErrorKind::OutcomeUnknown, &parts);
        assert_eq!([site.ask(HISTORY), site.ask("select * from runs")], ["1|1 2|0", "1"]);
        site.db.execute("delete from _sqlx_migrations where version = 2").await.unwrap();
        site.migrate(&[RUNS, ("2_b.sql", &format!("{start} select 1"))]).await.unwrap();
        assert_eq!([site.ask(HISTORY), site.ask("select * from runs")], ["1|1 2|1", "1 1"]);
        assert!(file_names(site.folder.path()).iter().all(|name| !name.contains("migration")));
    }
}

#[tokio::test]
async fn a_statement_that_fails_halfway_is_not_called_undone() {
    let site = Site::new().await;
    let table = ("1_t.sql", "create table t (n unique)");
    let rows = ("2_rows.sql", "-- no-transaction\ninsert or fail into t values (1), (1)");
    assert_fails(site.migrate(&[table, rows]).await, ErrorKind::OutcomeUnknown, &["half applied"]);
}

#[tokio::test]
async fn the_shells_commands_are_refused_before_the_file_runs() {
    let site = Site::new().await;
    let outcome = site.migrate(&[("1_a.sql", "create table a (n);\n.mode csv\nselect 1;")]).await;
    assert_fails(outcome, ErrorKind::Config, &["1_a.sql:2", "sqlite3 shell"]);
    assert_eq!(site.ask("select count(*) from sqlite_schema"), "0");
}

#[tokio::test]
async fn a_dump_can_be_the_first_migration() {
    let site = Site::new().await;
    site.migrate(&[("1_dump.sql", include_str!("dumps/dump.sql"))]).await.unwrap();
    let found = site.db.execute_scalar::<i64>("select rowid from search where search match 'line'");
    assert_eq!(found.await.unwrap(), 1);
}

#[tokio::test]
async fn the_pools_connections_see_the_new_schema_and_none_of_a_files_pragmas() {
    let folder = tempfile::tempdir().unwrap();
    for url in [":memory:", folder.path().join("app.db").to_str().unwrap()] {
        let db = PoolOptions::parse(url).unwrap().max_size(2).connect_lazy().unwrap();
        let first = (
            "1_a.sql",
            "-- no-transaction\ncreate table a (n); insert into a values (1);
                                 create temp table own (n); pragma foreign_keys = off;",
        );
        migrate(&db, &[first]).await.unwrap();
        let held = db.acquire().await.unwrap();
        assert_eq!(held.query_single::<(i64,)>("select * from a").await.unwrap(), (1,));
        let second = "create temp table own (n); alter table a add column keys;
                      update a set keys = (select * from pragma_foreign_keys)";
        migrate(&db, &[first, ("2_b.sql", second)]).await.unwrap();
        assert_eq!(held.query_single::<(i64, i64)>("select * from a").await.unwrap(), (1, 1));
        assert_eq!(db.execute_scalar::<i64>("pragma foreign_keys").await.unwrap(), 1);
    }
}

#[tokio::test]
async fn a_pool_of_one_in_memory_keeps_its_data() {
    let db = PoolOptions::parse(":memory:").unwrap().max_size(1).connect().await.unwrap();
    db.execute("create table kept as select 7").await.unwrap();
    migrate(&db, &[RUNS]).await.unwrap();
    assert_eq!(db.execute_scalar::<i64>("select * from kept left join runs").await.unwrap(), 7);
}

#[tokio::test]
async fn after_connect_runs_before_a_file() {
    let options = PoolOptions::parse(":memory:").unwrap().after_connect(|new| async move {
        new.execute("create temp view given as select 7 as n").await.map(drop)
    });
    let db = options.connect().await.unwrap();
    migrate(&db, &[("1_a.sql", "create table a as select n from given")]).await.unwrap();
    assert_eq!(db.execute_scalar::<i64>("select n from a").await.unwrap(), 7);
}

#[tokio::test]
async fn with_nothing_to_apply_it_needs_no_right_or_turn_to_write() {
    let site = Site::new().await;
    site.migrate(&[RUNS]).await.unwrap();
    let reader = connect(&format!("file:{}?mode=ro", site.path().display())).await;
    let more = migrate(&reader, &[RUNS, ("2_b.sql", "")]).await;
    assert_fails(more, ErrorKind::Database, &["readonly", "without `mode=ro`"]);
    let _writer = site.db.begin().await.unwrap();
    assert!(migrate(&reader, &[RUNS]).await.unwrap().is_empty());
    assert!(site.migrate(&[RUNS]).await.unwrap().is_empty());
}
