//! Compares each item with what `prettyplease` makes of its tokens, at every width and depth.

use fastrand::Rng;
use proc_macro2::TokenStream;

use crate::check::model::{
    Access, Argument, DefinedField, Definition, DefinitionBody, Form, Function, Mapping, Member,
    Members, Passing, RowSource, Statement, WantedField,
};
use crate::emit::writer::format;
use crate::emit::{conversions, definitions, functions};
use crate::scan::cfg::Cfg;
use crate::scan::outline::Style;
use crate::scan::queries::Returns;

const ROUNDS: u64 = 2500;

const TEXTS: [&str; 9] =
    ["", "a b", "1. [x]", "`a", "größe", "\"#", "a\\b\n", "\u{202e}\r", "*/ <b>  "];

/// `@` stands for a name.
const TYPES: [&str; 14] = [
    "@",
    "Option<::siqqle::types::@>",
    "&'a [Option<&'a @>]",
    "::std::collections::BTreeMap<String, Vec<@>>",
    "crate::model::@",
    "Option<@>",
    "Option<&[&@]>",
    "Vec < @ >",
    "Vec::<@>",
    "Map<i32,@>",
    "Vec<@, >",
    "@<>",
    "(@, i32)",
    "&mut @",
];

fn name(random: &mut Rng) -> String {
    let longest = [3, 12, 24, 70][random.usize(..4)];
    let length = random.usize(1..longest);
    format!("{}_{}", random.alphabetic(), "n".repeat(length - 1))
}

fn field_name(random: &mut Rng) -> String {
    match random.u8(..40) {
        0 => "r#type".to_owned(),
        1 => "größe".to_owned(),
        _ => name(random),
    }
}

fn text(random: &mut Rng) -> String {
    if random.u8(..4) == 0 { TEXTS[random.usize(..TEXTS.len())].to_owned() } else { name(random) }
}

fn ty(random: &mut Rng) -> String {
    let choices = if random.u8(..4) == 0 { TYPES.len() } else { TYPES.len() / 2 };
    TYPES[random.usize(..choices)].replace('@', &name(random))
}

fn some<T>(random: &mut Rng, make: fn(&mut Rng) -> T) -> Vec<T> {
    (0..random.usize(..6)).map(|_| make(random)).collect()
}

fn compare<M>(
    make: fn(&mut Rng) -> M,
    plain: fn(&M, usize) -> Option<String>,
    tokens: fn(&M) -> TokenStream,
) {
    let mut compared = 0;
    for seed in 0..ROUNDS {
        let random = &mut Rng::with_seed(seed);
        let model = make(random);
        let depth = random.usize(..9);
        if let Some(text) = plain(&model, depth) {
            let formatted = format(tokens(&model), depth).unwrap();
            assert!(text == formatted, "seed {seed} gives\n{text}\nand not\n{formatted}");
            compared += 1;
        }
    }
    assert!(compared > ROUNDS / 8, "only {compared} were plain");
}

#[test]
fn a_statement_is_written_as_it_would_be_formatted() {
    let make = |random: &mut Rng| Statement {
        constant: name(random),
        name: text(random),
        sql: some(random, text).join("\n"),
        params: some(random, text),
        facts: some(random, text).concat(),
        switches: (random.u8(..20) == 0).then(Vec::new),
    };
    compare(make, super::statement, functions::statement);
}

#[test]
fn a_function_is_written_as_it_would_be_formatted() {
    fn argument(random: &mut Rng) -> Argument {
        let place = match random.u8(..40) {
            0 => format!("a.{}.{}", name(random), name(random)),
            1..10 => format!("{}.{}", name(random), field_name(random)),
            _ => field_name(random),
        };
        let passing = if random.u8(..40) == 0 { Passing::Texts } else { Passing::Direct };
        Argument { place, passing, adapter: None }
    }
    let make = |random: &mut Rng| Function {
        name: field_name(random),
        docs: random.bool().then(|| some(random, text)),
        lifetimes: if random.u8(..20) == 0 { "'a".to_owned() } else { String::new() },
        hides_lifetime: random.u8(..10) == 0,
        executor: ["db", "db_2"][random.usize(..2)].to_owned(),
        executor_trait: ["::siqqle::Executor", "::siqqle::sqlite::Executor"][random.usize(..2)],
        params: match random.u8(..8) {
            0 => vec![("id".to_owned(), "i32".to_owned()); random.usize(5..9)],
            _ => some(random, |random| (field_name(random), ty(random))),
        },
        statement: name(random),
        arguments: some(random, argument),
        bulk: None,
        copy: None,
        leaves: Vec::new(),
        row_reader: None,
        returns: [Returns::All, Returns::Optional, Returns::Nothing][random.usize(..3)],
        result: if random.u8(..4) == 0 { "()".to_owned() } else { ty(random) },
        only_column: None,
        states: None,
        constants: Default::default(),
    };
    compare(make, super::function, functions::function);
}

#[test]
fn a_struct_is_written_as_it_would_be_formatted() {
    fn field(random: &mut Rng) -> DefinedField {
        DefinedField {
            name: field_name(random),
            ty: ty(random),
            column: text(random),
            is_empty_when_missing: random.bool(),
        }
    }
    fn derive(random: &mut Rng) -> String {
        match random.u8(..40) {
            0 => "Deserialize".to_owned(),
            1 => "::serde::Serialize".to_owned(),
            _ => name(random),
        }
    }
    let make = |random: &mut Rng| Definition {
        name: name(random),
        doc: text(random),
        cfg: Cfg::ALWAYS,
        derives: some(random, derive),
        body: DefinitionBody::Struct(some(random, field)),
    };
    compare(make, super::definition, definitions::definition);
}

#[test]
fn a_row_is_written_as_it_would_be_formatted() {
    fn member(random: &mut Rng) -> Member {
        let mut member =
            Member { field: field_name(random), column: text(random), ..Member::default() };
        let mut wanted = WantedField::default();
        match random.u8(..80) {
            0 => member.read = Access::Picked,
            1 => member.default = Some("0".to_owned()),
            2 => member.is_phantom = true,
            3 => wanted.has_default = true,
            4 => wanted.parts = 1,
            5 => wanted.other_names.push(name(random)),
            _ => {}
        }
        Member { wanted: vec![wanted], ..member }
    }
    let make = |random: &mut Rng| Mapping {
        path: ty(random),
        form: Form::Struct(Members { style: Style::Named, list: some(random, member) }),
        from_row: Some(RowSource::Fields),
        is_speculative: random.u8(..20) == 0,
        ..Mapping::default()
    };
    compare(make, super::from_row, conversions::mapping);
}
