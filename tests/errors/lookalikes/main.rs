siqqle::include_generated!();

siqqle::queries! {
    fn logins() -> Vec<String> = "select login from\u{a0}users order by id";
    fn login(id: i32) -> String = "select login from users where id = :id\u{200b}";
}
