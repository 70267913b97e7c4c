//! What stands inside a macro call.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Ident, LitStr, Token, Type};

use super::types::{Bindings, bytes};
use super::{Attributes, Content, Declaration, Typed};

/// `name` is the last segment of the macro's path. An import may have renamed one of ours, so
/// whatever reads as declarations is kept until names are resolved.
pub(super) fn content(name: &str, call: &syn::Macro) -> Content {
    let malformed = |error: syn::Error| {
        let at = Some(error.span().byte_range()).filter(|at| !at.is_empty());
        Content::Malformed {
            at: at.unwrap_or_else(|| bytes(&call.path)),
            message: error.to_string(),
        }
    };
    match name {
        "include_generated" => Content::IncludesGenerated,
        "include" if call.tokens.to_string().contains("siqqle.rs\"") => Content::IncludesGenerated,
        "mapped" => call
            .parse_body_with(Punctuated::<Type, Token![,]>::parse_terminated)
            .map_or_else(malformed, |types| {
                Content::Types(types.iter().map(|ty| Bindings::default().ty(ty)).collect())
            }),
        _ => match call.parse_body_with(declarations) {
            Ok(declarations) => Content::Declarations(declarations),
            Err(error) if name == "queries" => malformed(error),
            Err(_) => Content::Words(capitalised_words(call.tokens.clone())),
        },
    }
}

pub(super) fn rules(name: &Ident, body: &TokenStream) -> Content {
    Content::Rules(name.to_string(), super::rules::read(body))
}

fn capitalised_words(tokens: TokenStream) -> Vec<String> {
    let words = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Ident(word) => vec![word.to_string()],
        TokenTree::Group(group) => capitalised_words(group.stream()),
        _ => Vec::new(),
    });
    words.filter(|word| word.starts_with(char::is_uppercase)).collect()
}

fn declarations(input: ParseStream<'_>) -> syn::Result<Vec<Declaration>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| declaration(input))).collect()
}

fn declaration(input: ParseStream<'_>) -> syn::Result<Declaration> {
    let attributes = Attributes::read(&input.call(syn::Attribute::parse_outer)?);
    input.parse::<syn::Visibility>()?;
    if input.peek(Token![async]) {
        return Err(
            input.error("remove `async`: the function returns a command that can be awaited")
        );
    }
    input.parse::<Token![fn]>()?;
    let name: Ident = input.parse()?;
    let generics: syn::Generics = input.parse()?;
    if generics.lifetimes().count() < generics.params.len() {
        return Err(syn::Error::new_spanned(
            generics,
            "a declaration can have lifetimes, but no other generics",
        ));
    }
    let inside;
    syn::parenthesized!(inside in input);
    let params = inside.parse_terminated(parameter, Token![,])?.into_iter().collect();
    let result = match input.parse::<Option<Token![->]>>()? {
        Some(_) => Some(typed(None, &input.parse()?)),
        None => None,
    };
    input.parse::<Token![=]>()?;
    let sql: LitStr = input
        .parse()
        .map_err(|error| syn::Error::new(error.span(), "expected the SQL as one string literal"))?;
    let end = match input.parse::<Option<Token![;]>>()? {
        Some(semicolon) => bytes(&semicolon).end,
        None if input.is_empty() => bytes(&sql).end,
        None => return Err(syn::Error::new(sql.span(), "expected `;` after this SQL")),
    };
    Ok(Declaration {
        name: name.unraw().to_string(),
        name_at: bytes(&name),
        end,
        attributes,
        lifetimes: generics
            .params
            .iter()
            .map(|lifetime| format!("{},", lifetime.to_token_stream()))
            .collect(),
        params,
        result,
        sql: sql.value(),
        sql_at: bytes(&sql),
    })
}

fn parameter(input: ParseStream<'_>) -> syn::Result<Typed> {
    let name: Ident = input.parse()?;
    if !input.peek(Token![:]) {
        return Err(syn::Error::new(
            name.span(),
            format!("give the parameter a type, or write `{name}: _` to infer it"),
        ));
    }
    input.parse::<Token![:]>()?;
    Ok(typed(Some(&name), &input.parse()?))
}

fn typed(name: Option<&Ident>, ty: &Type) -> Typed {
    let type_at = bytes(ty);
    Typed {
        name: name.map(|name| name.unraw().to_string()).unwrap_or_default(),
        at: name.map_or(type_at.start, |name| bytes(name).start)..type_at.end,
        ty: Bindings::default().ty(ty),
        type_at,
    }
}
