//! What the text of a `macro_rules!` says about the traits that it implements.

use proc_macro2::{TokenStream, TokenTree};

use super::Rules;
use super::attributes::speaks_of_serde;

const CONVERSIONS: [&str; 4] = ["Decode", "Encode", "FromSql", "ToSql"];

pub(super) fn read(body: &TokenStream) -> Rules {
    let words = words(body.clone());
    let has = |wanted: &[&str]| words.windows(wanted.len()).any(|run| run == wanted);
    // Other crates have a `Decode` too, and a type that the macro defines is not its argument.
    let is_ours = |name: &str| {
        has(&["siqqle"]) && has(&[name, "for", "$"]) && !has(&["struct"]) && !has(&["enum"])
    };
    let implements = |name: &&str| if name.ends_with("Sql") { has(&[name]) } else { is_ours(name) };
    Rules {
        speaks_of_serde: speaks_of_serde(body),
        conversions: CONVERSIONS.into_iter().filter(implements).map(str::to_owned).collect(),
    }
}

fn words(tokens: TokenStream) -> Vec<String> {
    let of_token = |token| match token {
        TokenTree::Group(group) => words(group.stream()),
        other => vec![other.to_string()],
    };
    tokens.into_iter().flat_map(of_token).collect()
}
