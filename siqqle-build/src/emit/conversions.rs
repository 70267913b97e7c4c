//! `FromRow`, `Decode` and `Encode` for one type.

use proc_macro2::TokenStream;
use quote::quote;

use super::members::{self, decoder};
use super::tokens::{cfg, code, number};
use super::{adapted, own, rows, serde_impls};
use crate::check::model::{
    Conversion, CrateFilter, Form, Label, Mapping, Member, Members, RowSource,
};
use crate::naming::{escape, snake_case};
use crate::scan::cfg::Cfg;
use crate::scan::outline::Style;

pub(super) fn mapping(mapping: &Mapping) -> TokenStream {
    match (&mapping.adapter, &mapping.crate_filter) {
        (Some(adapter), _) => adapted::implementation(mapping, adapter),
        (None, Some(crate_filter)) => filtered(mapping, crate_filter),
        (None, None) => implementations(mapping),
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
    let rest = after_from_row(mapping);
    quote!(#variants #from_row #rest)
}

/// The implementations that follow `FromRow`, which is the first of a struct's.
pub(super) fn after_from_row(mapping: &Mapping) -> TokenStream {
    let decode = mapping.decode.map(|conversion| decode(mapping, conversion));
    let encode = mapping.encode.map(|conversion| encode(mapping, conversion));
    let serde = serde_impls::both(mapping);
    let duplicate = own::duplicate(mapping);
    let text = mapping.is_text.then(|| text(mapping));
    quote!(#decode #encode #duplicate #serde #text)
}

fn text(mapping: &Mapping) -> TokenStream {
    let header = |implemented| header(mapping, &Cfg::ALWAYS, None, implemented, quote!());
    let from_str = header(quote!(::core::str::FromStr));
    let display = header(quote!(::core::fmt::Display));
    quote! {
        #from_str {
            type Err = ::siqqle::Error;

            fn from_str(text: &str) -> ::siqqle::Result<Self> { private::parse_case(text) }
        }

        #display {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { f.pad(private::case_text(self)) }
        }
    }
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
        .held_parameters
        .iter()
        .filter(|_| !is_row && (mapping.deserialize.is_some() || mapping.has_own_deserialize))
        .map(|name| code(name));
    let send = (mapping.is_speculative && mapping.from_row.is_some())
        .then(|| quote!(for<'any> Self: Send + 'static,));
    // A value that is read owns its data.
    let owned = mapping.generics.has_lifetimes.then(|| quote!(Self: 'static,));
    let decoded = (is_row && mapping.from_row == Some(RowSource::Scalar) && send.is_some())
        .then(|| quote!(for<'any> Self: ::siqqle::Decode,));
    let from_sql = own::bound(mapping, |own| own.has_from_sql, "FromSqlOwned").filter(|_| !is_row);
    header(
        mapping,
        &Cfg::ALWAYS,
        None,
        implemented,
        quote!(#(#fields: ::siqqle::Decode,)* #(#parameters: serde::de::DeserializeOwned,)* #send #owned #decoded #from_sql),
    )
}

/// `call`, which gives a `Result` of something that has the ordinary traits, as one of `Self`.
pub(super) fn unwrapped(mapping: &Mapping, call: TokenStream) -> TokenStream {
    match wrapper(mapping) {
        Some(wrapper) => quote!(#call.map(#wrapper::into_inner)),
        None => call,
    }
}

/// For an adapted type, the type that has the ordinary traits in its place.
pub(super) fn wrapper(mapping: &Mapping) -> Option<TokenStream> {
    Some(code(&format!("private::adapt::As::<Self, {}>", mapping.adapter.as_ref()?.code)))
}

fn from_row(mapping: &Mapping, source: RowSource) -> TokenStream {
    let header = reading_header(mapping, quote!(::siqqle::FromRow), true);
    let (layout, body) = rows::layout_and_body(source, &mapping.form);
    let layout =
        layout.map(|layout| quote!(const LAYOUT: private::Layout = private::Layout::#layout;));
    quote!(#header { #layout #[inline] fn from_row(row: ::siqqle::RowView<'_>) -> ::siqqle::Result<Self> { #body } })
}

fn decode(mapping: &Mapping, conversion: Conversion) -> TokenStream {
    let header = reading_header(mapping, quote!(::siqqle::Decode), false);
    let reads_itself = mapping.own.as_ref().is_some_and(|own| own.reads_itself);
    let is_plain_in_json =
        !(mapping.has_own_deserialize || (reads_itself && mapping.deserialize.is_some()));
    let from_json = match (conversion, &mapping.form) {
        (Conversion::Parts, Form::Labels { .. }) if is_plain_in_json => {
            quote!(json::read_enum(reader))
        }
        (Conversion::Parts, Form::Struct(members))
            if is_plain_in_json && members.is_newtype() && decoder(&members.list[0]).is_none() =>
        {
            quote!(::siqqle::Decode::decode_json(reader).map(Self))
        }
        _ => quote!(private::decode_json!(reader)),
    };
    let body = own::decode(mapping, conversion, plain_decode(mapping, conversion));
    quote! {
        #header {
            fn decode(cell: ::siqqle::Cell<'_>) -> ::siqqle::Result<Self, ::siqqle::BoxError> { #body }

            fn decode_json(reader: &mut json::Reader<'_>) -> ::siqqle::Result<Self, json::JsonError> { #from_json }
        }
    }
}

pub(super) fn plain_decode(mapping: &Mapping, conversion: Conversion) -> TokenStream {
    let as_document = unwrapped(mapping, quote!(cell.decode_document()));
    match (conversion, &mapping.form) {
        (Conversion::Own, _) => {
            quote!(::core::result::Result::Err(private::own::unaccepted::<Self>(cell)))
        }
        (Conversion::Parts, Form::Labels { .. }) => {
            unwrapped(mapping, quote!(private::decode_enum(cell)))
        }
        (Conversion::Parts, Form::Struct(members)) if let Some(value) = members.value() => {
            let wrap = members::wrap(members, value);
            let read = decoder(value)
                .map_or_else(|| quote!(cell.decode()), |decoder| quote!(#decoder(cell)));
            // Stored as JSON, it has a place for each `PhantomData` too.
            let stored = (!members.is_newtype())
                .then(|| quote!(.or_else(|error| #as_document.map_err(|_| error))));
            quote!(#read.map(#wrap) #stored)
        }
        (Conversion::Parts, _) => unwrapped(mapping, quote!(cell.decode_record())),
        (Conversion::Document, _) => as_document,
    }
}

pub(super) fn plain_encode(
    mapping: &Mapping,
    conversion: Conversion,
    owner: &TokenStream,
) -> Option<TokenStream> {
    let encoder = |member: &Member| {
        let field = code(&member.field);
        members::encoder(quote!(&#owner.#field), member)
    };
    match (conversion, &mapping.form) {
        (Conversion::Parts, Form::Labels { .. }) => Some(match wrapper(mapping) {
            Some(wrapper) => quote!(private::encode_enum(&#wrapper::variant(#owner)?)),
            None => quote!(private::encode_enum(#owner)),
        }),
        (Conversion::Parts, Form::Struct(members)) if let Some(value) = members.value() => {
            let value = encoder(value);
            Some(quote!(::siqqle::Encode::encode(#value)))
        }
        (Conversion::Parts, Form::Struct(members)) => {
            let names = members.values().map(|member| {
                if members.style == Style::Named { member.column.as_str() } else { "" }
            });
            let values = members.values().map(encoder);
            Some(quote!(private::record(&[#((#names, #values)),*])))
        }
        _ => None,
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
    let body = own::encode(mapping, |owner| plain_encode(mapping, conversion, &owner));
    quote!(#header { fn encode(&self) -> ::siqqle::Result<::siqqle::Value, ::siqqle::BoxError> { #body } })
}

pub(super) fn variant_list(mapping: &Mapping, variants: &[Label], is_exact: bool) -> TokenStream {
    let adapter = mapping.adapter.as_ref().map(|adapter| code(&format!("<{}>", adapter.code)));
    let header = header(mapping, &Cfg::ALWAYS, None, quote!(private::Enum #adapter), quote!());
    let unseen = adapter.map(|_| quote!(#[allow(unreachable_patterns)] _ => usize::MAX));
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

            fn index(&self) -> usize { match *self { #(Self::#idents => #positions,)* #unseen } }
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
        Form::Through { .. } | Form::Closed => quote!(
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
