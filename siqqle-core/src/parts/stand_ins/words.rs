//! The tokens of parts, as far as they tell where an expression or a clause ends.

use std::collections::BTreeSet;

use crate::lexer::{Syntax, Token, TokenKind, significant};
use crate::order;
use crate::parts::syntax::{Node, Parts, Piece};

/// Outside brackets, these end an expression and start something else.
pub const CLAUSE_WORDS: &[&str] = &[
    ";",
    "as",
    "cross",
    "do",
    "else",
    "end",
    "except",
    "fetch",
    "for",
    "from",
    "full",
    "group",
    "having",
    "inner",
    "intersect",
    "into",
    "join",
    "left",
    "limit",
    "natural",
    "offset",
    "on",
    "order",
    "returning",
    "right",
    "select",
    "set",
    "then",
    "union",
    "using",
    "values",
    "when",
    "where",
    "window",
];

/// The clauses that order, limit and lock rows.
pub const TAIL_WORDS: &[&str] = &["fetch", "for", "limit", "offset", "order"];

/// The key of a token that is no keyword and no symbol.
const OPERAND: &str = "operand";

/// The key of a token whose reach the stand-ins do not follow, so that a part with it has none.
pub const UNCLEAR: &str = "unclear token";

#[derive(Clone, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub start: usize,
    /// A symbol, or in lower case a word that can be a keyword where it stands.
    pub key: String,
    pub is_name: bool,
    /// The parameter, if it is a placeholder.
    pub param: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Last,
}

/// The keys of the tokens that some text can start with, or end with.
#[derive(Clone, Default)]
pub struct Edge {
    keys: BTreeSet<String>,
    may_be_empty: bool,
}

#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a Parts);

impl Word<'_> {
    /// Stands where a further part starts or ends.
    fn brace() -> Self {
        Self { text: "", start: 0, key: "{".to_owned(), is_name: false, param: None }
    }

    pub fn is_brace(&self) -> bool {
        self.key == "{"
    }

    /// What closes it, if it opens something.
    pub fn closer(&self) -> Option<&'static str> {
        let pairs = [("(", ")"), ("[", "]"), ("case", "end")];
        pairs.into_iter().find(|(opener, _)| self.key == *opener).map(|(_, closer)| closer)
    }

    pub fn is_closer(&self) -> bool {
        [")", "]", "end"].contains(&self.key.as_str())
    }
}

impl Edge {
    /// Either end of the statement, whose key is empty.
    pub fn end() -> Self {
        Self { keys: order::tree_of([String::new()]), may_be_empty: false }
    }

    /// The edge of its text together with the text beyond.
    pub fn or_else(mut self, beyond: &Self) -> Self {
        if self.may_be_empty {
            self.keys.extend(beyond.keys.iter().cloned());
            self.may_be_empty = beyond.may_be_empty;
        }
        self
    }

    /// Whether it has a key, and each is in one of `lists`.
    pub fn is_among(&self, lists: &[&[&str]]) -> bool {
        let is_listed = |key: &String| lists.iter().any(|list| list.contains(&key.as_str()));
        !self.keys.is_empty() && self.keys.iter().all(is_listed)
    }
}

impl<'a> Reader<'a> {
    pub fn words(self, piece: &Piece) -> Vec<Word<'a>> {
        let tokens: Vec<_> = significant(&self.0.text[piece.at.clone()], self.0.syntax).collect();
        let word = |at: usize| {
            let token = tokens[at];
            let is_after = |text| at > 0 && tokens[at - 1].is(text);
            let is_call = tokens.get(at + 1).is_some_and(|next| next.is("("));
            let is_keyword = token.kind == TokenKind::Word
                && ![".", "as", "collation"].into_iter().any(is_after)
                && !(token.is("from") && is_after("distinct"))
                && !((token.is("left") || token.is("right")) && is_call);
            let start = piece.at.start + token.start;
            let placeholder = piece.params.binary_search_by_key(&start, |(at, _)| at.start);
            Word {
                text: token.text,
                start,
                param: placeholder.ok().map(|at| piece.params[at].1),
                key: match is_keyword || token.kind == TokenKind::Symbol {
                    true => engines_key(&tokens[at..], self.0.syntax)
                        .map_or_else(|| token.text.to_ascii_lowercase(), str::to_owned),
                    false if token.text.starts_with("/*") => UNCLEAR.to_owned(),
                    false => OPERAND.to_owned(),
                },
                is_name: token.is_name(),
            }
        };
        (0..tokens.len()).map(word).collect()
    }

    /// Any choice counts as one that can be empty.
    pub fn edge(self, node: &Node, side: Side) -> Edge {
        let mut edge = Edge { keys: BTreeSet::new(), may_be_empty: true };
        match node {
            Node::Text(piece) => {
                let words = self.words(piece);
                let word = if side == Side::First { words.first() } else { words.last() };
                edge.keys.extend(word.map(|word| word.key.clone()));
                edge.may_be_empty = word.is_none();
            }
            Node::Choice(choice) => {
                for arm in &choice.arms {
                    let mut edges: Vec<_> =
                        arm.nodes.iter().map(|it| self.edge(it, side)).collect();
                    if side == Side::Last {
                        edges.reverse();
                    }
                    let whole = edges.into_iter().reduce(|near, far| near.or_else(&far));
                    edge.keys.extend(whole.unwrap_or_default().keys);
                }
            }
        }
        edge
    }

    /// The words outside brackets, with those of every further part. `None` unless the brackets
    /// balance in each.
    pub fn outermost(self, nodes: &[Node]) -> Option<Vec<Word<'a>>> {
        let mut open = Vec::new();
        let mut found = Vec::new();
        for node in nodes {
            match node {
                Node::Text(piece) => {
                    for word in self.words(piece) {
                        if word.is_closer() {
                            open.pop().filter(|closer| word.key == *closer)?;
                            continue;
                        }
                        let closer = word.closer();
                        found.extend(open.is_empty().then_some(word));
                        open.extend(closer);
                    }
                }
                Node::Choice(choice) => {
                    for arm in &choice.arms {
                        let inner = self.outermost(&arm.nodes)?;
                        if open.is_empty() {
                            found.extend([Word::brace()].into_iter().chain(inner));
                            found.push(Word::brace());
                        }
                    }
                }
            }
        }
        open.is_empty().then_some(found)
    }
}

/// The key of the first of `tokens`, where SQLite or MySQL reads it otherwise than PostgreSQL.
fn engines_key(tokens: &[Token<'_>], syntax: Syntax) -> Option<&'static str> {
    let first = tokens.first().filter(|_| syntax != Syntax::Postgres)?;
    let next_is =
        |texts: &[&str]| tokens.get(1).is_some_and(|it| texts.iter().any(|text| it.is(text)));
    let is_before_count = tokens
        .get(1)
        .is_some_and(|it| matches!(it.kind, TokenKind::Number | TokenKind::Positional));
    match (first.text.to_ascii_lowercase().as_str(), syntax) {
        // These may be the names of columns.
        ("offset", _) if !is_before_count => Some(OPERAND),
        ("fetch" | "for", Syntax::Sqlite) => Some(OPERAND),
        ("for", _) if !next_is(&["share", "update"]) => Some(UNCLEAR),
        ("straight_join", Syntax::MySql) => Some("join"),
        // `with rollup` may follow `order by`, and the operators bind looser than `and`.
        ("rollup" | "xor", Syntax::MySql) => Some(UNCLEAR),
        ("|", Syntax::MySql) if next_is(&["|"]) => Some(UNCLEAR),
        (":", Syntax::MySql) if next_is(&["="]) => Some(UNCLEAR),
        _ => None,
    }
}
