//! `tests/generated` is a small package, and `expected.rs` is the code that its build writes, so
//! that a change to generated code shows in review.
//!
//! `SIQQLE_TEST_BLESS=1` writes the expected file anew.

use std::path::Path;

use crate::expected::assert_file_has;
use crate::package::Package;

#[test]
fn the_generated_code_is_as_checked_in() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("generated");
    let package = Package::copy_of(&folder);
    let run = package.build(&[]).passes();
    assert!(!run.stdout.contains("cargo::warning"), "{}", run.stdout);
    assert_file_has(&folder.join("expected.rs"), &package.generated());
}
