//! Users, permissions and links, which only Unix has in the form that a scratch server needs.

pub use implementation::*;

/// An account to run PostgreSQL as, since it refuses root.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Account {
    user: u32,
    group: u32,
}

#[cfg(unix)]
mod implementation {
    use std::os::unix::fs::{self as unix, DirBuilderExt, MetadataExt};
    use std::os::unix::process::CommandExt;
    use std::path::Path;
    use std::process::Command;
    use std::{fs, io};

    use super::Account;

    /// `None` unless we are root, which the owner of a folder that we made tells.
    pub fn account_for(own_folder: &Path) -> io::Result<Option<Account>> {
        if fs::metadata(own_folder)?.uid() != 0 {
            return Ok(None);
        }
        let accounts = fs::read_to_string("/etc/passwd").unwrap_or_default();
        let find = |name: &str| {
            let line = accounts.lines().find(|line| line.split(':').next() == Some(name))?;
            let mut ids = line.split(':').skip(2).map(|id| id.parse().ok());
            Some(Account { user: ids.next()??, group: ids.next()?? })
        };
        let account = ["postgres", "nobody", "daemon"].into_iter().find_map(find);
        let missing = "PostgreSQL refuses root, and /etc/passwd has no `postgres` or `nobody`";
        account.map(Some).ok_or_else(|| io::Error::other(missing))
    }

    pub fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::DirBuilder::new().mode(0o700).create(path)
    }

    /// Lets only its owner read a file.
    pub fn make_private(file: &Path) -> io::Result<()> {
        fs::set_permissions(file, unix::PermissionsExt::from_mode(0o600))
    }

    /// Makes `account` the owner, if there is one.
    pub fn give(path: &Path, account: Option<Account>) -> io::Result<()> {
        account.map_or(Ok(()), |to| unix::lchown(path, Some(to.user), Some(to.group)))
    }

    pub fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
        unix::symlink(fs::read_link(from)?, to)
    }

    /// Whether `account` can pass through every folder on the way to `path`, and enter or run it.
    pub fn can_reach(account: Account, path: &Path) -> bool {
        let is_open = |step: &Path| {
            fs::metadata(step).is_ok_and(|step| step.mode() & 1 != 0 || step.uid() == account.user)
        };
        let real = fs::canonicalize(path);
        real.is_ok_and(|real| real.ancestors().chain(path.ancestors()).all(is_open))
    }

    /// Takes the command out of our process group, so that Ctrl-C cannot cut its cleanup short.
    pub fn detach(command: &mut Command, account: Option<Account>) {
        command.process_group(0);
        if let Some(Account { user, group }) = account {
            command.uid(user).gid(group);
        }
    }
}

#[cfg(not(unix))]
mod implementation {
    use std::path::Path;
    use std::process::Command;
    use std::{fs, io};

    use super::Account;

    pub fn account_for(_: &Path) -> io::Result<Option<Account>> {
        Err(io::Error::other("installed programs are run only on Unix"))
    }

    pub fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    /// Lets only its owner read a file.
    pub fn make_private(_: &Path) -> io::Result<()> {
        Ok(())
    }

    /// Makes `account` the owner, if there is one.
    pub fn give(_: &Path, _: Option<Account>) -> io::Result<()> {
        Ok(())
    }

    pub fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
        fs::copy(from, to).map(drop)
    }

    pub fn can_reach(_: Account, _: &Path) -> bool {
        true
    }

    pub fn detach(_: &mut Command, _: Option<Account>) {}
}
