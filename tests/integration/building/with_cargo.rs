//! Packages outside the checkout, built by cargo. They share one target folder.

use std::path::Path;
use std::process::Command;

use siqqle::scratch::Database;

use crate::package::{Package, Run, SCHEMA, SETTINGS};

const BUILD_SCRIPT: &str = "fn main() { siqqle_build::generate() }";
const ROWS: &str = include_str!("../../cases/rows.sql");

/// `name` must differ between tests, since it names the binary in the shared folder.
pub fn manifest(name: &str, edition: &str, more: &str) -> String {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let runtime = checkout.join("siqqle");
    let build = checkout.join("siqqle-build");
    let siqqle = if more.contains("package = ") { "" } else { "siqqle = { path = RUNTIME }" };
    format!(
        "[package]\nname = {name:?}\nversion = \"0.1.0\"\nedition = {edition:?}\n\
         [build-dependencies]\nsiqqle-build = {{ path = {build:?} }}\n[dependencies]\n{siqqle}\n{more}\n"
    )
    .replace("RUNTIME", &format!("{runtime:?}"))
}

pub fn package(manifest: &str, files: &[(&str, &str)]) -> Package {
    let lock = include_str!("../../../Cargo.lock");
    Package::new(
        &[
            &[
                ("Cargo.toml", manifest),
                ("Cargo.lock", lock),
                ("build.rs", BUILD_SCRIPT),
                ("schema.sql", SCHEMA),
            ],
            files,
        ]
        .concat(),
    )
}

pub fn cargo(package: &Package, arguments: &str, variables: &[(&str, &str)]) -> Run {
    let mut command = Command::new(env!("CARGO"));
    SETTINGS.iter().for_each(|name| _ = command.env_remove(name));
    // That of the tests' own build script would pass for the package's.
    command.env_remove("OUT_DIR");
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumers"));
    command
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("CARGO_TERM_COLOR", "never")
        .env("CARGO_NET_OFFLINE", "true");
    command
        .current_dir(package.path(""))
        .args(arguments.split(' '))
        .envs(variables.iter().copied())
        .output()
        .unwrap()
        .into()
}

pub fn database() -> Database {
    Database::with_sql(&format!("{SCHEMA}\n{ROWS}")).unwrap()
}

#[test]
fn the_readme_example_runs_as_written() {
    let block = |language: &str, marker: &str| {
        let blocks = include_str!("../../../README.md")
            .split("```")
            .filter_map(|block| block.strip_prefix(language));
        blocks
            .filter(|block| block.contains(marker))
            .find_map(|block| Some(block.split_once('\n')?.1))
            .unwrap()
    };
    let tokio = r#"tokio = { version = "1", features = ["macros", "rt-multi-thread"] }"#;
    let schema = block("sql", "create table");
    let main =
        [block("rust", "#[tokio::main]"), block("rust", "db.begin()"), block("rust", "{match")]
            .concat();
    let migration = &schema.lines().next().unwrap()["-- ".len()..];
    let files =
        [("build.rs", block("rust", "generate()")), ("src/main.rs", &main), (migration, schema)];
    let package = package(&manifest("readme", "2021", tokio), &files);
    let rows = "insert into users values (1, 'ada'), (2, 'bo'); insert into phones values (1, '555-0100', 'home')";
    let database = Database::empty().unwrap();
    let run = || cargo(&package, "run -q", &[("DATABASE_URL", database.url())]).passes().stdout;
    assert_eq!(run(), "");
    siqqle_tests::ask(database.url(), rows);
    assert_eq!(run(), "ada 1\nbo 0\n");

    package.write(migration, schema.replace("number  text not null", "number  text"));
    let shown = block("text", "error:");
    let printed =
        cargo(&package, "build", &[]).fails_with("can be NULL").stderr.replace("\n  ", "\n");
    assert!(printed.contains(shown), "the README should show:\n{printed}");
}

const LIBRARY: &str = r#"
    //! A library with types and no declarations.
    siqqle::include_generated!();
    pub mod model {
        pub struct Phone { pub number: String, pub kind: Kind }
        #[derive(Debug)]
        pub enum Kind { Office, Mobile, Home }
        pub struct Id(pub i32);
        pub enum Shape { Dot, Line { length: Id } }
        pub type Stored = siqqle::Json<Shape>;
    }"#;

const USES_LIBRARY: &str = r#"
    siqqle::include_generated!();
    use several::model::{Id, Phone};
    struct User { id: Id, phones: Vec<Phone> }
    siqqle::queries! {
        fn user() -> User = "select user_id as id, json_agg(p) as phones from phones p where id = 3 group by 1";
    }
    fn main() {
        let db = siqqle::postgres::connect(&std::env::var("URL").unwrap()).wait().unwrap();
        let user = user(&db).wait().unwrap();
        let count = generated::counts::users(&db).wait().unwrap().count;
        let shape: several::model::Stored = db.query_single(r"select json_build_object('line', json_build_object('length', 1))").wait().unwrap();
        assert!(matches!(*shape, several::model::Shape::Line { length: Id(1) }));
        assert!(generated::verify(&db).wait().unwrap().is_ok());
        println!("{} {:?} {count}", user.id.0, user.phones[0].kind);
    }"#;

#[test]
fn a_library_binaries_tests_and_examples_share_a_package() {
    let test = format!("{USES_LIBRARY}\n#[test] fn runs() {{ main() }}");
    let files = [
        ("src/lib.rs", LIBRARY),
        ("src/main.rs", USES_LIBRARY),
        ("src/bin/other/main.rs", USES_LIBRARY),
        ("examples/several-example.rs", USES_LIBRARY),
        ("tests/it.rs", &test),
        (
            "queries/counts.sql",
            "-- name: users :one\n-- ```\n-- panic!()\n-- ```\n--     panic!()\nselect count(*) from users",
        ),
    ];
    let package = package(&manifest("several", "2024", ""), &files);
    let database = database();
    let url = [("URL", database.url())];
    for target in ["--bin several", "--bin other", "--example several-example"] {
        assert_eq!(
            cargo(&package, &format!("run -q {target}"), &url).passes().stdout,
            "2 Home 3\n"
        );
    }
    let tested = cargo(&package, "test", &url).passes();
    assert!(
        tested.stdout.contains("test runs ... ok") && !tested.stderr.contains("warning"),
        "{}",
        tested.stderr
    );
}

#[test]
fn a_library_and_a_binary_may_both_have_a_file_as_a_module() {
    let common = "pub struct Note { pub text: String } pub type Stored = siqqle::Json<Note>;";
    let main = r#"
        siqqle::include_generated!();
        mod common;
        use twice::Tag;
        fn main() {
            let note: common::Stored = siqqle::Json(common::Note { text: "a".to_owned() });
            let tag: siqqle::Json<Tag> = siqqle::Json(Tag { n: 1 });
            println!("{} {}", siqqle::Encode::encode(&note).unwrap(), siqqle::Encode::encode(&tag).unwrap());
        }"#;
    let library = "siqqle::include_generated!(); pub mod common; pub struct Tag { pub n: i32 }";
    let files = [("src/lib.rs", library), ("src/main.rs", main), ("src/common.rs", common)];
    let package = package(&manifest("twice", "2021", ""), &files);
    cargo(&package, "build", &[]).fails_with("siqqle::mapped!(Tag);");
    package.write("src/lib.rs", format!("{library} siqqle::mapped!(Tag);"));
    assert_eq!(cargo(&package, "run -q", &[]).passes().stdout, "{\"text\":\"a\"} {\"n\":1}\n");
}

#[test]
fn members_of_a_workspace_use_each_others_types() {
    let store = r#"
        sq::include_generated!();
        pub struct Phone { pub number: String }
        sq::queries! { pub fn first() -> sq::Json<Phone> = "select to_json(p) from phones p where id = 1"; }"#;
    let app = r#"
        include!(concat!(env!("OUT_DIR"), "/siqqle.rs"));
        struct User { phones: Vec<store::Phone> }
        siqqle::queries! { fn user() -> User = "select json_agg(p order by id) as phones from phones p"; }
        fn main() {
            let db = siqqle::postgres::connect(&std::env::var("URL").unwrap()).wait().unwrap();
            println!("{} {}", store::first(&db).wait().unwrap().number, user(&db).wait().unwrap().phones[2].number);
        }"#;
    let store_manifest = manifest("store", "2018", "sq = { package = \"siqqle\", path = RUNTIME }");
    let files = [
        ("src/main.rs", app),
        ("store/Cargo.toml", &store_manifest),
        (
            "store/build.rs",
            "fn main() { siqqle_build::Config::new().schema(\"../schema.sql\").generate() }",
        ),
        ("store/src/lib.rs", store),
    ];
    let package =
        package(&manifest("members", "2021", "store = { path = \"store\" }\n[workspace]"), &files);
    assert_eq!(
        cargo(&package, "run -q", &[("URL", database().url())]).passes().stdout,
        "555-0100 555-0102\n"
    );
}

#[test]
fn cargo_runs_the_script_again_only_when_something_changes() {
    let package = package(
        &manifest("watched", "2024", ""),
        &[("src/main.rs", "siqqle::include_generated!(); fn main() {}")],
    );
    let is_rebuilt = || cargo(&package, "build", &[]).passes().stderr.contains("Compiling watched");
    assert!(is_rebuilt() && !is_rebuilt());
    for (name, broken, mended) in [
        (
            "queries/new.sql",
            "-- name: a :one\nselect nothing",
            "-- name: a :one\nselect id from users",
        ),
        ("tests/new.rs", "siqqle::queries! { fn a() = \"select nothing\"; }", ""),
        ("migrations/1_new.sql", "select nothing", SCHEMA),
    ] {
        package.write(name, broken);
        cargo(&package, "build", &[]).fails_with("nothing");
        package.write(name, mended);
        assert!(is_rebuilt() && !is_rebuilt(), "{name}");
    }
    cargo(&package, "build", &[("SIQQLE_LOCK", "frozen")]).fails_with("there is no siqqle.lock");
}

#[test]
fn the_compiler_names_the_line_or_the_feature_to_add() {
    let main = r#"
        siqqle::include_generated!();
        struct Summary { users: i64 }
        siqqle::queries! { fn today() -> _ = "select current_date"; }
        fn main() {
            let db = siqqle::postgres::connect("").wait().unwrap();
            let summary: Summary = db.query_single("select 1 as users").wait().unwrap();
        }"#;
    let package = package(&manifest("hints", "2024", ""), &[("src/main.rs", main)]);
    cargo(&package, "build", &[]).fails_with("siqqle::mapped!(Summary);");
    package.write("src/main.rs", format!("{main} siqqle::mapped!(Summary);"));
    cargo(&package, "build", &[]).passes();
    package.write("build.rs", "fn main() { siqqle_build::Config::new().infer_with(siqqle_build::Library::Jiff).generate() }");
    cargo(&package, "build", &[]).fails_with("needs siqqle's `jiff` feature");
}

#[test]
fn the_compiler_names_a_type_with_no_conversion_wherever_it_stands() {
    let main = r#"
        siqqle::include_generated!();
        macro_rules! ids { ($($name:ident)*) => { $(pub struct $name(pub i32);)* } }
        ids!(Field Scalar Member Wrapped Argument Element Bulk Nested);
        struct Row { id: Field }
        struct Newtype(Wrapped);
        struct Line { id: Bulk }
        struct Object { id: Nested }
        siqqle::queries! {
            fn field() -> Row = "select id from users";
            fn scalar() -> Vec<Scalar> = "select id from users";
            fn members() -> (Member, Newtype) = "select id, id from users";
            fn arguments(id: Argument, ids: &[Element]) = "delete from users where id = :id or id = any(:ids)";
            fn bulk(lines: &[Line]) = "delete from users where id = :id";
            fn nested() -> (Object,) = "select json_build_object('id', 1)";
        }
        fn main() {}"#;
    let package = package(&manifest("lacking", "2024", ""), &[("src/main.rs", main)]);
    let printed = cargo(&package, "build", &[]).fails_with("siqqle::newtype!(TheType);").stderr;
    let read = ["Field", "Scalar", "Member", "Wrapped"].map(|name| format!("read `{name}`"));
    let bound = ["Argument", "[Element]", "Bulk"].map(|name| format!("bind `{name}`"));
    for expected in [&read[..], &bound, &["convert `Nested`".to_owned()]].concat() {
        assert!(printed.contains(&format!("siqqle cannot {expected}")), "{expected}:\n{printed}");
    }
    for noise in ["E0599", "&&&&Reading", "use siqqle::__private"] {
        assert!(!printed.contains(noise), "{noise}:\n{printed}");
    }
}

#[test]
fn the_compiler_names_a_missing_build_script_or_await() {
    let main = r#"
        siqqle::include_generated!();
        siqqle::queries! { fn one() -> i32 = "select 1"; }
        fn main() {
            let db = siqqle::postgres::connect("");
            one(&db);
        }"#;
    let package = package(&manifest("forgetful", "2024", ""), &[("src/main.rs", main)]);
    cargo(&package, "build", &[]).fails_with("an `.await?` is missing after `connect`");

    package.write("src/main.rs", main.replace(r#"("")"#, r#"("").wait().unwrap()"#));
    let warnings = cargo(&package, "build", &[]).passes().stderr;
    assert!(warnings.contains("does nothing until `.await`"), "{warnings}");

    package.write("build.rs", "fn main() {}");
    package.write("src/main.rs", main.replace("select 1", "select 2"));
    cargo(&package, "build", &[]).fails_with("build.rs must call `siqqle_build::generate()`");

    std::fs::remove_file(package.path("build.rs")).unwrap();
    cargo(&package, "build", &[]).fails_with("siqqle needs a build.rs");
}

/// Each page is a module of one crate. A block that opens with a file's name is that file.
#[test]
fn the_examples_of_the_manual_compile() {
    let more = "siqqle = { package = \"siqqle\", path = RUNTIME, features = [\"uuid\"] }\nserde = { version = \"1\", features = [\"derive\"] }\ndomain = { path = \"domain\" }";
    let package =
        package(&manifest("manual", "2024", more), &[("migrations/1_schema.sql", SCHEMA)]);
    let mut root = "#![allow(unused)]\nsiqqle::include_generated!();\n".to_owned();
    package.write("domain/Cargo.toml", crate::dependencies::manifest("domain", ""));
    let mut scripts = Vec::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")).unwrap() {
        let path = entry.unwrap().path();
        let page = path.file_stem().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        // The library of this package runs that page's examples as doctests.
        if include_str!("../../src/lib.rs").contains(&format!("docs/{page}.md")) {
            continue;
        }
        // `engines::manual` and `guides` run these as packages of their own.
        if ["engines", "getting-started", "recipes"].contains(&page) {
            continue;
        }
        root += &format!("mod {} {{\n", page.replace('-', "_"));
        for (language, code) in
            text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
        {
            match (language, code.lines().next().unwrap_or_default()) {
                ("rust", "// build.rs") => scripts.push(code.to_owned()),
                ("rust", "// domain/src/lib.rs") => package.write("domain/src/lib.rs", code),
                ("sql", first) if first.starts_with("-- queries/") => {
                    package.write(&first[3..], code)
                }
                _ if language.starts_with("rust") => root += code,
                _ => {}
            }
        }
        root += "}\n";
    }
    assert!(root.matches("queries!").count() >= 5);
    package.write("src/lib.rs", root);
    // The default build of the workspace has not fetched `uuid`.
    cargo(&package, "check", &[("CARGO_NET_OFFLINE", "false")]).passes();
    assert!(scripts.len() >= 2);
    for script in scripts {
        package.write("build.rs", script);
        cargo(&package, "check", &[]).passes();
    }
}
