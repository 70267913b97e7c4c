//! GROUP BY and grouping sets.
//!
//! A group is represented by any one of its rows, so what WHERE proves of that row is still known.
//! What is learnt of its keys holds for every row, but only if equal keys are identical.

use std::collections::HashMap;

use super::Inference;
use super::keys::{Key, without_alias};
use super::logic::Claim;
use super::value::{Id, Rows, Value, derive};
use crate::catalog::TableKind;
use crate::ids::TypeId;
use crate::tree::{ColumnRef, Expr, GroupingSet, Source, SourceKind};

/// Past this many conditions in one query, new ones are not compared with the earlier ones.
const COMPARED_CONDITIONS: usize = 16;

pub struct Group<'a> {
    pub id: Id,
    /// Listed only under grouping sets, which can leave a key out.
    pub keys: Vec<Key<'a>>,
    /// The group has a row. One of the empty grouping set may have none.
    pub has_rows: Claim,
    /// Conditions on one row, each with the claim that some row of the group meets it.
    conditions: Vec<(Claim, Claim)>,
    /// The argument of an aggregate is being evaluated, which sees rows and not groups.
    pub in_aggregate: bool,
    /// A key is being computed anew from its columns.
    pub in_key: bool,
    /// Set if its rows can differ in a key, as `1.0` and `1.00` do: what holds for each of them.
    pub known_of_unlike_rows: Option<Claim>,
}

impl<'a> Inference<'a> {
    pub fn group(&mut self, input: &Rows) -> Rows {
        let query = self.scope().query;
        let mut included = HashMap::new();
        for set in &query.grouping_sets {
            self.include(set, Claim::TRUE, &mut included);
        }
        let mut keys = Vec::new();
        for output in &query.outputs {
            if let Some(&included) = included.get(&output.reference) {
                let expr = without_alias(query, &output.expr);
                let value = self.knowing(input.holds, |this| this.expr(expr));
                let included = self.true_if_certain(included);
                let value = self.null_when(!included, value);
                keys.push(Key { reference: output.reference, expr, included, value });
            }
        }
        let has_total = match query.grouping_sets.is_empty() {
            true => query.group_keys.is_empty(),
            false => query.grouping_sets.iter().all(can_be_empty),
        };
        let has_key = self.logic.any(keys.iter().map(|key| key.included));
        let certain = self.logic.any([(!has_total).into(), has_key, input.nonempty]);
        let has_rows = self.logic.at_least(certain);
        let id = self.fresh(TypeId::UNKNOWN, Claim::FALSE).id;
        let known = self.known();
        let holds = self.logic.implies(has_rows, input.holds);
        let has_unlike_keys = query.outputs.iter().any(|output| {
            query.group_keys.contains(&output.reference)
                && !self.is_identical_when_equal(without_alias(query, &output.expr))
        });
        let has_unlike_rows = has_unlike_keys
            || self.catalog.conventions.allows_bare_columns
            || query.sources.iter().any(|source| self.can_repeat_key(source));
        self.scope().group = Some(Group {
            id,
            keys,
            has_rows,
            conditions: Vec::new(),
            in_aggregate: false,
            in_key: false,
            known_of_unlike_rows: has_unlike_rows.then(|| self.logic.and(known, holds)),
        });
        Rows {
            columns: Vec::new(),
            holds,
            nonempty: self.logic.or(has_total.into(), input.nonempty),
        }
    }

    fn is_identical_when_equal(&self, key: &Expr) -> bool {
        let ty = self.catalog.base(key.ty);
        self.catalog.types.get(&ty).is_some_and(|ty| ty.is_identical_when_equal)
            && !key.has_own_collation
    }

    /// The server lets a primary key stand for the other columns, though a child can repeat it.
    fn can_repeat_key(&self, source: &Source) -> bool {
        let SourceKind::Table { id, with_children: true } = source.kind else { return false };
        let table = self.catalog.tables.get(&id);
        table.is_none_or(|table| table.has_children && table.kind != TableKind::Partitioned)
    }

    fn true_if_certain(&mut self, claim: Claim) -> Claim {
        if self.logic.possible(Claim::TRUE, !claim) { claim } else { Claim::TRUE }
    }

    /// Records when each key is in the grouping set, where `chosen` says that `set` applies.
    fn include(
        &mut self,
        set: &GroupingSet,
        mut chosen: Claim,
        included: &mut HashMap<usize, Claim>,
    ) {
        match set {
            GroupingSet::Keys(keys) => {
                for key in keys {
                    let claim = included.entry(*key).or_insert(Claim::FALSE);
                    *claim = self.logic.or(*claim, chosen);
                }
            }
            GroupingSet::Rollup(sets) => {
                for set in sets {
                    chosen = self.logic.at_most(chosen);
                    self.include(set, chosen, included);
                }
            }
            GroupingSet::Cube(sets) => {
                for set in sets {
                    let chosen = self.logic.at_most(chosen);
                    self.include(set, chosen, included);
                }
            }
            GroupingSet::OneOf(sets) => {
                for (index, set) in sets.iter().enumerate() {
                    let this =
                        if index + 1 == sets.len() { chosen } else { self.logic.at_most(chosen) };
                    self.include(set, this, included);
                    chosen = self.logic.and(chosen, !this);
                }
            }
        }
    }

    /// The claim that a column outside any aggregate is NULL because its group has no row. An engine
    /// may also keep a constant that the column stands for.
    pub fn lacks_row(&mut self, column: ColumnRef) -> Claim {
        let allows_bare_columns = self.catalog.conventions.allows_bare_columns;
        let group = self.scope().group.as_ref();
        let Some(&Group { id, has_rows, .. }) =
            group.filter(|it| allows_bare_columns && !it.in_aggregate)
        else {
            return Claim::FALSE;
        };
        let is_null =
            self.logic.named(derive("bare", [id, column.source as u64, column.number as u64]));
        self.logic.and(!has_rows, is_null)
    }

    /// `GROUPING(...)`, whose bits are set for the keys that are left out.
    pub fn grouping(&mut self, ty: TypeId, references: &[usize], is_outer: bool) -> Value {
        let value = self.fresh(ty, Claim::FALSE);
        let left_out = |reference: &usize| {
            self.keys().iter().find(|key| key.reference == *reference).map(|key| !key.included)
        };
        let bits =
            references.iter().map(left_out).collect::<Option<Vec<_>>>().filter(|_| !is_outer);
        let Some((lowest, higher)) = bits.as_deref().and_then(<[_]>::split_last) else {
            return value;
        };
        let two = self.logic.any(higher.iter().copied());
        let id = derive("grouping", bits.iter().flatten().map(|bit| bit.key()));
        self.counts.insert(id, [self.logic.or(*lowest, two), two]);
        Value { id, ..value }
    }

    /// The claim that some row of the group meets `condition`.
    pub fn some_row(&mut self, condition: Claim) -> Claim {
        let known = self.known();
        let Some(group) = &self.scope().group else { return self.logic.unknown() };
        if let Some((_, met)) = group.conditions.iter().find(|(earlier, _)| *earlier == condition) {
            return *met;
        }
        let has_rows = group.has_rows;
        let earlier: Vec<_> = group.conditions.iter().take(COMPARED_CONDITIONS).copied().collect();
        let known = self.logic.and(known, has_rows);
        if !self.logic.possible(known, !condition) {
            return has_rows;
        }
        let mut met = self.logic.at_least(condition);
        for (other, other_met) in earlier {
            let only_other = self.logic.and(other, !condition);
            let only_this = self.logic.and(condition, !other);
            if !self.logic.possible(known, only_other) {
                met = self.logic.or(met, other_met);
            }
            if !self.logic.possible(known, only_this) {
                met = self.logic.and(met, other_met);
            }
        }
        met = self.logic.and(met, has_rows);
        if let Some(group) = &mut self.scope().group {
            group.conditions.push((condition, met));
        }
        met
    }
}

fn can_be_empty(set: &GroupingSet) -> bool {
    match set {
        GroupingSet::Keys(keys) => keys.is_empty(),
        GroupingSet::Rollup(_) | GroupingSet::Cube(_) => true,
        GroupingSet::OneOf(sets) => sets.iter().any(can_be_empty),
    }
}
