//! Every helper, async and blocking, on pools and transactions.

use siqqle::sql::{col, select, update};
use siqqle::{Command, Driver, ErrorKind, Executor, FromRow, Result, Row, RowView};
use siqqle_tests::{Tested, TestedDriver, is_emulated, on_every_driver, on_sql_server, spelled};

use crate::kind;

#[derive(Debug, PartialEq)]
struct User {
    id: i32,
    login: String,
}

impl FromRow for User {
    fn from_row(row: RowView<'_>) -> Result<Self> {
        Ok(Self { id: row.get("id")?, login: row.get("login")? })
    }
}

/// How a test runs a command: by `.await` or by `.wait()`.
trait Run {
    async fn run<T: Send + 'static>(command: Command<'_, T>) -> Result<T>;
}

struct Awaiting;
struct Blocking;

impl Run for Awaiting {
    async fn run<T: Send + 'static>(command: Command<'_, T>) -> Result<T> {
        command.await
    }
}

impl Run for Blocking {
    async fn run<T: Send + 'static>(command: Command<'_, T>) -> Result<T> {
        command.wait()
    }
}

async fn use_every_helper<R: Run, D: Driver>(db: &impl Executor<D>) {
    let up_to =
        |id: i32| select(["login", "id"]).from("users").filter(col("id").le(id)).order_by("id");
    let ada = || User { id: 1, login: "ada".into() };
    assert_eq!(R::run(db.query::<User>(up_to(1))).await.unwrap(), [ada()]);
    assert_eq!(R::run(db.query::<User>(up_to(0))).await.unwrap(), []);
    assert_eq!(R::run(db.query_first::<User>(up_to(3))).await.unwrap(), ada());
    assert_eq!(kind(R::run(db.query_first::<User>(up_to(0))).await), ErrorKind::NoRows);
    assert_eq!(R::run(db.query_first_opt(up_to(3))).await.unwrap(), Some(ada()));
    assert_eq!(R::run(db.query_first_opt::<User>(up_to(0))).await.unwrap(), None);
    assert_eq!(R::run(db.query_single::<User>(up_to(1))).await.unwrap(), ada());
    assert_eq!(kind(R::run(db.query_single::<User>(up_to(0))).await), ErrorKind::NoRows);
    assert_eq!(kind(R::run(db.query_single::<User>(up_to(2))).await), ErrorKind::TooManyRows);
    assert_eq!(R::run(db.query_single_opt(up_to(1))).await.unwrap(), Some(ada()));
    assert_eq!(R::run(db.query_single_opt::<User>(up_to(0))).await.unwrap(), None);
    assert_eq!(kind(R::run(db.query_single_opt::<User>(up_to(2))).await), ErrorKind::TooManyRows);
    assert_eq!(R::run(db.execute_scalar::<String>(up_to(3))).await.unwrap(), "ada");
    assert_eq!(R::run(db.execute_scalar::<Option<String>>(up_to(0))).await.unwrap(), None);
    assert_eq!(kind(R::run(db.execute_scalar::<i32>(up_to(1))).await), ErrorKind::Decode);
    assert_eq!(
        R::run(db.execute(update("users").set("active", true).all_rows())).await.unwrap(),
        // The emulator sends no counts.
        if is_emulated::<D>() { 0 } else { 3 }
    );
    assert_eq!(R::run(db.execute(up_to(2))).await.unwrap(), 2);
    let mut sets = R::run(db.query_multiple("select 1; select id, login from users where id = 1"))
        .await
        .unwrap();
    assert_eq!((sets.read_single().unwrap(), sets.read().unwrap()), (1, vec![ada()]));
}

async fn helpers_run_async<D: TestedDriver>(db: Tested<D>) {
    use_every_helper::<Awaiting, D>(&*db).await;
    let tx = db.begin().await.unwrap();
    use_every_helper::<Awaiting, D>(&tx).await;
    tx.commit().await.unwrap();
}

async fn helpers_run_with_no_runtime<D: TestedDriver>(db: Tested<D>) {
    use futures_util::FutureExt;

    let blocking = || {
        let pool = D::open(db.url(), 1).wait().unwrap();
        use_every_helper::<Blocking, D>(&pool).now_or_never().unwrap();
        let tx = pool.begin().wait().unwrap();
        use_every_helper::<Blocking, D>(&tx).now_or_never().unwrap();
        tx.execute("delete from phones where id = 10").wait().unwrap();
        let ids = tx.query::<i32>("select id from phones order by id").stream().wait();
        assert_eq!(ids.collect::<Result<Vec<_>>>().unwrap(), [11, 12]);
        drop(tx);
        assert_eq!(pool.query::<i32>("select id from phones").stream().wait().count(), 3);
        pool.close().wait().unwrap();
        assert_eq!(kind(pool.execute("select 1").wait()), ErrorKind::PoolClosed);
    };
    std::thread::scope(|scope| scope.spawn(blocking).join().unwrap());
}

async fn a_dynamic_row_is_read_printed_and_serialised<D: TestedDriver>(db: Tested<D>) {
    let row: Row = db.query_single("select id, login, age from users where id = 2").await.unwrap();
    assert_eq!((row.get::<i64>("ID").unwrap(), row.get::<String>(1).unwrap()), (2, "bob".into()));
    assert_eq!(row.to_string(), "{id: 2, login: bob, age: NULL}");
    assert_eq!(serde_json::to_string(&row).unwrap(), r#"{"id":2,"login":"bob","age":null}"#);
    assert_eq!(row.get::<i32>("age").unwrap_err().column(), Some("age"));
}

async fn rows_split_into_two_three_and_four<D: TestedDriver>(db: Tested<D>) {
    type Part = (i32, String);
    let joined = |columns: &str| {
        format!(
            "select {columns} from users u left join phones p on p.user_id = u.id order by u.id, p.id"
        )
    };
    let user = "u.id, u.login";
    let phone = "p.id, p.number";
    let pairs =
        db.query::<(Part, Option<Part>)>(joined(&format!("{user}, {phone}"))).split_on("id");
    let lines =
        pairs.map_rows(|(user, phone)| format!("{} {:?}", user.1, phone.map(|phone| phone.0)));
    assert_eq!(lines.await.unwrap(), ["ada Some(10)", "ada Some(11)", "bob None", "cy Some(12)"]);

    let three = db.query::<(Part, Option<Part>, Row)>(joined(&format!("{user}, {phone}, u.age")));
    assert_eq!(three.split_on("id,age").first().await.unwrap().2.to_string(), "{age: 36}");
    let four = db.query::<(Part, Option<Part>, Part, Option<Part>)>(joined(
        &[user, phone, user, phone].join(", "),
    ));
    let bob = || (2, "bob".to_owned());
    assert_eq!(four.split_on("id").await.unwrap()[2], (bob(), None, bob(), None));

    // Only the column at the split is NULL, so the child is there.
    let sql = "select id, age, login from users where id = 2";
    let row = db.query::<(i32, Option<(Option<i32>, String)>)>(sql).split_on("age").first();
    assert_eq!(row.await.unwrap(), (2, Some((None, "bob".into()))));
    let ambiguous = db.query::<(Row, Row)>(joined("u.id, p.id, u.id")).split_on("id");
    assert_eq!(kind(ambiguous.await), ErrorKind::Usage);
}

async fn an_error_after_the_first_row_is_reported<D: TestedDriver>(db: Tested<D>) {
    let fails_late =
        "select (select p.id from phones p where p.user_id = 4 - u.id) from users u order by u.id";
    let overflows_late = "select abs(-9223372036854775805 - id) from users order by id";
    let sql = db.t_sql_or(fails_late, db.pick(fails_late, fails_late, overflows_late));
    assert_eq!(kind(db.query_first::<Option<i64>>(sql).await), ErrorKind::Database);
    let mut rows = db.query::<Option<i64>>(sql).stream();
    while rows.next().await.unwrap().is_ok() {}
    assert!(rows.next().await.is_none());
}

async fn violations_have_their_kinds<D: TestedDriver>(db: Tested<D>) {
    let named = |name| db.t_sql_or(Some(name), db.pick(Some(name), Some(name), None));
    for (sql, kind, constraint, column) in [
        ("update users set login = 'ada'", ErrorKind::UniqueViolation, named("login_once"), None),
        ("update users set age = -1", ErrorKind::CheckViolation, Some("age_sane"), None),
        ("update users set login = null", ErrorKind::NotNullViolation, None, Some("login")),
        ("insert into users (id) values (9)", ErrorKind::NotNullViolation, None, Some("login")),
        (
            "update phones set user_id = 9",
            ErrorKind::ForeignKeyViolation,
            named("phone_owner"),
            None,
        ),
        ("delete from users", ErrorKind::ForeignKeyViolation, named("phone_owner"), None),
        ("select nothing from users", ErrorKind::Database, None, None),
    ] {
        let error = db.execute(sql).await.unwrap_err();
        assert_eq!((error.kind(), error.constraint(), error.column()), (kind, constraint, column));
        assert!(error.code().is_some() && !format!("{error:?}").contains("ada"), "{error:?}");
    }
}

async fn a_cached_statement_follows_a_change_of_schema<D: TestedDriver>(db: Tested<D>) {
    let one = db.single().await;
    let width =
        async || one.query_first::<Row>("select * from phones").await.unwrap().columns().len();
    assert_eq!(width().await, 3);
    assert_eq!(
        db.execute(spelled::<D>("alter table phones add column kind integer")).await.unwrap(),
        0
    );
    assert_eq!(width().await, 4);
}

async fn many_tasks_share_a_pool<D: TestedDriver>(db: Tested<D>) {
    let add_year = |_| {
        let pool = db.clone();
        tokio::spawn(async move {
            let work = |tx: siqqle::Transaction<D>| async move {
                tx.execute_scalar::<i32>("select count(*) from users").await?;
                tx.execute("update users set age = age + 1 where id = 1").await
            };
            pool.transaction(work).await
        })
    };
    for task in (0..40).map(add_year).collect::<Vec<_>>() {
        assert_eq!(task.await.unwrap().unwrap(), 1);
    }
    assert_eq!(db.execute_scalar::<i32>("select max(age) from users").await.unwrap(), 76);
}

on_every_driver!(
    helpers_run_async,
    helpers_run_with_no_runtime,
    a_dynamic_row_is_read_printed_and_serialised,
    rows_split_into_two_three_and_four,
    an_error_after_the_first_row_is_reported,
    violations_have_their_kinds,
    a_cached_statement_follows_a_change_of_schema,
    many_tasks_share_a_pool,
);

on_sql_server!(
    emulated: [
        helpers_run_async,
        helpers_run_with_no_runtime,
        a_dynamic_row_is_read_printed_and_serialised,
        rows_split_into_two_three_and_four,
        a_cached_statement_follows_a_change_of_schema,
    ];
    real: [
        an_error_after_the_first_row_is_reported,
        violations_have_their_kinds,
        many_tasks_share_a_pool,
    ]
);
