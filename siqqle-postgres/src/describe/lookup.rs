//! Reads the parts of the catalog that a statement mentions, and those that they mention.

use std::collections::{BTreeSet, HashMap};

use postgres_types::FromSql;
use siqqle_core::facts::Name;
use siqqle_core::order;
use siqqle_infer::catalog::{Class, Column, NotNull, Table, TableKind, Volatility};
use siqqle_infer::ids::{TableId, TypeId};
use tokio_postgres::Row;

use super::connection::DescribeConnection;
use crate::catalog::Catalog;
use crate::catalog::entries::{
    Entries, FunctionEntry, OperatorEntry, Origin, StoredTrees, TableEntry, TypeEntry,
};
use crate::error::{Error, Result};
use crate::oids::Oid;
use crate::tree::{Mentions, Nodes};

const TYPES: &str = include_str!("sql/types.sql");
const TABLES: &str = concat!(include_str!("sql/hierarchy.sql"), include_str!("sql/tables.sql"));
const COLUMNS: &str = concat!(include_str!("sql/hierarchy.sql"), include_str!("sql/columns.sql"));
const FUNCTIONS: &str = include_str!("sql/functions.sql");
const OPERATORS: &str = include_str!("sql/operators.sql");
const USER_TYPES: &str = include_str!("sql/user_types.sql");
const USER_TABLES: &str = include_str!("sql/user_tables.sql");

pub async fn user_types(connection: &mut DescribeConnection) -> Result<Vec<Name>> {
    list_names(connection, USER_TYPES).await
}

pub async fn user_tables(connection: &mut DescribeConnection) -> Result<Vec<Name>> {
    list_names(connection, USER_TABLES).await
}

async fn list_names(connection: &mut DescribeConnection, sql: &'static str) -> Result<Vec<Name>> {
    let mut names = Vec::new();
    for row in &connection.list(sql).await? {
        names.push(Name { schema: get(row, "schema")?, name: get(row, "name")? });
    }
    order::sort(&mut names);
    Ok(names)
}

/// Adds to `catalog` whatever it lacks of `wanted`.
pub async fn complete(
    connection: &mut DescribeConnection,
    catalog: &mut Catalog,
    mut wanted: Mentions,
) -> Result<()> {
    // Kept apart until it is whole, since what the catalog has is never asked about again.
    let mut found = Entries::default();
    loop {
        catalog.remove_known(&mut wanted);
        let types = missing(&wanted.types, &found.types);
        let tables = missing(&wanted.tables, &found.tables);
        let functions = missing(&wanted.functions, &found.functions);
        let operators = missing(&wanted.operators, &found.operators);
        if [&types, &tables, &functions, &operators].iter().all(|oids| oids.is_empty()) {
            catalog.add(found);
            return Ok(());
        }
        let queries: [(&str, &[Oid]); 5] = [
            (TYPES, &types),
            (TABLES, &tables),
            (COLUMNS, &tables),
            (FUNCTIONS, &functions),
            (OPERATORS, &operators),
        ];
        let [types, tables, columns, functions, operators] = connection.look_up(queries).await?;
        wanted = Mentions::default();
        for row in &types {
            found.types.insert(get(row, "oid")?, read_type(row, &mut wanted)?);
        }
        for row in &tables {
            found.tables.insert(get(row, "oid")?, read_table(row, &mut wanted)?);
        }
        for row in &columns {
            if let Some(table) = found.tables.get_mut(&get(row, "oid")?) {
                add_column(table, row, &mut wanted)?;
            }
        }
        for row in &functions {
            found.functions.insert(get(row, "oid")?, read_function(row, &mut wanted)?);
        }
        for row in &operators {
            let function = get(row, "function")?;
            wanted.functions.insert(function);
            let operator = OperatorEntry {
                name: get(row, "name")?,
                function,
                result: get(row, "result")?,
                orders: get(row, "orders")?,
            };
            found.operators.insert(get(row, "oid")?, operator);
        }
    }
}

fn missing<T>(wanted: &BTreeSet<Oid>, found: &HashMap<Oid, T>) -> Vec<Oid> {
    let is_missing = |oid: &Oid| *oid != 0 && !found.contains_key(oid);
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

fn read_type(row: &Row, wanted: &mut Mentions) -> Result<TypeEntry> {
    let inner: Oid = get(row, "inner")?;
    let class = match get(row, "class")? {
        "e" => Some(Class::Enum(get(row, "labels")?)),
        "c" => Some(Class::Composite(TableId(inner))),
        "d" => Some(Class::Domain { base: TypeId(inner), not_null: get(row, "not_null")? }),
        "r" => Some(Class::Range(TypeId(inner))),
        "m" => Some(Class::Multirange(TypeId(inner))),
        _ => (inner != 0).then_some(Class::Array(TypeId(inner))),
    };
    match class {
        Some(Class::Composite(_)) => wanted.tables.insert(inner),
        _ => wanted.types.insert(inner),
    };
    wanted.types.insert(get(row, "array")?);
    Ok(TypeEntry {
        name: read_name(row)?,
        class,
        array: get(row, "array")?,
        casts_to_json: get(row, "casts_to_json")?,
        casts_to_text: get(row, "casts_to_text")?,
        has_custom_cast: get(row, "has_custom_cast")?,
    })
}

fn read_table(row: &Row, wanted: &mut Mentions) -> Result<TableEntry> {
    let checks = get::<Vec<String>>(row, "checks")?.into_iter();
    let definition: Option<String> = get(row, "definition")?;
    let trees = StoredTrees {
        checks: checks.filter_map(|check| read_expression(check, wanted)).collect(),
        generated: Vec::new(),
        definition: definition.and_then(|text| read_expression(text, wanted)),
    };
    let table = Table {
        name: read_name(row)?,
        kind: match get(row, "kind")? {
            "r" => TableKind::Plain,
            "p" => TableKind::Partitioned,
            _ => TableKind::Other,
        },
        columns: Vec::new(),
        is_view: get::<&str>(row, "kind")? == "v",
        has_children: get(row, "has_children")?,
        has_foreign_child: get(row, "has_foreign_child")?,
        has_rules: get(row, "has_rules")?,
        alters_inserts: get(row, "alters_inserts")?,
        alters_updates: get(row, "alters_updates")?,
        allows_copy: get(row, "allows_copy")?,
    };
    Ok(TableEntry { table, trees })
}

fn add_column(entry: &mut TableEntry, row: &Row, wanted: &mut Mentions) -> Result<()> {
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
    let index = entry.table.columns.len();
    entry.table.columns.push(Column {
        name: get(row, "name")?,
        ty: TypeId(ty),
        not_null: not_null("own")?,
        not_null_with_children: not_null("with_children")?,
        is_generated: expression.is_some(),
        replaces_null: false,
    });
    if let Some(tree) = expression.and_then(|text| read_expression(text, wanted)) {
        entry.trees.generated.push((index, tree));
    }
    Ok(())
}

fn read_function(row: &Row, wanted: &mut Mentions) -> Result<FunctionEntry> {
    let output_types: Vec<Oid> = get(row, "output_types")?;
    wanted.types.extend(&output_types);
    Ok(FunctionEntry {
        name: get(row, "name")?,
        origin: match get(row, "extension")? {
            _ if get(row, "builtin")? => Origin::Builtin,
            Some(extension) => Origin::Extension(extension),
            None => Origin::User,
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
