//! The optional libraries and engines, and a clear error for code that needs one that is off.

macro_rules! requirement {
    ($feature:literal, $cause:expr, $hidden:ident as $require:ident) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $hidden {
            () => {};
        }

        #[cfg(not(feature = $feature))]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $hidden {
            () => {
                ::core::compile_error!(concat!(
                    $cause,
                    ", which needs siqqle's `",
                    $feature,
                    "` feature: in Cargo.toml, write siqqle = { ..., features = [\"",
                    $feature,
                    "\"] }"
                ));
            };
        }

        pub use $hidden as $require;
    };
}

macro_rules! library {
    ($feature:literal, $library:ident, $hidden:ident as $require:ident) => {
        #[cfg(feature = $feature)]
        pub use $library;

        requirement!(
            $feature,
            concat!("a query uses a type of `", $feature, "`"),
            $hidden as $require
        );
    };
}

library!("chrono", chrono, __require_chrono as require_chrono);
library!("jiff", jiff, __require_jiff as require_jiff);
library!("rust_decimal", rust_decimal, __require_rust_decimal as require_rust_decimal);
library!("time", time, __require_time as require_time);
library!("uuid", uuid, __require_uuid as require_uuid);

requirement!("mysql", "build.rs chooses MySQL", __require_mysql as require_mysql);
requirement!("sqlite", "build.rs chooses SQLite", __require_sqlite as require_sqlite);
