//! Finds out what a schema calls its own database, so that `use app` and `app.users` work.

use siqqle_core::lexer::Token;

use crate::script::{is_one_of, starts, words};
use crate::spelling::unquoted;

const SYSTEM_DATABASES: [&str; 4] = ["mysql", "sys", "information_schema", "performance_schema"];
/// What follows `alter database` if that names none.
const DATABASE_OPTIONS: &str = "character|char|charset|collate|comment|default|encryption|read";

/// A statement's naming of a database.
#[derive(PartialEq, Eq)]
enum Mention {
    Creates(String),
    Uses(String),
    /// It makes or changes a table there, changes the database, or finds its own sequence there.
    Changes(String),
    /// It makes a table in the current database.
    Unnamed,
}

#[derive(Default)]
pub(super) struct Naming {
    /// The database that queries run in, if the schema has a name for it.
    pub own: Option<String>,
    pub names_any: bool,
}

impl Naming {
    /// Its own is the first that it works in, unless it makes that beside another with no name.
    pub fn of<'a>(statements: impl Iterator<Item = &'a str>) -> Self {
        let mut mentions = Vec::new();
        let mut sequences = Vec::new();
        for sql in statements {
            sequences.extend(created_sequence(sql));
            mentions.extend(mention(sql));
            mentions.extend(database_of_sequence(sql, &sequences).map(Mention::Changes));
        }
        let is_user =
            |name: &String| !SYSTEM_DATABASES.iter().any(|it| it.eq_ignore_ascii_case(name));
        let created_at = |name: &String| {
            mentions.iter().position(|it| matches!(it, Mention::Creates(own) if own == name))
        };
        let first_unnamed = mentions.iter().position(|it| *it == Mention::Unnamed);
        let used = mentions.iter().find_map(|mention| match mention {
            Mention::Uses(name) if is_user(name) => {
                let is_second = first_unnamed.zip(created_at(name)).is_some_and(|(a, b)| a < b);
                Some((!is_second).then_some(name))
            }
            _ => None,
        });
        let changed = mentions.iter().find_map(|mention| match mention {
            Mention::Changes(name) if is_user(name) => {
                (first_unnamed.is_none() || created_at(name).is_none()).then_some(name)
            }
            _ => None,
        });
        let names_any = mentions.iter().any(|it| *it != Mention::Unnamed);
        Self { own: used.unwrap_or(changed).cloned(), names_any }
    }
}

/// The database that the statement makes, if it makes one.
pub(super) fn created_database(sql: &str) -> Option<String> {
    if let Mention::Creates(name) = mention(sql)? { Some(name) } else { None }
}

/// The table that the statement makes, if it makes one.
pub(super) fn created_table(sql: &str) -> Option<String> {
    let rest: Vec<_> =
        words(sql).skip(2).filter(|word| !is_one_of(word, "if|not|exists")).take(3).collect();
    last_of_name(&rest).filter(|_| starts(sql, "create table"))
}

/// The name that these tokens start with, without its database.
pub(super) fn last_of_name(tokens: &[Token<'_>]) -> Option<String> {
    let is_qualified = tokens.get(1).is_some_and(|dot| dot.is("."));
    tokens.get(if is_qualified { 2 } else { 0 }).map(unquoted)
}

/// The sequence that the statement makes in the current database, if it makes one.
fn created_sequence(sql: &str) -> Option<String> {
    let is_filler = |word: &Token<'_>| is_one_of(word, "or|replace|if|not|exists");
    let head: Vec<_> = words(sql).filter(|word| !is_filler(word)).take(4).collect();
    let [verb, kind, name, rest @ ..] = &head[..] else { return None };
    let is_qualified = rest.first().is_some_and(|dot| dot.is("."));
    (verb.is("create") && kind.is("sequence") && !is_qualified).then(|| unquoted(name))
}

/// MariaDB dumps `nextval(app.ids)`, even where nothing else names the database.
fn database_of_sequence(sql: &str, sequences: &[String]) -> Option<String> {
    if sequences.is_empty() || starts(sql, "insert") {
        return None;
    }
    let tokens: Vec<_> = words(sql).collect();
    tokens.windows(5).find_map(|call| {
        let [function, _, database, dot, name] = call else { return None };
        let is_call = is_one_of(function, "nextval|lastval|setval") && dot.is(".");
        (is_call && sequences.contains(&unquoted(name))).then(|| unquoted(database))
    })
}

fn mention(sql: &str) -> Option<Mention> {
    let is_filler = |word: &Token<'_>| is_one_of(word, "or|replace|if|not|exists");
    let head: Vec<_> = words(sql).filter(|word| !is_filler(word)).take(5).collect();
    if starts(sql, "use") {
        return head.get(1).map(unquoted).map(Mention::Uses);
    }
    let [verb, kind, name, rest @ ..] = &head[..] else { return None };
    let is_database = is_one_of(kind, "database|schema");
    if is_database && verb.is("create") {
        Some(Mention::Creates(unquoted(name)))
    } else if is_database && is_one_of(verb, "alter|drop") && !is_one_of(name, DATABASE_OPTIONS) {
        Some(Mention::Changes(unquoted(name)))
    } else if !(is_one_of(verb, "create|alter") && kind.is("table")) {
        None
    } else if rest.first().is_some_and(|dot| dot.is(".")) {
        Some(Mention::Changes(unquoted(name)))
    } else {
        Some(Mention::Unnamed)
    }
}
