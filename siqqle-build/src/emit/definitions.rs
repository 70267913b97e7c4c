//! The structs, enums and aliases that are generated.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{cfg, code, docs};
use crate::check::model::{DefinedField, Definition, DefinitionBody};
use crate::naming::unraw;

pub(super) fn definition(definition: &Definition) -> TokenStream {
    let name = code(&definition.name);
    let doc = docs([definition.doc.as_str()]);
    let when = cfg(&definition.cfg);
    let derives = |half: &str| definition.derives.iter().any(|derive| derive.ends_with(half));
    let reads = derives("Deserialize");
    let writes = derives("Serialize");
    let paths = definition.derives.iter().map(|derive| code(derive));
    let derive = (!definition.derives.is_empty()).then(|| quote!(#[derive(#(#paths),*)]));
    match &definition.body {
        DefinitionBody::Alias(target) => {
            let target = code(target);
            quote!(#doc #when pub type #name = #target;)
        }
        DefinitionBody::Struct(fields) => {
            let fields = fields.iter().map(|it| field(it, fields, reads));
            quote!(#doc #when #derive #[allow(dead_code, clippy::type_complexity)] pub struct #name { #(#fields),* })
        }
        DefinitionBody::PrivateStruct(fields) => {
            let fields = fields.iter().map(|it| code(&format!("{}: {}", it.name, it.ty)));
            quote!(#when #[allow(dead_code, clippy::type_complexity)] struct #name { #(#fields),* })
        }
        DefinitionBody::Enum(variants) => {
            let variants = variants.iter().enumerate().map(|(index, (variant, label))| {
                let default = (index == 0 && derives("Default")).then(|| quote!(#[default]));
                let variant = code(variant);
                let doc = docs([format!("The label {label:?}.").as_str()]);
                let rename = (reads || writes).then(|| quote!(#[serde(rename = #label)]));
                quote!(#doc #default #rename #variant)
            });
            quote!(#doc #when #derive #[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)] pub enum #name { #(#variants),* })
        }
    }
}

fn field(field: &DefinedField, all: &[DefinedField], derives_deserialize: bool) -> TokenStream {
    let name = code(&field.name);
    let ty = code(&field.ty);
    let column = &field.column;
    let doc = docs([field.doc().as_str()]);
    let alias = (derives_deserialize && unraw(&field.name) != column).then(|| {
        match all.iter().any(|other| other.column == unraw(&field.name)) {
            // Its own name is the key of another field.
            true => quote!(#[serde(rename = #column)]),
            false => quote!(#[serde(alias = #column)]),
        }
    });
    let default =
        (derives_deserialize && field.is_empty_when_missing).then(|| quote!(#[serde(default)]));
    quote!(#doc #alias #default pub #name: #ty)
}
