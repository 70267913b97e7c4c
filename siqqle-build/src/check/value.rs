//! A shape, reduced to what matters to a Rust type.

use std::borrow::Cow;

use siqqle_core::facts::{Document, Field, Kind, Shape};

use super::Checker;
use crate::leaf::Leaf;

/// A value as a Rust type sees it, whether it comes in binary or in JSON.
pub(super) enum Value<'a> {
    Leaf(Leaf),
    Labels(&'a [String]),
    List(Cow<'a, Shape>),
    Map(Cow<'a, Shape>),
    Fields(&'a [Field]),
    Tuple(&'a [Shape]),
    Range(&'a Shape),
    Anything,
}

impl Checker<'_> {
    pub(super) fn value_of<'a>(&self, shape: &'a Shape) -> Value<'a> {
        match &shape.kind {
            Kind::Scalar(name) => {
                match (self.backend.text_map_value(name), self.backend.leaf(name)) {
                    (Some(value), _) => Value::Map(Cow::Owned(value)),
                    (None, Leaf::Dynamic) => Value::Anything,
                    (None, leaf) => Value::Leaf(leaf),
                }
            }
            Kind::Enum(_, labels) => Value::Labels(labels),
            Kind::Array(element) => Value::List(Cow::Borrowed(element)),
            Kind::Record(_, fields) => Value::Fields(fields),
            Kind::Range(_, bound) => Value::Range(bound),
            Kind::Multirange(name, bound) => {
                Value::List(Cow::Owned(Shape::new(Kind::Range(name.clone(), bound.clone()), false)))
            }
            Kind::Json { document, .. } => match document {
                Document::Unknown => Value::Anything,
                Document::Converted(inner) => self.value_of(inner),
                Document::List { element, .. } => Value::List(Cow::Borrowed(element)),
                Document::Map { value, .. } => Value::Map(Cow::Borrowed(value)),
                Document::Object(fields) => Value::Fields(fields),
                Document::Tuple(parts) => Value::Tuple(parts),
            },
        }
    }
}
