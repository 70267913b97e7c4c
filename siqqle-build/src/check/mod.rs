//! The third stage: compares users' types with the facts, and decides what to generate.
//!
//! | Module | Job |
//! | --- | --- |
//! | `query`, `signature`, `arguments`, `result`, `row`, `copy` | one query's parameters and result |
//! | `value`, `fit`, `fit_local`, `fit_object`, `fit_enum`, `leaves` | whether a Rust type fits a value, to any depth |
//! | `columns`, `row_fields` | a struct against columns, with fields that are renamed, defaulted or flattened |
//! | `fit_foreign`, `adapters`, `adapted` | the types of other crates, and the code that converts them |
//! | `position`, `mismatch` | where a check stands, and the errors that point there |
//! | `own`, `json_leaves` | the conversions that a user's type brings itself |
//! | `inferred`, `structs`, `database_types`, `tables`, `mapped` | the Rust type of a value that has none written |
//! | `untyped`, `read_as` | values whose SQL type says less than their Rust type |
//! | `switches` | the parameters that decide which parts are present |
//! | `written` | the Rust types that are written in SQL |
//! | `needs`, `mappings`, `forms`, `serde_halves`, `sites` | which traits users' types need, and where those can be put |
//! | `assemble` | sorts it all into crates, modules and macro arms |

mod adapted;
mod adapters;
mod arguments;
mod assemble;
mod columns;
mod copy;
mod database_types;
mod fit;
mod fit_enum;
mod fit_foreign;
mod fit_local;
mod fit_object;
mod forms;
mod inferred;
mod json_leaves;
mod leaves;
mod mapped;
mod mappings;
mod mismatch;
pub(crate) mod model;
mod needs;
mod own;
mod parameter_names;
mod position;
mod query;
mod read_as;
mod result;
mod row;
mod row_fields;
mod serde_halves;
mod serde_rules;
mod signature;
mod sites;
mod structs;
mod switches;
mod tables;
mod untyped;
mod value;
mod written;

use std::collections::{BTreeSet, HashSet};

use model::Package;
use siqqle_core::facts::Origin;
use siqqle_core::parts::SharedFacts;

use crate::backend::Backend;
use crate::context::Build;
use crate::describe::Described;
use crate::diagnostic::{Diagnostic, Report};
use crate::library::Library;
use crate::scan::Scanned;
use crate::scan::cfg::Cfg;
use crate::scan::program::{Program, ScopeId, Type};
use crate::settings::Settings;

struct Checker<'a> {
    program: &'a Program,
    settings: &'a Settings,
    backend: &'a dyn Backend,
    report: &'a Report,
    found: Vec<Diagnostic>,
    needs: needs::Needs,
    types: database_types::DatabaseTypes,
    tables: tables::Tables,
    /// The entries of `Config` that some value has matched.
    used_mappings: HashSet<&'a str>,
    /// The libraries whose features the query being checked needs.
    libraries: BTreeSet<Library>,
    audits: Vec<StoredRead>,
    json_leaves: json_leaves::JsonLeaves,
    row_fields: row_fields::RowFields,
    requests: Vec<adapters::Request>,
    readings: Vec<read_as::Reading>,
    /// Those of the query being checked.
    shared_facts: Option<&'a SharedFacts>,
}

/// A stored column that is read as JSON.
struct StoredRead {
    origin: Origin,
    ty: Type,
    scope: ScopeId,
    cfg: Cfg,
}

pub(crate) fn check(build: &mut Build<'_>, scanned: &Scanned, described: &Described) -> Package {
    let program = &scanned.program;
    let mut checker = Checker {
        program,
        settings: build.settings,
        backend: build.backend,
        report: &build.report,
        found: Vec::new(),
        needs: needs::Needs::default(),
        types: database_types::DatabaseTypes::default(),
        tables: tables::Tables::default(),
        used_mappings: HashSet::new(),
        libraries: BTreeSet::new(),
        audits: Vec::new(),
        json_leaves: json_leaves::JsonLeaves::default(),
        row_fields: row_fields::RowFields::default(),
        requests: Vec::new(),
        readings: Vec::new(),
        shared_facts: None,
    };
    checker.check_config();
    checker.define_database_types(&described.types);
    let mut assembly = assemble::Assembly::new(program);
    checker.name_tables(&described.tables, &mut assembly);
    for (query, known) in scanned.queries.iter().zip(&described.queries) {
        if let Some(known) = known.as_ref().filter(|_| !query.cfg.is_never()) {
            let earlier = checker.found.len();
            checker.shared_facts = Some(&known.shared);
            checker.check_query(query, known, &mut assembly);
            checker.shared_facts = None;
            let found = checker.found.split_off(earlier).into_iter();
            checker
                .found
                .extend(found.map(|found| query.sql.with_lookalike(found, checker.report)));
        }
    }
    checker.note_mentions();
    checker.warn_of_unused_mappings(scanned, described);
    checker.request_for_audits();
    checker.place_mappings(&mut assembly);
    checker.place_adapters(&mut assembly);
    let package = checker.assemble(assembly);
    let found = checker.found;
    found.into_iter().for_each(|found| build.report.add(found));
    package
}
