//! Converts between the types that results are compared in and those of the declared queries on
//! SQLite and MySQL, while no clock runs.

use crate::data::{Item, Owner, Phone};

macro_rules! conversions {
    ($package:ident) => {
        impl From<$package::Item> for Item {
            fn from($package::Item { id, name, score }: $package::Item) -> Self {
                Self { id, name, score }
            }
        }

        impl From<Item> for $package::Item {
            fn from(Item { id, name, score }: Item) -> Self {
                Self { id, name, score }
            }
        }

        impl From<$package::Owner> for Owner {
            fn from($package::Owner { id, name, phones }: $package::Owner) -> Self {
                let phone = |$package::Phone { id, user_id, number, kind }| Phone {
                    id,
                    user_id,
                    number,
                    kind,
                };
                let phones = phones.into_inner().into_iter().map(phone).collect();
                Self { id, login: name, phones }
            }
        }
    };
}

conversions!(siqqle_benches_sqlite);
conversions!(siqqle_benches_mysql);
