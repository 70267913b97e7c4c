siqqle::include_generated!();

siqqle::queries! {
    fn unknown(login: &str) = "delete from users where login = :logn";
    fn unused(id: i32, login: &str) = "delete from users where id = :id";
    fn numbered(id: i32) = "delete from users where id in ($1, $2)";
    fn mistyped(id: &str) = "delete from users where id = :id";
    fn too_wide(id: i64) = "delete from users where id = :id";
    fn optional(login: Option<&str>) = "update users set login = :login";
    fn unwrapped(settings: &Settings) = "update users set settings = :settings";
    fn lacking(home: &Street) = "update users set home = :home";
    fn rows(lines: &[Line]) = "insert into order_lines values (:order_id, :sku, :qty)";
}

struct Settings {
    theme: String,
}

struct Street {
    street: String,
}

struct Line {
    order_id: i64,
    sku: String,
    qty: String,
}
