//! JSON that the first release wrote.

use std::collections::BTreeMap;

use siqqle::sql::Statement;
use siqqle::types::{Date, Interval, Money, Numeric, Range, TimestampTz, Uuid};
use siqqle::Json;

const STORED: &str = include_str!("../stored/settings.json");

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UserId(pub i32);

#[derive(Debug, PartialEq)]
pub struct Settings {
    pub theme: Theme,
    pub font_size: f32,
    pub zoom: f64,
    pub note: Option<String>,
    pub bytes: Vec<u8>,
    pub shortcuts: BTreeMap<i32, (String, bool)>,
    pub owner: UserId,
    pub panels: Vec<Panel>,
    pub balance: Numeric,
    pub since: Date,
    pub seen: TimestampTz,
    pub every: Interval,
    pub hours: Range<i32>,
    pub token: Uuid,
    pub credit: Money,
}

#[derive(Debug, PartialEq)]
pub enum Theme {
    Light,
    Dark,
}

#[derive(Debug, PartialEq)]
pub enum Panel {
    Hidden,
    Fixed(u8),
    Split(u8, u8),
    Floating { x: i32 },
}

pub fn settings() -> Json<Settings> {
    Json(Settings {
        theme: Theme::Dark,
        font_size: 12.5,
        zoom: f64::INFINITY,
        note: None,
        bytes: vec![0, 255],
        shortcuts: [(7, ("a".to_owned(), true))].into(),
        owner: UserId(1),
        panels: vec![Panel::Hidden, Panel::Fixed(3), Panel::Split(1, 2), Panel::Floating { x: -1 }],
        balance: "12345678901234567890.10".parse().unwrap(),
        since: Date::new(2024, 2, 29).unwrap(),
        seen: TimestampTz::from_unix_micros(1_709_208_000_500_000).unwrap(),
        every: Interval { months: 1, days: 0, microseconds: 7_200_000_000 },
        hours: (9..17).into(),
        token: Uuid(255_u128.to_be_bytes()),
        credit: Money(-150),
    })
}

#[tokio::test]
async fn a_stored_document_opens_whole_and_is_still_written_so() {
    let (_database, db) = crate::database().await;
    let both = Statement::new("select :stored::jsonb, :stored::jsonb = :written::jsonb")
        .bind("stored", STORED)
        .bind("written", settings());
    assert_eq!(db.query_single::<(Json<Settings>, bool)>(both).await.unwrap(), (settings(), true));
}
