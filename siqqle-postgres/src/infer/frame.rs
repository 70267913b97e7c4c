//! Whether the frame of a window holds the current row.

use super::Inference;
use crate::catalog::{Author, types};
use crate::tree::{Expr, Op, Window};

impl Inference<'_> {
    /// The server refuses a negative offset, but `1 month -29 days` is positive and can still lead
    /// from a date in the wrong direction.
    pub fn has_current_row(&self, window: &Window) -> bool {
        let is_safe =
            |offset: &Expr| !matches!(offset.ty, types::INTERVAL | 0) || self.has_one_sign(offset);
        window.has_current_row && window.offsets.iter().all(is_safe)
    }

    /// Whether the months, days and time of an interval certainly agree in sign.
    fn has_one_sign(&self, interval: &Expr) -> bool {
        let function = match &interval.op {
            Op::Constant(constant) => return constant.is_interval_of_one_sign(),
            Op::Call(call) => Some(call.function),
            Op::Operator { oid, .. } => self.catalog.operators.get(oid).map(|it| it.function),
            _ => None,
        };
        let function = function.and_then(|oid| self.catalog.functions.get(&oid));
        let name = function.filter(|it| it.author == Author::Builtin).map(|it| it.name.as_str());
        match (name, &interval.args[..]) {
            (Some("make_interval"), [_]) => true,
            (Some("interval_mul" | "interval_div" | "interval"), [inner, _])
            | (Some("mul_d_interval"), [_, inner]) => self.has_one_sign(inner),
            _ => false,
        }
    }
}
