//! What an insert does about a row that is already there.

use super::select::Place;
use super::{Scope, Writer};
use crate::sql::insert::Upsert;
use crate::sql::{Dialect, Insert, Name};

/// Shows in MySQL's error when an upsert meets a conflict on a key that it did not name.
pub(crate) const OTHER_KEY: &str = "conflict on another unique key";
/// Ends a MySQL upsert that changes nothing, so that the driver does not count the rows it meets.
pub(crate) const KEEPS_ROW: &str = " /* do nothing */";

impl<'a> Writer<'a> {
    pub(super) fn excluded(&mut self, column: &Name) {
        if !self.is_in_upsert {
            self.misuse("`excluded` has a meaning only in the `do_set` of an upsert");
        }
        self.new_value(column);
    }

    fn new_value(&mut self, column: &Name) {
        if self.is(Dialect::MySql) {
            self.push("VALUES(");
            self.identifier(column.as_bytes());
            self.push(")");
        } else {
            self.identifier(b"excluded");
            self.push(".");
            self.identifier(column.as_bytes());
        }
    }

    fn old_value(&mut self, table: &Name, column: &Name) {
        self.qualifier(table);
        self.identifier(column.as_bytes());
    }

    /// Writes the condition that the new row has the key of the old one.
    fn same_key(&mut self, table: &Name, keys: &[Name]) {
        for (index, key) in keys.iter().enumerate() {
            self.push_if(index > 0, " AND ");
            self.old_value(table, key);
            self.push(" = ");
            self.new_value(key);
        }
    }

    fn conflict_assignments(&mut self, table: &'a Name, upsert: &'a Upsert) {
        if upsert.keys.is_empty() {
            self.misuse("an upsert that updates needs the columns of a key in `on_conflict`");
        }
        self.scope = Scope::Conflict(table);
        self.is_in_upsert = true;
        self.assignments(&upsert.assignments);
        self.scope = Scope::Open;
        self.is_in_upsert = false;
    }

    pub(super) fn on_conflict(&mut self, insert: &'a Insert, upsert: &'a Upsert) {
        if self.is(Dialect::MySql) {
            return self.on_duplicate_key(insert, upsert);
        }
        self.push(" ON CONFLICT ");
        if !upsert.keys.is_empty() {
            self.name_list(&upsert.keys);
            self.push(" ");
        }
        if upsert.assignments.is_empty() {
            self.push("DO NOTHING");
        } else {
            self.push("DO UPDATE SET ");
            self.conflict_assignments(&insert.table, upsert);
        }
    }

    /// MySQL acts on a conflict with any key, and would change some other row or drop the new one.
    /// So the first assignment changes nothing, and overflows if the named key is not the one that
    /// matched: a statement has no other way to raise an error.
    fn on_duplicate_key(&mut self, insert: &'a Insert, upsert: &'a Upsert) {
        let table = &insert.table;
        let Some(first) = upsert.keys.first().or(insert.columns.first()) else { return };
        self.push(" ON DUPLICATE KEY UPDATE ");
        self.identifier(first.as_bytes());
        self.push(" = ");
        if !upsert.keys.is_empty() {
            self.push("IF(");
            self.same_key(table, &upsert.keys);
            self.push(&format!(" OR ~0 + LENGTH(CONCAT_WS('', '{OTHER_KEY}', "));
            self.old_value(table, first);
            self.push(")), ");
            self.old_value(table, first);
            self.push(", NULL)");
        } else {
            self.old_value(table, first);
        }
        if !upsert.assignments.is_empty() {
            self.push(", ");
            self.conflict_assignments(table, upsert);
        } else if insert.returning.is_empty() {
            self.push(KEEPS_ROW);
        } else {
            self.unsupported("RETURNING with `do_nothing`, since it would return the old rows too");
        }
    }

    pub(super) fn merge(&mut self, insert: &'a Insert, upsert: &'a Upsert) {
        if upsert.keys.is_empty() || !upsert.keys.iter().all(|key| insert.columns.contains(key)) {
            self.unsupported("an upsert unless its key is among the inserted columns");
        }
        self.push("MERGE INTO ");
        self.name(&insert.table);
        // Without the lock, two merges can both find that the row is missing.
        self.push(" WITH (HOLDLOCK) USING (");
        match &insert.select {
            Some(select) => {
                self.select(select, Place::Hoisted);
                let lacks_offset = !select.0.order.is_empty() && !select.0.is_paged();
                self.push_if(lacks_offset, " OFFSET 0 ROWS");
            }
            None => self.rows(&insert.rows),
        }
        self.push(") AS [excluded] ");
        self.name_list(&insert.columns);
        self.push(" ON ");
        self.same_key(&insert.table, &upsert.keys);
        if !upsert.assignments.is_empty() {
            self.push(" WHEN MATCHED THEN UPDATE SET ");
            self.conflict_assignments(&insert.table, upsert);
        }
        self.push(" WHEN NOT MATCHED THEN INSERT ");
        self.name_list(&insert.columns);
        for (index, column) in insert.columns.iter().enumerate() {
            self.push(if index == 0 { " VALUES (" } else { ", " });
            self.new_value(column);
        }
        self.push(")");
        self.output("INSERTED", &insert.returning);
        self.push(";");
    }
}
