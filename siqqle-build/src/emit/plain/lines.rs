//! Indented lines, as wide as `prettyplease` lets them be.

use std::fmt::Write;

const INDENT: usize = 4;
const MARGIN: usize = 89;
/// What a line may hold however far it is indented.
const LEAST_ROOM: usize = 60;

pub(super) struct Lines {
    text: String,
    /// That of the item. Each line has a level, which counts from there.
    depth: usize,
}

impl Lines {
    pub fn at(depth: usize) -> Self {
        Self { text: String::new(), depth }
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn push(&mut self, level: usize, line: &str) {
        let indentation = self.indentation(level);
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{:indentation$}{line}", "");
    }

    pub fn push_if_fits(&mut self, level: usize, line: &str) -> Option<()> {
        self.fits(level, line).then(|| self.push(level, line))
    }

    pub fn fits(&self, level: usize, line: &str) -> bool {
        line.len() <= LEAST_ROOM || self.indentation(level) + line.len() <= MARGIN
    }

    /// On one line, or else with a line for each item.
    pub fn push_list(&mut self, level: usize, open: &str, items: &[String], close: &str) {
        if self.push_if_fits(level, &format!("{open}{}{close}", items.join(", "))).is_none() {
            self.push(level, open);
            items.iter().for_each(|item| self.push(level + 1, &format!("{item},")));
            self.push(level, close);
        }
    }

    /// A reference to an array, as the last argument of a call. Its comma may pass the margin.
    pub fn push_last_array(&mut self, level: usize, items: &[String]) {
        let line = format!("&[{}]", items.join(", "));
        if self.fits(level, &line) {
            self.push(level, &format!("{line},"));
        } else {
            self.push_list(level, "&[", items, "],");
        }
    }

    fn indentation(&self, level: usize) -> usize {
        (self.depth + level) * INDENT
    }
}
