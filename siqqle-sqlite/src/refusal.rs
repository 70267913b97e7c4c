//! Why SQLite refused a statement, where, and what usually helps.

use std::fmt;

use siqqle_core::lexer::{Syntax, Token, significant};

use crate::names::name_of;

/// Why there are no facts about a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// What is wrong.
    pub message: String,
    /// Where, as a byte offset into the statement.
    pub offset: Option<usize>,
    /// Our advice for this kind of mistake.
    pub usual_fix: &'static str,
    /// It names a table, a column or the like that the database lacks.
    pub is_missing_object: bool,
}

/// A piece of SQLite's message, and the fix. The first that matches counts.
const FIXES: [(&str, &str); 17] = [
    (
        "should this be a string literal",
        "check the spelling of the column; a string is written in single quotes",
    ),
    ("no such table", "check the spelling, or add the table to the schema"),
    ("no such column", "check the spelling, or add the column to the schema"),
    ("has no column named", "check the spelling, or add the column to the schema"),
    ("no such function", "check the spelling; siqqle's SQLite has no functions of extensions"),
    ("no such module", "use fts5, fts4, fts3 or rtree; siqqle's SQLite loads no extensions"),
    ("no such collation", "use binary, nocase or rtrim"),
    ("ambiguous column name", "put the table's name or alias before it"),
    ("misuse of aggregate", "move the aggregate to the select list or to HAVING"),
    ("ON CONFLICT clause does not match", "name the columns of a primary key or a unique index"),
    ("foreign key mismatch", "let the foreign key refer to a primary key or to unique columns"),
    ("values for", "give as many values as there are columns"),
    ("values were supplied", "give as many values as there are columns"),
    ("unrecognized token: \":", "SQLite has no `::`; write `cast(value as type)`"),
    ("unrecognized token", "correct the SQL here, and close any quote that opens here"),
    ("syntax error", "correct the SQL here or just before"),
    ("incomplete input", "finish the statement, and close its parentheses"),
];

/// The functions that SQLite has only if it is compiled with them.
const MATH: &str = "acos acosh asin asinh atan atan2 atanh ceil ceiling cos cosh degrees exp floor \
                    ln log log10 log2 mod pi pow power radians sin sinh sqrt tan tanh trunc";
const MATH_FIX: &str = "SQLite is compiled without its math functions; to get them, put \
                        `LIBSQLITE3_FLAGS = \"-DSQLITE_ENABLE_MATH_FUNCTIONS\"` under `[env]` in \
                        .cargo/config.toml";

const GENERAL_FIX: &str = "correct the SQL, or the schema if that is what is behind";

impl From<siqqle_lower::Refusal> for Refusal {
    fn from(refusal: siqqle_lower::Refusal) -> Self {
        Self::own(refusal.message, refusal.fix, None)
    }
}

impl Refusal {
    /// What SQLite said when it prepared or ran `sql`.
    pub fn new(error: &rusqlite::Error, sql: &str) -> Self {
        let (message, offset) = match error {
            rusqlite::Error::SqlInputError { msg, offset, .. } => {
                (msg.clone(), usize::try_from(*offset).ok())
            }
            other => (other.to_string(), None),
        };
        let offset = offset.filter(|offset| *offset < sql.len() && sql.is_char_boundary(*offset));
        let fix = FIXES.iter().find(|(piece, _)| message.contains(piece));
        let is_math = (message.strip_prefix("no such function: "))
            .is_some_and(|name| MATH.split(' ').any(|it| it.eq_ignore_ascii_case(name)));
        Self {
            offset: offset.or_else(|| place_of_subject(&message, sql)),
            usual_fix: if is_math { MATH_FIX } else { fix.map_or(GENERAL_FIX, |(_, fix)| fix) },
            is_missing_object: message.starts_with("no such ")
                || message.contains("has no column named"),
            message,
        }
    }

    pub(crate) fn own(message: String, usual_fix: &'static str, offset: Option<usize>) -> Self {
        Self { message, offset, usual_fix, is_missing_object: false }
    }

    /// The table that it misses, without its schema.
    pub(crate) fn missing_table(&self) -> Option<&str> {
        self.message.strip_prefix("no such table: ")?.rsplit('.').next()
    }
}

/// Where the statement has the name that the message is about.
fn place_of_subject(message: &str, sql: &str) -> Option<usize> {
    let tokens: Vec<_> = significant(sql, Syntax::Sqlite).collect();
    if message == "incomplete input" {
        return tokens.last().map(|token| token.start);
    }
    let subject = subject(message)?;
    let is_subject = |token: &Token<'_>| {
        let is = |name: &str| name_of(token).is_some_and(|it| it.eq_ignore_ascii_case(name));
        token.is_name() && (is(subject) || subject.rsplit('.').next().is_some_and(is))
    };
    // A column or a qualifier may have the table's name, and come before it.
    let starts_table = |token: &Token<'_>| {
        ["from", "join", "into", "update", "table"].iter().any(|word| token.is(word))
    };
    let as_table = tokens.windows(2).find(|pair| starts_table(&pair[0]) && is_subject(&pair[1]));
    let as_table = as_table.filter(|_| message.starts_with("no such table")).map(|pair| &pair[1]);
    as_table.or_else(|| tokens.iter().find(|token| is_subject(token))).map(|token| token.start)
}

fn subject(message: &str) -> Option<&str> {
    let after = |mark: &str| message.split_once(mark).map(|(_, rest)| rest);
    let before = |mark: &str| message.split_once(mark)?.0.rsplit(' ').next();
    let found = after("has no column named ")
        .or_else(|| after("generated column "))
        .or_else(|| after("cannot join using column ")?.split(" - ").next())
        .or_else(|| before(" because it is a view"))
        .or_else(|| before(" already exists"))
        .or_else(|| after(": "))?;
    Some(found.trim_matches(['"', '\'']))
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Refusal {}
