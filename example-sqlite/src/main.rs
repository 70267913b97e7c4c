//! A phone book: migrations at start, nested rows from one query, and a search that varies.
//!
//! It keeps its data in memory, or in the file that its argument names.

siqqle::include_generated!();

use siqqle::Json;

struct User {
    id: i32,
    login: String,
    phones: Json<Vec<Phone>>,
}

struct Phone {
    number: String,
    kind: PhoneKind,
}

#[derive(Debug)]
enum PhoneKind {
    Office,
    Mobile,
    Home,
}

siqqle::queries! {
    /// Every user with their phones.
    fn users() -> Vec<User> = "
        select u.id, u.login,
               (select json_group_array(json_object('number', p.number, 'kind', p.kind) order by p.number)
                from phones p where p.user_id = u.id) as phones
        from users u order by u.id";

    /// A filter that is `None` is left out of the statement.
    fn search(city: Option<&str>, kind: Option<PhoneKind>, sort: _) -> Vec<String> = "
        select login from users u
        where true {and city = :city}
                   {and exists (select 1 from phones where user_id = u.id and kind = :kind)}
        order by {match :sort {Newest => id desc} {Login => login}}";
}

#[tokio::main]
async fn main() -> siqqle::Result<()> {
    let path = std::env::args().nth(1).unwrap_or(":memory:".to_owned());
    let db = siqqle::sqlite::connect(&path).await?;
    println!("Applied {} migrations.", generated::migrate(&db).await?.len());

    println!("\nUsers with their phones, from one query:");
    for user in users(&db).await? {
        let show = |phone: &Phone| format!("{} ({:?})", phone.number, phone.kind);
        let phones: Vec<_> = user.phones.iter().map(show).collect();
        println!("  {} {}: [{}]", user.id, user.login, phones.join(", "));
    }

    println!("\nSearches:");
    for (title, city, kind, sort) in [
        ("newest first", None, None, SearchSort::Newest),
        ("in Oslo", Some("Oslo"), None, SearchSort::Login),
        ("with a mobile", None, Some(PhoneKind::Mobile), SearchSort::Login),
    ] {
        println!("  {title}: {}", search(&db, city, kind, sort).await?.join(", "));
    }
    db.close().await
}
