//! GROUP BY and grouping sets.
//!
//! A group is represented by any one of its rows, so what WHERE proves of that row is still known.

use std::collections::HashMap;

use super::Inference;
use super::logic::Claim;
use super::value::{Id, Rows, Value, derive};
use crate::analysis::catalog::types;
use crate::analysis::tree::{ColumnRef, Expr, GroupingSet, Op, Query, SourceKind};

/// Past this many conditions in one query, new ones are not compared with the earlier ones.
const COMPARED_CONDITIONS: usize = 16;

pub struct Group {
    pub id: Id,
    /// Listed only under grouping sets, which can leave a key out.
    keys: Vec<Key>,
    /// The group has a row. One of the empty grouping set may have none.
    pub has_rows: Claim,
    /// Conditions on one row, each with the claim that some row of the group meets it.
    conditions: Vec<(Claim, Claim)>,
    /// The argument of an aggregate is being evaluated, which sees rows and not groups.
    pub in_aggregate: bool,
}

struct Key {
    reference: usize,
    print: u64,
    column: Option<ColumnRef>,
    /// It is in the grouping set of this group.
    included: Claim,
    value: Value,
}

impl<'a> Inference<'a> {
    pub fn group(&mut self, input: &Rows) -> Rows {
        let query = self.scope().query;
        let mut included = HashMap::new();
        for set in &query.grouping_sets {
            self.include(set, Claim::TRUE, &mut included);
        }
        let mut keys = Vec::new();
        for target in &query.targets {
            if let Some(&included) = included.get(&target.reference) {
                let expr = without_alias(query, &target.expr);
                let value = self.knowing(input.holds, |this| this.expr(expr));
                let included = self.settle(included);
                let value = self.null_when(!included, value);
                let column = if let Op::Column(column) = expr.op { Some(column) } else { None };
                keys.push(Key {
                    reference: target.reference,
                    print: expr.print,
                    column,
                    included,
                    value,
                });
            }
        }
        let has_total = match query.grouping_sets.is_empty() {
            true => query.group_keys.is_empty(),
            false => query.grouping_sets.iter().all(can_be_empty),
        };
        let has_key = self.logic.any(keys.iter().map(|key| key.included));
        let certain = self.logic.any([(!has_total).into(), has_key, input.nonempty]);
        let has_rows = self.logic.at_least(certain);
        let id = self.fresh(0, Claim::FALSE).id;
        self.scope().group =
            Some(Group { id, keys, has_rows, conditions: Vec::new(), in_aggregate: false });
        Rows {
            columns: Vec::new(),
            holds: self.logic.implies(has_rows, input.holds),
            nonempty: self.logic.or(has_total.into(), input.nonempty),
        }
    }

    fn settle(&mut self, claim: Claim) -> Claim {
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

    fn keys(&self) -> &[Key] {
        let group = self.scopes.last().and_then(|scope| scope.group.as_ref());
        group.filter(|group| !group.in_aggregate).map_or(&[], |group| &group.keys)
    }

    /// The value of the key that `expr` repeats, if it does.
    pub fn grouped_expr(&mut self, expr: &Expr) -> Option<Value> {
        self.grouped(&|key| key.print == expr.print)
    }

    pub fn grouped_column(&mut self, column: ColumnRef) -> Option<Value> {
        let place = |it: ColumnRef| (it.source, it.number, it.levels_up);
        self.grouped(&|key| key.column.map(place) == Some((column.source, column.number, 0)))
    }

    /// Keys that are spelled differently can be one expression, and either can be meant.
    fn grouped(&mut self, matches: &dyn Fn(&Key) -> bool) -> Option<Value> {
        let found: Vec<_> =
            self.keys().iter().filter(|key| matches(key)).map(|key| key.value.clone()).collect();
        let ty = found.first()?.ty;
        Some(self.one_of(ty, &found))
    }

    /// The claim that a column that is no key is NULL in a group. It is allowed to appear because
    /// it depends on its table's primary key, which then is in every set.
    pub fn ungrouped(&mut self, column: ColumnRef) -> Claim {
        let fixes_row = |key: &Key| {
            key.included == Claim::TRUE && key.column.is_some_and(|key| key.source == column.source)
        };
        match self.keys().is_empty() || self.keys().iter().any(fixes_row) {
            true => Claim::FALSE,
            false => self.logic.unknown(),
        }
    }

    /// `GROUPING(...)`, whose bits are set for the keys that are left out.
    pub fn grouping(&mut self, references: &[usize], is_outer: bool) -> Value {
        let value = self.fresh(types::INT4, Claim::FALSE);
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
            let (only_other, only_this) =
                (self.logic.and(other, !condition), self.logic.and(condition, !other));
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

/// The expression that a column of a join or of the grouping stands for.
fn without_alias<'a>(query: &'a Query, mut expr: &'a Expr) -> &'a Expr {
    let aliased = |expr: &Expr| {
        let Op::Column(ColumnRef { source, number, levels_up: 0, .. }) = expr.op else {
            return None;
        };
        let SourceKind::Aliases(aliases) = &query.sources.get(source)?.kind else { return None };
        aliases.get(usize::try_from(number).ok()?.checked_sub(1)?)?.as_ref()
    };
    for _ in &query.sources {
        match aliased(expr) {
            Some(inner) => expr = inner,
            None => break,
        }
    }
    expr
}
