//! Whether the frame of a window holds the current row.

use super::Inference;
use crate::catalog::{Meaning, Scalar};
use crate::ids::TypeId;
use crate::tree::{Constant, Expr, Op, Window};

impl Inference<'_> {
    /// The engine refuses a negative offset, but `1 month -29 days` is positive and can still lead
    /// from a date in the wrong direction.
    pub fn has_current_row(&self, window: &Window) -> bool {
        let is_safe = |offset: &Expr| {
            let may_be_interval =
                offset.ty == TypeId::UNKNOWN || self.catalog.is(offset.ty, Scalar::Interval);
            !may_be_interval || self.has_one_sign(offset)
        };
        window.has_current_row && window.offsets.iter().all(is_safe)
    }

    /// Whether the months, days and time of an interval certainly agree in sign.
    fn has_one_sign(&self, interval: &Expr) -> bool {
        let function = match &interval.op {
            Op::Constant(Constant::Interval { has_one_sign, .. }) => return *has_one_sign,
            Op::Call(call) => Some(call.function),
            Op::Operator { id, .. } => self.catalog.operators.get(id).map(|it| it.function),
            _ => None,
        };
        let function = function.and_then(|id| self.catalog.functions.get(&id));
        match (function.map(|it| it.meaning), &interval.args[..]) {
            (Some(Meaning::BuildInterval), [_]) => true,
            (Some(Meaning::ScaleInterval { position }), args @ [_, _]) => {
                args.get(position).is_some_and(|inner| self.has_one_sign(inner))
            }
            _ => false,
        }
    }
}
