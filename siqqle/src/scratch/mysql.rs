//! A scratch database on MySQL or MariaDB.

use siqqle_core::schema::Schema;
use siqqle_core::scratch::Result;

use super::{Database, Home};

pub(super) fn create(schema: &Schema) -> Result<Database> {
    let database = Box::new(siqqle_mysql::scratch::Database::create(schema)?);
    Ok(Database { url: database.url().to_owned(), home: Home::MySql { _database: database } })
}
