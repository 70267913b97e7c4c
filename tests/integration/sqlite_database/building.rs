//! Which database the build step asks.

use siqqle_sqlite::rusqlite::Connection;

use crate::package::Package;
use crate::support::file_names;

const USERS: &str = "create table users (id integer primary key, name text not null);";
const DECLARATION: &str = r#"fn remove_all() = "delete from users";"#;

fn package() -> Package {
    Package::declaring(DECLARATION).on("sqlite")
}

#[test]
fn schema_files_are_loaded_and_their_mistakes_are_shown_in_place() {
    let package = package();
    package.write("migrations/1_users.sql", USERS);
    let run = package.build(&[]).passes();
    assert!(run.stdout.contains("cargo::rustc-env=SIQQLE_BUILD_ENGINE=app,sqlite\n"));
    package.write("migrations/2_more.sql", "select 1;\nalter table user add column age;");
    package.build(&[]).fails_with("no such table: user").fails_with("migrations/2_more.sql:2:13");
}

#[test]
fn a_refusal_points_into_the_declaration() {
    let package = package();
    package.write("schema.sql", USERS);
    package.declare(r##"fn names() -> Vec<String> = r#"select "nmae" from users"#;"##);
    package.build(&[]).fails_with("src/main.rs:3:39").fails_with("single quotes");
}

#[test]
fn a_url_is_only_read_and_leaves_no_file() {
    for journal in ["delete", "wal"] {
        let mut package = package();
        package.write("data/.keep", "");
        let path = package.path("data/my app.db");
        let sql =
            format!("pragma journal_mode = {journal}; {USERS} insert into users values (1, 'a')");
        Connection::open(&path).unwrap().execute_batch(&sql).unwrap();
        let bytes = std::fs::read(&path).unwrap();
        let absolute = format!("sqlite://{}?mode=rwc", path.display());
        for url in [
            "data/my app.db",
            "sqlite:data/my%20app.db",
            "file:./data/my app.db?mode=ro",
            &absolute,
        ] {
            package.clean();
            package.build(&[("DATABASE_URL", url)]).passes();
        }
        assert_eq!(file_names(&package.path("data")), [".keep", "my app.db"]);
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn what_a_running_program_has_in_its_log_is_seen() {
    let package = package();
    let program = Connection::open(package.path("app.db")).unwrap();
    program.execute_batch(&format!("pragma journal_mode = wal; {USERS} begin immediate")).unwrap();
    package.build(&[("DATABASE_URL", "sqlite://app.db")]).passes();
}

#[test]
fn a_relative_path_may_start_at_the_workspace() {
    let workspace = package();
    let manifest = workspace.read("Cargo.toml");
    workspace.write("member/Cargo.toml", &manifest);
    workspace.write("member/src/main.rs", workspace.read("src/main.rs"));
    workspace.write("Cargo.toml", "[workspace]\nmembers = [\"member\"]");
    workspace.write(".env", "DATABASE_URL=sqlite://app.db");
    Connection::open(workspace.path("app.db")).unwrap().execute_batch(USERS).unwrap();
    workspace.build(&[("CARGO_MANIFEST_DIR", workspace.path("member").to_str().unwrap())]).passes();
}

#[test]
fn a_wrong_url_creates_nothing_and_shows_no_password() {
    let package = package();
    package.write("notes.txt", "These words are long enough to stand where a header would.");
    for (url, expected) in [
        ("sqlite://app.db?mode=rwc", "never creates a database"),
        ("sqlite::memory:", "one in memory has no schema"),
        ("notes.txt", "file is not a database"),
        ("sqlite://app.db?foo=1", "wrong `foo`"),
        ("postgres://app:secret@localhost/app", "is for PostgreSQL"),
        ("host=localhost password=secret", "is for PostgreSQL"),
    ] {
        let run = package.build(&[("DATABASE_URL", url)]).fails_with(expected);
        assert!(!run.stderr.contains("secret"), "{}", run.stderr);
    }
    assert!(!package.path("app.db").exists());
}

#[test]
fn the_driver_takes_no_password_for_a_path() {
    use siqqle::sqlite::PoolOptions;

    for text in ["ro:secret@tcp(localhost:3306)/app", "Data Source=a.db; Password = secret"] {
        let error = PoolOptions::parse(text).unwrap_err().to_string();
        assert!(error.contains("has no password") && !error.contains("secret"), "{error}");
    }
    for path in ["./a:b@c.db", r"C:\me@work\a.db", "sqlite:me@work.db", "/pwd=1/a.db"] {
        assert!(PoolOptions::parse(path).is_ok(), "{path}");
    }
}
