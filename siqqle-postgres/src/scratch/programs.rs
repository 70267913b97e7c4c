//! Finds the PostgreSQL to run.

use std::path::{Path, PathBuf};
use std::{env, fs};

use siqqle_core::scratch::{Result, ScratchError};

const VARIABLE: &str = "SIQQLE_POSTGRES_BIN";

pub const NOT_INSTALLED: ScratchError = ScratchError::NotInstalled(
    "no PostgreSQL server programs found; install PostgreSQL, set SIQQLE_POSTGRES_BIN to the folder \
     that holds `initdb` and `postgres`, or turn on the `embedded` feature",
);

/// Where packages put a folder for each version, and how that folder's name starts.
const VERSIONED_FOLDERS: &[(&str, &str)] = &[
    ("/usr/lib/postgresql", ""),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/home/linuxbrew/.linuxbrew/opt", "postgresql"),
    ("/Applications/Postgres.app/Contents/Versions", ""),
    ("/Library/PostgreSQL", ""),
    ("/opt/local/lib", "postgresql"),
    ("/usr", "pgsql-"),
    ("/usr/lib", "postgresql"),
    ("/usr/local", "pgsql"),
];

/// What a scratch server runs from.
pub enum Programs {
    /// The folder that holds `initdb` and `postgres`.
    Installed(PathBuf),
    /// The server that the `embedded` feature brings.
    Embedded,
}

impl Programs {
    /// What the variable names, or else what is on the `PATH`, or else the newest one installed.
    pub fn find() -> Result<Self> {
        match env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
            Some(value) if value == "embedded" => Ok(Self::Embedded),
            Some(value) => at(Path::new(&value)).map(Self::Installed).ok_or_else(|| {
                ScratchError::Other(format!(
                    "{VARIABLE} is {}, which does not hold `initdb` and `postgres`; correct or \
                     unset it",
                    value.display()
                ))
            }),
            None => match installed() {
                Some(folder) => Ok(Self::Installed(folder)),
                None if cfg!(feature = "embedded") => Ok(Self::Embedded),
                None => Err(NOT_INSTALLED),
            },
        }
    }
}

pub fn installed() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).find_map(|folder| holding_programs(&folder)).or_else(newest_packaged)
}

/// The programs in `folder` or in its `bin`.
pub fn at(folder: &Path) -> Option<PathBuf> {
    holding_programs(folder).or_else(|| holding_programs(&folder.join("bin")))
}

fn holding_programs(folder: &Path) -> Option<PathBuf> {
    let complete = ["initdb", "postgres"].iter().all(|name| folder.join(name).is_file());
    std::path::absolute(folder).ok().filter(|_| complete && cfg!(unix))
}

fn newest_packaged() -> Option<PathBuf> {
    let mut found = Vec::new();
    for (parent, prefix) in VERSIONED_FOLDERS {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let Some(version) = name.to_str().and_then(|name| name.strip_prefix(prefix)) else {
                continue;
            };
            let mut numbers = version.split(|c: char| !c.is_ascii_digit());
            let major = numbers.find_map(|digits| digits.parse::<u32>().ok());
            found.extend(at(&entry.path()).map(|folder| (major, folder)));
        }
    }
    found.into_iter().max().map(|(_, folder)| folder)
}
