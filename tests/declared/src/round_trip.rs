//! Sends a value to the server and reads it back in every position that a value can have.

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use siqqle::postgres::Pool;
use siqqle::sql::Statement;
use siqqle::{Decode, Encode, Json};

/// `literal` is the server's own spelling of `value`, so that two mistakes cannot cancel out.
pub async fn in_binary<T>(db: &Pool, ty: &str, literal: &str, value: &T)
where
    T: Decode + Encode + Clone + Debug + PartialEq + Send + 'static,
{
    let spelled = format!("$x${literal}$x$::{ty}");
    let sql = format!("select {spelled}, :value::{ty}::text = {spelled}::text, :list::{ty}[]");
    let statement = Statement::new(sql)
        .bind("value", value.clone())
        .bind("list", vec![Some(value.clone()), None]);
    let read: (T, bool, Vec<Option<T>>) =
        db.query_single(statement).await.unwrap_or_else(|error| panic!("{spelled}: {error}"));
    assert_eq!(
        (&read.0, read.1, read.2),
        (value, true, vec![Some(value.clone()), None]),
        "{spelled}"
    );
}

pub async fn everywhere<T>(db: &Pool, ty: &str, literal: &str, value: T)
where
    T: Decode + Encode + DeserializeOwned + Clone + Debug + PartialEq + Send + 'static,
{
    in_binary(db, ty, literal, &value).await;
    let list = format!("json_build_array($x${literal}$x$::{ty})");
    let read: (Vec<T>, Json<Vec<T>>) = db
        .query_single(format!("select {list}, {list}"))
        .await
        .unwrap_or_else(|error| panic!("{list}: {error}"));
    assert_eq!((&read.0[0], &read.1[0]), (&value, &value), "{list}");
}

/// A value that `T` cannot hold is an error, in binary and in JSON.
pub async fn refused<T: Decode + DeserializeOwned + Debug + Send + 'static>(
    db: &Pool,
    spelled: &str,
) {
    let binary = db.query_single::<(T,)>(format!("select {spelled}")).await;
    let json = db.query_single::<Json<T>>(format!("select to_json({spelled})")).await;
    assert_eq!(
        [binary.unwrap_err().kind(), json.unwrap_err().kind()],
        [siqqle::ErrorKind::Decode; 2],
        "{spelled}"
    );
}
