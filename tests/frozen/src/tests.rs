//! Uses each feature as a program of the first release does.

siqqle::include_generated!();

mod built;
mod declared;
mod stored;

use siqqle::postgres::Pool;
use siqqle::scratch::Database;

use stored::UserId;

async fn database() -> (Database, Pool) {
    let database = Database::new().unwrap();
    let pool = siqqle::postgres::connect(database.url()).await.unwrap();
    (database, pool)
}
