//! `FromRow`, `Decode` and `Encode` for one type.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{cfg, code, number};
use super::{own, serde_impls};
use crate::check::model::{
    Access, Conversion, CrateFilter, Form, Label, Mapping, Member, Members, RowSource,
};
use crate::naming::{escape, snake_case};
use crate::scan::cfg::Cfg;
use crate::scan::outline::Style;

pub(super) fn mapping(mapping: &Mapping) -> TokenStream {
    match &mapping.crate_filter {
        None => implementations(mapping),
        Some(crate_filter) => filtered(mapping, crate_filter),
    }
}

fn implementations(mapping: &Mapping) -> TokenStream {
    let uses_variants = [mapping.decode, mapping.encode].contains(&Some(Conversion::Parts))
        || mapping.deserialize.is_some()
        || mapping.serialize.is_some();
    let variants = match &mapping.form {
        Form::Labels { variants, is_exact } if uses_variants => {
            Some(variant_list(mapping, variants, *is_exact))
        }
        _ => None,
    };
    let from_row = mapping.from_row.map(|source| from_row(mapping, source));
    let decode = mapping.decode.map(|conversion| decode(mapping, conversion));
    let encode = mapping.encode.map(|conversion| encode(mapping, conversion));
    let serde = serde_impls::both(mapping);
    let duplicate = own::duplicate(mapping);
    quote!(#variants #from_row #decode #encode #duplicate #serde)
}

/// The line that opens an `impl`. `bounds` ends in a comma.
pub(super) fn header(
    mapping: &Mapping,
    when: &Cfg,
    lifetime: Option<TokenStream>,
    implemented: TokenStream,
    bounds: TokenStream,
) -> TokenStream {
    let generics = &mapping.generics;
    let when = cfg(&mapping.cfg.and(when));
    let path = code(&mapping.path);
    let declared = code(&generics.declared);
    let applied = code(&generics.applied);
    let conditions = code(&generics.conditions);
    let lifetime = lifetime.map(|lifetime| quote!(#lifetime,));
    quote!(#when impl<#lifetime #declared> #implemented for #path #applied where #conditions #bounds)
}

fn reading_header(mapping: &Mapping, implemented: TokenStream, is_row: bool) -> TokenStream {
    let fields =
        mapping.generic_fields.iter().filter(|_| mapping.from_row.is_some()).map(|ty| code(ty));
    let parameters = mapping
        .generics
        .types
        .iter()
        .filter(|_| !is_row && (mapping.deserialize.is_some() || mapping.has_own_deserialize))
        .map(|name| code(name));
    let send = (mapping.is_speculative && mapping.from_row.is_some())
        .then(|| quote!(for<'any> Self: Send + 'static,));
    let decoded = (is_row && mapping.from_row == Some(RowSource::Scalar) && send.is_some())
        .then(|| quote!(for<'any> Self: ::siqqle::Decode,));
    let from_sql = own::bound(mapping, |own| own.has_from_sql, "FromSqlOwned").filter(|_| !is_row);
    header(
        mapping,
        &Cfg::ALWAYS,
        None,
        implemented,
        quote!(#(#fields: ::siqqle::Decode,)* #(#parameters: serde::de::DeserializeOwned,)* #send #decoded #from_sql),
    )
}

fn decoder(member: &Member) -> Option<TokenStream> {
    let field = code(&member.field);
    match member.read {
        Access::Direct => None,
        Access::Picked => Some(quote!(private::decoder!(#field))),
        Access::Lenient => Some(quote!(private::decoder!(#field, DecodeRefused))),
    }
}

fn encoder(owner: &TokenStream, member: &Member) -> TokenStream {
    let field = code(&member.field);
    match member.write {
        Access::Direct => quote!(&#owner.#field),
        Access::Picked => quote!(&private::encoder!(&#owner.#field)),
        Access::Lenient => quote!(&private::encoder!(&#owner.#field, EncodeRefused)),
    }
}

fn from_row(mapping: &Mapping, source: RowSource) -> TokenStream {
    let header = reading_header(mapping, quote!(::siqqle::FromRow), true);
    let (layout, body) = match (source, &mapping.form) {
        (RowSource::Fields, Form::Struct(Members { style: Style::Named, list })) => {
            let columns = list.iter().map(|member| &member.column);
            let fields = list.iter().enumerate().map(|(index, member)| {
                let field = code(&member.field);
                let index = number(index);
                decoder(member).map_or_else(
                    || quote!(#field: row.get(#index)?),
                    |decoder| quote!(#field: row.get_with(#index, #decoder)?),
                )
            });
            let name = if list.is_empty() { quote!(_row) } else { quote!(row) };
            (None, quote!(let #name = row.fields(&[#(#columns),*])?; Ok(Self { #(#fields),* })))
        }
        (RowSource::Fields, Form::Struct(Members { list, .. })) => {
            let fields = list.iter().enumerate().map(|(index, member)| {
                let index = number(index);
                decoder(member).map_or_else(
                    || quote!(row.get(#index)?),
                    |decoder| quote!(row.read_at(#index, #decoder)?),
                )
            });
            let width = number(list.len());
            (Some(quote!(Tuple(#width))), quote!(Ok(Self(#(#fields),*))))
        }
        _ => (Some(quote!(Scalar)), quote!(row.get(0))),
    };
    let layout =
        layout.map(|layout| quote!(const LAYOUT: private::Layout = private::Layout::#layout;));
    quote!(#header { #layout #[inline] fn from_row(row: ::siqqle::RowView<'_>) -> ::siqqle::Result<Self> { #body } })
}

fn decode(mapping: &Mapping, conversion: Conversion) -> TokenStream {
    let header = reading_header(mapping, quote!(::siqqle::Decode), false);
    let mut from_json = quote!(private::decode_json!(reader));
    let reads_itself = mapping.own.as_ref().is_some_and(|own| own.reads_itself);
    let is_plain_in_json =
        !(mapping.has_own_deserialize || (reads_itself && mapping.deserialize.is_some()));
    let plain = match (conversion, &mapping.form) {
        (Conversion::Own, _) => {
            quote!(::core::result::Result::Err(private::own::unaccepted::<Self>(cell)))
        }
        (Conversion::Parts, Form::Labels { .. }) => {
            if is_plain_in_json {
                from_json = quote!(json::read_enum(reader));
            }
            quote!(private::decode_enum(cell))
        }
        (Conversion::Parts, Form::Struct(members)) if members.is_newtype() => {
            match decoder(&members.list[0]) {
                Some(decoder) => quote!(#decoder(cell).map(Self)),
                None => {
                    if is_plain_in_json {
                        from_json = quote!(::siqqle::Decode::decode_json(reader).map(Self));
                    }
                    quote!(cell.decode().map(Self))
                }
            }
        }
        (Conversion::Parts, _) => quote!(cell.decode_record()),
        (Conversion::Document, _) => quote!(cell.decode_document()),
    };
    let body = own::decode(mapping, conversion, plain);
    quote! {
        #header {
            fn decode(cell: ::siqqle::Cell<'_>) -> ::siqqle::Result<Self, ::siqqle::BoxError> { #body }

            fn decode_json(reader: &mut json::Reader<'_>) -> ::siqqle::Result<Self, json::JsonError> { #from_json }
        }
    }
}

fn encode(mapping: &Mapping, conversion: Conversion) -> TokenStream {
    let fields = mapping.generic_fields.iter().map(|ty| code(ty));
    let own_bounds = own::writing_bounds(mapping);
    let header = header(
        mapping,
        &Cfg::ALWAYS,
        None,
        quote!(::siqqle::Encode),
        quote!(#(#fields: ::siqqle::Encode,)* #own_bounds),
    );
    let body = own::encode(mapping, |owner| match (conversion, &mapping.form) {
        (Conversion::Parts, Form::Labels { .. }) => Some(quote!(private::encode_enum(#owner))),
        (Conversion::Parts, Form::Struct(members)) if members.is_newtype() => {
            let value = encoder(&owner, &members.list[0]);
            Some(quote!(::siqqle::Encode::encode(#value)))
        }
        (Conversion::Parts, Form::Struct(members)) => {
            let names = members.list.iter().map(|member| {
                if members.style == Style::Named { member.column.as_str() } else { "" }
            });
            let values = members.list.iter().map(|member| encoder(&owner, member));
            Some(quote!(private::record(&[#((#names, #values)),*])))
        }
        _ => None,
    });
    quote!(#header { fn encode(&self) -> ::siqqle::Result<::siqqle::Value, ::siqqle::BoxError> { #body } })
}

fn variant_list(mapping: &Mapping, variants: &[Label], is_exact: bool) -> TokenStream {
    let header = header(mapping, &Cfg::ALWAYS, None, quote!(private::Enum), quote!());
    let name = &mapping.name;
    let idents: Vec<_> = variants.iter().map(|label| code(&escape(&label.variant))).collect();
    let listed = variants.iter().zip(&idents).map(|(label, ident)| {
        let Label { variant, renamed, aliases, .. } = label;
        let aliases = (!aliases.is_empty()).then(|| quote!(.or(&[#(#aliases),*])));
        match renamed {
            Some(renamed) => {
                quote!(::siqqle::Variant::renamed(#variant, #renamed, Self::#ident as i64) #aliases)
            }
            None => {
                let text = snake_case(variant);
                quote!(::siqqle::Variant::new(#variant, #text, Self::#ident as i64) #aliases)
            }
        }
    });
    let other = variants.iter().position(|label| label.is_other).map(number);
    let other =
        other.map(|other| quote!(const OTHER: ::core::option::Option<usize> = Some(#other);));
    let positions: Vec<_> = (0..variants.len()).map(number).collect();
    let exact = is_exact.then(|| {
        quote!(
            const EXACT: bool = true;
        )
    });
    let (index, from_index) = match idents.split_last() {
        Some((only, [])) => (quote!(_), quote!(Self::#only)),
        Some((last, others)) => (
            quote!(index),
            quote!(match index { #(#positions => Self::#others,)* _ => Self::#last }),
        ),
        None => (quote!(_), quote!(unreachable!())),
    };
    quote! {
        #header {
            const NAME: &'static str = #name;
            const VARIANTS: &'static [::siqqle::Variant] = &[#(#listed),*];
            #exact
            #other

            fn from_index(#index: usize) -> Self { #from_index }

            fn index(&self) -> usize { match *self { #(Self::#idents => #positions,)* } }
        }
    }
}

/// In the crates that do not own the type, the same implementations go to a stand-in.
fn filtered(mapping: &Mapping, crate_filter: &CrateFilter) -> TokenStream {
    let fields = |members: &Members, visibility: TokenStream| {
        let names = members.list.iter().map(|member| code(&member.field));
        let types = members.list.iter().map(|_| quote!(#visibility bool));
        match members.style {
            Style::Named => quote!({ #(#visibility #names: bool),* }),
            Style::Tuple => quote!((#(#types),*)),
            Style::Unit => quote!(),
        }
    };
    let rest: Vec<_> = crate_filter.rest.iter().map(|name| code(name)).collect();
    let Some((name, modules)) = rest.split_last() else { return TokenStream::new() };
    let stand_in = match &mapping.form {
        Form::Struct(members) => {
            let fields = fields(members, quote!(pub));
            let end = (members.style != Style::Named).then(|| quote!(;));
            quote!(pub struct #name #fields #end)
        }
        Form::Labels { variants, .. } => {
            let variants = variants.iter().map(|label| code(&escape(&label.variant)));
            quote!(pub enum #name { #(#variants),* })
        }
        Form::Tagged(variants) => {
            let variants = variants
                .iter()
                .map(|(name, _, members)| [code(name), fields(members, quote!())])
                .map(|[name, fields]| quote!(#name #fields));
            quote!(pub enum #name { #(#variants),* })
        }
        Form::Closed => quote!(
            pub struct #name;
        ),
    };
    // The glob finds the real type where there is one, and hides these modules there.
    let absent = modules.iter().rfold(stand_in, |inner, module| quote!(pub mod #module { #inner }));
    let when = cfg(&mapping.cfg);
    let common = code(&crate_filter.common);
    let own = Mapping { path: "Mapped".to_owned(), cfg: Cfg::ALWAYS, ..mapping.clone() };
    let implementations = implementations(&own);
    quote! {
        #when
        #[allow(nonstandard_style, clippy::all)]
        const _: () = {
            #absent
            const _: () = {
                use #common::*;
                type Mapped = #(#rest)::*;
                const _: () = {
                    use ::siqqle::__private::{self as private, None, Ok, Some, json, serde};
                    #implementations
                };
            };
        };
    }
}
