//! Tells cargo when to run the build script again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(crate) struct RerunTriggers {
    paths: BTreeSet<PathBuf>,
    variables: BTreeSet<&'static str>,
}

impl RerunTriggers {
    /// A file, or a folder with all that is or will be in it. It need not exist yet.
    pub fn add_path(&mut self, path: &Path) {
        self.paths.insert(path.to_owned());
    }

    /// The variable's value, unless it is unset or empty.
    pub fn read_variable(&mut self, name: &'static str) -> Option<String> {
        self.variables.insert(name);
        std::env::var_os(name)
            .map(|value| value.to_string_lossy().into_owned())
            .filter(|value| !value.is_empty())
    }

    pub fn print(&self, out_dir: &Path) {
        let is_covered =
            |path: &Path| path.ancestors().skip(1).any(|folder| self.paths.contains(folder));
        let uncovered = self.paths.iter().filter(|path| !is_covered(path));
        let (present, absent): (Vec<_>, Vec<_>) = uncovered.partition(|path| path.exists());
        let links = link_absent(out_dir, &absent).ok();
        for path in present.into_iter().chain(&links) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        for variable in &self.variables {
            println!("cargo::rerun-if-env-changed={variable}");
        }
    }
}

/// Makes a folder of links to paths that do not exist.
///
/// Told to watch such a path itself, cargo would run the script on every build. In a folder it
/// passes over a dangling link, and sees it as soon as the target appears.
#[cfg(unix)]
fn link_absent(out_dir: &Path, absent: &[&PathBuf]) -> std::io::Result<PathBuf> {
    use std::fs;

    let folder = out_dir.join("siqqle-watch");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir(&folder)?;
    for (index, path) in absent.iter().enumerate() {
        std::os::unix::fs::symlink(path, folder.join(index.to_string()))?;
    }
    // The folder itself must not look newer than this run.
    fs::File::open(&folder)?
        .set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(1))?;
    Ok(folder)
}

#[cfg(not(unix))]
fn link_absent(_: &Path, _: &[&PathBuf]) -> std::io::Result<PathBuf> {
    Err(std::io::ErrorKind::Unsupported.into())
}
