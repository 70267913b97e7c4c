//! Reads a file as the `sqlite3` shell would: statements, with dot commands between them.

use std::ops::Range;

use siqqle_core::lexer::{Syntax, significant};
use siqqle_core::schema::{Fault, SchemaFile};

use crate::script::next_statement;

/// Those that change nothing in the schema.
const HARMLESS: &str = "bail backup changes databases dbconfig dbinfo dump echo eqp explain \
    fullschema header headers indexes indices lint log mode nullvalue once open output print prompt \
    save schema separator show stats tables timeout timer trace version width";

/// The statements that migrate up, without any queries that the file holds.
pub(super) fn statements(file: &SchemaFile) -> Result<Vec<Range<usize>>, Fault> {
    // SQLite would stop reading there, and run what comes before.
    if let Some(at) = file.text.find('\0') {
        let message = "the file holds a NUL character".to_owned();
        return Err(Fault { range: at..at + 1, message, hint: Some("remove it".to_owned()) });
    }
    let mut found = Vec::new();
    for part in file.parts(Syntax::Sqlite) {
        let text = &file.text[..part.end];
        let mut position = part.start;
        while let Some(start) = next_start(text, position) {
            let line = text[start..].lines().next().unwrap_or_default();
            let mut range = start..start + line.len();
            if let Some(command) = line.strip_prefix('.') {
                match command.split([' ', '\t', ';']).next().unwrap_or_default() {
                    "quit" | "exit" => return Ok(found),
                    name if HARMLESS.split(' ').any(|harmless| harmless == name) => {}
                    name => return Err(unknown_command(name, range)),
                }
            } else if !line.starts_with('#') {
                let Some(statement) = next_statement(text, start) else { break };
                range = statement;
                found.push(range.clone());
            }
            position = range.end;
        }
    }
    Ok(found)
}

/// It reads no further than one token, since the line of a command is no SQL.
fn next_start(text: &str, from: usize) -> Option<usize> {
    match significant(&text[from..], Syntax::Sqlite).find(|token| !token.is(";")) {
        Some(token) => Some(from + token.start),
        // There may be a quote that never ends.
        None => next_statement(text, from).map(|statement| statement.start),
    }
}

fn unknown_command(name: &str, range: Range<usize>) -> Fault {
    let hint = match name {
        "read" => "put the files in one folder, numbered in the order in which they run",
        "import" => "make the table with `create table`, and write any rows as `insert`",
        "load" => "remove it, and what needs the extension; siqqle's SQLite loads none",
        _ => "remove it, or write it as plain SQL",
    };
    let message = format!("`.{name}` is a command of the sqlite3 shell, which does not run here");
    Fault { range, message, hint: Some(hint.to_owned()) }
}
