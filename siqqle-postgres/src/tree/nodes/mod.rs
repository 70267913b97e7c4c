//! The syntax of a printed tree: `{TAG :field value ...}`, `(item ...)`, words and `<>` for none.
//!
//! Items lie in one flat list, so no depth of nesting costs stack.
//!
//! A tree has tens of kilobytes, and the build step runs unoptimised, where each step of an
//! iterator and each index into a `Vec` is a chain of calls. So the loops here index slices.

mod read;
mod unwrap;

use std::str::FromStr;

use siqqle_infer::mix;

use super::role::Role;

pub struct Nodes {
    text: String,
    /// Each item comes before its children.
    items: Box<[Entry]>,
}

struct Entry {
    class: Class,
    /// The field that it is the value of.
    label: Span,
    role: Role,
    /// The tag of a node, or the text of a word.
    text: Span,
    /// The index after its last descendant.
    end: usize,
}

#[derive(Clone, Copy)]
struct Span {
    start: usize,
    end: usize,
}

#[derive(Clone, Copy)]
enum Class {
    Node,
    List,
    Word,
}

/// A node, a list or a word.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    nodes: &'a Nodes,
    index: usize,
}

impl Nodes {
    pub(super) fn root(&self) -> Node<'_> {
        Node { nodes: self, index: 0 }
    }

    /// The nodes, without the lists and words.
    pub(super) fn tagged(&self) -> impl Iterator<Item = Node<'_>> {
        self.items_where(|entry| matches!(entry.class, Class::Node))
    }

    /// The values of the fields whose role is wanted.
    pub(super) fn with_role(&self, is_wanted: fn(Role) -> bool) -> impl Iterator<Item = Node<'_>> {
        self.items_where(move |entry| !matches!(entry.role, Role::Other) && is_wanted(entry.role))
    }

    fn items_where(&self, is_wanted: impl Fn(&Entry) -> bool) -> impl Iterator<Item = Node<'_>> {
        let count = self.items.len();
        let mut next = 0;
        std::iter::from_fn(move || {
            while next < count {
                let index = next;
                next += 1;
                if is_wanted(&self.items[index]) {
                    return Some(Node { nodes: self, index });
                }
            }
            None
        })
    }

    /// Room for the hash of each item, where 0 stands for one that is not known yet.
    pub(super) fn no_hashes(&self) -> Box<[u64]> {
        vec![0; self.items.len()].into_boxed_slice()
    }

    /// Works out the hashes of an item and of all that is inside it.
    fn fill_hashes(&self, root: usize, hashes: &mut [u64]) {
        let bytes = self.text.as_bytes();
        let mut index = self.items[root].end;
        while index > root {
            index -= 1;
            let entry = &self.items[index];
            if let Entry { class: Class::Word, role: Role::Presentation, .. } = entry {
                continue;
            }
            let mut hash = 1;
            let mut at = entry.text.start;
            while at < entry.text.end {
                hash = mix(hash, bytes[at] as u64);
                at += 1;
            }
            let mut child = index + 1;
            while child < entry.end {
                let Entry { role, end, .. } = self.items[child];
                if !matches!(role, Role::Presentation) {
                    hash = mix(hash, hashes[child]);
                }
                child = end;
            }
            hashes[index] = hash;
        }
    }
}

impl<'a> Node<'a> {
    /// The tag of a node, or a word as it is printed.
    pub fn text(self) -> &'a str {
        let Span { start, end } = self.nodes.items[self.index].text;
        self.nodes.text.as_str().get(start..end).unwrap_or("")
    }

    /// The tag of a node, as it is spelled from PostgreSQL 15 on.
    pub fn tag(self) -> &'a str {
        if !self.is_node() {
            return "";
        }
        let tag = self.text();
        match tag.as_bytes() {
            b"ARRAY" => "ARRAYEXPR",
            b"CASE" => "CASEEXPR",
            b"COALESCE" => "COALESCEEXPR",
            b"COLLATE" => "COLLATEEXPR",
            b"MINMAX" => "MINMAXEXPR",
            b"ROW" => "ROWEXPR",
            b"ROWCOMPARE" => "ROWCOMPAREEXPR",
            _ => tag,
        }
    }

    /// A number that is the same for what the server compares as equal. `known` is from
    /// [`Nodes::no_hashes`], and spares this work for the nodes inside.
    pub(super) fn hash(self, known: &mut [u64]) -> u64 {
        if known[self.index] == 0 {
            self.nodes.fill_hashes(self.index, known);
        }
        known[self.index]
    }

    /// That of the field that it is the value of.
    pub fn role(self) -> Role {
        self.nodes.items[self.index].role
    }

    pub fn is_node(self) -> bool {
        matches!(self.nodes.items[self.index].class, Class::Node)
    }

    pub fn is(self, tag: &str) -> bool {
        self.tag() == tag
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let nodes = self.nodes;
        let end = nodes.items[self.index].end;
        let mut next = self.index + 1;
        std::iter::from_fn(move || {
            if next >= end {
                return None;
            }
            let index = next;
            next = nodes.items[index].end;
            Some(Node { nodes, index })
        })
    }

    /// The value of a field, unless it is missing or `<>`.
    pub fn get(self, field: &str) -> Option<Node<'a>> {
        let Nodes { text, items } = self.nodes;
        let bytes = text.as_bytes();
        let field = field.as_bytes();
        let length = field.len();
        let end = items[self.index].end;
        let mut index = self.index + 1;
        while index < end {
            let Entry { label, text, end, .. } = &items[index];
            if label.end - label.start == length {
                let mut same = 0;
                while same < length && bytes[label.start + same] == field[same] {
                    same += 1;
                }
                if same == length {
                    let is_none = text.end - text.start == 2
                        && bytes[text.start] == b'<'
                        && bytes[text.start + 1] == b'>';
                    return if is_none { None } else { Some(Node { nodes: self.nodes, index }) };
                }
            }
            index = *end;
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
            let text = item.text();
            match text.as_bytes() {
                [b'"', .., b'"'] => unescape(&text[1..text.len() - 1]),
                _ => String::new(),
            }
        };
        self.list(field).iter().map(unquote).collect()
    }
}

fn unescape(word: &str) -> String {
    if !word.as_bytes().contains(&b'\\') {
        return word.to_owned();
    }
    let mut characters = word.chars();
    let mut name = String::with_capacity(word.len());
    while let Some(character) = characters.next() {
        name.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    name
}
