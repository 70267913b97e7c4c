//! `generated::tables`: one struct for a table, shared by every result that is its row.

use std::collections::HashMap;

use siqqle_core::facts::{Facts, Field, Kind, Name, Shape};
use siqqle_core::names::without_override;

use super::Checker;
use super::assemble::Assembly;
use super::database_types::Modules;
use super::inferred::{Inferred, Output};
use super::position::Position;
use super::structs::Role;
use crate::diagnostic::Diagnostic;
use crate::leaf::Leaf;
use crate::scan::program::Type;

pub(super) struct Tables {
    pub modules: Modules,
    tables: HashMap<Name, Table>,
    /// The struct of a table is being defined.
    pub is_defining: bool,
}

struct Table {
    struct_name: String,
    columns: Vec<Field>,
    state: State,
}

enum State {
    Unused,
    Defined(Inferred),
    /// A column is mapped to a type that only some of the package can use.
    Unshared,
}

impl Default for Tables {
    fn default() -> Self {
        Self { modules: Modules::under("tables"), tables: HashMap::new(), is_defining: false }
    }
}

impl Checker<'_> {
    /// Every table gets its name here, so that none depends on which queries there are.
    pub(super) fn name_tables(&mut self, tables: &Facts, assembly: &mut Assembly) {
        for record in &tables.columns {
            let Kind::Record(Some(name), columns) = &record.shape.kind else { continue };
            let (_, output) = self.tables.modules.module_of(name, self.backend.default_schema());
            let struct_name = output.names.type_name(&name.name, "Table");
            let table = Table { struct_name, columns: columns.clone(), state: State::Unused };
            self.tables.tables.insert(name.clone(), table);
        }
        // A query file of the same name shares the module.
        for (path, names) in self.tables.modules.names() {
            assembly.reserve_names(path, names);
        }
    }

    /// The struct of the table whose row these columns are.
    pub(super) fn table_of_row(
        &mut self,
        columns: &[Field],
        at: &Position<'_>,
    ) -> Option<Inferred> {
        let table = &columns.first()?.shape.origin.as_ref()?.table;
        self.table_struct(table, columns, at.query?.sql.selects_all_columns(), at)
    }

    /// The same for a row that is one value, as `sqlc.embed` makes it.
    pub(super) fn table_of_record(&mut self, shape: &Shape, at: &Position<'_>) -> Option<Inferred> {
        let Kind::Record(Some(table), fields) = &shape.kind else { return None };
        if at.query.is_none() || !at.is_read() || at.is_json() {
            return None;
        }
        self.table_struct(table, fields, true, at)
    }

    /// `is_whole` if the SQL asks for the row as such. A condition that rules out a NULL then does
    /// not make it another type.
    fn table_struct(
        &mut self,
        name: &Name,
        fields: &[Field],
        is_whole: bool,
        at: &Position<'_>,
    ) -> Option<Inferred> {
        let table = self.tables.tables.get(name)?;
        let is_same = |(field, column)| is_column(field, column, is_whole);
        if fields.len() != table.columns.len() || !fields.iter().zip(&table.columns).all(is_same) {
            return None;
        }
        if matches!(table.state, State::Unused) {
            let state = self.define_table(name).map_or(State::Unshared, State::Defined);
            self.tables.tables.get_mut(name)?.state = state;
        }
        let State::Defined(inferred) = &self.tables.tables[name].state else { return None };
        let inferred = inferred.clone();
        // Each query must know which of its types are in stored documents, and what to read each
        // column as.
        let matters = |field: &&Field| match &field.shape.kind {
            Kind::Scalar(name) => self.backend.read_as(Leaf::Dynamic, name, false).is_some(),
            kind => matches!(kind, Kind::Json { .. }),
        };
        for field in fields.iter().filter(matters).collect::<Vec<_>>() {
            self.infer_configured(&field.shape, &at.field(&field.name));
        }
        Some(inferred)
    }

    /// With `None`, each query gets a struct of its own, and any error is reported for that.
    fn define_table(&mut self, name: &Name) -> Option<Inferred> {
        let scope = self.shared_root()?;
        let default_schema = self.backend.default_schema();
        let table = self.tables.tables.get(name)?;
        let struct_name = table.struct_name.clone();
        let columns = table.columns.clone();
        let (path, module) = self.tables.modules.module_of(name, default_schema);
        let mut out = Output { names: module.names.clone(), ..Output::default() };

        let earlier = self.found.len();
        let earlier_audits = self.audits.len();
        let of_query = std::mem::take(&mut self.libraries);
        let root = Position::new(None, scope);
        self.tables.is_defining = true;
        let inferred = self.infer_struct(
            &columns,
            &struct_name,
            Role::Table,
            &root.field(&name.name),
            &mut out,
        );
        self.tables.is_defining = false;
        out.items.libraries = std::mem::replace(&mut self.libraries, of_query);
        if inferred.inherited.is_conditional
            || self.found[earlier..].iter().any(Diagnostic::is_error)
        {
            self.found.truncate(earlier);
            self.audits.truncate(earlier_audits);
            return None;
        }

        let (_, module) = self.tables.modules.module_of(name, default_schema);
        module.names.absorb(out.names);
        module.items.append(out.items);
        let code = format!("crate::generated::{}::{struct_name}", path.join("::"));
        Some(Inferred { code, ..inferred })
    }

    /// Whether some builds lack a type inside `ty`.
    pub(super) fn is_conditional(&self, ty: &Type) -> bool {
        ty.any(&|part| matches!(part, Type::Local(item, _) if !self.program[*item].cfg.is_always()))
    }
}

fn is_column(field: &Field, column: &Field, may_be_narrower: bool) -> bool {
    let has_own_name = field.name == column.name;
    let is_narrower = column.shape.nullable && !field.shape.nullable;
    (has_own_name || without_override(&field.name) == column.name)
        && field.shape.origin == column.shape.origin
        && field.shape.domains == column.shape.domains
        && field.shape.kind == column.shape.kind
        && (field.shape.nullable == column.shape.nullable
            || (is_narrower && may_be_narrower && has_own_name))
}
