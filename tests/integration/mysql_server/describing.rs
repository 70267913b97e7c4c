//! The columns and the refusals of statements, which are never run.

use std::net::TcpListener;

use siqqle_mysql::ConnectOptions;
use siqqle_mysql::describe::{Describer, Refusal};

use crate::{database_with, describer_of};

const TABLES: &str = "
    create table t (id bigint unsigned auto_increment primary key, flag boolean, doc json,
                    mood enum('ok','bad'), price decimal(9,2), raw varbinary(9), one bit(1),
                    at datetime, seen timestamp null, body text, `returning` int);
    create table u (id int primary key, name varchar(9));
    insert into u values (1, 'a')";

/// Each column as `name type`.
async fn columns(describer: &mut Describer, sql: &str) -> String {
    let columns = describer.columns(sql).await.unwrap();
    let each = columns.iter().map(|column| format!("{} {}", column.name, column.declared_type));
    each.collect::<Vec<_>>().join(", ")
}

#[tokio::test]
async fn types_are_in_the_words_of_the_catalog() {
    let mut describer = describer_of(&database_with(TABLES).await).await;
    assert_eq!(
        columns(&mut describer, "select *, null as n from t where id = any(?1) limit ?2").await,
        "id bigint unsigned, flag tinyint(1), doc json, mood enum, price decimal, raw varbinary, \
         one bit(1), at datetime, seen timestamp, body text, returning int, n "
    );
}

#[tokio::test]
async fn mariadbs_uuid_is_not_taken_for_text() {
    let url = database_with("create table k (id uuid, code char(36), ip inet6)").await;
    let found = columns(&mut describer_of(&url).await, "select * from k").await;
    assert_eq!(found, "id uuid, code char, ip char");
}

#[tokio::test]
async fn returning_has_its_columns_and_nothing_is_written() {
    let url = database_with(TABLES).await;
    let mut describer = describer_of(&url).await;
    for (sql, expected) in [
        ("insert into u values (?1, 'returning') returning *", "id int, name varchar"),
        ("insert ignore u set id = 2 returning id + 1 as next -- why", "next bigint"),
        ("replace into `u` (id) select t.returning from t returning u.name;", "name varchar"),
        ("insert into t () values () returning doc, `returning`", "doc json, returning int"),
        ("delete quick from u where id = ?1 returning name", "name varchar"),
        ("delete from u returning (select max(price) from t) as top", "top decimal"),
        ("update u set name = 'b'", ""),
        ("truncate u", ""),
        ("drop table t", ""),
    ] {
        assert_eq!(columns(&mut describer, sql).await, expected, "{sql}");
    }
    let db = siqqle::mysql::connect(&url).await.unwrap();
    let state = "select concat((select count(*) from t), group_concat(id, name)) from u";
    assert_eq!(db.execute_scalar::<String>(state).await.unwrap(), "01a");
}

#[tokio::test]
async fn a_call_has_the_columns_that_its_selects_agree_on() {
    let url = database_with(&format!(
        "{TABLES};
         create procedure page(wanted int, size int) begin
             declare total, other bigint default 0;
             declare each_one cursor for select 1;
             delete from t;
             select count(*) into total from u;
             if wanted > 0 then select id, name, total from u where id = wanted limit size;
             else select id, name, total from u; end if;
         end;
         create procedure either(x int) begin
             if x then select id from u; else select name from u; end if;
         end;
         create procedure quiet() insert into u select 2, 'b'"
    ))
    .await;
    let mut describer = describer_of(&url).await;
    let page = columns(&mut describer, "call page(?1, least(?2, 9))").await;
    assert_eq!(page, "id int, name varchar, total bigint");
    assert_eq!(columns(&mut describer, "call either(1)").await, "");
    assert_eq!(columns(&mut describer, "call quiet").await, "");
}

#[tokio::test]
async fn a_refusal_has_its_place_and_a_fix() {
    let url = database_with(&format!("{TABLES}; create procedure p(x int) do x")).await;
    let mut describer = describer_of(&url).await;
    let long = format!("\n\n select 1 frm u ^2 {}", "+ 1 ".repeat(60)).replace("u ^2", "^u 2");
    for (marked, message, fix, is_missing) in [
        ("select id from ^nope", "Table 'nope' doesn't exist", "add the table", true),
        ("select nope.id from ^nope", "Table 'nope'", "add the table", true),
        ("select 'é', ^`nope` from u", "Unknown column 'nope'", "add the column", true),
        ("select id as x from u where ^x = ?1", "Unknown column 'x'", "add the column", true),
        ("select u.id, ^v.id from u", "Unknown column 'v.id'", "add the column", true),
        ("select u.id, ^id from u, t", "ambiguous", "table's name", false),
        ("select ^nope(1)", "FUNCTION nope does not exist", "function", true),
        ("call ^nope()", "PROCEDURE nope does not exist", "procedure", true),
        ("call ^p(1, 2)", "expected 1, got 2", "one argument", false),
        ("select id /* :a */ from u where id = any(?1) ^id", "syntax near `id`", "SQL", false),
        ("select 1, 1 from u u ^1", "syntax near `1`", "SQL", false),
        ("select 1 a ^'😀' from u", "syntax near `'😀'`", "SQL", false),
        ("select id from u ^where ", "at the end", "SQL", false),
        (&long, "syntax near `u`", "SQL", false),
        ("update u set id = 1 ^returning id", "near `returning`", "second statement", false),
    ] {
        let outcome = describer.columns(&marked.replace('^', "")).await;
        let Err(Refusal::Statement(mistake)) = outcome else { panic!("{marked}: {outcome:?}") };
        assert!(mistake.message.contains(message), "{marked}: {mistake:?}");
        assert!(mistake.usual_fix().contains(fix), "{marked}: {}", mistake.usual_fix());
        assert_eq!(mistake.is_missing_object(), is_missing, "{marked}");
        assert_eq!(mistake.range.map(|range| range.start), marked.find('^'), "{marked}");
    }
}

#[tokio::test]
async fn a_silent_server_is_named_without_the_password() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let url = format!("mysql://app:hunter2@{address}/app?connect_timeout=1");
    let error = Describer::connect(&ConnectOptions::parse(&url).unwrap()).await.unwrap_err();
    assert_eq!(error.to_string(), format!("cannot connect to {address}: no answer in 1s"));
    assert!(!format!("{error:?}").contains("hunter2"));
}
