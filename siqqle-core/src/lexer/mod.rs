//! Finds parameters and statement ends in SQL text. It knows quoting and comments, and no grammar.

mod blocks;
mod cast_dimensions;
mod copy;
mod lookalikes;
mod quoted;
mod statements;
mod t_sql;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

pub use blocks::Blocks;
pub use cast_dimensions::cast_dimensions;
pub use copy::{ClientCopy, CopyDirection};
pub use lookalikes::Lookalike;
pub use statements::{controls_transaction, significant, split_statements};
pub use t_sql::{outside_routines, split_batches};

/// Whose rules of quoting and commenting apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Nested comments, dollar quotes, `E''` strings and array slices.
    Postgres,
    /// Backticks, backslash escapes and `#` comments.
    MySql,
    /// Backticks and brackets around names.
    Sqlite,
    /// Brackets around names, `N''` strings, nested comments, and variables.
    SqlServer,
}

/// A piece of SQL text. The pieces of a text, in order, are that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// What it is.
    pub kind: TokenKind,
    /// Its text.
    pub text: &'a str,
    /// Its byte offset.
    pub start: usize,
}

/// The kinds of [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// White space.
    Space,
    /// A line or block comment.
    Comment,
    /// A keyword or an unquoted name.
    Word,
    /// A quoted name.
    QuotedName,
    /// A string in any kind of quotes.
    Text,
    /// A number.
    Number,
    /// `:name` or `@name`; on MySQL also `?name`.
    Named,
    /// The `:name` of `a[:name]`: a parameter if one has that name, and otherwise a slice.
    NamedOrSlice,
    /// `$1`; on all but PostgreSQL, `?`.
    Positional,
    /// `::`, or any other single character.
    Symbol,
}

/// A quote or a comment that never ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LexError {
    /// The byte offset where it opens.
    pub start: usize,
    /// What is open, such as "string".
    pub what: &'static str,
}

/// The tokens of a text, read on demand. It ends after its first error.
#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    sql: &'a str,
    syntax: Syntax,
    position: usize,
    /// The last token that was neither space nor comment.
    previous: Option<Token<'a>>,
    /// For each open bracket or parenthesis, whether it is an array subscript.
    open: Vec<bool>,
    t_sql: t_sql::Scope<'a>,
}

/// Words after which an operand starts, so that a colon there opens a parameter.
const BEFORE_OPERAND: &[&str] = &[
    "all",
    "and",
    "any",
    "array",
    "between",
    "by",
    "case",
    "distinct",
    "else",
    "escape",
    "for",
    "from",
    "having",
    "ilike",
    "in",
    "like",
    "limit",
    "not",
    "offset",
    "on",
    "or",
    "returning",
    "select",
    "then",
    "when",
    "where",
    "zone",
];

/// All tokens of `sql`.
pub fn tokenize(sql: &str, syntax: Syntax) -> Result<Vec<Token<'_>>, LexError> {
    // Enough for most statements, at their usual number of bytes to a token.
    let mut tokens = Vec::with_capacity((sql.len() / 2).min(256));
    for token in Lexer::new(sql, syntax) {
        tokens.push(token?);
    }
    Ok(tokens)
}

impl Token<'_> {
    /// The byte offset just past it.
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Its byte offsets.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// Whether it is a word, which may be a keyword, or a quoted name.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::QuotedName)
    }

    /// Whether it is space or a comment.
    #[inline]
    pub fn is_blank(&self) -> bool {
        matches!(self.kind, TokenKind::Space | TokenKind::Comment)
    }

    /// Whether it is this keyword, in any case, or this symbol.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Symbol)
            && self.text.len() == text.len()
            && self.text.eq_ignore_ascii_case(text)
    }

    fn ends_operand(&self) -> bool {
        match self.kind {
            TokenKind::Word => !BEFORE_OPERAND.iter().any(|word| self.is(word)),
            TokenKind::Symbol => self.is(")") || self.is("]"),
            _ => true,
        }
    }
}

impl<'a> Lexer<'a> {
    /// Starts at the beginning of `sql`.
    pub fn new(sql: &'a str, syntax: Syntax) -> Self {
        Self {
            sql,
            syntax,
            position: 0,
            previous: None,
            open: Vec::new(),
            t_sql: t_sql::Scope::default(),
        }
    }

    /// The kind and length of the token that starts `rest`.
    fn classify(&self, rest: &str) -> Result<(TokenKind, usize), &'static str> {
        if quoted::may_start(rest)
            && let Some(found) = quoted::scan(rest, self.syntax)
        {
            return found;
        }
        if let Syntax::SqlServer = self.syntax
            && let Some((kind, length)) = t_sql::name(rest)
        {
            let (name, ahead) = rest.split_at(length);
            let is_variable =
                kind == TokenKind::Named && self.t_sql.owns(name, self.previous, ahead);
            return Ok((if is_variable { TokenKind::Word } else { kind }, length));
        }
        let postgres = matches!(self.syntax, Syntax::Postgres);
        let bytes = rest.as_bytes();
        // An iterator is several times slower in the build step, which runs unoptimised.
        let run = |mut end: usize, keep: fn(&u8) -> bool| {
            while end < bytes.len() && keep(&bytes[end]) {
                end += 1;
            }
            end
        };
        Ok(match bytes {
            [first, ..] if is_space(first) => (TokenKind::Space, run(1, is_space)),
            [first, ..] if starts_name(first) => {
                (TokenKind::Word, run(1, |b| continues_name(b) || *b == b'$'))
            }
            [b'0'..=b'9', ..] => {
                (TokenKind::Number, run(0, |b| b.is_ascii_alphanumeric() || b"._".contains(b)))
            }
            [b':', b':', ..] => (TokenKind::Symbol, 2),
            [b'$', b'0'..=b'9', ..] if self.syntax != Syntax::MySql => {
                (TokenKind::Positional, run(1, u8::is_ascii_digit))
            }
            [sigil @ (b':' | b'@' | b'?'), next, ..] if starts_name(next) => {
                match self.parameter_kind(*sigil) {
                    Some(kind) => (kind, run(1, continues_name)),
                    None => (TokenKind::Symbol, 1),
                }
            }
            [b'?', ..] if !postgres => (TokenKind::Positional, run(1, u8::is_ascii_digit)),
            _ => (TokenKind::Symbol, 1),
        })
    }

    /// Whether a sigil followed by a name is a parameter here.
    fn parameter_kind(&self, sigil: u8) -> Option<TokenKind> {
        let Some(previous) = self.previous else {
            return Some(TokenKind::Named);
        };
        let adjacent = previous.end() == self.position;
        let after_operand = previous.ends_operand();
        let in_subscript = self.open.last() == Some(&true);
        let is_parameter = match sigil {
            b'?' => self.syntax == Syntax::MySql,
            // The operators `<@`, `@@` and `^@`, and MySQL's `user@host`.
            b'@' => {
                let operators: &[&str] =
                    if self.syntax == Syntax::Postgres { &["<", "@", "^"] } else { &["@"] };
                !(adjacent && (after_operand || operators.iter().any(|symbol| previous.is(symbol))))
            }
            _ if in_subscript && previous.is("[") => return Some(TokenKind::NamedOrSlice),
            // `a[lo:hi]` and `json_object('key':value)`.
            _ => !(after_operand && (adjacent || in_subscript || previous.kind == TokenKind::Text)),
        };
        is_parameter.then_some(TokenKind::Named)
    }

    fn remember(&mut self, token: Token<'a>) {
        match token.text.as_bytes() {
            b"(" => self.open.push(false),
            b"[" => self.open.push(self.previous.is_some_and(|before| before.ends_operand())),
            b")" | b"]" => drop(self.open.pop()),
            _ => {}
        }
        if !token.is_blank() {
            if let Syntax::SqlServer = self.syntax {
                self.t_sql.step(token, self.previous, self.sql);
            }
            self.previous = Some(token);
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<Token<'a>, LexError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.position;
        if start >= self.sql.len() {
            return None;
        }
        let rest = self.sql.get(start..)?;
        match self.classify(rest) {
            Ok((kind, length)) => {
                let token = Token { kind, text: &rest[..length], start };
                self.position += length;
                self.remember(token);
                Some(Ok(token))
            }
            Err(what) => {
                self.position = self.sql.len();
                Some(Err(LexError { start, what }))
            }
        }
    }
}

impl fmt::Display for LexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this {} is never closed", self.what)
    }
}

impl std::error::Error for LexError {}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Servers take every byte of a non-ASCII character for a letter.
fn starts_name(byte: &u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80..)
}

fn continues_name(byte: &u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. | b'0'..=b'9')
}
