//! Pools to test, and ways to see what became of their work.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::{Duration, Instant};

use siqqle::postgres::{Pool, PoolOptions};
use siqqle::scratch::Database;
use siqqle::{ErrorKind, Result};
use siqqle_tests::{Proxy, TcpServer, ask};

pub const SLEEP: &str = "select pg_sleep(600)::text";
pub const SHORT: Duration = Duration::from_millis(100);

/// A database and a pool of one connection, so that whatever a call leaves behind meets the next.
pub struct Site {
    pub db: Pool,
    /// The URL of the pool.
    pub url: String,
    /// The URL of the server itself.
    pub direct_url: String,
    _servers: Box<dyn Send + Sync>,
}

impl Site {
    pub async fn direct(sql: &str) -> Self {
        let database = Database::with_sql(sql).unwrap();
        let url = database.url().to_owned();
        Self::open(url.clone(), url, Box::new(database)).await
    }

    /// A site whose requests reach the server late, as across a network.
    pub async fn distant(sql: &str) -> Self {
        let server = TcpServer::start(&[], sql);
        let proxy = Proxy::start(server.port).await;
        proxy.delay_requests(Duration::from_millis(20));
        let url = server.url_through(&proxy.address);
        Self::open(url, server.url(), Box::new((proxy, server))).await
    }

    #[cfg(feature = "pgbouncer")]
    pub async fn pooled(sql: &str) -> Self {
        let pooler = siqqle_tests::PgBouncer::start(sql);
        Self::open(pooler.url() + "&pgbouncer=true", pooler.server.url(), Box::new(pooler)).await
    }

    /// A site for each way to connect that this build tests.
    pub async fn each(sql: &str) -> Vec<Self> {
        vec![
            Self::direct(sql).await,
            #[cfg(feature = "pgbouncer")]
            Self::pooled(sql).await,
        ]
    }

    async fn open(url: String, direct_url: String, servers: Box<dyn Send + Sync>) -> Self {
        let db = PoolOptions::parse(&url).unwrap().max_size(1).connect().await.unwrap();
        Self { db, url, direct_url, _servers: servers }
    }

    /// Asks the server on another connection.
    #[track_caller]
    pub fn ask(&self, sql: &str) -> String {
        ask(&self.direct_url, sql)
    }

    /// Checks that the server has stopped working, and that the pool's next call stands alone.
    pub async fn assert_clean(&self) {
        wait_until_idle(&self.direct_url).await;
        let began = "select now()::text";
        let first: String = self.db.query_single(began).await.unwrap();
        assert_ne!(first, self.db.query_single::<String>(began).await.unwrap(), "in a transaction");
    }
}

pub async fn connect(url: &str) -> Pool {
    siqqle::postgres::connect(url).await.unwrap()
}

pub async fn first_answer(url: &str, sql: &str) -> Result<String> {
    siqqle::postgres::connect(url).await?.query_single(sql).await
}

/// The kind of the error that `work` must end in.
pub async fn failure<T>(work: impl IntoFuture<Output = Result<T>>) -> ErrorKind {
    work.await.err().expect("an error").kind()
}

/// Waits, letting other tasks run, until `sql` gives `expected`.
pub async fn wait_for(url: &str, sql: &str, expected: &str) {
    let began = Instant::now();
    while ask(url, sql) != expected {
        assert!(began.elapsed() < Duration::from_secs(60), "{sql} gives {}", ask(url, sql));
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

/// Waits until no other session of the database runs a statement or is in a transaction.
pub async fn wait_until_idle(url: &str) {
    let busy = "select state, query from pg_stat_activity
                where datname = current_database() and pid <> pg_backend_pid() and state <> 'idle'";
    wait_for(url, busy, "").await;
}

/// Drops `work` when it has to wait for the `waits`-th time, unless it ends sooner.
pub async fn drop_at_wait<T>(waits: usize, work: impl IntoFuture<Output = T>) -> Option<T> {
    let mut work = pin!(work.into_future());
    let mut waited = 0;
    poll_fn(|context| match work.as_mut().poll(context) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending => {
            waited += 1;
            if waited < waits { Poll::Pending } else { Poll::Ready(None) }
        }
    })
    .await
}
