//! Statements that must not simply be prepared once and kept.

use siqqle::sql::Statement;
use siqqle::{Row, Value};
use siqqle_tests::{Proxy, TcpServer};

use crate::support::{Site, connect};

#[tokio::test]
async fn a_name_that_comes_to_mean_another_result_is_described_anew() {
    let results = [
        ("7::int8 as n", vec![("n", Value::BigInt(7))]),
        ("1.5::float8 as n", vec![("n", Value::Double(1.5))]),
        ("1 as credit, 2 as debit", vec![("credit", Value::Int(1)), ("debit", Value::Int(2))]),
        ("2 as debit, 1 as credit", vec![("credit", Value::Int(1)), ("debit", Value::Int(2))]),
    ];
    let ways = [
        ("declare c cursor for select {}", "/* next */ FETCH all from c", "close c"),
        ("prepare p as select {}", "execute p", "deallocate p"),
    ];
    for site in Site::each("").await {
        for (open, read, close) in ways {
            for (columns, expected) in &results {
                let tx = site.db.begin().await.unwrap();
                tx.execute(open.replace("{}", columns)).await.unwrap();
                let row: Row = tx.query_single(read).await.unwrap();
                for (name, value) in expected {
                    assert_eq!(row.get::<Value>(*name).unwrap(), *value, "{read}");
                }
                tx.execute(close).await.unwrap();
                tx.commit().await.unwrap();
            }
        }
        for (ty, expected) in [("int8", Value::BigInt(2)), ("float8", Value::Double(2.0))] {
            site.ask(&format!(
                "drop procedure if exists two;
                 create procedure two(out n {ty}) language plpgsql as 'begin n := 2; end'"
            ));
            assert_eq!(site.db.query_single::<Value>("call two(null)").await.unwrap(), expected);
        }
    }
}

#[tokio::test]
async fn an_optional_filter_keeps_its_index() {
    let site = Site::direct(
        "create table events as select generate_series(1, 50000) as id;
         alter table events add primary key (id); analyze events",
    )
    .await;
    let rows_read = "select pg_stat_get_xact_tuples_returned('events'::regclass)
                          + pg_stat_get_xact_tuples_returned('events_pkey'::regclass)";
    for filter in [":after is null or id > :after", "id > coalesce(:after, id - 1)"] {
        let page = format!("select id from events where {filter} order by id limit 2");
        let tx = site.db.begin().await.unwrap();
        let before: i64 = tx.query_single(rows_read).await.unwrap();
        for _ in 0..20 {
            let ids = tx.query::<i32>(Statement::new(&*page).bind("after", 49_000)).await;
            assert_eq!(ids.unwrap(), [49_001, 49_002]);
            // Closing this one keeps the driver busy when the next call starts.
            tx.execute("declare c cursor for select; fetch c; close c").await.unwrap();
        }
        let read = tx.query_single::<i64>(rows_read).await.unwrap() - before;
        assert!((40..1000).contains(&read), "{filter} read {read} rows");
    }
}

#[tokio::test]
async fn an_optional_filter_notices_that_its_columns_have_changed() {
    for site in Site::each("create table t as select 2::int8 as n").await {
        let read = || Statement::new("select n from t where :all or n = 0").bind("all", true);
        assert_eq!(site.db.query_single::<Value>(read()).await.unwrap(), Value::BigInt(2));
        site.ask("alter table t alter n type float8");
        assert_eq!(site.db.query_single::<Value>(read()).await.unwrap(), Value::Double(2.0));
    }
}

#[tokio::test]
async fn one_callers_failure_costs_the_next_nothing() {
    let server = TcpServer::start(&[], "create table t as select 1 as n");
    let proxy = Proxy::start(server.port).await;
    for mode in ["pgbouncer=false", "pgbouncer=true"] {
        let url = server.url_through(&proxy.address);
        let db = connect(&format!("{url}&{mode}&pool_max_size=1")).await;
        for n in 0..50 {
            db.execute(format!("select {n}")).await.unwrap();
        }
        db.query::<i32>("select 'text'").await.unwrap_err();
        db.execute("select no_such_function()").await.unwrap_err();
        db.execute(Statement::new("select :n::int").bind("n", vec![1.5])).await.unwrap_err();
        proxy.take_round_trips();
        for n in 0..50 {
            db.execute(format!("select {n}")).await.unwrap();
        }
        // A direct connection has the failed statement to close.
        assert!(proxy.take_round_trips() <= 52, "{mode}");

        // A changed result drops every statement, which a pooler need not hear of.
        db.execute("table t").await.unwrap();
        siqqle_tests::ask(&server.url(), "alter table t add m int");
        db.execute("table t").await.unwrap();
        proxy.take_round_trips();
        db.execute("select 1").await.unwrap();
        assert!(proxy.take_round_trips() <= 3, "{mode}");
        siqqle_tests::ask(&server.url(), "alter table t drop m");
    }
}

#[tokio::test]
async fn every_connection_has_statement_names_of_its_own() {
    let site = Site::direct("create type mood as enum ('ok')").await;
    let mut prefixes = Vec::new();
    for db in [site.db.clone(), connect(&site.url).await] {
        // The driver prepares statements of its own to look the type up.
        db.execute("select 'ok'::mood").await.unwrap();
        let sql = r"select distinct regexp_replace(name, 's\d+$', '') from pg_prepared_statements";
        prefixes.push(db.query_single::<String>(sql).await.unwrap());
    }
    assert_ne!(prefixes[0], prefixes[1]);
}
