//! The types of parameters, which neither engine gives: from what they meet, or from the caller.

use siqqle_core::facts::Question;
use siqqle_core::lexer::Syntax;
use siqqle_core::numbered::{Form, uses};
use siqqle_infer::Parameter;
use siqqle_infer::ids::TypeId;

use crate::entries::{CONDITION, Entries, UNTYPED, sql_type};
use crate::{Refusal, SqlType};

/// How much a use says about the type of a parameter, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// The engine converts anything there, so the caller's type counts.
    Converted,
    /// The caller's type counts if it is of the same family, such as another kind of number.
    Family,
    /// It is compared with a column.
    Compared,
    /// It is stored in a column.
    Stored,
}

pub(crate) struct Parameters {
    all: Vec<Typed>,
    /// Some type has changed, so what was lowered with the old one is out of date.
    pub has_changed: bool,
}

/// Of a list, the types are those of its elements.
#[derive(Clone, Default)]
struct Typed {
    is_used: bool,
    is_list: bool,
    hint: Option<SqlType>,
    found: Option<(Evidence, TypeId)>,
    /// What the columns that it meets hold, with no repeats.
    forms: Vec<&'static str>,
}

impl Parameters {
    pub fn new(question: &Question, syntax: Syntax) -> Self {
        let uses = uses(&question.sql, syntax);
        let count = uses.iter().map(|it| it.index + 1).max().unwrap_or(0);
        let mut all = vec![Typed::default(); count.max(question.hints.len())];
        for found in &uses {
            all[found.index].is_used = true;
            all[found.index].is_list |= found.form != Form::Value;
        }
        for (typed, hint) in all.iter_mut().zip(&question.hints) {
            let name = hint.as_deref().unwrap_or_default();
            let name = name.strip_prefix('_').filter(|_| typed.is_list).unwrap_or(name);
            typed.hint = Some(SqlType::named(name)).filter(|ty| *ty != SqlType::Unknown);
        }
        Self { all, has_changed: false }
    }

    pub fn is_list(&self, index: usize) -> bool {
        self.all.get(index).is_some_and(|typed| typed.is_list)
    }

    /// Its type so far, or that of its elements.
    pub fn ty(&self, index: usize) -> TypeId {
        let Some(Typed { hint, found, .. }) = self.all.get(index) else { return UNTYPED };
        match (*hint, *found) {
            (Some(hint), None | Some((Evidence::Converted, _))) => hint.id(),
            (Some(hint), Some((Evidence::Family, ty))) if are_related(hint, sql_type(ty)) => {
                hint.id()
            }
            (_, found) => found.map_or(UNTYPED, |(_, ty)| ty),
        }
    }

    /// Notes a use of the parameters at these indexes. Of equally good uses, the first counts.
    pub fn note(&mut self, indexes: &[usize], ty: TypeId, evidence: Evidence) {
        let ty = if ty == CONDITION { SqlType::Bool.id() } else { ty };
        for &index in indexes.iter().filter(|_| sql_type(ty) != SqlType::Unknown) {
            let before = self.ty(index);
            let Some(typed) = self.all.get_mut(index) else { continue };
            let form = form_of(sql_type(ty));
            if evidence >= Evidence::Compared && !typed.forms.contains(&form) {
                typed.forms.push(form);
            }
            if typed.found.is_none_or(|(earlier, _)| earlier < evidence) {
                typed.found = Some((evidence, ty));
                self.has_changed |= self.ty(index) != before;
            }
        }
    }

    /// To be called before the statement is lowered again, with better types.
    pub fn forget_conflicts(&mut self) {
        self.all.iter_mut().for_each(|typed| typed.forms.clear());
    }

    pub fn conflict(&self) -> Option<Refusal> {
        self.all.iter().enumerate().find_map(|(index, typed)| match typed.forms[..] {
            [a, b, ..] => Some(Refusal::unlike_columns(index, a, b)),
            _ => None,
        })
    }

    /// One that met no column, and may be a UUID or an enum, which have no hint of their form.
    pub fn with_several_forms(&self) -> Option<usize> {
        let is_open = |typed: &Typed| typed.is_used && typed.forms.len() != 1;
        self.all.iter().position(|it| is_open(it) && matches!(it.hint, None | Some(SqlType::Uuid)))
    }

    /// What the rules are told of each.
    pub fn for_rules(&self, question: &Question, entries: &mut Entries) -> Vec<Parameter> {
        let parameter = |index: usize| {
            let ty = Some(self.ty(index)).filter(|ty| *ty != UNTYPED);
            let ty = ty.unwrap_or(SqlType::Unknown.id());
            Parameter {
                ty: if self.is_list(index) { entries.list_of(ty) } else { ty },
                optional: question.optional.get(index).copied().flatten(),
                optional_elements: question.optional_elements.get(index) == Some(&true),
                dimensions: self.is_list(index).into(),
                needs_cast: false,
                is_traced: question.traced.get(index) == Some(&true),
            }
        };
        (0..self.all.len()).map(parameter).collect()
    }
}

fn form_of(ty: SqlType) -> &'static str {
    match ty {
        SqlType::Blob => "bytes",
        _ if ty.is_number() => "numbers",
        _ => "text",
    }
}

/// Both are numbers, or neither is.
fn are_related(a: SqlType, b: SqlType) -> bool {
    a.is_number() == b.is_number()
}
