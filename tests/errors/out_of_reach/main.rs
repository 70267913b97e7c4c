siqqle::include_generated!();

mod model {
    pub struct User {
        id: i32,
    }
}

siqqle::queries! {
    fn users() -> Vec<model::User> = "select id from users";
}

fn main() {
    struct Local {
        n: i32,
    }
    let _: siqqle::Json<Local>;
}
