//! The session's collation, which the server gives to casts, user variables and literals.
//!
//! It refuses to compare a cast or a variable with a column of another collation.

use mysql_async::prelude::Queryable;
use mysql_async::{Conn, Error, Result};

/// What the driver asks for, whatever the database has.
pub(crate) const OF_HANDSHAKE: &str = "utf8mb4_general_ci";
/// "Illegal mix of collations", for two operands and for three.
const ILLEGAL_MIX: [u16; 2] = [1267, 1270];
/// The same for more operands or a union, where the message names no collation.
const UNNAMED_MIX: u16 = 1271;

/// Whether it is a plain name, of a collation that holds every character.
pub(crate) fn is_usable(name: &str) -> bool {
    name.starts_with("utf8mb4_") && name.chars().all(is_of_name)
}

/// The session's collation in a database that has `default`.
///
/// A binary one wins over any other, so it causes no refusal. As the session's, it would make
/// comparisons with every other column mind case.
pub(crate) fn for_database(default: &str) -> &str {
    if is_usable(default) && !default.ends_with("_bin") { default } else { OF_HANDSHAKE }
}

fn is_of_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Sets the session's. `collation_connection` alone would leave bound values with the old one.
pub async fn set(connection: &mut Conn, name: &str) -> Result<()> {
    connection.query_drop(format!("SET NAMES utf8mb4 COLLATE '{name}'")).await
}

/// If the error is of a mix of the session's collation and another, switches to that other and
/// gives the one to go back to.
pub async fn yield_to_column(connection: &mut Conn, error: &Error) -> Result<Option<String>> {
    let Error::Server(error) = error else { return Ok(None) };
    if !ILLEGAL_MIX.contains(&error.code) && error.code != UNNAMED_MIX {
        return Ok(None);
    }
    let own: Option<String> = connection.query_first("SELECT @@collation_connection").await?;
    let Some(own) = own.filter(|own| is_usable(own)) else { return Ok(None) };
    if error.code == UNNAMED_MIX && own != OF_HANDSHAKE {
        return set(connection, OF_HANDSHAKE).await.map(|()| Some(own));
    }
    let named = || error.message.split(|it| !is_of_name(it)).filter(|word| is_usable(word));
    match named().find(|name| *name != own) {
        Some(other) if named().any(|name| name == own) => {
            set(connection, other).await.map(|()| Some(own))
        }
        _ => Ok(None),
    }
}
