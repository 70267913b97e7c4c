use super::*;

fn parameters(sql: &str, syntax: Syntax) -> Vec<&str> {
    let tokens = tokenize(sql, syntax).unwrap();
    assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), sql);
    let is_parameter =
        |token: &&Token| matches!(token.kind, TokenKind::Named | TokenKind::Positional);
    tokens.iter().filter(is_parameter).map(|token| token.text).collect()
}

fn statements(sql: &str, syntax: Syntax) -> Vec<&str> {
    split_statements(sql, syntax).unwrap().into_iter().map(|range| &sql[range]).collect()
}

#[test]
fn finds_each_spelling_of_a_parameter() {
    let sql = "select :a::int8, x=@b, $1, array[:c, :d], t[1 + :e], t[:f::int::int] limit:größe";
    assert_eq!(parameters(sql, Syntax::Postgres), [":a", "@b", "$1", ":c", ":d", ":e", ":größe"]);
    assert_eq!(parameters("select ?a, ?, :b, 1--:c", Syntax::MySql), ["?a", "?", ":b", ":c"]);
}

#[test]
fn leaves_look_alikes_alone() {
    for sql in [
        "-- :a; $1\n/* :a /* @b */ $1; */",
        r"select ':a'';', E'\' :a', '\', $$ :a $$, $x$ $$ $1 $x$, a$1",
        "select E'a'\n'\\' :a'",
        r#"select "a:b""@c""#,
        "select n::int8, a[lo:hi], a[lo :hi], a[1:n], a[f(1):n], a[:hi], f(x := y)",
        "select a @> b, a <@ b, a<@b, a @@ b, a@@b, a ?b, json_object('k':v, 'l' :w)",
    ] {
        assert_eq!(parameters(sql, Syntax::Postgres), [""; 0], "{sql}");
    }
    assert_eq!(parameters("select `:a`, '\\' :b', \"?\", @@version # :c", Syntax::MySql), [""; 0]);
    assert_eq!(parameters("select [:a], `?`", Syntax::Sqlite), [""; 0]);
}

#[test]
fn says_where_an_unclosed_quote_opens() {
    for (sql, what) in [
        ("a 'b", "string"),
        ("a /* /* */", "comment"),
        ("a \"b", "quoted name"),
        ("a $x$ $$", "string"),
    ] {
        assert_eq!(tokenize(sql, Syntax::Postgres), Err(LexError { start: 2, what }));
    }
}

#[test]
fn splits_at_semicolons_outside_bodies() {
    let function = "create function f() returns int begin atomic select case when true then 1 end; select 2; end";
    let rule = "create rule r as on insert to t do (select 1; select 2)";
    let sql = format!(";begin; {function};\n{rule}; select ';' -- last");
    assert_eq!(statements(&sql, Syntax::Postgres), ["begin", function, rule, "select ';'"]);

    let procedure = "create procedure p() begin if 1 then select 1; end if; case 1 when 1 then select 2; end case; end";
    assert_eq!(
        statements(&format!("{procedure}; call p()"), Syntax::MySql),
        [procedure, "call p()"]
    );
}

#[test]
fn a_body_of_mysql_ends_where_its_blocks_do() {
    for whole in [
        "create trigger t before insert on a for each row if new.end then set new.x = 1; end if",
        "create trigger t before insert on a for each row follows u set new.x = if(1, 2, 3)",
        "create trigger t after insert on a for each row begin update b set end = 1, begin = 2; end",
        "create definer = `a`@`%` procedure p(begin int) comment 'x' l: loop leave l; end loop l",
        "create procedure p() select begin, case when 1 then 2 end from t for update",
        "create procedure if not exists p() begin end",
        "create procedure p() begin drop table if exists t; select repeat('a', 2), end from t; end",
        "create procedure p() begin declare exit handler for sqlstate '23000', not found, 1 \
         begin rollback; end; repeat do 1; until 1 end repeat; while 0 do do 1; end while; end",
        "create function f() returns char(1) character set utf8mb4 deterministic \
         if case when 1 then 2 end then if 1 then return 1; end if; elseif 2 then begin end; \
         else return 2; end if",
        "create function f() returns int return case when 1 then if(1, 2, 3) end",
        "create event e on schedule every 1 day do begin do 1; end",
        "alter event e do case 1 when 1 then do 1; when 2 then begin do 2; end; end case",
        "create table event (begin int, end int, `trigger` int)",
        "create view v as select event, begin from t",
        "begin not atomic for i in 1..3 do do i; end for; end",
        "if @a then do 1; end if",
        "begin",
    ] {
        assert_eq!(statements(&format!("{whole}; do 0"), Syntax::MySql), [whole, "do 0"]);
    }
}

#[test]
fn t_sql_keeps_its_own_names_and_variables() {
    for (sql, expected) in [
        (
            "select [a]]:b], N':c''@d', @@rowcount, #t@e, $1.5, $action /* /* :f */ :g */, @h",
            &["@h"][..],
        ),
        ("select `:a, geography::Point(:b, top(1)@c), $1", &[":a", ":b", "@c", "$1"]),
        ("declare @a int = @b, @C decimal(9, 2) = f(1, @d) select @A, @c, @e", &["@b", "@d", "@e"]),
        ("declare @t table (a int); select 1, @u from @t", &["@u"]),
        ("exec @r = p @a = @a, @b=:b update t set @c = 1", &["@r", "@a", ":b", "@c"]),
        ("create or alter proc p @a int as select @a, @b\n go -- next\nselect @a", &["@a"]),
        ("declare @a int\nGO\nselect @a", &["@a"]),
    ] {
        assert_eq!(parameters(sql, Syntax::SqlServer), expected, "{sql}");
    }
}

#[test]
fn a_t_sql_routine_lasts_to_the_end_of_its_batch() {
    let routine = "create procedure p as set nocount on; -- why\n if 1 = 1 begin a; end; commit";
    let text = format!("select 1;\n{routine};");
    assert_eq!(statements(&text, Syntax::SqlServer), ["select 1", routine]);
    let merge = "merge t using s on 1 = 1 when matched then delete;";
    assert_eq!(statements(&format!("{merge} a;"), Syntax::SqlServer), [merge, "a"]);

    let script = format!("{routine}\r\nGO\r\n; go\n\ngo\nselect 'a\ngo\n' as go; b;\ngo");
    let batches: Vec<_> =
        split_batches(&script).unwrap().into_iter().map(|it| &script[it]).collect();
    assert_eq!(batches, [routine, "go", "select 'a\ngo\n' as go; b;"]);
}

#[test]
fn t_sql_controls_a_transaction_anywhere_outside_a_routine() {
    for (sql, expected) in [
        ("select 1 BEGIN TRAN", true),
        ("if @@trancount > 0 rollback", true),
        ("save transaction a", true),
        ("grant create procedure to a; commit", true),
        ("set implicit_transactions on", true),
        ("begin try select [commit] end try begin catch end catch", false),
        ("set transaction isolation level snapshot", false),
        ("alter database a set single_user with rollback immediate", false),
        ("create proc p as begin tran; commit", false),
    ] {
        assert_eq!(controls_transaction(sql, Syntax::SqlServer), expected, "{sql}");
    }
}
