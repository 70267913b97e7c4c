//! MySQL as a database to ask, to load with a schema and to migrate.

mod catalog;
mod describing;

use siqqle_mysql::ConnectOptions;
use siqqle_mysql::describe::Describer;
use siqqle_tests::MariaDb;

/// The URL of a new database in which these statements have run.
async fn database_with(sql: &str) -> String {
    let url = MariaDb::shared().new_database();
    siqqle::mysql::connect(&url).await.unwrap().execute(sql).await.unwrap();
    url
}

async fn describer_of(url: &str) -> Describer {
    Describer::connect(&ConnectOptions::parse(url).unwrap()).await.unwrap()
}
