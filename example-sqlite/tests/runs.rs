//! The example runs in memory, and on a file that it migrates once.

use std::path::Path;
use std::process::Command;

fn run(file: Option<&Path>, applied: usize) {
    let output = Command::new(env!("CARGO_BIN_EXE_example-sqlite")).args(file).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for expected in [
        &format!("Applied {applied} migrations."),
        "1 ada: [555-0100 (Office), 555-0101 (Mobile)]\n",
        "3 cleo: []\n",
        "newest first: cleo, bo, ada\n",
        "in Oslo: bo\n",
        "with a mobile: ada\n",
    ] {
        assert!(printed.contains(expected), "{printed}");
    }
}

#[test]
fn in_memory() {
    run(None, 2);
}

#[test]
fn twice_on_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("phones.db");
    run(Some(&file), 2);
    run(Some(&file), 0);
}
