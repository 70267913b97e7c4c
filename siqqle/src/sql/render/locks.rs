//! FOR UPDATE, FOR SHARE and SQL Server's hints.
//!
//! A server accepts some locks and then takes none: PostgreSQL on a common table expression, and
//! MariaDB also on a select in FROM. Those are refused here.

use super::Writer;
use super::json::aggregates;
use crate::sql::lock::{IfTaken, Lock, Strength};
use crate::sql::select::Clauses;
use crate::sql::table::Source;
use crate::sql::{Dialect, Table};

fn tables(select: &Clauses) -> impl Iterator<Item = &Table> {
    select.from.iter().chain(select.joins.iter().map(|join| &join.table))
}

/// What the rest of the select calls it.
fn visible_name(table: &Table) -> &[u8] {
    match (&table.alias, &table.source) {
        (Some(alias), _) => alias.as_bytes(),
        (None, Source::Named(name)) => name.last(),
        (None, Source::Select(_)) => b"",
    }
}

fn covers(lock: &Lock, table: &Table) -> bool {
    let mut names = lock.tables.iter().flatten();
    lock.tables.is_none() || names.any(|name| name.as_bytes() == visible_name(table))
}

impl Writer<'_> {
    /// Writes what ends a select that locks.
    #[inline]
    pub(super) fn lock(&mut self, select: &Clauses) {
        if let Some(lock) = &select.lock {
            self.check_lock(lock, select);
            self.lock_clause(lock);
        }
    }

    /// Writes what follows a table on SQL Server.
    #[inline]
    pub(super) fn lock_hints(&mut self, table: &Table, select: &Clauses) {
        let Some(lock) = &select.lock else { return };
        if !self.is(Dialect::SqlServer) || !covers(lock, table) {
            return;
        }
        // HOLDLOCK would lock ranges too, and does not go with READPAST.
        let is_shared = lock.strength == Some(Strength::Share);
        self.push(if is_shared { " WITH (REPEATABLEREAD" } else { " WITH (UPDLOCK" });
        self.push(match lock.if_taken {
            IfTaken::Wait => ", ROWLOCK)",
            IfTaken::Skip => ", ROWLOCK, READPAST)",
            IfTaken::Fail => ", ROWLOCK, NOWAIT)",
        });
    }

    fn lock_clause(&mut self, lock: &Lock) {
        let is_shared = lock.strength == Some(Strength::Share);
        let is_new_form = is_shared && lock.if_taken != IfTaken::Wait && self.is_for_mysql_itself();
        self.push(match (self.dialect, lock.strength) {
            (Dialect::SqlServer | Dialect::Sqlite, _) | (_, None) => return,
            (Dialect::Postgres | Dialect::MySql, Some(Strength::Update)) => " FOR UPDATE",
            (Dialect::Postgres, Some(Strength::Share)) => " FOR SHARE",
            // MariaDB has no FOR SHARE, and MySQL takes no option after the older words.
            (Dialect::MySql, Some(Strength::Share)) if is_new_form => " FOR SHARE",
            (Dialect::MySql, Some(Strength::Share)) => " LOCK IN SHARE MODE",
        });
        if self.is(Dialect::Postgres) {
            for (index, name) in lock.tables.iter().flatten().enumerate() {
                self.push(if index == 0 { " OF " } else { ", " });
                self.identifier(name.as_bytes());
            }
        }
        self.push_if(lock.if_taken == IfTaken::Skip, " SKIP LOCKED");
        self.push_if(lock.if_taken == IfTaken::Fail, " NOWAIT");
    }

    fn check_lock(&mut self, lock: &Lock, select: &Clauses) {
        if lock.strength.is_none() {
            self.misuse("`of`, `skip_locked` and `nowait` need `for_update` or `for_share`");
        } else if !select.arms.is_empty() {
            self.misuse("a union has no rows of its own to lock; put the lock on its selects");
        }
        for name in lock.tables.iter().flatten() {
            if !tables(select).any(|table| visible_name(table) == name.as_bytes()) {
                let name = name.text();
                self.misuse(format!(
                    "`of` names `{name}`, which the select does not read; give a table's alias, or else its name without the schema"
                ));
            }
        }
        if !tables(select).any(|table| covers(lock, table)) {
            self.misuse("a select has a lock but no table to lock");
        }
        for table in tables(select) {
            if covers(lock, table) && !self.is_stored(table) {
                let name = String::from_utf8_lossy(visible_name(table));
                self.misuse(format!(
                    "a lock does not reach into the select `{name}`; put it on that select, or name the other tables with `of`"
                ));
            }
        }
        self.check_lock_for_dialect(lock, select);
    }

    fn check_lock_for_dialect(&mut self, lock: &Lock, select: &Clauses) {
        let merges_rows = select.is_distinct
            || !select.groups.is_empty()
            || select.having.is_some()
            || select.columns.iter().any(aggregates);
        let spares_table = tables(select).any(|it| !covers(lock, it) && self.is_stored(it));
        match self.dialect {
            Dialect::Sqlite => self.unsupported(
                "a lock on rows; leave it out, and use a transaction that holds the write lock",
            ),
            Dialect::Postgres if merges_rows => self.unsupported(
                "a lock with `distinct`, groups or aggregates; lock the rows in a select that this one reads",
            ),
            // MariaDB has no OF.
            Dialect::MySql if spares_table => self.unsupported(
                "a lock on only some of a select's tables; read the others in a subquery",
            ),
            Dialect::Postgres | Dialect::MySql | Dialect::SqlServer => {}
        }
    }

    /// Whether it is neither a select nor the name of one.
    fn is_stored(&self, table: &Table) -> bool {
        let Source::Named(name) = &table.source else { return false };
        let is_it = |cte: &[u8]| match self.dialect {
            Dialect::Postgres => cte == name.last(),
            _ => cte.eq_ignore_ascii_case(name.last()),
        };
        name.is_qualified() || !self.ctes.iter().any(|cte| is_it(cte.as_bytes()))
    }
}
