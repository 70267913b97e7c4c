//! Finds which module of a crate names which other.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

/// Both are paths from the crate's root.
pub struct Use {
    pub file: PathBuf,
    pub from: Vec<String>,
    pub to: Vec<String>,
}

/// Every Rust file but those of unit tests.
pub fn source_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs") {
            files.push(path);
        }
    }
    files
}

pub fn of_crate(folder: &Path) -> Vec<Use> {
    let source = folder.join("src");
    let exported = exported_by_root(&source);
    let mut uses = Vec::new();
    for file in source_files(&source).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let relative = file.strip_prefix(&source).unwrap().with_extension("");
        let parts = relative.iter().map(|part| part.to_str().unwrap().to_owned());
        let from: Vec<_> = parts.filter(|part| part != "mod").collect();
        let mut paths = Vec::new();
        find_paths(tokens_of(&file), &from, &mut paths);
        for path in paths {
            let to = exported.get(&path[0]).cloned().unwrap_or(path);
            // The rest are in generated code, or are macros.
            if source.join(&to[0]).is_dir() || source.join(format!("{}.rs", to[0])).exists() {
                uses.push(Use { file: file.clone(), from: from.clone(), to });
            }
        }
    }
    assert!(!uses.is_empty(), "{} was not understood", source.display());
    uses
}

fn tokens_of(file: &Path) -> TokenStream {
    fs::read_to_string(file).unwrap().parse().unwrap()
}

/// Where each name of `pub use` in the root comes from.
fn exported_by_root(source: &Path) -> HashMap<String, Vec<String>> {
    let tokens: Vec<_> = tokens_of(&source.join("lib.rs")).into_iter().collect();
    let starts = (0..tokens.len()).filter(|at| is_word(&tokens[*at], "use"));
    let paths = starts.flat_map(|at| expand(&tokens[at + 1..]));
    let mut exported: HashMap<_, _> =
        paths.map(|path| (path[path.len() - 1].clone(), path)).collect();
    exported.insert("__private".to_owned(), vec!["private".to_owned()]);
    exported
}

/// Adds each path that starts with `crate` or `super`, as seen from the crate's root.
fn find_paths(stream: TokenStream, module: &[String], found: &mut Vec<Vec<String>>) {
    let tokens: Vec<_> = stream.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        let before = &tokens[..at];
        match (token, before) {
            (_, [.., keyword, name]) if is_word(keyword, "mod") && is_word(name, "tests") => {}
            (TokenTree::Group(group), [.., keyword, name]) if is_word(keyword, "mod") => {
                find_paths(group.stream(), &[module, &[name.to_string()]].concat(), found);
            }
            (TokenTree::Group(group), _) => find_paths(group.stream(), module, found),
            (_, [.., first, second]) if is_sign(first, ':') && is_sign(second, ':') => {}
            _ if is_word(token, "crate") || is_word(token, "super") => {
                let absolute = expand(&tokens[at..]).into_iter().map(|path| {
                    let ups = path.iter().take_while(|part| *part == "super").count();
                    let kept = if ups == 0 { 0 } else { module.len().saturating_sub(ups) };
                    [&module[..kept], &path[ups.max(1)..]].concat()
                });
                found.extend(absolute.filter(|path| !path.is_empty()));
            }
            _ => {}
        }
    }
}

/// The paths of the `use` tree, or the one path, that starts `tokens`.
fn expand(tokens: &[TokenTree]) -> Vec<Vec<String>> {
    match tokens {
        [TokenTree::Ident(name), first, second, rest @ ..]
            if is_sign(first, ':') && is_sign(second, ':') =>
        {
            expand(rest).into_iter().map(|rest| [vec![name.to_string()], rest].concat()).collect()
        }
        [TokenTree::Ident(name), ..] => vec![vec![name.to_string()]],
        [TokenTree::Group(group), ..] => {
            let inside: Vec<_> = group.stream().into_iter().collect();
            inside
                .split(|token| is_sign(token, ','))
                .filter(|it| !it.is_empty())
                .flat_map(expand)
                .collect()
        }
        _ => vec![Vec::new()],
    }
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == sign)
}
