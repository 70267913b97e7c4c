//! The module `generated`, and the macros behind `queries!` and `mapped!`.

use std::convert::identity;

use quote::quote;

use super::tokens::{cfg, code};
use super::writer::{Writer, format};
use super::{Migrations, conversions, definitions, functions, plain};
use crate::check::model::{
    Arm, Definition, File, Function, Items, Mapping, Module, Package, Statement,
};
use crate::naming::unraw;
use crate::scan::cfg::Cfg;

const MODULE_LINTS: &str = "#[allow(dead_code, unused_imports, unused_macros, unreachable_pub, clippy::disallowed_names, clippy::pedantic, rustdoc::bare_urls)]";
const MAPPING_LINTS: &str = "#[allow(dead_code, deprecated, non_local_definitions, unused_imports, clippy::all, clippy::pedantic)]";
const MAPPING_IMPORTS: &str =
    "use ::siqqle::__private::{self as private, None, Ok, Some, json, serde};";
const UNSEEN: &str = "the build script has not seen this call, or has failed: save the file, and run `cargo check` to see any error. build.rs must call `siqqle_build::generate()`, which cannot see calls that another macro makes; for a newtype that a macro defines, use `siqqle::newtype!`";

pub(super) fn file(out: &mut Writer<'_>, package: &Package, file: &File, migrations: &Migrations) {
    if let Some(alias) = &package.siqqle_alias {
        out.line(&format!("extern crate {alias} as siqqle;\n"));
    }
    if let Some(feature) = package.engine_feature {
        out.line(&format!("::siqqle::__private::require_{feature}!();\n"));
    }
    out.line("/// The code that siqqle generated from this package's SQL and types.");
    out.line(MODULE_LINTS);
    out.nested("pub mod generated {", "}", |out| {
        match &file.shares_from {
            Some(library) => package
                .shared
                .children
                .keys()
                .for_each(|name| out.line(&format!("pub use ::{library}::generated::{name};"))),
            None => module(out, &package.shared),
        }
        checks(out, file, package.pool_type);
        migrations.write(out, package, file);
        out.gap();
        out.line("/// Stands for this crate in the conversions of other crates' types.");
        out.line("pub(crate) struct __Adapter<const SPELLING: u32>;");
        items(out, &file.root);
        out.gap();
        out.nested("pub(crate) mod __statements {", "}", |out| {
            file.statements
                .iter()
                .for_each(|(it, _)| out.formatted("statement", it, statement, identity));
        });
        out.gap();
        out.nested("pub(crate) mod __declared {", "}", |out| {
            for (name, arms) in &file.declared {
                rules(out, &format!("__{}", unraw(name)), arms);
                out.line(&format!("pub(crate) use __{} as {name};", unraw(name)));
            }
        });
        rules(out, "__mapped", &file.mapped);
        out.line("pub(crate) use __mapped;");
    });
}

fn module(out: &mut Writer<'_>, parent: &Module) {
    parent.functions.iter().for_each(|it| out.formatted("function", it, function, identity));
    items(out, &parent.items);
    for (name, child) in &parent.children {
        out.gap();
        let what = if child.functions.is_empty() && !child.items.definitions.is_empty() {
            "The database's types"
        } else {
            "Queries and types"
        };
        out.line(&format!("/// {what}: `{}`.", unraw(name)));
        out.line("#[allow(clippy::module_inception)]");
        out.nested(&format!("pub mod {name} {{"), "}", |out| module(out, child));
    }
}

fn items(out: &mut Writer<'_>, items: &Items) {
    for library in &items.libraries {
        out.line(&format!("::siqqle::__private::require_{}!();", library.name()));
    }
    items.definitions.iter().for_each(|it| out.formatted("definition", it, definition, identity));
    if items.mappings.is_empty() && items.audits.is_empty() {
        return;
    }
    out.gap();
    out.line(MAPPING_LINTS);
    out.nested("const _: () = {", "};", |out| {
        out.line(MAPPING_IMPORTS);
        items.mappings.iter().for_each(|it| out.formatted("mapping", it, mapping, identity));
        items.audits.iter().for_each(|audit| out.items("audit", audit, functions::audit));
    });
}

fn statement(statement: &Statement, depth: usize) -> syn::Result<String> {
    let from_tokens = || format(functions::statement(statement), depth);
    plain::statement(statement, depth).map_or_else(from_tokens, Ok)
}

fn function(function: &Function, depth: usize) -> syn::Result<String> {
    let from_tokens = || format(functions::function(function), depth);
    plain::function(function, depth).map_or_else(from_tokens, Ok)
}

fn definition(definition: &Definition, depth: usize) -> syn::Result<String> {
    let from_tokens = || format(definitions::definition(definition), depth);
    plain::definition(definition, depth).map_or_else(from_tokens, Ok)
}

fn mapping(mapping: &Mapping, depth: usize) -> syn::Result<String> {
    let Some(from_row) = plain::from_row(mapping, depth) else {
        return format(conversions::mapping(mapping), depth);
    };
    let rest = format(conversions::after_from_row(mapping), depth)?;
    Ok(if rest.is_empty() { from_row } else { format!("{from_row}\n{rest}") })
}

fn checks(out: &mut Writer<'_>, file: &File, pool_type: &str) {
    let listed = |varies: bool| {
        let statements = file.statements.iter().filter(|(it, _)| it.switches.is_some() == varies);
        statements.map(|(statement, when)| (&statement.constant, when)).collect::<Vec<_>>()
    };
    out.items(
        "verify",
        &(listed(false), listed(true), pool_type),
        |(fixed, varying, pool_type)| {
            let pool = code(pool_type);
            let reference = |(constant, when): &(&String, &Cfg)| {
                let constant = code(constant);
                let when = cfg(when);
                quote!(#when &__statements::#constant)
            };
            let statements = fixed.iter().map(reference);
            let call = match varying.iter().map(reference).collect::<Vec<_>>() {
                varying if varying.is_empty() => quote!(::siqqle::__private::verify(db, ALL)),
                varying => quote! {
                    static VARYING: &[&::siqqle::__private::Varying] = &[#(#varying),*];
                    ::siqqle::__private::verify_varying(db, ALL, VARYING)
                },
            };
            quote! {
                /// Reports every query whose statement, types or nullability no longer hold on this
                /// database. It executes none of them.
                pub fn verify(db: &#pool) -> ::siqqle::Command<'_, ::siqqle::checks::Report> {
                    static ALL: &[&::siqqle::__private::Declared] = &[#(#statements),*];
                    #call
                }
            }
        },
    );
    out.items("audit_json", &(&file.audits, pool_type), |(audits, pool_type)| {
        let pool = code(pool_type);
        let audits: Vec<_> = audits.iter().map(|constant| code(constant)).collect();
        quote! {
            /// Reads each stored column that the program decodes from JSON, and reports the rows
            /// that no longer decode.
            pub fn audit_json(db: &#pool) -> ::siqqle::Command<'_, ::siqqle::checks::Report> {
                ::siqqle::__private::audit_json(db, &[#(__Stored::#audits),*])
            }

            /// Gets a constant for each column, from wherever its type can be named.
            pub(crate) struct __Stored;

            /// Stands in for the constants of code that this build leaves out.
            trait __Absent {
                #(const #audits: Option<::siqqle::__private::StoredJson> = None;)*
            }

            impl __Absent for __Stored {}
        }
    });
}

/// An arm matches a call by its own text, so that each call gets the code that was checked for it.
fn rules(out: &mut Writer<'_>, name: &str, arms: &[Arm]) {
    out.gap();
    out.nested(&format!("macro_rules! {name} {{"), "}", |out| {
        for arm in arms {
            // A name that comes from the call makes editors jump there, but tells no two calls apart.
            let name_of = |index: usize, name: &str| if arms.len() == 1 { format!("${}_{index}", unraw(name)) } else { name.to_owned() };
            if arm.declarations.is_empty() {
                out.line(&format!("({}\n", arm.types.trim()));
            } else {
                out.line("(");
            }
            for (declared, index) in arm.declarations.iter().zip(1..) {
                let fragment = if arms.len() == 1 { ":ident" } else { "" };
                let name = name_of(index, &declared.name);
                out.line(&format!("    $(#[$attribute_{index}:meta])* $visibility_{index}:vis fn {name}{fragment} {}", declared.rest));
            }
            out.nested(") => {", "};", |out| {
                for (declared, index) in arm.declarations.iter().zip(1..) {
                    let Some(function) = &declared.function else { continue };
                    let head = format!("$(#[$attribute_{index}])* $visibility_{index} fn {}", name_of(index, &declared.name));
                    out.formatted("function", function, self::function, |text| text.replacen(&format!("pub fn {}", function.name), &head, 1));
                }
                items(out, &arm.items);
            });
        }
        out.nested("($($unseen:tt)*) => {", "};", |out| out.line(&format!("::core::compile_error!({UNSEEN:?});")));
    });
}
