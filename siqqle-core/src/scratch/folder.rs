//! A private temporary folder that is removed however this process ends.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, PipeWriter};
use std::path::{Path, PathBuf};
use std::process::Child;
use std::{env, fs};

use walkdir::WalkDir;

use super::error::{Context, Result};
use super::process::watchdog;
use super::system::{self, Account};

/// A socket's path holds about 100 bytes, and our own names take 45 of them.
const LONGEST_PARENT: usize = 55;

/// Waits until nobody holds the other end of its input.
const REMOVER: &str = r#"while read -r _; do :; done; rm -rf -- "$1""#;

type ChooseOwner = fn(&Path) -> io::Result<Option<Account>>;

/// A folder of mode 0700, with a path that is short enough to hold a socket.
pub struct Folder {
    path: PathBuf,
    account: Option<Account>,
    /// The remover removes the folder once this and all its copies are closed.
    keep_alive: Option<PipeWriter>,
    remover: Child,
}

impl Folder {
    /// A folder for PostgreSQL's programs, which never run as root.
    pub fn create() -> Result<Self> {
        Self::create_for(system::account_for)
    }

    /// A folder for a server that runs as this process's own account.
    pub fn create_own() -> Result<Self> {
        Self::create_for(|_| Ok(None))
    }

    fn create_for(owner: ChooseOwner) -> Result<Self> {
        let preferred = env::temp_dir();
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._-+".contains(&byte);
        let suits_socket = preferred.to_str().is_some_and(|path| {
            path.starts_with('/') && path.len() <= LONGEST_PARENT && path.bytes().all(is_plain)
        });
        if suits_socket
            && let Ok(folder) = Self::create_in(&preferred, owner)
            && folder.can_reach(&folder.path)
        {
            return Ok(folder);
        }
        Self::create_in(Path::new("/tmp"), owner)
            .context("make a folder for a scratch server in /tmp")
    }

    fn create_in(parent: &Path, owner: ChooseOwner) -> io::Result<Self> {
        let path = parent.join(format!("siqqle-{:016x}", RandomState::new().hash_one(())));
        let (remover, keep_alive) = watchdog(REMOVER, &[path.as_os_str()])?;
        let mut folder = Self { path, account: None, keep_alive: Some(keep_alive), remover };
        system::create_private_folder(&folder.path)?;
        folder.account = owner(&folder.path)?;
        system::give(&folder.path, folder.account)?;
        Ok(folder)
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Who owns the folder and runs the server, if not we.
    pub fn account(&self) -> Option<Account> {
        self.account
    }

    /// Whether its owner can get to `path`.
    pub fn can_reach(&self, path: &Path) -> bool {
        self.account.is_none_or(|account| system::can_reach(account, path))
    }

    /// A program that holds this as its output keeps the folder for as long as it runs.
    pub(super) fn keep_alive(&self) -> io::Result<PipeWriter> {
        self.keep_alive.as_ref().ok_or(io::ErrorKind::BrokenPipe)?.try_clone()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.keep_alive = None;
        let _ = self.remover.wait();
    }
}

/// Copies a folder's tree, less the paths in `except`, and gives the copy to `owner`.
pub fn copy_tree(
    from: &Path,
    to: &Path,
    except: &[PathBuf],
    owner: Option<Account>,
) -> io::Result<()> {
    let entries = WalkDir::new(from).into_iter();
    for entry in entries.filter_entry(|entry| !except.iter().any(|path| path == entry.path())) {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(from).map_err(io::Error::other)?);
        if entry.depth() == 0 || entry.file_type().is_dir() {
            system::create_private_folder(&copy)?;
        } else if entry.file_type().is_symlink() {
            system::copy_link(entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), &copy)?;
        }
        system::give(&copy, owner)?;
    }
    Ok(())
}
