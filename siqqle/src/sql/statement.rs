use std::time::Duration;

use super::executable::Sealed;
use super::parameter::Binding;
use super::{Dialect, Executable, render};
use crate::command::{Bounds, Plan};
use crate::{CancellationToken, Encode, Result};

/// SQL with named parameters, their values and its limits.
#[derive(Clone, Debug)]
#[must_use]
pub struct Statement {
    text: String,
    bindings: Vec<Binding>,
    bounds: Bounds,
}

impl Statement {
    /// SQL text with `:name` or `@name` parameters. Several statements are a batch.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), bindings: Vec::new(), bounds: Bounds::default() }
    }

    /// Gives a parameter its value.
    pub fn bind(mut self, name: impl AsRef<str>, value: impl Encode) -> Self {
        self.bindings.push(Binding::new(name.as_ref(), &value));
        self
    }

    /// Limits the time of each run.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.bounds.timeout = Some(limit);
        self
    }

    /// Stops each run when `token` is cancelled.
    pub fn cancel_on(mut self, token: CancellationToken) -> Self {
        self.bounds.tokens.push(token);
        self
    }
}

impl Sealed for Statement {}

impl Executable for Statement {
    fn plan(&self, dialect: Dialect) -> Result<Plan> {
        let steps = render::steps(&self.text, &self.bindings, dialect)?;
        Ok(Plan { steps, bounds: self.bounds.clone() })
    }
}
