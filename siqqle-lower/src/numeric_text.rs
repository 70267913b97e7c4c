//! Marks the parameters whose column takes text that looks like a number for something else.
//!
//! Only the run time needs to know that, so the rules never see these types.

use siqqle_core::facts::{Facts, Kind, Name, Question, Shape};

use crate::schema::{Column, Engine, ResultColumn, Schema};
use crate::{Refusal, SqlType, declared_type, describe};

/// The facts of a statement that the engine has prepared, and has described as giving `columns`.
///
/// Its parameters are written as [`siqqle_core::numbered`] says. If it cannot be read, each column
/// can be NULL and has the engine's type.
pub fn facts(
    schema: &Schema,
    question: &Question,
    columns: &[ResultColumn],
) -> Result<Facts, Refusal> {
    let mut facts = describe::facts(schema, question, columns)?;
    let mut all_columns = schema.tables.iter().flat_map(|table| &table.columns);
    if facts.params.is_empty() || all_columns.all(|column| mark(schema.engine, column).is_none()) {
        return Ok(facts);
    }
    // A parameter that has the caller's type is not traced to a column that has none.
    let unhinted = Question { hints: vec![None; question.hints.len()], ..question.clone() };
    let Ok(traced) = describe::facts(schema, &unhinted, columns) else { return Ok(facts) };
    for (param, mut traced) in facts.params.iter_mut().zip(traced.params) {
        if let Kind::Scalar(name) = &mut single(&mut param.shape).kind
            && matches!(SqlType::named(&name.name), SqlType::Text | SqlType::Unknown)
            && let Some(column) = column_of(schema, single(&mut traced.shape))
            && let Some(ty) = mark(schema.engine, column)
        {
            *name = Name::builtin(ty.name());
        }
    }
    Ok(facts)
}

fn single(shape: &mut Shape) -> &mut Shape {
    match shape.kind {
        Kind::Array(ref mut element) => element,
        _ => shape,
    }
}

fn column_of<'a>(schema: &'a Schema, shape: &Shape) -> Option<&'a Column> {
    let origin = shape.origin.as_ref()?;
    let table = &schema.tables[schema.find(&origin.table.name)?];
    table.columns.iter().find(|column| column.name == origin.column)
}

fn mark(engine: Engine, column: &Column) -> Option<SqlType> {
    let declared = column.declared_type.trim();
    if engine == Engine::Sqlite {
        let keeps_text = declared.is_empty() || declared.eq_ignore_ascii_case("any");
        let is_unknown = declared_type::of_column(engine, declared) == SqlType::Unknown;
        return (is_unknown && !keeps_text).then_some(SqlType::NumberOrText);
    }
    let is_plain_enum =
        declared.starts_with("enum(") && declared_type::enum_labels(declared).is_none();
    // Facts have no place for these labels, so one that is a number could not be told from a place.
    let has_number = || declared.split('\'').any(|label| label.trim().parse::<i128>().is_ok());
    ((is_plain_enum || declared.starts_with("set(")) && !has_number()).then_some(SqlType::Label)
}
