//! FROM: tables, views, subqueries and joins.

use siqqle_infer::tree::{Expr, FromItem, Join, SourceKind};
use sqlparser::ast::{
    self, BinaryOperator, JoinConstraint, JoinOperator, JsonTableColumn, TableFactor,
};

use super::node::all_of;
use super::query::renamed;
use super::scope::{Clause, Field, Visible};
use super::written::arguments;
use super::{Lowered, Lowerer};
use crate::parameters::Evidence;
use crate::schema::TableKind;
use crate::{SqlType, declared_type, parse};

/// The columns of SQLite's `json_each` and `json_tree`, and whether each is never NULL.
const JSON_EACH: [(&str, SqlType, bool); 8] = [
    ("key", SqlType::Unknown, false),
    ("value", SqlType::Unknown, false),
    ("type", SqlType::Text, true),
    ("atom", SqlType::Unknown, false),
    ("id", SqlType::BIGINT, true),
    ("parent", SqlType::BIGINT, false),
    ("fullkey", SqlType::Text, true),
    ("path", SqlType::Text, true),
];

/// Each method here adds the columns of what it reads to the end of the scope's visible ones.
impl<'a> Lowerer<'a> {
    pub(super) fn from(&mut self, tables: &'a [ast::TableWithJoins]) -> Option<()> {
        let start = self.scope().visible.len();
        self.in_clause(Clause::From, |this| {
            let mut items = Vec::new();
            for table in tables {
                // On SQLite a comma is a join like any other, so a right join after it applies to all.
                let earlier = items.pop_if(|_| this.is_sqlite());
                let start = if earlier.is_some() { start } else { this.scope().visible.len() };
                items.push(this.joined(earlier, start, table)?);
            }
            this.scope().query.from.extend(items);
            Some(())
        })
    }

    /// `start` is where the visible columns of the whole begin.
    fn joined(
        &mut self,
        earlier: Option<FromItem>,
        start: usize,
        table: &'a ast::TableWithJoins,
    ) -> Option<FromItem> {
        let mut item = self.factor(&table.relation)?;
        if let Some(left) = earlier {
            item = join(left, item, (false, false), None);
        }
        for next in &table.joins {
            use JoinOperator::*;
            let (keeps, constraint) = match &next.join_operator {
                Join(on) | Inner(on) | CrossJoin(on) | StraightJoin(on) => ((false, false), on),
                Left(on) | LeftOuter(on) => ((true, false), on),
                Right(on) | RightOuter(on) => ((false, true), on),
                // To MySQL, `full` is an alias.
                FullOuter(on) if self.is_sqlite() => ((true, true), on),
                _ => return None,
            };
            let middle = self.scope().visible.len();
            let right = self.factor(&next.relation)?;
            let on = match constraint {
                JoinConstraint::None => None,
                JoinConstraint::On(test) => Some(self.test(test)?),
                JoinConstraint::Natural => Some(self.merge_columns(start, middle, None, keeps)?),
                JoinConstraint::Using(names) => {
                    Some(self.merge_columns(start, middle, Some(names), keeps)?)
                }
                JoinConstraint::UsingAlias(..) => return None,
            };
            item = join(item, right, keeps, on);
        }
        Some(item)
    }

    /// USING, or with no `names` NATURAL. Gives the condition.
    fn merge_columns(
        &mut self,
        start: usize,
        middle: usize,
        names: Option<&[ast::ObjectName]>,
        (keeps_left, keeps_right): (bool, bool),
    ) -> Option<Expr> {
        if self.scope().has_unknown_columns() {
            return None;
        }
        let mut second = self.scope().visible.split_off(middle);
        let mut first = self.scope().visible.split_off(start);
        // MySQL turns a right join around, which shows in the order of the columns.
        let is_turned = keeps_right && !self.is_sqlite();
        if is_turned {
            std::mem::swap(&mut first, &mut second);
        }
        let mut tests = Vec::new();
        let mut is_common = Vec::new();
        for own in &mut first {
            let is_same = |name: &str| !name.is_empty() && self.is_same_name(name, &own.name);
            let is_named = |name: &ast::ObjectName| {
                name.0.iter().any(|it| it.as_ident().is_some_and(|it| is_same(&it.value)))
            };
            let is_wanted = names.map_or(!own.is_hidden, |names| names.iter().any(is_named));
            let is_match =
                |other: &Visible| is_same(&other.name) && (names.is_some() || !other.is_hidden);
            let other =
                second.iter().position(is_match).filter(|_| is_wanted).map(|at| second.remove(at));
            is_common.push(other.is_some());
            let Some(other) = other else { continue };
            let [a, b] = [&own.columns, &other.columns].map(|columns| self.first_set(columns, 0));
            tests.push(self.compare(a, &BinaryOperator::Eq, b)?);
            match (keeps_left, keeps_right && !is_turned) {
                (true, true) => own.columns.extend(other.columns),
                (false, true) => own.columns = other.columns,
                (_, false) => {}
            }
        }
        let mut first: Vec<_> = first.into_iter().zip(is_common).collect();
        if !self.is_sqlite() {
            first.sort_by_key(|(_, is_common)| !is_common);
        }
        self.scope().visible.extend(first.into_iter().map(|(column, _)| column).chain(second));
        Some(all_of(tests))
    }

    fn factor(&mut self, factor: &'a TableFactor) -> Option<FromItem> {
        let (own_name, alias, kind, fields) = match factor {
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                let start = self.scope().visible.len();
                return self.deeper(|this| this.joined(None, start, table_with_joins));
            }
            TableFactor::Table { name, alias, args, version: None, .. } => {
                let own_name = &name.0.last()?.as_ident()?.value;
                let (kind, fields) = match args {
                    Some(args) => self.table_function(name, &args.args)?,
                    None => self.named_table(name)?,
                };
                (&own_name[..], alias, kind, fields)
            }
            TableFactor::Derived { lateral, subquery, alias, .. } => {
                let clause = if *lateral { Clause::From } else { Clause::Derived };
                let Lowered { query, fields } =
                    self.in_clause(clause, |this| this.query(subquery))?;
                ("", alias, SourceKind::Subquery(Box::new(query)), Some(fields))
            }
            TableFactor::JsonTable { json_expr, columns, alias, .. } => {
                let document = self.expr(json_expr)?;
                self.expect(&document, SqlType::Json.id(), Evidence::Converted);
                let (kind, fields) =
                    document_source(self.json_columns(columns, true), vec![document]);
                ("", alias, kind, fields)
            }
            _ => return None,
        };
        let fields = match (fields, alias) {
            (Some(fields), Some(alias)) => Some(renamed(fields, alias)?),
            (fields, _) => fields,
        };
        let scope = self.scope();
        let source =
            scope.add_source(alias.as_ref().map_or(own_name, |it| &it.name.value), kind, fields);
        scope.visible.extend(scope.columns_of(source));
        Some(FromItem::Source(source))
    }

    fn named_table(&mut self, name: &ast::ObjectName) -> Option<(SourceKind, Option<Vec<Field>>)> {
        if let [only] = &name.0[..] {
            let name = &only.as_ident()?.value;
            for (levels_up, scope) in self.scopes.iter_mut().rev().enumerate() {
                if let Some(cte) =
                    scope.ctes.iter_mut().find(|it| it.name.eq_ignore_ascii_case(name))
                {
                    cte.is_read = true;
                    let kind = SourceKind::Cte { name: cte.name.clone(), levels_up };
                    return Some((kind, Some(cte.fields.clone()?)));
                }
            }
            if !self.is_sqlite() && name.eq_ignore_ascii_case("dual") {
                return Some((SourceKind::Values(vec![Vec::new()]), Some(Vec::new())));
            }
        }
        let Some(index) = self.table_index(name) else { return Some((SourceKind::Other, None)) };
        let (kind, fields) = self.stored_table(index);
        let view = match &self.schema.tables[index].kind {
            TableKind::View(sql) => self.view(sql).filter(|view| view.fields.len() == fields.len()),
            _ => None,
        };
        let Some(view) = view else { return Some((kind, Some(fields))) };
        let named = fields.into_iter().zip(view.fields).map(|(own, found)| Field {
            name: own.name,
            is_hidden: own.is_hidden,
            ..found
        });
        Some((SourceKind::Subquery(Box::new(view.query)), Some(named.collect())))
    }

    pub(super) fn table_index(&self, name: &ast::ObjectName) -> Option<usize> {
        let (table, databases) = name.0.split_last()?;
        let is_own =
            |it: &ast::ObjectNamePart| it.as_ident().is_some_and(|it| self.is_own_database(it));
        self.schema.find(&table.as_ident()?.value).filter(|_| databases.iter().all(is_own))
    }

    pub(super) fn stored_table(&mut self, index: usize) -> (SourceKind, Vec<Field>) {
        let (id, types) = self.entries.table(self.schema, index);
        let columns = self.schema.tables[index].columns.iter().zip(types);
        let fields =
            columns.map(|(it, ty)| Field { is_hidden: it.is_hidden, ..Field::new(&it.name, ty) });
        (SourceKind::Table { id, with_children: false }, fields.collect())
    }

    /// It sees nothing of the statement that reads it.
    fn view(&mut self, sql: &str) -> Option<Lowered> {
        let ast::Statement::Query(query) = parse::statement(self.schema, sql)? else { return None };
        let Lowerer { schema, entries, parameters, state, .. } = self;
        Lowerer { schema, entries, parameters, state, scopes: Vec::new() }.query(&query)
    }

    fn table_function(
        &mut self,
        name: &ast::ObjectName,
        args: &'a [ast::FunctionArg],
    ) -> Option<(SourceKind, Option<Vec<Field>>)> {
        let inputs = self.exprs(arguments(args)?)?;
        let is_json = ["json_each", "json_tree"].contains(&&*name.to_string().to_lowercase());
        for (index, input) in inputs.iter().enumerate() {
            let ty = if is_json && index == 0 { SqlType::Json } else { SqlType::Text };
            self.expect(input, ty.id(), Evidence::Converted);
        }
        if let Some(index) = self.table_index(name) {
            let (kind, fields) = self.stored_table(index);
            return Some((kind, Some(fields)));
        } else if !is_json {
            return Some((SourceKind::Document { columns: Vec::new(), inputs }, None));
        }
        let columns = JSON_EACH.map(|(name, ty, is_set)| (Field::new(name, ty.id()), is_set));
        let arguments = ["json", "root"]
            .map(|name| Field { is_hidden: true, ..Field::new(name, SqlType::Unknown.id()) });
        Some(document_source(
            columns.into_iter().chain(arguments.map(|it| (it, false))).collect(),
            inputs,
        ))
    }

    /// The columns of `json_table`, and whether each is never NULL.
    fn json_columns(&self, columns: &[JsonTableColumn], is_outermost: bool) -> Vec<(Field, bool)> {
        let listed = columns.iter().flat_map(|column| match column {
            JsonTableColumn::Named(it) => {
                let ty = declared_type::of_column(self.engine(), &it.r#type.to_string());
                vec![(Field::new(&it.name.value, ty.id()), false)]
            }
            JsonTableColumn::ForOrdinality(name) => {
                vec![(Field::new(&name.value, SqlType::BIGINT.id()), is_outermost)]
            }
            JsonTableColumn::Nested(nested) => self.json_columns(&nested.columns, false),
        });
        listed.collect()
    }
}

fn document_source(
    columns: Vec<(Field, bool)>,
    inputs: Vec<Expr>,
) -> (SourceKind, Option<Vec<Field>>) {
    let (columns, fields) =
        columns.into_iter().map(|(field, is_set)| ((field.ty, is_set), field)).unzip();
    (SourceKind::Document { columns, inputs }, Some(fields))
}

fn join(
    left: FromItem,
    right: FromItem,
    (keeps_left, keeps_right): (bool, bool),
    on: Option<Expr>,
) -> FromItem {
    FromItem::Join(Box::new(Join { left, right, keeps_left, keeps_right, on, source: None }))
}
