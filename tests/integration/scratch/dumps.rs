//! What the real pg_dump writes loads on a server that has none of its roles.

use std::process::Command;

use siqqle::scratch::Database;
use siqqle_core::schema::Schema;
use siqqle_postgres::scratch::Server;
use siqqle_tests::ask;

const ORIGINAL: &str = r"
    create role dump_owner; create role dump_reader;
    create extension hstore;
    create schema shop authorization dump_owner;
    create type shop.state as enum ('new', 'paid');
    create table shop.orders (
        id int generated always as identity primary key, state shop.state, note text, tags hstore);
    alter table shop.orders owner to dump_owner;
    create function shop.total() returns bigint language sql
        begin atomic select count(*) from shop.orders; end;
    create materialized view shop.summary as select shop.total();
    create policy own on shop.orders to dump_reader using (true);
    grant select on shop.orders to dump_reader;
    alter default privileges for role dump_owner grant select on tables to dump_reader;
    comment on table shop.orders is E'first;\n\\second';
    alter database postgres set search_path = shop, public;
    insert into shop.orders (state, note, tags)
    values ('new', E'it''s; a\ttab\n\\.\n$$ /* é', 'a=>1'), ('paid', null, null);";

const CONTENT: &str = "select *, shop.total(), obj_description('shop.orders'::regclass),
                              has_table_privilege('dump_reader', 'shop.orders', 'select')
                       from shop.orders order by id";

#[test]
fn every_plain_form_of_a_dump_loads() {
    let source = Server::launch(None, &[]).unwrap();
    source.load(&Schema::from_sql(ORIGINAL)).unwrap();
    let restore = |flags: &[&str]| {
        let beside_server = Some(source.programs().join("pg_dump")).filter(|path| path.exists());
        let mut pg_dump = Command::new(beside_server.unwrap_or("pg_dump".into()));
        let output = pg_dump.args(flags).arg(source.url()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let dump = String::from_utf8(output.stdout).unwrap();
        Database::with_sql(&dump).unwrap_or_else(|error| panic!("{flags:?}: {error}"))
    };
    let expected = ask(&source.url(), CONTENT);
    let forms: [&[&str]; 5] = [
        &[],
        &["--inserts", "--quote-all-identifiers"],
        &["--clean", "--if-exists"],
        &["--clean"],
        &["--use-set-session-authorization"],
    ];
    for flags in forms {
        assert_eq!(ask(restore(flags).url(), CONTENT), expected, "{flags:?}");
    }
    assert_eq!(ask(restore(&["--schema-only"]).url(), "select shop.total()"), "0");
    assert_eq!(ask(restore(&["--create"]).url(), "select count(*) from orders"), "2");
}

#[test]
fn the_preamble_of_a_newer_pg_dump_loads() {
    let dump = "\\restrict a1'b\nSET setting_of_the_future = 0;\nSET default_tablespace = fast;\n\
                CREATE SCHEMA public;\nCREATE TABLE public.t ();\n\\unrestrict a1'b";
    assert_eq!(ask(Database::with_sql(dump).unwrap().url(), "select count(*) from t"), "0");
}
