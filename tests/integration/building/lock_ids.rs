//! Users' locks hold these ids, so none of them may ever change.

use crate::package::Package;

/// Only the Rust type can tell the server what the parameter is.
const UNTYPED: &str = "select :v is null as n";
const TYPED: &str = "select :v::text as n";

/// The type of `v`, a statement and its id: for each leaf, each wrapper and each rewrite.
const IDS: &[(&str, &str, &str)] = &[
    ("bool", UNTYPED, "20def45963cbd80e"),
    ("i8", UNTYPED, "d7e69d65af366425"),
    ("u8", UNTYPED, "d7e69d65af366425"),
    ("i16", UNTYPED, "d7e69d65af366425"),
    ("u16", UNTYPED, "d7eda965af3c9737"),
    ("i32", UNTYPED, "d7eda965af3c9737"),
    ("u32", UNTYPED, "d7fb4165af4823db"),
    ("i64", UNTYPED, "d7fb4165af4823db"),
    ("u64", UNTYPED, "d7fb4165af4823db"),
    ("f32", UNTYPED, "3861b21a396ea664"),
    ("f64", UNTYPED, "38392a1a394c6d38"),
    ("String", UNTYPED, "08d1ba84d14f1e8b"),
    ("Vec<u8>", UNTYPED, "bae94143fc3bda4f"),
    ("siqqle::types::Numeric", UNTYPED, "271dc2ba0d0dd669"),
    ("siqqle::types::Uuid", UNTYPED, "4bacff786884615f"),
    ("siqqle::types::Date", UNTYPED, "fdcc60e24445140e"),
    ("siqqle::types::Time", UNTYPED, "68c8bba7cafcf69d"),
    ("siqqle::types::TimeTz", UNTYPED, "223948d6bb89b727"),
    ("siqqle::types::Timestamp", UNTYPED, "81f51fa09d2290e4"),
    ("siqqle::types::TimestampTz", UNTYPED, "7e03d0556ca414d6"),
    ("siqqle::types::Interval", UNTYPED, "5065eca77cbd4ecd"),
    ("siqqle::types::Money", UNTYPED, "d54f015c5471faec"),
    ("siqqle::types::Inet", UNTYPED, "56d8b265665d054c"),
    ("siqqle::types::MacAddr", UNTYPED, "29db1da23b410d10"),
    ("siqqle::types::Bits", UNTYPED, "150c8fc4d28f85ea"),
    ("serde_json::Value", UNTYPED, "857c124052e33d44"),
    ("siqqle::Json<i32>", UNTYPED, "857c124052e33d44"),
    ("Option<i32>", UNTYPED, "d7edaf65af3ca169"),
    ("Vec<i32>", UNTYPED, "3032181ae859de9a"),
    ("Vec<Vec<i32>>", UNTYPED, "3032181ae859de9a"),
    ("Vec<Option<i32>>", UNTYPED, "168f9f1c4cfd9c67"),
    ("Vec<Vec<u8>>", UNTYPED, "144aecfac5a04e00"),
    ("siqqle::types::Raw", TYPED, "da8a892add15f12d"),
    ("siqqle::Value", TYPED, "da8a6b2add15be33"),
    ("_", TYPED, "42e95384832811be"),
    ("()", "select :v::void is null as n", "05b037fb3d64630d"),
    ("Vec<i32>", "select 1 in (:v) as n", "dd03577c9dbc676e"),
    ("Vec<i32>", "select 1 not in (:v) as n", "ac9a92556abf2a8e"),
    ("i32", "select sqlc.embed(t) from t where id = :v", "fad84800bc907003"),
];

#[test]
fn each_type_of_parameter_keeps_its_id() {
    let declare = |(index, (ty, sql, _))| format!("fn q{index}(v: {ty}) -> Vec<_> = \"{sql}\";\n");
    let declarations: String = IDS.iter().copied().enumerate().map(declare).collect();
    let package = Package::declaring(&declarations);
    package.write("Cargo.toml", package.read("Cargo.toml") + "serde_json = \"*\"\n");
    package.write("schema.sql", "create table t (id int);");
    package.build(&[("SIQQLE_LOCK", "update")]).passes();
    let lock = package.read("siqqle.lock");
    for (index, (ty, sql, id)) in IDS.iter().enumerate() {
        let header = format!("query q{index} ");
        let found = lock.lines().find_map(|line| line.strip_prefix(&header));
        assert_eq!(found, Some(*id), "`{sql}` with `{ty}`");
    }
}
