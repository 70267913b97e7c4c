//! Reads a script as psql would: statements, backslash commands and the data of COPY.

use std::ops::Range;

use crate::lexer::{LexError, Lexer, Lookalike, Syntax, Token};

/// Backslash commands that change nothing in the schema.
const HARMLESS_COMMANDS: &[&str] = &[
    "c",
    "connect",
    "echo",
    "encoding",
    "pset",
    "qecho",
    "restrict",
    "set",
    "timing",
    "unrestrict",
    "unset",
    "warn",
];

/// One statement, as byte ranges of its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The statement itself.
    pub sql: Range<usize>,
    /// The lines that follow a `COPY ... FROM stdin`.
    pub data: Option<Range<usize>>,
}

/// What is wrong at one place of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The bytes at fault.
    pub range: Range<usize>,
    /// The cause.
    pub message: String,
    /// The fix.
    pub hint: Option<String>,
}

/// Adds the statements of `text` from `position` on to `steps`.
pub fn read(text: &str, mut position: usize, steps: &mut Vec<Step>) -> Result<(), Fault> {
    loop {
        let base = position;
        let rest = &text[base..];
        let fault = |error: LexError| Fault {
            range: base + error.start..end_of_line(text, base + error.start),
            message: error.to_string(),
            hint: Lookalike::near(rest, Syntax::Postgres, error.start)
                .map(|it| it.in_text(text, base)),
        };
        let mut lexer = Lexer::new(rest, Syntax::Postgres);
        let is_filler = |token: &Token<'_>| token.is_blank() || token.is(";");
        let first = lexer.clone().find(|token| !token.as_ref().is_ok_and(is_filler));
        let Some(first) = first.transpose().map_err(fault)? else { return Ok(()) };
        if first.is("\\") {
            position = skip_command(text, base + first.start)?;
            continue;
        }
        let Some(range) = lexer.next_statement().map_err(fault)? else { return Ok(()) };
        let sql = base + range.start..base + range.end;
        position = lexer.next().map_or(text.len(), |next| {
            base + next.map_or_else(|error| error.start, |token| token.start)
        });
        let mut data = None;
        if first.is("copy") && reads_stdin(&text[sql.clone()]) {
            let start = (end_of_line(text, position) + 1).min(text.len());
            let lines = text[start..].split_inclusive('\n');
            let rows = lines.take_while(|line| line.trim_ascii_end() != "\\.");
            let end = start + rows.map(str::len).sum::<usize>();
            data = Some(start..end);
            position = end_of_line(text, end);
        }
        steps.push(Step { sql, data });
    }
}

fn skip_command(text: &str, start: usize) -> Result<usize, Fault> {
    let end = end_of_line(text, start);
    let command = text[start + 1..end].split([' ', '\t', ';']).next().unwrap_or_default();
    if HARMLESS_COMMANDS.contains(&command) {
        return Ok(end);
    }
    let hint = match command {
        "i" | "ir" | "include" | "include_relative" => {
            "put the files in one folder, numbered in the order in which they run"
        }
        _ => "write it as plain SQL",
    };
    Err(Fault {
        range: start..end,
        message: format!("`\\{command}` is a command of psql, which does not run here"),
        hint: Some(hint.into()),
    })
}

fn reads_stdin(copy: &str) -> bool {
    let tokens = Lexer::new(copy, Syntax::Postgres).flatten().filter(|token| !token.is_blank());
    tokens.collect::<Vec<_>>().windows(2).any(|pair| pair[0].is("from") && pair[1].is("stdin"))
}

fn end_of_line(text: &str, from: usize) -> usize {
    text[from..].find('\n').map_or(text.len(), |length| from + length)
}
