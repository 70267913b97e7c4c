//! The types as which a query's values are read, where those are not the ones that they have.
//!
//! An engine with few kinds of value leaves it to the run time to make a date of a text, or `true`
//! of a 1 inside JSON. What that must make depends on the Rust type.

use siqqle_core::facts::{Document, Facts, Field, Kind, Name, READ_AS, Shape};
use siqqle_core::names::{TypedName, without_override};

use super::Checker;
use super::position::{Position, Step};
use crate::leaf::Leaf;

/// One value with no parts that the query being checked reads.
pub(super) struct Reading {
    /// Its column and the keys below that. `None` stands for an element.
    path: Vec<Option<String>>,
    own: Name,
    wanted: Name,
}

impl Checker<'_> {
    pub(super) fn note_reading(&mut self, rust: Leaf, shape: &Shape, at: &Position<'_>) {
        match &shape.kind {
            Kind::Json { document: Document::Converted(inner), .. } => {
                self.note_reading(rust, inner, at);
            }
            Kind::Scalar(own) if at.is_read() && at.query.is_some() => {
                let Some(wanted) = self.backend.read_as(rust, own, at.is_json()) else { return };
                let step = |step| match step {
                    Step::Field(name) => Some(plain_name(name).to_owned()),
                    Step::Element => None,
                };
                let path = at.steps().into_iter().map(step).collect();
                self.readings.push(Reading { path, own: own.clone(), wanted });
            }
            _ => {}
        }
    }

    /// What the generated code has after the query's facts. It is empty if each value has its own type.
    pub(super) fn take_readings(&mut self, facts: &Facts) -> String {
        let readings = std::mem::take(&mut self.readings);
        if readings.iter().all(|reading| reading.wanted == reading.own) {
            return String::new();
        }
        let mut columns = facts.columns.clone();
        self.retype_fields(&mut columns, &[], &readings);
        format!("{READ_AS}{}", Facts { columns, ..Facts::default() })
    }

    fn retype_fields(&self, fields: &mut [Field], path: &[Option<String>], readings: &[Reading]) {
        for Field { name, shape } in fields {
            self.retype(shape, &[path, &[Some(plain_name(name).to_owned())]].concat(), readings);
        }
    }

    fn retype(&self, shape: &mut Shape, path: &[Option<String>], readings: &[Reading]) {
        let element = || [path, &[None]].concat();
        match &mut shape.kind {
            Kind::Scalar(own) => {
                let mut found = readings.iter().filter(|it| it.path == path && it.own == *own);
                let Some(first) = found.next() else { return };
                // Values that share a name are left as the engine gives them.
                *own = match found.all(|other| other.wanted == first.wanted) {
                    true => first.wanted.clone(),
                    false => self.backend.read_as(Leaf::Dynamic, own, false).unwrap_or(own.clone()),
                };
            }
            Kind::Json { document, .. } => match document {
                Document::Unknown => {}
                Document::Converted(inner) => self.retype(inner, path, readings),
                Document::List { element: inner, .. } | Document::Map { value: inner, .. } => {
                    self.retype(inner, &element(), readings);
                }
                Document::Object(fields) => self.retype_fields(fields, path, readings),
                Document::Tuple(parts) => {
                    parts.iter_mut().for_each(|part| self.retype(part, &element(), readings));
                }
            },
            _ => {}
        }
    }
}

fn plain_name(name: &str) -> &str {
    TypedName::parse(name).map_or(without_override(name), |typed| typed.name)
}
