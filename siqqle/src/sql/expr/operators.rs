//! Logic, arithmetic and concatenation.

use std::collections::VecDeque;
use std::ops;

use super::{Arithmetic, Expr, Node, Operator};

impl Expr {
    /// True when both are.
    #[doc = example!(col("Age").ge(param("MinAge", 18)).and(col("Age").le(param("MaxAge", 65)))
        => "([Age] >= @MinAge) AND ([Age] <= @MaxAge)")]
    pub fn and(self, other: Self) -> Self {
        self.merge(Operator::And, other)
    }

    /// True when either is.
    #[doc = example!(col("a").eq(1).or(col("b").eq(2)) => "([a] = @p1) OR ([b] = @p2)")]
    pub fn or(self, other: Self) -> Self {
        self.merge(Operator::Or, other)
    }

    /// Both as one text, or NULL if either is NULL.
    #[doc = example!(MySql: col("first").concat(" ").concat(col("last")) => "CONCAT(`first`, ?p1, `last`)")]
    pub fn concat(self, other: impl Into<Self>) -> Self {
        self.append(Operator::Concat, other.into())
    }

    /// The quotient without its fraction, as Rust's `/` gives for integers.
    #[doc = example!(MySql: col("a").int_div(2) => "`a` DIV ?p1")]
    pub fn int_div(self, divisor: impl Into<Self>) -> Self {
        Self::operation(Operator::IntDiv, [self, divisor.into()])
    }

    /// Its operands if it is a chain of `operator`, or else itself; and the depth of the deepest.
    #[inline]
    fn into_chain(self, operator: Operator) -> (VecDeque<Self>, u16) {
        match self.node {
            Node::Operation(found, operands) if found == operator => (operands, self.depth - 1),
            _ => {
                let mut operands = VecDeque::with_capacity(2);
                let depth = self.depth;
                operands.push_back(self);
                (operands, depth)
            }
        }
    }

    /// `(a - b) - c` is the chain `a - b - c`.
    fn append(self, operator: Operator, last: Self) -> Self {
        let (mut operands, depth) = self.into_chain(operator);
        let depth = depth.max(last.depth);
        operands.push_back(last);
        Self::over(depth, Node::Operation(operator, operands))
    }

    /// For an associative operator. The shorter chain moves, so either can grow in linear time.
    fn merge(self, operator: Operator, other: Self) -> Self {
        if !matches!(other.node, Node::Operation(found, _) if found == operator) {
            return self.append(operator, other);
        }
        let (mut left, left_depth) = self.into_chain(operator);
        let (mut right, right_depth) = other.into_chain(operator);
        if left.len() < right.len() {
            left.drain(..).rev().for_each(|operand| right.push_front(operand));
            left = right;
        } else {
            left.append(&mut right);
        }
        Self::over(left_depth.max(right_depth), Node::Operation(operator, left))
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $operator:ident,)*) => {$(
        impl<T: Into<Expr>> ops::$trait<T> for Expr {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.append(Operator::Arithmetic(Arithmetic::$operator), other.into())
            }
        }
    )*};
}

arithmetic! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    Div div Divide,
    Rem rem Remainder,
}

impl ops::Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        Self::operation(Operator::Negate, [self])
    }
}

impl ops::Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        super::terms::not(self)
    }
}
