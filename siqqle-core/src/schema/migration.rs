//! Migrations that a program applies itself, named and hashed as sqlx does it.

use std::path::Path;

use sha2::{Digest, Sha384};

use super::{Schema, SchemaFile, digest, hex, layout, queries, sections};
use crate::lexer::Syntax;
use crate::text_file;

const RENAME: &str = "name it like `1_users.sql`";
const KEEP_TOOL: &str = "keep applying the migrations with that tool";

/// A migration inside a program.
#[derive(Clone, Copy, Debug)]
pub struct Migration {
    /// Its path, as the user knows it.
    pub file: &'static str,
    /// The number that its name starts with.
    pub version: i64,
    /// The rest of its name.
    pub description: &'static str,
    /// Every byte of the file.
    pub sql: &'static str,
}

/// A [`Migration`] as the build step reads it.
#[derive(Clone, Debug, Hash)]
pub struct MigrationFile {
    /// Its path, as the user knows it.
    pub file: String,
    /// The number that its name starts with.
    pub version: i64,
    /// The rest of its name.
    pub description: String,
    /// Every byte of the file.
    pub sql: String,
}

impl Migration {
    /// The SHA-384 of the file, in hex.
    pub fn checksum(&self) -> String {
        checksum(self.sql)
    }

    /// Whether the file would have this checksum with the line ends of another system.
    pub fn has_other_line_ends_than(&self, recorded: &str) -> bool {
        let unix = self.sql.replace("\r\n", "\n");
        checksum(&unix) == recorded || checksum(&unix.replace('\n', "\r\n")) == recorded
    }

    /// The same as [`SchemaFile::digest`].
    pub fn digest(&self) -> String {
        digest(&text_file::normalize(self.sql.to_owned()))
    }

    /// The text without a byte-order mark, which is no SQL.
    pub fn text(&self) -> &'static str {
        self.sql.trim_start_matches('\u{feff}')
    }

    /// The file and the line of a byte of [`text`](Self::text).
    pub fn place(&self, offset: usize) -> String {
        let before = self.text().bytes().take(offset);
        format!("{}:{}", self.file, before.filter(|byte| *byte == b'\n').count() + 1)
    }
}

impl Schema {
    /// Whether any of its files is a step of a history, and not a whole schema.
    pub fn has_versions(&self) -> bool {
        let mut folders = self.listing.folders.iter();
        let holds_one = |folder: &Path| {
            self.paths().any(|path| path.starts_with(folder) && layout::is_versioned(folder, path))
        };
        self.paths().any(|path| layout::is_versioned(path.parent().unwrap_or(path), path))
            || folders.any(|folder| holds_one(folder))
    }

    /// Its files as migrations, in order, or why they cannot be applied as they are written.
    pub fn migrations(&self, show: impl Fn(&Path) -> String) -> Result<Vec<MigrationFile>, String> {
        if let Some(remark) = self.listing.passed_over(&show) {
            return Err(format!("{remark}; write them in SQL, or keep the tool that runs them"));
        }
        let mut all: Vec<MigrationFile> = Vec::new();
        for file in &self.files {
            let shown = show(&file.path);
            let next = read(file, &shown).map_err(|cause| format!("`{shown}` {cause}"))?;
            if let Some(twin) = all.iter().find(|earlier| earlier.version == next.version) {
                return Err(format!(
                    "`{}` and `{shown}` both have the version {}; give one of them another",
                    twin.file, next.version
                ));
            }
            all.push(next);
        }
        Ok(all)
    }
}

fn read(file: &SchemaFile, shown: &str) -> Result<MigrationFile, String> {
    if let Some(tool) = sections::tool(&file.text) {
        return Err(format!(
            "has the marks of {tool}, and as it is written its down part would run too; \
             {KEEP_TOOL}, or leave only the SQL that migrates up"
        ));
    }
    let name = file.path.file_name().unwrap_or_default().to_string_lossy();
    let (version, description) = parse_name(&name).ok_or_else(|| misnamed(&file.path, &name))?;
    let schema_length: usize =
        queries::schema_parts(&file.text, Syntax::Postgres).iter().map(|it| it.len()).sum();
    if schema_length < file.text.len() {
        return Err("holds queries, which would run with it; move them to `queries/`".to_owned());
    }
    let sql = std::fs::read_to_string(&file.path).ok().filter(|sql| !sql.contains('\0'));
    let sql = sql.ok_or("is not UTF-8; save it as UTF-8")?;
    Ok(MigrationFile { file: shown.to_owned(), version, description, sql })
}

fn parse_name(name: &str) -> Option<(i64, String)> {
    let (version, rest) = name.split_once('_').filter(|_| name.ends_with(".sql"))?;
    let ending = if rest.ends_with(".up.sql") { ".up.sql" } else { ".sql" };
    Some((version.parse().ok()?, rest.trim_end_matches(ending).replace('_', " ")))
}

fn misnamed(path: &Path, name: &str) -> String {
    let is_versioned = layout::is_versioned(path.parent().unwrap_or(path), path);
    match name {
        "up.sql" | "migration.sql" => {
            format!("is laid out for diesel or Prisma; {KEEP_TOOL}, or {RENAME}")
        }
        _ if name.contains("__") && name.starts_with(char::is_alphabetic) => {
            format!("is named for Flyway or refinery; {KEEP_TOOL}, or {RENAME}")
        }
        _ if is_versioned => format!("needs a 64-bit number, `_` and `.sql` in its name; {RENAME}"),
        _ => format!(
            "has no version, so it is no migration; move it to `migrations/1_{name}`, and put each \
             later change in a new file with a higher number"
        ),
    }
}

fn checksum(sql: &str) -> String {
    hex(&Sha384::digest(sql))
}
