//! What one level of a statement can name.

use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::{ColumnRef, Expr, Query, Source, SourceKind};
use sqlparser::ast;

use super::{Lowered, Lowerer, State};

/// A column of a source or of a result.
#[derive(Clone)]
pub(crate) struct Field {
    /// Empty for an expression with no alias.
    pub name: String,
    pub ty: TypeId,
    /// It may be computed from a parameter, whose type the engine does not know until it is bound.
    pub reads_parameter: bool,
    /// The parameters that it is, in one row or another.
    pub parameters: Vec<usize>,
    /// The engine may compute it anew wherever it is read, and get another value.
    pub is_random: bool,
    /// `*` leaves it out.
    pub is_hidden: bool,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The neutral query, as far as it is built.
    pub query: Query,
    /// One for each of its sources.
    pub sources: Vec<NamedSource>,
    /// What a name with no table before it can mean, in the order of `*`.
    pub visible: Vec<Visible>,
    pub ctes: Vec<NamedCte>,
    /// The index and the name of the one among them that is being read, if it can refer to itself.
    pub defining: Option<(usize, &'a ast::TableAlias)>,
    /// The select list, once it has been read.
    pub selected: Vec<Selected<'a>>,
    pub windows: &'a [ast::NamedWindowDefinition],
    pub clause: Clause,
    pub has_aggregate: bool,
    /// One keeps its inputs, as `group_concat` and those with `distinct` do.
    pub has_collecting_aggregate: bool,
    /// Set inside the arguments of an aggregate.
    pub aggregated: Option<Aggregated>,
    /// The source that stands for the row that an upsert did not insert.
    pub excluded: Option<usize>,
}

/// The part of a query that is being read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Clause {
    /// SQLite resolves the outer names in a WITH query anew wherever it is used.
    With,
    /// A subquery in FROM, which cannot see the sources beside it.
    Derived,
    From,
    #[default]
    Select,
    Where,
    GroupBy,
    Having,
    OrderBy,
}

/// Whose columns the arguments of an aggregate read.
#[derive(Clone, Copy, Default)]
pub(super) struct Aggregated {
    pub own: bool,
    pub outer: bool,
}

pub(super) struct NamedSource {
    pub name: String,
    /// `None` if its columns are not known.
    pub fields: Option<Vec<Field>>,
}

#[derive(Clone)]
pub(super) struct Visible {
    pub name: String,
    /// Sources and indexes of columns. After a full join with USING, the first that is not NULL.
    pub columns: Vec<(usize, usize)>,
    pub is_hidden: bool,
}

pub(super) struct NamedCte {
    pub name: String,
    /// `None` until its first arm has been read.
    pub fields: Option<Vec<Field>>,
    pub is_read: bool,
}

#[derive(Clone)]
pub(super) struct Selected<'a> {
    pub name: String,
    pub is_alias: bool,
    pub value: SelectedValue<'a>,
}

#[derive(Clone)]
pub(super) enum SelectedValue<'a> {
    Written(&'a ast::Expr),
    /// One of the columns of `*`.
    Columns(Vec<(usize, usize)>),
}

impl Field {
    pub fn new(name: &str, ty: TypeId) -> Self {
        Self {
            name: name.to_owned(),
            ty,
            reads_parameter: false,
            parameters: Vec::new(),
            is_random: false,
            is_hidden: false,
        }
    }
}

impl Scope<'_> {
    /// Gives its index. Its columns are not yet visible without its name.
    pub fn add_source(
        &mut self,
        name: &str,
        kind: SourceKind,
        fields: Option<Vec<Field>>,
    ) -> usize {
        let column_names = fields.iter().flatten().map(|field| field.name.clone()).collect();
        self.query.sources.push(Source { kind, column_names });
        self.sources.push(NamedSource { name: name.to_owned(), fields });
        self.sources.len() - 1
    }

    pub fn columns_of(&self, source: usize) -> Vec<Visible> {
        let fields = self.sources[source].fields.iter().flatten().enumerate();
        let visible = fields.map(|(index, field)| Visible {
            name: field.name.clone(),
            columns: vec![(source, index)],
            is_hidden: field.is_hidden,
        });
        visible.collect()
    }

    pub fn has_unknown_columns(&self) -> bool {
        self.sources.iter().any(|source| source.fields.is_none())
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("expressions are only read inside a query")
    }

    /// Builds one level of the neutral tree. `work` gives its columns.
    pub(super) fn in_scope(
        &mut self,
        work: impl FnOnce(&mut Self) -> Option<Vec<Field>>,
    ) -> Option<Lowered> {
        self.scopes.push(Scope::default());
        let fields = self.deeper(work);
        let scope = self.scopes.pop()?;
        Some(Lowered { query: scope.query, fields: fields? })
    }

    pub(super) fn in_clause<T>(&mut self, clause: Clause, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.scope().clause, clause);
        let result = work(self);
        self.scope().clause = before;
        result
    }

    pub(super) fn field_of(&self, column: ColumnRef) -> Option<&Field> {
        let scope = self.scopes.iter().rev().nth(column.levels_up)?;
        let index = usize::try_from(column.number - 1).ok()?;
        scope.sources.get(column.source)?.fields.as_ref()?.get(index)
    }

    /// The values that `read` gives, and the column that they make.
    pub(super) fn with_field(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Self) -> Option<(Vec<Expr>, TypeId)>,
    ) -> Option<(Vec<Expr>, Field)> {
        let State { parameter_reads, random_calls, .. } = *self.state;
        let (values, ty) = read(self)?;
        let field = Field {
            reads_parameter: self.state.parameter_reads != parameter_reads,
            parameters: values.iter().flat_map(|value| self.parameters_of(value)).collect(),
            is_random: self.state.random_calls != random_calls,
            ..Field::new(name, ty)
        };
        Some((values, field))
    }

    /// Whether the engine takes two names of columns for the same. SQLite folds only ASCII.
    pub(super) fn is_same_name(&self, a: &str, b: &str) -> bool {
        let folds_all = !self.is_sqlite() && !a.is_ascii();
        a.eq_ignore_ascii_case(b) || folds_all && a.to_lowercase() == b.to_lowercase()
    }
}
