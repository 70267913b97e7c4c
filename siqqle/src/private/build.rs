//! The parts of this crate that the build step runs.

pub use crate::analysis::{
    Describer, ParseFactsError, Question, Refusal, drift, facts, limits, with_casts,
};
pub use crate::lexer::{
    LexError, Lexer, Lookalike, Syntax, Token, TokenKind, controls_transaction, split_statements,
    tokenize,
};
pub use crate::names::{Unmatched, match_fields, same_name, without_override};
pub use crate::schema::Schema;
pub use crate::scratch::private::{BuildServer, MigrationError, ScratchError, Server};

/// Finding and decoding the files that users write.
pub mod text_file {
    pub use crate::text_file::{FileError, SIZE_LIMIT, read, sql_files};
}
