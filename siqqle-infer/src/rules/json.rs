//! The functions, operators and constructors that build JSON or take it apart.

use super::Inference;
use super::json_merge::{Collection, last_of_each_name, repeats_a_name};
use super::logic::Claim;
use super::value::{Content, Form, Member, Value, derive, identities};
use crate::catalog::{InJson, JsonFunction};
use crate::ids::TypeId;
use crate::tree::JsonConstructor;

/// The form of a literal document. Only those that hold nothing fit any other shape.
pub fn literal(text: &str) -> Form {
    let compact: String = text.chars().filter(|it| !it.is_ascii_whitespace()).take(5).collect();
    match compact.as_str() {
        "[]" => Form::json(Content::Tuple(Vec::new())),
        "{}" => Form::json(Content::Object(Vec::new())),
        "null" => Form::nullable_json(Content::Nothing, Claim::TRUE),
        _ => Form::Unknown,
    }
}

impl Inference<'_> {
    /// Adds what is known of the document to the `result` of a function.
    pub fn json_call(&mut self, function: JsonFunction, args: &[Value], result: Value) -> Value {
        let form = match (function, args) {
            (JsonFunction::BuildObject, _) => self.object(result.ty, args, false),
            (JsonFunction::BuildList, _) => Form::json(Content::Tuple(args.to_vec())),
            (JsonFunction::Convert, [value, ..]) => {
                let form = self.as_json(value);
                let origin = value.origin.filter(|_| value.ty == result.ty);
                return Value { given: value.given, origin, ..result }.with_form(form);
            }
            (JsonFunction::StripNulls, [document]) => self.strip_nulls(document).form,
            (JsonFunction::Concatenate, [a, b]) => self.concatenate(a, b),
            (JsonFunction::Delete, [document, keys]) => self.delete(document, keys),
            (JsonFunction::Member, [document, key]) => {
                return self.member(document, key, &result).unwrap_or(result);
            }
            _ => return result,
        };
        result.with_form(form)
    }

    /// The SQL/JSON constructors, which can also return text.
    pub fn json_constructor(&mut self, kind: JsonConstructor, ty: TypeId, args: &[Value]) -> Value {
        let (name, null, form) = match (kind, args) {
            (JsonConstructor::Object { skips_null }, _) => {
                let name = if skips_null { "object without nulls" } else { "object" };
                (name, Claim::FALSE, self.object(ty, args, skips_null))
            }
            (JsonConstructor::Array { skips_null }, _) => {
                let known = self.known();
                let any_null = self.any_null(args);
                if skips_null && self.logic.possible(known, any_null) {
                    let element = self.any_part(args);
                    let element = self.assuming(!element.null, element);
                    let list = Content::List { element, aggregate: false };
                    ("array without nulls", Claim::FALSE, Form::json(list))
                } else {
                    ("array", Claim::FALSE, Form::json(Content::Tuple(args.to_vec())))
                }
            }
            (JsonConstructor::Wrapper, [inner]) => ("wrapper", inner.null, inner.form.clone()),
            (JsonConstructor::Scalar, [inner]) => {
                let is_plain =
                    self.catalog.element(inner.ty).is_none() && self.fields(inner).is_none();
                ("scalar", inner.null, if is_plain { self.as_json(inner) } else { Form::Unknown })
            }
            _ => return self.unknown(ty),
        };
        let value = Value::new(ty, derive(name, identities(args).chain([ty.into()])), null);
        if self.catalog.is_json(self.catalog.base(ty)) { value.with_form(form) } else { value }
    }

    /// An object from alternating keys and values.
    fn object(&mut self, ty: TypeId, args: &[Value], skips_null: bool) -> Form {
        let (pairs, _) = args.as_chunks();
        let member = |[key, value]: &[Value; 2]| {
            let number = || self.integers.get(&key.id).map(i32::to_string);
            let name = self.texts.get(&key.id).cloned().or_else(number)?;
            let absent = if skips_null { value.null } else { Claim::FALSE };
            Some(Member { name, value: value.clone(), absent })
        };
        Form::json(match pairs.iter().map(member).collect::<Option<Vec<_>>>() {
            Some(members) if !repeats_a_name(&members) => Content::Object(members),
            Some(members) if self.catalog.is_binary_json(ty) && !skips_null => {
                Content::Object(last_of_each_name(members))
            }
            Some(_) => Content::Unknown,
            None => {
                let values: Vec<_> = pairs.iter().map(|[_, value]| value.clone()).collect();
                let value = self.any_part(&values);
                let kept = if skips_null { !value.null } else { Claim::TRUE };
                Content::Map { value: self.assuming(kept, value), aggregate: false }
            }
        })
    }

    /// What a document holds, if that is known and it is never the document `null`.
    pub fn content(&mut self, document: &Value) -> Content {
        let known = self.known();
        let content = match &document.form {
            Form::Json(json) if !self.logic.possible(known, json.null) => {
                self.as_list_or_object(&json.content)
            }
            _ => Content::Unknown,
        };
        self.map_parts(content, &mut |this, part| this.assuming(document.given, part))
    }

    fn map_parts(
        &mut self,
        content: Content,
        map: &mut dyn FnMut(&mut Self, Value) -> Value,
    ) -> Content {
        match content {
            Content::List { element, aggregate } => {
                Content::List { element: map(self, element), aggregate }
            }
            Content::Map { value, aggregate } => {
                Content::Map { value: map(self, value), aggregate }
            }
            Content::Object(members) => {
                let map_member = |it: Member| Member { value: map(self, it.value), ..it };
                Content::Object(members.into_iter().map(map_member).collect())
            }
            Content::Tuple(items) => {
                Content::Tuple(items.into_iter().map(|item| map(self, item)).collect())
            }
            Content::Unknown | Content::Nothing | Content::Converted(_) => content,
        }
    }

    /// The claim that a part of a document is written as `null`.
    pub fn written_as_null(&mut self, part: &Value) -> Claim {
        let ty = self.catalog.base(part.ty);
        let is_any_json = self.catalog.is_json(ty)
            || matches!(self.catalog.in_json(ty), InJson::KnownCast | InJson::UnknownCast);
        let json_null = match &part.form {
            Form::Unknown | Form::Stored if is_any_json => self.property("json null", part.id),
            _ => part.json_null(),
        };
        self.logic.or(part.null, json_null)
    }

    /// `value` with the `null` members of its objects left out, at every depth.
    fn strip_nulls(&mut self, value: &Value) -> Value {
        self.steps += 1;
        let json = match self.as_json(value) {
            Form::Json(json) if !self.is_exhausted() => json,
            _ => return value.clone(),
        };
        let ty = self.catalog.json_type(self.catalog.is_binary_json(value.ty));
        let content = self.as_list_or_object(&json.content);
        let has_objects = |part: &Value| {
            let ty = self.catalog.base(part.ty);
            self.catalog.is_json(ty)
                || self.catalog.is_anonymous_record(ty)
                || self.catalog.composite(ty).is_some()
        };
        let is_sql_value = !self.catalog.is_json(self.catalog.base(value.ty));
        match &content {
            Content::Converted(_) => return value.clone(),
            Content::List { element, .. } if is_sql_value && !has_objects(element) => {
                return value.clone();
            }
            _ => {}
        }
        let content = self.map_parts(content, &mut |this, part| this.assuming(value.given, part));
        let mut content = self.map_parts(content, &mut |this, part| this.strip_nulls(&part));
        match &mut content {
            Content::Object(members) => {
                for member in members {
                    let null = self.written_as_null(&member.value);
                    member.absent = self.logic.or(member.absent, null);
                }
            }
            Content::Map { value, .. } => {
                let null = self.written_as_null(value);
                *value = self.assuming(!null, value.clone());
            }
            _ => {}
        }
        let stripped = Value::new(ty, derive("stripped", [value.id]), value.null);
        Value { given: value.given, ..stripped }.with_form(Form::nullable_json(content, json.null))
    }

    /// `a || b`.
    fn concatenate(&mut self, a: &Value, b: &Value) -> Form {
        Form::json(match (self.content(a), self.content(b)) {
            (Content::Object(mut members), Content::Object(later)) => {
                self.steps += members.len() + later.len();
                for member in later {
                    match members.iter_mut().find(|earlier| earlier.name == member.name) {
                        Some(earlier) if member.absent != Claim::FALSE => {
                            earlier.value =
                                self.choose_part(member.absent, &earlier.value, &member.value);
                            earlier.absent = self.logic.and(earlier.absent, member.absent);
                        }
                        Some(earlier) => *earlier = member,
                        None => members.push(member),
                    }
                }
                Content::Object(members)
            }
            (Content::Tuple(items), Content::Tuple(later)) => {
                self.steps += items.len() + later.len();
                Content::Tuple([items, later].concat())
            }
            // An object joins a list as one more element.
            (list @ (Content::List { .. } | Content::Tuple(_)), Content::Object(_)) => {
                let Some(Collection { part: element, .. }) = self.collection(list) else {
                    return Form::Unknown;
                };
                Content::List { element: self.any_part(&[element, present(b)]), aggregate: false }
            }
            (a, b) => match (self.collection(a), self.collection(b)) {
                (Some(a), Some(b)) if a.is_list == b.is_list => {
                    let part = self.any_part(&[a.part, b.part]);
                    match a.is_list {
                        true => Content::List { element: part, aggregate: false },
                        false => Content::Map { value: part, aggregate: false },
                    }
                }
                _ => Content::Unknown,
            },
        })
    }

    /// `document - key` and `document - keys`.
    fn delete(&mut self, document: &Value, keys: &Value) -> Form {
        let single = self.texts.get(&keys.id).map(|key| vec![key.clone()]);
        let keys = single.or_else(|| self.text_lists.get(&keys.id).cloned());
        Form::json(match (self.content(document), keys) {
            (Content::Object(mut members), Some(keys)) => {
                members.retain(|member| !keys.contains(&member.name));
                Content::Object(members)
            }
            (Content::Object(mut members), None) => {
                for member in &mut members {
                    member.absent = self.logic.at_least(member.absent);
                }
                Content::Object(members)
            }
            (content @ (Content::List { .. } | Content::Map { .. }), _) => content,
            _ => Content::Unknown,
        })
    }

    /// `document -> key` and `document ->> key`, where the document is known to have that key.
    fn member(&mut self, document: &Value, key: &Value, result: &Value) -> Option<Value> {
        let name = self.texts.get(&key.id)?.clone();
        let Content::Object(members) = self.content(document) else { return None };
        let Member { value, absent, .. } = members.into_iter().find(|it| it.name == name)?;
        let missing = self.logic.any([document.null, key.null, absent]);
        let found = Value::new(result.ty, result.id, missing);
        Some(self.extracted(&value, found))
    }

    /// A part taken out of a document, as JSON or as text according to the type of `found`.
    pub fn extracted(&mut self, part: &Value, found: Value) -> Value {
        let null = self.written_as_null(part);
        if !self.catalog.is_json(found.ty) {
            return self.null_when(null, found);
        }
        match self.as_json(part) {
            Form::Json(json) => {
                let mut content = json.content.clone();
                if let Content::Converted(value) = &mut content {
                    value.given = self.logic.and(value.given, part.given);
                }
                let content =
                    self.map_parts(content, &mut |this, it| this.assuming(part.given, it));
                found.with_form(Form::nullable_json(content, null))
            }
            _ => found,
        }
    }
}

fn present(value: &Value) -> Value {
    Value { null: Claim::FALSE, ..value.clone() }
}
