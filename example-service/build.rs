//! Checks the queries against `schema.sql`, or against `siqqle.lock` while that is fresh.

fn main() {
    siqqle_build::generate()
}
