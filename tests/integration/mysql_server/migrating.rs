//! `generated::migrate`.

use std::time::Duration;

use siqqle::__private::{Paths, migrate, pending_migrations};
use siqqle::mysql::Pool;
use siqqle::scratch::Engine;
use siqqle::{Command, ErrorKind};
use siqqle_tests::{MariaDb, folder_of, migrations_in};

use crate::{ask, eventually};

type Files<'a> = [(&'a str, &'a str)];

const RUNS: (&str, &str) = ("1_runs.sql", "create table runs (n int primary key);");
const HISTORY: &str = "select version, success from _sqlx_migrations order by 1";
/// Waits for as long as another session holds the lock that has the database's name.
const AT_GATE: &str = "do get_lock(database(), 60);";
const WAITERS: &str = "select id from information_schema.processlist
                       where db = database() and info like 'do get_lock%'";

struct Site {
    url: String,
    db: Pool,
}

impl Site {
    async fn new() -> Self {
        Self::at(&MariaDb::shared().new_database()).await
    }

    async fn at(url: &str) -> Self {
        Self { url: url.to_owned(), db: siqqle::mysql::connect(url).await.unwrap() }
    }

    #[track_caller]
    fn ask(&self, sql: &str) -> String {
        ask(&self.url, sql)
    }

    fn migrate(&self, files: &Files<'_>) -> Command<'_, Paths> {
        migrate(&self.db, migrations_in(folder_of(files).path()))
    }

    fn pending(&self, files: &Files<'_>) -> Command<'_, Paths> {
        pending_migrations(&self.db, migrations_in(folder_of(files).path()))
    }

    async fn shut_gate(&self) -> siqqle::mysql::Connection {
        let gate = self.db.acquire().await.unwrap();
        gate.execute(AT_GATE).await.unwrap();
        gate
    }

    async fn someone_waits(&self) {
        eventually(|| !self.ask(WAITERS).is_empty()).await;
    }
}

#[tokio::test]
async fn files_are_applied_once_and_recorded_as_sqlx_does() {
    let site = Site::new().await;
    let routines = "\u{feff}delimiter //\r\ncreate trigger t before insert on runs for each row begin\r\n\
                    set new.n = new.n + 1; end//\r\ndelimiter ;\r\n\
                    create procedure p() begin insert into runs values (1); select 1; end; call p();";
    let dump = "set autocommit = 0, names latin1, sql_mode = 'ANSI'; lock tables runs write;
                insert into runs values (5); use information_schema;";
    let files =
        [RUNS, ("2_it's_é.sql", routines), ("3_empty.sql", "-- nothing"), ("4_dump.sql", dump)];
    assert_eq!(site.pending(&files).await.unwrap().len(), 4);
    assert_eq!(site.ask("show tables"), "");
    assert_eq!(site.migrate(&files).await.unwrap().len(), 4);
    assert_eq!(site.migrate(&files).await.unwrap(), [""; 0]);
    assert_eq!(site.ask("select n from runs"), "2; 6");
    let entry = format!(
        "select description, hex(checksum) = upper(sha2('{}', 384)), execution_time > 0, success
         from _sqlx_migrations where version < 3 order by version",
        RUNS.1
    );
    assert_eq!(site.ask(&entry), "runs 1 1 1; it's é 0 1 1");
    let edited = site.migrate(&[("1_runs.sql", "do 1;")]).await.unwrap_err();
    assert!(edited.to_string().contains("was edited"), "{edited}");
}

#[tokio::test]
async fn a_failed_file_that_left_nothing_can_be_mended() {
    for has_myisam in [false, true] {
        let site = Site::new().await;
        site.migrate(&[RUNS]).await.unwrap();
        if has_myisam {
            site.ask("create table old (n int) engine = myisam");
        }
        for sql in [
            "insert into runs values (1);\ninsert into runs values (1);",
            "begin; insert into runs values (1);\ninsert into nope values (1); commit;",
            "insert into runs values (1);\ninsert into nope values (1); create table t (a int);",
            "set foreign_key_checks = 0;\ncreate table runs (a int);",
            "create table t (a int\n b int);",
            "create table t (a int);\ndo 'open",
        ] {
            let error = site.migrate(&[RUNS, ("2_bad.sql", sql)]).await.unwrap_err();
            assert!(error.to_string().contains("migrations/2_bad.sql:2: "), "{error}");
            assert_ne!(error.kind(), ErrorKind::OutcomeUnknown, "{error}");
            assert_eq!(
                (site.ask(HISTORY), site.ask("select n from runs")),
                ("1 1".into(), "".into())
            );
        }
        site.migrate(&[RUNS, ("2_bad.sql", "create table t (a int);")]).await.unwrap();
    }
}

#[tokio::test]
async fn a_file_that_stops_half_way_never_runs_again() {
    let first = "create table runs (n int); create table old (n int) engine = myisam;
                 create procedure p() begin insert into runs values (1); select * from nope; end;";
    for sql in [
        "create table t (a int); create table t (a int);",
        "insert into runs values (1); create table runs (a int);",
        "insert into old values (1); insert into nope values (1);",
        "call p();",
        "delimiter //\ncreate procedure q() do 1; do nope//",
        "begin; do 1; rollback; create table t (a int); do nope;",
        "-- no-transaction\ninsert into runs values (1); do nope;",
    ] {
        let site = Site::new().await;
        let files = [("1_a.sql", first), ("2_bad.sql", sql)];
        let error = site.migrate(&files).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutcomeUnknown, "{sql}: {error}");
        assert_eq!(site.ask(HISTORY), "1 1; 2 0", "{sql}");
        let again = site.migrate(&files).await.unwrap_err().to_string();
        assert!(again.contains("half applied"), "{again}");
        assert_eq!(site.pending(&files).await.unwrap_err().kind(), ErrorKind::OutcomeUnknown);
        let finish = again.split_once("run `").unwrap().1.split_once("`, or undo").unwrap().0;
        site.ask(finish);
        assert_eq!(site.migrate(&files).await.unwrap(), [""; 0]);
    }
}

#[tokio::test]
async fn a_second_process_waits_under_sqlxs_lock() {
    let site = Site::new().await;
    let gate = site.shut_gate().await;
    let slow = format!("create table t (a int); {AT_GATE} insert into runs values (1);");
    let files = [RUNS, ("2_slow.sql", &slow)];
    let others = async {
        site.someone_waits().await;
        let name = site.ask("select crc32(database())").parse::<i64>().unwrap() * 0x3d32_ad9e;
        assert_eq!(site.ask(&format!("select is_free_lock('{name:x}')")), "0");
        assert_eq!(site.pending(&files).await.unwrap(), ["migrations/2_slow.sql"]);
        let late = site.migrate(&files).timeout(Duration::from_millis(500)).await.unwrap_err();
        assert_eq!(late.kind(), ErrorKind::Timeout);
        let opening = async { gate.execute("do release_lock(database())").await.unwrap() };
        tokio::join!(site.migrate(&files).into_future(), opening).0
    };
    let (first, second) = tokio::join!(site.migrate(&files).into_future(), others);
    assert_eq!((first.unwrap().len(), second.unwrap().len()), (2, 0));
    assert_eq!(site.ask("select n from runs"), "1");
}

#[tokio::test]
async fn a_dropped_or_killed_file_is_undone_or_left_unfinished() {
    for (before, history) in
        [("insert into runs values (1);", "1 1"), ("drop table runs;", "1 1; 2 0")]
    {
        for is_dropped in [true, false] {
            let site = Site::new().await;
            let gate = site.shut_gate().await;
            let slow = format!("{before} {AT_GATE}");
            let files = [RUNS, ("2_slow.sql", &slow)];
            let mut running = Box::pin(site.migrate(&files).into_future());
            tokio::select! {
                outcome = &mut running => panic!("{outcome:?}"),
                () = site.someone_waits() => {}
            }
            if !is_dropped {
                site.ask(&format!("kill {}", site.ask(WAITERS)));
                let error = (&mut running).await.unwrap_err();
                assert_eq!(error.kind() == ErrorKind::OutcomeUnknown, history != "1 1", "{error}");
            }
            drop(running);
            eventually(|| site.ask(WAITERS).is_empty()).await;
            assert_eq!(site.ask(HISTORY), history);
            gate.execute("do release_lock(database())").await.unwrap();
            assert_eq!(site.migrate(&files).await.is_ok(), history == "1 1");
        }
    }
}

#[tokio::test]
async fn another_tools_database_or_none_is_refused() {
    let site = Site::new().await;
    site.ask("create table DATABASECHANGELOG (id int)");
    let error = site.migrate(&[RUNS]).await.unwrap_err();
    assert!(error.to_string().contains("Liquibase"), "{error}");
    let nowhere = Site::at(&site.url.replace(&site.ask("select database()"), "")).await;
    assert!(
        nowhere.migrate(&[RUNS]).await.unwrap_err().to_string().contains("name one in the URL")
    );
}

#[tokio::test]
async fn a_scratch_database_records_the_files_that_it_was_loaded_from() {
    let database = Engine::MySql.with_path(folder_of(&[RUNS]).path()).unwrap();
    let site = Site::at(database.url()).await;
    let applied = site.migrate(&[RUNS, ("2_more.sql", "insert into runs values (1)")]).await;
    assert_eq!(applied.unwrap(), ["migrations/2_more.sql"]);
    assert_eq!(site.ask(HISTORY), "1 1; 2 1");
}
