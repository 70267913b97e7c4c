use super::equivalent;
use crate::types::Uuid;

equivalent!(uuid::Uuid, Uuid, |uuid| Some(uuid::Uuid::from_bytes(uuid.0)), |uuid| {
    Some(Uuid(uuid.into_bytes()))
});
