//! Statements that the engine takes, and that would store or give a wrong value.

use crate::schema::Engine;

/// Why there are no facts about a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// What is wrong. It names a parameter by its placeholder.
    pub message: String,
    /// What to write instead.
    pub fix: &'static str,
}

impl Refusal {
    pub(crate) fn unlike_columns(index: usize, a: &str, b: &str) -> Self {
        Self {
            message: format!(
                "`?{}` meets columns of both {a} and {b}, and is sent in only one form",
                index + 1
            ),
            fix: "give each of those columns a parameter of its own",
        }
    }

    pub(crate) fn unknown_form(index: usize) -> Self {
        Self {
            message: format!(
                "siqqle does not understand this statement, so it cannot tell in which form to send `?{}`",
                index + 1
            ),
            fix: "write its type as the column stores it, such as `i64`, `&str` or `&[u8]`; an enum or a UUID \
                  has several forms",
        }
    }

    pub(crate) fn quoted_document(index: usize, engine: Engine) -> Self {
        Self {
            message: format!(
                "`?{}` is a document, and would go into the other one as a string",
                index + 1
            ),
            fix: match engine {
                Engine::Sqlite => "wrap it, as in `json(:value)`",
                Engine::MySql | Engine::MariaDb => "wrap it, as in `json_extract(:value, '$')`",
            },
        }
    }

    pub(crate) fn computed_bits(column: &str) -> Self {
        Self {
            message: format!(
                "`{column}` is computed from a `bit` column, which the server then sends as digits"
            ),
            fix: "make the `bit` column a number first, as in `max(flag + 0)`",
        }
    }

    pub(crate) fn bytes_in_document() -> Self {
        Self {
            message: "a document cannot hold bytes or the value of a `bit` column".to_owned(),
            fix: "write `hex(data)` or `flag + 0`",
        }
    }
}
