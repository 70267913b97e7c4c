//! libpq's password file and service file.

use std::fs;
use std::path::{Path, PathBuf};

use super::Host;
use super::parameters::{Environment, is_known};
use super::syntax::Pairs;

pub fn home(environment: Environment<'_>) -> Option<PathBuf> {
    let home = environment("HOME").or_else(|| environment("USERPROFILE"));
    home.filter(|home| !home.is_empty()).map(PathBuf::from)
}

/// The password on the first matching line of `host:port:database:user:password`.
pub fn password(file: &Path, host: &Host, database: &str, user: &str) -> Option<Vec<u8>> {
    if !is_private(file) {
        return None;
    }
    let is_local = Host::DEFAULT_FOLDERS.contains(&&*host.name);
    let text = fs::read_to_string(file).ok()?;
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let fields = fields(line);
        let [name, port, line_database, line_user, password, ..] = &fields[..] else {
            return None;
        };
        let fits = |field: &str, wanted: &str| field == "*" || field == wanted;
        let matches = (fits(name, &host.name) || (is_local && name == "localhost"))
            && fits(port, &host.port.to_string())
            && fits(line_database, database)
            && fits(line_user, user);
        matches.then(|| password.clone().into_bytes())
    })
}

fn fields(line: &str) -> Vec<String> {
    let mut fields = Vec::new();
    let mut field = String::new();
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            other => field.push(other),
        }
    }
    fields.push(field);
    fields
}

/// Like libpq, we pass over a password file that other users can read.
fn is_private(file: &Path) -> bool {
    let Ok(metadata) = fs::metadata(file) else { return false };
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o077 != 0 {
        tracing::warn!(target: "siqqle::postgres::options::files", "ignoring {}, which others can read; run chmod 600 on it", file.display());
        return false;
    }
    metadata.is_file()
}

/// The parameters of the section `[name]` in the user's service file or else the system's.
pub fn service(name: &str, environment: Environment<'_>) -> Result<Pairs, String> {
    let own = environment("PGSERVICEFILE")
        .map(PathBuf::from)
        .or_else(|| Some(home(environment)?.join(".pg_service.conf")));
    let shared = environment("PGSYSCONFDIR").map(|dir| Path::new(&dir).join("pg_service.conf"));
    let header = format!("[{name}]");
    for file in own.iter().chain(&shared) {
        let bytes = fs::read(file).unwrap_or_default();
        // A comment in another encoding must not hand the service over to the system's file.
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = (1..).zip(text.lines().map(str::trim));
        if !lines.any(|(_, line)| line.starts_with(&header)) {
            continue;
        }
        return lines
            .take_while(|(_, line)| !line.starts_with('['))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .map(|(number, line)| match line.split_once('=') {
                Some((key, value)) if is_known(key.trim()) => {
                    Ok((key.trim().to_owned(), value.trim().into()))
                }
                _ => Err(format!("{}:{number}: expected a known key=value", file.display())),
            })
            .collect();
    }
    Err(format!("the service {header} is not in ~/.pg_service.conf or in PGSERVICEFILE"))
}
