//! A select as a JSON list.

use super::Writer;
use super::paging::{output_named_by, unaliased};
use super::select::Place;
use crate::sql::expr::{Node, Operator};
use crate::sql::select::Clauses;
use crate::sql::{DbType, Dialect, Expr, Select};

const ITEM: &[u8] = b"item";

/// Whether its value is a document, which a subquery or a derived table would pass on as text.
fn is_document(expr: &Expr) -> bool {
    match &expr.bare().node {
        Node::JsonList(_) => true,
        Node::Cast(_, db_type) => matches!(**db_type, DbType::Json | DbType::Jsonb),
        _ => false,
    }
}

pub(super) fn aggregates(expr: &Expr) -> bool {
    match &expr.bare().node {
        Node::Operation(Operator::Builtin(function), _) if function.is_aggregate() => true,
        Node::Operation(_, operands) => operands.iter().any(aggregates),
        Node::Function(_, arguments) => arguments.iter().any(aggregates),
        Node::Cast(operand, _) => aggregates(operand),
        _ => false,
    }
}

/// Whether each row that its FROM and WHERE give is a row of the result.
fn is_plain(select: &Clauses) -> bool {
    !select.is_distinct
        && select.arms.is_empty()
        && select.ctes.is_empty()
        && select.groups.is_empty()
        && select.having.is_none()
        && !select.columns.iter().any(aggregates)
}

impl<'a> Writer<'a> {
    pub(super) fn json_list(&mut self, select: &'a Select) {
        self.check_keys(select.0.output());
        match self.dialect {
            Dialect::Postgres => {
                self.push(r#"(SELECT COALESCE(json_agg("item".*), '[]')"#);
                self.items(select);
            }
            Dialect::Sqlite => {
                self.push("(SELECT json_group_array(");
                self.json_object(select.0.output(), true);
                self.push(")");
                self.items(select);
            }
            Dialect::MySql => self.in_own_scope(&mut |writer| writer.mysql_list(select)),
            Dialect::SqlServer => {
                self.push("JSON_QUERY(COALESCE((");
                self.select(select, Place::Json);
                self.push(" FOR JSON PATH, INCLUDE_NULL_VALUES), '[]'))");
            }
        }
    }

    fn check_keys(&mut self, columns: &[Expr]) {
        for (index, column) in columns.iter().enumerate() {
            let is_repeat =
                |key| columns[..index].iter().any(|other| other.output_name() == Some(key));
            match (column.output_name(), &column.node, self.dialect) {
                (Some(key), ..) if is_repeat(key) => {
                    let key = String::from_utf8_lossy(key);
                    self.misuse(format!("a JSON list has two columns named `{key}`; use `alias`"));
                }
                (Some(key), _, Dialect::SqlServer) if key.contains(&b'.') => {
                    self.unsupported("a dot in the name of a column of a JSON list");
                }
                (None, Node::Column(_), Dialect::MySql | Dialect::Sqlite) => {
                    self.unsupported("`*` in a JSON list; name the columns");
                }
                (Some(_), ..) | (None, Node::Column(_) | Node::Invalid(..), _) => {}
                (None, ..) => self.misuse("a column of a JSON list has no name; use `alias`"),
            }
        }
    }

    /// Ends the subquery with the select as its table.
    fn items(&mut self, select: &'a Select) {
        self.push(" FROM ");
        self.subquery(select, Place::Inner);
        self.alias(ITEM);
        self.push(")");
    }

    fn item_column(&mut self, name: &[u8]) {
        self.identifier(ITEM);
        self.push(".");
        self.identifier(name);
    }

    fn json_object(&mut self, columns: &'a [Expr], reads_items: bool) {
        let (object, open, close) = match self.dialect {
            Dialect::MySql => ("JSON_OBJECT(", "JSON_EXTRACT(", ", '$')"),
            _ => ("json_object(", "json(", ")"),
        };
        self.push(object);
        for (index, column) in columns.iter().enumerate() {
            let key = column.output_name().unwrap_or_default();
            self.comma(index);
            self.string(&String::from_utf8_lossy(key));
            self.push(", ");
            self.push_if(is_document(column), open);
            if reads_items {
                self.item_column(key)
            } else {
                self.value(column)
            }
            self.push_if(is_document(column), close);
        }
        self.push(")");
    }

    /// MariaDB drops the order of a derived table, and does not let one refer to the statement
    /// around it. So order and paging go into the aggregate, and a plain select needs no such table.
    fn mysql_list(&mut self, select: &'a Select) {
        let clauses = &*select.0;
        let is_plain = is_plain(&select.0);
        let page = is_plain
            .then_some(clauses)
            .filter(|clauses| clauses.limit.is_some() || clauses.offset.is_some());
        self.push("(SELECT ");
        if (page.is_some() || !clauses.order.is_empty()) && self.is_for_mysql_itself() {
            self.joined_list(page, &mut |writer| writer.mysql_items(clauses, is_plain));
        } else {
            self.push("COALESCE(JSON_ARRAYAGG(");
            self.mysql_items(clauses, is_plain);
            if is_plain {
                self.paging(clauses, Place::Inner);
            }
            self.push("), '[]')");
        }
        if is_plain {
            self.body(clauses);
            self.lock(clauses);
            self.push(")");
        } else {
            self.items(select);
        }
    }

    /// The object that an aggregate gathers for each row, and their order.
    fn mysql_items(&mut self, clauses: &'a Clauses, is_plain: bool) {
        // MariaDB would copy an object in another character set into the list unconverted.
        self.push("JSON_EXTRACT(CONVERT(");
        self.json_object(clauses.output(), !is_plain);
        self.push(" USING utf8mb4), '$')");
        for (index, order) in clauses.order.iter().enumerate() {
            self.push(if index == 0 { " ORDER BY " } else { ", " });
            let key = unaliased(&order.key, &clauses.columns);
            if is_plain {
                self.sort_key(order, &mut |writer, is_operand| match is_operand {
                    true => writer.operand(key),
                    false => writer.key(key),
                });
            } else if let Some(name) = output_named_by(key, clauses) {
                self.sort_key(order, &mut |writer, _| writer.item_column(name));
            } else {
                self.unsupported("a grouped JSON list sorted by what is not among its columns");
            }
        }
    }
}
