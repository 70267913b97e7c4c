//! The same calls, written for each library.

mod by_hand;
mod with_diesel;
mod with_siqqle;
mod with_sqlx;

pub use by_hand::ByHand;
use siqqle_benches::Result;
pub use with_diesel::Diesel;
pub use with_siqqle::Siqqle;
pub use with_sqlx::Sqlx;

/// The usual pool of each library.
pub struct Pools {
    pub siqqle: Siqqle,
    pub by_hand: by_hand::Pool,
    pub sqlx: with_sqlx::Pool,
    pub diesel: with_diesel::Pool,
}

impl Pools {
    /// All settings but the size, if one is given, are the defaults.
    pub async fn connect(url: &str, size: Option<usize>) -> Result<Self> {
        Ok(Self {
            siqqle: Siqqle::pool(url, size).await?,
            by_hand: by_hand::Pool::new(url, size)?,
            sqlx: with_sqlx::Pool::connect(url, size).await?,
            diesel: with_diesel::Pool::new(url, size)?,
        })
    }
}
