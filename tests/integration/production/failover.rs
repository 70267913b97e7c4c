//! Several hosts: a primary, its streaming replica, and the replica's promotion.

use std::collections::BTreeSet;

use siqqle_tests::{TcpServer, ask, wait_until};

use crate::support::{connect, first_answer};

fn primary_and_replica() -> (TcpServer, TcpServer) {
    let settings = [("wal_level", "replica"), ("max_wal_senders", "2")];
    let mut primary = TcpServer::start(&settings, "create table t (n int)");
    let replica = primary.replica();
    (primary, replica)
}

fn url(servers: &[&TcpServer], target: &str) -> String {
    let hosts: Vec<_> = servers.iter().map(|server| format!("127.0.0.1:{}", server.port)).collect();
    format!("{}&target_session_attrs={target}", servers[0].url_through(&hosts.join(",")))
}

async fn port_reached(url: &str) -> siqqle::Result<u16> {
    Ok(first_answer(url, "show port").await?.parse().unwrap())
}

#[tokio::test]
async fn each_target_picks_its_kind_of_server() {
    let (primary, replica) = primary_and_replica();
    let targets = [
        ("read-write", &primary),
        ("primary", &primary),
        ("read-only", &replica),
        ("standby", &replica),
        ("prefer-standby", &replica),
    ];
    for order in [[&primary, &replica], [&replica, &primary]] {
        assert_eq!(port_reached(&url(&order, "any")).await.unwrap(), order[0].port);
        for (target, expected) in targets {
            assert_eq!(
                port_reached(&url(&order, target)).await.unwrap(),
                expected.port,
                "{target}"
            );
        }
    }
    assert_eq!(port_reached(&url(&[&primary], "prefer-standby")).await.unwrap(), primary.port);

    let balanced = url(&[&primary, &replica], "any&load_balance_hosts=random");
    let mut reached = BTreeSet::new();
    for _ in 0..40 {
        if reached.len() < 2 {
            reached.insert(port_reached(&balanced).await.unwrap());
        }
    }
    assert_eq!(reached.len(), 2);

    ask(&primary.url(), "alter database postgres set default_transaction_read_only = on");
    assert_eq!(port_reached(&url(&[&primary], "primary")).await.unwrap(), primary.port);
    let error = port_reached(&url(&[&primary, &replica], "read-write")).await.unwrap_err();
    for port in [primary.port, replica.port] {
        assert!(
            error.to_string().contains(&format!(":{port}: the server is read-only")),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_pool_follows_a_promotion() {
    let (mut primary, replica) = primary_and_replica();
    let db = connect(&url(&[&primary, &replica], "read-write")).await;
    db.execute("insert into t values (1)").await.unwrap();
    wait_until("the replica has the row", || ask(&replica.url(), "table t") == "1");

    primary.crash();
    assert!(db.execute("insert into t values (2)").await.is_err());
    assert_eq!(ask(&replica.url(), "select pg_promote()"), "t");
    db.execute("insert into t values (3)").await.unwrap();
    assert_eq!(ask(&replica.url(), "table t"), "1 3");
}
