//! The names of SQL Server's driver, and what is sent to it. None of this needs a server.

use siqqle::sql::{call, DbType, Dialect};

#[test]
fn a_call_has_outputs() {
    let tally = call("Tally").named_arg("@Who", 1).output("Phones", DbType::Int);
    let tally = tally.input_output("Next", DbType::Int, 2).return_value("Status");
    let sql = tally.to_sql(Dialect::SqlServer).unwrap().sql;
    for part in ["[Tally] @Who = ", "@Phones = ", "@Next = ", " OUTPUT", "AS [Status]"] {
        assert!(sql.contains(part), "{part} is not in {sql}");
    }
}

#[cfg(feature = "mssql")]
#[tokio::test]
async fn its_pool_is_as_the_others() {
    use siqqle::mssql::{self, Connection, MsSql, Pool, PoolOptions, Transaction};
    use siqqle::{ErrorKind, Result};

    let options = PoolOptions::parse("Server=127.0.0.1,1433;User ID=app;Password=secret").unwrap();
    let options = options.max_size(2).password_from(|| async { Ok("token".to_owned()) });
    let hook =
        |connection: Connection| async move { connection.execute("select 1").await.map(drop) };
    let db: Pool = options.after_connect(hook).connect_lazy().unwrap();
    assert_eq!(db.dialect(), Dialect::SqlServer);
    db.close().await.unwrap();
    let closed: Result<Transaction> = db.begin().await;
    assert_eq!(closed.unwrap_err().kind(), ErrorKind::PoolClosed);
    let wrong: Result<siqqle::Pool<MsSql>> = mssql::connect("Colour=blue").await;
    assert_eq!(wrong.unwrap_err().kind(), ErrorKind::Config);
}
