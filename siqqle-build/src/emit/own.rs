//! The calls that try a type's own conversions before the plain one.

use proc_macro2::TokenStream;
use quote::quote;

use super::conversions::{header, unwrapped, wrapper};
use super::serde_impls::locals;
use super::tokens::code;
use crate::check::model::{Conversion, Form, Implementation, Mapping, Own};
use crate::scan::cfg::Cfg;

fn known(implementation: Implementation) -> TokenStream {
    match implementation {
        Implementation::OfEnum => quote!(private::own::Implementation::OfEnum),
        Implementation::Derived => quote!(private::own::Implementation::Derived),
        Implementation::ByHand => quote!(private::own::Implementation::ByHand),
    }
}

/// In a generic `impl`, rustc finds only the traits that its bounds name.
pub(super) fn bound(mapping: &Mapping, has: fn(&Own) -> bool, name: &str) -> Option<TokenStream> {
    let is_needed = !mapping.generics.types.is_empty() && mapping.own.as_ref().is_some_and(has);
    is_needed.then(|| code(&format!("Self: private::own::{name},")))
}

/// The bounds of a generic `Encode`, for the traits that its body looks for.
pub(super) fn writing_bounds(mapping: &Mapping) -> TokenStream {
    let Some(own) = mapping.own.as_ref().filter(|_| !mapping.generics.types.is_empty()) else {
        return quote!();
    };
    let to_sql = bound(mapping, |own| own.has_to_sql, "ToSql");
    let copy = own.is_cloned.then(|| {
        quote!(Self: ::core::clone::Clone + ::core::marker::Send + ::core::marker::Sync + 'static,)
    });
    let serde = (own.is_written_by_serde && own.has_writing_option && !own.has_to_sql)
        .then(|| quote!(Self: serde::Serialize + serde::de::DeserializeOwned,));
    quote!(#to_sql #copy #serde)
}

/// The body of `decode`.
pub(super) fn decode(mapping: &Mapping, conversion: Conversion, plain: TokenStream) -> TokenStream {
    let Some(own) = &mapping.own else { return plain };
    let known = known(own.from_sql);
    let has_plain = conversion != Conversion::Own;
    let as_field = match (&mapping.form, conversion) {
        (Form::Struct(members), Conversion::Parts) if let Some(value) = members.value() => {
            let field = code(&value.field);
            quote!(private::as_field!(#field))
        }
        _ => quote!(None),
    };
    let next = match (&mapping.form, conversion) {
        _ if !own.is_read_by_serde => plain,
        (Form::Labels { .. }, Conversion::Parts) => {
            let (reader, _) = serde_halves(mapping);
            unwrapped(mapping, quote!(private::own::decode_enum_by_serde(cell, #reader)))
        }
        _ => quote! {
            if let Some(read) = private::own::decode_by_serde(cell, private::own!(reader()), #has_plain, #as_field) { return read; }
            #plain
        },
    };
    let as_document = unwrapped(mapping, quote!(cell.decode_document()));
    let by_serde = mapping.adapter.as_ref().filter(|adapter| adapter.falls_back_on_serde);
    let by_serde = by_serde.map(|_| {
        quote!(if let Some(read) = private::own!(by_document(cell)) {
            return read;
        })
    });
    let by_from_sql = own.uses_postgres_types.then(|| quote! {
        if let Some(read) = private::own!(by_from_sql(cell, #known, |cell| #as_document)) { return read; }
    });
    quote! {
        #by_from_sql
        #by_serde
        #next
    }
}

/// The reader and the writer of a field-less enum. Those of an adapted one are its wrapper's.
fn serde_halves(mapping: &Mapping) -> (TokenStream, TokenStream) {
    match mapping.adapter {
        Some(_) => {
            let half = quote!(Some(::core::default::Default::default()));
            (half.clone(), half)
        }
        None => (quote!(private::own!(reader())), quote!(private::own!(writer()))),
    }
}

/// The body of `encode`. `plain` gives the plain conversion of the variable that it is handed.
pub(super) fn encode(
    mapping: &Mapping,
    plain: impl Fn(TokenStream) -> Option<TokenStream>,
) -> TokenStream {
    let lacking = || quote!(private::own::unbindable::<Self>());
    let Some(own) = &mapping.own else { return plain(quote!(self)).unwrap_or_else(lacking) };
    let halves = quote!(private::own!(reader()), private::own!(writer()));
    let next = match (&mapping.form, plain(quote!(it))) {
        _ if !own.is_written_by_serde => plain(quote!(self)).unwrap_or_else(lacking),
        (Form::Labels { .. }, Some(_)) => {
            let (reader, writer) = serde_halves(mapping);
            let listed = wrapper(mapping).unwrap_or(quote!(Self));
            let variant = wrapper(mapping).map_or(quote!(self), |it| quote!(&#it::variant(self)?));
            quote! {
                static VARIANTS: ::std::sync::OnceLock<::std::vec::Vec<::siqqle::Variant>> = ::std::sync::OnceLock::new();
                let variants = VARIANTS.get_or_init(|| private::own::variants_by_serde::<#listed>(#reader, #writer));
                Ok(::siqqle::Value::Variant(&variants[<#listed as private::Enum>::index(#variant)]))
            }
        }
        (_, Some(plain)) => {
            quote!(private::own::encode_by_serde(self, #halves, Some(|it: &Self| #plain)))
        }
        (_, None) => quote!(private::own::encode_by_serde(self, #halves, None)),
    };
    if !own.uses_postgres_types {
        return next;
    }
    // rustc picks without regard to lifetimes, and a copy must outlive the call.
    let copy = match own.is_cloned
        || (mapping.generics.applied.is_empty() && !mapping.generics.has_lifetimes)
    {
        true => quote!(private::own!(kept(self))),
        false => quote!(None),
    };
    let known = known(own.to_sql);
    let prefers_copy = own.is_cloned;
    let is_plain = !own.renames_fields;
    let wraps_scalar = own.wraps_scalar;
    quote! {
        let next = || { #next };
        let binding = private::own::Binding {
            implementation: #known, prefers_copy: #prefers_copy, is_plain: #is_plain, wraps_scalar: #wraps_scalar,
            copy: &|| #copy, next: &next,
        };
        private::own!(by_to_sql(self, &binding)).unwrap_or_else(next)
    }
}

/// Lets a type that is not `Clone` be kept for its `ToSql`, or for that of a type around it.
pub(super) fn duplicate(mapping: &Mapping) -> Option<TokenStream> {
    mapping.own.as_ref().filter(|own| {
        own.uses_postgres_types && !own.is_cloned && mapping.generics.applied.is_empty()
    })?;
    let copy = match (&mapping.form, mapping.encode?) {
        (Form::Labels { .. }, Conversion::Parts) => {
            quote!(private::Enum::from_index(private::Enum::index(self)))
        }
        (Form::Struct(members), _) => {
            let fields = members.list.iter().map(|member| code(&member.field));
            let copies = fields.map(|field| quote!(#field: private::copy!(&self.#field)?));
            quote!(Self { #(#copies),* })
        }
        (Form::Tagged(variants), _) => {
            let arms = variants.iter().map(|(variant, _, members)| {
                let variant = code(variant);
                let locals = locals(members);
                let fields: Vec<_> = members.list.iter().map(|member| code(&member.field)).collect();
                quote!(Self::#variant { #(#fields: #locals),* } => Self::#variant { #(#fields: private::copy!(#locals)?),* })
            });
            quote!(match self { #(#arms),* })
        }
        _ => return None,
    };
    let header = header(mapping, &Cfg::ALWAYS, None, quote!(private::own::Duplicate), quote!());
    Some(quote! {
        #header {
            #[allow(clippy::init_numbered_fields)]
            fn duplicate(&self) -> ::core::option::Option<Self> { Some(#copy) }
        }
    })
}

/// The body of a generated `deserialize`, of which `stored` reads the type's serde form.
pub(super) fn deserialize(mapping: &Mapping, stored: TokenStream) -> TokenStream {
    let name = &mapping.name;
    if !mapping.own.as_ref().is_some_and(|own| own.reads_itself) {
        return stored;
    }
    let wrapper = wrapper(mapping);
    match (&mapping.form, &mapping.adapter) {
        (Form::Labels { .. }, None) => {
            quote!(private::read_enum_leaf(#name, input, private::own!(column_reader())))
        }
        (Form::Labels { .. }, Some(_)) => unwrapped(
            mapping,
            quote!(private::read_enum_leaf(#name, input, Some(<#wrapper as ::siqqle::Decode>::decode))),
        ),
        (_, None) => {
            quote!(private::read_leaf(#name, input, private::own!(column_reader()), |input| { #stored }))
        }
        (_, Some(adapter)) => {
            let decode =
                code(&format!("<Self as private::adapt::DecodeAs<{}>>::decode", adapter.code));
            quote!(private::read_leaf(#name, input, Some(#decode), |input| { #stored }))
        }
    }
}
