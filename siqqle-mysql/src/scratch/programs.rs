//! Finds the MariaDB or MySQL to run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use siqqle_core::scratch::{Context, Result, ScratchError};

const VARIABLE: &str = "SIQQLE_MYSQL_BIN";
const SERVERS: [&str; 2] = ["mariadbd", "mysqld"];
const INSTALLERS: [&str; 2] = ["mariadb-install-db", "mysql_install_db"];

/// Where packages put the server, which is seldom on a user's `PATH`.
const USUAL_FOLDERS: [&str; 5] =
    ["/usr/sbin", "/usr/libexec", "/usr/local/sbin", "/usr/local/libexec", "/usr/bin"];
/// Where packages put a folder for each product and version.
const PACKAGE_FOLDERS: [&str; 5] = [
    "/opt/homebrew/opt",
    "/usr/local/opt",
    "/home/linuxbrew/.linuxbrew/opt",
    "/opt/local/lib",
    "/usr/local",
];

const NOT_INSTALLED: ScratchError = ScratchError::NotInstalled(
    "no MySQL or MariaDB server found; install one, or set SIQQLE_MYSQL_BIN to the folder that \
     holds `mysqld` or `mariadbd`",
);

/// The program that the variable names, or else the one on the `PATH` or in a usual place.
pub(super) fn find_server() -> Result<PathBuf> {
    let Some(named) = env::var_os(VARIABLE).filter(|value| !value.is_empty()) else {
        let mut folders = path_folders().chain(USUAL_FOLDERS.map(PathBuf::from)).chain(packaged());
        return folders.find_map(|folder| program_in(&folder, &SERVERS)).ok_or(NOT_INSTALLED);
    };
    let named = Path::new(&named);
    let folders = ["", "bin", "sbin", "libexec"].map(|inner| named.join(inner));
    let itself = std::path::absolute(named).ok().filter(|path| path.is_file());
    itself.or_else(|| folders.iter().find_map(|it| program_in(it, &SERVERS))).ok_or_else(|| {
        ScratchError::Other(format!(
            "{VARIABLE} is {}, which does not hold `mysqld` or `mariadbd`; correct or unset it",
            named.display()
        ))
    })
}

/// The script that makes MariaDB's data folder. MySQL's server does that itself.
pub(super) fn find_installer(server: &Path) -> Result<Option<PathBuf>> {
    let mut asking = Command::new(server);
    let answer = asking.args(["--no-defaults", "--version"]).stdin(Stdio::null()).output();
    let answer = answer.context(format_args!("run {}", server.display()))?;
    if !String::from_utf8_lossy(&answer.stdout).contains("MariaDB") {
        return Ok(None);
    }
    let real = fs::canonicalize(server).unwrap_or_else(|_| server.to_owned());
    let beside = [server, &real].into_iter().filter_map(Path::parent);
    let beside = beside.flat_map(|it| ["bin", "scripts"].map(|name| it.with_file_name(name)));
    let mut folders =
        server.parent().map(Path::to_owned).into_iter().chain(beside).chain(path_folders());
    let installer = folders.find_map(|folder| program_in(&folder, &INSTALLERS));
    installer.map(Some).ok_or_else(|| {
        let server = server.display();
        ScratchError::Other(format!(
            "`mariadb-install-db` is neither beside {server} nor on the PATH; install it"
        ))
    })
}

fn path_folders() -> impl Iterator<Item = PathBuf> {
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>().into_iter()
}

fn program_in(folder: &Path, names: &[&str]) -> Option<PathBuf> {
    let found = names.iter().map(|name| folder.join(name)).find(|path| path.is_file())?;
    std::path::absolute(found).ok().filter(|_| cfg!(unix))
}

/// The shortest name first, which is that of a package's current version.
fn packaged() -> Vec<PathBuf> {
    let entries = PACKAGE_FOLDERS.iter().flat_map(fs::read_dir).flatten().flatten();
    let mut found: Vec<_> = entries.map(|entry| (entry.file_name(), entry.path())).collect();
    found.retain(|(name, _)| {
        ["mysql", "mariadb"].iter().any(|it| name.to_string_lossy().starts_with(it))
    });
    found.sort_by_key(|(name, _)| (name.len(), name.clone()));
    found.into_iter().map(|(_, folder)| folder.join("bin")).collect()
}
