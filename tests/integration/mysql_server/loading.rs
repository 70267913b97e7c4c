//! Schema files as people keep them.

use std::process::Command;

use siqqle::scratch::{Database, Engine};
use siqqle_tests::{MariaDb, folder_of};

use crate::ask;

const TABLES: &str = "select table_name from information_schema.tables
                      where table_schema = database() order by 1";

const SHOP: &str = "
    create table users (id int primary key, name varchar(20), end int, doc json);
    create table log (id int primary key, user_id int, foreign key (user_id) references users (id));
    create definer = absent@'10.%' view names as select id, name from users;
    create view a_first as select name from names;
    delimiter $$
    create definer = absent@localhost trigger note after insert on users for each row begin
        /* it's logged; */ insert into log values (new.id, new.id);
    end$$
    create definer = absent@localhost function twice(n int) returns int deterministic begin
        if n is null then return 0; end if; return n * 2;
    end $$
    delimiter ;
    create event tidy on schedule every 1 day do begin delete from log where 0; end;";

fn load(files: &[(&str, &str)]) -> siqqle::Result<Database> {
    Engine::MySql.with_path(folder_of(files).path())
}

fn assert_is_shop(url: &str) {
    assert_eq!(ask(url, TABLES), "a_first; log; names; users");
    ask(url, "insert into users (id, name) values (2, 'bo')");
    assert_eq!(ask(url, "select name, twice(2) from a_first where name = 'bo'"), "bo 4");
    assert_eq!(ask(url, "select user_id from log where id = 2"), "2");
}

#[test]
fn routines_load_with_a_delimiter_or_without() {
    assert_is_shop(Engine::MySql.with_sql(SHOP).unwrap().url());
    let plain = SHOP.replace("delimiter $$", "").replace("delimiter ;", "").replace("$$", ";");
    assert_is_shop(Engine::MySql.with_sql(&plain).unwrap().url());
}

#[test]
fn real_dumps_load() {
    let server = MariaDb::start(None, &["--log-bin=changes".into(), "--server-id=1".into()]);
    let url = server.new_database();
    let socket = url.split_once("socket=").unwrap().1;
    server.ask(&format!(
        "create user absent@localhost, absent@'10.%'; grant all on *.* to absent@localhost, absent@'10.%';
         create database `my shop` character set latin1; use `my shop`; {SHOP}
         insert into users values (1, 'it''s \\\\; -- */', 1, '{{\"a\": \"é\"}}')"
    ));
    for options in [
        &[][..],
        &["--no-data", "--skip-comments"],
        &["--master-data", "--gtid", "--add-drop-trigger", "--no-autocommit"],
        &["--add-drop-database", "--databases"],
        &["--skip-extended-insert", "--skip-quote-names"],
        &["--compact", "--no-data"],
    ] {
        let mut dump = Command::new("mariadb-dump");
        dump.args(["--no-defaults", "-uroot", "-S", socket, "--routines", "--events"]);
        let dump = dump.args(options).arg("my shop").output().unwrap();
        assert!(dump.status.success(), "{}", String::from_utf8_lossy(&dump.stderr));
        let database = Engine::MySql.with_sql(&String::from_utf8_lossy(&dump.stdout));
        let database = database.unwrap_or_else(|error| panic!("{options:?}: {error}"));
        assert_is_shop(database.url());
        if !options.contains(&"--no-data") {
            let row = ask(database.url(), "select name, doc from users where id = 1");
            assert_eq!(row, "it's \\; -- */ {\"a\": \"é\"}", "{options:?}");
        }
    }
}

#[test]
fn what_mysql_8_dumps_loads() {
    let database = Engine::MySql.with_sql(
        "/*!50503 SET NAMES utf8mb4 */;
         SET @MYSQLDUMP_TEMP_LOG_BIN = @@SESSION.SQL_LOG_BIN;
         SET @@SESSION.SQL_LOG_BIN= 0;
         SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ '3e11fa47-71ca-11e1-9e33-c80aa9429562:1-5';
         SET @@SESSION.information_schema_stats_expiry = 0, time_zone = 'Europe/Oslo';
         CREATE DATABASE /*!32312 IF NOT EXISTS*/ `shop` /*!40100 DEFAULT CHARACTER SET utf8mb4
             COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;
         USE `shop`;
         CREATE TABLE `t` (
           `a` varchar(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_as_cs NOT NULL,
           `b` varchar(30) DEFAULT 'utf8mb4_0900_ai_ci',
           `c` int DEFAULT NULL /*!80023 INVISIBLE */
         ) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
         /*!50001 SET collation_connection      = utf8mb4_0900_ai_ci */;
         /*!50001 CREATE ALGORITHM=UNDEFINED */
         /*!50013 DEFINER=`admin`@`%` SQL SECURITY DEFINER */
         /*!50001 VIEW `v` AS select `shop`.`t`.`a` AS `a` from `shop`.`t` */;
         /*!50003 SET sql_mode = 'STRICT_TRANS_TABLES,TIME_TRUNCATE_FRACTIONAL' */ ;
         LOCK TABLES `t` WRITE; INSERT INTO `t` (`a`) VALUES ('x'); UNLOCK TABLES;
         SET @@SESSION.SQL_LOG_BIN = @MYSQLDUMP_TEMP_LOG_BIN;",
    );
    let database = database.unwrap();
    let row = "select *, (select count(*) from v where a = 'X'), b like 'UTF%' from t";
    assert_eq!(ask(database.url(), row), "x utf8mb4_0900_ai_ci 0 1");
}

#[test]
fn a_schema_may_name_its_own_database_and_others() {
    for (first, second) in [
        ("create database app; use app; create table a (x int);", "create table b (x int);"),
        ("create table a (x int);", "use app\ncreate table app.b (x int);"),
        (
            "create schema if not exists app; create table app.a (x int);",
            "create table app.b (x int);",
        ),
        ("create table a (x int);", "alter database app charset latin1; create table b (x int);"),
        (
            "create table a (x int); create database log; use log; create table l (x int);",
            "create table b (x int);",
        ),
        (
            "create database log; create table log.l (x int); create table a (x int);",
            "create table b (x int);",
        ),
    ] {
        let database = load(&[("1_a.sql", first), ("2_b.sql", second)]).unwrap();
        assert_eq!(ask(database.url(), TABLES), "a; b", "{first}");
    }
}

#[test]
fn no_file_changes_the_server_or_the_next_files_session() {
    let first = "set global sql_mode = 'ANSI'; set @@global.read_only = 1; set sql_mode = 'ANSI';
                 alter user 'root'@'localhost' identified by 'x'; set password = password('x');
                 create user app identified with no_such_plugin; grant select on t to nobody;
                 start transaction; insert into schema_migrations values (1, false);";
    let second = "create table t (a text default \"text\");";
    let database = load(&[("1_a.sql", first), ("2_b.sql", second)]).unwrap();
    let state = "select @@read_only, @@sql_mode like '%ANSI%', version from schema_migrations";
    assert_eq!(ask(database.url(), state), "0 0 1");
}

#[test]
fn each_tools_history_table_is_made_when_it_is_missed() {
    let tables = "_sqlx_migrations goose_db_version schema_migrations __diesel_schema_migrations \
                  flyway_schema_history schema_version refinery_schema_history _prisma_migrations \
                  atlas_schema_revisions gorp_migrations";
    let reads: String = tables.split(' ').map(|name| format!("select * from {name};")).collect();
    let database = Engine::MySql.with_sql(&format!("-- migrate:up\n{reads}")).unwrap();
    assert_eq!(ask(database.url(), TABLES).split("; ").count(), 10);
}

#[test]
fn an_error_names_the_file_and_the_place() {
    for (sql, expected) in [
        ("do 1;\ncreate table t (a int,\n  b itn not null, 1);", "2_b.sql:3:5: Unknown data type"),
        ("do 1;\ncreate table t (a int\n  b int);", "2_b.sql:3:5: You have an error"),
        ("create definer=a@b view v as\nselect nope from a;", "2_b.sql:2:8: Unknown column 'nope'"),
        (
            "delimiter //\ncreate procedure p() begin\n do 1;\n selct 2; end//",
            "2_b.sql:4:8: You have",
        ),
        ("delimiter //\ncreate procedure p() do 1; drop table nope//", "Unknown table 'nope'"),
        ("create table t (a text) collate utf8mb4_genral_ci;", "2_b.sql:1:33: Unknown collation"),
        (
            "create table t (x int, foreign key (x) references z (x)); create table z (x int key);",
            "2_b.sql:1:",
        ),
        ("do 1;\ndo 'open;", "2_b.sql:2:4: this string is never closed"),
        ("source other.sql", "2_b.sql:1:1: this is a command of the `mysql` client"),
        ("delimiter\n", "2_b.sql:1:1: `DELIMITER` names no delimiter"),
        ("create table\u{a0}t (a int);", "U+00A0"),
        ("select 1 into outfile '/tmp/siqqle-never-written';", "--secure-file-priv"),
    ] {
        let error = load(&[("1_a.sql", "create table a (x int);"), ("2_b.sql", sql)]).unwrap_err();
        assert!(error.to_string().contains(expected), "{sql}: {error}");
    }
}

#[tokio::test]
async fn a_database_goes_even_with_a_transaction_open() {
    let kept = Engine::MySql.empty().unwrap();
    let database = Engine::MySql.with_sql("create table t (a int)").unwrap();
    let name = ask(database.url(), "select database()");
    let db = siqqle::mysql::connect(database.url()).await.unwrap();
    let tx = db.begin().await.unwrap();
    tx.execute("insert into t values (1)").await.unwrap();
    drop(database);
    assert_eq!(ask(kept.url(), &format!("show databases like '{name}'")), "");
}

#[test]
fn a_dump_loads_whose_sequence_is_named_with_its_database() {
    let server = MariaDb::start(None, &[]);
    let url = server.new_database();
    server.ask(
        "create database app; use app; create sequence ids start with 7;
         create table a (id int default nextval(ids))",
    );
    let socket = url.split_once("socket=").unwrap().1;
    let arguments = ["--no-defaults", "-uroot", "-S", socket, "app"];
    let dump = Command::new("mariadb-dump").args(arguments).output().unwrap();
    let dump = String::from_utf8(dump.stdout).unwrap();
    assert!(dump.contains("nextval(`app`.`ids`)"), "{dump}");
    let database = Engine::MySql.with_sql(&dump).unwrap();
    ask(database.url(), "insert into a values ()");
    assert_eq!(ask(database.url(), "select id from a"), "7");
}
