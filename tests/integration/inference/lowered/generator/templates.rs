//! The forms of expressions. In a template, `{n}` is a number, `{t}` text, `{d}` a date, `{b}` a
//! condition, `{j}` a document, `{a}` anything and `{=}` whatever the template is to give.

use crate::lowered::bench::Product;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Number,
    Text,
    Date,
    Condition,
    Json,
}

pub const CLASSES: [Class; 5] =
    [Class::Number, Class::Text, Class::Date, Class::Condition, Class::Json];

/// For both engines, for SQLite and for MySQL, with ` ¦ ` between them.
type Forms = [&'static str; 3];

pub fn of_product(forms: Forms, product: Product) -> Vec<&'static str> {
    let own = forms[if product == Product::Sqlite { 1 } else { 2 }];
    [forms[0], own].into_iter().flat_map(|it| it.split(" ¦ ")).filter(|it| !it.is_empty()).collect()
}

pub const CHOICES: Forms = [
    "coalesce({=}, {=}) ¦ coalesce({=}, {=}, {=}) ¦ ifnull({=}, {=}) ¦ nullif({=}, {=}) ¦ \
     case when {b} then {=} else {=} end ¦ case when {b} then {=} when {b} then {=} end ¦ \
     case {n} when {n} then {=} else {=} end",
    "iif({b}, {=}, {=}) ¦ max({=}, {=}) ¦ min({=}, {=}) ¦ +{=}",
    "if({b}, {=}, {=}) ¦ greatest({=}, {=}) ¦ least({=}, {=})",
];

pub fn operations(class: Class) -> Forms {
    match class {
        Class::Number => [
            "{n} + {n} ¦ {n} - {n} ¦ {n} * {n} ¦ {n} / {n} ¦ {n} % {n} ¦ {n} / 2 ¦ - {n} ¦ abs({n}) ¦ \
             round({n}) ¦ length({t}) ¦ instr({t}, {t}) ¦ {n} & {n} ¦ sign({n}) ¦ {b} + {n}",
            "cast({a} as integer) ¦ cast({a} as real) ¦ cast({a} as numeric) ¦ {j} ->> '$.k' + {n} ¦ \
             julianday({d}) ¦ unixepoch('now') ¦ json_array_length({j}) ¦ {n} << 1 ¦ ~{n}",
            "cast({a} as signed) ¦ cast({a} as decimal(9, 2)) ¦ cast({n} as double) ¦ {n} div {n} ¦ \
             {n} mod {n} ¦ mod({n}, {n}) ¦ floor({n}) ¦ year({d}) ¦ datediff({d}, {d}) ¦ \
             round({n}, 1) ¦ json_length({j}) ¦ sqrt({n}) ¦ extract(month from {d})",
        ],
        Class::Text => [
            "lower({t}) ¦ trim({t}) ¦ substr({t}, {n}) ¦ substr({t}, 1, {n}) ¦ replace({t}, {t}, {t}) ¦ \
             concat({t}, {a}) ¦ concat_ws({t}, {t}, {n}) ¦ hex({t})",
            "{t} || {t} ¦ {t} || {n} ¦ cast({n} as text) ¦ strftime('%Y', {d}) ¦ {t} collate nocase ¦ \
             printf('%s', {t}) ¦ typeof({a}) ¦ json_type({j})",
            "cast({a} as char) ¦ left({t}, {n}) ¦ lpad({t}, 3, '0') ¦ lpad({t}, {n}, {t}) ¦ \
             date_format({d}, '%Y') ¦ json_value({j}, '$.k') ¦ trim(leading {t} from {t})",
        ],
        Class::Date => [
            "date({d}) ¦ date({t}) ¦ current_date ¦ current_timestamp",
            "datetime({d}, '+1 day') ¦ date('now', '-1 month') ¦ datetime('now', {t})",
            "cast({t} as date) ¦ cast({d} as datetime) ¦ date_add({d}, interval {n} day) ¦ \
             {d} - interval 1 hour ¦ now() - interval 1 day ¦ last_day({d})",
        ],
        Class::Condition => [
            "{b} and {b} ¦ {b} or {b} ¦ not {b} ¦ {a} is null ¦ {a} is not null ¦ {a} is not null ¦ \
             {n} = {n} ¦ {n} > {n} ¦ {n} <= {n} ¦ {n} <> 0 ¦ {n} > 0 ¦ {t} = {t} ¦ {t} < {t} ¦ \
             {d} >= {d} ¦ {b} = {b} ¦ {b} is true ¦ {b} is not false ¦ {n} in ({n}, {n}) ¦ \
             {t} not in ({t}, {t}) ¦ {n} between {n} and {n} ¦ {t} not between {t} and {t} ¦ \
             {t} like {t} ¦ {t} not like {t} ¦ ({n}, {t}) > ({n}, {t}) ¦ ({n}, {t}) <> ({n}, {t})",
            "{n} is {n} ¦ {t} is not {t} ¦ {n} is distinct from {n} ¦ {a} isnull ¦ {a} notnull ¦ \
             {t} not glob {t}",
            "{n} <=> {n} ¦ {b} xor {b} ¦ {b} || {b} ¦ {b} && {b} ¦ ! {b} ¦ isnull({a}) ¦ {t} regexp 'a'",
        ],
        Class::Json => [
            "json_object('k', {a}, 'l', {a}) ¦ json_object('k', {n}) ¦ json_object('m', {j}) ¦ \
             json_array({a}, {a}) ¦ coalesce({j}, '[]') ¦ json_set({j}, '$.k', {n})",
            "json_array() ¦ json({j}) ¦ {j} -> '$.k' ¦ json_quote({n})",
            "json_extract({j}, '$.k') ¦ json_extract({j}, '$') ¦ json_compact({j})",
        ],
    }
}

pub fn aggregates(class: Class) -> Forms {
    match class {
        Class::Number | Class::Condition => [
            "count(*) ¦ count({a}) ¦ sum({n}) ¦ avg({n}) ¦ max({=}) ¦ min({=})",
            "total({n}) ¦ sum({n}) filter (where {b}) ¦ count(*) filter (where {b})",
            "bit_or({n}) ¦ std({n}) ¦ var_samp({n})",
        ],
        Class::Text => [
            "max({t}) ¦ group_concat({t}) ¦ group_concat({n})",
            "string_agg({t}, {t})",
            "group_concat({t}, {n})",
        ],
        Class::Date => ["max({d}) ¦ min({d})", "", ""],
        Class::Json => [
            "",
            "json_group_array({a}) ¦ json_group_array({j}) filter (where {b}) ¦ json_group_object('k', {a})",
            "json_arrayagg({a}) ¦ json_arrayagg({j}) ¦ json_objectagg('k', {a})",
        ],
    }
}

pub const WINDOW_FUNCTIONS: Forms = [
    "lag({=}) ¦ lead({=}, 0) ¦ first_value({=}) ¦ last_value({=}) ¦ nth_value({=}, 1) ¦ max({=})",
    "lag({=}, 1, {=})",
    "",
];

pub const WINDOWS: Forms = [
    "() ¦ (order by {n}) ¦ (partition by {t} order by {n}) ¦ (order by {n} rows 1 preceding) ¦ \
     (order by {n} rows between 1 following and 2 following)",
    "(order by {n} rows 1 preceding exclude current row)",
    "",
];

pub fn literals(class: Class) -> &'static [&'static str] {
    match class {
        Class::Number => &["0", "1", "2", "-1", "7", "0.5", "1e0", "null"],
        Class::Text => &["''", "'a'", "'A'", "'1'", "'%'", "'[1]'", "'2024-01-31'", "null"],
        Class::Date => &["'2024-01-31'", "'2024-01-31 10:00:00'", "current_date", "null"],
        Class::Condition => &["true", "false", "1", "null"],
        // In a temporary table, MariaDB cuts these to nothing if they have no arguments.
        Class::Json => &["json_array(1)", "json_object('k', 1)", "null"],
    }
}
