//! Batches and procedures.

use siqqle::ErrorKind;
use siqqle::sql::{Dialect, Statement, call, col, insert_into, select};
use siqqle_tests::{Tested, TestedDriver, duplicate_key, on_every_driver, on_sql_server};

use crate::kind;

async fn a_batch_gives_a_set_for_each_select<D: TestedDriver>(db: Tested<D>) {
    let text = "select login from users where id = :id; update users set age = :id;
                select id from users where id > 9; select sum(age) from users";
    let all = Statement::new(text)
        .bind("id", 2)
        .then(select(["id"]).from("phones").filter(col("id").gt(11)));
    let mut sets = db.query_multiple(all).await.unwrap();
    assert_eq!(sets.remaining(), 4);
    assert_eq!(sets.read_single::<String>().unwrap(), "bob");
    assert_eq!(sets.read_single_opt::<i32>().unwrap(), None);
    assert_eq!(sets.read_single::<i32>().unwrap(), 6);
    assert_eq!(sets.read::<i32>().unwrap(), [12]);
    assert_eq!(kind(sets.read::<i32>()), ErrorKind::Usage);
}

async fn a_batch_is_all_or_nothing<D: TestedDriver>(db: Tested<D>) {
    let add = |id: i32, login: &str| insert_into("users").value("id", id).value("login", login);
    let clashing = siqqle::sql::batch([add(4, "di"), add(5, "ada"), add(6, "flo")]);
    assert_eq!(kind(db.execute(&clashing).await), duplicate_key::<D>());
    assert_eq!(kind(db.query_multiple(&clashing).await), duplicate_key::<D>());
    assert_eq!(kind(db.execute("delete from phones; commit").await), ErrorKind::Usage);
    assert_eq!(db.logins().await, ["ada", "bob", "cy"]);
}

const POSTGRES: &str = "
    create procedure rename_user(who integer, name text) language sql
    begin atomic update users set login = name where id = who; end;
    create procedure report(who integer, inout a refcursor = null, inout b refcursor = null)
    language plpgsql as $$ begin
        open a for select login from users where id = who;
        open b for select id from phones where user_id = who order by id;
    end $$";

const MYSQL: &str = "
    create procedure rename_user(who integer, name text) update users set login = name where id = who;
    create procedure report(who integer) body:begin
        if who = 0 then leave body; end if;
        select login from users where id = who;
        select id from phones where user_id = who order by id;
    end";

const T_SQL: &str = "
    create procedure rename_user @who int, @name varchar(50) as
    begin update users set login = @name where id = @who; end
    go
    create procedure report @who int as begin
        select login from users where id = @who;
        select id from phones where user_id = @who order by id;
    end";

async fn procedures_take_arguments_and_give_sets<D: TestedDriver>(db: Tested<D>) {
    let rename = call("rename_user").arg(1).arg("eve");
    if D::DIALECT == Dialect::Sqlite {
        return assert_eq!(kind(db.execute(rename).await), ErrorKind::Unsupported);
    }
    db.execute(db.t_sql_or(T_SQL, db.pick(POSTGRES, MYSQL, ""))).await.unwrap();
    db.execute(rename).await.unwrap();
    db.execute(Statement::procedure("rename_user").bind("who", 2).bind("name", "fay"))
        .await
        .unwrap();
    assert_eq!(db.logins().await, ["eve", "fay", "cy"]);
    let report = Statement::procedure("report").bind("who", 1);
    let tx = db.begin().await.unwrap();
    for command in
        [db.query_multiple(&report), tx.query_multiple(&report), tx.query_multiple(&report)]
    {
        let mut sets = command.await.unwrap();
        assert_eq!(sets.read_single::<String>().unwrap(), "eve");
        assert_eq!((sets.read::<i32>().unwrap(), sets.remaining()), (vec![10, 11], 0));
    }
}

on_every_driver!(
    a_batch_gives_a_set_for_each_select,
    a_batch_is_all_or_nothing,
    procedures_take_arguments_and_give_sets,
);

on_sql_server!(
    emulated: [
        a_batch_gives_a_set_for_each_select,
        a_batch_is_all_or_nothing,
    ];
    real: [procedures_take_arguments_and_give_sets]
);
