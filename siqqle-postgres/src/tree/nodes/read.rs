//! Splits the text of a tree into its items.

use super::unwrap::unwrap_lines;
use super::{Class, Entry, Nodes, Span};
use crate::tree::role::Role;

/// A statement with a larger tree gets its types only.
const MAX_TREE_BYTES: usize = 64 << 20;

impl Nodes {
    /// Reads a tree as a notice carries it.
    pub fn from_notice(detail: &str) -> Option<Self> {
        (detail.len() <= MAX_TREE_BYTES).then(|| Self::read(unwrap_lines(detail)))?
    }

    /// Reads a tree as the catalog stores it.
    pub fn read(text: String) -> Option<Self> {
        let bytes = text.as_bytes();
        let length = bytes.len();
        let mut items: Vec<Entry> = Vec::with_capacity(length / 16);
        let mut count = 0;
        // Each open item, and whether the one around it is a node.
        let mut open: Vec<(usize, bool)> = Vec::new();
        let mut in_node = false;
        let mut label = None;
        let mut at = 0;
        while at < length {
            let mut start = at;
            let first = bytes[at];
            let class = match first {
                b' ' | b'\n' | b'\t' => {
                    at += 1;
                    continue;
                }
                b'{' => {
                    start += 1;
                    at = word_end(bytes, start);
                    Class::Node
                }
                b'(' => {
                    start += 1;
                    at = start;
                    Class::List
                }
                b'}' | b')' => {
                    let (closed, is_in_node) = open.pop()?;
                    if in_node != (first == b'}') {
                        return None;
                    }
                    items[closed].end = count;
                    in_node = is_in_node;
                    label = None;
                    at += 1;
                    continue;
                }
                _ => {
                    at = word_end(bytes, start);
                    Class::Word
                }
            };
            match (class, label) {
                (Class::Word, None) if in_node && first == b':' => {
                    label = Some(Span { start: start + 1, end: at });
                    continue;
                }
                (Class::Word, None) if in_node => {
                    // The bytes of a constant are many words of one value.
                    let [.., Entry { class: Class::Word, text, .. }] = &mut *items else {
                        return None;
                    };
                    text.end = at;
                    continue;
                }
                (Class::Word, _) => {}
                (Class::Node | Class::List, _) => {
                    open.push((count, in_node));
                    in_node = first == b'{';
                }
            }
            let (own_label, role) = match label {
                Some(label) => (label, Role::of(&bytes[label.start..label.end])),
                None => (Span { start: 0, end: 0 }, Role::Other),
            };
            label = None;
            count += 1;
            let text = Span { start, end: at };
            items.push(Entry { class, label: own_label, role, text, end: count });
        }
        (open.is_empty() && count > 0).then(|| Self { text, items: items.into() })
    }
}

fn word_end(bytes: &[u8], mut at: usize) -> usize {
    let length = bytes.len();
    while at < length {
        let byte = bytes[at];
        if let b'_'..=b'z' = byte {
            at += 1;
            continue;
        }
        match byte {
            b' ' | b'\n' | b'\t' | b'{' | b'}' | b'(' | b')' => return at,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    length
}
