//! The code that edition 2 generates, compiled and run against a real server.

siqqle::include_generated!();

mod aliases;
mod batches;
mod columns;
mod parameters;
#[cfg(feature = "mssql")]
mod sql_server;
mod tables;
mod varying;

use siqqle::postgres::Pool;
use siqqle::scratch::Database;

async fn database() -> (Database, Pool) {
    let database = Database::new().unwrap();
    let pool = siqqle::postgres::connect(database.url()).await.unwrap();
    (database, pool)
}

#[tokio::test]
async fn every_statement_verifies() {
    let (_database, db) = database().await;
    let report = generated::verify(&db).await.unwrap();
    assert!(report.is_ok(), "{report}");
}
