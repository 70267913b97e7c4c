//! Statements that a kept preparation would serve badly, as their text shows.

use siqqle_core::lexer::{Syntax, Token, TokenKind, significant};

/// Words that end one condition or operand and start another.
const SEPARATORS: &[&str] = &[
    "and",
    "case",
    "else",
    "end",
    "except",
    "fetch",
    "for",
    "from",
    "group",
    "having",
    "intersect",
    "join",
    "left",
    "limit",
    "offset",
    "on",
    "or",
    "order",
    "returning",
    "select",
    "set",
    "then",
    "union",
    "when",
    "where",
];

/// Words of a condition that name no column.
const KEYWORDS: &[&str] = &[
    "array",
    "as",
    "distinct",
    "false",
    "ilike",
    "in",
    "is",
    "isnull",
    "like",
    "not",
    "notnull",
    "null",
    "precision",
    "time",
    "true",
    "unknown",
    "varying",
    "with",
    "without",
    "zone",
];

/// Whether it reads or writes rows, and so changes neither the schema nor the transaction.
pub(super) fn is_data_statement(sql: &str) -> bool {
    let words = ["select", "insert", "update", "delete", "merge", "with", "values", "("];
    significant(sql, Syntax::Postgres).next().is_some_and(|first| is_any(&first, &words))
}

/// Whether its columns are those of a cursor, a statement or a procedure that it names. The name
/// can come to mean another, and the server does not then refuse the old preparation.
pub(super) fn has_borrowed_columns(sql: &str) -> bool {
    let first = significant(sql, Syntax::Postgres).next();
    first.is_some_and(|first| is_any(&first, &["fetch", "execute", "call"]))
}

/// Whether a parameter alone switches a condition on or off, as in `$1 is null or id > $1`.
///
/// From the sixth run the server may plan a prepared statement once for all values, and that plan
/// can use no index for such a condition. A wrong yes costs only the time to plan.
pub(super) fn needs_plan_for_each_call(sql: &str) -> bool {
    let mut tokens: Vec<_> = significant(sql, Syntax::Postgres).collect();
    tokens.dedup_by(|next, word| word.is("distinct") && next.is("from"));
    let parts: Vec<_> = tokens.chunk_by(|_, next| !is_any(next, SEPARATORS)).collect();
    let has_or = parts.iter().any(|part| part[0].is("or"));
    let mut is_in_conditions = false;
    parts.iter().enumerate().any(|(at, part)| {
        let next = parts.get(at + 1).map(|next| &next[0]);
        is_in_conditions |= is_any(&part[0], &["where", "on", "having", "order"]);
        is_in_conditions &= !is_any(&part[0], &["set", "returning"]);
        let is_switch =
            is_any(&part[0], &["or", "when", "case"]) || next.is_some_and(|it| it.is("or"));
        // Under an alias, a parameter looks like a column.
        let may_have_alias = part[0].is("select") && part.iter().any(is_parameter);
        tests_parameter(part)
            || (has_or && may_have_alias)
            || (is_switch && is_of_parameters(&part[1..]))
            || (is_in_conditions && has_default(part))
    })
}

/// Whether it has a `$1 is null` or its like.
fn tests_parameter(part: &[Token]) -> bool {
    let test = part.iter().position(|token| is_any(token, &["is", "isnull", "notnull"]));
    test.is_some_and(|at| at > 0 && is_of_parameters(&part[1..at]))
}

/// Whether the condition has a parameter and no column.
fn is_of_parameters(part: &[Token]) -> bool {
    // What follows a parenthesis that it did not open is not its own.
    let mut depth = 0;
    let is_inside = |token: &&Token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth >= 0
    };
    let length = part.iter().take_while(is_inside).count();
    let is_column = |at: usize| {
        let is_function = part.get(at + 1).is_some_and(|next| next.is("("));
        part[at].is_name()
            && !is_function
            && !is_any(&part[at], KEYWORDS)
            && !is_type_name(part, at)
    };
    part[..length].iter().any(is_parameter) && !(0..length).any(is_column)
}

fn is_type_name(part: &[Token], at: usize) -> bool {
    match &part[..at] {
        [.., _, dot] if dot.is(".") => is_type_name(part, at - 2),
        [.., before] => is_any(before, &["::", "as"]),
        [] => false,
    }
}

/// Whether it has a `coalesce($1, ...)`, at whatever depth of casts and calls the parameter is.
fn has_default(part: &[Token]) -> bool {
    let calls = (0..part.len()).filter(|at| part[*at].is("coalesce"));
    let first_argument = |at: usize| part[at + 1..].split(|token| token.is(",")).next();
    calls.filter_map(first_argument).any(is_of_parameters)
}

fn is_parameter(token: &Token) -> bool {
    token.kind == TokenKind::Positional
}

pub(super) fn is_any(token: &Token, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(word))
}

#[cfg(test)]
mod tests {
    use super::needs_plan_for_each_call;

    #[test]
    fn a_parameter_that_switches_a_condition_is_found() {
        for condition in [
            "$1 is null or id > $1",
            "id > $1 OR $1 IS NULL order by id",
            "a = 1 and (id > $1 or ($1)::\"pg_catalog\".\"int4\" isnull) and b = 2",
            "(cast($1 as timestamp with time zone) is null or at > $1)",
            "id in (select id from u where kind = $1 or $1::app.kind is null) = ok",
            "$1 is not distinct from null or id = $1",
            "not $1 or id = $2",
            "($1 is null and id > 0) or id > $1",
            "not ($1 is not null and id <= $1)",
            "id > $1 or $1 = 0 fetch first 2 rows only",
            "exists (select from (select $1::int as a) p where a is null or id > a)",
            "$1 = '' or login = $1",
            "cardinality($1::int[]) = 0 or id = any ($1)",
            "id = coalesce($1, id)",
            "id >= coalesce(nullif($1::int, 0), id)",
            "case when $1 is null then true else id = $1 end",
            "true order by case $1 when 'id' then id end",
        ] {
            assert!(
                needs_plan_for_each_call(&format!("select from t where {condition}")),
                "{condition}"
            );
        }
    }

    #[test]
    fn other_statements_keep_their_plans() {
        for sql in [
            "",
            "select a from t where id = $1 limit $2",
            "select a from t where id = $1 or \"Login\" = $2 or t.b is null",
            "select coalesce(sum(a), $2) from t where coalesce(b, $1) > 0 -- or $1 is null",
            "insert into t values ($1, $2) on conflict (id) do update set a = coalesce($2, t.a)",
            "update t set a = coalesce($1, a), b = case when a > $1 then $2 end where id = $3",
        ] {
            assert!(!needs_plan_for_each_call(sql), "{sql}");
        }
    }
}
