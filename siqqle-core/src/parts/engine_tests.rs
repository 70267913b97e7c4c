//! Parts in the syntax of SQLite and of MySQL.

use super::*;
use crate::facts::Question;
use crate::lexer::Syntax::{self, MySql, Sqlite};

/// Every parameter is an `Option`.
fn template(sql: &str, syntax: Syntax, params: usize) -> Template {
    let switch = Switch { options: 1, ..Switch::default() };
    Template::new(Parts::parse(sql, syntax).unwrap(), vec![switch; params]).unwrap()
}

/// The stand-ins of `sql`, which a first condition of many parts takes past the bound.
fn stand_ins(sql: &str, syntax: Syntax) -> Vec<String> {
    let many: String = (2..=10).map(|number| format!("{{and ?{number}}}")).collect();
    let checks = template(&format!("(true {many}) {sql}"), syntax, 10);
    let checks = checks.checks(&Question::default(), "U").list.into_iter();
    let squeezed = |sql: &str| sql.split_whitespace().collect::<Vec<_>>().join(" ");
    let stand_ins = checks.filter(|check| check.is_stand_in);
    stand_ins.map(|check| squeezed(check.variant.sql.split_once(')').unwrap().1)).collect()
}

#[test]
fn each_engine_hides_braces_in_its_own_quotes() {
    for (syntax, hidden) in [(Sqlite, "[{] `}` '\\'"), (MySql, "`{` \"}\" '\\'{' # {\n")] {
        let template = template(&format!("s {hidden} {{a ?1}} {{b = any(?2)}}"), syntax, 2);
        let variant = template.variant(&[0, 1]).unwrap();
        assert_eq!(variant.sql, format!("s {hidden}  b = any(?1)"));
        assert_eq!(variant.params, [1]);
    }
}

#[test]
fn a_stand_in_is_written_as_its_engine_reads_it() {
    for (syntax, sql, expected) in [
        (
            Sqlite,
            "update t set {[b] = ?1,} b = 1 {, [b] = ?1}",
            &["update t set [b] = case when U then t.[b] else ?1 end, b = 1 \
               , [b] = case when U then t.[b] else ?2 end"][..],
        ),
        (
            MySql,
            "into t values (1) on duplicate key update a = a {, b = ?1}",
            &["into t values (1) on duplicate key update a = a \
               , b = case when U then t.b else ?1 end"],
        ),
        (Sqlite, "where a {and b || ?1}", &["where a and U"]),
        (MySql, "where a {and b | ?1}", &["where a and U"]),
        (MySql, "where a {and b || ?1}", &["where a", "where a and b || ?1"]),
        (MySql, "where a {and b xor ?1}", &["where a", "where a and b xor ?1"]),
        (MySql, "where a {and ?1 /*! or b */}", &["where a", "where a and ?1 /*! or b */"]),
        (MySql, "order by a {, ?1 with rollup}", &["order by a", "order by a , ?1 with rollup"]),
        (MySql, "limit 1 {offset ?1} for update", &["limit 1 for update"]),
        (Sqlite, "select offset {+ ?1}", &["select offset", "select offset + ?1"]),
    ] {
        assert_eq!(stand_ins(sql, syntax), expected, "{sql}");
    }
}
