//! Parses a statement as its engine does.

mod grammar;
mod tokens;

use grammar::Grammar;
use siqqle_core::lexer::{Syntax, significant};
use siqqle_core::numbered::{preparable, uses};
use sqlparser::ast::Statement;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, Tokenizer};

use crate::schema::Schema;

/// How deep the parser may recurse. A debug build needs about 100 KiB of stack for each level.
const MAX_NESTING: usize = 200;

/// Under these, the same text means something else.
const OTHER_GRAMMARS: [&str; 3] = ["EMPTY_STRING_IS_NULL", "HIGH_NOT_PRECEDENCE", "ORACLE"];

/// The one statement in `sql`, with its parameters as `?1`, `?2`, ...
pub(crate) fn statement(schema: &Schema, sql: &str) -> Option<Statement> {
    let syntax = schema.engine.syntax();
    let is_code_in_comment = |text: &str| syntax == Syntax::MySql && text.starts_with("/*");
    if OTHER_GRAMMARS.iter().any(|mode| schema.has_mode(mode))
        || sql.contains('\\')
            && (schema.has_mode("NO_BACKSLASH_ESCAPES") || schema.has_mode("ANSI_QUOTES"))
        || significant(sql, syntax).any(|token| is_code_in_comment(token.text))
    {
        return None;
    }
    let grammar = Grammar { engine: schema.engine, has_concatenation: schema.has_concatenation() };
    let text = preparable(sql, syntax);
    let tokens = Tokenizer::new(grammar.base(), &text).tokenize().ok()?;
    let mut tokens = tokens::simplified(tokens, schema);
    let mut used = uses(sql, syntax).into_iter();
    for token in &mut tokens {
        if let Token::Placeholder(text) = token {
            *text = format!("?{}", used.next()?.index + 1);
        }
    }
    let mut parser = Parser::new(&grammar).with_recursion_limit(MAX_NESTING).with_tokens(tokens);
    let statement = parser.parse_statement().ok()?;
    while parser.consume_token(&Token::SemiColon) {}
    (parser.peek_token_ref().token == Token::EOF && used.next().is_none()).then_some(statement)
}
