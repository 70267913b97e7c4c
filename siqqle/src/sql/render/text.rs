//! SQL that the user wrote: whole statements, and fragments within built ones.

use siqqle_core::lexer::{
    LexError, Token, TokenKind, outside_routines, split_batches, split_statements, tokenize,
};

use super::{Style, Writer};
use crate::Value;
use crate::sql::expr::Node;
use crate::sql::{Dialect, Expr};

const BEFORE_OPERAND: &[&str] =
    &["(", ",", "and", "else", "having", "not", "on", "or", "select", "then", "when", "where"];

/// What T-SQL knows of an earlier statement only within one batch.
const ABOUT_EARLIER: &[&str] = &["scope_identity", "@@rowcount", "rowcount_big"];

/// The tokens that are not blank, with their positions.
fn significant<'t, 's>(
    tokens: &'t [Token<'s>],
) -> impl DoubleEndedIterator<Item = (usize, &'t Token<'s>)> {
    tokens.iter().enumerate().filter(|(_, token)| !token.is_blank())
}

fn name_of<'s>(token: &Token<'s>) -> Option<&'s [u8]> {
    let is_named = matches!(token.kind, TokenKind::Named | TokenKind::NamedOrSlice);
    is_named.then(|| &token.text.as_bytes()[1..])
}

/// If the tokens start with `[not] in (:name)` or `[not] in :name`: whether it is negated, the
/// name, and how many tokens that is.
fn in_list<'s>(tokens: &[Token<'s>]) -> Option<(bool, &'s [u8], usize)> {
    let mut words = significant(tokens).peekable();
    let mut take = |word| words.next_if(|(_, token)| token.is(word)).is_some();
    let negated = take("not");
    let is_enclosed = take("in").then(|| take("("))?;
    let (mut last, parameter) = words.next()?;
    if is_enclosed {
        (last, _) = words.next().filter(|(_, token)| token.is(")"))?;
    }
    Some((negated, name_of(parameter)?, last + 1))
}

/// How many columns the operand that these tokens end with has: 1 unless it is a tuple.
fn tuple_width(tokens: &[Token<'_>]) -> usize {
    let mut depth = 0;
    let mut width = 1;
    for (at, token) in significant(tokens).rev() {
        match token.text {
            ")" => depth += 1,
            "(" if depth == 1 => return if starts_operand(&tokens[..at]) { width } else { 1 },
            "(" => depth -= 1,
            "," if depth == 1 => width += 1,
            _ => {}
        }
        if depth < 1 || (depth == 1 && token.is("select")) {
            break;
        }
    }
    1
}

/// Whether what follows these tokens is the start of an operand, and not a part of a larger one.
fn starts_operand(before: &[Token<'_>]) -> bool {
    let previous = significant(before).next_back();
    previous.is_none_or(|(_, previous)| BEFORE_OPERAND.iter().any(|word| previous.is(word)))
}

fn is_positional(name: &[u8]) -> bool {
    matches!(name, [b'p' | b'P', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
}

fn is_null_test(before: &[Token<'_>], after: &[Token<'_>]) -> bool {
    let mut words = significant(after).map(|(_, token)| token).filter(|token| !token.is("not"));
    let is_tested = words.next().is_some_and(|first| {
        let is_null = first.is("is") && words.next().is_some_and(|second| second.is("null"));
        is_null || first.is("isnull") || first.is("notnull")
    });
    is_tested && starts_operand(before)
}

impl<'a> Writer<'a> {
    pub(super) fn script(&mut self, text: &str) {
        if self.is(Dialect::SqlServer) && self.style == Style::Steps {
            return self.t_sql_script(text);
        }
        let syntax = self.dialect.syntax();
        // Most texts are one statement, and need to be read only once.
        if !text.contains(';')
            && !self.is(Dialect::SqlServer)
            && let Ok(tokens) = tokenize(text, syntax)
        {
            let first = tokens.iter().position(|token| !token.is_blank());
            if let Some((first, last)) = first.zip(tokens.iter().rposition(|it| !it.is_blank())) {
                self.end_statement();
                self.tokens(&tokens[first..=last], &[]);
            }
            return;
        }
        let statements = match split_statements(text, syntax) {
            Ok(statements) => statements,
            Err(error) => return self.malformed(text, error),
        };
        for range in statements {
            self.end_statement();
            self.tokens(&tokenize(&text[range], syntax).unwrap_or_default(), &[]);
        }
    }

    /// Each batch is a step, since its statements share their variables.
    fn t_sql_script(&mut self, text: &str) {
        let syntax = self.dialect.syntax();
        let batches = match split_batches(text) {
            Ok(batches) => batches,
            Err(error) => return self.malformed(text, error),
        };
        for (index, range) in batches.into_iter().enumerate() {
            let batch = &text[range];
            let looks_back = |word: Token<'_>| ABOUT_EARLIER.iter().any(|name| word.is(name));
            if index == 0 && outside_routines(batch).any(looks_back) && self.can_be_continued() {
                self.push(if self.out.ends_with(b";") { " " } else { "; " });
            } else {
                self.end_statement();
            }
            self.tokens(&tokenize(batch, syntax).unwrap_or_default(), &[]);
        }
    }

    /// What follows the definition of a routine would become a part of it.
    fn can_be_continued(&self) -> bool {
        let so_far = String::from_utf8_lossy(&self.out);
        outside_routines(&so_far).last().is_some_and(|last| last.end() == so_far.len())
    }

    pub(super) fn fragment(&mut self, text: &str, parts: &'a [Expr]) {
        let tokens = match tokenize(text, self.dialect.syntax()) {
            Ok(tokens) => tokens,
            Err(error) => return self.malformed(text, error),
        };
        let depth = tokens.iter().try_fold(0_usize, |depth, token| match token.text {
            "(" => Some(depth + 1),
            ")" => depth.checked_sub(1),
            ";" => None,
            _ => Some(depth),
        });
        if depth != Some(0) || tokens.iter().all(Token::is_blank) {
            return self.misuse("a raw fragment must be one expression: not empty, with balanced parentheses and no `;`");
        }
        for part in parts {
            self.declare(part.bare());
        }
        self.tokens(&tokens, parts);
        // A line comment would swallow what follows.
        self.push_if(tokens.last().is_some_and(|last| last.kind == TokenKind::Comment), "\n");
    }

    fn malformed(&mut self, text: &str, error: LexError) {
        let before = &text[..error.start];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        self.misuse(format!("line {line}, column {column} of the SQL: {error}"));
    }

    fn tokens(&mut self, tokens: &[Token<'_>], parts: &'a [Expr]) {
        let part_named = |name: &[u8]| {
            let mut aliased = parts.iter().filter(|part| matches!(part.node, Node::Alias(..)));
            aliased.find(|part| part.output_name() == Some(name))
        };
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            if (token.is("in") || token.is("not"))
                && let Some((negated, name, length)) = in_list(&tokens[at..])
                && let Some(Value::Array(list)) = match part_named(name) {
                    Some(part) => self.constant(part),
                    None => self.value_named(name),
                }
            {
                self.out.pop_if(|last| *last == b' ');
                let db_type = match part_named(name) {
                    Some(part) => self.element_type(part),
                    None => self.element_type_named(name),
                };
                self.in_values(negated, list, tuple_width(&tokens[..at]), db_type);
                at += length;
                continue;
            }
            match name_of(token) {
                Some(name) => match part_named(name) {
                    Some(part) => self.operand(part),
                    None => self.named(token, is_null_test(&tokens[..at], &tokens[at + 1..])),
                },
                None => self.other_token(token, &tokens[0]),
            }
            at += 1;
        }
    }

    fn named(&mut self, token: &Token<'_>, is_null_test: bool) {
        let name = &token.text.as_bytes()[1..];
        let has_variables = matches!(self.dialect, Dialect::MySql | Dialect::SqlServer);
        let may_be_other =
            token.kind == TokenKind::NamedOrSlice || (has_variables && token.text.starts_with('@'));
        match self.value_named(name) {
            // The server would give it the value of another parameter.
            None if self.is(Dialect::SqlServer)
                && self.style == Style::Steps
                && is_positional(name) =>
            {
                self.by_name(name, None);
            }
            None if may_be_other => self.push(token.text),
            Some(value) if is_null_test && self.needs_null_stand_in(value) => self.null_test(value),
            _ => {
                // As in `limit:n`, where `limit$1` would be one word.
                self.push_if(self.out.last().is_some_and(u8::is_ascii_alphanumeric), " ");
                self.by_name(name, None);
            }
        }
    }

    #[inline]
    fn other_token(&mut self, token: &Token<'_>, first: &Token<'_>) {
        // These define something that has parameters of its own.
        if token.kind == TokenKind::Positional && !first.is("create") && !first.is("prepare") {
            let found = token.text;
            self.misuse(format!("`{found}` has no value; write `:name` and use `Statement::bind`"));
        }
        self.push(token.text);
    }
}
