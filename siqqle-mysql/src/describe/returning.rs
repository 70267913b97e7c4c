//! The columns of RETURNING, which MariaDB leaves out when it prepares a statement.

use siqqle_core::lexer::{Syntax, Token, significant};

/// What can stand between a write's first word and its table.
const BEFORE_TABLE: [&str; 7] =
    ["low_priority", "high_priority", "delayed", "quick", "ignore", "into", "from"];
/// What can follow the table of a DELETE or an UPDATE, other than its alias.
const AFTER_TABLE: [&str; 7] = ["where", "order", "limit", "returning", "partition", "for", "set"];

/// A `select` with the same columns as a valid write returns, if it returns any.
pub(super) fn as_select(sql: &str) -> Option<String> {
    let tokens: Vec<_> = significant(sql, Syntax::MySql).collect();
    let is_any = |token: &Token<'_>, words: &[&str]| words.iter().any(|word| token.is(word));
    let verb =
        tokens.first().filter(|it| is_any(it, &["insert", "replace", "delete", "update"]))?;
    let mut depth = 0_usize;
    let keyword = tokens.windows(2).find(|pair| {
        depth = (depth + usize::from(pair[0].is("("))).saturating_sub(pair[0].is(")").into());
        depth == 0 && pair[1].is("returning") && !pair[0].is(".")
    })?[1];

    let first = 1 + tokens[1..].iter().take_while(|token| is_any(token, &BEFORE_TABLE)).count();
    let mut last = if tokens.get(first + 1)?.is(".") { first + 2 } else { first };
    if is_any(verb, &["delete", "update"]) {
        let is_alias = |token: &&Token<'_>| token.is_name() && !is_any(token, &AFTER_TABLE);
        last += tokens.get(last + 1..)?.iter().take(2).take_while(is_alias).count();
    }
    let table = &sql[tokens[first].start..tokens.get(last)?.end()];
    let end = tokens.iter().rfind(|token| !token.is(";"))?.end();
    Some(format!("select {} from {table}", &sql[keyword.end()..end]))
}
