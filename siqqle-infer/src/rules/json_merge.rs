//! A JSON document that is one of two.

use siqqle_core::order;

use super::Inference;
use super::logic::Claim;
use super::value::{Content, Form, Json, Member, Value};
use crate::catalog::{Class, Scalar};
use crate::ids::TypeId;

impl Inference<'_> {
    pub fn choose_json(&mut self, first: Claim, a: &Json, b: &Json) -> Form {
        let content = match (&a.content, &b.content) {
            (Content::Nothing, only) | (only, Content::Nothing) => only.clone(),
            (Content::Converted(a), Content::Converted(b)) if self.are_alike(a, b) => {
                Content::Converted(self.choose(first, a, b))
            }
            (a, b) => {
                let a = self.as_list_or_object(a);
                let b = self.as_list_or_object(b);
                self.choose_content(first, a, b)
            }
        };
        Form::nullable_json(content, self.logic.choose(first, a.null, b.null))
    }

    /// A choice between two parts of documents, whose SQL types may differ.
    pub fn choose_part(&mut self, first: Claim, a: &Value, b: &Value) -> Value {
        if a.is_nothing() || b.is_nothing() || self.are_alike(a, b) {
            return self.choose(first, a, b);
        }
        let chosen = self.choose_whole(first, a, b);
        if let Some(ty) = self.common_leaf(a.ty, b.ty) {
            return Value { ty, ..chosen };
        }
        let form = match (self.as_json(a), self.as_json(b)) {
            (Form::Json(a), Form::Json(b)) if !self.is_exhausted() => {
                self.choose_json(first, &a, &b)
            }
            _ => Form::Unknown,
        };
        let ty = self
            .catalog
            .json_type(self.catalog.is_binary_json(a.ty) || self.catalog.is_binary_json(b.ty));
        Value { ty, ..chosen }.with_form(form)
    }

    /// Any one of the parts of a document.
    pub fn any_part(&mut self, parts: &[Value]) -> Value {
        let mut merged = self.one_of(self.catalog.conventions.json, &parts[..parts.len().min(1)]);
        for part in parts.iter().skip(1) {
            let earlier = self.logic.unknown();
            merged = self.choose_part(earlier, &merged, part);
        }
        merged
    }

    /// Anonymous records are matched by name in JSON, but by position in SQL.
    fn are_alike(&self, a: &Value, b: &Value) -> bool {
        let ty = self.catalog.base(a.ty);
        ty == self.catalog.base(b.ty)
            && !self.catalog.is_anonymous_record(self.catalog.element(ty).unwrap_or(ty))
    }

    /// A type whose JSON form covers that of both.
    fn common_leaf(&self, a: TypeId, b: TypeId) -> Option<TypeId> {
        let a = self.catalog.base(a);
        let b = self.catalog.base(b);
        if self.catalog.is_string(a) && self.catalog.is_string(b) {
            return Some(self.catalog.conventions.text);
        }
        let width = |ty| match self.catalog.class(ty) {
            Class::Scalar(Scalar::Integer { bits }) => Some(u32::from(*bits)),
            Class::Scalar(Scalar::Decimal) => Some(u32::MAX),
            _ => None,
        };
        Some(if width(a)? < width(b)? { b } else { a })
    }

    /// The form of `value` once it is converted to JSON.
    pub fn as_json(&mut self, value: &Value) -> Form {
        if self.catalog.is_json(self.catalog.base(value.ty)) || value.is_nothing() {
            return value.form.clone();
        }
        match &value.form {
            Form::Array(array) if array.aggregate && !array.nested => {
                let element = self.array(value).element;
                Form::json(Content::List { element, aggregate: true })
            }
            _ if self.catalog.has_own_json(value.ty) => Form::Unknown,
            _ => Form::json(Content::Converted(self.assuming(!value.null, value.clone()))),
        }
    }

    /// `content` with a converted array as a list, and a converted record as an object.
    pub fn as_list_or_object(&mut self, content: &Content) -> Content {
        let Content::Converted(value) = content else { return content.clone() };
        if self.catalog.element(value.ty).is_some() {
            let array = self.array(value);
            return match array.nested {
                true => Content::Unknown,
                false => Content::List { element: array.element, aggregate: array.aggregate },
            };
        }
        let Some(mut members) = self.fields(value) else { return content.clone() };
        members.retain(|member| member.value.ty != TypeId::UNKNOWN);
        let is_renamed = matches!(&value.form, Form::Record(record) if !record.has_fixed_names);
        if is_renamed || repeats_a_name(&members) {
            Content::Unknown
        } else {
            Content::Object(members)
        }
    }

    pub fn choose_content(&mut self, first: Claim, a: Content, b: Content) -> Content {
        match (a, b) {
            (Content::Converted(a), Content::Converted(b)) => match self.common_leaf(a.ty, b.ty) {
                Some(ty) => Content::Converted(Value { ty, ..self.choose_whole(first, &a, &b) }),
                None => Content::Unknown,
            },
            (Content::Object(a), Content::Object(b)) => {
                Content::Object(self.choose_members(first, a, b))
            }
            (Content::Tuple(a), Content::Tuple(b)) if a.len() == b.len() => Content::Tuple(
                a.iter().zip(&b).map(|(a, b)| self.choose_part(first, a, b)).collect(),
            ),
            (a, b) => {
                let Some((a, b)) = self.collection(a).zip(self.collection(b)) else {
                    return Content::Unknown;
                };
                let part = self.choose_part(first, &a.part, &b.part);
                let aggregate = a.null_means_empty && b.null_means_empty;
                match (a.is_list, b.is_list) {
                    (true, true) => Content::List { element: part, aggregate },
                    (false, false) => Content::Map { value: part, aggregate },
                    _ => Content::Unknown,
                }
            }
        }
    }

    fn choose_members(&mut self, first: Claim, a: Vec<Member>, mut b: Vec<Member>) -> Vec<Member> {
        self.steps += a.len() + b.len();
        let mut members = Vec::new();
        for member in a {
            members.push(match b.iter().position(|other| other.name == member.name) {
                Some(index) => {
                    let other = b.remove(index);
                    let value = self.choose_part(first, &member.value, &other.value);
                    let absent = self.logic.choose(first, member.absent, other.absent);
                    Member { value, absent, ..member }
                }
                None => Member { absent: self.logic.or(!first, member.absent), ..member },
            });
        }
        for member in b {
            members.push(Member { absent: self.logic.or(first, member.absent), ..member });
        }
        members
    }

    /// A list or an object with the positions or keys of its parts forgotten.
    pub fn collection(&mut self, content: Content) -> Option<Collection> {
        let (is_list, parts, null_means_empty) = match content {
            Content::List { element, aggregate } => (true, vec![element], aggregate),
            Content::Map { value, aggregate } => (false, vec![value], aggregate),
            Content::Tuple(items) => (true, items, false),
            Content::Object(members) => {
                let present = |member: Member| self.assuming(!member.absent, member.value);
                (false, members.into_iter().map(present).collect(), false)
            }
            _ => return None,
        };
        let null_means_empty = null_means_empty || parts.is_empty();
        Some(Collection { is_list, part: self.any_part(&parts), null_means_empty })
    }
}

pub struct Collection {
    pub is_list: bool,
    pub part: Value,
    null_means_empty: bool,
}

pub fn repeats_a_name(members: &[Member]) -> bool {
    let mut names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
    order::sort(&mut names);
    names.windows(2).any(|pair| pair[0] == pair[1])
}

/// What binary JSON keeps of repeated keys: the last value.
pub fn last_of_each_name(members: Vec<Member>) -> Vec<Member> {
    let mut kept: Vec<Member> = Vec::new();
    for member in members {
        match kept.iter_mut().find(|earlier| earlier.name == member.name) {
            Some(earlier) => *earlier = member,
            None => kept.push(member),
        }
    }
    kept
}
