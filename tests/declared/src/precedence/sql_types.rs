//! A type for each way to bring a `Decode`, an `Encode`, a `FromSql` or a `ToSql`.

use bytes::BytesMut;
use postgres_derive::{FromSql, ToSql};
use postgres_types::{FromSql, IsNull, ToSql, Type, to_sql_checked};
use serde::Deserialize;
use siqqle::{BoxError, Cell, Decode, Encode, Value};

/// Stores the number divided by `$factor`.
macro_rules! scaled {
    ($type:ident, $factor:literal) => {
        impl ToSql for $type {
            fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
                (self.0 / $factor).to_sql(ty, out)
            }

            postgres_types::accepts!(INT8);
            to_sql_checked!();
        }

        impl FromSql<'_> for $type {
            fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, BoxError> {
                Ok(Self(i64::from_sql(ty, raw)? * $factor))
            }

            postgres_types::accepts!(INT8);
        }
    };
}

/// Its `Decode` and `Encode` outrank its `FromSql` and `ToSql`.
#[derive(Debug, PartialEq)]
pub struct Own(pub i64);
scaled!(Own, 1000);

impl Decode for Own {
    fn decode(cell: Cell<'_>) -> Result<Self, BoxError> {
        cell.decode().map(|stored: i64| Self(-stored))
    }
}

impl Encode for Own {
    fn encode(&self) -> Result<Value, BoxError> {
        (-self.0).encode()
    }
}

#[derive(Debug, PartialEq)]
pub struct Cents(pub i64);

#[derive(Clone, Debug, PartialEq)]
pub struct Cloned(pub i64);

#[derive(Debug, PartialEq)]
pub enum Grade {
    Pass,
    Fail,
}

mod elsewhere {
    use postgres_types::{FromSql as Read, ToSql as Write};

    use super::{BoxError, BytesMut, Cents, Cloned, Grade, IsNull, Type, to_sql_checked};

    impl Write for Cents {
        fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
            (self.0 / 100).to_sql(ty, out)
        }

        postgres_types::accepts!(INT8);
        to_sql_checked!();
    }

    impl Read<'_> for Cents {
        fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, BoxError> {
            Ok(Self(i64::from_sql(ty, raw)? * 100))
        }

        postgres_types::accepts!(INT8);
    }

    impl Write for Cloned {
        fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
            Cents(self.0).to_sql(ty, out)
        }

        postgres_types::accepts!(INT8);
        to_sql_checked!();
    }

    impl Read<'_> for Cloned {
        fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, BoxError> {
            Cents::from_sql(ty, raw).map(|cents| Self(cents.0))
        }

        postgres_types::accepts!(INT8);
    }

    impl Write for Grade {
        fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
            if *self == Self::Pass { "P" } else { "F" }.to_sql(ty, out)
        }

        postgres_types::accepts!(TEXT);
        to_sql_checked!();
    }

    impl Read<'_> for Grade {
        fn from_sql(_: &Type, raw: &[u8]) -> Result<Self, BoxError> {
            match raw {
                b"P" => Ok(Self::Pass),
                b"F" => Ok(Self::Fail),
                _ => Err("no grade".into()),
            }
        }

        postgres_types::accepts!(TEXT);
    }
}

#[derive(Debug, PartialEq)]
pub struct Made(pub i64);
scaled!(Made, 10);

#[derive(Debug, PartialEq, FromSql, ToSql)]
#[postgres(name = "stage", rename_all = "snake_case")]
pub enum Stage {
    Draft,
    InReview,
    #[postgres(name = "live")]
    Published,
}

#[derive(Debug, PartialEq, FromSql, ToSql)]
#[postgres(name = "price")]
pub struct Price {
    #[postgres(name = "amount")]
    pub cents: Cents,
    pub stage: Stage,
}

#[derive(Debug, PartialEq, FromSql, ToSql)]
#[postgres(name = "code")]
pub struct Code(pub String);

#[derive(Debug, ToSql)]
#[postgres(name = "price")]
pub struct Borrowing<'a> {
    pub amount: i64,
    pub stage: &'a Stage,
}

/// Has a `ToSql` and no `FromSql`, and is generic.
#[derive(Debug, PartialEq)]
pub struct Doubled<T>(pub T);

impl<T: Copy + Into<i64> + std::fmt::Debug> ToSql for Doubled<T> {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        (self.0.into() * 2).to_sql(ty, out)
    }

    postgres_types::accepts!(INT8);
    to_sql_checked!();
}

/// Writes each type that it accepts in another way.
#[derive(Debug)]
pub enum Either {
    Nothing,
    Number(i32),
}

impl ToSql for Either {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, BoxError> {
        match self {
            Self::Nothing => Ok(IsNull::Yes),
            Self::Number(number) if *ty == Type::TEXT => format!("#{number}").to_sql(ty, out),
            Self::Number(number) => (-number).to_sql(ty, out),
        }
    }

    postgres_types::accepts!(TEXT, INT4);
    to_sql_checked!();
}

macro_rules! encode_as_length {
    ($type:ty) => {
        impl siqqle::Encode for $type {
            fn encode(&self) -> Result<Value, BoxError> {
                self.0.len().encode()
            }
        }
    };
}

pub struct Length(pub String);
encode_as_length!(Length);

/// Its `FromSql` and `ToSql` outrank serde.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "i64")]
pub struct Both(pub i64);
scaled!(Both, 2);

impl TryFrom<i64> for Both {
    type Error = &'static str;

    fn try_from(_: i64) -> Result<Self, Self::Error> {
        Err("serde was asked")
    }
}

/// Accepts every type, and can read only `int`.
#[derive(Debug, PartialEq)]
pub struct Careless(pub i32);

impl FromSql<'_> for Careless {
    fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(i32::from_sql(ty, raw)? * 2))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}
