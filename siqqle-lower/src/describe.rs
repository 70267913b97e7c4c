//! From a statement and what the engine says of its columns, to its facts.

use siqqle_core::facts::{Document, Facts, Field, Kind, Name, Param, Question, Shape};
use siqqle_core::lexer::{Syntax, Token, significant};
use siqqle_infer::catalog::Definitions;
use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::Statement;
use siqqle_infer::{infer, on_large_stack, types_only};

use crate::entries::{COMPUTED_BITS, Entries, UNTYPED, in_default_schema, sql_type};
use crate::lower::{self, Lowered};
use crate::parameters::Parameters;
use crate::schema::{Engine, ResultColumn, Schema, Table, TableKind};
use crate::{Refusal, SqlType, declared_type, parse};

/// How often a statement is lowered, as the type of one parameter gives that of another.
const MAX_ROUNDS: usize = 5;

/// [`facts`](crate::facts), before any parameter is marked for the run time.
pub(crate) fn facts(
    schema: &Schema,
    question: &Question,
    columns: &[ResultColumn],
) -> Result<Facts, Refusal> {
    let mut entries = Entries::new(schema.engine);
    let mut parameters = Parameters::new(question, schema.engine.syntax());
    let exact =
        on_large_stack(|| exact_facts(schema, question, columns, &mut entries, &mut parameters));
    if let Some(exact) = exact {
        return exact;
    } else if let Some(index) = parameters.with_several_forms() {
        return Err(Refusal::unknown_form(index));
    }
    let params = parameters.for_rules(question, &mut entries);
    let types = trusted_types(schema, &question.sql, !params.is_empty(), columns);
    let columns: Vec<_> =
        columns.iter().zip(types).map(|(it, ty)| (it.name.clone(), ty.id())).collect();
    let presence = question.with_presence.then(Vec::new);
    Ok(Facts { presence, ..types_only(&entries.catalog, &params, &columns) })
}

/// The engine's types for the columns of a statement that was not understood, where they hold.
fn trusted_types(
    schema: &Schema,
    sql: &str,
    has_parameters: bool,
    columns: &[ResultColumn],
) -> Vec<SqlType> {
    let is_sqlite = schema.engine == Engine::Sqlite;
    let is_mixed = is_sqlite && may_have_set_operation(schema, sql);
    let is_stored =
        |name: &str| schema.tables.iter().flat_map(|it| &it.columns).any(|it| it.name == name);
    let trusted = |column: &ResultColumn| match engines_type(schema, column) {
        _ if is_mixed => SqlType::Unknown,
        // It may be computed from one, whose type MySQL learns only when it is bound.
        _ if !is_sqlite && has_parameters && !is_stored(&column.name) => SqlType::Unknown,
        ty => ty,
    };
    columns.iter().map(trusted).collect()
}

/// SQLite describes a column of a set operation, also in a view, by one of its arms alone.
fn may_have_set_operation(schema: &Schema, sql: &str) -> bool {
    let is_operator =
        |token: &Token<'_>| ["union", "intersect", "except"].iter().any(|it| token.is(it));
    let is_view = |name: &str| {
        let table = schema.find(name.trim_matches(['"', '`', '[', ']']));
        table.is_some_and(|index| matches!(schema.tables[index].kind, TableKind::View(_)))
    };
    significant(sql, Syntax::Sqlite).any(|it| is_operator(&it) || it.is_name() && is_view(it.text))
}

fn exact_facts(
    schema: &Schema,
    question: &Question,
    columns: &[ResultColumn],
    entries: &mut Entries,
    parameters: &mut Parameters,
) -> Option<Result<Facts, Refusal>> {
    let parsed = parse::statement(schema, &question.sql)?;
    let mut rounds = 0..MAX_ROUNDS;
    let (Lowered { query, fields }, refusal) = loop {
        rounds.next()?;
        parameters.forget_conflicts();
        let lowered = lower::statement(schema, entries, parameters, &parsed)?;
        if !std::mem::take(&mut parameters.has_changed) {
            break lowered;
        }
    };
    if fields.len() != columns.len() || !fields.iter().zip(columns).all(has_same_name) {
        return None;
    }
    let bits = fields.iter().zip(columns).find(|(field, _)| field.ty == COMPUTED_BITS);
    let bits = bits.map(|(_, column)| Refusal::computed_bits(&column.name));
    if let Some(refusal) = refusal.or(bits).or_else(|| parameters.conflict()) {
        return Some(Err(refusal));
    }
    let params = parameters.for_rules(question, entries);
    let typed = |(column, field): (&ResultColumn, &lower::Field)| {
        // One with no alias is named by its text, in which a final `?` is no override.
        let name = if field.name.is_empty() { String::new() } else { column.name.clone() };
        (name, if field.ty == UNTYPED { SqlType::Unknown.id() } else { field.ty })
    };
    let typed: Vec<(String, TypeId)> = columns.iter().zip(&fields).map(typed).collect();
    let statement = Statement { query, is_original: true, inserted_columns: 0 };
    let definitions = Definitions::default();
    let mut facts =
        infer(&entries.catalog, &definitions, &statement, &params, &typed, question.with_presence)?;
    for ((found, field), column) in facts.columns.iter_mut().zip(&fields).zip(columns) {
        found.name.clone_from(&column.name);
        let better = better_type(&found.shape, field, engines_type(schema, column));
        if let Some(ty) = better.filter(|_| schema.engine != Engine::Sqlite) {
            found.shape.kind = kind_of(ty, schema.engine);
        }
    }
    Some(Ok(facts))
}

/// A disagreement means that `*` was expanded in another order than the engine's.
fn has_same_name((field, column): (&lower::Field, &ResultColumn)) -> bool {
    // SQLite numbers a repeated name, and calls a row id by the column that stands for it.
    let engines = column.name.to_lowercase();
    let own = field.name.trim().to_lowercase();
    let is_row_id = ["rowid", "_rowid_", "oid"].contains(&&*own);
    is_row_id || engines.contains(&own) || own.starts_with(&engines)
}

fn engines_type(schema: &Schema, column: &ResultColumn) -> SqlType {
    declared_type::of_column(schema.engine, &column.declared_type)
}

/// MySQL's type for a column, unless it knows less: of a parameter, a boolean, a document or an ENUM.
fn better_type(shape: &Shape, field: &lower::Field, engines: SqlType) -> Option<SqlType> {
    let own = sql_type(field.ty);
    let knows_less = match (own, engines) {
        _ if field.reads_parameter || shape.origin.is_some() => true,
        (_, SqlType::Unknown) | (SqlType::Json, _) => true,
        (SqlType::Bool, SqlType::Integer { .. }) | (SqlType::Uuid, SqlType::Text) => true,
        // A number can be reported with the width of a boolean.
        (SqlType::Integer { .. }, SqlType::Bool) | (SqlType::Instant, SqlType::DateTime) => true,
        _ => own == engines,
    };
    (!knows_less).then_some(engines)
}

fn kind_of(ty: SqlType, engine: Engine) -> Kind {
    match ty {
        SqlType::Json => {
            Kind::Json { binary: engine == Engine::MySql, document: Document::Unknown }
        }
        _ => Kind::Scalar(Name::builtin(ty.name())),
    }
}

/// A parameter for each ENUM column.
pub fn types(schema: &Schema) -> Facts {
    let mut entries = Entries::new(schema.engine);
    let mut params = Vec::new();
    for (index, table) in schema.tables.iter().enumerate() {
        if matches!(table.kind, TableKind::View(_)) {
            continue;
        }
        for ty in entries.table(schema, index).1 {
            let Some(labels) = entries.labels(ty) else { continue };
            let kind = Kind::Enum(entries.catalog.types[&ty].name.clone(), labels.to_vec());
            let shape = Shape::new(kind, false);
            params.push(Param { shape, required: false, needs_cast: false, suggested_name: None });
        }
    }
    Facts { params, ..Facts::default() }
}

/// A column for each table and view: a record of what `select *` gives.
pub fn tables(schema: &Schema) -> Facts {
    let record = |table: &Table| {
        let sql = format!("select * from `{}`", table.name.replace('`', "``"));
        let shown = table.columns.iter().filter(|column| !column.is_hidden);
        let columns: Vec<_> = shown
            .map(|it| ResultColumn {
                name: it.name.clone(),
                declared_type: it.declared_type.clone(),
            })
            .collect();
        let fields =
            facts(schema, &Question { sql, ..Question::default() }, &columns).ok()?.columns;
        let kind = Kind::Record(Some(in_default_schema(table.name.clone())), fields);
        Some(Field { name: table.name.clone(), shape: Shape::new(kind, false) })
    };
    Facts { columns: schema.tables.iter().filter_map(record).collect(), ..Facts::default() }
}
