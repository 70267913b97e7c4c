//! Every case in tests/cases is described, compared with its `expect` line, and run.
//!
//! A case is a paragraph: comment lines, then one statement. `-- since: 17` skips older servers.
//! Each `?` must really come back NULL, unless an `-- unwitnessed:` line says why it cannot.

use std::fs;
use std::path::Path;

use siqqle_core::facts::Facts;

use crate::bench::{Bench, SCHEMA, versions};
use crate::notation;
use crate::observe::{Checked, Observer, check_presence};

pub struct Case {
    file: String,
    expect: String,
    pub since: u32,
    witnessed: bool,
    pub sql: String,
}

pub fn all() -> Vec<Case> {
    let mut cases = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            continue;
        }
        for paragraph in fs::read_to_string(&path).unwrap().split("\n\n") {
            let header = |key| paragraph.lines().find_map(|line| line.strip_prefix(key));
            let Some(expect) = header("-- expect: ") else { continue };
            let sql: Vec<_> = paragraph.lines().filter(|line| !line.starts_with("--")).collect();
            cases.push(Case {
                file: path.file_name().unwrap().display().to_string(),
                expect: expect.to_owned(),
                since: header("-- since: ").map_or(0, |version| version.parse().unwrap()),
                witnessed: header("-- unwitnessed: ").is_none(),
                sql: sql.join("\n"),
            });
        }
    }
    cases.sort_by(|a, b| a.file.cmp(&b.file));
    cases
}

async fn check(bench: &mut Bench, case: &Case) -> Checked {
    let facts =
        bench.describe_with_presence(&case.sql).await.map_err(|refusal| refusal.to_string())?;
    let is_shape = case.expect.contains(": ");
    let notation = if is_shape { notation::row_type } else { notation::nullability };
    let found = notation(&facts.columns);
    if found != case.expect {
        return Err(format!("expected {}, found {found}", case.expect));
    }
    assert_eq!(facts.to_string().parse::<Facts>().as_ref(), Ok(&facts));

    let mut observer = Observer::default();
    for with_nulls in [false, true] {
        let rows = bench.run(&case.sql, &facts, with_nulls).await;
        let rows = rows.map_err(|error| format!("{error:?}"))?;
        observer.rows(&rows, &facts.columns)?;
        check_presence(&rows, &facts)?;
    }
    let unwitnessed = facts.columns.iter().find(|column| match is_shape {
        true => !observer.needs_every_option(&column.shape),
        false => column.shape.nullable && !observer.saw_null(&column.shape),
    });
    match unwitnessed.filter(|_| case.witnessed) {
        Some(column) => Err(format!("no row shows a NULL that {} allows", column.name)),
        None => Ok(()),
    }
}

#[tokio::test]
async fn every_case_is_exact() {
    let cases = all();
    assert!(cases.len() > 300);
    let mut failures = Vec::new();
    for programs in versions() {
        let mut bench = Bench::start(programs, SCHEMA).await;
        let version = bench.version;
        for case in cases.iter().filter(|case| case.since <= version) {
            if let Err(cause) = check(&mut bench, case).await {
                failures.push(format!("{} on {version}: {cause}\n    {}", case.file, case.sql));
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[tokio::test]
async fn origins_survive_joins_views_and_nesting() {
    let sql = "
        with x as (select * from user_phone_rows)
        select x.settings as s, x.number, upper(x.number) as changed, u.mail, u.mail::text as plain,
               (select json_agg(json_build_object('s', settings)) from users) as nested,
               array(select t from teams t) as teams
        from x left join users u on u.id = x.id + 1";
    let expected = "\
column s: jsonb from public.users.settings
column number: text? from public.phones
column changed: text?
column mail: domain public.email of text? from public.users
column plain: text?
column nested: json agg[{s: jsonb from public.users.settings}]?
column teams: [public.teams(id: int4 from public.teams, name: text from public.teams, \
parent_id: int4? from public.teams)]
";
    for programs in versions() {
        assert_eq!(Bench::start(programs, SCHEMA).await.facts(sql).await.to_string(), expected);
    }
}

/// Names of every length move the server's line breaks through every place in a name.
#[tokio::test]
async fn names_survive_the_line_wrapping_of_the_tree() {
    for programs in versions() {
        let mut bench = Bench::start(programs, "").await;
        for piece in ["a b", " ", "é ", "(", "{a}\\", "\"x\t", "a\nbcdefghijk"] {
            for length in 1..=63 / piece.len() {
                let name = piece.repeat(length);
                let alias = name.replace('"', "\"\"");
                let sql =
                    format!("select to_json(x) as v from (select 1 as \"{alias}\", 2 as z) x");
                let found = notation::row_type(&bench.facts(&sql).await.columns);
                assert_eq!(found, format!("v: {{{name}: i32, z: i32}}"));
            }
        }
    }
}
