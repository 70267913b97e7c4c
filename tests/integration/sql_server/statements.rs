//! T-SQL that a server runs.

use siqqle::sql::{DbType, Statement, call, col, insert_into, select, update, value};
use siqqle_tests::{Tested, TestedDriver, on_sql_server};

async fn a_procedure_has_outputs_and_a_return_value<D: TestedDriver>(db: Tested<D>) {
    let create = "create procedure tally @who int, @phones int output, @calls int output as
        begin
            set @phones = (select count(*) from phones where user_id = @who);
            set @calls = @calls + 1;
            return 7;
        end";
    db.execute(create).await.unwrap();
    let tally = call("tally").named_arg("who", 1).output("phones", DbType::Int);
    let tally = tally.input_output("calls", DbType::Int, 40).return_value("status");
    assert_eq!(db.query_single::<(i32, i32, i32)>(tally).await.unwrap(), (2, 41, 7));
}

async fn outputs_follow_the_result_sets<D: TestedDriver>(db: Tested<D>) {
    db.execute("create procedure both_kinds @t nvarchar(9) output as select 1; set @t = N'two'")
        .await
        .unwrap();
    let mut sets = db.query_multiple(call("both_kinds").output("t", "nvarchar")).await.unwrap();
    assert_eq!((sets.read_single().unwrap(), sets.read_single().unwrap()), (1, "two".to_owned()));
}

async fn a_procedure_takes_arguments_by_name<D: TestedDriver>(db: Tested<D>) {
    let create = "create procedure rename_user @who int, @name varchar(50) as
        begin update users set login = @name where id = @who; end";
    db.execute(create).await.unwrap();
    db.execute(Statement::procedure("rename_user").bind("who", 2).bind("name", "eve"))
        .await
        .unwrap();
    assert_eq!(db.logins().await, ["ada", "eve", "cy"]);
}

async fn savepoints_nest<D: TestedDriver>(db: Tested<D>) {
    let tx = db.begin().await.unwrap();
    for (id, is_kept) in [(1, true), (2, false), (3, true)] {
        let outer = tx.savepoint().await.unwrap();
        let inner = outer.savepoint().await.unwrap();
        inner
            .execute(update("users").set("login", id.to_string()).filter(col("id").eq(id)))
            .await
            .unwrap();
        inner.commit().await.unwrap();
        if is_kept { outer.commit().await } else { outer.rollback().await }.unwrap();
    }
    tx.commit().await.unwrap();
    assert_eq!(db.logins().await, ["1", "bob", "3"]);
}

async fn plain_values_come_back<D: TestedDriver>(db: Tested<D>) {
    db.execute("create table kept (a bit, b smallint, c bigint, d float, e nvarchar(20), f int)")
        .await
        .unwrap();
    let row = (true, -7_i16, i64::MAX, 0.25, "é'🦀".to_owned(), None::<i32>);
    let insert = insert_into("kept").columns(["a", "b", "c", "d", "e", "f"]).values(row.clone());
    db.execute(insert).await.unwrap();
    let found: (bool, i16, i64, f64, String, Option<i32>) =
        db.query_single("select * from kept").await.unwrap();
    assert_eq!(found, row);
}

async fn statements_share_their_variables<D: TestedDriver>(db: Tested<D>) {
    let text =
        "declare @n int = @start; if @n > 0 begin set @n = @n + 1; set @n = @n * 2; end; select @n";
    let text = Statement::new(text).bind("start", 1).bind("n", 0);
    assert_eq!(db.execute_scalar::<i32>(text).await.unwrap(), 4);
}

async fn an_insert_gives_its_id<D: TestedDriver>(db: Tested<D>) {
    db.execute("create table notes (id int identity(5, 1), body varbinary(9), day date)")
        .await
        .unwrap();
    let note = insert_into("notes").value("body", None::<Vec<u8>>).value("day", None::<&str>);
    assert_eq!(db.execute_scalar::<i32>(note.clone().returning(["id"])).await.unwrap(), 5);
    let with_id = Statement::new(note).then("select cast(scope_identity() as int)");
    assert_eq!(db.execute_scalar::<i32>(with_id).await.unwrap(), 6);
}

async fn text_is_found_as_varchar<D: TestedDriver>(db: Tested<D>) {
    let find = select(["id"]).from("users").filter(col("login").eq(value("bob").typed("varchar")));
    assert_eq!(db.query::<i32>(find).await.unwrap(), [2]);
}

async fn a_typed_parameter_has_that_type<D: TestedDriver>(db: Tested<D>) {
    let type_of = Statement::new("select cast(sql_variant_property(:v, 'BaseType') as sysname)");
    let typed = type_of.bind("v", value("bob").typed("varchar"));
    assert_eq!(db.execute_scalar::<String>(typed).await.unwrap(), "varchar");
}

on_sql_server!(
    emulated: [
        a_procedure_has_outputs_and_a_return_value,
        a_procedure_takes_arguments_by_name,
        savepoints_nest,
        plain_values_come_back,
        statements_share_their_variables,
        an_insert_gives_its_id,
        text_is_found_as_varchar,
    ];
    real: [outputs_follow_the_result_sets, a_typed_parameter_has_that_type]
);
