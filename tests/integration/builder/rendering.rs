//! Text and parameters, with no server.

use siqqle::sql::Dialect::{MySql, Postgres, SqlServer, Sqlite};
use siqqle::sql::*;
use siqqle::{BoxError, Encode, ErrorKind, Value};

fn sql(statement: impl Into<Statement>, dialect: Dialect) -> String {
    statement.into().to_sql(dialect).unwrap().sql
}

fn names(rendered: &Rendered) -> Vec<&str> {
    rendered.params.iter().map(|param| param.name.as_str()).collect()
}

fn users() -> Select {
    select(["Id", "Name"]).from("Users")
}

#[test]
fn the_promised_renderings_are_exact() {
    let by_id = users().filter(col("Id").eq(param("UserId", 42)));
    assert_eq!(sql(&by_id, SqlServer), "SELECT [Id], [Name] FROM [Users] WHERE [Id] = @UserId");
    assert_eq!(sql(&by_id, Postgres), r#"SELECT "Id", "Name" FROM "Users" WHERE "Id" = :UserId"#);
    assert_eq!(sql(&by_id, MySql), "SELECT `Id`, `Name` FROM `Users` WHERE `Id` = ?UserId");
    let ages = col("Age").ge(param("MinAge", 18)).and(col("Age").le(param("MaxAge", 65)));
    assert_eq!(
        sql(users().filter(ages), SqlServer),
        "SELECT [Id], [Name] FROM [Users] WHERE ([Age] >= @MinAge) AND ([Age] <= @MaxAge)"
    );
    let prices = col("Price").between(param("MinPrice", 1), param("MaxPrice", 2));
    assert_eq!(
        sql(select(["Id", "Name"]).from("Products").filter(prices), SqlServer),
        "SELECT [Id], [Name] FROM [Products] WHERE [Price] BETWEEN @MinPrice AND @MaxPrice"
    );
    let row = [param("UserName", "ada"), param("Email", "a@example.com")];
    assert_eq!(
        sql(insert_into("Users").columns(["UserName", "Email"]).values(row), SqlServer),
        "INSERT INTO [Users] ([UserName], [Email]) VALUES (@UserName, @Email)"
    );
    let email = update("Users").set("Email", param("NewEmail", "b@example.com"));
    assert_eq!(
        sql(email.filter(col("Id").eq(param("UserId", 1))), SqlServer),
        "UPDATE [Users] SET [Email] = @NewEmail WHERE [Id] = @UserId"
    );
    let payload = update("Events").set("Payload", param("Payload", "{}").typed(DbType::Jsonb));
    assert_eq!(
        sql(payload.filter(col("Id").eq(param("EventId", 1))), Postgres),
        r#"UPDATE "Events" SET "Payload" = :Payload::jsonb WHERE "Id" = :EventId"#
    );
}

#[test]
fn a_name_binds_once_and_placeholders_follow_the_driver() {
    let q = select([param("n", 1), value("x").typed(DbType::Text), param("n", 1_i64)]);
    let named = q.to_sql(Sqlite).unwrap();
    assert_eq!((named.sql.as_str(), names(&named)), ("SELECT :n, :p1, :n", vec!["n", "p1"]));
    assert_eq!(named.params[1].value, Value::Text("x".into()));
    assert_eq!(named.params[1].db_type, Some(DbType::Text));
    for (dialect, text, count) in [
        (Postgres, "SELECT $1, $2::text, $1", 2),
        (MySql, "SELECT ?, ?, ?", 3),
        (Sqlite, "SELECT ?1, ?2, ?1", 2),
        (SqlServer, "SELECT @P1, @P2, @P1", 2),
    ] {
        let rendered = q.to_positional_sql(dialect).unwrap();
        assert_eq!((rendered.sql.as_str(), rendered.params.len()), (text, count));
    }
    let mut visited = Vec::new();
    assert_eq!(q.to_sql_with(Sqlite, |param| visited.push(param)).unwrap(), named.sql);
    assert_eq!(visited, named.params);
}

#[test]
fn made_up_names_keep_clear_of_the_users() {
    let q = select([value(1), param("P1", 2), param("p_1", 3), value(4)]);
    assert_eq!(names(&q.to_sql(SqlServer).unwrap()), ["p__1", "P1", "p_1", "p__2"]);
}

#[test]
fn many_names_still_bind_once() {
    let q = select((0..200).map(|n| param(format!("n{}", n % 100), n % 100)));
    assert_eq!(q.to_sql(SqlServer).unwrap().params.len(), 100);
    assert!(q.clone().column(param("N99", 0)).to_sql(SqlServer).is_err());
    assert!(q.column(param("N99", 0)).to_sql(Postgres).is_ok());
}

#[test]
fn a_placeholder_takes_a_value_from_anywhere_in_the_statement() {
    assert_eq!(sql(select([placeholder("n"), param("n", 1)]), Sqlite), "SELECT :n, :n");
    let call = Statement::procedure("p").bind("a", 1).bind("@b", 2).bind("a", 1);
    assert_eq!(sql(call.clone(), Postgres), r#"CALL "p"("a" => :a, "b" => :b)"#);
    assert_eq!(sql(call, MySql), "CALL `p`(?a, ?b)");
}

#[test]
fn the_dialect_comes_from_the_call_the_statement_or_the_process() {
    let q = select(["a"]);
    assert_eq!(q.to_sql(None).unwrap().sql, "SELECT [a]");
    std::thread::spawn(|| Dialect::set_default(Sqlite)).join().unwrap();
    assert_eq!(q.to_sql(None).unwrap().sql, r#"SELECT "a""#);
    let for_mysql = Statement::new(q).dialect(MySql);
    assert_eq!(for_mysql.to_sql(None).unwrap().sql, "SELECT `a`");
    assert_eq!(for_mysql.to_sql(Postgres).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn mistakes_are_errors_that_name_the_cause() {
    let t = || select(["a"]).from("t");
    let cases: Vec<(Statement, &str)> = vec![
        (select([param("n", 1), param("n", 2)]).into(), "`n` has two different values"),
        (Statement::new(select([param("n", 1)])).bind("n", 2), "`n` has two different values"),
        (select([param("n", 1).typed("a"), param("n", 1).typed("b")]).into(), "different types"),
        (select([placeholder("n")]).into(), "`n` has no value"),
        (select([param("a b", 1)]).into(), "cannot name a parameter"),
        (select([func("f(); --", ())]).into(), "cannot name a function"),
        (select([col("a").cast("int) from t --")]).into(), "not the name of a type"),
        (select([col("a").typed(DbType::Int)]).into(), "use `cast`"),
        (select([raw("1) or (1", [])]).into(), "balanced"),
        (select([raw("1; drop table t", [])]).into(), "one expression"),
        (select([excluded("a")]).into(), "upsert"),
        (select([json_list(select([count_all()]))]).into(), "no name"),
        (select(["a\0"]).into(), "NUL"),
        (select(["a..b"]).into(), "empty"),
        (select([""; 0]).into(), "no columns"),
        (t().order_by(param("sort", "a")).into(), "cannot be a key"),
        (t().group_by([lit(1)]).into(), "cannot be a key"),
        (t().limit(-1).into(), "whole number"),
        (t().limit(col("a")).into(), "take a number"),
        (t().filter(col("a").like("x\\")).into(), "lone backslash"),
        (insert_into("t").columns(["a", "b"]).values([1]).into(), "1 values for 2 columns"),
        (insert_into("t").value("a", 1).value("a", 2).into(), "two values"),
        (update("t").set_opt("a", None::<i32>).all_rows().into(), "sets no column"),
        ("select\n 'open".into(), "line 2, column 2"),
        ("select $1".into(), "write `:name`"),
    ];
    for (statement, cause) in cases {
        for dialect in [Postgres, Sqlite, SqlServer] {
            let error = statement.to_sql(dialect).expect_err(cause);
            assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn what_a_dialect_cannot_express_is_refused() {
    let t = || select(["a"]).from("t");
    let cases: Vec<(Dialect, Statement)> = vec![
        (MySql, t().full_join("u", all([])).into()),
        (MySql, t().lateral_join(t().alias("u")).into()),
        (MySql, update("t").set("a", 1).all_rows().returning(["a"]).into()),
        (MySql, update("t").set("a", col("b")).set("b", raw("A + 1", [])).all_rows().into()),
        (MySql, call("p").named_arg("a", 1).into()),
        (MySql, select([lit(f64::NAN)]).into()),
        (Sqlite, call("p").into()),
        (Sqlite, select([col("a").cast(DbType::Timestamp)]).into()),
        (Sqlite, select([json_list(select(["*"]).from("t"))]).into()),
        (Sqlite, select([lit("\0")]).into()),
        (Postgres, select(["a".repeat(64)]).into()),
        (SqlServer, select([subquery(t().with("t", t()))]).into()),
        (SqlServer, t().distinct().order_by(col("a").asc().nulls_last()).into()),
        (SqlServer, t().filter(col("a").is_in(0..3000)).into()),
        (SqlServer, call("p").arg(value(1) + 1).into()),
        (SqlServer, select([lit("a\\\nb")]).into()),
    ];
    for (dialect, statement) in cases {
        let kind = statement.to_sql(dialect).map_err(|error| error.kind());
        assert_eq!(kind, Err(ErrorKind::Unsupported), "{statement:?}");
    }
}

#[test]
fn a_value_that_does_not_encode_is_reported_by_name() {
    struct Broken;

    impl Encode for Broken {
        fn encode(&self) -> Result<Value, BoxError> {
            Err("it is broken".into())
        }
    }

    let error = select([param("thing", Broken)]).to_sql(Postgres).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Encode);
    assert_eq!(error.to_string(), "parameter `thing`: it is broken");
}

#[test]
fn debug_output_holds_no_value() {
    let condition = col("a").eq("hunter2").or(col("b").eq(param("secret", "hunter2")));
    let q = select(["a"]).from("t").filter(condition.clone());
    let text = Statement::new("select :secret").bind("secret", "hunter2");
    let upsert = insert_into("t").value("a", "hunter2").on_conflict(["a"]);
    let case = when(condition.clone(), "hunter2");
    let order = condition.clone().desc();
    let rendered = q.to_sql(MySql);
    let table = q.clone().alias("q");
    let shown = format!("{:#?}", (condition, q, text, upsert, case, order, rendered, table));
    assert!(shown.contains("secret") && !shown.contains("hunter2"), "{shown}");
}
