//! The Rust types that are written in SQL: in an alias, or on a line `-- param:`.

use siqqle_core::facts::{Field, Shape};
use siqqle_core::names::{same_name, without_override};

use super::Checker;
use super::inferred::Inferred;
use super::position::Position;
use crate::diagnostic::{Diagnostic, Span};
use crate::leaf::Leaf;
use crate::naming::snake_case;
use crate::scan::program::{Type, View, generated_type_named};
use crate::scan::queries::{Query, QuerySource, TypedAlias, Written};

/// The paths that the module of a query file does not need.
const PRELUDE: [(&str, &str); 3] = [
    ("::std::option::Option<", "Option<"),
    ("::std::vec::Vec<", "Vec<"),
    ("::std::string::String", "String"),
];

/// How a declared row finds its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Matching {
    ByName,
    ByPosition,
}

impl Checker<'_> {
    /// The columns as a declared row sees them: each typed alias as its name, with its mark applied.
    pub(super) fn declared_columns(
        &self,
        query: &Query,
        columns: &[Field],
        matching: Matching,
    ) -> Vec<Field> {
        // Edition 1 lets a tuple or a scalar ignore the `?`.
        let counts_optional = matching == Matching::ByName || self.settings.reads_typed_aliases();
        let read = |column: &Field| {
            let Some(alias) = alias_of(query, column).filter(|alias| alias.ty.is_some()) else {
                return column.clone();
            };
            let mut field = marked(column, &alias);
            field.shape.nullable &= counts_optional || column.shape.nullable;
            // At run time too, a plain name wins.
            if columns.iter().any(|other| same_name(&other.name, &field.name)) {
                field.name.clone_from(&column.name);
            }
            field
        };
        columns.iter().map(read).collect()
    }

    /// The same for the fields of a record.
    pub(super) fn declared_fields(&self, fields: &[Field], at: &Position<'_>) -> Vec<Field> {
        match at.query.filter(|_| at.is_read()) {
            Some(query) => self.declared_columns(query, fields, Matching::ByName),
            None => fields.to_vec(),
        }
    }

    pub(super) fn warn_of_unread_alias(&mut self, query: &Query, columns: &[Field]) {
        if self.settings.reads_typed_aliases() {
            return;
        }
        let typed = |column| Some((column, alias_of(query, column).filter(|it| it.ty.is_some())?));
        let Some((column, alias)) = columns.iter().find_map(typed) else { return };
        let title = format!(
            "in edition 1, the alias \"{}\" is only a name, and gives the field `{}`",
            column.name,
            snake_case(&column.name)
        );
        let fix = "to have its mark and its type count, call `Config::edition(2)` in build.rs";
        let at = query.sql.span(alias.range, self.report);
        self.found.push(Diagnostic::warning(title).at(at, "").help(fix));
    }

    /// What a typed alias makes of a field that is inferred, and the type that it gives, if any.
    pub(super) fn read_alias(
        &mut self,
        field: &Field,
        at: &Position<'_>,
    ) -> Option<(Field, Option<Written>)> {
        let query = at.query.filter(|_| self.settings.reads_typed_aliases())?;
        let alias = alias_of(query, field)?;
        let span = query.sql.span(alias.range.clone(), self.report);
        let Some(ty) = &alias.ty else {
            let title = format!("`{}` is no Rust type, so it is part of the name", alias.type_text);
            let fix = "correct the type, or leave the colon out of the alias";
            self.found.push(Diagnostic::warning(title).at(span, "").help(fix));
            return None;
        };
        let ty = self.program.find_type(ty, at.scope, &|name| Some(generated_type_named(name)));
        let written = (ty != Type::Infer).then_some(Written { ty, at: span });
        Some((marked(field, &alias), written))
    }

    /// Checks the type of an alias, and puts it in an `Option` where it needs one.
    pub(super) fn infer_aliased(
        &mut self,
        written: &Written,
        shape: &Shape,
        is_marked_optional: bool,
        at: &Position<'_>,
    ) -> Inferred {
        let ty = &written.ty;
        if ty.any(&|part| matches!(part, Type::Reference(_) | Type::Infer)) {
            let error = Diagnostic::error("the type in an alias must be owned and spelled out");
            let fix = "write `String` for `&str`, and `_` only for the whole type";
            self.found.push(error.at(written.at, "").help(fix));
            return Inferred::default();
        }
        let Some(inferred) = self.spell_written(ty, written.at, at) else {
            return Inferred::default();
        };
        self.fit_value(ty, shape, &at.written_at(written.at));
        self.want_deserialize(ty, at);
        self.request_configured(ty, &at.written_at(written.at));
        let is_empty_instead = !is_marked_optional
            && shape.reads_null_as_empty()
            && !matches!(ty.view(), View::Opaque)
            && self.takes_null(ty, shape, at);
        let is_option = matches!(ty.view(), View::Option(_));
        inferred.optional_if(shape.nullable && !is_option && !is_empty_instead)
    }

    /// A parameter's type as its line has it, and as a struct that owns its fields holds it.
    pub(super) fn spell_parameter(
        &mut self,
        written: &Written,
        at: &Position<'_>,
    ) -> Option<(String, Inferred)> {
        let owned = self.spell_written(&owned(&written.ty), written.at, at)?;
        Some((self.code_of(&written.ty, at)?, owned))
    }

    /// `ty` has no references. It is an error if generated code cannot name it.
    fn spell_written(&mut self, ty: &Type, span: Span, at: &Position<'_>) -> Option<Inferred> {
        let is_absent = ty.any(&|part| self.is_absent_from_types(part));
        let Some(code) = self.code_of(ty, at).filter(|_| !is_absent) else {
            let root = &self.program.crate_of(at.scope).root_name;
            let error = Diagnostic::error(format!("this type cannot be named from {root}"))
                .at(span, "")
                .help("check its spelling, or give its full path, such as `crate::models::Settings`, and make it at least `pub(crate)`");
            let error = error.help(match at.is_read() {
                true => "or drop the `: Type` from the alias, to have the type inferred",
                false => "or remove the line, to have the type inferred",
            });
            self.found.extend(self.program.is_fully_parsed.then_some(error));
            return None;
        };
        if at.query.is_some_and(|query| matches!(query.source, QuerySource::File { .. })) {
            self.check_shared_name(ty, &self.show(ty));
        }
        let has_float = ty.any(&|part| matches!(part.view(), View::Leaf(Leaf::Float { .. }, _)));
        Some(self.given_type(ty, code).without(if has_float {
            &["Eq", "Ord", "Hash"]
        } else {
            &[]
        }))
    }

    fn code_of(&self, ty: &Type, at: &Position<'_>) -> Option<String> {
        let code = self.program.spell(&self.with_references_spelled(ty, at), at.scope)?;
        // A call of `queries!` may be where these names mean something else.
        if at.query.is_some_and(|query| matches!(query.source, QuerySource::Declared { .. })) {
            return Some(code);
        }
        Some(PRELUDE.iter().fold(code, |code, (path, name)| code.replace(path, name)))
    }

    /// `Program::spell` takes no references, but writes a type parameter out as it is.
    fn with_references_spelled(&self, ty: &Type, at: &Position<'_>) -> Type {
        match ty {
            Type::Reference(inner) => self
                .code_of(inner, at)
                .map_or_else(|| ty.clone(), |code| Type::Parameter(format!("&{code}"))),
            _ => map_parts(ty, &|part| self.with_references_spelled(part, at)),
        }
    }
}

/// A stored column may have a colon in its own name.
fn alias_of(query: &Query, column: &Field) -> Option<TypedAlias> {
    let origin = column.shape.origin.as_ref();
    let is_stored_name = origin.is_some_and(|origin| origin.column == column.name);
    query.sql.typed_alias(&column.name).filter(|_| !is_stored_name)
}

fn marked(column: &Field, alias: &TypedAlias) -> Field {
    let mut shape = column.shape.clone();
    shape.nullable = alias.name.ends_with('?') || (shape.nullable && !alias.name.ends_with('!'));
    // The server may have cut it even before its colon.
    let is_cut = column.name.len() < without_override(&alias.name).len();
    Field { name: if is_cut { &column.name } else { &alias.name }.clone(), shape }
}

/// `String` for `&str`, `Vec<T>` for `&[T]` and `T` for `&T`, at any depth.
fn owned(ty: &Type) -> Type {
    let standard = |module: &str, name: &str, arguments| {
        Type::External(["std", module, name].map(str::to_owned).into(), arguments)
    };
    let Type::Reference(target) = ty else { return map_parts(ty, &owned) };
    match &**target {
        Type::External(path, _) if path == &["str"] => standard("string", "String", Vec::new()),
        Type::Slice(element) => standard("vec", "Vec", vec![owned(element)]),
        target => owned(target),
    }
}

fn map_parts(ty: &Type, change: &dyn Fn(&Type) -> Type) -> Type {
    let parts = || ty.parts().iter().map(change).collect();
    match ty {
        Type::Local(item, _) => Type::Local(*item, parts()),
        Type::External(path, _) => Type::External(path.clone(), parts()),
        Type::Tuple(_) => Type::Tuple(parts()),
        Type::Slice(element) => Type::Slice(Box::new(change(element))),
        Type::Array(element, length) => Type::Array(Box::new(change(element)), *length),
        _ => ty.clone(),
    }
}
