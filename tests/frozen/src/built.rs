//! Statements built at run time.

use siqqle::sql::{col, delete_from, insert_into, param, select, update, Dialect, Statement};
use siqqle::{Driver, Pool, Row, Value};

struct Pet {
    id: i32,
    name: String,
}

struct Total {
    pets: i64,
}

siqqle::mapped!(Total);

#[test]
fn rendering() {
    let query = select(["Id", "Name"]).from("Users").filter(col("Id").eq(param("UserId", 42)));
    for (dialect, sql) in [
        (Dialect::SqlServer, "SELECT [Id], [Name] FROM [Users] WHERE [Id] = @UserId"),
        (Dialect::Postgres, r#"SELECT "Id", "Name" FROM "Users" WHERE "Id" = :UserId"#),
        (Dialect::MySql, "SELECT `Id`, `Name` FROM `Users` WHERE `Id` = ?UserId"),
    ] {
        let rendered = query.to_sql(dialect).unwrap();
        assert_eq!((rendered.sql.as_str(), &rendered.params[0].value), (sql, &Value::Int(42)));
    }
}

fn helpers<D: Driver>(db: &Pool<D>) -> siqqle::Result<()> {
    db.execute("create table pets (id int primary key, name text not null)").wait()?;
    db.execute(insert_into("pets").columns(["id", "name"]).rows([(1, "Rex"), (2, "Tom")]))
        .wait()?;
    db.execute(update("pets").set("name", "Max").filter(col("id").eq(2))).wait()?;
    let pet = db
        .query_single::<Pet>(Statement::new("select * from pets where id = :id").bind("id", 2))
        .wait()?;
    assert_eq!((pet.id, pet.name.as_str()), (2, "Max"));
    let row: Row =
        db.query_first(select(["name"]).from("pets").order_by(col("id").asc())).wait()?;
    assert_eq!(row.get::<String>("name")?, "Rex");
    let pairs = db.query::<(i32, Option<Pet>)>("select 0 as n, id, name from pets").split_on("id");
    assert_eq!(pairs.map_rows(|(_, pet)| pet.is_some()).wait()?, [true, true]);
    let total: Total =
        db.query_multiple("select count(*) as pets from pets").wait()?.read_single()?;
    assert_eq!(db.execute(delete_from("pets").all_rows()).wait()?, total.pets as u64);
    Ok(())
}

#[test]
fn on_postgres() {
    let database = siqqle::scratch::Database::with_sql("").unwrap();
    let options = siqqle::postgres::PoolOptions::parse(database.url()).unwrap().max_size(1);
    helpers(&options.connect().wait().unwrap()).unwrap();
}

#[cfg(feature = "sqlite")]
#[test]
fn on_sqlite() {
    helpers(&siqqle::sqlite::connect(":memory:").wait().unwrap()).unwrap();
}

#[cfg(feature = "mysql")]
#[test]
fn a_wrong_mysql_address_is_refused() {
    assert_eq!(
        siqqle::mysql::connect("nonsense").wait().unwrap_err().kind(),
        siqqle::ErrorKind::Config
    );
}
