//! The server that is compiled in.

use std::fs;

use crate::processes::{Sandbox, running};

const SCHEMA: &str = "
    create extension citext; create extension pgcrypto; create extension \"uuid-ossp\";
    create table t (name citext); alter table t owner to absent;
    copy t from stdin;\nAda\n\\.
    create index concurrently on t (name);
    do $$ begin assert version() ~* 'wasm|wasi'; end $$;";

#[test]
fn it_serves_tests_and_builds_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.package.path().join("migrations/1_t.sql"), SCHEMA).unwrap();
    for arguments in [&["wait"][..], &["wait", "cache"], &["wait", "cache"]] {
        let mut child = running(sandbox.probe(arguments).env("SIQQLE_POSTGRES_BIN", "embedded"));
        assert!(child.wait().unwrap().success());
        sandbox.assert_nothing_is_left();
    }
    assert_eq!(fs::read_dir(sandbox.package.path().join("cache")).unwrap().count(), 1);
}
