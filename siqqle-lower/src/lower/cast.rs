//! Casts that the statement writes.

use siqqle_infer::tree::Expr;
use sqlparser::ast;

use super::Lowerer;
use super::literal::is_valid_time;
use super::node::{text_of, type_of};
use crate::entries::NullWhen;
use crate::parameters::Evidence;
use crate::{SqlType, declared_type};

impl<'a> Lowerer<'a> {
    pub(super) fn cast(&mut self, value: &'a ast::Expr, declared: &str) -> Option<Expr> {
        let value = self.expr(value)?;
        let ty = match declared_type::of_column(self.engine(), declared) {
            _ if self.is_sqlite() => declared_type::of_sqlite_cast(declared),
            // Whatever it is called, MariaDB casts to 64 bits.
            SqlType::Integer { signed, bits: 32 } => SqlType::Integer { signed, bits: 64 },
            SqlType::Text
                if ["binary", "inet"]
                    .iter()
                    .any(|it| declared.to_ascii_lowercase().contains(it)) =>
            {
                SqlType::Unknown
            }
            ty => ty,
        };
        self.expect(&value, ty.id(), Evidence::Converted);
        if ty == SqlType::Json {
            return Some(self.as_document(value));
        }
        let null_when = match self.is_sqlite() || always_converts(&value, ty) {
            true => NullWhen::AnyArgument,
            false => NullWhen::AnyArgumentOrInvalid,
        };
        let name = format!("cast {declared}");
        self.entries.function(&name, null_when).1.is_cast = true;
        Some(self.apply(&name, null_when, vec![value], ty.id()))
    }
}

/// Whether MySQL never gives NULL for it. It does for a zero date under some modes.
fn always_converts(value: &Expr, ty: SqlType) -> bool {
    let from = type_of(value);
    match ty {
        SqlType::Text => !matches!(from, SqlType::Blob | SqlType::Unknown),
        SqlType::Integer { bits: 64, .. } | SqlType::Decimal | SqlType::Double | SqlType::Blob => {
            true
        }
        _ if ty.is_temporal() => text_of(value).is_some_and(|text| is_valid_time(text, ty)),
        _ => false,
    }
}
