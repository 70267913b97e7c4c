siqqle::include_generated!();

use axum::Json;

siqqle::queries! {
    fn quoted(login: &str) -> i32 = "select id from users where login like '%:login%'";
    fn formatted(id: i32) -> String = "select login from users where id = {id}";
    fn with_pool(db: &siqqle::postgres::Pool) -> i32 = "select id from users";
    fn wrong_json() -> User = "select json_agg(number) as numbers from phones";
    fn derived() -> siqqle::Json<Kind> = "select to_json(kind) as kind from phones";
}

struct User {
    numbers: Json<Vec<String>>,
}

#[derive(serde::Deserialize)]
enum Kind {
    Office,
    Mobile,
    Home,
}
