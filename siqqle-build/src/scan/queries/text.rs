//! SQL as the user wrote it, and the way from a place in it back to their file.

use std::ops::Range;

use siqqle_core::lexer::{Lexer, Lookalike, Syntax, TokenKind, significant};
use siqqle_core::names::{TypedName, without_override};

use crate::diagnostic::{Diagnostic, Report, Span};

pub(crate) struct SqlText {
    pub text: String,
    pub(super) syntax: Syntax,
    /// A Rust string literal, or the statement itself in a query file.
    at: Span,
    /// Where each stretch of the text comes from, in order. Fragments make them several.
    sources: Vec<Source>,
    /// Offsets that match in the rewritten and in the written text, in order.
    pub(super) anchors: Vec<(usize, usize)>,
}

#[derive(Clone)]
struct Source {
    /// The bytes of the text that it gives.
    range: Range<usize>,
    at: Span,
    is_literal: bool,
    /// How many bytes of its own come before those.
    skipped: usize,
}

impl SqlText {
    pub(super) fn new(text: String, syntax: Syntax, at: Span, is_literal: bool) -> Self {
        let sources = vec![Source { range: 0..text.len(), at, is_literal, skipped: 0 }];
        Self { text, syntax, at, sources, anchors: Vec::new() }
    }

    /// The literals, which are in the file of `at`, with nothing between them.
    pub(super) fn of_literals(
        literals: &[(String, Range<usize>)],
        syntax: Syntax,
        at: Span,
    ) -> Self {
        let mut sql = Self::new(String::new(), syntax, at, false).emptied();
        for (text, place) in literals {
            let range = sql.text.len()..sql.text.len() + text.len();
            sql.sources.push(Source {
                range,
                at: at.file.span(place),
                is_literal: true,
                skipped: 0,
            });
            sql.text += text;
        }
        sql
    }

    pub(super) fn emptied(&self) -> Self {
        Self { text: String::new(), sources: Vec::new(), anchors: Vec::new(), ..*self }
    }

    /// Notes that `range` of `from` stands here at `start`, after all that was noted before.
    pub(super) fn note_copy(&mut self, from: &Self, range: Range<usize>, start: usize) {
        for source in &from.sources {
            let first = source.range.start.max(range.start);
            let end = source.range.end.min(range.end);
            if first < end {
                self.sources.push(Source {
                    range: start + first - range.start..start + end - range.start,
                    skipped: source.skipped + first - source.range.start,
                    ..*source
                });
            }
        }
    }

    /// A range that runs on into another file or literal ends where its own does.
    pub fn span(&self, range: Range<usize>, report: &Report) -> Span {
        let after = self.sources.partition_point(|source| source.range.start <= range.start);
        let sources = &self.sources[after.saturating_sub(1)..];
        let Some(first) = sources.first() else { return self.at };
        let reached = sources.iter().take_while(|source| source.range.start < range.end);
        let last = reached.filter(|source| source.at == first.at).last().unwrap_or(first);
        let written = &report.text(first.at.file)[first.at.start..first.at.end];
        let place = |source: &Source, offset: usize| {
            let offset = offset.clamp(source.range.start, source.range.end);
            let own = source.skipped + offset - source.range.start;
            source.at.start + if source.is_literal { offset_in_literal(written, own) } else { own }
        };
        let start = place(first, range.start);
        first.at.file.span(&(start..place(last, range.end).max(start)))
    }

    /// The same for whole tokens of the rewritten text.
    pub fn span_of_rewritten(&self, range: Range<usize>, report: &Report) -> Span {
        self.span(self.written_offset(range.start).0..self.written_offset(range.end).0, report)
    }

    /// Where an offset of the rewritten text lies in this one, and the anchor after it.
    fn written_offset(&self, rewritten: usize) -> (usize, Option<usize>) {
        let after = self.anchors.partition_point(|(at, _)| *at <= rewritten);
        let (from, to) = after.checked_sub(1).map_or((0, 0), |index| self.anchors[index]);
        (to + rewritten - from, self.anchors.get(after).map(|next| next.1))
    }

    /// Adds to an error the character that passes for another, if the SQL has one.
    pub fn with_lookalike(&self, found: Diagnostic, report: &Report) -> Diagnostic {
        let is_inside = |span: &Span| {
            span.file == self.at.file && (self.at.start..self.at.end).contains(&span.start)
        };
        let offset = found.spans().find(is_inside).map_or(0, |span| span.end - self.at.start);
        match Lookalike::near(&self.text, self.syntax, offset).filter(|_| found.is_error()) {
            Some(lookalike) => {
                found.with_lookalike(self.span(lookalike.range(), report), lookalike)
            }
            None => found,
        }
    }

    /// The first line that has anything on it.
    pub fn start(&self, report: &Report) -> Span {
        let start = self.text.len() - self.text.trim_start().len();
        self.span(
            start..start + self.text[start..].lines().next().unwrap_or_default().trim_end().len(),
            report,
        )
    }

    /// Whether its own list of columns, and not a subquery's, ends in `*`.
    pub fn selects_all_columns(&self) -> bool {
        if !self.text.contains('*') {
            return false;
        }
        let tokens: Vec<_> = significant(&self.text, self.syntax).collect();
        let mut depth = 0;
        tokens.iter().enumerate().any(|(at, token)| {
            depth += isize::from(token.is("(")) - isize::from(token.is(")"));
            let ends_list = tokens.get(at + 1).is_none_or(|next| next.is(";") || next.is("from"));
            depth == 0 && token.is("*") && ends_list
        })
    }

    pub fn calls(&self, function: &str) -> bool {
        let tokens: Vec<_> = significant(&self.text, self.syntax).collect();
        tokens.windows(2).any(|pair| pair[0].is(function) && pair[1].is("("))
    }

    /// The name, with its qualifiers, or the other token at an offset of the rewritten text.
    pub fn token_at(&self, rewritten: usize, report: &Report) -> Span {
        let (offset, next) = self.written_offset(rewritten);
        let offset = offset.min(next.map_or(usize::MAX, |next| next.saturating_sub(1)));
        let tokens: Vec<_> = Lexer::new(&self.text, self.syntax)
            .flatten()
            .filter(|token| !token.is_blank())
            .collect();
        let first = tokens
            .iter()
            .position(|token| token.end() > offset)
            .unwrap_or(tokens.len().saturating_sub(1));
        let mut last = first;
        while tokens.get(last + 1).is_some_and(|dot| dot.is(".")) && last + 2 < tokens.len() {
            last += 2;
        }
        tokens
            .get(first)
            .map_or(self.at, |first| self.span(first.start..tokens[last].end(), report))
    }

    /// Where a column or a key most likely gets its name, or else that of what it is inside.
    ///
    /// The server gives no positions for these, so it goes by spelling: an alias or a key first.
    pub fn naming(&self, path: &[String], report: &Report) -> Span {
        let tokens: Vec<_> = Lexer::new(&self.text, self.syntax)
            .flatten()
            .filter(|token| !token.is_blank())
            .collect();
        let find = |name: &String| {
            let spells = |at: &usize| {
                let text = tokens[*at].text.trim_matches(['"', '\'', '`', '[', ']']);
                text.eq_ignore_ascii_case(name)
                    || TypedName::parse(text).is_some_and(|it| it.name == without_override(name))
            };
            let is_given = |at: &usize| {
                tokens[*at].kind == TokenKind::Text || (*at > 0 && tokens[at - 1].is("as"))
            };
            let returning = tokens.iter().position(|token| token.is("returning")).unwrap_or(0);
            let candidates = || (returning..tokens.len()).chain(0..returning).filter(spells);
            candidates().find(is_given).or_else(|| candidates().next())
        };
        path.iter().rev().find_map(find).map_or_else(
            || self.start(report),
            |at| self.span(tokens[at].start..tokens[at].end(), report),
        )
    }
}

/// Where a byte of a string's value stands in the literal that spells it.
fn offset_in_literal(literal: &str, offset: usize) -> usize {
    let mut at = literal.find('"').map_or(0, |quote| quote + 1);
    if literal.starts_with('r') || !literal.contains('\\') {
        return at + offset;
    }
    let mut value = 0;
    loop {
        let rest = &literal[at..];
        let (spelled, meant) = match rest.as_bytes() {
            [b'\\', b'\n', ..] => (rest.len() - rest[1..].trim_start().len(), 0),
            [] => return at,
            _ if value >= offset => return at,
            [b'\\', b'x', ..] => (4, 1),
            [b'\\', b'u', ..] => {
                let end = rest.find('}').unwrap_or(2);
                let code = rest
                    .get(3..end)
                    .and_then(|hex| u32::from_str_radix(&hex.replace('_', ""), 16).ok());
                (end + 1, code.and_then(char::from_u32).map_or(1, char::len_utf8))
            }
            [b'\\', ..] => (2, 1),
            _ => rest.chars().next().map_or((1, 1), |c| (c.len_utf8(), c.len_utf8())),
        };
        at += spelled;
        value += meant;
    }
}
