//! The syntax of a printed tree: `{TAG :field value ...}`, `(item ...)`, words and `<>` for none.
//!
//! Items lie in one flat list, so no depth of nesting costs stack.

use std::ops::Range;
use std::str::FromStr;

use siqqle_infer::mix;

use super::unwrap::unwrap_lines;

/// A statement with a larger tree gets its types only.
const MAX_TREE_BYTES: usize = 64 << 20;

pub struct Nodes {
    text: String,
    /// Each item comes before its children.
    items: Vec<Entry>,
}

struct Entry {
    class: Class,
    /// The field that it is the value of.
    label: Range<usize>,
    /// The tag of a node, or the text of a word.
    text: Range<usize>,
    /// The index after its last descendant.
    end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Node,
    List,
    Word,
}

/// A node, a list or a word.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    nodes: &'a Nodes,
    pub(super) index: usize,
}

impl Nodes {
    /// Reads a tree as a notice carries it.
    pub fn from_notice(detail: &str) -> Option<Self> {
        (detail.len() <= MAX_TREE_BYTES).then(|| Self::read(unwrap_lines(detail)))?
    }

    /// Reads a tree as the catalog stores it.
    pub fn read(text: String) -> Option<Self> {
        let bytes = text.as_bytes();
        let mut items: Vec<Entry> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut label = None;
        let mut at = 0;
        while at < bytes.len() {
            let start = at;
            at += 1;
            let class = match bytes[start] {
                b' ' | b'\n' | b'\t' => continue,
                b'{' => Class::Node,
                b'(' => Class::List,
                closer @ (b'}' | b')') => {
                    let end = items.len();
                    let closed = &mut items[open.pop()?];
                    if (closed.class == Class::Node) != (closer == b'}') {
                        return None;
                    }
                    closed.end = end;
                    label = None;
                    continue;
                }
                _ => Class::Word,
            };
            let word = match class {
                Class::Node => at..word_end(bytes, at),
                Class::List => at..at,
                Class::Word => start..word_end(bytes, start),
            };
            at = word.end;
            let awaits_label = label.is_none()
                && open.last().is_some_and(|&parent| items[parent].class == Class::Node);
            if awaits_label && class == Class::Word {
                if bytes[start] == b':' {
                    label = Some(start + 1..at);
                } else {
                    // The bytes of a constant are many words of one value.
                    items.last_mut().filter(|last| last.class == Class::Word)?.text.end = at;
                }
                continue;
            }
            if class != Class::Word {
                open.push(items.len());
            }
            let label = label.take().unwrap_or(0..0);
            items.push(Entry { class, label, text: word, end: items.len() + 1 });
        }
        (open.is_empty() && !items.is_empty()).then_some(Self { text, items })
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { nodes: self, index: 0 }
    }

    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        (0..self.items.len()).map(|index| Node { nodes: self, index })
    }

    /// For each item, a number that is the same for what the server compares as equal.
    pub(super) fn hashes(&self) -> Vec<u64> {
        let mut hashes = vec![0; self.items.len()];
        for node in self.all().rev() {
            let own = node.text().bytes().fold(1, |hash, byte| mix(hash, byte.into()));
            let compared = node.children().filter(|child| !is_presentation(child.label()));
            hashes[node.index] = compared.fold(own, |hash, child| mix(hash, hashes[child.index]));
        }
        hashes
    }
}

/// Whether a field only records how or where something was written.
fn is_presentation(label: &str) -> bool {
    matches!(
        label,
        "location"
            | "name_location"
            | "stmt_location"
            | "stmt_len"
            | "list_start"
            | "list_end"
            | "varnosyn"
            | "varattnosyn"
            | "varnullingrels"
            | "funcformat"
            | "relabelformat"
            | "coerceformat"
            | "coercionformat"
            | "convertformat"
            | "row_format"
    )
}

fn word_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() {
        match bytes[at] {
            b' ' | b'\n' | b'\t' | b'{' | b'}' | b'(' | b')' => return at,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    bytes.len()
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.nodes.items[self.index]
    }

    /// The tag of a node, or a word as it is printed.
    pub fn text(self) -> &'a str {
        self.nodes.text.get(self.entry().text.clone()).unwrap_or_default()
    }

    /// The tag of a node, as it is spelled from PostgreSQL 15 on.
    pub fn tag(self) -> &'a str {
        match self.text() {
            _ if !self.is_node() => "",
            "ARRAY" => "ARRAYEXPR",
            "CASE" => "CASEEXPR",
            "COALESCE" => "COALESCEEXPR",
            "COLLATE" => "COLLATEEXPR",
            "MINMAX" => "MINMAXEXPR",
            "ROW" => "ROWEXPR",
            "ROWCOMPARE" => "ROWCOMPAREEXPR",
            tag => tag,
        }
    }

    pub fn label(self) -> &'a str {
        self.nodes.text.get(self.entry().label.clone()).unwrap_or_default()
    }

    pub fn is_node(self) -> bool {
        self.entry().class == Class::Node
    }

    pub fn is(self, tag: &str) -> bool {
        self.tag() == tag
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let nodes = self.nodes;
        let end = self.entry().end;
        let mut index = self.index + 1;
        std::iter::from_fn(move || {
            let child = (index < end).then_some(Node { nodes, index })?;
            index = nodes.items[index].end;
            Some(child)
        })
    }

    /// The value of a field, unless it is missing or `<>`.
    pub fn get(self, field: &str) -> Option<Node<'a>> {
        let items = &self.nodes.items;
        let mut index = self.index + 1;
        let end = items[self.index].end;
        while index < end {
            let child = Node { nodes: self.nodes, index };
            let entry = &items[index];
            if entry.label.end - entry.label.start == field.len() && child.label() == field {
                return (child.text() != "<>").then_some(child);
            }
            index = entry.end;
        }
        None
    }

    /// The items of a field that holds a list.
    pub fn list(self, field: &str) -> Vec<Node<'a>> {
        self.get(field).map_or_else(Vec::new, |list| list.children().collect())
    }

    pub fn word(self, field: &str) -> Option<&'a str> {
        self.get(field).map(Node::text)
    }

    pub fn number<T: FromStr>(self, field: &str) -> Option<T> {
        self.word(field)?.parse().ok()
    }

    /// A number that counts from 1, as an index.
    pub fn position(self, field: &str) -> Option<usize> {
        self.number::<usize>(field)?.checked_sub(1)
    }

    /// The members of a list such as `(o 23 25)`.
    pub fn numbers<T: FromStr>(self, field: &str) -> Vec<T> {
        self.list(field).iter().filter_map(|item| item.text().parse().ok()).collect()
    }

    pub fn flag(self, field: &str) -> Option<bool> {
        self.number(field)
    }

    pub fn name(self, field: &str) -> Option<String> {
        self.word(field).map(unescape)
    }

    /// The members of a list of quoted names.
    pub fn names(self, field: &str) -> Vec<String> {
        let unquote = |item: &Node<'_>| {
            let inside = item.text().strip_prefix('"').and_then(|text| text.strip_suffix('"'));
            unescape(inside.unwrap_or_default())
        };
        self.list(field).iter().map(unquote).collect()
    }
}

fn unescape(word: &str) -> String {
    let mut characters = word.chars();
    let mut name = String::with_capacity(word.len());
    while let Some(character) = characters.next() {
        name.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    name
}
