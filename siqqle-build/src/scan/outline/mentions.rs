//! Notes the types that code mentions, from which the conversions it needs are guessed.

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::Visit;

use super::types::bytes;
use super::visit::Walker;
use super::{Mention, Ty, Usage};

const ROW_HELPERS: &[&str] = &[
    "query",
    "query_first",
    "query_first_opt",
    "query_single",
    "query_single_opt",
    "read_single",
    "read_single_opt",
];
const VALUE_HELPERS: &[&str] = &["execute_scalar", "read", "get", "decode"];

impl Walker {
    pub(super) fn mention(&mut self, ty: Ty, usage: Usage, at: &impl syn::spanned::Spanned) {
        let is_known =
            |known: &Mention| known.ty == ty && known.usage == usage && known.cfg == self.cfg;
        if !self.scope.mentions.iter().any(is_known) {
            self.scope.mentions.push(Mention { ty, usage, at: bytes(at), cfg: self.cfg.clone() });
        }
    }

    pub(super) fn turbofish(
        &mut self,
        method: &syn::Ident,
        arguments: &syn::AngleBracketedGenericArguments,
    ) {
        let is_among = |names: &[&str]| names.iter().any(|name| method == name);
        let usage = match (is_among(ROW_HELPERS), is_among(VALUE_HELPERS)) {
            (true, _) => Usage::Row,
            (_, true) => Usage::MaybeRead,
            _ => return,
        };
        self.bindings
            .arguments(arguments)
            .into_iter()
            .for_each(|ty| self.mention(ty, usage, arguments));
    }

    /// A macro's arguments need not be Rust, so this tries each `name<` and `name::<` as a path.
    pub(super) fn search_tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let is = |at: usize, symbol| matches!(tokens.get(at), Some(TokenTree::Punct(punct)) if punct.as_char() == symbol);
        let mut start = 0;
        for (at, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.search_tokens(group.stream()),
                TokenTree::Ident(_) if !(at >= 3 && is(at - 1, ':') && is(at - 2, ':')) => {
                    start = at
                }
                TokenTree::Punct(_) if is(at, '<') => {
                    let mut depth = 0;
                    let closes = |end: &usize| {
                        depth += i32::from(is(*end, '<')) - i32::from(is(*end, '>'));
                        depth == 0
                    };
                    let end = (at..tokens.len().min(at + 200)).find(closes);
                    if let Some(path) = end.and_then(|end| {
                        syn::parse2(tokens[start..=end].iter().cloned().collect()).ok()
                    }) {
                        self.visit_path(&path);
                    }
                }
                _ => {}
            }
        }
    }
}
