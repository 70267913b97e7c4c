//! An application's own types, in a crate that does not know siqqle.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::marker::PhantomData;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UserId(pub i64);

#[derive(Clone, Debug, PartialEq)]
pub struct Id<T>(pub i64, pub PhantomData<T>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Office,
    CarPhone,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Phone {
    pub number: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub struct User {
    pub id: UserId,
    pub login: Login,
    pub phones: Vec<Phone>,
}

pub struct NewUser {
    pub id: UserId,
    pub login: String,
}

/// Its field is private, so only its conversions can make and show one.
#[derive(Clone, Debug, PartialEq)]
pub struct Login(String);

impl TryFrom<String> for Login {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.is_empty() {
            return Err("a login cannot be empty");
        }
        Ok(Self(text))
    }
}

impl AsRef<str> for Login {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Panel {
    Hidden,
    Fixed(u8),
    Floating { x: i32 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub owner: UserId,
    pub main_phone: Id<Phone>,
    pub preferred: Kind,
    pub title: Cow<'static, str>,
    pub note: Option<String>,
    pub is_public: bool,
    pub panels: Vec<Panel>,
    pub sizes: BTreeMap<String, u64>,
}
