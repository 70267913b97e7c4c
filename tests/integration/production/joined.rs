//! Commands that are joined in a transaction are sent together, and each ends as it does alone.

use std::pin::Pin;

use futures_util::future::{join_all, poll_immediate};
use siqqle::postgres::Transaction;
use siqqle::sql::Statement;
use siqqle::{Command, Encode, ErrorKind, Result, Value};

use crate::support::{SHORT, Site, drop_at_wait, failure, wait_for};

const SCHEMA: &str = "
    create table t (id serial, n int unique);
    create function put(n int) returns int language sql as 'insert into t (n) values (n) returning n'";

const PUT: &str = "insert into t (n) values (:n) returning n";
const CALL_PUT: &str = "select put(:n)";
const FIND: &str = "select n from t where n = :n";
const NAP: &str = "select :n::int from pg_sleep(:n::int)";

fn run<'a>(tx: &'a Transaction, sql: &str, n: impl Encode) -> Command<'a, i32> {
    tx.query_single(Statement::new(sql).bind("n", n))
}

/// Its connection has prepared the statements, and its answers come late.
async fn warm_site() -> Site {
    let site = Site::distant(SCHEMA).await;
    let tx = site.db.begin().await.unwrap();
    for (sql, n) in [(PUT, 1), (CALL_PUT, 2), (FIND, 1), (NAP, 0)] {
        run(&tx, sql, n).await.unwrap();
    }
    tx.rollback().await.unwrap();
    site
}

fn stored(site: &Site) -> String {
    site.ask("with gone as (delete from t returning *) select n from gone order by id")
}

fn kinds<const N: usize>(results: [Result<i32>; N]) -> [Result<i32, ErrorKind>; N] {
    results.map(|result| result.map_err(|error| error.kind()))
}

type Running<'a> = Pin<Box<dyn Future<Output = Result<i32>> + Send + 'a>>;

/// Polls them until all are sent.
async fn start<const N: usize>(commands: [Command<'_, i32>; N]) -> [Running<'_>; N] {
    let mut running = commands.map(IntoFuture::into_future);
    for at in (0..N).chain([0]) {
        assert!(poll_immediate(&mut running[at]).await.is_none());
    }
    running
}

#[tokio::test]
async fn commands_of_every_kind_keep_their_order() {
    let mut sites = Site::each(SCHEMA).await;
    sites.push(warm_site().await);
    for site in sites {
        let tx = site.db.begin().await.unwrap();
        let command = |n: i32| match n % 100 {
            7 => run(&tx, PUT, n).timeout(600 * SHORT),
            8 => run(&tx, &format!("{PUT} -- {n}"), n),
            9 => run(&tx, &format!("set local work_mem = '5MB'; {PUT}"), n),
            _ => run(&tx, PUT, n),
        };
        let answers = join_all((0..400).map(|n| command(n).into_future())).await;
        let answers: Vec<_> = answers.into_iter().map(Result::unwrap).collect();
        assert_eq!(answers, (0..400).collect::<Vec<_>>());
        tx.commit().await.unwrap();
        assert_eq!(stored(&site), answers.iter().map(i32::to_string).collect::<Vec<_>>().join(" "));
    }
}

#[tokio::test]
async fn each_has_its_own_error() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let joined = tokio::join!(run(&tx, PUT, 1), run(&tx, PUT, 1), run(&tx, PUT, 2));
    let expected = [Ok(1), Err(ErrorKind::UniqueViolation), Err(ErrorKind::TransactionAborted)];
    assert_eq!(kinds(joined.into()), expected);
    assert_eq!(failure(tx.commit()).await, ErrorKind::TransactionAborted);
    site.assert_clean().await;
    assert_eq!(stored(&site), "");

    // These errors are the client's, and the transaction goes on.
    let tx = site.db.begin().await.unwrap();
    let unfit = Value::Array(vec![Value::Int(1)]);
    let joined =
        tokio::join!(run(&tx, FIND, 1), run(&tx, PUT, 1), run(&tx, PUT, unfit), run(&tx, PUT, 2));
    assert_eq!(
        kinds(joined.into()),
        [Err(ErrorKind::NoRows), Ok(1), Err(ErrorKind::Encode), Ok(2)]
    );
    tx.commit().await.unwrap();
    assert_eq!(stored(&site), "1 2");
}

#[tokio::test]
async fn a_limit_stops_only_its_own_command() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let joined = tokio::join!(run(&tx, NAP, 1), run(&tx, PUT, 1).timeout(SHORT), run(&tx, PUT, 2));
    assert_eq!(kinds(joined.into()), [Ok(1), Err(ErrorKind::Timeout), Ok(2)]);
    tx.commit().await.unwrap();
    assert_eq!(stored(&site), "2");
}

#[tokio::test]
async fn a_write_that_is_dropped_after_it_was_sent_is_taken_back() {
    let site = warm_site().await;
    // The third fails on the server, and the fourth has to be stopped.
    for (sql, n) in [(PUT, 3), (CALL_PUT, 3), (PUT, 1), (NAP, 600)] {
        let tx = site.db.begin().await.unwrap();
        let [first, second, dropped, last] =
            start([run(&tx, PUT, 1), run(&tx, PUT, 2), run(&tx, sql, n), run(&tx, PUT, 4)]).await;
        drop(dropped);
        assert_eq!(kinds([first.await, second.await, last.await]), [Ok(1), Ok(2), Ok(4)]);
        tx.commit().await.unwrap();
        site.assert_clean().await;
        assert_eq!(stored(&site), "1 2 4");
    }
}

#[tokio::test]
async fn what_a_join_gives_up_after_no_rows_has_not_run() {
    let site = warm_site().await;
    let give_up = async |tx: &Transaction, n: i32| {
        let joined = tokio::try_join!(run(tx, PUT, n), run(tx, FIND, 0), run(tx, PUT, n + 1));
        assert_eq!(joined.unwrap_err().kind(), ErrorKind::NoRows);
    };
    let tx = site.db.begin().await.unwrap();
    give_up(&tx, 10).await;
    give_up(&tx, 20).await;
    let inner = tx.savepoint().await.unwrap();
    give_up(&inner, 30).await;
    inner.commit().await.unwrap();
    let inner = tx.savepoint().await.unwrap();
    give_up(&inner, 40).await;
    inner.rollback().await.unwrap();
    give_up(&tx, 50).await;
    tx.commit().await.unwrap();
    assert_eq!(stored(&site), "10 20 30 50");
}

#[tokio::test]
async fn taking_back_can_be_dropped_at_any_wait() {
    let site = warm_site().await;
    for waits in 1.. {
        let tx = site.db.begin().await.unwrap();
        let [first, dropped] = start([run(&tx, PUT, 1), run(&tx, PUT, 2)]).await;
        drop(dropped);
        first.await.unwrap();
        let outcome = drop_at_wait(waits, run(&tx, PUT, 3)).await;
        let committed = tx.commit().await.map_err(|error| error.kind());
        site.assert_clean().await;
        let ended = (committed, stored(&site));
        if outcome.is_some() {
            return assert_eq!(ended, (Ok(()), "1 3".to_owned()));
        }
        // Once the last has been sent, dropping it ends the transaction.
        let aborted = (Err(ErrorKind::TransactionAborted), String::new());
        assert!(ended == (Ok(()), "1".to_owned()) || (waits > 1 && ended == aborted), "{ended:?}");
    }
}

#[tokio::test]
async fn a_lock_that_outlasts_a_rollback_is_taken_only_in_its_turn() {
    const LOCK: &str = "select pg_try_advisory_lock(:n::int)::int";
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    run(&tx, LOCK, 1).await.unwrap();
    tokio::try_join!(run(&tx, FIND, 0), run(&tx, LOCK, 2)).unwrap_err();
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select objid from pg_locks where locktype = 'advisory'"), "1");
}

#[tokio::test]
async fn joins_leave_no_savepoint_open_and_make_few_subtransactions() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let finding = (0..300).map(|_| run(&tx, FIND, 0).into_future());
    assert!(join_all(finding).await.iter().all(Result::is_err));
    // The server refuses this under a savepoint.
    tx.execute("select pg_export_snapshot()").await.unwrap();
    for n in (0..80).step_by(2) {
        tokio::try_join!(run(&tx, PUT, n), run(&tx, FIND, n), run(&tx, PUT, n + 1)).unwrap();
    }
    let ids_taken = "select max(xmin::text::int8 - txid_current()) from t";
    let subtransactions: i64 = tx.query_single(ids_taken).await.unwrap();
    assert!((16..64).contains(&subtransactions), "{subtransactions}");
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select count(*) from t"), "80");
}

#[tokio::test]
async fn a_read_that_is_dropped_after_it_was_sent_is_forgotten() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let [first, dropped, last] =
        start([run(&tx, PUT, 1), run(&tx, FIND, 1), run(&tx, PUT, 2)]).await;
    drop(dropped);
    assert_eq!(kinds([first.await, last.await]), [Ok(1), Ok(2)]);
    let missing = tokio::try_join!(run(&tx, FIND, 9), run(&tx, FIND, 1), run(&tx, FIND, 2));
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::NoRows);
    assert_eq!(run(&tx, PUT, 3).await.unwrap(), 3);
    tx.commit().await.unwrap();
    assert_eq!(stored(&site), "1 2 3");
}

#[tokio::test]
async fn a_savepoint_takes_back_what_was_sent_in_it() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let inner = tx.savepoint().await.unwrap();
    let [first, slow, last] =
        start([run(&inner, PUT, 1), run(&inner, NAP, 600), run(&inner, PUT, 2)]).await;
    assert_eq!(first.await.unwrap(), 1);
    drop((slow, last));
    drop(inner);
    assert_eq!(tokio::try_join!(run(&tx, PUT, 3), run(&tx, PUT, 4)).unwrap(), (3, 4));
    tx.commit().await.unwrap();
    assert_eq!(stored(&site), "3 4");
}

#[tokio::test]
async fn dropping_the_transaction_stops_what_was_sent_ahead() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let [first, slow] = start([run(&tx, PUT, 1), run(&tx, NAP, 600)]).await;
    assert_eq!(first.await.unwrap(), 1);
    let sleeping = "select count(*) from pg_stat_activity where wait_event = 'PgSleep'";
    wait_for(&site.direct_url, sleeping, "1").await;
    drop(slow);
    drop(tx);
    site.assert_clean().await;
    assert_eq!(stored(&site), "");
}

#[tokio::test]
async fn a_join_that_is_dropped_at_any_wait_commits_only_what_is_known_to_have_run() {
    let site = warm_site().await;
    for waits in 1.. {
        let tx = site.db.begin().await.unwrap();
        let answered = std::sync::Mutex::new(Vec::new());
        let put =
            async |n| run(&tx, PUT, n).await.map(|n| answered.lock().unwrap().push(n.to_string()));
        let outcome = drop_at_wait(waits, async { tokio::try_join!(put(1), put(2), put(3)) }).await;
        let committed = tx.commit().await;
        site.assert_clean().await;
        let expected = committed.as_ref().map(|()| answered.into_inner().unwrap().join(" "));
        assert_eq!(stored(&site), expected.unwrap_or_default(), "{waits}");
        if outcome.is_some() {
            return committed.unwrap();
        }
    }
}

#[tokio::test]
async fn large_requests_and_answers_pass_each_other() {
    let site = Site::direct("").await;
    let tx = site.db.begin().await.unwrap();
    let echo = |text: String| {
        tx.query_single::<String>(Statement::new("select :text::text").bind("text", text))
    };
    echo(String::new()).await.unwrap();
    let texts = ["a", "b", "c", "d"].map(|letter| letter.repeat(4_000_000));
    let answers = join_all(texts.clone().map(|text| echo(text).into_future())).await;
    assert!(answers.into_iter().map(Result::unwrap).eq(texts));
}

#[tokio::test]
async fn an_outdated_statement_that_was_sent_ahead_is_retryable() {
    let site = warm_site().await;
    site.ask("alter table t alter n type smallint");
    let work = site
        .db
        .transaction(|tx| async move { tokio::try_join!(run(&tx, NAP, 0), run(&tx, PUT, 1)) });
    assert_eq!(work.await.unwrap(), (0, 1));
    assert_eq!(stored(&site), "1");
}

#[tokio::test]
async fn a_dropped_write_frees_its_locks_with_no_further_command() {
    let site = warm_site().await;
    let tx = site.db.begin().await.unwrap();
    let joined = tokio::try_join!(run(&tx, FIND, 5).into_future(), run(&tx, PUT, 7).into_future());
    assert_eq!(joined.unwrap_err().kind(), ErrorKind::NoRows);
    let other = siqqle::postgres::connect(&site.url).await.unwrap();
    let same_key = other.execute("insert into t (n) values (7)");
    same_key.timeout(std::time::Duration::from_secs(60)).await.unwrap();
    run(&tx, PUT, 8).await.unwrap();
    tx.commit().await.unwrap();
    assert_eq!(site.ask("select sum(n) from t"), "15");
}

#[tokio::test]
async fn a_joined_switch_to_read_only_holds() {
    const SWITCH: &str = "select :n::int from set_config('transaction_read_only', 'on', true)";
    let site = warm_site().await;
    for _ in 0..2 {
        let tx = site.db.begin().await.unwrap();
        let [nap, switch] = [NAP, SWITCH].map(|sql| run(&tx, sql, 0).into_future());
        tokio::try_join!(nap, switch).unwrap();
        assert_eq!(run(&tx, PUT, 1).await.unwrap_err().code(), Some("25006"));
        tx.rollback().await.unwrap();
    }
}

#[tokio::test]
async fn a_held_connection_waits_for_a_transaction_that_is_dropped_during_a_take_back() {
    let site = warm_site().await;
    let held = site.db.acquire().await.unwrap();
    let tx = held.begin().await.unwrap();
    let joined =
        tokio::try_join!(run(&tx, FIND, 5).into_future(), run(&tx, NAP, 600).into_future());
    assert_eq!(joined.unwrap_err().kind(), ErrorKind::NoRows);
    tokio::time::sleep(SHORT).await;
    drop(tx);
    assert_eq!(held.execute_scalar::<i32>("select 1").await.unwrap(), 1);
}
