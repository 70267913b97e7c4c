//! What only T-SQL has: variables that look like parameters, routines that run to the end of their
//! batch, and `GO`.

use std::ops::Range;

use super::{LexError, Lexer, Syntax, Token, TokenKind, significant};

/// A statement needs no semicolon, so it is the next one's first word that ends it.
const STARTS_STATEMENT: &[&str] = &[
    ";",
    "begin",
    "close",
    "delete",
    "fetch",
    "if",
    "insert",
    "merge",
    "open",
    "print",
    "raiserror",
    "return",
    "select",
    "set",
    "throw",
    "update",
    "while",
    "with",
];

/// What the batch so far says about the next `@name`.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope<'a> {
    variables: Vec<&'a str>,
    statement: Statement,
    parentheses: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Statement {
    Declare,
    Execute,
    /// Here `create procedure` is the name of a permission.
    Grant,
    /// The definition of a procedure, a function or a trigger.
    Routine,
    #[default]
    Other,
}

impl<'a> Scope<'a> {
    pub fn is_in_routine(&self) -> bool {
        self.statement == Statement::Routine
    }

    /// Whether `name`, with its `@`, is the server's to resolve. `ahead` is the text after it.
    pub fn owns(&self, name: &str, previous: Option<Token<'_>>, ahead: &str) -> bool {
        let names_argument = || {
            self.statement == Statement::Execute
                && !previous.is_some_and(executes)
                && ahead.trim_start().starts_with('=')
        };
        self.is_in_routine()
            || self.declares(previous)
            || names_argument()
            || self.variables.iter().any(|variable| variable.eq_ignore_ascii_case(name))
    }

    fn declares(&self, previous: Option<Token<'_>>) -> bool {
        self.statement == Statement::Declare
            && self.parentheses == 0
            && previous.is_some_and(|previous| previous.is("declare") || previous.is(","))
    }

    /// Takes note of a token of `sql` that is not blank.
    pub fn step(&mut self, token: Token<'a>, previous: Option<Token<'_>>, sql: &str) {
        let is_any = |words: &[&str]| words.iter().any(|word| token.is(word));
        let defines = self.statement != Statement::Grant
            && previous.is_some_and(|before| before.is("create") || before.is("alter"));
        if is_go(token, sql) {
            *self = Self::default();
        } else if self.is_in_routine() {
            // It lasts to the end of the batch.
        } else if token.is("(") {
            self.parentheses += 1;
        } else if token.is(")") {
            self.parentheses = self.parentheses.saturating_sub(1);
        } else if token.text.starts_with('@') && self.declares(previous) {
            self.variables.push(token.text);
        } else if self.parentheses > 0 {
            // A subquery ends nothing.
        } else if defines && is_any(&["proc", "procedure", "function", "trigger"]) {
            self.statement = Statement::Routine;
        } else if token.is("declare") {
            self.statement = Statement::Declare;
        } else if executes(token) {
            self.statement = Statement::Execute;
        } else if is_any(&["grant", "deny", "revoke"]) {
            self.statement = Statement::Grant;
        } else if is_any(STARTS_STATEMENT) {
            self.statement = Statement::Other;
        }
    }
}

fn executes(token: Token<'_>) -> bool {
    token.is("exec") || token.is("execute")
}

/// Whether it is a `GO` on a line of its own.
fn is_go(token: Token<'_>, sql: &str) -> bool {
    token.is("go") && {
        let before = sql[..token.start].rsplit('\n').next().unwrap_or_default();
        let after = sql[token.end()..].lines().next().unwrap_or_default().trim_start();
        before.trim().is_empty() && (after.is_empty() || after.starts_with("--"))
    }
}

/// The byte range of each batch of a T-SQL script, without `GO` and the blanks around it.
pub fn split_batches(sql: &str) -> Result<Vec<Range<usize>>, LexError> {
    let mut batches = Vec::new();
    let mut batch: Option<Range<usize>> = None;
    for token in Lexer::new(sql, Syntax::SqlServer) {
        let token = token?;
        if is_go(token, sql) {
            batches.extend(batch.take());
        } else if !token.is_blank() && (batch.is_some() || !token.is(";")) {
            batch.get_or_insert(token.range()).end = token.end();
        }
    }
    batches.extend(batch);
    Ok(batches)
}

/// The tokens of a T-SQL batch that run now: those that are not blank or a part of a routine.
pub fn outside_routines(sql: &str) -> impl Iterator<Item = Token<'_>> {
    let mut lexer = Lexer::new(sql, Syntax::SqlServer);
    let tokens = std::iter::from_fn(move || {
        let token = lexer.next()?.ok()?;
        Some((token, lexer.t_sql.is_in_routine()))
    });
    tokens.filter(|(token, is_inside)| !is_inside && !token.is_blank()).map(|(token, _)| token)
}

/// Any statement of the batch counts, and these words are reserved.
pub(super) fn controls_transaction(sql: &str) -> bool {
    let mut words = outside_routines(sql).peekable();
    while let Some(word) = words.next() {
        let mut next_is = |wanted| words.peek().is_some_and(|next| next.is(wanted));
        let opens = word.is("begin") || word.is("save");
        // `alter database ... with rollback immediate` is about the transactions of others.
        if word.is("with") && next_is("rollback") {
            words.next();
        } else if word.is("commit")
            || word.is("rollback")
            || (opens && ["tran", "transaction", "distributed"].into_iter().any(&mut next_is))
            || (word.is("implicit_transactions") && !next_is("off"))
        {
            return true;
        }
    }
    false
}

/// A MERGE is the one statement that must end in a semicolon.
pub(super) fn needs_semicolon(statement: &str) -> bool {
    let words = || significant(statement, Syntax::SqlServer);
    words().any(|word| word.is("merge")) && words().any(|word| word.is("matched"))
}

/// The kind and length of a name that starts `rest`, if T-SQL reads it otherwise than the others.
pub(super) fn name(rest: &str) -> Option<(TokenKind, usize)> {
    let is_part = |byte: &u8| super::continues_name(byte) || b"@#$".contains(byte);
    let after_digits = || rest[1..].trim_start_matches(|c: char| c.is_ascii_digit());
    let kind = match rest.as_bytes() {
        [b'@', next, ..] if super::starts_name(next) => TokenKind::Named,
        // `$1.00` is money. So is `$1`, but that is more likely meant as a parameter.
        [b'$', b'0'..=b'9', ..] if after_digits().starts_with('.') => TokenKind::Number,
        [b'$', b'0'..=b'9', ..] => return None,
        [first, ..] if is_part(first) && !first.is_ascii_digit() => TokenKind::Word,
        _ => return None,
    };
    Some((kind, rest.bytes().take_while(is_part).count()))
}
