//! Splits a script into statements, as the `mysql` client would.
//!
//! It goes further in one way: a routine's body needs no `DELIMITER`.

use std::ops::Range;

use siqqle_core::lexer::{Blocks, LexError, Lexer, Lookalike, Syntax, Token, TokenKind};
use siqqle_core::schema::Fault;

/// No server has this version. A dump gives its client an order under it.
const SANDBOX: &str = "999999";

/// The tokens of a text from some offset on, also those in `/*! ... */`, which the server runs.
/// The marks around those are comments.
struct Code<'a> {
    text: &'a str,
    position: usize,
    is_in_comment: bool,
}

impl<'a> Iterator for Code<'a> {
    type Item = Result<Token<'a>, LexError>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.position;
        let rest = &self.text[start..];
        let versioned = ["/*!", "/*M!"].iter().find_map(|mark| rest.strip_prefix(mark));
        let (kind, length) = match versioned {
            Some(inside) if inside.starts_with(SANDBOX) => {
                (TokenKind::Space, rest.find("*/").map_or(rest.len(), |end| end + 2))
            }
            Some(inside) => {
                self.is_in_comment = true;
                let code = inside.trim_start_matches(|it: char| it.is_ascii_digit());
                (TokenKind::Comment, rest.len() - code.len())
            }
            None if self.is_in_comment && rest.starts_with("*/") => {
                self.is_in_comment = false;
                (TokenKind::Comment, 2)
            }
            // Here they start no parameter.
            None if rest.starts_with([':', '@', '?']) => (TokenKind::Symbol, 1),
            None => match Lexer::new(rest, Syntax::MySql).next()? {
                Ok(token) => (token.kind, token.text.len()),
                Err(error) => {
                    self.position = self.text.len();
                    return Some(Err(LexError { start, ..error }));
                }
            },
        };
        self.position += length;
        Some(Ok(Token { kind, text: &rest[..length], start }))
    }
}

/// The tokens of a statement that are not blank, also those in `/*! ... */`.
pub fn words(sql: &str) -> impl Iterator<Item = Token<'_>> {
    let code = Code { text: sql, position: 0, is_in_comment: false };
    code.map_while(Result::ok).filter(|token| !token.is_blank())
}

/// Whether the statement starts with these words. `|` divides the choices for one.
pub fn starts(sql: &str, pattern: &str) -> bool {
    let mut words = words(sql);
    pattern.split(' ').all(|choices| words.next().is_some_and(|word| is_one_of(&word, choices)))
}

/// Whether the token is one of the words that `|` divides.
pub fn is_one_of(token: &Token<'_>, choices: &str) -> bool {
    choices.split('|').any(|choice| token.is(choice))
}

/// Reads a file's statements. A `DELIMITER` lasts from one part of the file to the next.
#[derive(Debug)]
pub struct Splitter {
    delimiter: String,
}

impl Default for Splitter {
    fn default() -> Self {
        Self { delimiter: ";".to_owned() }
    }
}

impl Splitter {
    /// The statements in this part of `text`, without their delimiters and the blanks around them.
    pub fn split(&mut self, text: &str, part: Range<usize>) -> Result<Vec<Range<usize>>, Fault> {
        let mut code = Code { text: &text[..part.end], position: part.start, is_in_comment: false };
        let mut statements = Vec::new();
        while code.position < part.end {
            statements.extend(self.next_statement(&mut code)?);
        }
        Ok(statements)
    }

    /// Reads through one statement, or one command of the client.
    fn next_statement(&mut self, code: &mut Code<'_>) -> Result<Option<Range<usize>>, Fault> {
        let text = code.text;
        let mut range: Option<Range<usize>> = None;
        let mut blocks = Blocks::default();
        let mut has_words = false;
        while let Some(token) = code.next() {
            let mut token = token.map_err(|error| unclosed(text, error, range.as_ref()))?;
            if range.is_none() && self.read_command(token, code)? {
                return Ok(None);
            }
            if let Some(at) = self.own_delimiter_in(token, text) {
                code.position = token.start + at + self.delimiter.len();
                code.is_in_comment = false;
                token.text = &token.text[..at];
                if at > 0 {
                    range.get_or_insert(token.range()).end = token.end();
                }
                return Ok(range.filter(|_| has_words || at > 0));
            }
            let is_mark = ["/*!", "/*M!", "*/"].iter().any(|mark| token.text.starts_with(mark));
            if token.is_blank() && !(is_mark && token.kind == TokenKind::Comment) {
                continue;
            }
            if !token.is_blank() {
                blocks.step(token);
            }
            // Under another delimiter, the server is left to find the end of a body.
            let is_left = || self.delimiter != ";" && has_body(text, range.as_ref());
            if token.is(";") && !code.is_in_comment && !blocks.is_open() && !is_left() {
                break;
            }
            let is_first = range.is_none();
            range.get_or_insert(token.range()).end = token.end();
            has_words |= !token.is_blank();
            if is_first
                && token.is("use")
                && let Some(end) = bare_use(text, token.end())
            {
                code.position = end;
                return Ok(Some(token.start..end));
            }
        }
        Ok(range.filter(|_| has_words))
    }

    /// Where in the token a delimiter other than `;` starts, as it does in `END$$`.
    fn own_delimiter_in(&self, token: Token<'_>, text: &str) -> Option<usize> {
        let length = match token.kind {
            _ if self.delimiter == ";" => 0,
            TokenKind::Word | TokenKind::Number | TokenKind::Symbol => token.text.len(),
            TokenKind::Comment if token.text.starts_with('#') => 1,
            _ => 0,
        };
        let rest = &text.as_bytes()[token.start..];
        (0..length).find(|at| rest[*at..].starts_with(self.delimiter.as_bytes()))
    }

    /// Acts on the rest of the line, if this first token of a statement is a command of the client.
    fn read_command(&mut self, token: Token<'_>, code: &mut Code<'_>) -> Result<bool, Fault> {
        if !is_one_of(&token, "delimiter|source|\\") {
            return Ok(false);
        }
        let line = code.text[token.start..].lines().next().unwrap_or_default();
        let range = token.start..token.start + line.len();
        let fault = |message: &str, hint: &str| Fault {
            range: range.clone(),
            message: message.to_owned(),
            hint: Some(hint.to_owned()),
        };
        if !token.is("delimiter") {
            let message = "this is a command of the `mysql` client, which does not run here";
            return Err(match token.is("source") || line.starts_with("\\.") {
                true => fault(
                    message,
                    "put the files in one folder, numbered in the order in which they run",
                ),
                false => fault(message, "write it as plain SQL"),
            });
        }
        let argument = line[token.text.len()..].split_whitespace().next().unwrap_or_default();
        let delimiter = argument.trim_matches(['\'', '"', '`']);
        if delimiter.is_empty() {
            return Err(fault(
                "`DELIMITER` names no delimiter",
                "write one after it, such as `//`",
            ));
        }
        self.delimiter = delimiter.to_owned();
        code.position = range.end;
        Ok(true)
    }
}

/// Whether the statement so far may define a routine.
fn has_body(text: &str, statement: Option<&Range<usize>>) -> bool {
    let Some(sql) = statement.map(|range| &text[range.clone()]) else { return false };
    let is_kind = |word| is_one_of(&word, "procedure|function|trigger|event|package");
    starts(sql, "declare") || starts(sql, "create|alter") && words(sql).take(12).any(is_kind)
}

/// The end of a `use` that has only a name on the rest of its line, for which the client wants no
/// semicolon.
fn bare_use(text: &str, from: usize) -> Option<usize> {
    let line = text[from..].lines().next()?;
    match words(line).collect::<Vec<_>>()[..] {
        [name] if name.is_name() && !name.text.contains('$') => Some(from + name.end()),
        _ => None,
    }
}

fn unclosed(text: &str, error: LexError, statement: Option<&Range<usize>>) -> Fault {
    let line = text[error.start..].lines().next().unwrap_or_default();
    let start = statement.map_or(error.start, |range| range.start);
    let lookalike = Lookalike::near(&text[start..], Syntax::MySql, error.start - start);
    Fault {
        range: error.start..error.start + line.len(),
        message: error.to_string(),
        hint: lookalike.map(|it| it.in_text(text, start)),
    }
}

#[cfg(test)]
mod tests {
    use super::Splitter;

    fn split(text: &str) -> Vec<&str> {
        let ranges = Splitter::default().split(text, 0..text.len()).unwrap();
        ranges.into_iter().map(|range| &text[range]).collect()
    }

    #[test]
    fn a_delimiter_ends_a_statement_anywhere_outside_quotes_and_comments() {
        for delimiter in ["$$", "//", ";;", "|", "#", "GO"] {
            let body =
                format!("create procedure p() begin do '{delimiter}'; /* {delimiter} */ end");
            let text = format!(
                "do 1;\n  Delimiter {delimiter}\ndrop procedure p; {body}{delimiter}\n\
                 do 2 {delimiter}\nDELIMITER ;\ndo 3"
            );
            assert_eq!(split(&text), ["do 1", "drop procedure p", &body, "do 2", "do 3"]);
        }
    }

    #[test]
    fn what_the_server_runs_in_a_comment_is_code() {
        let trigger = "/*!50003 CREATE*/ /*!50003 TRIGGER t before insert on a for each row \
                       begin set @a = '*/;'; /* it's */ end */";
        let text = format!(
            "/*M!999999\\- enable the sandbox mode */\n-- a\n/*!40101 SET @b = 1 */;\n{trigger};\
             /*!40000 */; use `a b`\nselect delimiter from t; # the end"
        );
        let expected = ["/*!40101 SET @b = 1 */", trigger, "use `a b`", "select delimiter from t"];
        assert_eq!(split(&text), expected);
    }
}
