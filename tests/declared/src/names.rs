//! Names are resolved as rustc resolves them. That this compiles is most of the test.

use siqqle::Json;
use siqqle::postgres::Pool;

use crate::database;

/// Two modules with the same declaration and private types of one name.
mod first {
    struct Row {
        id: i32,
    }

    siqqle::queries! {
        fn by_id(id: i32) -> Row = "select id, login from users where id = :id";
    }

    pub async fn run(db: &super::Pool) -> i32 {
        by_id(db, 2).await.unwrap().id
    }
}

mod second {
    use siqqle::queries as declare;

    struct Row {
        login: String,
    }

    declare! {
        fn by_id(id: i32) -> Option<Row> = "select id, login from users where id = :id";

        #[cfg(any())]
        fn left_out() -> Missing = "select from nowhere";
        #[cfg(test)]
        pub(super) fn r#type() -> Vec<Vec<i32>>= "select array[1]"
    }

    pub async fn run(db: &super::Pool) -> String {
        by_id(db, 2).await.unwrap().unwrap().login
    }
}

mod exported {
    mod hidden {
        pub struct Behind {
            pub n: i32,
            #[cfg(any())]
            pub never: std::cell::Cell<i32>,
            #[cfg(test)]
            pub under_test: i32,
        }
    }

    pub use hidden::Behind as Renamed;
    pub use siqqle::Json as Document;

    pub type Many<T> = Document<Vec<T>>;
}

mod not_ours {
    pub struct Json<T>(pub T);

    /// Were this registered, its generated implementation would clash with the one below.
    pub struct Unrelated;

    macro_rules! implement {
        ($which:path, $type:ty) => {
            impl $which for $type {
                fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                    output.serialize_u8(7)
                }
            }
        };
    }
    implement!(Writes, Unrelated);
    use serde::Serialize as Writes;

    pub const VALUE: Json<Unrelated> = Json(Unrelated);
}

#[cfg_attr(test, derive(serde::Deserialize), serde(rename_all = "UPPERCASE"))]
struct Conditional {
    n: i32,
}

/// Not a row, although it has a `Json<T>` field. Its other fields must not break the build.
struct State {
    conditional: Json<Conditional>,
    _shared: std::rc::Rc<std::cell::RefCell<i32>>,
    _callback: Helper,
}

struct Helper {
    _run: fn(),
}

struct InTurbofish {
    user_id: i64,
    phones: Vec<crate::basics::Phone>,
}

struct Child {
    id: i32,
    number: String,
}

#[tokio::test]
async fn each_call_gets_its_own_code() {
    let (_database, db) = database().await;
    assert_eq!((first::run(&db).await, second::run(&db).await.as_str()), (2, "bo"));
    assert_eq!(second::r#type(&db).await.unwrap(), [[1]]);

    struct Local {
        login: String,
    }
    siqqle::queries! {
        fn inside_a_function() -> Local = "select login from users where id = 1";
    }
    assert_eq!(inside_a_function(&db).await.unwrap().login, "ada");
}

#[tokio::test]
async fn types_are_found_through_aliases_globs_and_renames() {
    use exported::*;

    let (_database, db) = database().await;
    let list: Many<Renamed> =
        db.query_single(r#"select '[{"n": 1, "UnderTest": 2}]'"#).await.unwrap();
    assert_eq!((list[0].n, list[0].under_test), (1, 2));
    assert_eq!(serde_json::to_string(&not_ours::VALUE.0).unwrap(), "7");

    let conditional = db.query_single(r#"select '{"N": 3}'"#).await.unwrap();
    let state =
        State { conditional, _shared: Default::default(), _callback: Helper { _run: || () } };
    assert_eq!(state.conditional.n, 3);
}

#[tokio::test]
async fn plain_structs_are_rows_of_statements_made_at_run_time() {
    let (_database, db) = database().await;
    let nested = r#"select user_id as "UserID", json_agg(p) as phones from phones p where user_id = 1 group by 1"#;
    assert_eq!(
        db.query_single::<InTurbofish>(nested)
            .await
            .map(|row| (row.user_id, row.phones.len()))
            .unwrap(),
        (1, 2)
    );

    struct Parent {
        login: String,
    }
    siqqle::mapped!(Parent);
    let parent: Parent = db.query_first("select * from users order by id").await.unwrap();
    assert_eq!(parent.login, "ada");

    let joined = "select u.login, p.id, p.number from users u left join phones p on p.user_id = u.id where u.id > 1 order by 1";
    let rows = db.query::<(Parent, Option<Child>)>(joined).split_on("id").await.unwrap();
    let children: Vec<_> = rows
        .iter()
        .map(|(_, child)| child.as_ref().map(|child| (child.id, child.number.as_str())))
        .collect();
    assert_eq!(children, [Some((3, "555-0102")), None]);
}
