//! Collects formatted items and the lines around them.

use std::hash::Hash;
use std::io;

use proc_macro2::TokenStream;
use quote::quote;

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
    pub fn items<M: Hash + ?Sized>(
        &mut self,
        kind: &str,
        model: &M,
        build: impl FnOnce(&M) -> TokenStream,
    ) {
        self.items_with(kind, model, build, |text| text);
    }

    /// The same, with a change to the formatted text.
    pub fn items_with<M: Hash + ?Sized>(
        &mut self,
        kind: &str,
        model: &M,
        build: impl FnOnce(&M) -> TokenStream,
        change: impl FnOnce(String) -> String,
    ) {
        let key = fingerprint(&(kind, model, self.depth));
        let text = match self.cache.get(key) {
            Some(text) => text.to_owned(),
            None => match format(build(model), self.depth) {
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
fn format(items: TokenStream, depth: usize) -> syn::Result<String> {
    let mut file: syn::File = syn::parse2(items)?;
    let mut texts = Vec::new();
    for mut item in std::mem::take(&mut file.items) {
        for _ in 0..depth {
            let mut module: syn::ItemMod = syn::parse2(quote!(
                mod m {}
            ))?;
            module.content = Some((Default::default(), vec![item]));
            item = syn::Item::Mod(module);
        }
        file.items = vec![item];
        let text = prettyplease::unparse(&file);
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        texts.push(lines[depth..lines.len() - depth].concat());
    }
    Ok(texts.join("\n"))
}
