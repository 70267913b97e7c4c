//! Replaces named parameters with the driver's placeholders.

use super::Dialect;
use super::parameter::Binding;
use crate::command::Step;
use crate::lexer::{TokenKind, split_statements, tokenize};
use crate::{Error, ErrorKind, Result};

pub(super) fn steps(text: &str, bindings: &[Binding], dialect: Dialect) -> Result<Vec<Step>> {
    let usage = |message: String| Error::new(ErrorKind::Usage, message);
    let syntax = dialect.syntax();
    let mut steps = Vec::new();
    for range in split_statements(text, syntax).map_err(|error| usage(error.to_string()))? {
        let (mut sql, mut values, mut names) = (String::new(), Vec::new(), Vec::new());
        for token in tokenize(&text[range], syntax).map_err(|error| usage(error.to_string()))? {
            if !matches!(token.kind, TokenKind::Named | TokenKind::NamedOrSlice) {
                sql.push_str(token.text);
                continue;
            }
            let name = &token.text[1..];
            match bindings.iter().find(|binding| binding.name.as_bytes() == name.as_bytes()) {
                Some(binding) => {
                    let value = binding.value.clone();
                    values.push(value.map_err(|why| Error::unfit_parameter(name, why.into()))?);
                    names.push(name.to_owned());
                    sql.push_str(&format!("${}", values.len()));
                }
                None if token.kind == TokenKind::NamedOrSlice => sql.push_str(token.text),
                None => return Err(usage(format!("parameter `{name}` has no value"))),
            }
        }
        steps.push(Step { names, ..Step::text(sql, values) });
    }
    Ok(steps)
}
