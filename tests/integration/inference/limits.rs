//! Huge statements and damaged trees end in a cautious answer, never in a crash or a hang.

use std::sync::mpsc;

use futures_util::{StreamExt, stream};
use siqqle::__private::fuzz;
use siqqle_core::facts::{Facts, drift};
use siqqle_infer::limits::{MAX_SHAPE_PARTS, MAX_SQL_DEPTH};
use tokio_postgres::{AsyncMessage, NoTls};

use crate::bench::{Bench, SCHEMA, versions};
use crate::cases;
use crate::notation::nullability;

fn nest(depth: usize, innermost: &str, wrap: impl Fn(&str) -> String) -> String {
    (0..depth).fold(innermost.to_owned(), |inner, _| wrap(&inner))
}

/// `c0` is `first`, and each later one is `step` with `PREVIOUS` for the one before it.
fn cte_chain(length: usize, first: &str, step: &str) -> String {
    let link =
        |at: usize| format!(", c{} as ({})", at + 1, step.replace("PREVIOUS", &format!("c{at}")));
    format!(
        "with c0 as ({first}){} select v from c{length}",
        (0..length).map(link).collect::<String>()
    )
}

#[tokio::test]
async fn long_and_deep_statements_stay_exact_up_to_the_limit() {
    let mut bench = Bench::start(None, SCHEMA).await;
    let deep = MAX_SQL_DEPTH - 10;
    let view = |at: usize| format!("create view v{} as select v from v{at};", at + 1);
    let views: String = (0..300).map(view).collect();
    bench.client.batch_execute(&format!("create view v0 as select 1 as v; {views}")).await.unwrap();
    let join = |at| format!(" left join teams t{at} on t{at}.id = u.team_id");
    for sql in [
        format!("select id{} as v from users", " + id".repeat(deep)),
        format!("select {} as v from users", nest(deep / 2, "id", |it| format!("(select {it})"))),
        format!("select {} as v", nest(deep, "1", |it| format!("case when true then {it} end"))),
        nest(deep / 2, "select 1 as v", |it| format!("select v from ({it}) s")),
        format!("select 1 as v{}", " union all select id from users".repeat(3_000)),
        format!("select v from (values (1){}) s(v)", ", (2)".repeat(20_000)),
        format!("select age as v from users where age = 0{}", " or age + id = 1".repeat(3_000)),
        format!(
            "select u.team_id as v from users u{} where t7.id > 0",
            (0..200).map(join).collect::<String>()
        ),
        cte_chain(200, "select 1 as v", "select a.v + b.v as v from PREVIOUS a, PREVIOUS b"),
        "select v from v300".to_owned(),
    ] {
        assert_eq!(nullability(&bench.facts(&sql).await.columns), "v", "{}", &sql[..18]);
    }
    let too_deep = format!("select id{} as v from users", " + id".repeat(2 * MAX_SQL_DEPTH));
    assert_eq!(bench.facts(&too_deep).await.to_string(), "column v: int4?\n");
}

#[tokio::test]
async fn shapes_are_cut_off_at_their_limits() {
    let mut bench = Bench::start(None, "").await;
    let first = "select jsonb_build_object('a', 1) as v";
    let doubling = "select jsonb_build_object('a', v, 'b', v) as v from PREVIOUS";
    for sql in [
        format!("select {} as v", nest(400, "1", |it| format!("json_build_object('a', {it})"))),
        format!("select {} as v", nest(400, "1", |it| format!("row({it})"))),
        format!("select {} as v", nest(99, "1", |it| format!("json_build_object('a', {it})"))),
        cte_chain(60, first, doubling),
        cte_chain(60, first, &format!("{doubling} union all {doubling}")),
    ] {
        let facts = bench.facts(&sql).await;
        let text = facts.to_string();
        assert!(text.matches(':').count() < 2 * MAX_SHAPE_PARTS);
        assert_eq!(drift(&facts, &facts), [""; 0]);
        assert!(text.parse::<Facts>() == Ok(facts));
    }
}

#[tokio::test]
async fn damaged_trees_are_refused_or_read_without_a_panic() {
    let bench = Bench::start(versions().pop().unwrap(), SCHEMA).await;
    let (client, mut connection) =
        tokio_postgres::connect(&bench.server.url(), NoTls).await.unwrap();
    let (sender, trees) = mpsc::channel();
    tokio::spawn(stream::poll_fn(move |cx| connection.poll_message(cx)).for_each(move |message| {
        if let Ok(AsyncMessage::Notice(notice)) = message {
            sender.send(notice.detail().unwrap_or_default().to_owned()).unwrap();
        }
        async {}
    }));
    let settings = "set client_min_messages = log; set debug_pretty_print = off; \
                    set debug_print_rewritten = on";
    client.batch_execute(settings).await.unwrap();

    let mut rng = fastrand::Rng::with_seed(1);
    for case in cases::all().iter().filter(|case| case.since <= bench.version) {
        client.prepare(&case.sql).await.unwrap();
        let tree = trees.try_iter().collect::<Vec<_>>().remove(0);
        assert!(fuzz::tree(&tree), "{}", case.sql);
        let mut words: Vec<&str> = tree.split_whitespace().collect();
        let numbers: Vec<_> =
            (0..words.len()).filter(|at| words[*at].parse::<i32>().is_ok()).collect();
        for _ in 0..6 {
            for _ in 0..4 {
                let extremes = ["0", "1", "2", "3", "-1", "-2147483648", "18446744073709551615"];
                words[*rng.choice(&numbers).unwrap()] = rng.choice(extremes).unwrap();
            }
            fuzz::tree(&words.join(" "));
        }
        assert!(!fuzz::tree(&words[..rng.usize(..words.len())].join(" ")));
    }
    assert!(!fuzz::tree(&"({QUERY :a ".repeat(200_000)));
}
