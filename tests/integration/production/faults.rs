//! 64 tasks move money through a pool of 8 while futures are dropped, backends are terminated,
//! the server is restarted and its synchronous standby goes away. The first host never answers.
//! Some transfers run on a held connection, under an advisory lock.
//!
//! `SIQQLE_TEST_OPERATIONS` sets the number of transfers and `SIQQLE_TEST_SEED` the choices made.

use std::collections::HashSet;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use siqqle::postgres::{Pool, PoolOptions, Transaction};
use siqqle::sql::Statement;
use siqqle::{Error, ErrorKind, Isolation, Result, TransactionOptions};
use siqqle_tests::{TcpServer, ask};

use crate::pool::fill;
use crate::support::{drop_at_wait, failure, wait_for, wait_until_idle};

const TASKS: u64 = 64;
const POOL_SIZE: usize = 8;
const ACCOUNTS: i32 = 50;

const SCHEMA: &str = "
    create table accounts (id int primary key, balance bigint not null);
    insert into accounts select generate_series(0, 49), 1000;
    create table transfers (id bigint primary key, payer int, payee int, amount int)";

const ENTRY: &str = "insert into transfers values (:id, :payer, :payee, :amount)";
const DEBIT: &str = "update accounts set balance = balance - :amount where id = :payer";
const CREDIT: &str = "update accounts set balance = balance + :amount where id = :payee";

/// Counts what a held connection leaves in its session.
const TRACES: &str = "
    select count(*) + (current_setting('faults.held', true) is not null)::int
    from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()";

/// What the tasks and the disturbances know of each other.
#[derive(Default)]
struct Progress {
    next_transfer: AtomicU64,
    /// Counts the standby's stops and starts, so it is odd while the standby is away.
    standby_changes: AtomicU64,
    /// How many transfers were told that they did not reach the standby.
    unreplicated: AtomicU64,
    is_over: AtomicBool,
}

/// What the caller of a transfer was told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Told {
    Stored,
    Refused,
    Nothing,
}

struct Transfer {
    values: [(&'static str, i32); 4],
    /// Set once something was sent that could store it.
    may_commit: AtomicBool,
}

impl Transfer {
    fn new(id: u64, random: &mut Rng) -> Self {
        let payer = random.i32(0..ACCOUNTS);
        let payee = (payer + random.i32(1..ACCOUNTS)) % ACCOUNTS;
        let id = id.try_into().unwrap();
        let amount = random.i32(1..100);
        let values = [("id", id), ("payer", payer), ("payee", payee), ("amount", amount)];
        Self { values, may_commit: AtomicBool::new(false) }
    }

    fn bind(&self, sql: &str) -> Statement {
        let used = self.values.iter().filter(|(name, _)| sql.contains(&format!(":{name}")));
        used.fold(Statement::new(sql), |statement, (name, value)| statement.bind(name, value))
    }

    async fn write(&self, tx: &Transaction) -> Result<()> {
        for sql in [ENTRY, DEBIT, CREDIT] {
            tx.execute(self.bind(sql)).await?;
        }
        Ok(())
    }

    /// Makes the transfer in one of the ways that programs do, careless ones included.
    async fn run(&self, db: &Pool, mut random: Rng, is_impatient: bool) -> Result<Told> {
        let limit = match random.u8(..if is_impatient { 2 } else { 8 }) {
            0 => Duration::from_micros(random.u64(..3000)),
            1 => Duration::from_millis(random.u64(..200)),
            _ => Duration::from_secs(600),
        };
        // Few, since each costs a login.
        if random.u8(..32) == 0 {
            return self.run_held(db, limit).await;
        }
        let style = random.u8(..10);
        if style < 2 {
            self.may_commit.store(true, Ordering::Relaxed);
            let one_statement = self.bind(&format!("with a as ({ENTRY}), b as ({DEBIT}) {CREDIT}"));
            return match db.execute(one_statement).timeout(limit).await {
                Ok(_) => Ok(Told::Stored),
                Err(error) if may_have_run(&error) => Ok(Told::Nothing),
                Err(error) => Err(error),
            };
        }
        if style < 4 {
            let options = TransactionOptions::new().isolation(Isolation::Serializable);
            let work = db.transaction_with(options, |tx| async move {
                self.write(&tx).await.inspect(|()| self.may_commit.store(true, Ordering::Relaxed))
            });
            return work.timeout(limit).await.map(|()| Told::Stored);
        }
        let tx = db.begin().await?;
        match style {
            // Failures are ignored, and it is left to `commit` to notice.
            4 | 5 => {
                for sql in [ENTRY, DEBIT, CREDIT] {
                    let _ = tx.execute(self.bind(sql)).await;
                }
                let divisor = if style == 4 { 300 } else { 0 };
                let rows = format!("select 1 / (n - {divisor}) from generate_series(1, 300) n");
                let _ = tx.query::<i32>(rows).stream().next().await;
            }
            6 => {
                self.write(&tx.savepoint().await?).await?;
                self.write(&tx).await?;
            }
            7 => return self.write(&tx).await.map(|()| Told::Refused),
            8 => {
                let run = |sql| tx.execute(self.bind(sql));
                let _ = tokio::join!(run(ENTRY), run(DEBIT), run(CREDIT));
            }
            _ => self.write(&tx).await?,
        }
        self.may_commit.store(true, Ordering::Relaxed);
        tx.commit().timeout(limit).await.map(|()| Told::Stored)
    }

    /// Whatever happens, a held connection is in its first session or fails for good.
    async fn run_held(&self, db: &Pool, limit: Duration) -> Result<Told> {
        let held = db.acquire().await?;
        assert_eq!(held.execute_scalar::<i64>(TRACES).await?, 0, "a session was lent again");
        held.execute(self.bind("select pg_advisory_lock(:id::int8)")).await?;
        held.execute("set faults.held = 'yes'").await?;
        let tx = held.begin().await?;
        let written = self.write(&tx).await;
        self.may_commit.store(written.is_ok(), Ordering::Relaxed);
        let stored = written.and(tx.commit().timeout(limit).await);
        let is_lost = stored.as_ref().is_err_and(|error| error.kind() == ErrorKind::Connection);
        if let Ok(traces) = held.execute_scalar::<i64>(TRACES).await {
            assert!(traces == 2 && !is_lost, "a held session was replaced");
        }
        stored.map(|()| Told::Stored)
    }
}

fn may_have_run(error: &Error) -> bool {
    error.kind() == ErrorKind::Connection || error.to_string().contains("may have run")
}

async fn work(db: Pool, progress: Arc<Progress>, operations: u64, seed: u64) -> Vec<(u64, Told)> {
    let mut record = Vec::new();
    loop {
        let id = progress.next_transfer.fetch_add(1, Ordering::Relaxed);
        if id >= operations {
            return record;
        }
        let mut random = Rng::with_seed(seed << 32 | id);
        let transfer = Transfer::new(id, &mut random);
        let waits = if random.u8(..4) == 0 { random.usize(1..14) } else { usize::MAX };
        let standby = progress.standby_changes.load(Ordering::SeqCst);
        let is_alone = standby % 2 == 1;
        let told = match drop_at_wait(waits, transfer.run(&db, random.fork(), is_alone)).await {
            Some(Ok(told)) => told,
            Some(Err(error)) => match error.kind() {
                ErrorKind::OutcomeUnknown => {
                    let is_unreplicated = error.to_string().contains("standby");
                    progress.unreplicated.fetch_add(is_unreplicated.into(), Ordering::Relaxed);
                    Told::Nothing
                }
                ErrorKind::Conflict | ErrorKind::Timeout | ErrorKind::TransactionAborted => {
                    Told::Refused
                }
                // The cancel for a waiting commit may come late.
                ErrorKind::Cancelled => Told::Refused,
                ErrorKind::Connection => {
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    Told::Refused
                }
                _ => panic!("transfer {id}: {error}"),
            },
            None if transfer.may_commit.into_inner() => Told::Nothing,
            None => Told::Refused,
        };
        let stayed_alone = is_alone && progress.standby_changes.load(Ordering::SeqCst) == standby;
        assert!(!stayed_alone || told != Told::Stored, "transfer {id} is on no standby");
        record.push((id, told));
    }
}

/// Terminates a backend every 50 transfers, and stops or crashes the server and stops the standby
/// every 1000.
fn disturb(server: &mut TcpServer, standby: &mut TcpServer, progress: &Progress, operations: u64) {
    for step in 1..operations / 50 {
        while progress.next_transfer.load(Ordering::Relaxed) < step * 50 {
            if progress.is_over.load(Ordering::Relaxed) {
                return;
            }
            thread::sleep(Duration::from_millis(1));
        }
        match step % 40 {
            10 => server.crash(),
            30 => server.stop().unwrap(),
            1 | 21 => do_without(standby, server, progress),
            _ => {}
        }
        server.start().unwrap();
        let terminate = "select pg_terminate_backend(pid) from (
            select pid from pg_stat_activity where application_name = 'tested'
            order by random() limit 1) victim";
        ask(&server.url(), terminate);
    }
}

fn do_without(standby: &mut TcpServer, server: &TcpServer, progress: &Progress) {
    standby.stop().unwrap();
    progress.standby_changes.fetch_add(1, Ordering::SeqCst);
    let enough = progress.next_transfer.load(Ordering::Relaxed) + 2 * TASKS;
    // Those that began earlier would wait for good, and keep the others from the server.
    let cancel = "select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep'";
    while progress.next_transfer.load(Ordering::Relaxed) < enough
        && !progress.is_over.load(Ordering::Relaxed)
    {
        thread::sleep(Duration::from_millis(50));
        ask(&server.url(), cancel);
    }
    progress.standby_changes.fetch_add(1, Ordering::SeqCst);
    standby.start().unwrap();
}

fn primary_and_standby() -> (TcpServer, TcpServer) {
    let settings = [
        ("deadlock_timeout", "20ms"),
        ("wal_level", "replica"),
        ("max_wal_senders", "4"),
        ("wal_keep_size", "1GB"),
        ("wal_retrieve_retry_interval", "20ms"),
    ];
    let mut server = TcpServer::start(&settings, SCHEMA);
    server.configure(&[("synchronous_standby_names", "*")]).unwrap();
    let standby = server.replica();
    (server, standby)
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn money_is_conserved_and_every_answer_is_true() {
    let operations = setting("SIQQLE_TEST_OPERATIONS", 2000);
    let seed = setting("SIQQLE_TEST_SEED", 1);
    let (mut server, mut standby) = primary_and_standby();
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let hosts = format!("{},127.0.0.1:{}", silent.local_addr().unwrap(), server.port);
    let options = PoolOptions::parse(&server.url_through(&hosts)).unwrap().max_size(POOL_SIZE);
    let db = options.connect_timeout(Duration::from_secs(3)).connect().await.unwrap();
    // This one is held through every restart.
    let veteran = db.acquire().await.unwrap();
    let progress = Arc::new(Progress::default());
    let tasks =
        (0..TASKS).map(|_| tokio::spawn(work(db.clone(), progress.clone(), operations, seed)));
    let tasks = futures_util::future::try_join_all(tasks);
    let records = thread::scope(|scope| {
        scope.spawn(|| disturb(&mut server, &mut standby, &progress, operations));
        let records =
            tokio::task::block_in_place(|| tokio::runtime::Handle::current().block_on(tasks));
        progress.is_over.store(true, Ordering::Relaxed);
        records.unwrap().concat()
    });

    assert_eq!(failure(veteran.execute("select 1")).await, ErrorKind::Connection);
    drop(veteran);
    let url = server.url();
    wait_until_idle(&url).await;
    wait_for(&url, "select objid from pg_locks where locktype = 'advisory'", "").await;
    assert_eq!(ask(&url, "select sum(balance) from accounts"), (ACCOUNTS * 1000).to_string());
    let out_of_step = "select id from accounts a where balance <> 1000
        + (select coalesce(sum(amount), 0) from transfers where payee = a.id)
        - (select coalesce(sum(amount), 0) from transfers where payer = a.id)";
    assert_eq!(ask(&url, out_of_step), "");

    let stored = ask(&url, "select id from transfers");
    let stored: HashSet<u64> = stored.split(' ').map(|id| id.parse().unwrap()).collect();
    for (id, told) in &records {
        let lie = if stored.contains(id) { Told::Refused } else { Told::Stored };
        assert_ne!(*told, lie, "transfer {id} with seed {seed}");
    }
    let counts = [Told::Stored, Told::Refused, Told::Nothing]
        .map(|wanted| records.iter().filter(|(_, told)| *told == wanted).count());
    let unreplicated = progress.unreplicated.load(Ordering::Relaxed);
    println!("stored, refused, unknown: {counts:?}; unreplicated: {unreplicated}");
    assert!(unreplicated > 0, "no commit was cut short");
    assert!(counts.iter().all(|count| *count > 0), "the run met too little: {counts:?}");

    // The last victim may still be on its way out.
    tokio::time::sleep(Duration::from_millis(100)).await;
    fill(&db, POOL_SIZE).await;
}
