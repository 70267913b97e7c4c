//! Collects formatted items and the lines around them.

use std::hash::Hash;
use std::io;

use proc_macro2::{Ident, Span, TokenStream};

use crate::cache::Cache;
use crate::fingerprint::fingerprint;

const INDENT: &str = "    ";

pub(super) struct Writer<'a> {
    cache: &'a mut Cache,
    text: String,
    depth: usize,
    failure: Option<syn::Error>,
}

impl<'a> Writer<'a> {
    pub fn new(cache: &'a mut Cache, header: &str) -> Self {
        Self { cache, text: header.to_owned(), depth: 0, failure: None }
    }

    pub fn finish(self) -> io::Result<String> {
        match self.failure {
            Some(error) => Err(io::Error::other(format!(
                "it is not valid Rust, which is a bug in siqqle: {error}"
            ))),
            None => Ok(self.text),
        }
    }

    /// Only the first line of `text` is indented, since the rest may be inside a string.
    pub fn line(&mut self, text: &str) {
        self.text.extend(std::iter::repeat_n(INDENT, self.depth).chain([text, "\n"]));
    }

    /// A blank line, unless something has just been opened.
    pub fn gap(&mut self) {
        if !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn nested(&mut self, open: &str, close: &str, inside: impl FnOnce(&mut Self)) {
        self.line(open);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.line(close);
    }

    /// Writes the items that `build` makes of `model`, and of nothing else.
    pub fn items<M: Hash + ?Sized>(&mut self, kind: &str, model: &M, build: fn(&M) -> TokenStream) {
        self.formatted(kind, model, |model, depth| format(build(model), depth), |text| text);
    }

    /// The same for a `build` that formats them at a depth, with a change to its text.
    pub fn formatted<M: Hash + ?Sized>(
        &mut self,
        kind: &str,
        model: &M,
        build: impl FnOnce(&M, usize) -> syn::Result<String>,
        change: impl FnOnce(String) -> String,
    ) {
        let key = fingerprint(&(kind, model, self.depth));
        let text = match self.cache.get(key) {
            Some(text) => text.to_owned(),
            None => match build(model, self.depth) {
                Ok(text) => {
                    self.cache.insert(key, text.clone());
                    text
                }
                Err(error) => return self.failure = Some(error),
            },
        };
        self.gap();
        self.text += &change(text);
    }
}

/// Formats inside as many modules as give the depth. Indenting afterwards would change strings.
pub(super) fn format(items: TokenStream, depth: usize) -> syn::Result<String> {
    let mut file: syn::File = syn::parse2(items)?;
    let mut texts = Vec::new();
    for mut item in std::mem::take(&mut file.items) {
        for _ in 0..depth {
            let module = syn::ItemMod {
                attrs: Vec::new(),
                vis: syn::Visibility::Inherited,
                unsafety: None,
                mod_token: Default::default(),
                ident: Ident::new("m", Span::call_site()),
                content: Some((Default::default(), vec![item])),
                semi: None,
            };
            item = syn::Item::Mod(module);
        }
        file.items = vec![item];
        let text = prettyplease::unparse(&file);
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        texts.push(lines[depth..lines.len() - depth].concat());
    }
    Ok(texts.join("\n"))
}
