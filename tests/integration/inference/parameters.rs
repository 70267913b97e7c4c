//! The types, nullability and names of parameters, and when an insert can be a COPY.

use siqqle_core::facts::Question;
use siqqle_postgres::describe::{Refusal, with_casts};

use crate::bench::{Bench, SCHEMA, question, versions};
use crate::notation::row_type;

fn hinted(sql: &str, hints: &str) -> Question {
    let hints = hints.split_whitespace().map(|hint| (hint != "_").then(|| hint.to_owned()));
    Question { hints: hints.collect(), ..question(sql) }
}

/// The `param` lines without that word, joined by `; `. Also prepares the text for run time.
async fn params(bench: &mut Bench, question: &Question) -> String {
    let sql = &question.sql;
    let facts = bench.describer.facts(question).await.unwrap_or_else(|it| panic!("{sql}: {it}"));
    bench.client.prepare(&with_casts(sql, &facts)).await.unwrap();
    let text = facts.to_string().replace("public.", "");
    text.lines().filter_map(|line| line.strip_prefix("param ")).collect::<Vec<_>>().join("; ")
}

#[tokio::test]
async fn hints_apply_only_where_the_server_has_no_type() {
    let cases = [
        ("select $1", "int4", "int4 cast"),
        ("select $1", "_", "text"),
        ("select $1", "text", "text"),
        ("select $1 + $2", "int4 int8", "int4 cast; int8 cast"),
        ("select $1 = $2", "int4 int4", "int4 cast; int4 cast"),
        ("select json_build_object('a', $1, 'b', $2)", "bool text", "bool cast; text cast"),
        ("select coalesce($1, $2)", "date date", "date? cast; date cast"),
        ("values ($1)", "uuid", "uuid cast"),
        ("select * from unnest($1)", "_int8", "[int8] cast"),
        ("select to_jsonb($1), $2 is null", "int2 bool", "int2 cast; bool? cast"),
        ("select from users where age = coalesce($1, $2)", "int4 int4", "int4? cast; int4 cast"),
        (
            "select from users where $1 is null or age >= $1",
            "_",
            "int4? from users.age cast as age",
        ),
        (
            "select from users where $1 is null or age >= $1",
            "text",
            "int4? from users.age cast as age",
        ),
        ("select $1 from users where age = $1", "_", "int4 from users.age cast as age"),
        (
            "select from phones where ($1 is null or kind = any ($1)) and ($2 is null or id = $2)",
            "_ int8",
            "[enum phone_kind(office, mobile, home) from phones.kind]? cast as kind; \
             int4? from phones.id cast as id",
        ),
        ("select from users where id = $1", "int8", "int4 from users.id as id"),
        ("select from users where login = $1", "int4", "text from users.login as login"),
        ("select '%' || $1 || '%'", "int4", "text"),
        ("update users set nick = $1", "int4", "text? from users.nick as nick"),
        ("select $1::text, upper($2), $3", "int4 int4 int4", "text; text; int4 cast"),
        (
            "select $1 + $2 from users where id = $3",
            "int4 int4 text",
            "int4 cast; int4 cast; int4 from users.id as id",
        ),
    ];
    for programs in versions() {
        let mut bench = Bench::start(programs, SCHEMA).await;
        for (sql, hints, expected) in cases {
            assert_eq!(params(&mut bench, &hinted(sql, hints)).await, expected, "{sql}");
        }
    }
}

#[tokio::test]
async fn uses_decide_what_is_optional_and_what_is_required() {
    let cases = [
        (
            "insert into teams values ($1, 'n', $2)",
            "int4 from teams.id required as id; int4? from teams.parent_id as parent_id",
        ),
        (
            "insert into audit values (1, $1), (2, $2)",
            "text from audit.what required as what; text from audit.what required as what",
        ),
        ("insert into audit select 1, $1", "text from audit.what required as what"),
        ("update users set login = $1, nick = $1", "text from users.login required as login"),
        ("update users set login = coalesce($1, login)", "text?"),
        (
            "update users set login = $1 where $1::text is not null",
            "text? from users.login as login",
        ),
        ("update users set mail = $1", "domain email of text from users.mail required as mail"),
        ("update adults set login = $1", "text from users.login required as login"),
        ("update notes set title = $1", "text from notes.title as title"),
        ("insert into faked values (1, $1)", "text? from faked.login as login"),
        (
            "insert into teams values (1, 'n') on conflict (id) do update set name = $1",
            "text from teams.name required as name",
        ),
        ("with x as (update users set age = $1) select", "int4? from users.age as age"),
        ("select from users where nick is not distinct from $1", "text? from users.nick as nick"),
        (
            "select from user_phone_rows where settings @> $1",
            "jsonb from users.settings as settings",
        ),
        (
            "select from users where id in ($1, 2) limit $2 offset $3",
            "int4 from users.id as id; int8 as limit; int8 as offset",
        ),
    ];
    for programs in versions() {
        let mut bench = Bench::start(programs, SCHEMA).await;
        for (sql, expected) in cases {
            assert_eq!(params(&mut bench, &question(sql)).await, expected, "{sql}");
        }
        if bench.version >= 15 {
            let sql = "merge into users u using teams t on t.id = u.id and t.name = $1 \
                       when matched then update set login = $2, age = $3";
            let expected = "text from teams.name as name; text from users.login required as login; \
                            int4? from users.age as age";
            assert_eq!(params(&mut bench, &question(sql)).await, expected);
        }
    }
}

#[tokio::test]
async fn what_the_caller_can_pass_decides_the_result() {
    let mut bench = Bench::start(None, SCHEMA).await;
    let sql = "select $1::int as a, coalesce(age, $1) as b, $2::int[] as c from users";
    for (optional, elements, expected) in [
        (None, false, "a: i32, b: i32, c: [i32]"),
        (Some(false), true, "a: i32, b: i32, c: [i32?]"),
        (Some(true), false, "a: i32?, b: i32?, c: [i32]"),
    ] {
        let question = Question {
            optional: vec![optional],
            optional_elements: vec![false, elements],
            ..question(sql)
        };
        assert_eq!(row_type(&bench.describer.facts(&question).await.unwrap().columns), expected);
    }
    let tested = bench.facts("select $1::int as a where $1::int is null or true").await;
    assert_eq!(row_type(&tested.columns), "a: i32?");
}

#[tokio::test]
async fn refusals_point_at_the_cause() {
    let cases = [
        (
            "select 'é', $1 is null, nam from users",
            "int4",
            "column \"nam\" does not exist",
            "nam from",
        ),
        (
            "select 'é', $1 + $2, nam from users",
            "int4 int4",
            "column \"nam\" does not exist",
            "nam from",
        ),
        ("select no_such($1)", "int4", "no_such(unknown) does not exist", "no_such("),
        ("select json_build_object('a', $1)", "_", "could not determine data type", "$1)"),
        ("select id from users order by $1 desc", "text", "ORDER BY a parameter", "$1 desc"),
        (
            "select $2 + $2 from users order by id, $1::text",
            "_ int4",
            "ORDER BY a parameter",
            "$1::",
        ),
        ("select count(*) from users group by $1", "int4", "GROUP BY a parameter", "$1"),
        ("select array_agg(id order by $1) from users", "_", "ORDER BY a parameter", "$1)"),
        ("select rank() over (order by $1) from users", "_", "ORDER BY a parameter", "$1)"),
        ("select 1 -- \0", "", "NUL", "\0"),
    ];
    for programs in versions() {
        let mut bench = Bench::start(programs, SCHEMA).await;
        for (sql, hints, cause, place) in cases {
            let refusal = bench.describer.facts(&hinted(sql, hints)).await.unwrap_err();
            let Refusal::Statement { message, offset: Some(offset), .. } = &refusal else {
                panic!("{sql}: {refusal:?}");
            };
            assert!(
                message.contains(cause) && sql[*offset..].starts_with(place),
                "{sql}: {refusal:?}"
            );
        }
        bench.facts("select $1::int, count(*) from users group by 1 order by 1").await;
        bench.facts("select id from users order by case when $1 = 'id' then id end").await;
    }
}

#[tokio::test]
async fn copy_is_offered_only_where_it_is_the_same() {
    let extras = "
        create table short (
            id int generated always as identity, code varchar(3), at date default now());
        create table secured (id int);
        alter table secured enable row level security;
        create table logged (id int);
        create trigger log after insert on logged execute function wipe_body();
        create table numbered (id int, n text default stable_nick(1));";
    let cases = [
        ("insert into audit (what, id) values ($2, $1)", "audit(id, what)"),
        ("insert into short (code) values ($1)", "short(code)"),
        ("insert into users (id, login, mail) values ($1, $2, $3)", "users(id, login, mail)"),
        ("insert into events values ($1, $2)", "events(id, day)"),
        ("insert into notes values ($1)", "notes(id)"),
        ("insert into audit values ($1, 'w')", ""),
        ("insert into audit values ($1, upper($2))", ""),
        ("insert into audit values ($1::int8, $2)", ""),
        ("insert into events values ($1, $1)", ""),
        ("insert into short (code) values ($1::varchar(3))", ""),
        ("insert into short (id) overriding user value values ($1)", ""),
        ("insert into audit values ($1, $2) returning id", ""),
        ("insert into audit values ($1, $2) on conflict do nothing", ""),
        ("insert into audit values ($1, $2), ($3, $4)", ""),
        ("insert into audit select $1, $2 where false", ""),
        ("insert into adults (id) values ($1)", ""),
        ("insert into teams values ($1, $2, $3)", ""),
        ("insert into ruled values ($1, $2)", ""),
        ("insert into secured values ($1)", ""),
        ("insert into logged values ($1)", ""),
        ("insert into numbered values ($1)", ""),
    ];
    for programs in versions() {
        let mut bench = Bench::start(programs, &format!("{SCHEMA}{extras}")).await;
        for (sql, expected) in cases {
            let text = bench.facts(sql).await.to_string();
            let copy = text.lines().find_map(|line| line.strip_prefix("copy public."));
            assert_eq!(copy.unwrap_or_default(), expected, "{sql}");
        }
    }
}
