//! What converts to an expression, or to several.

use super::{Expr, Node};
use crate::Encode;
use crate::sql::{Case, Name, col};

impl<T: Encode> From<T> for Expr {
    #[inline]
    fn from(value: T) -> Self {
        match value.encode() {
            Ok(value) => Self::leaf(Node::Value(value)),
            Err(cause) => Self::unfit(cause),
        }
    }
}

/// An expression where a string is the name of a column, as in a select list.
pub trait IntoColumn {
    /// The expression.
    fn into_column(self) -> Expr;
}

impl IntoColumn for Expr {
    fn into_column(self) -> Expr {
        self
    }
}

impl IntoColumn for Case {
    fn into_column(self) -> Expr {
        self.into()
    }
}

impl IntoColumn for Name {
    fn into_column(self) -> Expr {
        col(self)
    }
}

impl IntoColumn for String {
    fn into_column(self) -> Expr {
        col(self)
    }
}

impl<T: AsRef<str> + ?Sized> IntoColumn for &T {
    #[inline]
    fn into_column(self) -> Expr {
        col(self.as_ref())
    }
}

/// Several values or expressions: an array, a `Vec`, or a tuple if their types differ.
pub trait IntoValues {
    /// The expressions, in order.
    fn into_values(self) -> Vec<Expr>;
}

impl<T: Into<Expr>, const N: usize> IntoValues for [T; N] {
    fn into_values(self) -> Vec<Expr> {
        self.into_iter().map(T::into).collect()
    }
}

impl<T: Into<Expr>> IntoValues for Vec<T> {
    fn into_values(self) -> Vec<Expr> {
        self.into_iter().map(T::into).collect()
    }
}

impl IntoValues for () {
    fn into_values(self) -> Vec<Expr> {
        Vec::new()
    }
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($type:ident $index:tt)*] $next:ident $next_index:tt $($rest:tt)*) => {
        impl<$($type: Into<Expr>,)* $next: Into<Expr>> IntoValues for ($($type,)* $next,) {
            fn into_values(self) -> Vec<Expr> {
                vec![$(self.$index.into(),)* self.$next_index.into()]
            }
        }

        tuples!([$($type $index)* $next $next_index] $($rest)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
