//! `generated::types`: a Rust type for each enum, composite type and domain.

use std::collections::{BTreeMap, HashMap, HashSet};

use siqqle_core::facts::{Facts, Kind, Name, Shape};

use super::Checker;
use super::inferred::{Inferred, Output};
use super::model::{
    Conversion, Definition, DefinitionBody, Form, Label, Mapping, Module, RowSource,
};
use super::position::Position;
use super::structs::Role;
use crate::naming::{Names, unraw};
use crate::scan::cfg::Cfg;
use crate::scan::outline::parse_type;
use crate::scan::program::Type;

pub(super) const ENUM_DERIVES: &[&str] =
    &["Debug", "Clone", "Copy", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];
/// Generated code uses these without a path.
const RESERVED: &[&str] = &["Option", "Vec", "String", "Ok", "Some", "None"];

pub(super) struct DatabaseTypes {
    modules: Modules,
    defined: BTreeMap<Name, Inferred>,
    /// What each domain's alias stands for, by its path.
    aliases: BTreeMap<String, String>,
    /// A record of any other name is a table's row, whose nullability differs by query.
    composites: HashSet<Name>,
    /// Those of each enum that is defined.
    labels: HashMap<Name, Vec<String>>,
}

/// A module of `generated` for the default schema, with one inside it for each other schema.
pub(super) struct Modules {
    root: &'static str,
    by_path: BTreeMap<Vec<String>, Output>,
}

impl Default for DatabaseTypes {
    fn default() -> Self {
        Self {
            modules: Modules::under("types"),
            defined: BTreeMap::new(),
            aliases: BTreeMap::new(),
            composites: HashSet::new(),
            labels: HashMap::new(),
        }
    }
}

impl DatabaseTypes {
    pub fn move_into(&mut self, shared: &mut Module) {
        shared.descend(&[self.modules.root.to_owned()]);
        self.modules.move_into(shared);
    }
}

impl Modules {
    pub fn under(root: &'static str) -> Self {
        Self { root, by_path: BTreeMap::new() }
    }

    pub fn module_of(&mut self, name: &Name, default_schema: &str) -> (Vec<String>, &mut Output) {
        let schema =
            (name.schema != default_schema).then(|| Names::default().field(&name.schema, "schema"));
        let path: Vec<_> = [self.root.to_owned()].into_iter().chain(schema).collect();
        let output = self.by_path.entry(path.clone()).or_insert_with(|| {
            let mut output = Output::default();
            RESERVED.iter().for_each(|name| _ = output.names.type_name(name, ""));
            output
        });
        (path, output)
    }

    /// The names taken in each module.
    pub fn names(&self) -> impl Iterator<Item = (&Vec<String>, &Names)> {
        self.by_path.iter().map(|(path, output)| (path, &output.names))
    }

    pub fn move_into(&mut self, shared: &mut Module) {
        for (path, output) in std::mem::take(&mut self.by_path) {
            if !output.items.definitions.is_empty() {
                shared.descend(&path).items.append(output.items);
            }
        }
    }
}

impl Checker<'_> {
    pub(super) fn define_database_types(&mut self, types: &Facts) {
        let shapes = || types.params.iter().map(|param| &param.shape);
        self.types.composites = shapes()
            .filter_map(|shape| {
                if let Kind::Record(name, _) = &shape.kind
                    && shape.domains.is_empty()
                {
                    name.clone()
                } else {
                    None
                }
            })
            .collect();
        for shape in shapes() {
            match shape.domains.first() {
                Some(domain) => self.define_domain(domain, shape),
                None => _ = self.database_type(shape),
            }
        }
    }

    /// The generated type for an enum or a composite type, defined at its first use.
    pub(super) fn database_type(&mut self, shape: &Shape) -> Option<Inferred> {
        let name = match &shape.kind {
            Kind::Enum(name, _) => name,
            Kind::Record(Some(name), _) if self.types.composites.contains(name) => name,
            _ => return None,
        };
        if !self.types.defined.contains_key(name) {
            let inferred = self.define(name, |checker, own_name, at, out| match &shape.kind {
                Kind::Enum(_, labels) => checker.define_enum(own_name, labels, at, out),
                Kind::Record(_, fields) => {
                    checker.infer_struct(fields, own_name, Role::Composite, at, out)
                }
                _ => Inferred::default(),
            })?;
            self.types.defined.insert(name.clone(), inferred);
            if let Kind::Enum(_, labels) = &shape.kind {
                self.types.labels.insert(name.clone(), labels.clone());
            }
        }
        self.types.defined.get(name).cloned()
    }

    /// The database type that `ty`, a path into `generated::types`, stands for.
    pub(super) fn generated_type(&self, ty: &Type) -> Option<&Name> {
        let wanted = generated_path(ty)?;
        self.types
            .defined
            .iter()
            .find(|(_, inferred)| inferred.code == wanted)
            .map(|(name, _)| name)
    }

    /// The type behind `ty`, if that is the alias of a domain in `generated::types`.
    pub(super) fn domain_target(&self, ty: &Type) -> Option<Type> {
        let target = parse_type(self.types.aliases.get(&generated_path(ty)?)?)?;
        Some(self.program.resolve_type(self.shared_root()?, &target))
    }

    /// Whether `ty` is a path into `generated::types` that leads to nothing.
    pub(super) fn is_absent_from_types(&self, ty: &Type) -> bool {
        generated_path(ty).is_some_and(|path| {
            path.starts_with("crate::generated::types::")
                && !self.types.aliases.contains_key(&path)
                && self.generated_type(ty).is_none()
        })
    }

    /// The variants of `ty`, if it is a generated enum.
    pub(super) fn generated_variants(&self, ty: &Type) -> Option<Vec<String>> {
        let labels = self.types.labels.get(self.generated_type(ty)?)?;
        let mut names = Names::default();
        Some(labels.iter().map(|label| names.type_name(label, "Label")).collect())
    }

    /// Whether `ty` is a generated enum, and not a struct.
    pub(super) fn is_generated_enum(&self, ty: &Type) -> bool {
        self.generated_type(ty).is_some_and(|name| !self.types.composites.contains(name))
    }

    fn define(
        &mut self,
        name: &Name,
        body: impl FnOnce(&mut Self, &str, &Position<'_>, &mut Output) -> Inferred,
    ) -> Option<Inferred> {
        let scope = self.shared_root()?;
        let default_schema = self.backend.default_schema();
        let (path, output) = self.types.modules.module_of(name, default_schema);
        let own_name = output.names.type_name(&name.name, "Type");
        let mut out = Output { names: output.names.clone(), ..Output::default() };
        let of_query = std::mem::take(&mut self.libraries);
        let root = Position::new(None, scope);
        let inferred = body(self, &own_name, &root.field(&name.name), &mut out);
        out.items.libraries = std::mem::replace(&mut self.libraries, of_query);
        let (_, output) = self.types.modules.module_of(name, default_schema);
        output.names.absorb(out.names);
        output.items.append(out.items);
        Some(Inferred {
            code: format!("crate::generated::{}::{own_name}", path.join("::")),
            ..inferred
        })
    }

    fn define_domain(&mut self, domain: &Name, shape: &Shape) {
        let mut target_code = String::new();
        let alias = self.define(domain, |checker, own_name, at, out| {
            let target = checker.infer_value(shape, &format!("{own_name}Value"), at, out);
            let doc = format!("The domain {}.", at.path());
            let body = DefinitionBody::Alias(target.code.clone());
            out.items.definitions.push(Definition {
                name: own_name.to_owned(),
                doc,
                cfg: Cfg::ALWAYS,
                derives: Vec::new(),
                body,
            });
            target_code.clone_from(&target.code);
            target
        });
        self.types.aliases.extend(alias.map(|alias| (alias.code, target_code)));
    }

    fn define_enum(
        &mut self,
        name: &str,
        labels: &[String],
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        let mut names = Names::default();
        let variants: Vec<_> =
            labels.iter().map(|label| (names.type_name(label, "Label"), label.clone())).collect();
        let labelled = variants.iter().map(|(variant, label)| Label {
            variant: unraw(variant).to_owned(),
            renamed: Some(label.clone()),
            ..Label::default()
        });
        out.items.mappings.push(Mapping {
            path: name.to_owned(),
            name: name.to_owned(),
            form: Form::Labels { variants: labelled.collect(), is_exact: true },
            from_row: Some(RowSource::Scalar),
            decode: Some(Conversion::Parts),
            encode: Some(Conversion::Parts),
            deserialize: self.unless_derived("Deserialize"),
            serialize: self.unless_derived("Serialize"),
            ..Mapping::default()
        });
        let ruled_out: &[_] = if labels.is_empty() { &["Default"] } else { &[] };
        let doc = format!("The enum {}.", at.path());
        let derives = self.derives(ENUM_DERIVES, ruled_out);
        out.items.definitions.push(Definition {
            name: name.to_owned(),
            doc,
            cfg: Cfg::ALWAYS,
            derives,
            body: DefinitionBody::Enum(variants),
        });
        Inferred::plain(name.to_owned(), true).without(ruled_out)
    }
}

/// The path of a type in `generated`, from the crate root.
fn generated_path(ty: &Type) -> Option<String> {
    let Type::External(path, _) = ty else { return None };
    let rest =
        path.get(1..).filter(|rest| rest.first().is_some_and(|first| first == "generated"))?;
    Some(format!("crate::{}", rest.join("::")))
}
