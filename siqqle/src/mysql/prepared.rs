//! The statements that a connection keeps prepared.
//!
//! The driver's own cache would parse and hash a statement's text twice for each call.

use std::borrow::Cow;
use std::sync::Arc;

use lru::LruCache;
use mysql_async::prelude::Queryable;
use mysql_async::{Column, Conn, Statement, Value as MySqlValue};

use super::statement::without_driver_parameters;
use crate::relay::BoundStatement;
use crate::wire::Columns;

pub(super) struct KeptStatements {
    by_text: LruCache<Arc<str>, Prepared>,
    capacity: usize,
}

pub(super) struct Prepared {
    pub statement: Statement,
    pub names: LastNames,
}

/// The names of a statement's last result, which remember where a struct's fields are among them.
#[derive(Default)]
pub(super) struct LastNames(Option<Columns>);

impl KeptStatements {
    pub fn new(capacity: usize) -> Self {
        Self { by_text: LruCache::unbounded(), capacity }
    }

    pub fn get(&mut self, sql: &str) -> Option<&mut Prepared> {
        self.by_text.get_mut(sql)
    }

    /// Gives the statement that must be closed before another is kept.
    pub fn make_room(&mut self) -> Option<Prepared> {
        let is_full = self.by_text.len() >= self.capacity;
        is_full.then(|| self.by_text.pop_lru()).flatten().map(|(_, oldest)| oldest)
    }

    /// Gives it back to be closed if there is no room.
    pub fn keep(&mut self, sql: Arc<str>, prepared: Prepared) -> Option<Prepared> {
        if self.by_text.len() >= self.capacity {
            return Some(prepared);
        }
        self.by_text.put(sql, prepared)
    }

    /// The server has closed them all.
    pub fn forget(&mut self) {
        self.by_text.clear();
    }
}

impl Prepared {
    pub async fn new(
        connection: &mut Conn,
        bound: &BoundStatement<MySqlValue>,
    ) -> mysql_async::Result<Self> {
        let text = match bound.notes.outline {
            Some(_) => Cow::Borrowed(&*bound.sql),
            None => without_driver_parameters(&bound.sql),
        };
        Ok(Self { statement: connection.prep(&*text).await?, names: LastNames::default() })
    }
}

impl LastNames {
    pub fn of(&mut self, live: &[Column]) -> &Columns {
        let live_names = || live.iter().map(Column::name_ref);
        self.0.take_if(|known| !known.names().map(str::as_bytes).eq(live_names()));
        self.0.get_or_insert_with(|| Columns::named(live.iter().map(Column::name_str)))
    }
}
