//! Which of the server's columns are a statement's result, and how each is read.

use std::sync::Arc;

use postgres_types::Type;
use siqqle_core::facts::Field;
use tokio_postgres::Client;

use super::signature::Column;
use crate::wire::{self, Columns, WireType};
use crate::{Error, Result};

pub(super) struct ResultLayout {
    pub columns: Columns,
    /// For each of the server's columns.
    pub types: Arc<[WireType]>,
}

impl ResultLayout {
    /// Asks for the columns' tables only if their names alone leave a doubt.
    pub async fn find(client: &Client, live: &[Column], built: Option<&[Field]>) -> Result<Self> {
        match Self::new(live, built, &[]) {
            Ok(layout) => Ok(layout),
            Err(_) => Self::new(live, built, &table_names(client, live).await?),
        }
    }

    /// A declared statement keeps the columns that it had at build time, whatever `*` means now.
    pub fn new(
        live: &[Column],
        built: Option<&[Field]>,
        tables: &[Option<String>],
    ) -> Result<Self> {
        let Some(built) = built else {
            return Ok(Self {
                columns: Columns::named(live.iter().map(|column| column.name.as_str())),
                types: live.iter().map(|column| WireType::new(&column.ty, None)).collect(),
            });
        };
        let positions = find_built(live, built, tables).ok_or_else(|| changed(live, built))?;
        let shape_at = |at| {
            positions.iter().position(|position| *position == at).map(|index| &built[index].shape)
        };
        Ok(Self {
            types: live
                .iter()
                .enumerate()
                .map(|(at, column)| WireType::new(&column.ty, shape_at(at)))
                .collect(),
            columns: Columns::picked(built.iter().map(|field| &field.name).zip(positions)),
        })
    }
}

/// Where each built column is now, if there is one answer. `tables` tells apart columns of one name.
fn find_built(live: &[Column], built: &[Field], tables: &[Option<String>]) -> Option<Vec<usize>> {
    let is_same = |field: &Field, at: usize| {
        let tables = tables.get(at).and_then(Option::as_ref).zip(field.shape.origin.as_ref());
        live[at].name == field.name && tables.is_none_or(|(now, then)| *now == then.table.name)
    };
    wire::find_built(built, live.len(), is_same)
}

async fn table_names(client: &Client, live: &[Column]) -> Result<Vec<Option<String>>> {
    let oids: Vec<_> = live.iter().map(|column| column.table).collect();
    let sql = "select (select relname::text from pg_catalog.pg_class c where c.oid = o and relkind in ('r', 'p'))
               from pg_catalog.unnest($1) o";
    let rows =
        client.query_typed(sql, &[(&oids, Type::OID_ARRAY)]).await.map_err(Error::postgres)?;
    rows.iter().map(|row| row.try_get(0).map_err(Error::postgres)).collect()
}

fn changed(live: &[Column], built: &[Field]) -> Error {
    wire::changed_columns(
        built.iter().map(|field| &*field.name),
        live.iter().map(|column| column.name.as_str()),
    )
}
