siqqle::include_generated!();

siqqle::queries! {
    fn misspelt(id: i32) -> String = "
        select u.logn from users u where id = :id";
    fn after_escapes(name: &str) -> String = "select 'é\t\"\u{2603}', :name \
        from userz";
    fn raw() = r#"update users set "nick" = where id = 1"#;
    fn two() = "delete from audit; delete from teams";
    fn unclosed() = "select 'oops";
    fn sorted(by: &str) -> Vec<i32> = "select id from users order by :by";
    fn opens() = "begin";
    fn question(id: i32) -> i32 = "select id from users where id = ?";
}
