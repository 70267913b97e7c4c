//! A pool that is used from another runtime than the one that opened it, or from none.

use std::time::Duration;

use siqqle::Pool;
use siqqle_tests::{Tested, TestedDriver, on_every_driver, on_sql_server};
use tokio::runtime::{Builder, Runtime};

/// Turns a hang into a failure.
const LIMIT: Duration = Duration::from_secs(60);

fn current_thread() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

fn count<D: TestedDriver>(db: &Pool<D>) -> siqqle::Command<'_, i64> {
    db.execute_scalar("select count(*) from phones").timeout(LIMIT)
}

fn from_everywhere<D: TestedDriver>(url: &str) {
    let opener = current_thread();
    let other = current_thread();
    let db = opener.block_on(D::open(url, 1).into_future()).unwrap();
    for _ in 0..2 {
        assert_eq!(opener.block_on(count(&db).into_future()).unwrap(), 3);
        assert_eq!(count(&db).wait().unwrap(), 3);
        assert_eq!(other.block_on(count(&db).into_future()).unwrap(), 3);
    }

    let begin = async || {
        let tx = db.begin().await.unwrap();
        tx.execute("delete from phones where id = 10").await.unwrap();
        tx
    };
    // Its rollback is left to be done when the runtime stops.
    opener.block_on(async { drop(begin().await) });
    assert_eq!(count(&db).wait().unwrap(), 3);

    let tx = opener.block_on(begin());
    drop(opener);
    tx.commit().timeout(LIMIT).wait().unwrap();
    assert_eq!(count(&db).wait().unwrap(), 2);
}

async fn a_runtime_that_is_idle_or_gone_holds_nothing_up<D: TestedDriver>(db: Tested<D>) {
    std::thread::scope(|scope| scope.spawn(|| from_everywhere::<D>(db.url())).join().unwrap());
}

async fn a_pool_outlives_the_threads_that_opened_it<D: TestedDriver>(db: Tested<D>) {
    let on_each = || {
        let threads = || Builder::new_multi_thread().worker_threads(1).enable_all().build();
        let pool = threads().unwrap().block_on(D::open(db.url(), 1).into_future()).unwrap();
        for _ in 0..3 {
            assert_eq!(threads().unwrap().block_on(count(&pool).into_future()).unwrap(), 3);
        }
    };
    std::thread::scope(|scope| scope.spawn(on_each).join().unwrap());
}

on_every_driver!(
    a_runtime_that_is_idle_or_gone_holds_nothing_up,
    a_pool_outlives_the_threads_that_opened_it,
);

on_sql_server!(
    emulated: [a_runtime_that_is_idle_or_gone_holds_nothing_up];
    real: []
);
