//! A scratch database on SQLite: a file in a temporary folder, so that it locks as a real one does.

use siqqle_core::schema::Schema;
#[cfg(unix)]
pub(super) use siqqle_core::scratch::Folder;
use siqqle_core::scratch::Result;
use siqqle_sqlite::{load, save_scratch};
#[cfg(not(unix))]
pub(super) use without_shell::Folder;

use super::{Database, Home};

pub(super) fn create(schema: &Schema) -> Result<Database> {
    let loaded = load(schema)?;
    let folder = Folder::create_own()?;
    let url = save_scratch(&loaded, schema, &folder.path().join("scratch.db"))?;
    Ok(Database { url, home: Home::Sqlite { _folder: folder } })
}

/// With no shell to clean up after the process, only dropping the folder removes it.
#[cfg(not(unix))]
mod without_shell {
    use std::hash::{BuildHasher, RandomState};
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    use siqqle_core::scratch::{Context, Result};

    pub struct Folder(PathBuf);

    impl Folder {
        pub fn create_own() -> Result<Self> {
            let name = format!("siqqle-{:016x}", RandomState::new().hash_one(()));
            let path = env::temp_dir().join(name);
            fs::create_dir(&path).context(format_args!("make {}", path.display()))?;
            Ok(Self(path))
        }

        pub fn path(&self) -> &Path {
            &self.0
        }
    }

    impl Drop for Folder {
        fn drop(&mut self) {
            let _ = fs::remove_dir_all(&self.0);
        }
    }
}
