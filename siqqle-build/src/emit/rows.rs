//! `FromRow` for one type, and the readers of rows that have none.

use proc_macro2::TokenStream;
use quote::quote;

use super::members::{decoder, phantoms, with_adapter};
use super::tokens::{code, number};
use crate::check::model::{Form, Member, Members, RowReader, RowSource, WantedField};
use crate::scan::outline::Style;
use crate::scan::queries::Returns;

/// The variant of `Layout`, unless it is the usual one, and the body of `from_row`.
pub(super) fn layout_and_body(
    source: RowSource,
    form: &Form,
) -> (Option<TokenStream>, TokenStream) {
    match (source, form) {
        (RowSource::Fields, Form::Struct(members)) if members.style == Style::Named => {
            (None, by_names(members))
        }
        (RowSource::Fields, Form::Struct(members)) => {
            let width = number(members.values().count());
            (Some(quote!(Tuple(#width))), by_positions(members))
        }
        (RowSource::Serialized, _) => (None, quote!(private::adapt::read_serialized(row))),
        (RowSource::Own, _) => (None, quote!(private::own::unreadable_row())),
        _ => (Some(quote!(Scalar)), quote!(row.get(0))),
    }
}

fn by_names(members: &Members) -> TokenStream {
    let fields = members.values().enumerate().map(|(index, member)| {
        let field = code(&member.field);
        let index = number(index);
        let read = decoder(member).map_or_else(
            || quote!(row.get(#index)?),
            |decoder| quote!(row.get_with(#index, #decoder)?),
        );
        match member.default.as_deref().map(code) {
            Some(default) => quote!(#field: if row.has(#index) { #read } else { #default }),
            None => quote!(#field: #read),
        }
    });
    let phantoms = phantoms(members);
    let value = quote!(Ok(Self { #(#fields,)* #phantoms }));
    let all = || members.values().flat_map(|member| &member.wanted);
    if all().any(|it| it.has_default || it.parts > 0 || !it.other_names.is_empty()) {
        let wanted = all().map(wanted);
        return quote! {
            const WANTED: &[private::Wanted<'static>] = &[#(#wanted),*];
            let row = row.arranged(WANTED)?;
            #value
        };
    }
    let columns = members.values().map(|member| &member.column);
    let name = if members.values().next().is_none() { quote!(_row) } else { quote!(row) };
    quote!(let #name = row.fields(&[#(#columns),*])?; #value)
}

fn wanted(WantedField { name, other_names, has_default, parts }: &WantedField) -> TokenStream {
    if !has_default && *parts == 0 && other_names.is_empty() {
        return quote!(private::Wanted::named(#name));
    }
    let parts = number(*parts);
    quote!(private::Wanted { name: #name, other_names: &[#(#other_names),*], has_default: #has_default, parts: #parts })
}

fn by_positions(members: &Members) -> TokenStream {
    let mut next = 0;
    let values = members.list.iter().map(|member| {
        if member.is_phantom {
            return quote!(::core::marker::PhantomData);
        }
        next += 1;
        at_position(next - 1, member)
    });
    quote!(Ok(Self(#(#values),*)))
}

fn at_position(index: usize, member: &Member) -> TokenStream {
    let index = number(index);
    decoder(member)
        .map_or_else(|| quote!(row.get(#index)?), |decoder| quote!(row.read_at(#index, #decoder)?))
}

/// The items that a function needs to read its rows, and the adapter that does.
pub(super) fn reader(
    reader: &RowReader,
    returns: Returns,
    result: &str,
) -> (TokenStream, TokenStream) {
    let (layout, body) = match reader {
        RowReader::Adapted(adapter) => return (quote!(), code(adapter)),
        RowReader::Scalar(member) => {
            let decoder = decoder_for_row(member);
            let body =
                quote!(private::own!(by_from_row(row)).unwrap_or_else(|| row.read_at(0, #decoder)));
            (quote!(private::layout!(private::Layout::Scalar)), body)
        }
        RowReader::Tuple(members) => {
            let values = members.iter().enumerate().map(|(index, it)| at_position(index, it));
            let width = number(members.len());
            (quote!(private::Layout::Tuple(#width)), quote!(private::Ok((#(#values,)*))))
        }
    };
    let inside = |ty| quote!(<#ty as ::core::iter::IntoIterator>::Item);
    let row = match returns {
        Returns::All | Returns::Optional | Returns::SingleEach => inside(code(result)),
        Returns::AllEach => inside(inside(code(result))),
        Returns::Single | Returns::Affected | Returns::LastId | Returns::Nothing => code(result),
    };
    let items = quote! {
        struct __Row;
        type __RowType = #row;
        #[allow(non_local_definitions)]
        const _: () = {
            use ::siqqle::__private as private;
            impl private::adapt::FromRowAs<__Row> for __RowType {
                const LAYOUT: private::Layout = #layout;
                fn from_row(row: ::siqqle::RowView<'_>) -> ::siqqle::Result<Self> { #body }
            }
        };
    };
    (items, quote!(__Row))
}

fn decoder_for_row(member: &Member) -> TokenStream {
    let reading = with_adapter(quote!(private::pick::Reading::<Self>::TYPE), member);
    quote!(private::decoder!(for #reading, ReadsOwnRow))
}
