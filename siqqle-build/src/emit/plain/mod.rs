//! The four items that most of the generated code consists of, written straight as text.
//!
//! Without optimisation, making tokens of them, parsing those and formatting the result takes
//! longer than all that the server does. Each function here takes only the usual form of its item,
//! and gives the very text that `prettyplease` would. For any other form it gives `None`.

mod lines;
#[cfg(test)]
mod tests;

use lines::Lines;
use proc_macro2::Literal;

use super::functions::{borrows, doc_lines, finishing_method, has_many_parameters};
use super::tokens::{doc_text, long_literal};
use crate::check::model::{
    Access, Definition, DefinitionBody, Form, Function, Mapping, Member, Passing, RowSource,
    Statement,
};
use crate::naming::unraw;
use crate::scan::outline::Style;

/// The constant of a statement that does not vary.
pub(super) fn statement(statement: &Statement, depth: usize) -> Option<String> {
    const DECLARED: &str = "::siqqle::__private::Declared";
    let Statement { constant, name, sql, params, facts, switches: None } = statement else {
        return None;
    };
    let params: Vec<_> = params.iter().map(|param| literal(param)).collect();
    let mut lines = Lines::at(depth);
    lines.push(0, &format!("pub(crate) static {}: {DECLARED} = {DECLARED} {{", ident(constant)?));
    lines.push(1, &format!("name: {},", literal(name)));
    lines.push(1, &format!("sql: {},", long_literal(sql)));
    lines.push_list(1, "params: &[", &params, "],");
    lines.push(1, &format!("facts: {},", long_literal(facts.trim_end())));
    lines.push(0, "};");
    Some(lines.finish())
}

/// A function that hands its arguments as they are to a fixed statement, and reads rows by `FromRow`.
pub(super) fn function(function: &Function, depth: usize) -> Option<String> {
    let Function {
        bulk: None, copy: None, row_reader: None, only_column: None, states: None, ..
    } = function
    else {
        return None;
    };
    if !function.lifetimes.is_empty()
        || !function.leaves.is_empty()
        || !function.constants.is_empty()
    {
        return None;
    }
    let mut lines = Lines::at(depth);
    match doc_lines(function) {
        Some(docs) => docs.iter().for_each(|line| lines.push(0, &format!("///{}", doc_text(line)))),
        None => lines.push(0, "#[allow(dead_code)]"),
    }
    if has_many_parameters(function) {
        lines.push(0, "#[allow(clippy::too_many_arguments)]");
    }
    push_signature(&mut lines, function)?;
    push_call(&mut lines, function)?;
    lines.push(0, "}");
    Some(lines.finish())
}

fn push_signature(lines: &mut Lines, function: &Function) -> Option<()> {
    let (generics, borrowed, returned) =
        if borrows(function) { ("<'db>", "'db ", "'db") } else { ("", "", "'_") };
    let Function { executor, executor_trait, .. } = function;
    let db = format!("{executor}: &{borrowed}(impl {executor_trait} + ?::core::marker::Sized)");
    // The executor and the result alone are wider than a line.
    lines.push_if_fits(0, &format!("pub fn {}{generics}(", ident(&function.name)?))?;
    lines.push_if_fits(1, &format!("{db},"))?;
    for (name, written) in &function.params {
        lines.push_if_fits(1, &format!("{}: {},", ident(name)?, ty(written)?))?;
    }
    let result = if function.result == "()" { "()" } else { ty(&function.result)? };
    lines.push_if_fits(0, &format!(") -> ::siqqle::Command<{returned}, {result}> {{"))
}

fn push_call(lines: &mut Lines, function: &Function) -> Option<()> {
    const CALL: &str = "::siqqle::__private::call";
    let mut values = Vec::new();
    for argument in &function.arguments {
        // A longer way to a field can be broken.
        let (owner, field) = argument.place.split_once('.').unwrap_or(("_", &argument.place));
        let value = format!("&{}", argument.place);
        let is_plain = argument.passing == Passing::Direct && lines.fits(4, &format!("{value},"));
        ident(owner).and(ident(field)).filter(|_| is_plain)?;
        values.push(value);
    }
    let db = ident(&function.executor)?;
    let statement = format!("&crate::generated::__statements::{}", ident(&function.statement)?);
    let finish = finishing_method(function.returns);
    let call = format!("{CALL}({db}, {statement}, &[{}])", values.join(", "));
    if lines.push_if_fits(1, &format!("{call}.{finish}()")).is_some() {
        return Some(());
    }
    if lines.push_if_fits(1, &call).is_none() {
        lines.push(1, &format!("{CALL}("));
        lines.push(3, &format!("{db},"));
        lines.push(3, &format!("{statement},"));
        lines.push_last_array(3, &values);
        lines.push(2, ")");
    }
    lines.push(2, &format!(".{finish}()"));
    Some(())
}

/// A public struct whose fields need no attributes.
pub(super) fn definition(definition: &Definition, depth: usize) -> Option<String> {
    let Definition { name, doc, cfg, derives, body: DefinitionBody::Struct(fields) } = definition
    else {
        return None;
    };
    let is_plain = |derive: &String| is_word(derive) && !derive.ends_with("Deserialize");
    if !cfg.is_always() || fields.is_empty() || derives.is_empty() || !derives.iter().all(is_plain)
    {
        return None;
    }
    let mut lines = Lines::at(depth);
    lines.push(0, &format!("///{}", doc_text(doc)));
    lines.push_if_fits(0, &format!("#[derive({})]", derives.join(", ")))?;
    lines.push(0, "#[allow(dead_code, clippy::type_complexity)]");
    lines.push(0, &format!("pub struct {} {{", ident(name)?));
    for field in fields {
        match &field.column {
            column if is_word(column) => lines.push(1, &format!("/// The value of {column:?}.")),
            _ => lines.push(1, &format!("///{}", doc_text(&field.doc()))),
        }
        lines.push_if_fits(1, &format!("pub {}: {},", ident(&field.name)?, ty(&field.ty)?))?;
    }
    lines.push(0, "}");
    Some(lines.finish())
}

/// The `FromRow` of a struct that has no bounds, and reads each field from the column of one name.
pub(super) fn from_row(mapping: &Mapping, depth: usize) -> Option<String> {
    let Mapping {
        form: Form::Struct(members),
        from_row: Some(RowSource::Fields),
        is_speculative: false,
        crate_filter: None,
        adapter: None,
        generics,
        ..
    } = mapping
    else {
        return None;
    };
    let has_bounds = !generics.declared.is_empty()
        || !generics.conditions.is_empty()
        || !mapping.generic_fields.is_empty();
    // The value of a struct of one field may fit on one line.
    let is_plain = members.style == Style::Named
        && members.list.len() > 1
        && members.list.iter().all(is_read_plainly);
    if has_bounds || !is_plain || !mapping.cfg.is_always() {
        return None;
    }
    let mut lines = Lines::at(depth);
    lines.push_if_fits(0, &format!("impl ::siqqle::FromRow for {} {{", ty(&mapping.path)?))?;
    lines.push(1, "#[inline]");
    let parameters = ["row: ::siqqle::RowView<'_>".to_owned()];
    lines.push_list(1, "fn from_row(", &parameters, ") -> ::siqqle::Result<Self> {");
    let columns: Vec<_> = members.list.iter().map(|member| literal(&member.column)).collect();
    push_fields_call(&mut lines, &columns);
    lines.push(2, "Ok(Self {");
    for (index, member) in members.list.iter().enumerate() {
        lines.push_if_fits(3, &format!("{}: row.get({index})?,", ident(&member.field)?))?;
    }
    lines.push(2, "})");
    lines.push(1, "}");
    lines.push(0, "}");
    Some(lines.finish())
}

fn is_read_plainly(member: &Member) -> bool {
    matches!(member, Member { read: Access::Direct, default: None, is_phantom: false, .. })
        && member
            .wanted
            .iter()
            .all(|it| !it.has_default && it.parts == 0 && it.other_names.is_empty())
}

/// Breaks the call from the outside in, as far as it takes.
fn push_fields_call(lines: &mut Lines, columns: &[String]) {
    let list = columns.join(", ");
    if lines.push_if_fits(2, &format!("let row = row.fields(&[{list}])?;")).is_some() {
        return;
    }
    lines.push(2, "let row = row");
    if lines.push_if_fits(3, &format!(".fields(&[{list}])?;")).is_none() {
        lines.push(3, ".fields(");
        lines.push_last_array(4, columns);
        lines.push(3, ")?;");
    }
}

fn literal(text: &str) -> String {
    if is_word(text) { format!("\"{text}\"") } else { Literal::string(text).to_string() }
}

fn is_word(text: &str) -> bool {
    let mut rest = text.as_bytes();
    while let [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_', after @ ..] = rest {
        rest = after;
    }
    rest.is_empty() && !text.is_empty()
}

fn ident(name: &str) -> Option<&str> {
    (is_word(name) || is_word(unraw(name))).then_some(name)
}

/// A type that is spelled as it would be formatted: paths, type arguments, slices and references.
fn ty(ty: &str) -> Option<&str> {
    let mut rest = ty.as_bytes();
    loop {
        rest = match rest {
            [] => return Some(ty),
            [b':', b':', b'<', ..] | [b'<', b'>', ..] | [b',', b' ', b'>', ..] => return None,
            [b'&', b'\'', b'a', b' ', after @ ..] | [b',', b' ', after @ ..] => after,
            [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b':', after @ ..] => after,
            [b'<' | b'>' | b'[' | b']' | b'&', after @ ..] => after,
            _ => return None,
        };
    }
}
