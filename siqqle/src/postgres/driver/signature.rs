//! The parameters and columns of a statement, as the server describes them.

use std::ffi::CStr;

use postgres_protocol::message::backend::{
    NO_DATA_TAG, PARAMETER_DESCRIPTION_TAG, ROW_DESCRIPTION_TAG,
};
use postgres_types::{Oid, Type};
use siqqle_postgres::connect::Channel;
use tokio_postgres::Statement;

use super::direct::read_until;
use crate::{Error, ErrorKind, Result};

#[derive(Default)]
pub(super) struct Signature {
    pub params: Vec<Type>,
    pub columns: Vec<Column>,
}

pub(super) struct Column {
    pub name: String,
    pub ty: Type,
    pub table: Option<Oid>,
}

impl From<&tokio_postgres::Column> for Column {
    fn from(column: &tokio_postgres::Column) -> Self {
        Self {
            name: column.name().to_owned(),
            ty: column.type_().clone(),
            table: column.table_oid(),
        }
    }
}

impl Signature {
    pub fn of(statement: &Statement) -> Self {
        let columns = statement.columns().iter().map(Column::from).collect();
        Self { params: statement.params().to_vec(), columns }
    }

    /// Reads a direct answer up to the end of its next description. A type that is not built in has
    /// only its OID.
    pub async fn read(channel: &Channel) -> Result<Self> {
        let mut params = Some(Vec::new());
        let columns = read_until(channel, |tag, body| match tag {
            PARAMETER_DESCRIPTION_TAG => {
                params = parse_params(body);
                None
            }
            ROW_DESCRIPTION_TAG => Some(parse_columns(body)),
            NO_DATA_TAG => Some(Some(Vec::new())),
            _ => None,
        })
        .await?;
        let malformed =
            || Error::new(ErrorKind::Connection, "the server sent a malformed description");
        params.zip(columns).map(|(params, columns)| Self { params, columns }).ok_or_else(malformed)
    }

    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.params.iter().chain(self.columns.iter().map(|column| &column.ty))
    }

    /// Gives each type that is not built in its entry in `known`, if all of them have one.
    pub fn resolved(mut self, known: &[Type]) -> Option<Self> {
        let columns = self.columns.iter_mut().map(|column| &mut column.ty);
        for ty in self.params.iter_mut().chain(columns).filter(|ty| is_user_type(ty)) {
            *ty = known.iter().find(|it| it.oid() == ty.oid())?.clone();
        }
        Some(self)
    }
}

pub(super) fn is_user_type(ty: &Type) -> bool {
    Type::from_oid(ty.oid()).is_none()
}

fn type_of(oid: [u8; 4]) -> Type {
    let oid = Oid::from_be_bytes(oid);
    let unnamed = || Type::new(String::new(), oid, postgres_types::Kind::Simple, String::new());
    Type::from_oid(oid).unwrap_or_else(unnamed)
}

fn parse_params(body: &[u8]) -> Option<Vec<Type>> {
    Some(body.get(2..)?.as_chunks().0.iter().copied().map(type_of).collect())
}

fn parse_columns(body: &[u8]) -> Option<Vec<Column>> {
    let mut rest = body.get(2..)?;
    let mut columns = Vec::new();
    while !rest.is_empty() {
        let name = CStr::from_bytes_until_nul(rest).ok()?.to_str().ok()?;
        rest = &rest[name.len() + 1..];
        // After its name: table (4), number (2), type (4), size, modifier and format (8).
        let numbers = rest.split_off(..18)?;
        columns.push(Column {
            name: name.to_owned(),
            ty: type_of(*numbers[6..].first_chunk()?),
            table: Some(Oid::from_be_bytes(*numbers.first_chunk()?)).filter(|oid| *oid != 0),
        });
    }
    Some(columns)
}
