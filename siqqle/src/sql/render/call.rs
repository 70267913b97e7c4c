//! Calls of stored procedures.

use std::mem::replace;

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
            _ if !call.outputs.is_empty() => return self.unsupported("`output` or `return_value`"),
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

    /// Outputs pass through variables. No semicolon follows them, which would make the call a batch
    /// and give it a transaction.
    fn exec(&mut self, call: &'a Call) {
        let first = self.variables + 1;
        self.variables += call.outputs.len();
        let outputs = || (first..).map(|number| format!("@siqqle_{number}")).zip(&call.outputs);
        for (variable, output) in outputs() {
            let db_type = self.variable_type(&output.db_type);
            self.push(&format!("DECLARE {variable} {} ", with_length(&db_type)));
            if let Some(initial) = &output.initial {
                self.push("= ");
                match &initial.node {
                    // Its type is then checked. The variable would cut it without a word.
                    Node::Value(value) => self.anonymous(value.clone(), Some(&output.db_type)),
                    _ => self.value(initial),
                }
                self.push(" ");
            }
        }
        self.push("EXEC ");
        if let Some((variable, _)) = outputs().find(|(_, output)| output.is_return_value) {
            self.push(&format!("{variable} = "));
        }
        self.name(&call.procedure);
        let mut separator = " ";
        for (name, value) in &call.arguments {
            self.push(replace(&mut separator, ", "));
            self.exec_argument(name.as_ref(), value);
        }
        for (variable, output) in outputs().filter(|(_, output)| !output.is_return_value) {
            self.push(replace(&mut separator, ", "));
            self.argument_name(&output.name);
            self.push(&format!("{variable} OUTPUT"));
        }
        let mut separator = " SELECT ";
        for (variable, output) in outputs() {
            self.push(replace(&mut separator, ", "));
            self.push(&variable);
            let name = &output.name;
            self.alias(if output.is_return_value { name.as_bytes() } else { without_at(name) });
        }
    }

    fn argument_name(&mut self, name: &Name) {
        let word = without_at(name);
        if !is_word(word) {
            self.unsupported(&format!("{:?} as the name of an argument", name.text()));
        }
        self.push("@");
        self.push(&String::from_utf8_lossy(word));
        self.push(" = ");
    }

    fn exec_argument(&mut self, name: Option<&Name>, value: &'a Expr) {
        if let Some(name) = name {
            self.argument_name(name);
        }
        self.value(value);
        if !matches!(value.bare().node, Node::Value(_) | Node::Literal(_) | Node::Param(_)) {
            self.unsupported("an expression as the argument of a procedure; bind its value");
        }
    }
}

/// T-SQL writes a parameter's name with an `@`, so people do too.
fn without_at(name: &Name) -> &[u8] {
    name.as_bytes().strip_prefix(b"@").unwrap_or(name.as_bytes())
}

/// With no length, a variable of these types would hold one character.
fn with_length(db_type: &str) -> String {
    let needs_one = ["varchar", "nvarchar", "varbinary"].contains(&&*db_type.to_ascii_lowercase());
    format!("{db_type}{}", if needs_one { "(MAX)" } else { "" })
}
