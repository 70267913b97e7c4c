use super::{Expr, Operator};

/// A CASE that can take more branches. Used as it is, it gives NULL when no condition holds.
#[derive(Clone, Debug)]
#[must_use]
pub struct Case(Vec<Expr>);

/// Starts a CASE.
#[doc = example!(Expr::from(when(col("a").lt(0), "low")) => "CASE WHEN [a] < @p1 THEN @p2 END")]
pub fn when(condition: Expr, result: impl Into<Expr>) -> Case {
    Case(vec![condition, result.into()])
}

impl Case {
    /// Adds a branch, which applies if no earlier one does.
    #[doc = example!(when(col("a").lt(0), -1).when(col("a").gt(0), 1).otherwise(0)
        => "CASE WHEN [a] < @p1 THEN @p2 WHEN [a] > @p3 THEN @p4 ELSE @p5 END")]
    pub fn when(mut self, condition: Expr, result: impl Into<Expr>) -> Self {
        self.0.extend([condition, result.into()]);
        self
    }

    /// Ends it with the result for when no condition holds.
    #[doc = example!(when(col("a").is_null(), 0).otherwise(col("a")) => "CASE WHEN [a] IS NULL THEN @p1 ELSE [a] END")]
    pub fn otherwise(mut self, result: impl Into<Expr>) -> Expr {
        self.0.push(result.into());
        self.into()
    }
}

impl From<Case> for Expr {
    fn from(case: Case) -> Self {
        Self::operation(Operator::Case, case.0)
    }
}
