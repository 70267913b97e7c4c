//! A phone book: nested rows, a settings document, a transaction, a bulk insert, a stream and a
//! search.
//!
//! It uses the database at `DATABASE_URL`, or else starts one of its own.

siqqle::include_generated!();

mod book;
mod search;

use std::error::Error;

use siqqle::Json;
use siqqle::postgres::Pool;
use siqqle::scratch::Database;

use book::{NewPhone, PhoneKind, Settings, Theme};
use search::{Order, Search, search};

const SCHEMA: &str = include_str!("../migrations/1_phone_book.sql");

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let scratch;
    let url = match std::env::var("DATABASE_URL") {
        Ok(url) => url,
        Err(_) => {
            scratch = Database::with_sql("")?;
            scratch.url().to_owned()
        }
    };
    let db = siqqle::postgres::connect(&url).await?;
    if db.execute_scalar("select to_regclass('phones') is null").await? {
        db.execute(SCHEMA).await?;
    }

    fill(&db).await?;
    print_users(&db).await?;
    change_settings(&db).await?;
    stream_directory(&db).await?;
    run_searches(&db).await?;
    generated::audit_json(&db).await?.into_result()?;
    db.close().await?;
    Ok(())
}

/// Stores all of it or none.
async fn fill(db: &Pool) -> siqqle::Result<()> {
    let tx = db.begin().await?;
    let ada = book::put_user(&tx, "ada", Some("London")).await?;
    let bo = book::put_user(&tx, "bo", Some("Oslo")).await?;
    let cleo = book::put_user(&tx, "cleo", None).await?;
    book::remove_phones(&tx, &[ada, bo, cleo]).await?;
    let phones = [
        NewPhone { user_id: ada, number: "555-0100", kind: PhoneKind::Office },
        NewPhone { user_id: ada, number: "555-0101", kind: PhoneKind::Mobile },
        NewPhone { user_id: bo, number: "555-0102", kind: PhoneKind::Home },
    ];
    let added = book::add_phones(&tx, &phones).await?;
    tx.commit().await?;
    println!("Stored 3 users and {added} phones in one transaction.");
    Ok(())
}

async fn print_users(db: &Pool) -> siqqle::Result<()> {
    println!("\nUsers with their phones, from one query:");
    for user in book::users(db).await? {
        let phones: Vec<_> = user
            .phones
            .iter()
            .map(|phone| format!("{} ({:?})", phone.number, phone.kind))
            .collect();
        let phones = if phones.is_empty() { "no phones".to_owned() } else { phones.join(", ") };
        println!("  {} {}: {phones}", user.id, user.login);
    }
    Ok(())
}

async fn change_settings(db: &Pool) -> siqqle::Result<()> {
    let settings =
        Settings { theme: Theme::Dark, languages: vec!["en".to_owned(), "fr".to_owned()] };
    generated::settings::save(db, &Json(settings), "ada").await?;
    let stored = generated::settings::load(db, "ada").await?.settings;
    println!("\nSettings of ada, read back: {:?}", *stored);
    Ok(())
}

async fn stream_directory(db: &Pool) -> siqqle::Result<()> {
    println!("\nThe directory, streamed:");
    let mut lines = book::directory(db).stream();
    while let Some(line) = lines.next().await {
        let line = line?;
        println!("  {} {}", line.login, line.number.as_deref().unwrap_or("-"));
    }
    Ok(())
}

async fn run_searches(db: &Pool) -> siqqle::Result<()> {
    println!("\nSearches:");
    for (title, wanted) in [
        ("newest first", Search { order: Order::Newest, ..Search::default() }),
        ("in Oslo", Search { city: Some("Oslo"), ..Search::default() }),
        ("with a mobile", Search { has_phone: Some(PhoneKind::Mobile), ..Search::default() }),
    ] {
        let show = |found: search::Found| {
            format!("{} ({})", found.login, found.city.as_deref().unwrap_or("nowhere"))
        };
        let found: Vec<_> = search(db, wanted).await?.into_iter().map(show).collect();
        println!("  {title}: {}", found.join(", "));
    }
    Ok(())
}
