//! The state of one query level, and reading its columns.

use std::collections::HashMap;
use std::rc::Rc;

use super::Inference;
use super::cte::Evaluated;
use super::group::Group;
use super::logic::Claim;
use super::value::{Form, Value};
use crate::catalog::TableKind;
use crate::ids::TypeId;
use crate::tree::{ColumnRef, Query, SourceKind, Version};

pub struct Scope<'a> {
    pub query: &'a Query,
    /// The current row of each source that has been reached.
    pub rows: Vec<Option<Row>>,
    /// Holds wherever the part being evaluated is.
    pub known: Claim,
    /// Holds for every row that aggregates read, unlike the conditions of a `CASE` around them.
    pub known_of_all_rows: Claim,
    pub ctes: Vec<Evaluated>,
    pub group: Option<Group<'a>>,
    /// The aggregates and window functions so far, by their hashes.
    pub aggregates: HashMap<u64, Value>,
    /// The subqueries of `set (a, b) = (select ...)`.
    pub assigned: HashMap<usize, Vec<Value>>,
    /// In RETURNING, the row before and after the change.
    pub versions: Option<[Row; 2]>,
}

#[derive(Clone)]
pub struct Row {
    pub columns: Rc<[Value]>,
    /// Unless this holds, an outer join has put NULLs in its place.
    pub present: Claim,
}

impl Row {
    pub fn new(columns: Vec<Value>) -> Self {
        Self { columns: columns.into(), present: Claim::TRUE }
    }
}

impl<'a> Scope<'a> {
    pub fn new(query: &'a Query, known: Claim) -> Self {
        Self {
            query,
            rows: vec![None; query.sources.len()],
            known,
            known_of_all_rows: known,
            ctes: Vec::new(),
            group: None,
            aggregates: HashMap::new(),
            assigned: HashMap::new(),
            versions: None,
        }
    }

    pub fn set_row(&mut self, source: usize, row: Row) {
        if let Some(current) = self.rows.get_mut(source) {
            *current = Some(row);
        }
    }

    pub fn version(&self, version: Version) -> Option<&Row> {
        self.versions.as_ref().map(|[old, new]| if version == Version::Old { old } else { new })
    }
}

impl<'a> Inference<'a> {
    pub fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("expressions are only evaluated inside a query")
    }

    pub fn known(&self) -> Claim {
        self.scopes.last().map_or(Claim::TRUE, |scope| scope.known)
    }

    /// Runs `work` in a place that is reached only if `fact` holds.
    pub fn knowing<T>(&mut self, fact: Claim, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.known();
        self.scope().known = self.logic.and(before, fact);
        let result = work(self);
        self.scope().known = before;
        result
    }

    /// Runs `work` in an enclosing query.
    pub fn above<T>(&mut self, levels: usize, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let level = self.scopes.len().checked_sub(levels).filter(|level| *level > 0)?;
        let inner = self.scopes.split_off(level);
        let result = work(self);
        self.scopes.extend(inner);
        Some(result)
    }

    pub fn column(&mut self, column: ColumnRef, ty: TypeId) -> Value {
        let read = self.above(column.levels_up, |this| this.own_column(column, ty)).flatten();
        match read {
            Some(value) if self.catalog.base(value.ty) == self.catalog.base(ty) => {
                Value { ty, ..value }
            }
            Some(value) => self.retype(value, ty),
            None => self.unknown(ty),
        }
    }

    /// `value` under a type that keeps nothing but whether it is NULL.
    pub fn retype(&mut self, value: Value, ty: TypeId) -> Value {
        let form = if value.is_nothing() { Form::Nothing } else { Form::Unknown };
        Value { params: value.params, inputs: value.inputs, ..self.fresh(ty, value.null) }
            .with_form(form)
    }

    fn own_column(&mut self, column: ColumnRef, ty: TypeId) -> Option<Value> {
        if let Some(key) = self.grouped_column(column) {
            return Some(key);
        }
        let scope = self.scope();
        let source = scope.query.sources.get(column.source)?;
        let row = match column.version {
            Some(version) => Some(scope.version(version)?.clone()),
            None => scope.rows[column.source].clone(),
        };
        let index = usize::try_from(column.number - i32::from(column.number > 0)).ok();
        if let SourceKind::Aliases(aliases) = &source.kind {
            if column.number != 0 {
                return Some(self.expr(aliases.get(index?)?.as_ref()?));
            }
            let values = aliases.iter().map(|it| it.as_ref().map(|alias| self.expr(alias)));
            let values = values.collect::<Option<_>>()?;
            // Where a join is missing, its whole row is NULL or all its fields are.
            let missing = self.logic.at_most(!row?.present);
            let record = self.record(ty, &source.column_names, values);
            return Some(self.null_when(missing, record));
        }
        let row = row?;
        let value = match (index, &source.kind) {
            _ if column.number == 0 => self.record(ty, &source.column_names, row.columns.to_vec()),
            (Some(index), _) => row.columns.get(index)?.clone(),
            (None, SourceKind::Table { id, .. }) => {
                let table = self.catalog.tables.get(id)?;
                let is_stored = table.kind != TableKind::Other && !table.has_foreign_child;
                is_stored.then(|| self.fresh(ty, Claim::FALSE))?
            }
            (None, _) => return None,
        };
        let ungrouped = self.ungrouped(column);
        let lacks_row = self.lacks_row(column);
        let missing = self.logic.any([!row.present, ungrouped, lacks_row]);
        let value = self.used_when(!missing, value);
        Some(self.null_when(missing, value))
    }
}
