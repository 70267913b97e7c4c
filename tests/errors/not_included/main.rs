pub struct User {
    pub id: i32,
}

siqqle::queries! {
    fn users() -> Vec<User> = "select id from users";
}
