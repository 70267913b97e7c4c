//! A list that is bound as one value, spread out after IN.

use super::Writer;
use crate::Value;
use crate::sql::{DbType, Dialect};

/// On PostgreSQL a longer list is bound as one array, since a statement has only so many parameters.
pub(super) const LONG_LIST: usize = 1000;

impl Writer<'_> {
    /// Writes ` IN (...)` after its subject, which has `width` columns.
    pub(super) fn in_values(
        &mut self,
        negated: bool,
        list: &[Value],
        width: usize,
        db_type: Option<&DbType>,
    ) {
        let is_long = list.len() > LONG_LIST && !matches!(list[0], Value::Record(_));
        if self.is(Dialect::Postgres) && (list.is_empty() || is_long) {
            self.push(if negated { " <> ALL (" } else { " = ANY (" });
            match list {
                [] => self.push("'{}'"),
                _ => self.anonymous(Value::Array(list.to_vec()), None),
            }
            return self.push(")");
        }
        self.push(if negated { " NOT IN (" } else { " IN (" });
        if list.is_empty() && width == 1 && self.types_elements() {
            // With no parameter left, the text's `#tables` and options would outlast it.
            self.push("SELECT ");
            self.anonymous(Value::Null, db_type);
            self.push(" WHERE 1 = 0");
        } else if list.is_empty() && !self.is(Dialect::Sqlite) {
            self.select_nothing(width);
        }
        self.elements(list, db_type);
        self.push(")");
    }

    /// Writes a select with so many columns and no row.
    pub(super) fn select_nothing(&mut self, width: usize) {
        self.push("SELECT NULL");
        (1..width).for_each(|_| self.push(", NULL"));
        self.push_if(self.is(Dialect::MySql), " FROM DUAL");
        self.push(" WHERE 1 = 0");
    }

    fn elements(&mut self, list: &[Value], db_type: Option<&DbType>) {
        for (index, element) in list.iter().enumerate() {
            self.comma(index);
            let Value::Record(fields) = element else {
                self.anonymous(element.clone(), db_type);
                continue;
            };
            if self.is(Dialect::SqlServer) {
                self.unsupported("a list of tuples after IN");
            }
            self.push("(");
            for (index, (_, field)) in fields.iter().enumerate() {
                self.comma(index);
                self.anonymous(field.clone(), None);
            }
            self.push(")");
        }
    }
}
