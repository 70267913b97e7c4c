//! Cuts a bulk write into pieces, and gives the rows of a plain insert a statement to share.

use std::ops::Range;
use std::sync::Arc;

use siqqle_core::lexer::{Syntax, Token, TokenKind, significant};

use super::{Parameters, Prepared, Template};
use crate::relay::{Statements, length_of};
use crate::request::Bulk;
use crate::{BoxError, Error, Result};

/// A bulk write goes to the worker in pieces of about this size, whichever is reached first.
const PIECE_ROWS: usize = 4096;
const PIECE_BYTES: usize = 512 << 10;
/// The most values that share one insert.
const MERGED_VALUES: usize = 8192;

/// An insert that can take more rows with the same effect.
pub(crate) struct PlainInsert {
    /// Where its row is in the text.
    #[cfg_attr(not(feature = "mysql"), expect(dead_code))]
    pub row: Range<usize>,
    head: String,
    bare_row: String,
}

impl PlainInsert {
    pub fn find(sql: &str, syntax: Syntax, parameters: &Parameters) -> Option<Self> {
        let row = plain_row(sql, syntax)?;
        let bare_row = parameters.bare_text(sql, row.clone());
        Some(Self { head: sql[..row.start].to_owned(), bare_row, row })
    }

    /// With a bare `?` for each value of so many rows.
    pub fn text(&self, rows: usize) -> Arc<str> {
        let more_rows = format!(",{}", self.bare_row).repeat(rows - 1);
        [&self.head[..], &self.bare_row, &more_rows].concat().into()
    }
}

impl<T: Template> Prepared<T> {
    /// The statements for some rows from `next_row` on, which then is the first that is left.
    pub fn bind_piece(
        &self,
        bulk: &Bulk<'_>,
        next_row: &mut usize,
    ) -> Result<Statements<T::Value>> {
        let Self { template, parameters, .. } = self;
        let first_row = *next_row;
        let end = bulk.count.min(first_row + PIECE_ROWS);
        let width = parameters.uses.len();
        let is_merged = template.is_plain_insert();
        let mut statements = Statements::new();
        let mut values = Vec::with_capacity(if is_merged { (end - first_row) * width } else { 0 });
        let mut given = Vec::new();
        let mut bytes = 0;
        while *next_row < end && bytes < PIECE_BYTES {
            bulk.fill(*next_row, &mut given)?;
            bytes += given.iter().map(length_of).sum::<usize>();
            let bound = match is_merged {
                true => parameters.append(&mut given, T::encode, &mut values),
                false => parameters.encode(&given, T::encode).map(|arguments| {
                    statements.push(template.statement(parameters, arguments, false));
                }),
            };
            bound.map_err(|(index, cause)| unfit(bulk, *next_row, index, cause))?;
            *next_row += 1;
        }

        let most = (MERGED_VALUES / width.max(1)).clamp(1, T::MERGED_ROWS);
        let mut left = if is_merged { *next_row - first_row } else { 0 };
        let mut values = values.into_iter();
        while left > 0 {
            // Powers of two keep the number of texts small.
            let rows = 1 << left.min(most).ilog2();
            let values = values.by_ref().take(rows * width).collect();
            statements.push(template.merged(parameters, rows, values));
            left -= rows;
        }
        Ok(statements)
    }
}

#[cold]
fn unfit(bulk: &Bulk<'_>, row: usize, parameter: usize, cause: BoxError) -> Error {
    match bulk.step(row) {
        Ok(step) => Error::unfit_parameter(&format!("[{row}].{}", step.name_of(parameter)), cause),
        Err(error) => error,
    }
}

/// The parentheses of `insert ... values (..)`, if they end it and hold only parameters and
/// constants. No row can then depend on those before it.
fn plain_row(sql: &str, syntax: Syntax) -> Option<Range<usize>> {
    let tokens: Vec<_> = significant(sql, syntax).collect();
    let open = tokens.iter().rposition(|token| token.is("("))?;
    let ([first, head @ .., keyword], [open, row @ .., close]) = tokens.split_at(open) else {
        return None;
    };
    let is_name_or_list = |token: &Token<'_>| {
        let is_clause = ["select", "set", "values", "value"].iter().any(|word| token.is(word));
        (token.is_name() && !is_clause) || ["(", ")", ",", "."].iter().any(|it| token.is(it))
    };
    let is_constant = |token: &Token<'_>| match token.kind {
        TokenKind::Positional | TokenKind::Number => true,
        TokenKind::Text => token.text.starts_with('\''),
        _ => [",", "-", "default", "false", "null", "true"].iter().any(|it| token.is(it)),
    };
    let is_plain = first.is("insert")
        && head.iter().all(is_name_or_list)
        && keyword.is("values")
        && row.iter().all(is_constant)
        && close.is(")");
    is_plain.then(|| open.start..close.end())
}
