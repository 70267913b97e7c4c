//! Looks into parsed expressions.

use sqlparser::ast::{self, FunctionArg, FunctionArgExpr};

pub(super) fn without_parentheses(mut expr: &ast::Expr) -> &ast::Expr {
    while let ast::Expr::Nested(inner) = expr {
        expr = inner;
    }
    expr
}

/// Those of a number with no sign.
pub(super) fn digits_of(expr: &ast::Expr) -> Option<&str> {
    match without_parentheses(expr) {
        ast::Expr::Value(ast::ValueWithSpan { value: ast::Value::Number(digits, _), .. }) => {
            Some(digits)
        }
        _ => None,
    }
}

/// The arguments that are values, which the `*` of `count(*)` is not.
pub(super) fn arguments(args: &[FunctionArg]) -> Option<Vec<&ast::Expr>> {
    let mut values = Vec::new();
    for arg in args {
        match arg {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => values.push(value),
            FunctionArg::Unnamed(FunctionArgExpr::Wildcard) => {}
            _ => return None,
        }
    }
    Some(values)
}
