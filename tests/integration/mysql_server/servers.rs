//! Finding, starting, caching and ending private servers.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use siqqle::scratch::Engine;
use siqqle_core::schema::Schema;
use siqqle_mysql::scratch::BuildServer;

use crate::{ask, eventually};

const CHILD: &str = "SIQQLE_TEST_HOLDS_MYSQL";

/// This program again, running only `holds_a_database`.
fn holder() -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "servers::holds_a_database", "--nocapture"]).env(CHILD, "1");
    command
}

fn folder_in(url: &str) -> PathBuf {
    Path::new(url.split_once("socket=").unwrap().1).parent().unwrap().to_owned()
}

/// As a child, it says where its database is and waits for its input to end.
#[test]
fn holds_a_database() {
    let database = Engine::MySql.with_sql("create table t (a int)");
    if std::env::var_os(CHILD).is_some() {
        println!(
            "\nholds {}",
            database.as_ref().map_or_else(ToString::to_string, |it| it.url().into())
        );
        return drop(std::io::stdin().read_line(&mut String::new()));
    }
    let database = database.unwrap();
    assert_eq!(ask(database.url(), "select (select count(*) from t), @@skip_networking"), "0 1");
}

#[tokio::test]
async fn a_killed_process_leaves_no_server_and_no_folder() {
    let mut child = holder().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let url = lines.find_map(|line| line.strip_prefix("holds ").map(str::to_owned)).unwrap();
    let folder = folder_in(&url);
    let server = std::fs::read_to_string(folder.join("pid")).unwrap();
    let mode = std::os::unix::fs::MetadataExt::mode(&folder.metadata().unwrap());
    assert_eq!(mode & 0o777, 0o700);
    child.kill().unwrap();
    child.wait().unwrap();
    eventually(|| !folder.exists()).await;
    let is_gone = || {
        let state = Command::new("ps").args(["-o", "stat=", "-p", server.trim()]).output().unwrap();
        matches!(state.stdout.trim_ascii().first(), None | Some(b'Z'))
    };
    eventually(is_gone).await;
}

#[test]
fn the_server_is_found_off_the_path_or_by_the_variable() {
    let said = |name: &str, value: &Path| {
        let output = holder().env(name, value).stdin(Stdio::null()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(said("PATH", Path::new("/usr/bin:/bin")).contains("holds mysql://"));
    let folder = tempfile::tempdir().unwrap();
    let wrong = said("SIQQLE_MYSQL_BIN", folder.path());
    assert!(wrong.contains("does not hold `mysqld` or `mariadbd`; correct or unset it"), "{wrong}");
    let database = Engine::MySql.empty().unwrap();
    let home = ask(database.url(), "select @@basedir");
    assert!(said("SIQQLE_MYSQL_BIN", Path::new(&home)).contains("holds mysql://"));
}

#[test]
fn the_builds_server_loads_a_schema_once() {
    let cache = tempfile::tempdir().unwrap();
    let schema =
        |more: &str| Schema::from_sql(&format!("create table t as select uuid() as a; {more}"));
    let stamp = |schema: &Schema| {
        let server = BuildServer::start(schema, cache.path()).unwrap();
        let stamp = ask(server.url(), "select a from t");
        ask(server.url(), "delete from t");
        let folder = folder_in(server.url());
        drop(server);
        assert!(!folder.exists());
        stamp
    };
    let first = stamp(&schema(""));
    assert_eq!((first.len(), stamp(&schema(""))), (36, first.clone()));
    let second = stamp(&schema("use named;"));
    assert_ne!(second, first);
    assert_eq!(stamp(&schema("use named;")), second);

    let saved: Vec<_> = cache.path().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert_eq!(saved.len(), 2);
    saved.iter().for_each(|it| std::fs::remove_file(it.join("data/ibdata1")).unwrap());
    assert_eq!(stamp(&schema("use named;")).len(), 36);
}
