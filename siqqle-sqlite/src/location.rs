//! Which database a connection string names.

use std::path::PathBuf;

use siqqle_core::url::percent_decode;

const MALFORMED: &str =
    "an SQLite database is named by a path, by `:memory:` or by `sqlite://path`";

/// A database, and how to open it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// `None` for a database in memory.
    pub path: Option<PathBuf>,
    /// What may be done to it.
    pub mode: Mode,
}

/// The `mode` of a URL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `ro`.
    ReadOnly,
    /// `rw`.
    ReadWrite,
    /// `rwc`.
    Create,
}

impl Location {
    /// Reads a path, `:memory:`, or a URL. An error never quotes the text, which may be the URL of
    /// another engine and hold a password.
    pub fn parse(connection_string: &str) -> Result<Self, String> {
        let schemes = ["sqlite://", "sqlite:", "file://", "file:"];
        let url = schemes.iter().find_map(|scheme| connection_string.strip_prefix(scheme));
        if has_password(url.unwrap_or(connection_string)) {
            return Err(format!(
                "{MALFORMED}, and has no password; for a file of such a name, start with `./`"
            ));
        }
        let (path, query) = match url.map(|url| url.split_once('?').unwrap_or((url, ""))) {
            Some((path, query)) => (percent_decode(path).ok_or(MALFORMED)?, query),
            None if connection_string.contains("://") => return Err(MALFORMED.to_owned()),
            None => (connection_string.to_owned(), ""),
        };
        let file = (path != ":memory:").then(|| PathBuf::from(&path));
        let mut location = Self { path: file, mode: Mode::Create };
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            match parameter {
                "mode=ro" => location.mode = Mode::ReadOnly,
                "mode=rw" => location.mode = Mode::ReadWrite,
                "mode=rwc" => location.mode = Mode::Create,
                "mode=memory" => location.path = None,
                "cache=shared" | "cache=private" => {}
                _ => {
                    let name = parameter.split('=').next().unwrap_or_default();
                    return Err(format!(
                        "the SQLite URL has a wrong `{name}`; it takes `mode=` with ro, rw, rwc or memory"
                    ));
                }
            }
        }
        if path.is_empty() && location.path.is_some() {
            return Err(MALFORMED.to_owned());
        }
        Ok(location)
    }
}

/// Whether it is another driver's `user:password@host` or `Server=..;Password=..`. Taken for a
/// path, that would be printed.
fn has_password(text: &str) -> bool {
    let text = text.to_ascii_lowercase().replace(' ', "");
    let is_path = |start: &str| start.contains(['/', '\\']);
    let has_account = text.split_once(':').is_some_and(|(user, rest)| {
        let is_drive = user.len() == 1 && rest.starts_with(['/', '\\']);
        !is_drive && !is_path(user) && rest.contains('@')
    });
    let has_setting = text.split_once('=').is_some_and(|(key, _)| !is_path(key))
        && ["password=", "pwd="].iter().any(|key| text.contains(key));
    has_account || has_setting
}
