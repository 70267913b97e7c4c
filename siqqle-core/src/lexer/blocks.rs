//! MySQL's compound statements, inside which a semicolon ends nothing.
//!
//! `begin` and `end` are also names, and `if`, `case` and `repeat` also start expressions. So a
//! word counts only where a statement starts.

use super::{Token, TokenKind};

const OPENERS: &[&str] = &["begin", "if", "case", "loop", "repeat", "while", "for"];

/// What can stand between a procedure's parameters and its body.
const CHARACTERISTICS: &str = "comment contains data definer deterministic invoker language modifies no not reads security sql";

/// Follows the blocks of one statement.
#[derive(Debug, Default)]
pub struct Blocks<'a> {
    /// The tokens since the last semicolon.
    piece: Vec<Token<'a>>,
    depth: usize,
    /// Its first word shows that it has no blocks.
    is_simple: bool,
}

impl<'a> Blocks<'a> {
    /// Takes the next token that is not blank.
    pub fn step(&mut self, token: Token<'a>) {
        let is_first = self.depth == 0 && self.piece.is_empty();
        self.is_simple |=
            is_first && !is_any(&token, OPENERS) && !is_any(&token, &["create", "alter"]);
        if self.is_simple {
            return;
        }
        if !token.is(";") {
            return self.piece.push(token);
        }
        let piece = std::mem::take(&mut self.piece);
        let mut rest = if self.depth == 0 { body(&piece) } else { Some(&piece[..]) };
        while let Some(tokens) = rest {
            rest = self.enter(tokens);
        }
    }

    /// Whether the last semicolon was inside a block.
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    /// Counts the statement that starts here, and gives the first one inside it.
    fn enter<'t>(&mut self, tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
        let (first, rest) = tokens.split_first()?;
        if rest.first().is_some_and(|colon| colon.is(":")) {
            return Some(&rest[1..]);
        }
        self.depth += usize::from(is_any(first, OPENERS));
        match &*first.text.to_ascii_lowercase() {
            "begin" if rest.first().is_some_and(|word| word.is("not")) => rest.get(2..),
            "begin" | "loop" | "repeat" | "else" => Some(rest),
            "if" | "elseif" | "case" | "when" => after(rest, "then"),
            "while" | "for" => after(rest, "do"),
            "declare" if rest.get(1)?.is("handler") => after_conditions(rest.get(3..)?),
            "end" | "until" => {
                self.depth = self.depth.saturating_sub(1);
                None
            }
            _ => None,
        }
    }
}

fn is_any(token: &Token<'_>, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(word))
}

/// Where a statement's first block could open.
fn body<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let (first, rest) = tokens.split_first()?;
    if is_any(first, OPENERS) {
        let is_transaction = first.is("begin") && !rest.first().is_some_and(|word| word.is("not"));
        return (!is_transaction).then_some(tokens);
    }
    let kinds = ["trigger", "event", "procedure", "function", "table", "view", "index"];
    let at = rest.iter().position(|token| is_any(token, &kinds))?;
    let (kind, rest) = rest[at..].split_first()?;
    let after_parameters = || after(&rest[rest.iter().position(|it| it.is("("))? + 1..], ")");
    match &*kind.text.to_ascii_lowercase() {
        "trigger" => {
            let body = after(rest, "each")?.get(1..)?;
            if is_any(body.first()?, &["follows", "precedes"]) { body.get(2..) } else { Some(body) }
        }
        "event" => after(rest, "do"),
        "procedure" => {
            let rest = after_parameters()?;
            let is_header = |token: &&Token<'_>| {
                token.kind == TokenKind::Text || CHARACTERISTICS.split(' ').any(|it| token.is(it))
            };
            Some(&rest[rest.iter().take_while(is_header).count()..])
        }
        "function" => {
            let rest = after_parameters()?;
            Some(&rest[rest.iter().position(|it| it.is("return") || is_any(it, OPENERS))?..])
        }
        _ => None,
    }
}

/// What follows the first `word` that is outside parentheses and `case` expressions.
fn after<'t, 'a>(tokens: &'t [Token<'a>], word: &str) -> Option<&'t [Token<'a>]> {
    let mut parentheses = 0_usize;
    let mut cases = 0_usize;
    for (at, token) in tokens.iter().enumerate() {
        if at > 0 && tokens[at - 1].is(".") && token.is_name() {
            continue;
        }
        if parentheses == 0 && cases == 0 && token.is(word) {
            return Some(&tokens[at + 1..]);
        }
        parentheses =
            (parentheses + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        cases = (cases + usize::from(token.is("case"))).saturating_sub(token.is("end").into());
    }
    None
}

/// What follows a handler's conditions, such as `sqlstate '23000', not found`.
fn after_conditions<'t, 'a>(mut tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    loop {
        let leading = tokens.iter().take_while(|it| is_any(it, &["sqlstate", "value", "not"]));
        match tokens.get(leading.count() + 1..)? {
            [comma, rest @ ..] if comma.is(",") => tokens = rest,
            rest => return Some(rest),
        }
    }
}
