//! Files that hold what a test expects.

use std::fs;
use std::path::Path;

/// With `SIQQLE_TEST_BLESS` set, it writes the file first.
#[track_caller]
pub fn assert_file_has(expected: &Path, actual: &str) {
    if std::env::var_os("SIQQLE_TEST_BLESS").is_some() {
        fs::write(expected, actual).unwrap();
    }
    assert!(
        fs::read_to_string(expected).is_ok_and(|text| text == actual),
        "{} differs; if that is meant, run again with SIQQLE_TEST_BLESS=1:\n{actual}",
        expected.display()
    );
}
