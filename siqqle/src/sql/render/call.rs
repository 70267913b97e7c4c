//! Calls of stored procedures.

use super::{Writer, is_word};
use crate::sql::expr::Node;
use crate::sql::{Call, Dialect, Expr, Name};

impl<'a> Writer<'a> {
    pub(super) fn call(&mut self, call: &'a Call) {
        let is_named = |at: usize| call.arguments[at].0.is_some();
        if (1..call.arguments.len()).any(|at| is_named(at - 1) && !is_named(at)) {
            self.misuse("an argument without a name follows a named one; put it first");
        }
        match self.dialect {
            Dialect::Sqlite => return self.unsupported("a call of a procedure"),
            Dialect::SqlServer => return self.exec(call),
            Dialect::Postgres | Dialect::MySql => self.push("CALL "),
        }
        self.name(&call.procedure);
        self.push("(");
        for (index, (name, value)) in call.arguments.iter().enumerate() {
            self.comma(index);
            match name {
                Some(name) if self.is(Dialect::Postgres) => {
                    self.identifier(name.as_bytes());
                    self.push(" => ");
                }
                Some(_) if !call.is_in_order => self.unsupported("named arguments; use `arg`"),
                _ => {}
            }
            self.value(value);
        }
        self.push(")");
    }

    fn exec(&mut self, call: &'a Call) {
        self.push("EXEC ");
        self.name(&call.procedure);
        for (index, (name, value)) in call.arguments.iter().enumerate() {
            self.push(if index == 0 { " " } else { ", " });
            self.exec_argument(name.as_ref(), value);
        }
    }

    fn exec_argument(&mut self, name: Option<&Name>, value: &'a Expr) {
        if let Some(name) = name {
            if !is_word(name.as_bytes()) {
                self.unsupported(&format!("{:?} as the name of an argument", name.text()));
            }
            self.push("@");
            self.push(&name.text());
            self.push(" = ");
        }
        self.value(value);
        if !matches!(value.bare().node, Node::Value(_) | Node::Literal(_) | Node::Param(_)) {
            self.unsupported("an expression as the argument of a procedure; bind its value");
        }
    }
}
