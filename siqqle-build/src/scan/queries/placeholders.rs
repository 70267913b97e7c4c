//! Finds a statement's parameters and rewrites them as the server wants them.

use std::ops::Range;

use siqqle_core::lexer::{
    Lexer, Token, TokenKind, controls_transaction, split_statements, tokenize,
};
use siqqle_core::order;

use super::SqlText;
use super::column_names::missing_aliases;
use super::unsupported::{Mistake, check_statement, no_embed};
use super::variables::is_variable;
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Report};

pub(super) struct SplitStatement {
    /// Without the blanks and the semicolon around it.
    range: Range<usize>,
    pub placeholders: Vec<Placeholder>,
    /// What replaces each `sqlc.embed(..)`, and the aliases that are added.
    edits: Vec<(Range<usize>, String)>,
}

pub(super) struct Placeholder {
    pub range: Range<usize>,
    pub key: Key,
    pub form: PlaceholderForm,
    /// It is what a `{match ..}` chooses by.
    pub is_matched: bool,
    /// If it is all that an `in (..)` holds: the whole of that, and whether it is `not in`.
    membership: Option<(Range<usize>, bool)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Name(String),
    /// From 1.
    Position(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PlaceholderForm {
    Plain,
    /// `a[:name]`, which may be a slice instead.
    Subscript,
    /// MySQL's `@name`, which may be a variable instead.
    Variable,
    /// A `?` with no number, which has the one after the highest so far.
    Mark,
    /// `sqlc.narg`.
    Optional,
    /// `sqlc.slice`.
    List,
}

impl Placeholder {
    pub fn is_whole_in_list(&self) -> bool {
        self.membership.is_some()
    }

    /// Whether it means something else if no parameter has its name.
    pub fn may_be_none(&self) -> bool {
        matches!(self.form, PlaceholderForm::Subscript | PlaceholderForm::Variable)
    }
}

impl SplitStatement {
    pub fn parse(
        sql: &SqlText,
        backend: &dyn Backend,
        report: &Report,
    ) -> Result<Self, Diagnostic> {
        let fail = |range: Range<usize>, title: &str, help: &str| {
            Diagnostic::error(title).at(sql.span(range, report), "").help(help)
        };
        let unclosed = |error: siqqle_core::lexer::LexError| {
            fail(error.start..error.start + 1, &error.to_string(), "close it")
        };
        if let Some(at) = sql.text.find('\0') {
            return Err(fail(at..at + 1, "SQL cannot hold a NUL character", "remove it"));
        }
        let mut tokens = tokenize(&sql.text, sql.syntax).map_err(unclosed)?;
        tokens.retain(|token| !token.is_blank());
        let statements = if sql.text.contains(';') {
            split_statements(&sql.text, sql.syntax).map_err(unclosed)?
        } else {
            // This spares most statements a second pass of the lexer.
            let ends = tokens.first().zip(tokens.last());
            Vec::from_iter(ends.map(|(first, last)| first.start..last.end()))
        };
        let range = match &statements[..] {
            [only] => only.clone(),
            [] => return Err(fail(0..0, "this query has no SQL", "write its statement")),
            [_, second, ..] => {
                let help = backend.wording().second_statement;
                return Err(fail(
                    second.clone(),
                    "a query is one statement, and this is a second",
                    help,
                ));
            }
        };
        if controls_transaction(&sql.text[range.clone()], sql.syntax) {
            return Err(fail(
                range,
                "a query cannot open or end a transaction",
                "use `db.begin()`, `tx.savepoint()` and `tx.commit()`",
            ));
        }
        let located = |(range, title, help): Mistake| fail(range, &title, &help);
        tokens.retain(|token| token.start >= range.start);
        check_statement(&tokens, backend).map_err(located)?;
        let mut statement = Self { range, placeholders: Vec::new(), edits: Vec::new() };
        for at in 0..tokens.len() {
            statement.read(&tokens, at, &sql.text, backend).map_err(located)?;
        }
        if !backend.rules().names_expressions {
            let aliases = missing_aliases(&tokens).into_iter();
            statement.edits.extend(aliases.map(|(at, alias)| (at..at, alias)));
        }
        Ok(statement)
    }

    /// Whether it has a `?`, and no parameter whose number is written.
    pub fn counts_marks(&self) -> bool {
        let mut numbered = self.placeholders.iter().filter(|it| matches!(it.key, Key::Position(_)));
        numbered.clone().next().is_some() && numbered.all(|it| it.form == PlaceholderForm::Mark)
    }

    /// In a declaration it would be unclear whether the named ones count.
    pub fn refuse_marks_beside_names(
        &self,
        sql: &SqlText,
        report: &Report,
    ) -> Result<(), Diagnostic> {
        let is_named = |it: &&Placeholder| matches!(it.key, Key::Name(_)) && !it.may_be_none();
        let mark = self.placeholders.iter().find(|it| it.form == PlaceholderForm::Mark);
        let Some((mark, named)) = mark.zip(self.placeholders.iter().find(is_named)) else {
            return Ok(());
        };
        Err(Diagnostic::error("a declaration cannot have both `?` and named parameters")
            .at(sql.span(mark.range.clone(), report), "which parameter is this?")
            .at(sql.span(named.range.clone(), report), "")
            .help("write its name, as in `:id`"))
    }

    fn read(
        &mut self,
        tokens: &[Token<'_>],
        at: usize,
        text: &str,
        backend: &dyn Backend,
    ) -> Result<(), Mistake> {
        let token = tokens[at];
        let (key, form, last) = match &tokens[at..] {
            [_, dot, function, open, inside @ ..]
                if token.is("sqlc") && dot.is(".") && open.is("(") =>
            {
                let refusal = (
                    token.start..function.end(),
                    "this is no call that siqqle knows".to_owned(),
                    "write sqlc.arg(name), sqlc.narg(name), sqlc.slice(name) or sqlc.embed(table)"
                        .to_owned(),
                );
                let length = inside
                    .iter()
                    .position(|token| token.is(")"))
                    .filter(|length| *length > 0)
                    .ok_or(refusal.clone())?;
                let argument = &text[inside[0].start..inside[length - 1].end()];
                let form = match function.text.to_ascii_lowercase().as_str() {
                    "arg" => PlaceholderForm::Plain,
                    "narg" => PlaceholderForm::Optional,
                    "slice" => PlaceholderForm::List,
                    "embed" => {
                        let range = token.start..inside[length].end();
                        return self.embed(range, argument, inside.get(length + 1), backend);
                    }
                    _ => return Err(refusal),
                };
                if length > 1 {
                    return Err(refusal);
                }
                let name = argument.trim_matches(['\'', '"', '`', '@', ':']);
                (Key::Name(name.to_owned()), form, at + 4 + length)
            }
            _ => match self.sigil(tokens, at, backend)? {
                Some(found) => found,
                None => return Ok(()),
            },
        };
        let range = token.start..tokens[last].end();
        if self.placeholders.last().is_some_and(|call| call.range.end > range.start) {
            return Ok(());
        }
        let membership = membership(tokens, at, last);
        let is_matched =
            matches!(&tokens[..at], [.., open, word] if open.is("{") && word.is("match"));
        self.placeholders.push(Placeholder { range, key, form, is_matched, membership });
        Ok(())
    }

    /// The parameter that a sign at `at` starts, with the position of its last token.
    fn sigil(
        &self,
        tokens: &[Token<'_>],
        at: usize,
        backend: &dyn Backend,
    ) -> Result<Option<(Key, PlaceholderForm, usize)>, Mistake> {
        let token = tokens[at];
        let rules = backend.rules();
        let named = |name: &str, form, last| Ok(Some((Key::Name(name.to_owned()), form, last)));
        let joined = tokens.get(at + 1).filter(|next| token.is("$") && next.start == token.end());
        let (position, form) = match (token.kind, joined) {
            (TokenKind::Named, _) if rules.has_user_variables && token.text.starts_with('@') => {
                let name = &token.text[1..];
                let is_variable = is_variable(name, tokens);
                return if is_variable {
                    Ok(None)
                } else {
                    named(name, PlaceholderForm::Variable, at)
                };
            }
            (TokenKind::Named, _) => return named(&token.text[1..], PlaceholderForm::Plain, at),
            (TokenKind::NamedOrSlice, _) => {
                return named(&token.text[1..], PlaceholderForm::Subscript, at);
            }
            (_, Some(name)) if name.kind == TokenKind::Word && rules.has_dollar_names => {
                return named(name.text, PlaceholderForm::Plain, at + 1);
            }
            (_, Some(number)) if number.text.bytes().all(|it| it.is_ascii_digit()) => {
                let engine = backend.wording().engine;
                let title = format!("`${}` is no placeholder in {engine}", number.text);
                let fix = "write `?` or `:name`".to_owned();
                return Err((token.start..number.end(), title, fix));
            }
            (TokenKind::Positional, _) if token.text == "?" => {
                let numbers = self.placeholders.iter().map(|it| match it.key {
                    Key::Position(position) => position,
                    Key::Name(_) => 0,
                });
                (numbers.max().unwrap_or(0) + 1, PlaceholderForm::Mark)
            }
            (TokenKind::Positional, _) => {
                (token.text[1..].parse().unwrap_or(0), PlaceholderForm::Plain)
            }
            _ => return Ok(None),
        };
        if !(1..=backend.max_parameters()).contains(&position) {
            let first = backend.placeholder(1);
            let last = backend.placeholder(backend.max_parameters());
            let help = format!("parameters are numbered from {first} to {last}");
            return Err((token.range(), "there is no such parameter".to_owned(), help));
        }
        Ok(Some((Key::Position(position), form, at)))
    }

    fn embed(
        &mut self,
        range: Range<usize>,
        table: &str,
        next: Option<&Token<'_>>,
        backend: &dyn Backend,
    ) -> Result<(), Mistake> {
        let row =
            backend.whole_row(table).ok_or_else(|| no_embed(range.clone(), table, backend))?;
        let name = table.rsplit('.').next().unwrap_or(table);
        let has_alias = next.is_some_and(|token| token.is("as"));
        self.edits.push((range, if has_alias { row } else { format!("{row} as {name}") }));
        Ok(())
    }

    /// Makes one placeholder of each `:owner.field` whose owner passes `is_struct`.
    pub fn join_fields(&mut self, sql: &SqlText, is_struct: impl Fn(&str) -> bool) {
        let mut tokens = Vec::new();
        for placeholder in &mut self.placeholders {
            let Key::Name(name) = &mut placeholder.key else { continue };
            if !sql.text[placeholder.range.end..].starts_with('.') || !is_struct(name) {
                continue;
            } else if tokens.is_empty() {
                tokens.extend(
                    Lexer::new(&sql.text, sql.syntax).flatten().filter(|it| !it.is_blank()),
                );
            }
            let first = tokens.partition_point(|token| token.start < placeholder.range.start);
            let mut last = tokens.partition_point(|token| token.end() < placeholder.range.end);
            while let [dot, field, ..] = &tokens[last + 1..]
                && dot.is(".")
                && field.kind == TokenKind::Word
            {
                *name += &format!(".{}", field.text);
                last += 2;
            }
            placeholder.range.end = tokens[last].end();
            placeholder.membership = membership(&tokens, first, last);
        }
    }

    /// `numbers` has, for each placeholder that is one, its number and whether it is a list.
    pub fn rewrite(
        &self,
        sql: &mut SqlText,
        backend: &dyn Backend,
        numbers: &[Option<(usize, bool)>],
    ) -> String {
        let parameters =
            self.placeholders.iter().zip(numbers).filter_map(|(placeholder, number)| {
                let (number, is_list) = (*number)?;
                Some(match placeholder.membership.clone().filter(|_| is_list) {
                    Some((range, is_negated)) => (range, backend.list_test(number, is_negated)),
                    None => (placeholder.range.clone(), backend.placeholder(number)),
                })
            });
        let mut edits: Vec<_> = parameters.chain(self.edits.iter().cloned()).collect();
        order::sort_by_key(&mut edits, |(range, _)| range.start);

        let mut out = String::new();
        let mut copied = self.range.start;
        sql.anchors = vec![(0, copied)];
        for (range, replacement) in
            edits.into_iter().filter(|(range, _)| range.start >= self.range.start)
        {
            out += sql.text.get(copied..range.start).unwrap_or_default();
            // A placeholder straight after a word would be one name with it.
            if out.ends_with(|c: char| c.is_alphanumeric() || c == '_') && !range.is_empty() {
                out.push(' ');
            }
            sql.anchors.push((out.len(), range.start));
            out += &replacement;
            sql.anchors.push((out.len(), range.end));
            copied = range.end;
        }
        out + sql.text.get(copied..self.range.end).unwrap_or_default()
    }
}

/// The `in (..)` that holds only the tokens from `at` to `last`, and whether it is `not in`.
fn membership(tokens: &[Token<'_>], at: usize, last: usize) -> Option<(Range<usize>, bool)> {
    match (&tokens[..at], tokens.get(last + 1)) {
        ([before @ .., keyword, open], Some(close))
            if keyword.is("in") && open.is("(") && close.is(")") =>
        {
            let not = before.last().filter(|token| token.is("not"));
            Some((not.unwrap_or(keyword).start..close.end(), not.is_some()))
        }
        _ => None,
    }
}
