//! How the build step tells a package's tests which schema and engine build.rs named.
//!
//! Cargo sets a build script's `rustc-env` variables for the tests and programs that it runs.

use std::env;
use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const VARIABLE: &str = "SIQQLE_BUILD_SCHEMA";
const ENGINE_VARIABLE: &str = "SIQQLE_BUILD_ENGINE";

/// The schema that build.rs named.
#[derive(Debug)]
pub struct Configured {
    /// As written, so that they hold wherever the package is moved.
    pub paths: Vec<PathBuf>,
    /// Whether it comes before a `migrations/` or `schema.sql` that the package has too.
    pub outranks_default: bool,
}

impl Configured {
    /// `NAME=value`, for `cargo::rustc-env`.
    pub fn assignment(&self) -> String {
        let paths = self.paths.iter().map(|path| path.to_string_lossy().into_owned());
        let fields = [package_name(), self.outranks_default.to_string()].into_iter().chain(paths);
        let fields: Vec<_> =
            fields.map(|field| utf8_percent_encode(&field, NON_ALPHANUMERIC).to_string()).collect();
        format!("{VARIABLE}={}", fields.join(","))
    }

    /// That of the package that cargo is running. One inherited from another package is ignored.
    pub fn from_environment() -> Option<Self> {
        let value = env::var(VARIABLE).ok()?;
        let decode = |field| percent_decode_str(field).decode_utf8_lossy().into_owned();
        let mut fields = value.split(',').map(decode);
        fields.next().filter(|name| *name == package_name())?;
        let outranks_default = fields.next()?.parse().ok()?;
        Some(Self { paths: fields.map(PathBuf::from).collect(), outranks_default })
    }

    /// `NAME=value` for an engine other than PostgreSQL, which goes by the name of its feature.
    pub fn engine_assignment(engine: &str) -> String {
        format!("{ENGINE_VARIABLE}={},{engine}", package_name())
    }

    /// That of the package that cargo is running, unless it is PostgreSQL.
    pub fn engine_from_environment() -> Option<String> {
        let value = env::var(ENGINE_VARIABLE).ok()?;
        let (package, engine) = value.split_once(',')?;
        (package == package_name()).then(|| engine.to_owned())
    }
}

fn package_name() -> String {
    env::var("CARGO_PKG_NAME").unwrap_or_default()
}
