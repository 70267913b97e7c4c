//! How texts and calls become requests, and how rows come back.

use siqqle::ErrorKind;
use siqqle::sql::{Dialect, Statement, call, col, insert_into, select, value};

use crate::{answer, kind, scripted, texts};

#[tokio::test]
async fn a_null_with_no_type_is_written_and_a_list_shares_its_type() {
    let (db, server) = scripted(|_| answer().done()).await;
    let text = Statement::new("select :a, '@P1', :b, :a where x in (:list)");
    let list = value(["a", "b"]).typed("varchar");
    db.execute(text.bind("a", None::<i32>).bind("b", 1).bind("list", list)).await.unwrap();
    let request = server.requests().remove(0);
    assert_eq!(request.sql, "select NULL, '@P1', @P2, NULL where x IN (@P3, @P4)");
    assert_eq!(
        request.declarations.unwrap(),
        "@P1 nvarchar(4000),@P2 int,@P3 varchar(8000),@P4 varchar(8000)"
    );
}

#[tokio::test]
async fn a_text_has_its_own_scope_whatever_the_values() {
    let (db, server) = scripted(|_| answer().done()).await;
    for (ids, written) in [(None, "in (NULL)"), (Some([0; 0]), "IN (SELECT NULL WHERE 1 = 0)")] {
        let text = Statement::new("select a into #t from u where a in (:ids)");
        db.execute(text.bind("ids", ids)).await.unwrap();
        let request = server.requests().remove(0);
        assert!(request.sql.ends_with(written) && request.declarations.is_some(), "{request:?}");
    }
}

#[tokio::test]
async fn a_null_stays_a_parameter_where_the_word_is_refused() {
    let (db, server) = scripted(|_| answer().done()).await;
    let text = Statement::new("select NULLIF( :a, ''), :a from string_split(:a, ',')");
    db.execute(text.bind("a", None::<&str>)).await.unwrap();
    assert_eq!(texts(&server), ["select NULLIF( @P1, ''), NULL from string_split(@P1, ',')"]);
}

#[tokio::test]
async fn what_cannot_run_as_meant_is_refused() {
    let (db, server) = scripted(|_| answer().done()).await;
    assert_eq!(kind(db.execute("if 1 = 1 begin tran").await), ErrorKind::Usage);
    assert_eq!(
        kind(db.execute(Statement::new("select :a, @p1").bind("a", 1)).await),
        ErrorKind::Usage
    );
    let cut = call("p").input_output("code", "varchar(2)", "abc");
    assert_eq!(kind(db.execute(cut).await), ErrorKind::Encode);
    let long = select(["a"]).from("t").filter(col("a").is_in(0..2099));
    assert_eq!(kind(db.execute(long).await), ErrorKind::Unsupported);
    assert!(server.requests().is_empty());
}

#[tokio::test]
async fn a_text_is_sent_whole_up_to_go() {
    let (db, server) = scripted(|_| answer().integers(&[1, 1]).done()).await;
    let routine = "create proc p @id int as\n  set nocount on; -- why\n  select @id;";
    let script = Statement::new(format!("{routine}\nGO\ndeclare @n int = @id; exec p @id = @n"));
    let all =
        script.bind("id", 1).then(insert_into("t").value("a", 2)).then("select scope_identity()");
    db.execute(all).await.unwrap();
    assert_eq!(
        texts(&server)[2..5],
        [
            routine,
            "declare @n int = @P1; exec p @id = @n",
            "INSERT INTO [t] ([a]) VALUES (@P1); select scope_identity()"
        ]
    );
}

#[tokio::test]
async fn counts_add_up_and_are_not_left_turned_off() {
    let (db, server) = scripted(|_| answer().changed(2).changed(3).done()).await;
    assert_eq!(db.execute("set nocount on exec p").await.unwrap(), 5);
    assert_eq!(texts(&server), ["set nocount on exec p", "SET NOCOUNT OFF"]);
}

#[tokio::test]
async fn a_stream_is_read_or_dropped_on_one_connection() {
    let start = answer().columns(&[("n", &[0x38])]);
    let rows = (0..50_000_i32).fold(start, |rows, n| rows.row(&[&n.to_le_bytes()])).done();
    let script =
        move |sql: &str| if sql == "attention" { answer().stopped() } else { rows.clone() };
    let (db, _) = scripted(script).await;
    // It is never replaced.
    let connection = db.acquire().await.unwrap();
    for wanted in [1, 300, 50_000] {
        let mut rows = connection.query::<i32>("select n").stream();
        for expected in 0..wanted {
            assert_eq!(rows.next().await.unwrap().unwrap(), expected);
        }
        assert_eq!(rows.next().await.is_none(), wanted == 50_000);
    }
}

#[test]
fn rendering_follows_the_rules_of_t_sql() {
    for (text, expected) in [
        (
            "select [a]];:b], @b /* /* ; */ :c */ + 1;\n a",
            "select [a]];:b], @P1 /* /* ; */ :c */ + 1; a",
        ),
        ("exec p @b = @b", "exec p @b = @P1"),
        (
            "merge t using s on a = :b when matched then delete;",
            "merge t using s on a = @P1 when matched then delete;",
        ),
    ] {
        let rendered = Statement::new(text).bind("b", 1).to_positional_sql(Dialect::SqlServer);
        assert_eq!(rendered.unwrap().sql, expected);
    }
}
