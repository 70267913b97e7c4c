//! Trees and a catalog of an imaginary engine, built by hand.

use siqqle_core::facts::{Document, Facts, Kind, Name};

use crate::catalog::{
    AggregateFunction, Author, Catalog, Class, Column, Constraints, Conventions, Definitions,
    Function, JsonFunction, Meaning, NotNull, Nulls, Scalar, Table, TableKind, Type, Volatility,
};
use crate::ids::{CollationId, FunctionId, TableId, TypeId};
use crate::tree::{
    Aggregate, Call, ColumnRef, Constant, Expr, FromItem, Join, Op, Output, Query, Source,
    SourceKind, Statement,
};
use crate::{infer, mix, types_only};

const FLAG: TypeId = TypeId(1);
const WORDS: TypeId = TypeId(2);
const DOCUMENT: TypeId = TypeId(3);
const PEOPLE: TableId = TableId(1);
const FUNCTION: FunctionId = FunctionId(1);

/// The numbers of the columns of `people`. Only the name is NOT NULL.
const NAME: i32 = 1;
const NICKNAME: i32 = 2;

fn name(name: &str) -> Name {
    Name { schema: "main".to_owned(), name: name.to_owned() }
}

fn catalog() -> Catalog {
    let mut catalog = Catalog::new(Conventions {
        boolean: FLAG,
        text: WORDS,
        json: DOCUMENT,
        binary_json: DOCUMENT,
        unknown_type: name("any"),
        unnamed_column: None,
        unnamed_elements: None,
        allows_bare_columns: false,
    });
    catalog.types.extend([
        (FLAG, Type::new(name("flag"), Class::Scalar(Scalar::Other))),
        (WORDS, Type::new(name("words"), Class::Scalar(Scalar::Text))),
        (DOCUMENT, Type::new(name("document"), Class::Json { binary: false })),
    ]);
    let column = |name: &str, not_null| Column {
        name: name.to_owned(),
        ty: WORDS,
        not_null,
        not_null_with_children: not_null,
        is_generated: false,
        replaces_null: false,
    };
    let people = Table {
        name: name("people"),
        kind: TableKind::Plain,
        columns: vec![column("name", NotNull::AllRows), column("nickname", NotNull::No)],
        is_view: false,
        has_children: false,
        has_foreign_child: false,
        has_rules: false,
        alters_inserts: false,
        alters_updates: false,
        allows_copy: false,
    };
    catalog.tables.insert(PEOPLE, people);
    catalog
}

fn catalog_with_function(nulls: Nulls, meaning: Meaning) -> Catalog {
    let function = Function {
        author: Author::Engine,
        strict: false,
        nulls,
        meaning,
        volatility: Volatility::Immutable,
        is_cast: false,
        casts_to_text: false,
        keeps_finite: false,
        outputs: Vec::new(),
    };
    let mut catalog = catalog();
    catalog.functions.insert(FUNCTION, function);
    catalog
}

/// `label` tells the operation from others with the same arguments.
fn expr(label: &str, op: Op, ty: TypeId, args: Vec<Expr>) -> Expr {
    let hash = label.bytes().map(u64::from).chain(args.iter().map(|arg| arg.hash)).fold(0, mix);
    Expr { op, args, ty, hash, collation: CollationId::NONE, has_own_collation: false }
}

fn column(source: usize, number: i32) -> Expr {
    let column = ColumnRef { source, number, levels_up: 0, version: None };
    expr(&format!("column {source} {number}"), Op::Column(column), WORDS, Vec::new())
}

fn text(text: &str) -> Expr {
    expr(text, Op::Constant(Constant::Text(text.to_owned())), WORDS, Vec::new())
}

fn is_not_null(value: Expr) -> Expr {
    expr("is not null", Op::IsNull { negated: true, of_row: false }, FLAG, vec![value])
}

fn call(ty: TypeId, args: Vec<Expr>) -> Expr {
    let call = Call {
        function: FUNCTION,
        returns_set: false,
        variadic: false,
        positions: 0,
        implicit: false,
    };
    expr("call", Op::Call(call), ty, args)
}

fn people() -> Source {
    Source {
        kind: SourceKind::Table { id: PEOPLE, with_children: false },
        column_names: Vec::new(),
    }
}

fn select_from_people(list: Vec<Expr>) -> Query {
    let output = |(expr, number)| Output { expr, number, reference: 0, hidden: false };
    Query {
        sources: vec![people()],
        from: vec![FromItem::Source(0)],
        outputs: list.into_iter().zip(1..).map(output).collect(),
        ..Query::default()
    }
}

fn facts(catalog: &Catalog, definitions: &Definitions, query: Query) -> Facts {
    let columns: Vec<_> = query.outputs.iter().map(|it| ("v".to_owned(), it.expr.ty)).collect();
    let statement = Statement { query, is_original: true, inserted_columns: 0 };
    infer(catalog, definitions, &statement, &[], &columns, false).unwrap()
}

fn nullable(catalog: &Catalog, query: Query) -> Vec<bool> {
    let facts = facts(catalog, &Definitions::default(), query);
    facts.columns.iter().map(|column| column.shape.nullable).collect()
}

#[test]
fn a_condition_narrows_an_outer_join() {
    let left_join = |filter| {
        let join = Join {
            left: FromItem::Source(0),
            right: FromItem::Source(1),
            keeps_left: true,
            keeps_right: false,
            on: None,
            source: None,
        };
        Query {
            sources: vec![people(), people()],
            from: vec![FromItem::Join(Box::new(join))],
            filter,
            ..select_from_people(vec![column(0, NAME), column(0, NICKNAME), column(1, NAME)])
        }
    };
    assert_eq!(nullable(&catalog(), left_join(None)), [false, true, true]);
    let has_nickname = is_not_null(column(1, NICKNAME));
    assert_eq!(nullable(&catalog(), left_join(Some(has_nickname))), [false, true, false]);
}

#[test]
fn the_catalog_says_when_a_function_is_null() {
    let calls = || {
        let pairs = [[NAME, NAME], [NAME, NICKNAME], [NICKNAME, NAME]];
        let call = |pair: [i32; 2]| call(WORDS, pair.map(|number| column(0, number)).into());
        select_from_people(pairs.map(call).into())
    };
    for (nulls, expected) in [
        (Nulls::Never, [false, false, false]),
        (Nulls::FromFirst(1), [false, false, true]),
        (Nulls::FromArguments, [false, true, true]),
        (Nulls::Unknown, [true, true, true]),
    ] {
        assert_eq!(nullable(&catalog_with_function(nulls, Meaning::Other), calls()), expected);
    }
    assert_eq!(nullable(&catalog(), calls()), [true, true, true]);
}

#[test]
fn the_catalog_says_which_function_builds_an_object() {
    let document = |meaning| {
        let args = vec![text("a"), column(0, NAME), text("b"), column(0, NICKNAME)];
        let query = select_from_people(vec![call(DOCUMENT, args)]);
        let catalog = catalog_with_function(Nulls::Never, meaning);
        match facts(&catalog, &Definitions::default(), query).columns.remove(0).shape.kind {
            Kind::Json { document, .. } => document,
            other => panic!("{other:?} is not JSON"),
        }
    };
    assert_eq!(document(Meaning::Other), Document::Unknown);
    let Document::Object(fields) = document(Meaning::Json(JsonFunction::BuildObject)) else {
        panic!("it is no object");
    };
    let keys: Vec<_> = fields.iter().map(|it| (it.name.as_str(), it.shape.nullable)).collect();
    assert_eq!(keys, [("a", false), ("b", true)]);
    assert_eq!(fields[0].shape.kind, Kind::Scalar(name("words")));
}

#[test]
fn the_catalog_says_which_aggregate_builds_a_list() {
    for skips_null in [false, true] {
        let meaning = Meaning::Aggregate(AggregateFunction::JsonList { skips_null });
        let aggregate = Aggregate {
            function: FUNCTION,
            filter: None,
            direct: Vec::new(),
            order: Vec::new(),
            distinct: false,
            is_outer: false,
            window: None,
        };
        let list =
            expr("list", Op::Aggregate(Box::new(aggregate)), DOCUMENT, vec![column(0, NICKNAME)]);
        let query = Query { is_grouped: true, ..select_from_people(vec![list]) };
        let catalog = catalog_with_function(Nulls::Unknown, meaning);
        let shape = facts(&catalog, &Definitions::default(), query).columns.remove(0).shape;
        assert!(shape.nullable && shape.reads_null_as_empty());
        let Kind::Json { document: Document::List { element, .. }, .. } = shape.kind else {
            panic!("it is no list");
        };
        assert_eq!(element.nullable, !skips_null);
    }
}

#[test]
fn a_check_constraint_makes_a_promise() {
    let checks = vec![is_not_null(column(0, NICKNAME))];
    let mut definitions = Definitions::default();
    definitions.constraints.insert(PEOPLE, Constraints { checks, generated: Vec::new() });
    let facts = facts(&catalog(), &definitions, select_from_people(vec![column(0, NICKNAME)]));
    assert!(!facts.columns[0].shape.nullable);
}

#[test]
fn without_a_tree_every_column_can_be_null() {
    let columns = [("known".to_owned(), WORDS), ("missing".to_owned(), TypeId(99))];
    let facts = types_only(&catalog(), &[], &columns);
    let shapes = facts.columns.into_iter().map(|it| (it.shape.kind, it.shape.nullable));
    let expected = [(Kind::Scalar(name("words")), true), (Kind::Scalar(name("any")), true)];
    assert_eq!(shapes.collect::<Vec<_>>(), expected);
}
