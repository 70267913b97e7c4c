//! The macros that connect users' sources with the generated code.

/// Brings in what `siqqle_build::generate()` wrote, as the module `generated`.
///
/// Put it once in the root of each crate that declares queries or has plain types to map. It
/// amounts to `include!(concat!(env!("OUT_DIR"), "/siqqle.rs"))`.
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
/// ```text
/// siqqle::queries! {
///     /// Docs, visibility and `cfg` go to the function.
///     pub fn login_of(id: i32) -> Option<String> = "select login from users where id = :id";
/// }
/// ```
///
/// Each function takes an [`Executor`](crate::Executor) before its own parameters, and returns a
/// [`Command`](crate::Command).
///
/// | Declared result | Meaning |
/// | --- | --- |
/// | `Vec<R>` | all rows |
/// | `Option<R>` | no row or one; more is an error |
/// | `R` | exactly one row |
/// | none | the number of rows affected |
///
/// `R` is a struct, a tuple, a scalar, or `_` to generate `<Name>Row`. A parameter typed `_` is
/// inferred. In the SQL, parameters are written `:name`, `@name` or `$1`.
///
/// Braces make the statement vary from call to call. The build checks its variants.
///
/// | Written | Meaning |
/// | --- | --- |
/// | `{and age >= :min}` | present when every `Option` parameter in it is `Some` |
/// | `{match :sort {Newest => id desc} {Login => login}}` | one arm, by an enum or a `bool` |
/// | `{NAME}` | the text of a `const NAME: &str` in scope |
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
/// ```text
/// struct Summary { users: i64 }
/// siqqle::mapped!(Summary);
/// ```
///
/// The types can then be read from rows, columns and JSON, and bound to parameters. The code is
/// put where the macro stands, so this is also the way to map a type whose fields are private to
/// a module with no [`queries!`] in it.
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
