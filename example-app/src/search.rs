//! A search whose SQL is not known until run time.

use siqqle::postgres::Pool;
use siqqle::sql::{col, exists, select, table};

use crate::book::PhoneKind;

#[derive(Default)]
pub struct Search<'a> {
    pub city: Option<&'a str>,
    pub has_phone: Option<PhoneKind>,
    pub order: Order,
}

#[derive(Default)]
pub enum Order {
    #[default]
    Login,
    Newest,
}

pub struct Found {
    pub login: String,
    pub city: Option<String>,
}

pub async fn search(db: &Pool, search: Search<'_>) -> siqqle::Result<Vec<Found>> {
    let phones = select(["p.id"])
        .from(table("phones").alias("p"))
        .filter(col("p.user_id").eq(col("users.id")));
    let query = select(["login", "city"])
        .from("users")
        .filter_opt(search.city, |city| col("city").eq(city))
        .filter_opt(search.has_phone, |kind| exists(phones.filter(col("p.kind").eq(kind))))
        .order_by(match search.order {
            Order::Login => col("login").asc(),
            Order::Newest => col("id").desc(),
        });
    db.query::<Found>(&query).await
}
