//! Aliases for the result columns that have none, on an engine that would name them by their text.
//!
//! That text differs between servers, and with the length of a list. A call is named after its
//! function, and anything else `column`.

use siqqle_core::lexer::{Token, TokenKind};
use siqqle_core::names::same_name;

const VERBS: &[&str] = &["select", "insert", "replace", "update", "delete"];

/// What may stand between `select` and its first column.
const MODIFIERS: &[&str] = &[
    "all",
    "distinct",
    "distinctrow",
    "high_priority",
    "sql_big_result",
    "sql_buffer_result",
    "sql_cache",
    "sql_calc_found_rows",
    "sql_no_cache",
    "sql_small_result",
    "straight_join",
];

const AFTER_COLUMNS: &[&str] = &[
    ";",
    "except",
    "for",
    "from",
    "group",
    "having",
    "intersect",
    "into",
    "limit",
    "order",
    "union",
    "where",
];

/// After these a name or a string is a part of the expression, and no alias.
const OPERATORS: &[&str] = &[
    "and", "collate", "div", "escape", "from", "glob", "is", "like", "mod", "not", "or", "over",
    "regexp", "rlike", "xor",
];

/// Each alias, with the offset at which it is to be added. `tokens` has no blanks.
pub(super) fn missing_aliases(tokens: &[Token<'_>]) -> Vec<(usize, String)> {
    let columns = result_columns(tokens).into_iter();
    let alias = |column: &[Token<'_>]| {
        let mut name = name_of(column).to_lowercase();
        // It must not capture what `order by` says of a stored column. Rust names ignore the `_`.
        while is_mentioned(&name, tokens) {
            name.push('_');
        }
        Some((column.last()?.end(), format!(" as `{name}`")))
    };
    columns.filter(|it| lacks_name(it) && !is_named_by_text(it, tokens)).filter_map(alias).collect()
}

/// The positions of the tokens that no parentheses or braces enclose, with those that open them.
fn outermost<'t>(tokens: &'t [Token<'_>]) -> impl Iterator<Item = usize> + 't {
    let mut depth = 0_usize;
    (0..tokens.len()).filter(move |at| {
        let is_outside = depth == 0;
        depth += usize::from(is_among(&tokens[*at], &["(", "{"]));
        depth = depth.saturating_sub(usize::from(is_among(&tokens[*at], &[")", "}"])));
        is_outside
    })
}

fn result_columns<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let find = |words: &[&str]| outermost(tokens).find(|at| is_among(&tokens[*at], words));
    let keyword = match find(VERBS) {
        Some(verb) if verb > 0 && !tokens[0].is("with") => None,
        Some(verb) if tokens[verb].is("select") => Some(verb),
        Some(_) => find(&["returning"]),
        None => None,
    };
    let Some(rest) = keyword.map(|at| &tokens[at + 1..]) else { return Vec::new() };
    let list = &rest[rest.iter().take_while(|it| is_among(it, MODIFIERS)).count()..];
    let mut columns = Vec::new();
    let mut start = 0;
    for at in outermost(list) {
        // As in `a is distinct from b` and `t.order`.
        let is_operand = at > 0 && is_among(&list[at - 1], &["distinct", "."]);
        let is_end = is_among(&list[at], AFTER_COLUMNS) && !is_operand;
        if is_end || list[at].is(",") {
            columns.push(&list[start..at]);
            start = at + 1;
        }
        if is_end {
            return columns;
        }
    }
    columns.push(&list[start..]);
    columns
}

/// Whether it is certainly an expression with no alias.
fn lacks_name(column: &[Token<'_>]) -> bool {
    let mut head = column;
    while let [rest @ .., dot, name] = head
        && dot.is(".")
        && (is_name(name) || name.is("*"))
    {
        head = rest;
    }
    match head {
        _ if outermost(column).any(|at| is_among(&column[at], &["{", "as"])) => false,
        [] => false,
        [only] => !is_name(only) && !only.is("*"),
        [open, inside @ .., close] if open.is("(") && close.is(")") && is_path(inside) => false,
        [.., before, last] if is_name(last) || last.kind == TokenKind::Text => {
            let ends_case = last.is("end") && outermost(column).any(|at| column[at].is("case"));
            let is_operator =
                before.kind == TokenKind::Symbol && !is_among(before, &[")", ".", "$"]);
            ends_case || is_operator || is_among(before, OPERATORS)
        }
        [.., last] => !last.is("*"),
    }
}

fn name_of<'a>(column: &[Token<'a>]) -> &'a str {
    let is_whole = |call: &[Token<'_>]| {
        let next = outermost(call).nth(2);
        next.is_none_or(|at| is_among(&call[at], &["filter", "over"]))
    };
    match column {
        [first, ..] if first.is("case") => "case",
        [cast, open, inside @ ..] if cast.is("cast") && open.is("(") && is_whole(column) => {
            let end = outermost(inside).find(|at| inside[*at].is("as")).unwrap_or(0);
            name_of(&inside[..end])
        }
        [not, ..] if not.is("not") => "column",
        [function, open, ..]
            if function.kind == TokenKind::Word && open.is("(") && is_whole(column) =>
        {
            function.text
        }
        [open, inside @ .., _] if open.is("(") && outermost(column).count() == 1 => {
            name_of(result_columns(inside).first().copied().unwrap_or(inside))
        }
        [.., last] if is_path(column) && last.kind == TokenKind::Word => last.text,
        _ => "column",
    }
}

/// On MySQL a name may start with a digit.
fn is_name(token: &Token<'_>) -> bool {
    let has_letter = || token.text.contains(|it: char| it.is_alphabetic() && !"eE".contains(it));
    let is_hex_or_binary = ["0x", "0X", "0b"].iter().any(|start| token.text.starts_with(start));
    token.is_name() || (token.kind == TokenKind::Number && has_letter() && !is_hex_or_binary)
}

fn is_path(tokens: &[Token<'_>]) -> bool {
    tokens.iter().enumerate().all(|(at, it)| if at % 2 == 0 { is_name(it) } else { it.is(".") })
}

/// Whether the statement has `name` as that of a column.
fn is_mentioned(name: &str, tokens: &[Token<'_>]) -> bool {
    tokens.iter().enumerate().any(|(at, token)| {
        let is_call = tokens.get(at + 1).is_some_and(|next| next.is("("));
        is_name(token) && !token.is("case") && !is_call && unquoted(token).to_lowercase() == name
    })
}

/// Whether the statement refers to the column by the engine's name, as in ``order by `count(*)` ``.
fn is_named_by_text(column: &[Token<'_>], tokens: &[Token<'_>]) -> bool {
    let text: String = column.iter().map(|token| token.text).collect();
    tokens.iter().any(|it| it.kind == TokenKind::QuotedName && same_name(unquoted(it), &text))
}

fn unquoted<'a>(name: &Token<'a>) -> &'a str {
    name.text.trim_matches(['"', '`', '[', ']'])
}

fn is_among(token: &Token<'_>, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(word))
}

#[cfg(test)]
mod tests {
    use siqqle_core::lexer::{Syntax, significant};

    /// Each statement has a `[name]` wherever it is to get an alias.
    #[test]
    fn only_unnamed_expressions_of_the_result_get_an_alias() {
        for marked in [
            "select count(*)[count], MAX(id)[max], id + 1[column], a || t.b[column] from t",
            "select distinct lower(a)[lower], 1[column], 'x'[column], :n[column], :u.id[column];",
            "select id, t.id, (id), *, t.*, `a b`, count(*) n, count(*) as n, 1 'one', :x y from t",
            "select case a when 1 then 2 end[case], a is null[column], a end, a is distinct from b[column]",
            "select sum(a) over w[sum], sum(a) filter (where b)[sum], sum(a) + 1[column] from t",
            "select (select max(a) from t)[max], exists(select f(1) from t)[exists], not(a)[column]",
            "select date(a)[date_], cast(t.b as text)[b_] from t order by date",
            "with c as (select count(*) from t) select min(a)[min] from c union select max(a) from t",
            "insert into t select count(*) from u returning id, upper(a)[upper]",
            "select a {, f(b)}, {match :x {A => f(a)}}, g(a)[g] from t",
            "select count(*) from t order by `count(*)`",
            "create view v as select count(*) from t",
            "update t set a = (select f(b))",
            "select 2fa, t.2fa, $a, count(*) 2nd, 1e3[column], 0x1f[column] from t",
            "select",
        ] {
            let (mut sql, mut expected) = (String::new(), Vec::new());
            for (index, piece) in marked.split(['[', ']']).enumerate() {
                match index % 2 {
                    0 => sql += piece,
                    _ => expected.push((sql.len(), format!(" as `{piece}`"))),
                }
            }
            let tokens: Vec<_> = significant(&sql, Syntax::MySql).collect();
            assert_eq!(super::missing_aliases(&tokens), expected, "{marked}");
        }
    }
}
