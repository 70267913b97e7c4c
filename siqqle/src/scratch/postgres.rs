//! A scratch database on PostgreSQL.

use siqqle_core::schema::Schema;
use siqqle_core::scratch::Result;
use siqqle_postgres::scratch::{Embedded, Programs, SharedServer};

use super::{Database, Home};

pub(super) fn create(schema: &Schema) -> Result<Database> {
    match Programs::find()? {
        Programs::Installed(programs) => {
            let server = SharedServer::get(&programs)?;
            let name = server.create(schema)?;
            Ok(Database { url: server.url_of(&name), home: Home::Shared { server, name } })
        }
        Programs::Embedded => {
            let server = Box::new(Embedded::start(schema, None)?);
            Ok(Database { url: server.url(), home: Home::Embedded { _server: server } })
        }
    }
}
