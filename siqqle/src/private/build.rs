//! The parts of this crate that the build step runs.

pub use crate::analysis::facts;
pub use crate::lexer::{LexError, Lexer, Syntax, Token, TokenKind, split_statements, tokenize};
