//! What is written alike for every engine. The crate's root names the driver `engine`.

mod services;
mod stored;
mod types;
mod varying;

use siqqle::scratch::Database;

use crate::engine::{self, Pool};

pub async fn database() -> (Database, Pool) {
    let database = Database::new().unwrap();
    let pool = engine::connect(database.url()).await.unwrap();
    (database, pool)
}
