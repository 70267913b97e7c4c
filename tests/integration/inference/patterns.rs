//! The pieces that random statements are made of.
//!
//! In a pattern, `I`, `T` and `B` stand for expressions of those types, `X` for one of the type
//! asked for, `J` for JSON, `A` for an array of integers, `G` for one of two dimensions and `Q`
//! for a subquery of one integer. Each `S` of one pattern is the same integer.

use crate::generator::Type::{self, Bool, Int, Text};

pub const ANY_TYPE: &[&str] = &[
    "coalesce(X, X)",
    "nullif(X, X)",
    "case when B then X else X end",
    "case when B then X end",
    "case when B then X when B then X else X end",
    "case I when I then X else X end",
    "greatest(X, X)",
];
pub const INTEGERS: &[&str] = &[
    "(I + I)",
    "abs(I)",
    "length(T)",
    "(B)::int",
    "num_nulls(I, T)",
    "(A)[1]",
    "cardinality(A)",
    "array_length(A, 1)",
    "(select * from (Q) q limit 1)",
    "(select max(u) from unnest(A) u)",
    "(G)[1][2]",
    "fee(weight => I)",
    "case when fee(weight => S) is null then 0 else fee(volume => S) end",
    "case when fee(S, 1) is null then 0 else fee(volume => 1, weight => S) end",
];
pub const TEXTS: &[&str] = &[
    "(T || T)",
    "upper(T)",
    "concat(T, I)",
    "(I)::text",
    "substring(T from 'a')",
    "(J ->> 'k')",
    "(jsonb_build_object('k', J) ->> 'k')",
];
pub const BOOLEANS: &[&str] = &[
    "(I = I)",
    "(I < I)",
    "(I >= I)",
    "(T <> T)",
    "(T like 'a%')",
    "(B and B)",
    "(B or B)",
    "(not B)",
    "(I is null)",
    "(I is not null)",
    "(T is not null)",
    "(T is null)",
    "(B is true)",
    "(B is not false)",
    "(B is unknown)",
    "(I is distinct from I)",
    "(I in (I, I))",
    "(B = B)",
    "(I not in (I, 1))",
    "(I between I and I)",
    "(I in (Q))",
    "(I not in (Q))",
    "(I > all (Q))",
    "exists (Q)",
    "(I = any (A))",
    "(I <> all (A))",
    "((I, T) < (I, T))",
    "((I, T) is null)",
    "((I, T) is not null)",
];
pub const ARRAYS: &[&str] = &[
    "array[I, I]",
    "array(Q)",
    "(A || I)",
    "(A || A)",
    "array_remove(A, I)",
    "'{}'::int[]",
    "array_replace(A, I, I)",
    "case when B then A end",
    "coalesce(A, A)",
];
pub const GRIDS: &[&str] = &[
    "array[[I, I], [I, I]]",
    "(select array_agg(array[k, 1]) from (Q) q)",
    "array(select array[1, k] from (Q) q)",
    "'{{1, 2}}'::int[]",
    "array_fill(I, array[1, 2])",
    "(array[[I, I]] || array[I, I])",
    "(G || G)",
    "(G)[1:1]",
    "array_replace(G, I, I)",
    "coalesce(G, '{}')",
    "case when B then G else G end",
];
pub const DOCUMENTS: &[&str] = &[
    "jsonb_build_object('k', I, 'l', T)",
    "jsonb_build_object('k', J)",
    "jsonb_build_array(I, J)",
    "jsonb_build_object('l', I, 'k', T)",
    "to_jsonb(I)",
    "to_jsonb(A)",
    "to_jsonb(row(I, T))",
    "coalesce(J, J)",
    "case when B then J else J end",
    "case when B then J end",
    "(J || J)",
    "jsonb_strip_nulls(J)",
    "(J -> 'k')",
    "'[]'::jsonb",
    "'{}'::jsonb",
    "'null'::jsonb",
    "(select jsonb_agg(q) from (Q) q)",
    "(select jsonb_object_agg(1, k) from (Q) q)",
    "to_jsonb(T)",
    "to_jsonb(G)",
    "(jsonb_build_object('k', J) -> 'k')",
    "(select to_jsonb(d) -> 'k' from (select array_agg(k) as k from (Q) q) d)",
];
pub const OUTPUTS: &[&str] = &[
    "I",
    "I",
    "I",
    "T",
    "B",
    "J",
    "J",
    "A",
    "G",
    "row(I, T)",
    "array[row(I, A)]",
    "array[[row(I, G)]]",
    "(jsonb_build_object('k', J) -> 'k')",
];
pub const SET_OUTPUTS: &[&str] = &[
    "generate_series(1, I % 3)",
    "unnest(A)",
    "unnest(G)",
    "jsonb_array_elements(jsonb_build_array(J))",
];
pub const AGGREGATES: [(Type, &[&str]); 3] = [
    (
        Int,
        &["count(*)", "count(I)", "count(distinct T)", "sum(I)", "max(I)", "min(I)", "stddev(I)"],
    ),
    (Text, &["max(T)", "string_agg(T, ',')"]),
    (Bool, &["bool_and(B)", "bool_or(B)"]),
];
pub const COLLECTORS: &[&str] = &[
    "array_agg(I)",
    "array_agg(array[I])",
    "jsonb_agg(J)",
    "json_agg(T)",
    "jsonb_object_agg(1, I)",
];
pub const WINDOWS: &[&str] = &[
    "lag(I)",
    "lead(I, 1, I)",
    "first_value(I)",
    "last_value(I)",
    "nth_value(I, 1)",
    "sum(I)",
    "max(I) filter (where B)",
    "count(I)",
    "rank()",
];
pub const FRAMES: &[&str] = &[
    "",
    "rows 1 preceding",
    "rows between 1 following and 2 following",
    "rows between 2 preceding and 1 preceding",
    "rows 1 preceding exclude current row",
    "rows 1 preceding exclude ties",
    "groups current row exclude group",
];
pub const GROUPINGS: &[&str] = &[
    "{0}",
    "{0}, {1}",
    "rollup ({0}, {1})",
    "{0}, cube ({1})",
    "grouping sets (({0}), ({1}))",
    "grouping sets (({0}, {1}), ({0}), ())",
];
pub const NATURAL_JOINS: &[&str] =
    &["(a natural full join b)", "(b natural left join v)", "(c natural join a)"];
