//! What describing leaves in the server's own log.

use crate::bench::{Bench, describer, question, versions};

const STATEMENTS: usize = 30;
const SCHEMA: &str = "create table notes (id int primary key, body text); create role app login";

/// What the server logs while `role` describes some statements.
async fn log_of(bench: &Bench, role: &str) -> String {
    let before = bench.server.log().len();
    let url = bench.server.url().replace("postgres@", &format!("{role}@"));
    let mut describer = describer(&url).await;
    for number in 0..STATEMENTS {
        let sql = format!("select id, body from notes where id > {number}");
        let facts = describer.facts(&question(&sql)).await.unwrap();
        // Only the tree shows this.
        assert!(!facts.columns[0].shape.nullable, "{role} on {}", bench.version);
    }
    bench.server.log().split_off(before)
}

#[tokio::test]
async fn trees_stay_out_of_the_log_where_the_role_may_see_to_that() {
    for programs in versions() {
        let bench = Bench::start(programs, SCHEMA).await;
        assert_eq!(log_of(&bench, "postgres").await, "");

        let log = log_of(&bench, "app").await;
        println!("{}: {} bytes for each statement", bench.version, log.len() / STATEMENTS);
        assert!(log.matches("{QUERY").count() >= STATEMENTS && !log.contains("ERROR"), "{log}");

        if bench.version >= 15 {
            let grant = "grant set on parameter log_min_messages to app";
            bench.client.batch_execute(grant).await.unwrap();
            assert_eq!(log_of(&bench, "app").await, "");
        }
    }
}
