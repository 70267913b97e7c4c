//! The lines `-- param: name: Type`, which give a query file's parameters their Rust types.

use siqqle_core::lexer::Token;

use super::Written;
use super::placeholders::Key;
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::scan::outline::parse_type;
use crate::scan::program::{Program, Type, generated_type_named};

pub(super) struct ParameterType {
    pub key: Key,
    pub key_at: Span,
    pub written: Written,
}

/// What follows `param:` in a line comment.
pub(super) fn annotation_of<'a>(token: &Token<'a>) -> Option<&'a str> {
    let (word, rest) =
        token.text.strip_prefix("--").or(token.text.strip_prefix('#'))?.split_once(':')?;
    word.trim().eq_ignore_ascii_case("param").then_some(rest)
}

impl ParameterType {
    /// `None` if the token is no such line.
    pub fn read(
        token: &Token<'_>,
        file: FileId,
        program: &Program,
        backend: &dyn Backend,
    ) -> Option<Result<Self, Diagnostic>> {
        let rest = annotation_of(token)?;
        Some(Self::parse(rest, token.end() - rest.len(), file, program, backend))
    }

    /// `text` is at the offset `start` of the file.
    fn parse(
        text: &str,
        start: usize,
        file: FileId,
        program: &Program,
        backend: &dyn Backend,
    ) -> Result<Self, Diagnostic> {
        let span_of = |from: usize, part: &str| {
            let first = start + from + part.len() - part.trim_start().len();
            file.span(&(first..first + part.trim().len()))
        };
        let malformed = || {
            let error = Diagnostic::error("this line gives no parameter and type");
            error.at(span_of(0, text), "").help(format!(
                "write `-- param: name: Type`, or `-- param: {}: Type` for a numbered one",
                backend.placeholder(1)
            ))
        };
        let name_start = text.len() - text.trim_start().trim_start_matches([':', '@']).len();
        let (name, type_text) = text[name_start..].split_once(':').ok_or_else(malformed)?;
        let key = match name.trim().strip_prefix(['$', '?']) {
            Some(number) => Key::Position(number.parse().map_err(|_| malformed())?),
            None => Key::Name(name.trim().to_owned()),
        };
        let at = span_of(text.len() - type_text.len(), type_text);
        let ty = parse_type(type_text).ok_or_else(|| {
            Diagnostic::error(format!("`{}` is no Rust type", type_text.trim()))
                .at(at, "")
                .help("write it as in the crate root, such as `&[Option<&str>]`")
        })?;
        // The database's types are not known yet, so the checker confirms that there is such a one.
        let in_generated = |name: &str| Some(generated_type_named(name));
        let root = program.shared_root();
        let ty = root.map_or(Type::Infer, |root| program.find_type(&ty, root, &in_generated));
        let value = ty.argument_of("Option").unwrap_or(&ty);
        if *value != Type::Infer && value.any(&|part| *part == Type::Infer) {
            return Err(Diagnostic::error("`_` can stand only for a whole value")
                .at(at, "")
                .help("write `_` or `Option<_>`, or spell the type out"));
        }
        Ok(Self { key, key_at: span_of(name_start, name), written: Written { ty, at } })
    }
}

/// Each of `types` must be for one of `keys`, and the only one for it.
pub(super) fn check_keys(
    types: &[ParameterType],
    keys: &[Key],
    backend: &dyn Backend,
) -> Result<(), Diagnostic> {
    let spelled = |key: &Key| match key {
        Key::Name(name) => name.clone(),
        Key::Position(number) => backend.placeholder(*number),
    };
    for (index, given) in types.iter().enumerate() {
        let name = spelled(&given.key);
        if let Some(first) = types[..index].iter().find(|first| first.key == given.key) {
            return Err(Diagnostic::error(format!("the parameter `{name}` is given two types"))
                .at(given.key_at, "the second")
                .at(first.key_at, "the first")
                .help("remove one of the lines"));
        }
        if !keys.contains(&given.key) {
            let known: Vec<_> = keys.iter().map(spelled).collect();
            let fix = match known.is_empty() {
                true => "it has none, so remove the line".to_owned(),
                false => format!("name one as the SQL does: {}", known.join(", ")),
            };
            return Err(Diagnostic::error(format!("the statement has no parameter `{name}`"))
                .at(given.key_at, "")
                .help(fix));
        }
    }
    Ok(())
}
