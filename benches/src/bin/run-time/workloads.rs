//! The workloads that make one call at a time.

use siqqle_benches::Result;
use siqqle_benches::report::Line;

use crate::Setup;
use crate::contenders::{ByHand, Diesel, Pools, Siqqle, Sqlx};
use crate::data::{self, Owner, User, key};
use crate::race::{Race, runtime};

/// Enters every contender, each on one connection of its own, with the same call.
macro_rules! on_one_connection {
    ($race:ident, $runtime:ident, $setup:ident, |$db:ident, $number:pat_param| $call:expr) => {
        let $db = $runtime.block_on(Siqqle::connect($setup.url))?;
        $race.enter("siqqle", async move |$number| $call.await);
        let $db = $runtime.block_on(ByHand::connect($setup.url))?;
        $race.enter("tokio-postgres", async move |$number| $call.await);
        let mut $db = $runtime.block_on(Sqlx::connect($setup.url))?;
        $race.enter("sqlx", async move |$number| $call.await);
        let mut $db = $runtime.block_on(Diesel::connect($setup.url))?;
        $race.enter("diesel-async", async move |$number| $call.await);
    };
}

pub fn point(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<User>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, number| db.user(key(number)));
    race.run(setup, 151, 200)
}

pub fn pooled(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let pools = runtime.block_on(Pools::connect(setup.url, None))?;
    let mut race = Race::<User>::new(&runtime);
    race.enter("siqqle", async |number| pools.siqqle.user(key(number)).await);
    race.enter("tokio-postgres", async |number| pools.by_hand.user(key(number)).await);
    race.enter("sqlx", async |number| pools.sqlx.user(key(number)).await);
    race.enter("diesel-async", async |number| pools.diesel.user(key(number)).await);
    race.run(setup, 101, 200)
}

/// A call with parts, beside the fixed statement that it comes to.
pub fn varying(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let db = runtime.block_on(Siqqle::connect(setup.url))?;
    runtime.block_on(db.use_every_variant())?;
    let mut race = Race::<User>::new(&runtime);
    race.enter("siqqle", async |number| db.found_by_parts(key(number)).await);
    race.enter("fixed", async |number| db.found(key(number)).await);
    race.run(setup, 151, 200)
}

pub fn rows(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<User>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, _| db.users());
    race.run(setup, 101, 4)
}

pub fn nested_json(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<Owner>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, _| db.owners_by_json());
    race.run(setup, 151, 2)
}

pub fn nested_binary(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<Owner>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, _| db.owners_by_records());
    race.run(setup, 151, 2)
}

pub fn nested_join(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let mut race = Race::<Owner>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, _| db.owners_by_join());
    race.run(setup, 151, 2)
}

pub fn bulk(setup: &Setup<'_>) -> Result<Vec<Line>> {
    let runtime = runtime()?;
    let users = &data::new_users();
    let mut race = Race::<u64>::new(&runtime);
    on_one_connection!(race, runtime, setup, |db, _| async { Ok([db.insert(users).await?]) });
    run_inserts(race, setup, 101)
}

/// Runs one call a turn, and compares what each has stored in `new_users` too.
pub fn run_inserts(race: Race<'_, u64>, setup: &Setup<'_>, rounds: usize) -> Result<Vec<Line>> {
    let db = siqqle::postgres::connect(setup.url).wait()?;
    race.run_and_inspect(setup, rounds, 1, |count| {
        let digest = "select md5(string_agg(u::text, '' order by id)) from new_users u";
        let digest: String = db.execute_scalar(digest).wait()?;
        db.execute("truncate new_users").wait()?;
        Ok((count, digest))
    })
}
