//! Which server the build step asks.

use siqqle_tests::MariaDb;

use crate::ask;
use crate::package::Package;

const USERS: &str = "create table users (id int primary key, name text not null);";

fn package() -> Package {
    Package::declaring(r#"fn remove_all() = "delete from users";"#).on("mysql")
}

#[test]
fn schema_files_are_loaded_and_mistakes_are_shown_in_place() {
    let package = package();
    package.write("migrations/1_users.sql", USERS);
    package.build(&[]).passes();
    package.declare(
        r#"fn names(id: i32) -> Vec<String> = "select name from users where id = :id or nmae";"#,
    );
    package.build(&[]).fails_with("Unknown column 'nmae'").fails_with("src/main.rs:3:78");
    package.write("migrations/2_more.sql", "do 1;\nalter table user add column age int;");
    package.build(&[]).fails_with("'user' doesn't exist").fails_with("migrations/2_more.sql:2:13");
}

#[test]
fn a_wrong_folder_of_programs_is_named_with_a_way_out() {
    let package = package();
    package.write("schema.sql", USERS);
    let run = package.build(&[("SIQQLE_MYSQL_BIN", package.path("src").to_str().unwrap())]);
    run.fails_with("does not hold `mysqld` or `mariadbd`").fails_with("SIQQLE_DATABASE_URL");
}

#[test]
fn the_users_server_is_only_read() {
    let server = MariaDb::start(None, &["--transaction-read-only".to_owned()]);
    let setup = format!(
        "set session transaction read write; create database app; use app; {USERS}
         insert into users values (1, 'ada'); create table calls (n int);
         create function digits() returns int deterministic
             begin insert into calls values (1); return 1; end;
         create user app@localhost identified by 'hunter2'; grant all on app.* to app@localhost"
    );
    server.ask(&setup);
    let url = server.url_of("app").replace("root@", "app:hunter2@");
    let package = package();
    // To type `round`, MariaDB calls a function that claims to be deterministic.
    package.declare(
        r#"fn remove_all() = "delete from users";
           fn rounded() = "update users set name = round(1.25, digits())";
           fn gone() = "drop table users";"#,
    );
    package.build(&[("DATABASE_URL", &url)]).passes();
    assert_eq!(ask(&url, "select name, (select count(*) from calls) from users"), "ada 0");

    let run = package.build(&[("DATABASE_URL", &url.replace("hunter2", "hunter3"))]);
    let run = run.fails_with("Access denied for user 'app'");
    assert!(!run.stderr.contains("hunter") && !run.stdout.contains("hunter"), "{}", run.stderr);
}
