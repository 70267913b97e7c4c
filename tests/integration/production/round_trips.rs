//! How often each kind of work waits for the server, counted by a proxy that delays requests.

use std::time::Duration;

use siqqle::__private::{Declared, bulk, call};
use siqqle::postgres::{Pool, Transaction};
use siqqle::sql::Statement;
use siqqle::{Isolation, TransactionOptions};
use siqqle_tests::{Proxy, TcpServer, ask};

use crate::support::connect;

const SCHEMA: &str = "
    create type mood as enum ('ok', 'glad');
    create table t (n int primary key, note text, mood mood not null default 'ok', moods mood[]);
    insert into t values (0, 'first')";

static NOTE: Declared = Declared {
    name: "note",
    sql: "select note from t where n = $1",
    params: &["n"],
    facts: "param int4\ncolumn note: text?",
};

static MOOD: Declared = Declared {
    name: "mood",
    sql: "select mood from t where n = $1",
    params: &["n"],
    facts: "param int4\ncolumn mood: enum public.mood (ok, glad)",
};

static INSERT: Declared = Declared {
    name: "insert",
    sql: "insert into t (n, note) values ($1, $2)",
    params: &["n", "note"],
    facts: "param int4\nparam text\ncopy public.t (n, note)",
};

static INSERT_MOODS: Declared = Declared {
    name: "insert_moods",
    sql: "insert into t (n, mood, moods) values ($1, $2, $3)",
    params: &["n", "mood", "moods"],
    facts: "param int4
            param enum public.mood (ok, glad)
            param [enum public.mood (ok, glad)]
            copy public.t (n, mood, moods)",
};

/// A pool of one connection, behind the proxy.
pub struct Counted {
    pub db: Pool,
    pub proxy: Proxy,
    pub server: TcpServer,
}

impl Counted {
    pub async fn start(schema: &str) -> Self {
        let server = TcpServer::start(&[], schema);
        let proxy = Proxy::start(server.port).await;
        let db = connect(&format!("{}&pool_max_size=1", server.url_through(&proxy.address))).await;
        proxy.delay_requests(Duration::from_millis(20));
        Self { db, proxy, server }
    }

    /// What `work` gives, and its round trips.
    pub async fn count<T>(&self, work: impl IntoFuture<Output = siqqle::Result<T>>) -> (T, usize) {
        self.proxy.take_round_trips();
        (work.await.unwrap(), self.proxy.take_round_trips())
    }

    /// Asks the server on another connection.
    #[track_caller]
    pub fn ask(&self, sql: &str) -> String {
        ask(&self.server.url(), sql)
    }
}

#[tokio::test]
async fn a_first_call() {
    let site = Counted::start(SCHEMA).await;
    for _ in 0..2 {
        let note = call(&site.db, &NOTE, &[&0]).single::<String>();
        assert_eq!(site.count(note).await, ("first".to_owned(), 1));
    }
    let tx = site.db.begin().await.unwrap();
    tx.execute("select").await.unwrap();
    assert_eq!(site.count(call(&tx, &INSERT, &[&1, &"a"]).affected()).await, (1, 1));
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select n from t order by n"), "0 1");
}

#[tokio::test]
async fn a_first_call_with_an_enum_in_its_result() {
    let site = Counted::start(SCHEMA).await;
    for expected in [2, 1] {
        let mood = call(&site.db, &MOOD, &[&0]).single::<String>();
        assert_eq!(site.count(mood).await, ("ok".to_owned(), expected));
    }
}

#[tokio::test]
async fn a_transaction_of_two_writes() {
    let site = Counted::start(SCHEMA).await;
    call(&site.db, &INSERT, &[&1, &"warm"]).affected().await.unwrap();
    let work = async {
        let tx = site.db.begin().await?;
        call(&tx, &INSERT, &[&2, &"a"]).affected().await?;
        call(&tx, &INSERT, &[&3, &"b"]).affected().await?;
        tx.commit().await
    };
    assert_eq!(site.count(work).await, ((), 3));
    assert_eq!(site.ask("select n from t order by n"), "0 1 2 3");
}

#[tokio::test]
async fn three_joined_commands() {
    let site = Counted::start(SCHEMA).await;
    call(&site.db, &INSERT, &[&1, &"warm"]).affected().await.unwrap();
    call(&site.db, &NOTE, &[&0]).single::<String>().await.unwrap();
    let join = async |tx: &Transaction, n: i32| {
        let answers = tokio::try_join!(
            call(tx, &INSERT, &[&n, &"a"]).affected(),
            call(tx, &NOTE, &[&n]).single::<String>(),
            call(tx, &INSERT, &[&(n + 1), &"b"]).affected(),
        )?;
        assert_eq!(answers, (1, "a".to_owned(), 1));
        Ok(())
    };
    let with_begin = async {
        let tx = site.db.begin().await?;
        join(&tx, 2).await.map(|()| tx)
    };
    let (tx, round_trips) = site.count(with_begin).await;
    assert_eq!(round_trips, 1);
    assert_eq!(site.count(join(&tx, 4)).await, ((), 1));
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select n from t order by n"), "0 1 2 3 4 5");
}

#[tokio::test]
async fn a_bulk_insert_of_three_rows() {
    let site = Counted::start(SCHEMA).await;
    let insert = |rows: [i32; 3]| {
        bulk(&site.db, &INSERT, rows, &[], |n, bind| bind(&[n, &"note"])).affected()
    };
    insert([1, 2, 3]).await.unwrap();
    assert_eq!(site.count(insert([4, 5, 6])).await, (3, 2));
    let tx = site.db.begin().await.unwrap();
    let inside = bulk(&tx, &INSERT, [7, 8, 9], &[], |n, bind| bind(&[n, &"note"])).affected();
    assert_eq!(site.count(inside).await, (3, 1));
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select n from t order by n"), "0 1 2 3 4 5 6 7 8 9");
}

#[tokio::test]
async fn enums_in_parameters_and_arrays() {
    let site = Counted::start(SCHEMA).await;
    for (n, expected) in [(1, 2), (2, 1)] {
        let insert = call(&site.db, &INSERT_MOODS, &[&n, &"glad", &["ok"]]).affected();
        assert_eq!(site.count(insert).await, (1, expected));
    }
    let insert = |rows: [i32; 3]| {
        bulk(&site.db, &INSERT_MOODS, rows, &[], |n, bind| bind(&[n, &"glad", &["ok"]])).affected()
    };
    insert([3, 4, 5]).await.unwrap();
    assert_eq!(site.count(insert([6, 7, 8])).await, (3, 2));
    assert_eq!(site.ask("select count(*) from t where mood = 'glad' and moods = '{ok}'"), "8");
}

#[tokio::test]
async fn transactions_of_sql_text() {
    let site = Counted::start(SCHEMA).await;
    let insert = |n: i32| Statement::new("insert into t (n) values (:n)").bind("n", n);
    let serializable = TransactionOptions::new().isolation(Isolation::Serializable);
    for (first, options) in [(10, TransactionOptions::new()), (100, serializable)] {
        let two_writes = |n| {
            site.db.transaction_with(options, move |tx| async move {
                Ok(tx.execute(insert(n)).await? + tx.execute(insert(n + 1)).await?)
            })
        };
        let joined = |n| {
            site.db.transaction_with(options, move |tx| async move {
                let last = tx.query_single::<i32>("select max(n) from t");
                tokio::try_join!(tx.execute(insert(n)), tx.execute(insert(n + 1)), last)
            })
        };
        joined(first).await.unwrap();
        assert_eq!(site.count(two_writes(first + 2)).await, (2, 3));
        assert_eq!(site.count(joined(first + 4)).await, ((1, 1, first + 5), 2));
    }
}
