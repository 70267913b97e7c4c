//! Gives each prepared statement a name that no other connection uses.
//!
//! The driver counts `s0`, `s1` and so on in every process. Behind a transaction pooler that we
//! were not told of, such a name would run another program's statement. Ours can only be missing.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::SystemTime;

use bytes::BytesMut;

use super::Channel;
use super::message::{BIND, CLOSE, DESCRIBE, HEADER, PARSE, STATEMENT, put, split_string};

/// How the name of each of our statements starts.
pub const STATEMENT_PREFIX: &str = "siqqle_";

pub(super) struct Names {
    prefix: String,
    /// The statement whose name is wanted, which the driver keeps to itself.
    wanted_sql: Option<String>,
    found: Option<String>,
}

impl Names {
    pub fn new() -> Self {
        let random = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        Self { prefix: format!("{STATEMENT_PREFIX}{random:016x}_"), wanted_sql: None, found: None }
    }

    /// Passes a message of the driver on, with our prefix before the statement that it names.
    pub fn request(&mut self, message: &[u8], out: &mut BytesMut) -> io::Result<()> {
        let tag = message[0];
        let body = &message[HEADER..];
        let name_at = match (tag, body) {
            (PARSE, _) => Some(0),
            (BIND, _) => Some(split_string(body)?.0.len()),
            (DESCRIBE | CLOSE, [STATEMENT, ..]) => Some(1),
            _ => None,
        };
        let Some((before, named @ [1..=255, ..])) = name_at.map(|at| body.split_at(at)) else {
            out.extend_from_slice(message);
            return Ok(());
        };
        if let (PARSE, Some(wanted)) = (tag, &self.wanted_sql)
            && let ([name @ .., _], rest) = split_string(named)?
            && split_string(rest)?.0.strip_suffix(b"\0") == Some(wanted.as_bytes())
        {
            self.found = Some(format!("{}{}", self.prefix, String::from_utf8_lossy(name)));
        }
        put(out, tag, &[before, self.prefix.as_bytes(), named])
    }
}

impl Channel {
    /// The name on the server for a statement that is prepared past the driver.
    pub fn statement_name(&self, number: u64) -> String {
        format!("{}d{number}", self.lock().names.prefix)
    }

    /// Runs `prepare`, in which the driver prepares `sql`, and adds its name on the server.
    pub async fn naming<T>(
        &self,
        sql: &str,
        prepare: impl Future<Output = T>,
    ) -> (T, Option<String>) {
        {
            let names = &mut self.lock().names;
            names.wanted_sql = Some(sql.to_owned());
            names.found = None;
        }
        let prepared = prepare.await;
        let names = &mut self.lock().names;
        names.wanted_sql = None;
        (prepared, names.found.take())
    }
}
