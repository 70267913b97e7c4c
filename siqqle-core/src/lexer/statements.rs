//! Where one statement ends and the next begins, and what its first words say of it.

use std::ops::Range;

use super::{Blocks, LexError, Lexer, Syntax, Token, t_sql};

/// The byte range of each statement, without its semicolon and the blanks around it.
pub fn split_statements(sql: &str, syntax: Syntax) -> Result<Vec<Range<usize>>, LexError> {
    let mut lexer = Lexer::new(sql, syntax);
    std::iter::from_fn(|| lexer.next_statement().transpose()).collect()
}

/// The tokens that are not blank, up to the first that is malformed.
pub fn significant(sql: &str, syntax: Syntax) -> impl Iterator<Item = Token<'_>> {
    Lexer::new(sql, syntax).map_while(|token| token.ok()).filter(|token| !token.is_blank())
}

/// Whether the statement opens or ends a transaction.
///
/// On a pool it would leave a connection in a transaction that nobody commits, and the writes of
/// the next caller would be lost with it.
pub fn controls_transaction(sql: &str, syntax: Syntax) -> bool {
    if syntax == Syntax::SqlServer {
        return t_sql::controls_transaction(sql);
    }
    let mut words = significant(sql, syntax);
    let Some(first) = words.next() else { return false };
    let mut next_is = |word| words.next().is_some_and(|token| token.is(word));
    match first.text.to_ascii_lowercase().as_str() {
        "commit" | "end" | "rollback" | "abort" | "savepoint" | "release" | "xa" => true,
        // MariaDB's `begin not atomic` opens a block of code.
        "begin" => syntax != Syntax::MySql || !next_is("not"),
        "start" | "prepare" => next_is("transaction"),
        "set" => syntax == Syntax::MySql && words.any(|token| token.is("autocommit")),
        _ => false,
    }
}

impl Lexer<'_> {
    /// Reads through the next statement and its semicolon, and no further.
    pub fn next_statement(&mut self) -> Result<Option<Range<usize>>, LexError> {
        let mut range: Option<Range<usize>> = None;
        let mut nesting = Nesting::default();
        let syntax = self.syntax;
        let mut piece_start = 0;
        while let Some(token) = self.next() {
            let token = token?;
            if token.is_blank() {
                continue;
            }
            nesting.step(token, syntax);
            if token.is(";") && nesting.is_flat() {
                if let Some(range) = range.as_mut().filter(|_| syntax == Syntax::SqlServer) {
                    if t_sql::needs_semicolon(&self.sql[piece_start.max(range.start)..token.start])
                    {
                        range.end = token.end();
                    }
                    piece_start = token.end();
                    if self.t_sql.is_in_routine() {
                        continue;
                    }
                }
                if range.is_some() {
                    break;
                }
                nesting = Nesting::default();
            } else {
                range.get_or_insert(token.start..token.start).end = token.end();
            }
        }
        Ok(range)
    }
}

/// Parentheses and routine bodies, inside which a semicolon ends nothing.
#[derive(Default)]
struct Nesting<'a> {
    creates: bool,
    creates_routine: bool,
    parentheses: usize,
    blocks: usize,
    mysql: Blocks<'a>,
    previous: Option<Token<'a>>,
}

impl<'a> Nesting<'a> {
    fn step(&mut self, token: Token<'a>, syntax: Syntax) {
        if syntax == Syntax::MySql {
            self.mysql.step(token);
        }
        let previous = self.previous.replace(token);
        let after = |word| previous.is_some_and(|previous| previous.is(word));
        let is_any = |words: &[&str]| words.iter().any(|word| token.is(word));
        self.creates |= previous.is_none() && token.is("create");
        if token.is("(") {
            self.parentheses += 1;
        } else if token.is(")") {
            self.parentheses = self.parentheses.saturating_sub(1);
        } else if matches!(syntax, Syntax::MySql | Syntax::SqlServer)
            || !self.creates
            || self.parentheses > 0
            || after(".")
            || after("as")
        {
            // Here `begin`, `case` and `end` are names, or are counted elsewhere.
        } else if is_any(&["function", "procedure", "trigger", "event"]) {
            self.creates_routine = true;
        } else if self.creates_routine {
            let opens_body = match syntax {
                Syntax::Postgres => token.is("atomic") && after("begin"),
                _ => token.is("begin"),
            };
            if opens_body || (token.is("case") && !after("end")) {
                self.blocks += 1;
            } else if token.is("end") {
                self.blocks = self.blocks.saturating_sub(1);
            }
        }
    }

    fn is_flat(&self) -> bool {
        self.parentheses == 0 && self.blocks == 0 && !self.mysql.is_open()
    }
}
