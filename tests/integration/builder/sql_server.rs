//! SQL Server's dialect, which has no server here, against an independent T-SQL parser.

use siqqle::sql::*;
use sqlparser::dialect::MsSqlDialect;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, Tokenizer};

use crate::trees::Forest;
use crate::{hostile, json_lists, locks, rows, selects, writes};

fn parsed(statement: impl Into<Statement>) -> String {
    let sql = statement.into().to_sql(Dialect::SqlServer).unwrap().sql;
    // T-SQL takes a variable after FETCH, and this parser only a number.
    let number_first = |rest: &str| format!("1{}", rest.trim_start_matches(char::is_alphanumeric));
    let mut pieces = sql.split("FETCH NEXT @");
    let start = pieces.next().unwrap().to_owned();
    let text = pieces.fold(start, |text, rest| text + "FETCH NEXT " + &number_first(rest));
    let parser = Parser::new(&MsSqlDialect {}).with_recursion_limit(200).try_with_sql(&text);
    if let Err(error) = parser.and_then(|mut parser| parser.parse_statements()) {
        panic!("{error} in {sql}");
    }
    sql
}

#[test]
fn everything_that_the_other_servers_run_parses() {
    selects::cases().into_iter().for_each(|(q, _)| _ = parsed(q));
    json_lists::cases().into_iter().for_each(|(q, _)| _ = parsed(q));
    writes::cases().into_iter().for_each(|(write, _)| _ = parsed(write));
}

#[test]
fn locks_are_hints_and_rows_are_compared_by_pairs() {
    for (select, expected) in locks::hinted() {
        assert_eq!(parsed(select), expected);
    }
    for (compare, _) in rows::COMPARISONS {
        let condition = compare(row(["a", "b", "c"]), [Some(1); 3]);
        assert!(!parsed(select([condition.clone()]).from("t").filter(condition)).contains("[a], "));
    }
}

#[test]
fn random_trees_parse() {
    let parse_all = || {
        let mut forest = Forest::new(1);
        for _ in 0..300 {
            let columns = [forest.number(3).0, forest.text(2).0, forest.condition(2).0];
            parsed(select(columns).from("t").filter(forest.condition(3).0));
        }
    };
    // The parser's frames are large in a debug build.
    std::thread::Builder::new().stack_size(64 << 20).spawn(parse_all).unwrap().join().unwrap();
}

#[test]
fn hostile_names_and_literals_are_one_token_each() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let name = hostile::hostile(&mut rng);
        let text = hostile::hostile(&mut rng);
        let Ok(rendered) = (col(Name::parts([&name])) + lit(&text)).to_sql(Dialect::SqlServer)
        else {
            assert!(text.contains("\\\n"));
            continue;
        };
        let tokens = Tokenizer::new(&MsSqlDialect {}, &rendered.sql).tokenize().unwrap();
        let [Token::Word(word), _, Token::Plus, _, Token::NationalStringLiteral(literal)] =
            &tokens[..]
        else {
            panic!("{tokens:?}");
        };
        assert_eq!((&word.value, literal), (&name, &text));
    }
}

/// The parser does not know these rules of the server, so the text is pinned.
#[test]
fn conditions_and_values_are_kept_apart_and_paging_has_its_order() {
    let t = || select(["a"]).from("t");
    let cases: Vec<(Statement, &str)> = vec![
        (
            select([col("a").gt(1), col("a").is_null()]).filter(col("f").or(!col("g"))).into(),
            "SELECT CAST(CASE WHEN [a] > @p1 THEN 1 WHEN NOT ([a] > @p1) THEN 0 END AS BIT), \
             CAST(CASE WHEN [a] IS NULL THEN 1 ELSE 0 END AS BIT) WHERE ([f] = 1) OR (NOT ([g] = 1))",
        ),
        (t().offset(5).into(), "SELECT [a] FROM [t] ORDER BY (SELECT NULL) OFFSET @p1 ROWS"),
        (
            t().distinct().offset(5).into(),
            "SELECT DISTINCT [a] FROM [t] ORDER BY 1 OFFSET @p1 ROWS",
        ),
        (t().offset(5).limit(0).into(), "SELECT TOP (@p1) [a] FROM [t]"),
        (
            t().order_by("a").union(t()).limit(1).into(),
            "SELECT TOP (@p1) * FROM (SELECT * FROM (SELECT [a] FROM [t] ORDER BY [a] OFFSET 0 ROWS) AS [part] \
             UNION SELECT [a] FROM [t]) AS [combined]",
        ),
        (
            insert_into("u")
                .columns(["a"])
                .select(t().with("t", select(["a"])))
                .returning(["*"])
                .into(),
            "WITH [t] AS (SELECT [a]) INSERT INTO [u] ([a]) OUTPUT INSERTED.* SELECT [a] FROM [t]",
        ),
        (
            delete_from("t").filter(col("a").contains("[")).returning(["t.a"]).into(),
            r"DELETE FROM [t] OUTPUT DELETED.[a] WHERE [a] LIKE REPLACE(@p1, '[', '\[') ESCAPE '\'",
        ),
        (call("p").arg(1).named_arg("b", 2).into(), "EXEC [p] @p1, @b = @p2"),
    ];
    for (statement, sql) in cases {
        assert_eq!(parsed(statement), sql);
    }
}

#[test]
fn the_name_of_an_argument_may_have_its_at_sign() {
    let rendered = |at: &str| {
        call("p")
            .named_arg(format!("{at}a"), 1)
            .output(format!("{at}b"), DbType::Int)
            .input_output(format!("{at}c"), DbType::Int, 2)
            .to_sql(Dialect::SqlServer)
            .map(|rendered| rendered.sql)
    };
    assert_eq!(rendered("@").unwrap(), rendered("").unwrap());
    let error = rendered("@@").unwrap_err().to_string();
    assert!(error.contains(r#""@@a" as the name of an argument"#), "{error}");
    assert!(call("p").named_arg("@", 1).to_sql(Dialect::SqlServer).is_err());
}
