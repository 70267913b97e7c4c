//! `Deserialize` and `Serialize` for a plain type.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::conversions::header;
use super::tokens::{code, number};
use crate::check::model::{Form, Mapping, Members};
use crate::scan::cfg::Cfg;
use crate::scan::outline::Style;

pub(super) fn both(mapping: &Mapping) -> TokenStream {
    let deserialize = mapping.deserialize.as_ref().map(|when| deserialize(mapping, when));
    let serialize = mapping.serialize.as_ref().map(|when| serialize(mapping, when));
    quote!(#deserialize #serialize)
}

/// A method's type parameter, which must differ from those of the type.
fn parameter(mapping: &Mapping, name: &str) -> TokenStream {
    let mut name = name.to_owned();
    while mapping.generics.types.contains(&name) {
        name.insert_str(0, "Serde");
    }
    code(&name)
}

/// A local for each field, named by position so that it can clash with nothing.
pub(super) fn locals(members: &Members) -> Vec<proc_macro2::Ident> {
    (0..members.list.len()).map(|index| format_ident!("field_{index}")).collect()
}

fn deserialize(mapping: &Mapping, when: &Cfg) -> TokenStream {
    let bounded: Vec<_> =
        mapping.generics.types.iter().chain(&mapping.serde_bounds).map(|ty| code(ty)).collect();
    let header = |implemented| {
        header(
            mapping,
            when,
            Some(quote!('de)),
            implemented,
            quote!(#(#bounded: serde::Deserialize<'de>,)*),
        )
    };
    let (body, support) = match &mapping.form {
        Form::Struct(members) if members.style == Style::Named => (
            quote!(json::read_object(input)),
            from_object(
                mapping,
                &mapping.name,
                quote!(Self),
                members,
                header(quote!(json::FromObject<'de>)),
            ),
        ),
        Form::Struct(members) => {
            let build = from_positions(quote!(Self), members);
            (quote!(serde::Deserialize::deserialize(input).map(#build)), quote!())
        }
        Form::Tagged(variants) => {
            (quote!(json::read_tagged(input)), from_tagged(mapping, variants, &header))
        }
        Form::Labels { .. } | Form::Closed => (quote!(json::read_enum(input)), quote!()),
    };
    let body = super::own::deserialize(mapping, body);
    let header = header(quote!(serde::Deserialize<'de>));
    let input = parameter(mapping, "Input");
    quote! {
        #header {
            fn deserialize<#input: serde::Deserializer<'de>>(input: #input) -> ::siqqle::Result<Self, #input::Error> { #body }
        }
        #support
    }
}

/// A function from what serde reads for unnamed fields to the value.
fn from_positions(path: TokenStream, members: &Members) -> TokenStream {
    let locals = locals(members);
    match members.style {
        _ if members.is_newtype() => path,
        Style::Tuple => quote!(|(#(#locals),*)| #path(#(#locals),*)),
        _ => quote!(|()| #path),
    }
}

fn from_object(
    mapping: &Mapping,
    name: &str,
    path: TokenStream,
    members: &Members,
    header: TokenStream,
) -> TokenStream {
    let keys = members.list.iter().map(|member| &member.key);
    let locals = locals(members);
    let positions: Vec<_> = (0..locals.len()).map(number).collect();
    let fields =
        members.list.iter().zip(&locals).zip(&positions).map(|((member, local), position)| {
            let field = code(&member.field);
            if member.is_empty_when_missing {
                quote!(#field: #local.unwrap_or_default())
            } else {
                quote!(#field: object.field(#position, #local)?)
            }
        });
    let access = parameter(mapping, "Access");
    let read = match locals.split_last() {
        None => quote!(object.next_field()?;),
        Some((only, [])) => {
            quote!(while object.next_field()?.is_some() { #only = Some(object.value()?); })
        }
        Some((last, others)) => quote! {
            while let Some(position) = object.next_field()? {
                match position {
                    #(#positions => #others = Some(object.value()?),)*
                    _ => #last = Some(object.value()?),
                }
            }
        },
    };
    quote! {
        #header {
            const NAME: &'static str = #name;
            const KEYS: &'static [&'static str] = &[#(#keys),*];

            fn from_object<#access: serde::de::MapAccess<'de>>(mut object: json::Object<#access>) -> ::siqqle::Result<Self, #access::Error> {
                #(let mut #locals = None;)*
                #read
                Ok(#path { #(#fields),* })
            }
        }
    }
}

fn from_tagged(
    mapping: &Mapping,
    variants: &[(String, String, Members)],
    header: &dyn Fn(TokenStream) -> TokenStream,
) -> TokenStream {
    let name = &mapping.name;
    let payload = parameter(mapping, "Payload");
    let mut objects = TokenStream::new();
    let mut arms = Vec::new();
    for (index, (variant, tag, members)) in variants.iter().enumerate() {
        let variant = code(variant);
        let position = number(index);
        let build = from_positions(quote!(Self::#variant), members);
        let read = match members.style {
            Style::Unit => quote!(payload.unit_variant().map(#build)),
            Style::Tuple => quote!(payload.newtype_variant().map(#build)),
            Style::Named => {
                objects.extend(from_object(
                    mapping,
                    tag,
                    quote!(Self::#variant),
                    members,
                    header(quote!(json::FromObject<'de, #position>)),
                ));
                quote!(json::read_variant::<#position, _, _>(payload))
            }
        };
        arms.push(quote!(#position => #read));
    }
    let tags = variants.iter().map(|(_, tag, _)| tag);
    let header = header(quote!(json::FromTagged<'de>));
    quote! {
        #header {
            const NAME: &'static str = #name;
            const TAGS: &'static [&'static str] = &[#(#tags),*];

            fn from_tagged<#payload: serde::de::VariantAccess<'de>>(position: usize, payload: #payload) -> ::siqqle::Result<Self, #payload::Error> {
                match position { #(#arms,)* _ => unreachable!() }
            }
        }
        #objects
    }
}

fn serialize(mapping: &Mapping, when: &Cfg) -> TokenStream {
    let parameters = mapping.generics.types.iter().map(|name| code(name));
    let foreign = mapping.serde_bounds.iter().map(|ty| code(ty));
    // A bound on a concrete type is checked at once, unless it is over a lifetime.
    let bounds =
        quote!(#(#parameters: serde::Serialize,)* #(for<'any> #foreign: serde::Serialize,)*);
    let header = header(mapping, when, None, quote!(serde::Serialize), bounds);
    let name = &mapping.name;
    let output = parameter(mapping, "Output");
    let body = match &mapping.form {
        Form::Struct(members) => {
            let values: Vec<_> = members
                .list
                .iter()
                .map(|member| code(&format!("&self.{}", member.field)))
                .collect();
            let length = number(values.len());
            match members.style {
                Style::Named => to_object(
                    quote!(serialize_struct(#name, #length)),
                    quote!(SerializeStruct),
                    members,
                    &values,
                ),
                _ if members.is_newtype() => {
                    quote!(serde::Serialize::serialize(#(#values)*, output))
                }
                _ => quote!(serde::Serialize::serialize(&(#(#values),*), output)),
            }
        }
        Form::Tagged(variants) => {
            let arms =
                variants.iter().enumerate().map(|(index, variant)| to_tagged(name, index, variant));
            quote!(match self { #(#arms),* })
        }
        Form::Labels { .. } | Form::Closed => quote!(json::write_enum(self, output)),
    };
    quote! {
        #header {
            fn serialize<#output: serde::Serializer>(&self, output: #output) -> ::siqqle::Result<#output::Ok, #output::Error> { #body }
        }
    }
}

fn to_object(
    open: TokenStream,
    compound: TokenStream,
    members: &Members,
    values: &[TokenStream],
) -> TokenStream {
    let keys = members.list.iter().map(|member| &member.key);
    let mutable = (!values.is_empty()).then(|| quote!(mut));
    quote! {
        use serde::ser::#compound as _;
        let #mutable object = output.#open?;
        #(object.serialize_field(#keys, #values)?;)*
        object.end()
    }
}

fn to_tagged(
    name: &str,
    index: usize,
    (variant, tag, members): &(String, String, Members),
) -> TokenStream {
    let variant = code(variant);
    let index = number(index);
    let locals = locals(members);
    let head = quote!(#name, #index, #tag);
    match members.style {
        Style::Unit => quote!(Self::#variant => output.serialize_unit_variant(#head)),
        _ if members.is_newtype() => {
            quote!(Self::#variant(value) => output.serialize_newtype_variant(#head, value))
        }
        Style::Tuple => {
            quote!(Self::#variant(#(#locals),*) => output.serialize_newtype_variant(#head, &(#(#locals),*)))
        }
        Style::Named => {
            let fields = members.list.iter().map(|member| code(&member.field));
            let length = number(locals.len());
            let values: Vec<_> = locals.iter().map(|local| quote!(#local)).collect();
            let write = to_object(
                quote!(serialize_struct_variant(#head, #length)),
                quote!(SerializeStructVariant),
                members,
                &values,
            );
            quote!(Self::#variant { #(#fields: #locals),* } => { #write })
        }
    }
}
