//! Each tool's files are taken in that tool's order and direction.

use siqqle::scratch::Database;
use siqqle_core::schema::Schema;
use siqqle_tests::{TABLES, ask, folder_of};

/// Checks that of `run` and `passed_over` together, `run` is what is run, in that order.
#[track_caller]
fn assert_order(run: &[&str], passed_over: &[&str]) {
    let files: Vec<_> = run.iter().chain(passed_over).map(|name| (*name, "select 1")).collect();
    let folder = folder_of(&files);
    let schema = Schema::read(folder.path()).unwrap();
    let names = schema.paths().map(|path| path.strip_prefix(&folder).unwrap().to_str().unwrap());
    assert_eq!(names.collect::<Vec<_>>(), run);
}

fn tables_of(files: &[(&str, &str)]) -> String {
    ask(Database::from_path(folder_of(files)).unwrap().url(), TABLES)
}

fn fingerprint(files: &[(&str, &str)]) -> String {
    Schema::read(folder_of(files).path()).unwrap().fingerprint()
}

#[test]
fn sqlx_and_golang_migrate() {
    assert_order(
        &["1_a.sql", "002_b.up.sql", "3_scale_down.sql", "10_c.UP.SQL", "20240101120000_d.sql"],
        &["002_b.down.sql", "10_c.DOWN.SQL", "seed.sql", "archive/1_old.sql", "4_notes.txt"],
    );
    assert_order(&["1.up.sql", "2.up.sql", "10.up.sql"], &["1.down.sql"]);
}

#[test]
fn flyway() {
    assert_order(
        &[
            "beforeMigrate.sql",
            "V1__a.sql",
            "later/V1.1__b.sql",
            "V1_2__c.sql",
            "V1.10__d.sql",
            "V002__down.sql",
            "early/V10__f.sql",
            "R__10_views.sql",
            "R__2_views.sql",
            "afterMigrate.sql",
        ],
        &["U1.1__b.sql", "U2.0__e.sql", "afterClean.sql", "users.sql"],
    );
    assert_order(&["B3__all.sql", "V4__d.sql"], &["V1__a.sql", "B2__all.sql", "V3__c.sql"]);
}

#[test]
fn refinery_runs_its_u_files() {
    assert_order(&["V1__a.sql", "U2__b.sql", "V10__c.sql"], &[]);
    assert_order(&["U1__a.sql", "U2__b.sql"], &[]);
}

#[test]
fn a_folder_for_each_migration() {
    assert_order(
        &[
            "00000000000000_diesel_initial_setup/up.sql",
            "20230101000000_a/up.sql",
            "2024-01-31-120000_b/up.sql",
            "2024-02-01-000000-0000_c/up.sql",
            "2024-02-01-000000-0001_d/up.sql",
            "20250101000000_e/migration.sql",
        ],
        &["2024-01-31-120000_b/down.sql"],
    );
    assert_order(&["1_a/1_x.sql", "1_a/2_y.sql", "2_b/1_x.sql", "10_c/up.sql"], &[]);
}

#[test]
fn files_kept_by_hand() {
    assert_order(&["a.sql", "part2.sql", "part10.sql"], &[]);
    assert_order(&["1_a_up.sql", "1.1_b.sql", "2-c.sql"], &["1_a_down.sql"]);
    assert_order(&["up/1.sql", "up/2.sql"], &["down/1.sql"]);
    assert_order(&["v1_a.sql", "v2_b.sql", "v10_c.sql"], &[]);
    assert_order(&["1_a.sql"], &[".#1_a.sql", "1_a.sql~", "1_a - Copy.sql", ".old/0_a.sql"]);
}

#[test]
fn only_the_up_part_of_a_file_runs() {
    let goose = "-- +goose NO TRANSACTION\n-- +goose Up\n-- +goose StatementBegin\n\
                 do $$ begin create table a (); end $$\n-- +goose StatementEnd\ncreate table b ();\n\
                 -- +goose Down\n-- +goose StatementBegin\ndrop table a;\n-- +goose StatementEnd\n\
                 drop table b;";
    let files = [
        ("1_goose.sql", goose),
        ("2_dbmate.sql", "-- migrate:up transaction:false\ncreate table c ()\n--migrate:down\n'"),
        ("3_down_first.sql", "-- +migrate Down\ndrop table d;\n-- +MIGRATE UP\ncreate table d ()"),
        ("4_tern.sql", "create table e ();\n---- create above / drop below ----\ndrop table e;"),
        ("5_blank.sql", ""),
    ];
    assert_eq!(tables_of(&files), "public.a public.b public.c public.d public.e");
}

#[test]
fn the_fingerprint_follows_only_what_runs() {
    let (a, b) = ("create table a\n();", "create table b ();");
    let plain = fingerprint(&[("1_a.sql", a), ("2_b.sql", b)]);
    assert_eq!(plain.len(), 16);
    let dressed = [
        ("1_a.up.sql", "\u{feff}create table a\r\n();\r\n"),
        ("1_a.down.sql", "drop table a"),
        ("1_a.up.sql~", "x"),
        ("2_b.sql", "-- migrate:up\ncreate table b ();\n-- migrate:down\ndrop table b"),
        ("3_blank.sql", "\n"),
    ];
    assert_eq!(fingerprint(&dressed), plain);
    assert_ne!(fingerprint(&[("3_a.sql", a), ("2_b.sql", b)]), plain);
    assert_ne!(fingerprint(&[("1_a.sql", a)]), plain);
    assert_ne!(fingerprint(&[("1_a.sql", a), ("2_b.sql", "create table B ();")]), plain);
}

#[test]
fn migrations_outrank_a_schema_file() {
    let found = |files: &[(&str, &str)]| {
        let schema = Schema::find(folder_of(files).path()).unwrap()?;
        Some(schema.path().file_name().unwrap().to_str().unwrap().to_owned())
    };
    assert_eq!(found(&[("migrations/1.sql", ""), ("schema.sql", "")]).unwrap(), "migrations");
    assert_eq!(found(&[("migrations/.keep", ""), ("schema.sql", "")]).unwrap(), "schema.sql");
    assert_eq!(found(&[("migrations/.keep", "")]), None);
}
