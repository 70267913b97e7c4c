//! A query's function and the constants behind it.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{cfg, code, docs, long_text, number};
use super::{copy, rows, states};
use crate::check::model::{Argument, Audit, Function, Passing, Statement};
use crate::scan::queries::Returns;

/// Clippy's limit, with the executor.
const MOST_PARAMETERS: usize = 7;

pub(super) fn statement(statement: &Statement) -> TokenStream {
    let Statement { name, params, .. } = statement;
    let constant = code(&statement.constant);
    let sql = long_text(&statement.sql);
    let facts = long_text(statement.facts.trim_end());
    let declared = quote! {
        ::siqqle::__private::Declared {
            name: #name,
            sql: #sql,
            params: &[#(#params),*],
            facts: #facts,
        }
    };
    let Some(switches) = &statement.switches else {
        return quote!(pub(crate) static #constant: ::siqqle::__private::Declared = #declared;);
    };
    let switches = switches.iter().map(|(options, cases)| {
        let options = number(*options);
        quote!((#options, &[#(#cases),*]))
    });
    quote! {
        pub(crate) static #constant: ::siqqle::__private::Varying =
            ::siqqle::__private::Varying::new(#declared, &[#(#switches),*]);
    }
}

pub(super) fn function(function: &Function) -> TokenStream {
    let name = code(&function.name);
    let db = code(&function.executor);
    let executor = code(function.executor_trait);
    let result = code(&function.result);
    let attributes = match doc_lines(function) {
        Some(lines) => docs(lines.iter().map(String::as_str)),
        None => quote!(#[allow(dead_code)]),
    };
    if let Some(direction) = function.copy {
        let function = copy::function(function, direction);
        return quote!(#attributes #function);
    }
    let many = has_many_parameters(function).then(|| quote!(#[allow(clippy::too_many_arguments)]));
    let (generics, borrowed, returned) = match code(&function.lifetimes) {
        own if function.lifetimes.split([',', ':']).any(|name| name.trim() == "'db") => {
            (quote!(<#own>), quote!('db), quote!('db))
        }
        own if borrows(function) => (quote!(<'db, #own>), quote!('db), quote!('db)),
        _ => (quote!(), quote!(), quote!('_)),
    };
    let params = function.params.iter().map(|(name, ty)| code(&format!("{name}: {ty}")));

    let constant = code(&function.statement);
    let statement = quote!(&crate::generated::__statements::#constant);
    let (call, bulk, statement) = match function.states.as_deref().map(states::states) {
        Some(states) => (quote!(call_variant), quote!(bulk_variant), quote!(#statement, #states)),
        None => (quote!(call), quote!(bulk), statement),
    };
    let lints = function
        .states
        .as_ref()
        .map(|_| quote!(#[allow(unreachable_patterns, clippy::redundant_closure)]));
    // Naming a constant also keeps rustc from calling it unused.
    let constants = function.constants.iter().map(|(path, text)| {
        let path = code(path);
        let text = long_text(text);
        quote!(const _: () = ::siqqle::__private::check_fragment(#path, #text);)
    });
    let values = arguments(&function.arguments);
    let call = match &function.bulk {
        Some((rows, fields)) => {
            let rows = code(rows);
            let row = if fields.is_empty() { quote!(_) } else { quote!(row) };
            let fields = arguments(fields);
            quote!(#bulk(#db, #statement, #rows, #values, |#row, bind| bind(#fields)))
        }
        None => quote!(#call(#db, #statement, #values)),
    };
    let finish = code(finishing_method(function.returns));
    let leaves = leaves(&function.leaves);
    let (reader, adapter) = function
        .row_reader
        .as_ref()
        .map(|it| rows::reader(it, function.returns, &function.result))
        .unzip();
    let adapter = match (&leaves, adapter) {
        (None, adapter) => adapter,
        (Some(_), adapter) => {
            let adapter = adapter.unwrap_or(quote!(::siqqle::__private::adapt::Same));
            Some(quote!(::siqqle::__private::WithLeaves<__Leaves, #adapter>))
        }
    };
    let read_as = adapter.map(|adapter| quote!(.read_as::<#adapter>()));
    let command = quote!(::siqqle::__private::#call #read_as.#finish);
    let command = match &function.only_column {
        Some(row) => bare_values(&command, row, function.returns),
        None => quote!(#command()),
    };
    quote! {
        #attributes
        #many
        #lints
        pub fn #name #generics(#db: &#borrowed (impl #executor + ?::core::marker::Sized), #(#params),*) -> ::siqqle::Command<#returned, #result> {
            #(#constants)*
            #leaves
            #reader
            #command
        }
    }
}

/// `None` for a declared one, which keeps the attributes written on it.
pub(super) fn doc_lines(function: &Function) -> Option<Vec<String>> {
    let lines = function.docs.as_ref()?;
    Some(match lines.iter().position(|line| !line.trim().is_empty()) {
        Some(first) => lines[first..].to_vec(),
        None => vec![format!("Runs the query `{}`.", function.name)],
    })
}

pub(super) fn has_many_parameters(function: &Function) -> bool {
    function.params.len() >= MOST_PARAMETERS
}

/// Whether the executor's lifetime needs a name, since it is not the only one.
pub(super) fn borrows(function: &Function) -> bool {
    function.hides_lifetime
        || !function.lifetimes.is_empty()
        || function.params.iter().any(|(_, ty)| ty.contains(['&', '\'']))
}

pub(super) fn finishing_method(returns: Returns) -> &'static str {
    match returns {
        Returns::All => "all",
        Returns::Optional => "optional",
        Returns::Single => "single",
        Returns::Affected => "affected",
        Returns::LastId => "last_id",
        Returns::Nothing => "nothing",
        Returns::SingleEach => "single_each",
        Returns::AllEach => "all_each",
    }
}

/// Reads each row into `row`, and gives its only field. `finish` is a method that is yet to be called.
fn bare_values(finish: &TokenStream, row: &str, returns: Returns) -> TokenStream {
    let row = code(row);
    let of_list = quote!(|rows| rows.into_iter().map(|row| row.value).collect());
    let values = match returns {
        Returns::All | Returns::SingleEach => of_list,
        Returns::AllEach => quote!(|sets| sets.into_iter().map(#of_list).collect()),
        Returns::Optional => quote!(|row| row.map(|row| row.value)),
        Returns::Single | Returns::Affected | Returns::LastId | Returns::Nothing => {
            quote!(|row| row.value)
        }
    };
    quote!(::siqqle::__private::bare(#finish::<#row>(), #values))
}

/// Defines the type `__Leaves`, if there are any.
fn leaves(leaves: &[(String, String)]) -> Option<TokenStream> {
    let (names, columns): (Vec<_>, Vec<_>) =
        leaves.iter().map(|(name, column)| (name, code(column))).unzip();
    (!leaves.is_empty()).then(|| quote! {
        struct __Leaves;
        impl ::siqqle::__private::Leaves for __Leaves {
            const ALL: &'static [::siqqle::__private::Leaf] = &[#(::siqqle::__private::Leaf::of::<#columns>(#names)),*];
        }
    })
}

fn arguments(arguments: &[Argument]) -> TokenStream {
    let values = arguments.iter().map(|argument| {
        let place = code(&argument.place);
        match argument.passing {
            Passing::Direct => quote!(&#place),
            Passing::Unsent => quote!(&::siqqle::__private::Unsent),
            Passing::Texts => quote!(&::siqqle::__private::Texts(#place)),
            Passing::Picked { is_reference } => {
                let value = if is_reference { place } else { quote!(&#place) };
                match argument.adapter.as_deref().map(code) {
                    Some(adapter) => quote! {
                        &::siqqle::__private::encoder!(for ::siqqle::__private::pick::Writing::of(#value).by::<#adapter>())
                    },
                    None => quote!(&::siqqle::__private::encoder!(#value)),
                }
            }
        }
    });
    quote!(&[#(#values),*])
}

pub(super) fn audit(audit: &Audit) -> TokenStream {
    let constant = code(&audit.constant);
    let when = cfg(&audit.cfg);
    let ty = match &audit.adapter {
        Some(adapter) => code(&format!("private::adapt::As<{}, {adapter}>", audit.ty)),
        None => code(&audit.ty),
    };
    let column = &audit.column;
    quote! {
        #when
        impl crate::generated::__Stored {
            pub(crate) const #constant: Option<private::StoredJson> = Some(private::StoredJson::of::<#ty>([#(#column),*]));
        }
    }
}
