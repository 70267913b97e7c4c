//! The operators and the precedence that each engine has.
//!
//! The parser's own dialects share much of PostgreSQL's precedence, under which `doc ->> 'a' + 1`
//! would be another expression.

use std::any::TypeId;

use sqlparser::ast::{BinaryOperator, CastKind, DataType, Expr, Statement, UnaryOperator};
use sqlparser::dialect::{Dialect, MySqlDialect, Precedence, SQLiteDialect};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::tokens::is_word;
use crate::schema::Engine;

const ASSIGNMENT: u8 = 1;
const OR: u8 = 5;
const XOR: u8 = 7;
const AND: u8 = 10;
const NOT: u8 = 15;
const EQUALITY: u8 = 20;
/// SQLite's `<` and its like, and MySQL's `like`, `in` and `between`.
const ABOVE_EQUALITY: u8 = 21;
const BIT_OR: u8 = 24;
const BIT_AND: u8 = 25;
const SHIFT: u8 = 26;
const SUM: u8 = 30;
const PRODUCT: u8 = 40;
const BIT_XOR: u8 = 44;
const CONCATENATION: u8 = 45;
const UNARY: u8 = 50;
const MYSQL_ARROW: u8 = 60;

#[derive(Debug)]
pub(super) struct Grammar {
    pub engine: Engine,
    pub has_concatenation: bool,
}

type Parsed = Result<Expr, ParserError>;

impl Grammar {
    fn is_sqlite(&self) -> bool {
        self.engine == Engine::Sqlite
    }

    pub fn base(&self) -> &'static dyn Dialect {
        if self.is_sqlite() { &SQLiteDialect {} } else { &MySqlDialect {} }
    }

    /// SQLite's `is` takes any operand, so `a is null + 1` compares with the sum.
    fn is(parser: &mut Parser<'_>, left: &Expr) -> Parsed {
        let is_negated = parser.parse_keyword(Keyword::NOT);
        let is_distinct = parser.parse_keywords(&[Keyword::DISTINCT, Keyword::FROM]);
        let op = if is_negated == is_distinct { BinaryOperator::Is } else { BinaryOperator::IsNot };
        binary(parser, left, op, EQUALITY)
    }
}

fn binary(parser: &mut Parser<'_>, left: &Expr, op: BinaryOperator, precedence: u8) -> Parsed {
    let right = Box::new(parser.parse_subexpr(precedence)?);
    Ok(Expr::BinaryOp { left: Box::new(left.clone()), op, right })
}

macro_rules! as_in_base {
    ($($method:ident)*) => {$(
        fn $method(&self) -> bool {
            self.base().$method()
        }
    )*};
}

impl Dialect for Grammar {
    as_in_base! {
        require_interval_qualifier supports_aggregate_order_by_with_empty_args
        supports_bitwise_shift_operators supports_comma_join_constraint
        supports_comma_separated_trim supports_comment_optimizer_hint
        supports_data_type_signed_suffix supports_double_ampersand_operator
        supports_double_eq_assignment supports_filter_during_aggregation
        supports_group_by_with_modifier supports_in_table_expression supports_indexed_by
        supports_insert_set supports_limit_comma supports_literal_prefix_in_qualified_name
        supports_match_against supports_notnull_operator supports_parens_around_table_factor
        supports_select_modifiers supports_singular_value_keyword
        supports_string_literal_concatenation supports_table_hints supports_table_partitions
        supports_update_order_by
    }

    fn dialect(&self) -> TypeId {
        self.base().dialect()
    }

    fn is_identifier_start(&self, character: char) -> bool {
        self.base().is_identifier_start(character)
    }

    fn is_identifier_part(&self, character: char) -> bool {
        self.base().is_identifier_part(character)
    }

    fn supports_cross_join_constraint(&self) -> bool {
        true
    }

    fn supports_insert_table_alias(&self) -> bool {
        self.is_sqlite()
    }

    fn is_column_alias(&self, keyword: &Keyword, parser: &mut Parser<'_>) -> bool {
        self.base().is_column_alias(keyword, parser)
    }

    fn is_table_factor(&self, keyword: &Keyword, parser: &mut Parser<'_>) -> bool {
        self.base().is_table_factor(keyword, parser)
    }

    fn is_table_factor_alias(&self, explicit: bool, word: &Keyword, parser: &mut Parser) -> bool {
        self.base().is_table_factor_alias(explicit, word, parser)
    }

    fn between_low_bound_precedence(&self) -> u8 {
        AND
    }

    fn parse_statement(&self, parser: &mut Parser<'_>) -> Option<Result<Statement, ParserError>> {
        self.base().parse_statement(parser)
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        match precedence {
            Precedence::Or => OR,
            Precedence::Xor => XOR,
            Precedence::And => AND,
            Precedence::UnaryNot => NOT,
            Precedence::Like | Precedence::Between if !self.is_sqlite() => ABOVE_EQUALITY,
            Precedence::Like | Precedence::Between | Precedence::Eq | Precedence::Is => EQUALITY,
            Precedence::Pipe => BIT_OR,
            Precedence::PlusMinus => SUM,
            Precedence::MulDivModOp => PRODUCT,
            Precedence::Period => 100,
            _ => 0,
        }
    }

    fn get_next_precedence(&self, parser: &Parser<'_>) -> Option<Result<u8, ParserError>> {
        let is_sqlite = self.is_sqlite();
        Some(Ok(match &parser.peek_token_ref().token {
            Token::Lt | Token::LtEq | Token::Gt | Token::GtEq if is_sqlite => ABOVE_EQUALITY,
            Token::Ampersand | Token::ShiftLeft | Token::ShiftRight if is_sqlite => BIT_OR,
            Token::Arrow | Token::LongArrow if is_sqlite => CONCATENATION,
            word if is_sqlite && is_word(word, "isnull") => EQUALITY,
            word if !is_sqlite && is_word(word, "mod") => PRODUCT,
            word if is_word(word, "collate") => UNARY - 1,
            Token::StringConcat if self.has_concatenation => CONCATENATION,
            Token::StringConcat => OR,
            Token::Assignment => ASSIGNMENT,
            Token::Overlap => AND,
            Token::Ampersand => BIT_AND,
            Token::ShiftLeft | Token::ShiftRight => SHIFT,
            Token::Caret => BIT_XOR,
            Token::Arrow | Token::LongArrow => MYSQL_ARROW,
            _ => return None,
        }))
    }

    fn parse_prefix(&self, parser: &mut Parser<'_>) -> Option<Parsed> {
        let op = match &parser.peek_token_ref().token {
            Token::Minus => Some(UnaryOperator::Minus),
            Token::Plus => Some(UnaryOperator::Plus),
            Token::Tilde => Some(UnaryOperator::BitwiseNot),
            Token::ExclamationMark => Some(UnaryOperator::Not),
            word if !self.is_sqlite() && is_word(word, "binary") => None,
            _ => return None,
        };
        parser.advance_token();
        Some(parser.parse_subexpr(UNARY).map(Box::new).map(|expr| match op {
            Some(op) => Expr::UnaryOp { op, expr },
            None => {
                let data_type = DataType::Binary(None);
                Expr::Cast { kind: CastKind::Cast, expr, data_type, format: None }
            }
        }))
    }

    fn parse_infix(&self, parser: &mut Parser<'_>, left: &Expr, precedence: u8) -> Option<Parsed> {
        let [next, after] = parser.peek_tokens();
        if is_word(&next, "mod") {
            parser.advance_token();
            return Some(binary(parser, left, BinaryOperator::Modulo, precedence));
        } else if !self.is_sqlite() {
            return self.base().parse_infix(parser, left, precedence);
        } else if parser.parse_keyword(Keyword::IS) {
            return Some(Self::is(parser, left));
        } else if is_word(&next, "isnull") {
            parser.advance_token();
            return Some(Ok(Expr::IsNull(Box::new(left.clone()))));
        }
        let is_negated =
            is_word(&next, "not") && ["glob", "match"].iter().any(|it| is_word(&after, it));
        if !is_negated {
            return self.base().parse_infix(parser, left, precedence);
        }
        parser.advance_token();
        let test = self.base().parse_infix(parser, left, precedence)?;
        Some(test.map(|test| Expr::UnaryOp { op: UnaryOperator::Not, expr: Box::new(test) }))
    }
}
