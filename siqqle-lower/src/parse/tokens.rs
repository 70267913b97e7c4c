//! Takes out of a statement what the parser lacks and what makes no difference to its facts.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::schema::{Engine, Schema};

/// Keywords of other engines, or only before a parenthesis. Anywhere else they are names.
const NAMES: &str = "anti array asof at ceil cluster connect distribute extract floor format global \
    map operator output overlaps overlay pivot position prewhere qualify sample semi settings similar \
    sort start struct substr substring top trim unnest unpivot user view";

/// Words, and which of them are kept. `*` is any token, and `=` any word but `binary`.
const SQLITE_PHRASES: [(&str, usize); 2] = [("as not materialized", 1), ("as materialized", 1)];
const MYSQL_PHRASES: [(&str, usize); 19] = [
    ("lock in share mode nowait", 0),
    ("lock in share mode skip locked", 0),
    ("lock in share mode wait *", 0),
    ("lock in share mode", 0),
    ("for update wait *", 2),
    ("update low_priority ignore", 1),
    ("update low_priority", 1),
    ("update ignore", 1),
    ("delete low_priority", 1),
    ("delete quick", 1),
    ("delete ignore", 1),
    ("as char charset =", 2),
    ("as char character set =", 2),
    ("as char ( * ) charset =", 5),
    ("as char ( * ) character set =", 5),
    ("as signed int", 2),
    ("as unsigned int", 2),
    ("as signed integer", 2),
    ("as unsigned integer", 2),
];

/// The units of an interval that have several parts. All are reserved words.
const LAST_UNITS: [&str; 4] = ["_microsecond", "_second", "_minute", "_hour"];
const FIRST_UNITS: [&str; 4] = ["day", "hour", "minute", "second"];

pub(super) fn is_word(token: &Token, word: &str) -> bool {
    matches!(token, Token::Word(it) if it.quote_style.is_none() && it.value.eq_ignore_ascii_case(word))
}

pub(super) fn simplified(mut tokens: Vec<Token>, schema: &Schema) -> Vec<Token> {
    let engine = schema.engine;
    tokens.retain(|token| !matches!(token, Token::Whitespace(_)));
    for token in tokens.iter_mut().filter(|_| schema.has_mode("ANSI_QUOTES")) {
        if let Token::DoubleQuotedString(name) = token {
            *token = Token::make_word(name, Some('`'));
        }
    }
    let phrases: &[_] = if engine == Engine::Sqlite { &SQLITE_PHRASES } else { &MYSQL_PHRASES };
    let mut kept = Vec::with_capacity(tokens.len());
    let mut rest = &tokens[..];
    while let [first, after @ ..] = rest {
        let is_keyword = matches!(first, Token::Word(it) if it.keyword != Keyword::NoKeyword);
        let found = phrases
            .iter()
            .filter(|_| is_keyword)
            .find_map(|(phrase, count)| Some((starts_with(rest, phrase)?, *count)));
        if let Some((length, count)) = found {
            kept.extend_from_slice(&rest[..count]);
            rest = &rest[length..];
        } else {
            kept.push(renamed(first, after.first() == Some(&Token::LParen), engine));
            rest = after;
        }
    }
    if engine == Engine::Sqlite { kept } else { with_plain_tables(kept) }
}

/// Writes MySQL's `update a, b set` as a join, and `delete a.* from` without the star.
fn with_plain_tables(tokens: Vec<Token>) -> Vec<Token> {
    let is_update = tokens.first().is_some_and(|first| is_word(first, "update"));
    let is_delete = tokens.first().is_some_and(|first| is_word(first, "delete"));
    let mut is_in_tables = is_update || is_delete;
    let mut depth = 0_usize;
    let mut kept = Vec::with_capacity(tokens.len());
    for token in tokens {
        depth += usize::from(token == Token::LParen);
        depth = depth.saturating_sub(usize::from(token == Token::RParen));
        is_in_tables &= depth > 0 || !["set", "where"].iter().any(|word| is_word(&token, word));
        match token {
            _ if !is_in_tables || depth > 0 => kept.push(token),
            Token::Comma if is_update => kept.extend(["CROSS", "JOIN"].map(Token::make_keyword)),
            Token::Mul if is_delete && kept.last() == Some(&Token::Period) => drop(kept.pop()),
            _ => kept.push(token),
        }
    }
    kept
}

/// The number of tokens in `phrase`, if `tokens` start with it.
fn starts_with(tokens: &[Token], phrase: &str) -> Option<usize> {
    phrase.split_ascii_whitespace().try_fold(0, |at, wanted| {
        let token = tokens.get(at)?;
        let matches = match wanted {
            "*" => true,
            "=" => matches!(token, Token::Word(_)) && !is_word(token, "binary"),
            "(" => *token == Token::LParen,
            ")" => *token == Token::RParen,
            word => is_word(token, word),
        };
        matches.then_some(at + 1)
    })
}

fn renamed(token: &Token, is_called: bool, engine: Engine) -> Token {
    let Token::Word(word) = token else { return token.clone() };
    let text = word.value.to_ascii_lowercase();
    let is_sqlite = engine == Engine::Sqlite;
    let is_unit = |last: &&str| text.strip_suffix(last).is_some_and(|it| FIRST_UNITS.contains(&it));
    match &*text {
        _ if word.quote_style.is_some() => token.clone(),
        "year_month" if !is_sqlite => Token::make_keyword("MONTH"),
        _ if !is_sqlite && LAST_UNITS.iter().any(is_unit) => Token::make_keyword("SECOND"),
        name if is_sqlite && name == "interval"
            || word.keyword != Keyword::NoKeyword
                && !is_called
                && NAMES.split_ascii_whitespace().any(|it| it == name) =>
        {
            let mut name = word.clone();
            name.keyword = Keyword::NoKeyword;
            Token::Word(name)
        }
        _ => token.clone(),
    }
}
