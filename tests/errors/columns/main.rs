siqqle::include_generated!();

struct User {
    id: String,
    logn: String,
    nick: String,
}

struct Owner {
    id: i32,
}

siqqle::queries! {
    fn users() -> Vec<User> = "select id, login, nick from users";
    fn twice() -> Vec<Owner> = "select u.id, p.id from users u, phones p";
    fn pair() -> (i32, String) = "select id from users";
    fn count() -> i32 = "select count(*) from users";
    fn none() -> i32 = "delete from audit";
}
