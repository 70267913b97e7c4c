//! The questions to ask about a statement that varies, and what all their answers have in common.

use std::collections::HashSet;

use super::combinations::States;
use super::stand_ins::StandIns;
use super::variant::Selection;
use super::{MAX_COMBINATIONS, ParamType, SharedFacts, Template, Variant};
use crate::facts::{
    Facts, Field, Kind, Name, Param, Presence, Question, Shape, nullability, type_name,
};
use crate::order;

/// One statement to describe.
#[derive(Clone, Debug)]
pub struct Check {
    /// What to ask.
    pub question: Question,
    /// Its text, and the way back to the template.
    pub variant: Variant,
    /// Which parts are present, such as "with `name` and without `min_age`".
    pub label: String,
    /// It never runs, and tells only what can be NULL. That it is refused is no mistake.
    pub is_stand_in: bool,
    /// For each of its parameters, whether every `Option` around it is known to be `Some`.
    is_some: Vec<bool>,
}

/// All that is asked about one template.
#[derive(Clone, Debug)]
pub struct Checks {
    /// Those with fewer parts come first, and stand-ins last.
    pub list: Vec<Check>,
    /// Every combination is in the list, itself or through a stand-in.
    is_complete: bool,
    switches: Vec<(String, bool)>,
}

/// Why some variants cannot be one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conflict {
    /// They differ in their columns; in the type of the named one, if there is a name.
    Columns(Option<String>, String),
    /// A parameter needs a cast in one, and has another type in another.
    Cast(usize, String),
    /// The text has a parameter that none of them has.
    NeverSent(usize),
}

impl Template {
    /// In `question`, what a parameter can be is said of its value inside the tested `Option`s.
    /// `unknown` is a condition that may be true, false or NULL, anew for each row.
    pub fn checks(&self, question: &Question, unknown: &str) -> Checks {
        let mut is_complete = true;
        let mut abstract_checks = Vec::new();
        let mut calls = self.combinations(None).unwrap_or_else(|| {
            let stand_ins = self.stand_ins(unknown);
            let remaining = self.combinations(Some(&stand_ins));
            is_complete = remaining.is_some();
            let mut calls = self.samples();
            for states in remaining.unwrap_or_default() {
                abstract_checks.extend(self.check(question, &states, Some(&stand_ins)));
                calls.push(states.iter().map(|state| state.or(Some(0))).collect());
            }
            calls
        });
        // Many parts may depend on the same few parameters.
        let mut seen = HashSet::new();
        calls.retain(|states| seen.insert(states.clone()));
        order::sort_by_key(&mut calls, |states| {
            states.iter().flatten().filter(|state| **state > 0).count()
        });
        let real = calls.iter().filter_map(|states| self.check(question, states, None));
        let mut list: Vec<_> = real.chain(abstract_checks).collect();
        let mut seen = HashSet::new();
        list.retain(|check| seen.insert((check.question.clone(), check.variant.params.clone())));
        let uses = self.parts.uses(self.switches.len());
        let names = self.switches.iter().map(|switch| switch.name.clone());
        let switches = names.zip(uses.iter().map(|it| it.is_bound)).collect();
        Checks { list, is_complete, switches }
    }

    fn check(
        &self,
        whole: &Question,
        states: &States,
        stand_ins: Option<&StandIns>,
    ) -> Option<Check> {
        let selection = Selection::of(self, states, stand_ins).ok()?;
        let variant = self.write(&selection.items);
        let params = || variant.params.iter().copied();
        // A stand-in's own parameters are in none of the lists.
        let has_value = |param: usize| {
            self.tested.get(param).is_some_and(|tested| states[param].unwrap_or(0) >= *tested)
        };
        let optional = |param: usize| match has_value(param) {
            true => whole.optional.get(param).copied().flatten(),
            false => Some(true),
        };
        let is_some = |param: usize| {
            has_value(param) && (1..=self.tested[param]).contains(&self.switches[param].options)
        };
        // An array that a part computes may hold NULLs, which a stored one is taken not to.
        let mut optional_elements = picked(&whole.optional_elements, &variant.params);
        let holds_null = |value: &Option<usize>| {
            value.is_none_or(|param| whole.optional_elements.get(param) == Some(&true))
        };
        for assigned in &variant.assigned {
            optional_elements[assigned.number - 1] = assigned.values.iter().any(holds_null);
        }
        let question = Question {
            sql: variant.sql.clone(),
            hints: picked(&whole.hints, &variant.params),
            optional: params().map(optional).collect(),
            optional_elements,
            dimensions: picked(&whole.dimensions, &variant.params),
            traced: picked(&whole.traced, &variant.params),
            with_presence: whole.with_presence,
            temporary_tables: whole.temporary_tables.clone(),
        };
        Some(Check {
            question,
            is_some: params().map(is_some).collect(),
            label: self.label(&selection.consulted),
            is_stand_in: stand_ins.is_some(),
            variant,
        })
    }
}

fn picked<T: Clone + Default>(list: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|at| list.get(*at).cloned().unwrap_or_default()).collect()
}

impl Check {
    /// Whether its parameter at this position may be NULL, for all that its type says.
    pub fn may_get_none(&self, at: usize) -> bool {
        self.question.optional[at] == Some(true) && !self.is_some[at]
    }
}

type Answered<'a> = (&'a Check, &'a Facts);

impl Checks {
    /// `answers` has one for each check; `None` where the statement was refused.
    pub fn merge(&self, answers: &[Option<Facts>]) -> Result<SharedFacts, Conflict> {
        let answered = self.list.iter().zip(answers);
        let answered: Vec<_> =
            answered.filter_map(|(it, facts)| Some((it, facts.as_ref()?))).collect();
        let mut shared = SharedFacts::default();
        for param in 0..self.switches.len() {
            self.add_param(param, &answered, &mut shared)?;
        }
        shared.facts.columns = same_columns(&answered)?;
        let is_known = self.is_complete && answered.len() == self.list.len();
        let mut understood = Vec::new();
        for (at, column) in shared.facts.columns.iter_mut().enumerate() {
            let stand_ins = answered.iter().filter(|(check, _)| check.is_stand_in);
            let mut others = stand_ins.map(|(_, facts)| facts.columns.get(at));
            if is_known && others.all(|it| it.is_some_and(|it| column.shape.allow(&it.shape))) {
                understood.push(at);
            } else {
                column.promise_nothing();
            }
        }
        if answered.iter().any(|(_, facts)| facts.presence.is_some()) {
            understood.retain(|at| shared.facts.columns[*at].shape.nullable);
            shared.facts.presence = Some(presence(&answered, &understood));
        }
        shared.facts.temporary = answered.iter().find_map(|(_, facts)| facts.temporary.clone());
        add_causes(&answered, is_known, &mut shared);
        Ok(shared)
    }

    fn add_param(
        &self,
        param: usize,
        answered: &[Answered<'_>],
        shared: &mut SharedFacts,
    ) -> Result<(), Conflict> {
        let (name, is_bound) = &self.switches[param];
        let found = answered.iter().filter_map(|(check, facts)| {
            let at = check.variant.params.iter().position(|it| *it == param)?;
            Some((*check, facts.params.get(at)?, at))
        });
        let real = || found.clone().filter(|(check, ..)| !check.is_stand_in);
        let Some((_, first, _)) = real().next() else {
            let shape = Shape::new(Kind::Scalar(Name::builtin("void")), false);
            let unsent = Param { shape, required: false, needs_cast: false, suggested_name: None };
            shared.facts.params.push(unsent);
            return if *is_bound { Err(Conflict::NeverSent(param)) } else { Ok(()) };
        };
        let mut merged = Param { required: false, ..first.clone() };
        let mut types: Vec<ParamType> = Vec::new();
        for (check, other, at) in real() {
            if other.required && check.may_get_none(at) && !merged.required {
                shared.add_cause(&format!(":{name}"), &check.label);
            }
            merged.required |= other.required && !check.is_some[at];
            merged.needs_cast |= other.needs_cast;
            merged.suggested_name = merged.suggested_name.or(other.suggested_name.clone());
            if !types.iter_mut().any(|known| known.shape.restrict(&other.shape)) {
                let label = check.label.clone();
                types.push(ParamType { param, shape: other.shape.clone(), label });
            }
        }
        merged.shape = types[0].shape.clone();
        // Each statement was read on the assumption that only what it expects can be NULL.
        for (_, other, _) in found.clone() {
            merged.shape.restrict(&other.shape);
            merged.shape.nullable &= other.shape.nullable;
        }
        match &types[..] {
            [first, second, ..] if merged.needs_cast => {
                let types = differing(&first.shape, &first.label, &second.shape, &second.label);
                return Err(Conflict::Cast(param, format!("the parameter `{name}` is {types}")));
            }
            [_, _, ..] => shared.param_types.extend(types),
            _ => {}
        }
        shared.facts.params.push(merged);
        Ok(())
    }
}

fn differing(first: &Shape, first_label: &str, second: &Shape, second_label: &str) -> String {
    let first = type_name(&first.kind);
    let second = type_name(&second.kind);
    let other = if first == second { "of another shape" } else { &second };
    format!("{first} {first_label}, but {other} {second_label}")
}

fn same_columns(answered: &[Answered<'_>]) -> Result<Vec<Field>, Conflict> {
    let mut real = answered.iter().filter(|(check, _)| !check.is_stand_in);
    let Some((first, facts)) = real.next() else { return Ok(Vec::new()) };
    let names = |columns: &[Field]| Vec::from_iter(columns.iter().map(|it| it.name.clone()));
    let mut columns = facts.columns.clone();
    for (check, other) in real {
        if names(&columns) != names(&other.columns) {
            let message = format!(
                "the columns are ({}) {}, but ({}) {}",
                names(&columns).join(", "),
                first.label,
                names(&other.columns).join(", "),
                check.label
            );
            return Err(Conflict::Columns(None, message));
        }
        for (Field { name, shape }, other) in columns.iter_mut().zip(&other.columns) {
            *shape = shape.either(&other.shape).ok_or_else(|| {
                let types = differing(shape, &first.label, &other.shape, &check.label);
                Conflict::Columns(Some(name.clone()), format!("the column `{name}` is {types}"))
            })?;
        }
    }
    Ok(columns)
}

/// Which of these columns go together in every variant.
fn presence(answered: &[Answered<'_>], columns: &[usize]) -> Vec<Presence> {
    let mut groups: Vec<Presence> = Vec::new();
    for &column in columns {
        let holds =
            |other: &usize| answered.iter().all(|(_, it)| it.is_present_with(column, *other));
        let with: Vec<_> = columns.iter().copied().filter(holds).collect();
        match groups.iter_mut().find(|group| group.with == with) {
            Some(group) => group.columns.push(column),
            None if with.len() > 1 => groups.push(Presence { columns: vec![column], with }),
            None => {}
        }
    }
    groups
}

/// Notes, for each value that only some variants can leave NULL, the first of those.
fn add_causes(answered: &[Answered<'_>], is_known: bool, shared: &mut SharedFacts) {
    let real = answered.iter().filter(|(check, _)| !check.is_stand_in);
    let variants: Vec<_> =
        real.map(|(it, facts)| (&it.label, nullability(&facts.columns))).collect();
    let unknown = match is_known {
        true => "each optional condition and assignment counts as unknown",
        false => {
            "only a `!` promises anything, unless most parts are whole conditions or assignments"
        }
    };
    let past_bound = format!("past {MAX_COMBINATIONS} combinations, {unknown}");
    for (path, is_nullable) in nullability(&shared.facts.columns) {
        let first_with = |found| variants.iter().find(|(_, own)| own.get(&path).copied() == found);
        if is_nullable && first_with(Some(false)).is_some() {
            let cause = first_with(Some(true)).or_else(|| first_with(None));
            shared.add_cause(&path, cause.map_or(&past_bound, |(label, _)| label));
        }
    }
}
