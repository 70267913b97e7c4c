//! Finds the place that a server's error is about, since the server gives no offset.

use std::ops::Range;

use mysql_async::ServerError;
use siqqle_core::lexer::{Lexer, Syntax, Token, significant};

use crate::spelling::unquoted;

const UNKNOWN_DATABASE: u16 = 1049;
const UNKNOWN_QUALIFIER: u16 = 1051;
const AMBIGUOUS_COLUMN: u16 = 1052;
const UNKNOWN_COLUMN: u16 = 1054;
pub(crate) const SYNTAX: u16 = 1064;
const UNKNOWN_ALIAS: u16 = 1109;
pub(crate) const UNKNOWN_TABLE: u16 = 1146;
pub(crate) const UNKNOWN_ROUTINE: u16 = 1305;
pub(crate) const WRONG_ARGUMENT_COUNT: u16 = 1318;
/// The same as [`UNKNOWN_ROUTINE`], for a name that the parser also knows.
const UNKNOWN_FUNCTION: u16 = 1630;

/// The errors about a second column or alias of the same name.
const REPEATED: [u16; 3] = [1060, 1066, 1110];

/// What is wrong with a statement.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// The server's number for it.
    pub code: u16,
    /// The server's words, less the database's name and the advice to read the manual.
    pub message: String,
    /// The bytes of the statement at fault, if they are known.
    pub range: Option<Range<usize>>,
}

impl Mistake {
    /// Reads what the server said of `sql`, in the database of this name.
    pub fn new(error: &ServerError, sql: &str, database: &str) -> Self {
        let code = error.code;
        if let Some((cause, near, line)) = syntax_parts(&error.message).filter(|_| code == SYNTAX) {
            let range = place_of_rest(sql, near, line);
            let message = match &range {
                _ if near.is_empty() => format!("{cause} at the end of the statement"),
                Some(range) => format!("{cause} near `{}`", first_line(&sql[range.clone()])),
                None => format!("{cause} near `{}`", first_line(near)),
            };
            return Self { code, message, range };
        }
        let message =
            ["'", "FUNCTION ", "PROCEDURE "].iter().fold(error.message.clone(), |it, start| {
                it.replace(&format!("{start}{database}."), start)
            });
        let range = place_of_name(sql, &message, code);
        Self { code, message, range }
    }

    /// Whether it names a table, a column or the like that the database lacks.
    pub fn is_missing_object(&self) -> bool {
        [UNKNOWN_DATABASE, UNKNOWN_COLUMN, UNKNOWN_TABLE, UNKNOWN_ROUTINE, UNKNOWN_FUNCTION]
            .contains(&self.code)
    }

    /// Our advice for this kind of mistake.
    pub fn usual_fix(&self) -> &'static str {
        match self.code {
            UNKNOWN_TABLE => "check the spelling, or add the table to the schema",
            UNKNOWN_COLUMN => "check the spelling, or add the column to the schema",
            UNKNOWN_ROUTINE => "check the spelling, or add the function or procedure to the schema",
            UNKNOWN_FUNCTION => "check the spelling, and put no space before the parenthesis",
            UNKNOWN_QUALIFIER | UNKNOWN_ALIAS => "use the name or alias that FROM gives the table",
            AMBIGUOUS_COLUMN => "put the table's name or alias before it",
            WRONG_ARGUMENT_COUNT | 1582 => "pass one argument for each of its parameters",
            SYNTAX if self.message.to_ascii_lowercase().ends_with("`returning`") => {
                "only MariaDB has RETURNING, on INSERT, REPLACE and DELETE; read the row with a \
                 second statement"
            }
            SYNTAX => "correct the SQL here or just before",
            1046 => "name the database in the URL, as in `mysql://user@host/database`",
            1055 | 1140 => "add the column to GROUP BY, or wrap it in an aggregate",
            1111 => "test an aggregate in HAVING, or in an outer query",
            1136 => "give one value for each column",
            1044 | 1142 | 1143 | 1290 | 1370 => {
                "the server checks rights even though nothing is run; ask it as a user who may \
                 run the statement"
            }
            1205 => "another session has locked the table; try again when it is done",
            _ => "correct the SQL, or the schema if that is what is behind",
        }
    }
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// The cause, the start of the text that was not understood, and its line.
fn syntax_parts(message: &str) -> Option<(&str, &str, usize)> {
    let (cause, rest) = message.split_once(" near '")?;
    let (near, line) = rest.rsplit_once("' at line ")?;
    Some((cause.split(';').next()?, near, line.parse().ok()?))
}

/// The token from which the statement goes on with `near`, or the last one if that is empty.
fn place_of_rest(sql: &str, near: &str, line: usize) -> Option<Range<usize>> {
    if near.is_empty() {
        return significant(sql, Syntax::MySql).last().map(|token| token.range());
    }
    let quoted = near.strip_suffix("...").unwrap_or(near);
    // The server writes `?` for a character that its messages cannot hold.
    let fits = |start: &usize| {
        let mut rest = sql[*start..].chars();
        quoted
            .chars()
            .all(|it| rest.next().is_some_and(|own| own == it || it == '?' && !own.is_ascii()))
    };
    let starts: Vec<_> = sql.char_indices().map(|(start, _)| start).filter(fits).collect();
    let is_whole_rest = |start: &&usize| sql[**start..].trim_end().len() == near.len();
    let line_start: usize =
        sql.trim_start().split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let line_start = line_start + sql.len() - sql.trim_start().len();
    let on_line = starts.iter().find(|start| **start >= line_start);
    let start = *starts.iter().find(is_whole_rest).or(on_line).or(starts.last())?;
    let token = Lexer::new(&sql[start..], Syntax::MySql).next().and_then(Result::ok);
    Some(start..token.map_or(sql.len(), |token| start + token.end()))
}

/// Where the statement has the first name that the message quotes.
fn place_of_name(sql: &str, message: &str, code: u16) -> Option<Range<usize>> {
    let mut quoted = message.split(" '").skip(1).filter_map(|rest| rest.split('\'').next());
    let routine = ["FUNCTION ", "PROCEDURE "].iter().find_map(|kind| message.split_once(kind));
    let name =
        routine.and_then(|(_, rest)| rest.split([' ', ';']).next()).or_else(|| quoted.next());
    let parts: Vec<_> = name?.split('.').collect();
    let tokens: Vec<_> = significant(sql, Syntax::MySql).collect();
    let is = |token: &Token<'_>, part: &str| {
        token.is_name() && unquoted(token).eq_ignore_ascii_case(part)
    };
    let is_column = [UNKNOWN_COLUMN, AMBIGUOUS_COLUMN].contains(&code);
    let width = 2 * parts.len() - 1;
    let found = tokens.windows(width).enumerate().filter(|(at, window)| {
        let before = |word| tokens[..*at].last().is_some_and(|it| it.is(word));
        let is_qualifier = tokens.get(at + width).is_some_and(|it| it.is("."));
        window.iter().step_by(2).zip(&parts).all(|(token, part)| is(token, part))
            && window.iter().skip(1).step_by(2).all(|token| token.is("."))
            && !(is_column && (before("as") || before(".") && width == 1 || is_qualifier))
            && !(code == UNKNOWN_TABLE && is_qualifier)
    });
    let places: Vec<_> =
        found.map(|(_, window)| window[0].start..window[width - 1].end()).collect();
    if REPEATED.contains(&code) {
        return places.last().cloned();
    }
    // The message may go on to name the clause, as in `'where clause'`.
    let clause = quoted.next().and_then(|clause| clause.split(' ').next());
    let clause = if code == UNKNOWN_TABLE { Some("from") } else { clause };
    let clause = clause.and_then(|word| tokens.iter().find(|token| token.is(word)));
    let in_clause = places.iter().find(|place| clause.is_some_and(|it| it.start < place.start));
    in_clause.or(places.first()).cloned()
}
