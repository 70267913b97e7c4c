//! The macros that connect users' sources with the generated code.
//!
//! An example that needs generated code cannot be a doctest, so its macro is hidden from those.
//! tests/integration/building compiles it, on the schema of the front page.

/// Brings in what `siqqle_build::generate()` wrote, as the module `generated`.
///
/// Put it once in the root of each crate that declares queries or has plain types to map. The library,
/// each binary, each test and each example of a package is a crate of its own. It amounts to
/// `include!(concat!(env!("OUT_DIR"), "/siqqle.rs"))`.
///
/// | In `generated` | Is |
/// | --- | --- |
/// | a module for each `.sql` file | the functions of a [query file](crate::manual::query_files) |
/// | `types` | the schema's enums, composite types and domains |
/// | `tables` | in edition 2, a struct for each table whose whole row a query gives |
/// | `migrate`, `pending_migrations` | the functions that apply and list [migrations](crate::manual::migrations) |
/// | `verify`, `audit_json` | [checks](crate::checks) of a deployed database |
#[macro_export]
macro_rules! include_generated {
    () => {
        // rust-analyzer cannot expand an `env!` that has a message, so that one stands apart, where
        // only rustc looks.
        #[doc = ::core::env!("OUT_DIR", "siqqle needs a build.rs with `fn main() { siqqle_build::generate() }`")]
        const _: () = ();
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/siqqle.rs"));
    };
}

/// Declares functions that run SQL, checked against the database when the crate is built.
///
/// It needs a build script and [`include_generated!`], as on [the front page](crate#a-first-program).
/// The examples use that page's tables.
///
/// ```
/// pub struct User { pub id: i32, pub login: String, pub nick: Option<String> }
///
/// siqqle::queries! {
///     /// Docs, visibility and `cfg` go to the function.
///     pub fn users() -> Vec<User> = "select id, login, nick from users order by id";
///     pub fn login_of(id: i32) -> Option<String> = "select login from users where id = :id";
///     pub fn add(login: &str) -> i32 = "insert into users (login) values (:login) returning id";
///     pub fn rename(id: i32, login: &str) = "update users set login = :login where id = :id";
/// }
///
/// async fn example(db: &siqqle::postgres::Pool) -> siqqle::Result<()> {
///     let id: i32 = add(db, "ada").await?;
///     let changed: u64 = rename(db, id, "Ada").await?;
///     let login: Option<String> = login_of(db, id).await?;
///     let all: Vec<User> = users(db).await?;
///     Ok(())
/// }
/// ```
///
/// Each function takes a pool, a transaction or another [`Executor`](crate::Executor) before its own
/// parameters, and returns a [`Command`](crate::Command).
///
/// # What can it return?
///
/// | Declared | Gives |
/// | --- | --- |
/// | `Vec<R>` | all rows |
/// | `Option<R>` | no row or one; more is [`TooManyRows`](crate::ErrorKind::TooManyRows) |
/// | `R` | exactly one row; none is [`NoRows`](crate::ErrorKind::NoRows) |
/// | nothing | the number of rows affected, a `u64` |
///
/// `R` is a struct, a tuple or a single value, and needs no derive. A struct's fields take the columns of
/// their names. A field may hold a list or a struct, which the statement gives as
/// [JSON or records](crate::manual::nesting). With `_`, the build chooses the type:
///
/// ```
/// siqqle::queries! {
///     fn by_age(min: _) -> Vec<_> = "
///         select age, count(*) as people from users where age >= :min group by age";
/// }
///
/// async fn report(db: &siqqle::postgres::Pool) -> siqqle::Result<()> {
///     for ByAgeRow { age, people } in by_age(db, 18).await? {
///         println!("{people} are {age}");
///     }
///     Ok(())
/// }
/// ```
///
/// # How are values passed?
///
/// Write `:name`, `@name` or `$1`. A value is always bound, and never becomes SQL.
///
/// ```
/// pub struct NewPhone { pub user_id: i32, pub number: String }
///
/// siqqle::queries! {
///     // A list, which may be empty.
///     fn logins(ids: &[i32]) -> Vec<String> = "select login from users where id in (:ids)";
///
///     // A struct: each `:name` reads that field.
///     fn add_phone(phone: &NewPhone) = "insert into phones values (:user_id, :number)";
///
///     // A slice of structs: it stores all the rows or none.
///     fn add_phones(phones: &[NewPhone]) = "insert into phones values (:user_id, :number)";
/// }
/// ```
///
/// # How do I make a filter optional?
///
/// Put it in braces. The build checks [the variants](crate::manual::varying), and each gets its own plan.
///
/// ```
/// const ADULT: &str = "age >= 18";
///
/// siqqle::queries! {
///     fn search(name: Option<&str>, sort: _) -> Vec<User> = "
///         select id, login, nick from users
///         where {ADULT} {and login ilike :name}
///         order by {match :sort {Newest => id desc} {Login => login}}";
///
///     // `None` leaves a column alone, and `Some(None)` clears it.
///     fn patch(id: i32, login: Option<&str>, nick: Option<Option<&str>>) = "
///         update users set id = id {, login = :login} {, nick = :nick} where id = :id";
/// }
///
/// async fn newest(db: &siqqle::postgres::Pool) -> siqqle::Result<Vec<User>> {
///     search(db, None, SearchSort::Newest).await
/// }
/// ```
///
/// | Written | Meaning |
/// | --- | --- |
/// | `{and login ilike :name}` | present when every `Option` parameter in it is `Some` |
/// | `{match :sort {Newest => ...} {Login => ...}}` | one arm, by an enum or a `bool` |
/// | `{ADULT}` | the text of a `const ADULT: &str` in scope |
///
/// # Why must this be an `Option`?
///
/// The build could not [prove](crate::manual::nullability) that it is never NULL. Rule NULL out with
/// `where` or `coalesce`. If you know better, end the column's name with `!`; a NULL is then an error at run
/// time.
///
/// ```
/// siqqle::queries! {
///     fn nicks() -> Vec<String> = "select nick from users where nick is not null";
///     fn oldest() -> i32 = r#"select max(age) as "age!" from users"#;
/// }
/// ```
///
/// # Why does my editor not find the function?
///
/// The build script writes it, so after an edit to the SQL it appears once you save. If the SQL has a
/// mistake, `cargo check` shows it. The script reads your source and expands no macro, so another macro
/// cannot write a `queries!` call.
///
/// [Declaring queries](crate::manual::queries) has the rest.
#[cfg(not(doctest))]
#[macro_export]
#[allow(clippy::crate_in_macro_def, reason = "the generated code is in the caller's crate")]
macro_rules! queries {
    () => {};
    ($(#[$($attribute:tt)*])* $visibility:vis fn $first:ident $($rest:tt)*) => {
        crate::generated::__declared::$first! { $(#[$($attribute)*])* $visibility fn $first $($rest)* }
    };
}

/// Asks the build step to map types that it would not find by itself.
///
/// ```
/// struct Summary { users: i64 }
/// siqqle::mapped!(Summary);
///
/// async fn summary(db: &siqqle::postgres::Pool) -> siqqle::Result<Summary> {
///     db.query_single("select count(*) as users from users").await
/// }
/// ```
///
/// The types can then be read from rows, columns and JSON, and bound to parameters. The code is
/// put where the macro stands, so this is also the way to map a type whose fields are private to
/// a module with no [`queries!`] in it.
#[cfg(not(doctest))]
#[macro_export]
#[allow(clippy::crate_in_macro_def, reason = "the generated code is in the caller's crate")]
macro_rules! mapped {
    ($($types:tt)*) => {
        crate::generated::__mapped! { $($types)* }
    };
}

/// Lets a newtype that another macro defines be a column, a parameter and a row.
///
/// The build step does not expand macros, so it cannot map such a type by itself. Have the macro
/// write this line:
///
/// ```
/// macro_rules! id {
///     ($name:ident) => {
///         pub struct $name(i64);
///         siqqle::newtype!($name);
///     };
/// }
///
/// id!(PostId);
/// ```
///
/// The type is converted as its only field is. It is not checked against the SQL, so a NULL or a
/// wrong type is an error at run time.
#[macro_export]
macro_rules! newtype {
    ($type:ty) => {
        impl $crate::Decode for $type {
            fn decode(cell: $crate::Cell<'_>) -> $crate::Result<Self, $crate::BoxError> {
                $crate::__private::decoder!(0)(cell).map(Self)
            }

            fn decode_json(
                reader: &mut $crate::__private::json::Reader<'_>,
            ) -> $crate::Result<Self, $crate::__private::json::JsonError> {
                let field = $crate::__private::pick::Reading::field(|it: &Self| &it.0);
                $crate::__private::decode_json!(for field, reader).map(Self)
            }
        }

        impl $crate::Encode for $type {
            fn encode(&self) -> $crate::Result<$crate::Value, $crate::BoxError> {
                $crate::Encode::encode(&$crate::__private::encoder!(&self.0))
            }
        }

        impl $crate::FromRow for $type {
            const LAYOUT: $crate::__private::Layout = $crate::__private::Layout::Scalar;

            fn from_row(row: $crate::RowView<'_>) -> $crate::Result<Self> {
                row.get(0)
            }
        }
    };
}
