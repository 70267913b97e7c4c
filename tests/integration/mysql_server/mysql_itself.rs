//! What the builder sends a server that says it is MySQL. Here that is a MariaDB under MySQL's
//! version, whose log shows what arrived.

use std::sync::OnceLock;

use serde_json::Value;
use siqqle::ErrorKind;
use siqqle::mysql::Pool;
use siqqle::sql::{Select, Statement, col, delete_from, insert_into, json_list, select, table};
use siqqle_tests::MariaDb;

use crate::ask;

const TABLES: &str = "
    create table users (id int primary key); insert into users values (1), (2);
    create table phones (id int primary key, user_id int, number varchar(20) charset latin1);
    insert into phones values (1, 1, 'b,]'), (2, 1, 'é\"'), (3, 1, concat('a', char(30))), (4, 1, null)";

struct Site {
    url: String,
    db: Pool,
}

impl Site {
    async fn new(is_mysql: bool) -> Self {
        static SERVERS: [OnceLock<MariaDb>; 2] = [const { OnceLock::new() }; 2];
        let options =
            ["--general-log", "--log-output=TABLE", "--version=8.0.36"].map(str::to_owned);
        let start = || MariaDb::start(None, &options[..2 + usize::from(is_mysql)]);
        let url = SERVERS[usize::from(is_mysql)].get_or_init(start).new_database();
        let db = siqqle::mysql::connect(&url).await.unwrap();
        db.execute(TABLES).await.unwrap();
        Self { url, db }
    }

    /// Whether the server has been sent a statement that matches, in capitals.
    fn was_sent(&self, pattern: &str) -> bool {
        let sql = format!(
            "select 1 from mysql.general_log
             where argument like binary '%{pattern}%' and argument not like '%general_log%'"
        );
        !ask(&self.url, &sql).is_empty()
    }
}

#[tokio::test]
async fn returning_is_refused_before_anything_is_sent() {
    let insert = insert_into("users").value("id", 3).returning(["id"]);
    let delete = delete_from("users").filter(col("id").eq(1)).returning(["id"]);
    let site = Site::new(true).await;
    let batch = Statement::new("delete from phones").then(insert.clone());
    for statement in [Statement::new(insert.clone()), Statement::new(delete), batch] {
        let error = site.db.execute(statement).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("RETURNING, which only MariaDB has"), "{error}");
    }
    assert!(!site.was_sent("RETURNING") && !site.was_sent("delete from phones"));
    assert_eq!(Site::new(false).await.db.execute_scalar::<i32>(&insert).await.unwrap(), 3);
}

#[tokio::test]
async fn an_ordered_or_paged_list_is_the_same_on_both() {
    let (mysql, mariadb) = (Site::new(true).await, Site::new(false).await);
    let own = select(["id", "number"]).from("phones").filter(col("user_id").eq(col("u.id")));
    let sorted = own.clone().order_by(col("number").desc().nulls_first());
    let grouped = select(["number"]).from("phones").distinct().order_by("number").limit(3);
    let nested = select([col("id"), json_list(sorted.clone().limit(2)).alias("inner")]);
    let mut lists: Vec<Select> = vec![
        sorted.clone(),
        grouped,
        own.limit(1),
        nested.from("users").order_by(col("id").desc()),
    ];
    for rows in [0, 1, 3, 4, 9] {
        lists.extend([sorted.clone().limit(rows), sorted.clone().offset(rows)]);
        lists.extend([0, 1, 4].map(|offset| sorted.clone().limit(rows).offset(offset)));
    }
    let lists_of = async |site: &Site, list: Select| {
        let users =
            select([json_list(list).alias("list")]).from(table("users").alias("u")).order_by("id");
        let texts: Vec<String> = site.db.query(&users).await.unwrap();
        texts.iter().map(|text| serde_json::from_str(text).unwrap()).collect::<Vec<Value>>()
    };
    for list in lists {
        assert_eq!(
            lists_of(&mysql, list.clone()).await,
            lists_of(&mariadb, list.clone()).await,
            "{list:?}"
        );
    }
    let rest = lists_of(&mysql, sorted.limit(i64::MAX).offset(2)).await;
    assert_eq!(
        rest[0],
        serde_json::json!([{"id": 1, "number": "b,]"}, {"id": 3, "number": "a\u{1e}"}])
    );
    assert!(mariadb.was_sent("JSON_ARRAYAGG(%ORDER BY") && !mysql.was_sent("JSON_ARRAYAGG"));
}

#[tokio::test]
async fn a_shared_lock_that_does_not_wait_is_spelled_as_mysql_has_it() {
    let site = Site::new(true).await;
    let shared = select(["id"]).from("users").for_share();
    assert_eq!(site.db.query::<i32>(&shared).await.unwrap(), [1, 2]);
    // The MariaDB behind the version does not know these words, and quotes them.
    for (select, sent) in
        [(shared.clone().skip_locked(), "SHARE SKIP LOCKED"), (shared.nowait(), "SHARE NOWAIT")]
    {
        let error = site.db.query::<i32>(&select).await.unwrap_err();
        assert!(error.to_string().contains(&format!("near '{sent}'")), "{error}");
        assert_eq!(Site::new(false).await.db.query::<i32>(&select).await.unwrap(), [1, 2]);
    }
}
