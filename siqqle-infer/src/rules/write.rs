//! INSERT, UPDATE, DELETE and MERGE, and the rows that RETURNING sees.

use super::Inference;
use super::logic::Claim;
use super::scope::Row;
use super::table::is_enforced;
use super::value::{Rows, Value};
use crate::catalog::{NotNull, Table, TableKind};
use crate::ids::TableId;
use crate::tree::{Command, Conflict, Expr, MergeAction, MergeEffect, Output, SourceKind, Write};

/// The table that is written to.
#[derive(Clone, Copy)]
struct Destination<'a> {
    source: usize,
    id: TableId,
    table: &'a Table,
    with_children: bool,
}

/// One row that a statement changes.
struct Change {
    old: Row,
    new: Row,
    holds: Claim,
    nonempty: Claim,
}

impl<'a> Inference<'a> {
    pub fn write(&mut self, write: &'a Write) -> Rows {
        let Some(to) = self.destination(write) else { return Rows::unknown() };
        let change = match &write.command {
            Command::Insert { conflict, .. } => self.insert(to, conflict),
            Command::Update => self.update(to, true),
            Command::Delete => self.update(to, false),
            Command::Merge { on, actions } => self.merge(to, on.as_ref(), actions),
        };
        let Change { old, new, holds, nonempty } = change;
        let columns = self.choose_row(new.present, &new.columns, &old.columns);
        self.scope().set_row(to.source, Row::new(columns));
        self.scope().versions = Some([old, new]);
        let columns = self.knowing(holds, |this| this.outputs(&write.returning));
        Rows { columns, holds, nonempty }
    }

    fn destination(&mut self, write: &Write) -> Option<Destination<'a>> {
        let source = self.scope().query.sources.get(write.destination)?;
        let SourceKind::Table { id, with_children } = source.kind else { return None };
        let table = self.catalog.tables.get(&id)?;
        let with_children = with_children || table.kind == TableKind::Partitioned;
        Some(Destination { source: write.destination, id, table, with_children })
    }

    fn insert(&mut self, to: Destination<'a>, conflict: &'a Conflict) -> Change {
        let query = self.scope().query;
        let mut input = self.from();
        self.restrict(&mut input, query.filter.as_ref());
        let inserted = self.store(to, &query.outputs, None, input.holds);
        // A trigger can skip the row.
        let is_certain = is_enforced(to.table, to.with_children) && !to.table.alters_inserts;
        let mut change = Change {
            old: Row { present: Claim::FALSE, ..Row::new(inserted.columns.clone()) },
            new: Row::new(inserted.columns),
            holds: self.logic.and(input.holds, inserted.holds),
            nonempty: self.logic.and(input.nonempty, is_certain.into()),
        };
        match conflict {
            Conflict::Fail => {}
            Conflict::Skip => change.nonempty = Claim::FALSE,
            Conflict::Update { excluded, assignments, filter } => {
                self.scope().set_row(*excluded, change.new.clone());
                let (existing, old) = self.open_destination(to);
                let found = self.logic.and(change.holds, existing);
                let passes = self.passes(found, filter.as_ref());
                let reached = self.logic.and(found, passes);
                let updated = self.store(to, assignments, Some(&old), reached);

                let conflicts = self.logic.unknown();
                let holds = self.logic.and(reached, updated.holds);
                change.holds = self.logic.choose(conflicts, holds, change.holds);
                change.new =
                    Row::new(self.choose_row(conflicts, &updated.columns, &change.new.columns));
                change.old = Row { present: conflicts, ..old };
                if filter.is_some() || to.table.alters_updates {
                    change.nonempty = Claim::FALSE;
                }
            }
        }
        change
    }

    /// UPDATE when it `keeps` the row, and otherwise DELETE.
    fn update(&mut self, to: Destination<'a>, keeps: bool) -> Change {
        let query = self.scope().query;
        let mut input = self.from();
        // A view with a trigger is read as another source than it is written as.
        let old = match self.scope().rows[to.source].clone() {
            Some(old) => old,
            None => self.open_destination(to).1,
        };
        self.restrict(&mut input, query.filter.as_ref());
        let mut change =
            Change { new: old.clone(), old, holds: input.holds, nonempty: Claim::FALSE };
        if keeps {
            let updated = self.store(to, &query.outputs, Some(&change.old), input.holds);
            change.holds = self.logic.and(input.holds, updated.holds);
            change.new = Row::new(updated.columns);
        } else {
            change.new.present = Claim::FALSE;
            if !is_enforced(to.table, to.with_children) {
                // A trigger or a foreign server says what was deleted.
                change.old = self.open_destination(to).1;
            }
        }
        change
    }

    fn merge(
        &mut self,
        to: Destination<'a>,
        on: Option<&'a Expr>,
        actions: &'a [MergeAction],
    ) -> Change {
        let query = self.scope().query;
        let (existing, old) = self.open_destination(to);
        let input = self.from();
        let both_hold = self.logic.and(existing, input.holds);
        // An engine can give the join's condition as the filter.
        self.passes(both_hold, query.filter.as_ref());
        let on = self.passes(both_hold, on);
        let sources: Vec<_> = (0..query.sources.len()).filter(|it| *it != to.source).collect();
        let has_target = self.presence(true, &[to.source]);
        let has_source = self.presence(true, &sources);
        let matched = self.logic.and(has_target, has_source);
        let joined = [(has_target, existing), (has_source, input.holds), (matched, on)];
        let joined = joined.map(|(present, holds)| self.logic.implies(present, holds));

        let mut remaining = self.logic.all(joined);
        let mut new = Row { present: Claim::FALSE, ..old.clone() };
        let mut holds = Claim::FALSE;
        for action in actions {
            let side = |claim: Claim, wanted: bool| if wanted { claim } else { !claim };
            let applies = [
                remaining,
                side(has_target, action.has_target),
                side(has_source, action.has_source),
            ];
            let applies = self.logic.all(applies);
            let passes = self.passes(applies, action.condition.as_ref());
            let mut taken = self.logic.and(applies, passes);
            remaining = self.logic.and(remaining, !taken);
            if let MergeEffect::Insert | MergeEffect::Update = action.effect {
                let before = (action.effect == MergeEffect::Update).then_some(&old);
                let stored = self.store(to, &action.assignments, before, taken);
                new.columns = self.choose_row(taken, &stored.columns, &new.columns).into();
                new.present = self.logic.or(new.present, taken);
                taken = self.logic.and(taken, stored.holds);
            }
            if action.effect != MergeEffect::Nothing {
                holds = self.logic.or(holds, taken);
            }
        }
        let old =
            if is_enforced(to.table, to.with_children) { old } else { self.open_destination(to).1 };
        Change { old: Row { present: has_target, ..old }, new, holds, nonempty: Claim::FALSE }
    }

    /// Makes any stored row the current one, and gives what holds for it.
    fn open_destination(&mut self, to: Destination<'a>) -> (Claim, Row) {
        let rows = self.stored_rows(to.id, to.with_children);
        let row = Row::new(rows.columns);
        self.scope().set_row(to.source, row.clone());
        (rows.holds, row)
    }

    fn choose_row(&mut self, first: Claim, a: &[Value], b: &[Value]) -> Vec<Value> {
        match first {
            Claim::TRUE => a.to_vec(),
            Claim::FALSE => b.to_vec(),
            _ => a.iter().zip(b).map(|(a, b)| self.choose(first, a, b)).collect(),
        }
    }

    /// The row that results from `assignments`, which are made where `reached` holds. The engine
    /// has added the defaults of an insert to them, so its other columns are NULL.
    fn store(
        &mut self,
        to: Destination<'a>,
        assignments: &'a [Output],
        old: Option<&Row>,
        reached: Claim,
    ) -> Rows {
        let table = to.table;
        let is_altered = if old.is_some() { table.alters_updates } else { table.alters_inserts };
        let is_verbatim = is_enforced(table, to.with_children) && !is_altered;
        let mut values: Vec<_> = match old {
            Some(old) => old.columns.iter().cloned().map(Some).collect(),
            None => table.columns.iter().map(|column| Some(self.null(column.ty))).collect(),
        };
        // The hidden ones are subqueries that the others refer to.
        let (hidden, visible): (Vec<_>, Vec<_>) = assignments.iter().partition(|it| it.hidden);
        for output in hidden.into_iter().chain(visible) {
            let index = output.number.wrapping_sub(1);
            self.updated_column = old.map(|_| (to.id, index));
            let value = self.knowing(reached, |this| this.expr(&output.expr));
            self.updated_column = None;
            if let Some((column, stored)) = table.columns.get(index).zip(values.get_mut(index))
                && !output.hidden
            {
                let promise =
                    if to.with_children { column.not_null_with_children } else { column.not_null };
                let by_domain = self.catalog.domain_refuses_null(column.ty);
                let is_nullable = column.not_null == NotNull::No && !by_domain;
                let refuses = promise != NotNull::No
                    && is_verbatim
                    && !table.has_rules
                    && !column.replaces_null;
                let known = self.known();
                let known = self.logic.and(known, reached);
                self.note_store(&value, (to.id, index), is_nullable, refuses.then_some(known));
                self.trace_store(&value, (to.id, index), is_nullable, known);
                *stored = (!column.replaces_null).then_some(value);
            }
        }
        if !is_verbatim {
            values.fill(None);
        }
        self.table_rows(to.id, to.with_children, &values)
    }
}
