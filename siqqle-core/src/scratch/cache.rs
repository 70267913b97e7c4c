//! Saved data folders, which the build step starts from.

use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use walkdir::WalkDir;

use super::error::{Context, Result};
use super::folder::copy_tree;

/// Holds the number of entries and bytes in a saved folder. Tools that trim `target` for a CI
/// cache remove files and empty folders, and a server on such a folder can start and then fail.
const CENSUS: &str = "census";

/// After this long, a half-written copy is not another build's work in progress.
const ABANDONED: Duration = Duration::from_secs(600);

/// The place of one saved data folder. Of each kind, only the latest is kept.
pub struct Cache {
    parent: PathBuf,
    engine: &'static str,
    prefix: String,
    folder: PathBuf,
    data: PathBuf,
}

impl Cache {
    /// The place in `parent` of this engine's folder of this kind, which `key` identifies.
    pub fn new(parent: &Path, engine: &'static str, kind: &str, key: &str) -> Self {
        let prefix = format!("{engine}-{kind}-");
        let folder = parent.join(format!("{prefix}{key}"));
        Self { parent: parent.to_owned(), engine, prefix, data: folder.join("data"), folder }
    }

    /// The saved data folder, if all of it is there.
    pub fn intact(&self) -> Option<&Path> {
        let recorded = fs::read_to_string(self.folder.join(CENSUS)).ok()?;
        (census(&self.data).ok()? == recorded).then_some(&self.data)
    }

    /// Removes the saved folder.
    pub fn discard(&self) {
        let _ = fs::remove_dir_all(&self.folder);
    }

    /// Saves a stopped server's data folder. A failure only costs the next build some time.
    pub fn save(&self, data: &Path, except: &[PathBuf]) {
        if self.intact().is_some() {
            return;
        }
        self.remove_older();
        let unique = RandomState::new().hash_one(());
        let partial = self.parent.join(format!("{}-partial-{unique:016x}", self.engine));
        let copy = partial.join("data");
        let saved = fs::create_dir_all(&partial)
            .and_then(|()| copy_tree(data, &copy, except, None))
            .and_then(|()| fs::write(partial.join(CENSUS), census(&copy)?))
            .and_then(|()| fs::rename(&partial, &self.folder));
        if saved.is_err() {
            let _ = fs::remove_dir_all(&partial);
        }
    }

    fn remove_older(&self) {
        let partial = format!("{}-partial-", self.engine);
        for entry in fs::read_dir(&self.parent).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            let abandoned = name.starts_with(&partial) && age() > Some(ABANDONED);
            if abandoned || name.starts_with(&self.prefix) {
                // Renamed first, so that a build that is copying it fails rather than gets a part.
                let doomed = self.parent.join(format!("{partial}{name}"));
                let _ = fs::rename(entry.path(), &doomed);
                let _ = fs::remove_dir_all(doomed);
            }
        }
    }
}

/// A key that changes when the server's program is upgraded or another one is chosen.
pub fn program_identity(server: &Path) -> Result<String> {
    let metadata = fs::metadata(server).context(format_args!("read {}", server.display()))?;
    let mut hasher = DefaultHasher::new();
    (server, metadata.len(), metadata.modified().ok(), env!("CARGO_PKG_VERSION")).hash(&mut hasher);
    Ok(format!("{:016x}", hasher.finish()))
}

fn census(folder: &Path) -> io::Result<String> {
    let mut entries = 0;
    let mut bytes = 0;
    for entry in WalkDir::new(folder) {
        let metadata = entry?.metadata()?;
        entries += 1;
        bytes += if metadata.is_file() { metadata.len() } else { 0 };
    }
    Ok(format!("{entries} entries, {bytes} bytes\n"))
}
