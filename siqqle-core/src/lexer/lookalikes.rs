//! Characters that pass for a space, a quote or a dash, or do not show at all.
//!
//! Text that was copied from a page or a chat has them. Servers take them for letters, so a
//! statement may have one and work; they are looked for only to explain a failure.

use std::fmt;
use std::ops::Range;

use super::{Lexer, Syntax, TokenKind};

/// One such character outside strings, comments and quoted names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookalike {
    start: usize,
    character: char,
    name: &'static str,
    /// What was meant; empty if nothing was.
    meant: &'static str,
}

impl Lookalike {
    /// The first one in the token at the byte `offset`, or else the last before it, or else the
    /// first after it.
    pub fn near(sql: &str, syntax: Syntax, offset: usize) -> Option<Self> {
        let is_code =
            |kind| !matches!(kind, TokenKind::Comment | TokenKind::Text | TokenKind::QuotedName);
        let mut before = None;
        for token in Lexer::new(sql, syntax).flatten().filter(|token| is_code(token.kind)) {
            let found = token.text.char_indices().find_map(|(at, character)| {
                let (name, meant) = describe(character)?;
                Some(Self { start: token.start + at, character, name, meant })
            });
            match found {
                None => {}
                Some(_) if token.start > offset => return before.or(found),
                Some(_) => before = found,
            }
        }
        before
    }

    /// Its bytes.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.character.len_utf8()
    }

    /// What to do about it.
    pub fn fix(&self) -> String {
        match self.meant {
            "" => format!("remove U+{:04X}", u32::from(self.character)),
            meant => format!("replace U+{:04X} with {meant}", u32::from(self.character)),
        }
    }

    /// Its place, its name and the fix. The SQL that it was found in begins at `start` of `text`.
    pub fn in_text(&self, text: &str, start: usize) -> String {
        let before = &text[..start + self.start];
        let line = before.matches('\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("line {line}, column {column} has {self}: {}", self.fix())
    }
}

impl fmt::Display for Lookalike {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (U+{:04X})", self.name, u32::from(self.character))
    }
}

/// Its name, and what it passes for.
fn describe(character: char) -> Option<(&'static str, &'static str)> {
    const SPACE: &str = "a plain space";
    Some(match character {
        '\u{a0}' => ("a no-break space", SPACE),
        '\u{202f}' => ("a narrow no-break space", SPACE),
        '\u{3000}' => ("an ideographic space", SPACE),
        '\u{85}' | '\u{2028}' | '\u{2029}' => ("a Unicode line separator", "a plain line break"),
        '\u{b}' => return None,
        _ if character.is_ascii_whitespace() => return None,
        _ if character.is_whitespace() => ("a Unicode space", SPACE),
        '\u{2800}' | '\u{3164}' | '\u{ffa0}' => ("a blank character", SPACE),
        _ if character.is_control() => ("a control character", ""),
        '\u{200b}' => ("a zero-width space", ""),
        '\u{200c}' => ("a zero-width non-joiner", ""),
        '\u{200d}' => ("a zero-width joiner", ""),
        '\u{2060}' => ("a word joiner", ""),
        '\u{feff}' => ("a byte order mark", ""),
        '\u{ad}' => ("a soft hyphen", ""),
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            ("a mark of text direction", "")
        }
        '\u{34f}' | '\u{180e}' | '\u{2061}'..='\u{2064}' | '\u{fe00}'..='\u{fe0f}' => {
            ("an invisible character", "")
        }
        '\u{b4}' | '\u{2bc}' | '\u{2018}'..='\u{201b}' | '\u{2032}' => {
            ("a typographic quote", "`'`")
        }
        '\u{ab}' | '\u{bb}' | '\u{201c}'..='\u{201f}' | '\u{2033}' => {
            ("a typographic double quote", "`\"`")
        }
        '\u{2010}' | '\u{2011}' => ("a typographic hyphen", "`-`"),
        '\u{2013}' => ("an en dash", "`-`, or `--` for a comment"),
        '\u{2014}' => ("an em dash", "`-`, or `--` for a comment"),
        '\u{2012}' | '\u{2015}' => ("a typographic dash", "`-`"),
        '\u{2212}' => ("a typographic minus sign", "`-`"),
        '\u{37e}' => ("a Greek question mark", "`;`"),
        '\u{d7}' | '\u{2217}' => ("a multiplication sign", "`*`"),
        '\u{ff01}'..='\u{ff5e}' if !character.is_alphanumeric() => {
            ("a full-width sign", "the ASCII one")
        }
        _ => return None,
    })
}
