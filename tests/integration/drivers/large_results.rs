//! Results that are read in many pieces.

use futures_util::TryStreamExt;
use siqqle::sql::insert_into;
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

type Line = (i32, Option<String>, Vec<u8>, f64);

fn line(n: i32) -> Line {
    let length = if n % 1000 == 1 { 20_000 } else { n as usize % 40 };
    (n, (n % 7 != 0).then(|| "é".repeat(length)), n.to_be_bytes().into(), f64::from(n) / 4.0)
}

async fn every_way_of_reading_gives_the_same_rows<D: TestedDriver>(db: Tested<D>) {
    let bytes = db.pick("bytea", "blob", "blob");
    let create = format!("create table many (n int, t text, b {bytes}, f double precision)");
    db.execute(create).await.unwrap();
    let expected: Vec<_> = (0..6000).map(line).collect();
    for some in expected.chunks(1000) {
        let insert = insert_into("many").columns(["n", "t", "b", "f"]);
        db.execute(some.iter().cloned().fold(insert, |it, row| it.values(row))).await.unwrap();
    }

    let all = || db.query::<Line>("select * from many order by n");
    assert!(all().await.unwrap() == expected);
    assert!(all().stream().try_collect::<Vec<_>>().await.unwrap() == expected);
    let blocking = std::thread::scope(|scope| scope.spawn(|| all().wait()).join().unwrap());
    assert!(blocking.unwrap() == expected);

    let both = "select * from many order by n; select n from many order by n desc";
    let mut sets = db.query_multiple(both).await.unwrap();
    assert!(sets.read::<Line>().unwrap() == expected);
    assert!(sets.read::<i32>().unwrap().into_iter().eq((0..6000).rev()));
}

on_every_driver!(every_way_of_reading_gives_the_same_rows);
