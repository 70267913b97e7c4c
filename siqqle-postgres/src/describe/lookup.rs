//! Reads the parts of the catalog that a statement mentions, and those that they mention.

use std::collections::{BTreeSet, HashMap};

use postgres_types::FromSql;
use siqqle_core::facts::Name;
use tokio_postgres::Row;

use super::connection::DescribeConnection;
use crate::catalog::{
    Author, Catalog, Class, Column, Function, NotNull, Oid, Operator, Table, TableKind, Type,
    Volatility,
};
use crate::error::{Error, Result};
use crate::tree::{Mentions, Nodes};

const TYPES: &str = include_str!("sql/types.sql");
const TABLES: &str = concat!(include_str!("sql/family.sql"), include_str!("sql/tables.sql"));
const COLUMNS: &str = concat!(include_str!("sql/family.sql"), include_str!("sql/columns.sql"));
const FUNCTIONS: &str = include_str!("sql/functions.sql");
const OPERATORS: &str = include_str!("sql/operators.sql");
const USER_TYPES: &str = include_str!("sql/user_types.sql");

pub async fn user_types(session: &mut DescribeConnection) -> Result<Vec<Name>> {
    let mut names = Vec::new();
    for row in &session.list(USER_TYPES).await? {
        names.push(Name { schema: get(row, "schema")?, name: get(row, "name")? });
    }
    names.sort();
    Ok(names)
}

/// Adds to `catalog` whatever it lacks of `wanted`.
pub async fn complete(
    session: &mut DescribeConnection,
    catalog: &mut Catalog,
    mut wanted: Mentions,
) -> Result<()> {
    // Kept apart until it is whole, since what the catalog has is never asked about again.
    let mut found = Catalog::default();
    loop {
        let types = missing(&wanted.types, &catalog.types, &found.types);
        let tables = missing(&wanted.tables, &catalog.tables, &found.tables);
        let functions = missing(&wanted.functions, &catalog.functions, &found.functions);
        let operators = missing(&wanted.operators, &catalog.operators, &found.operators);
        if [&types, &tables, &functions, &operators].iter().all(|oids| oids.is_empty()) {
            catalog.types.extend(found.types);
            catalog.tables.extend(found.tables);
            catalog.functions.extend(found.functions);
            catalog.operators.extend(found.operators);
            return Ok(());
        }
        let queries: [(&str, &[Oid]); 5] = [
            (TYPES, &types),
            (TABLES, &tables),
            (COLUMNS, &tables),
            (FUNCTIONS, &functions),
            (OPERATORS, &operators),
        ];
        let [types, tables, columns, functions, operators] = session.look_up(queries).await?;
        wanted = Mentions::default();
        for row in &types {
            found.types.insert(get(row, "oid")?, read_type(row, &mut wanted)?);
        }
        for row in &tables {
            found.tables.insert(get(row, "oid")?, read_table(row, &mut wanted)?);
        }
        for row in &columns {
            if let Some(table) = found.tables.get_mut(&get(row, "oid")?) {
                table.columns.push(read_column(row, &mut wanted)?);
            }
        }
        for row in &functions {
            found.functions.insert(get(row, "oid")?, read_function(row, &mut wanted)?);
        }
        for row in &operators {
            let function = get(row, "function")?;
            wanted.functions.insert(function);
            let operator =
                Operator { name: get(row, "name")?, function, orders: get(row, "orders")? };
            found.operators.insert(get(row, "oid")?, operator);
        }
    }
}

fn missing<T>(wanted: &BTreeSet<Oid>, old: &HashMap<Oid, T>, new: &HashMap<Oid, T>) -> Vec<Oid> {
    let is_missing = |oid: &Oid| *oid != 0 && !old.contains_key(oid) && !new.contains_key(oid);
    wanted.iter().copied().filter(is_missing).collect()
}

fn get<'a, T: FromSql<'a>>(row: &'a Row, column: &str) -> Result<T> {
    row.try_get(column).map_err(Error::postgres)
}

fn read_name(row: &Row) -> Result<Name> {
    Ok(Name { schema: get(row, "schema")?, name: get(row, "name")? })
}

fn read_expression(text: String, wanted: &mut Mentions) -> Option<Nodes> {
    Nodes::read(text).inspect(|nodes| nodes.add_mentions(wanted))
}

fn read_type(row: &Row, wanted: &mut Mentions) -> Result<Type> {
    let inner: Oid = get(row, "inner")?;
    let class = match get(row, "class")? {
        "e" => Class::Enum(get(row, "labels")?),
        "c" => Class::Composite(inner),
        "d" => Class::Domain { base: inner, not_null: get(row, "not_null")? },
        "r" => Class::Range(inner),
        "m" => Class::Multirange(inner),
        _ if inner != 0 => Class::Array(inner),
        _ => Class::Scalar,
    };
    match class {
        Class::Composite(_) => wanted.tables.insert(inner),
        _ => wanted.types.insert(inner),
    };
    wanted.types.insert(get(row, "array")?);
    Ok(Type {
        name: read_name(row)?,
        class,
        array: get(row, "array")?,
        casts_to_json: get(row, "casts_to_json")?,
        casts_to_text: get(row, "casts_to_text")?,
        has_custom_cast: get(row, "has_custom_cast")?,
    })
}

fn read_table(row: &Row, wanted: &mut Mentions) -> Result<Table> {
    let checks = get::<Vec<String>>(row, "checks")?.into_iter();
    let definition: Option<String> = get(row, "definition")?;
    Ok(Table {
        name: read_name(row)?,
        kind: match get(row, "kind")? {
            "r" => TableKind::Plain,
            "p" => TableKind::Partitioned,
            _ => TableKind::Other,
        },
        columns: Vec::new(),
        checks: checks.filter_map(|check| read_expression(check, wanted)).collect(),
        definition: definition.and_then(|text| read_expression(text, wanted)),
        is_view: get::<&str>(row, "kind")? == "v",
        has_children: get(row, "has_children")?,
        has_foreign_child: get(row, "has_foreign_child")?,
        has_rules: get(row, "has_rules")?,
        alters_inserts: get(row, "alters_inserts")?,
        alters_updates: get(row, "alters_updates")?,
        notices_copy: get(row, "notices_copy")?,
    })
}

fn read_column(row: &Row, wanted: &mut Mentions) -> Result<Column> {
    let not_null = |column| {
        get::<i32>(row, column).map(|level| match level {
            2 => NotNull::AllRows,
            1 => NotNull::NewRows,
            _ => NotNull::No,
        })
    };
    let ty = get(row, "type")?;
    wanted.types.insert(ty);
    let expression: Option<String> = get(row, "generated")?;
    Ok(Column {
        name: get(row, "name")?,
        ty,
        own: not_null("own")?,
        family: not_null("family")?,
        is_generated: expression.is_some(),
        generated: expression.and_then(|text| read_expression(text, wanted)),
    })
}

fn read_function(row: &Row, wanted: &mut Mentions) -> Result<Function> {
    let output_types: Vec<Oid> = get(row, "output_types")?;
    wanted.types.extend(&output_types);
    Ok(Function {
        name: get(row, "name")?,
        author: match get(row, "extension")? {
            _ if get(row, "builtin")? => Author::Builtin,
            Some(extension) => Author::Extension(extension),
            None => Author::User,
        },
        strict: get(row, "strict")?,
        volatility: match get(row, "volatility")? {
            "i" => Volatility::Immutable,
            "s" => Volatility::Stable,
            _ => Volatility::Volatile,
        },
        is_cast: get(row, "is_cast")?,
        arguments: get(row, "arguments")?,
        outputs: output_types,
    })
}
