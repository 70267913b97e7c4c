//! A type for each way to convert by serde.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Held in hundredths of a percent.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "i32", into = "i32")]
pub struct Percent(pub i32);

impl From<i32> for Percent {
    fn from(whole: i32) -> Self {
        Self(whole * 100)
    }
}

impl From<Percent> for i32 {
    fn from(percent: Percent) -> Self {
        percent.0 / 100
    }
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub struct Shouted(#[serde(deserialize_with = "lower", serialize_with = "upper")] pub String);

fn lower<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    String::deserialize(input).map(|text| text.to_lowercase())
}

fn upper<S: Serializer>(text: &str, output: S) -> Result<S::Ok, S::Error> {
    output.serialize_str(&text.to_uppercase())
}

/// Numbered from 10 by serde, as `serde_repr` would write it.
#[derive(Debug, PartialEq)]
pub enum Level {
    Low,
    High,
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match u8::deserialize(input)? {
            10 => Ok(Self::Low),
            11 => Ok(Self::High),
            _ => Err(serde::de::Error::custom("no level")),
        }
    }
}

impl Serialize for Level {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_u8(if *self == Self::Low { 10 } else { 11 })
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "String", into = "String")]
pub enum Letter {
    Office,
    Home,
}

impl From<String> for Letter {
    fn from(text: String) -> Self {
        if text == "H" { Self::Home } else { Self::Office }
    }
}

impl From<Letter> for String {
    fn from(letter: Letter) -> Self {
        if letter == Letter::Home { "H" } else { "O" }.to_owned()
    }
}

macro_rules! prefixed {
    ($type:ident) => {
        impl TryFrom<String> for $type {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.strip_prefix("u").and_then(|id| id.parse().ok()).map(Self).ok_or("no id")
            }
        }

        impl From<$type> for String {
            fn from(id: $type) -> Self {
                format!("u{}", id.0)
            }
        }
    };
}

/// A number that is text in its column.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Tagged(pub i64);
prefixed!(Tagged);

/// A number that is text only in JSON.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct PublicId(pub i64);
prefixed!(PublicId);

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(transparent)]
pub struct Nick {
    pub text: String,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Draft,
    #[serde(alias = "live")]
    Shown,
    #[serde(other)]
    Unknown,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
pub enum Open {
    #[serde(rename = "draft")]
    Draft,
    #[serde(untagged)]
    Other(String),
}

#[derive(Debug, PartialEq)]
pub struct Plain(pub i64);

#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Mailbox(pub String);

impl TryFrom<String> for Mailbox {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.contains('@') { Ok(Self(text)) } else { Err("no @") }
    }
}

/// Checked on the way in, and hidden on the way out.
#[derive(Debug, PartialEq)]
pub struct Secret(pub String);

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        if text.len() < 3 { Err(serde::de::Error::custom("too short")) } else { Ok(Self(text)) }
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str("***")
    }
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct SomeTags(pub Vec<String>);

impl TryFrom<Vec<String>> for SomeTags {
    type Error = &'static str;

    fn try_from(tags: Vec<String>) -> Result<Self, Self::Error> {
        if tags.is_empty() { Err("no tags") } else { Ok(Self(tags)) }
    }
}
