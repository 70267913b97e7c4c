//! Runs a schema's files on a scratch server.

use std::ops::Range;

use mysql_async::ServerError;
use siqqle_core::lexer::{Lookalike, Syntax};
use siqqle_core::schema::{Fault, Schema, SchemaFile};
use siqqle_core::scratch::{Result, ScratchError};

use super::adapt::{self, Remedy};
use super::naming::{Naming, created_database, created_table};
use super::server::Server;
use super::with_session;
use crate::refusal::{Mistake, SYNTAX};
use crate::script::Splitter;
use crate::session::{Answer, Session};
use crate::spelling::{quote_name, text_literal};

/// A database of the scratch server's own. A table among the user's would show up as one of them.
pub const OWN_DATABASE: &str = "siqqle_scratch";
/// Its table `(name, digests)` of the files that each database was loaded from, so that
/// `generated::migrate` does not run them again.
pub const LOADED_FILES: &str = "loaded_files";

const DATABASE_EXISTS: u16 = 1007;
/// More than one statement ever needs.
const MOST_REMEDIES: usize = 16;

/// A schema, split into statements.
pub(super) struct Script<'a> {
    files: Vec<(&'a SchemaFile, Vec<Range<usize>>)>,
    naming: Naming,
    /// The tables that may be referred to before they are made. A migration's may not.
    unordered_tables: Vec<String>,
}

impl<'a> Script<'a> {
    pub fn read(schema: &'a Schema) -> Result<Self> {
        let mut files = Vec::new();
        for file in schema.files() {
            let mut splitter = Splitter::default();
            let mut statements = Vec::new();
            for part in file.parts(Syntax::MySql) {
                let found = splitter.split(&file.text, part);
                statements.extend(found.map_err(|fault| ScratchError::in_file(file, fault))?);
            }
            files.push((file, statements));
        }
        let texts =
            files.iter().flat_map(|(file, all)| all.iter().map(|it| &file.text[it.clone()]));
        let naming = Naming::of(texts.clone());
        let unordered_tables = match schema.has_versions() {
            true => Vec::new(),
            false => texts.filter_map(created_table).collect(),
        };
        Ok(Self { files, naming, unordered_tables })
    }

    /// What it calls its own database, if anything.
    pub fn database(&self) -> Option<&str> {
        self.naming.own.as_deref()
    }

    /// Whether it would clash with another copy of itself on one server.
    pub fn names_databases(&self) -> bool {
        self.naming.names_any
    }

    /// Makes the database and runs each file there, in a session of its own.
    pub fn load(&self, server: &Server, database: &str) -> Result<()> {
        let url = server.url_of("");
        for (file, statements) in &self.files {
            with_session(&url, async |session| {
                let mut loader = Loader { session, database, file, script: self };
                loader.enter_database().await?;
                for statement in statements {
                    loader.run(statement.clone()).await?;
                }
                // A transaction that the file left open counts.
                session.run("COMMIT").await.map(drop).map_err(Into::into)
            })?;
        }
        let digests: Vec<_> = self.files.iter().map(|(file, _)| file.digest()).collect();
        let table = format!("{OWN_DATABASE}.{LOADED_FILES}");
        let closing = [
            format!("CREATE DATABASE IF NOT EXISTS {}", quote_name(database)),
            format!("CREATE DATABASE IF NOT EXISTS {OWN_DATABASE}"),
            format!("CREATE TABLE IF NOT EXISTS {table} (name blob, digests mediumblob)"),
            format!(
                "INSERT INTO {table} VALUES ({}, '{}')",
                text_literal(database),
                digests.join(" ")
            ),
        ];
        with_session(&url, async |session| {
            for sql in &closing {
                session.rows(sql).await?;
            }
            Ok(())
        })
    }
}

struct Loader<'a> {
    session: &'a mut Session,
    database: &'a str,
    file: &'a SchemaFile,
    script: &'a Script<'a>,
}

impl Loader<'_> {
    async fn enter_database(&mut self) -> crate::Result<()> {
        let name = quote_name(self.database);
        self.session.rows(&format!("CREATE DATABASE IF NOT EXISTS {name}")).await?;
        self.session.rows(&format!("USE {name}")).await.map(drop)
    }

    async fn run(&mut self, statement: Range<usize>) -> Result<()> {
        let written = &self.file.text[statement.clone()];
        if adapt::is_passed_over(written) {
            return Ok(());
        }
        let mut sql = adapt::adapted(written);
        let fault = match self.run_with_remedies(&mut sql).await {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => self.explain(&error, &sql, statement).await,
            Err(error) => Fault { range: statement, message: error.to_string(), hint: None },
        };
        Err(ScratchError::in_file(self.file, fault))
    }

    /// Leaves what was sent last in `sql`.
    async fn run_with_remedies(&mut self, sql: &mut String) -> crate::Result<Answer<()>> {
        if created_database(sql).is_some_and(|name| name == self.database) {
            return self.create_own_database(sql).await;
        }
        self.attempt(sql).await
    }

    /// It exists already. While it is empty it is made anew, for the statement's character set.
    async fn create_own_database(&mut self, sql: &mut String) -> crate::Result<Answer<()>> {
        let name = text_literal(self.database);
        let tables = format!("SELECT 1 FROM information_schema.tables WHERE table_schema = {name}");
        if self.session.rows(&tables).await?.is_empty() {
            let drop = format!("DROP DATABASE IF EXISTS {}", quote_name(self.database));
            self.session.rows(&drop).await?;
        }
        let answer = self.attempt(sql).await?;
        self.enter_database().await?;
        Ok(answer.or_else(|error| if error.code == DATABASE_EXISTS { Ok(()) } else { Err(error) }))
    }

    async fn attempt(&mut self, sql: &mut String) -> crate::Result<Answer<()>> {
        for _ in 0..MOST_REMEDIES {
            let Err(error) = self.session.run(sql).await? else { return Ok(Ok(())) };
            let rewritten = match adapt::remedy(sql, &error, self.file) {
                None if adapt::refers_ahead(sql, &error, &self.script.unordered_tables) => {
                    self.session.rows("SET foreign_key_checks = 0").await?;
                    let answer = self.session.run(sql).await?;
                    self.session.rows("SET foreign_key_checks = 1").await?;
                    return Ok(answer);
                }
                None => None,
                Some(Remedy::Ignore) => return Ok(Ok(())),
                Some(Remedy::Rewrite(rewritten)) => Some(rewritten),
                Some(Remedy::ReplaceCollation(unknown)) => {
                    let known = self.collation_like(&unknown).await?;
                    known.map(|known| adapt::with_collation(sql, &unknown, &known))
                }
                Some(Remedy::First(statements)) => {
                    if self.session.run(&statements.join("; ")).await?.is_ok() {
                        continue;
                    }
                    None
                }
            };
            match rewritten {
                Some(rewritten) if rewritten != *sql => *sql = rewritten,
                _ => return Ok(Err(error)),
            }
        }
        self.session.run(sql).await
    }

    /// One for a collation that only MySQL 8, or only a newer MariaDB, has. Any other is a typo.
    async fn collation_like(&mut self, unknown: &str) -> crate::Result<Option<String>> {
        let unknown = unknown.to_ascii_lowercase();
        if !["_0900_", "uca1400_", "_nopad_"].iter().any(|mark| unknown.contains(mark)) {
            return Ok(None);
        }
        let set = unknown.split('_').next().filter(|set| *set != "uca1400").unwrap_or("utf8mb4");
        if ["_bin", "_cs", "_ks"].iter().any(|ending| unknown.ends_with(ending)) {
            return Ok(Some(format!("{set}_bin")));
        }
        let usual = format!(
            "SELECT default_collate_name FROM information_schema.character_sets \
             WHERE character_set_name = {}",
            text_literal(set)
        );
        Ok(self.session.texts(&usual).await?.pop().map(|[name]| name))
    }

    async fn explain(&mut self, error: &ServerError, sent: &str, statement: Range<usize>) -> Fault {
        let text = &self.file.text;
        let written = &text[statement.clone()];
        let Mistake { message, range, code } = Mistake::new(error, sent, self.database);
        // A rewrite keeps the end of the text, if not the start.
        let range = range.and_then(|range| {
            let shifted = (range.start + written.len()).checked_sub(sent.len());
            let is_same =
                |at: &usize| written.get(*at..at + range.len()) == sent.get(range.clone());
            let start = std::iter::once(range.start).chain(shifted).find(is_same)?;
            Some(statement.start + start..statement.start + start + range.len())
        });
        let near = range.as_ref().map_or(0, |range| range.start - statement.start);
        let lookalike = Lookalike::near(written, Syntax::MySql, near);
        let mut hint = lookalike.map(|it| it.in_text(text, statement.start));
        if code == SYNTAX && hint.is_none() {
            let version = self.session.first("SELECT VERSION()").await;
            hint = version.ok().map(|[version]| {
                format!(
                    "the scratch server is {version}; for a file that needs another, set \
                     SIQQLE_MYSQL_BIN to the folder of that server's programs"
                )
            });
        }
        Fault { range: range.unwrap_or(statement), message, hint }
    }
}
