use std::fmt;

use super::name::Name;
use crate::{Encode, Value};

#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub name: Name,
    pub value: Result<Value, String>,
}

impl Binding {
    pub fn new(name: &str, value: &dyn Encode) -> Self {
        let name = name.strip_prefix([':', '@', '?']).unwrap_or(name).into();
        Self { name, value: value.encode().map_err(|error| error.to_string()) }
    }
}

impl fmt::Debug for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
