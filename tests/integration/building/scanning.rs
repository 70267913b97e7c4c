//! Which types the scanner registers.

use crate::package::Package;

/// The paths of the types that got a decoder.
fn registered(files: &[(&str, &str)]) -> Vec<String> {
    let package = Package::new(files);
    package.build(&[("CARGO_CFG_FEATURE", "on")]).passes();
    let generated = package.generated().split_whitespace().collect::<Vec<_>>().join(" ");
    let after = generated.split("serde::Deserialize<'de> for crate::").skip(1);
    let mut paths: Vec<_> =
        after.map(|rest| rest.split([' ', '<']).next().unwrap().to_owned()).collect();
    paths.sort();
    paths
}

fn in_main(source: &str) -> Vec<String> {
    let types = "pub struct A { pub n: i32 } pub struct B { pub n: i32 }";
    registered(&[("src/main.rs", &format!("siqqle::include_generated!();\n{types}\n{source}"))])
}

#[test]
fn every_place_where_a_type_is_written_counts() {
    for source in [
        "struct S { f: siqqle::Json<A> }",
        "use siqqle::Json; struct S(i32, (Option<Json<Vec<A>>>, u8));",
        "use siqqle::Json as J; fn f(_: &[J<A>]) {}",
        "use siqqle::*; fn f() -> Result<Json<A>, ()> { todo!() }",
        "use siqqle as s; fn f() { let _: s::Json<A> = g(); }",
        "fn f() { use ::siqqle::{Json, self}; row.get::<Json<A>>(0); }",
        "fn f() { assert!(g::<siqqle::Json<self::A>>().is_ok(), \"{}\", 1 < 2); }",
        "fn f() { bind(siqqle::Json(A { n: 1 })); }",
        "type Doc<T> = siqqle::Json<Vec<T>>; type Mine = A; fn f(_: Doc<Mine>) {}",
        "impl A { fn f() -> siqqle::Json<Self> { todo!() } }",
        "trait T { fn f(_: siqqle::Json<crate::A>); }",
        "struct Page<T> { items: siqqle::Json<T> } fn f(_: Page<A>) {}",
        "mod m { pub use siqqle::Json as D; } mod n { use super::*; use crate::m::*; fn f(_: D<A>, _: D<super::A>) {} }",
        "#[cfg(feature = \"on\")] fn f(_: siqqle::Json<A>) {} #[cfg(not(feature = \"on\"))] fn f(_: siqqle::Json<B>) {}",
    ] {
        assert_eq!(in_main(source), ["A"], "{source}");
    }
}

#[test]
fn what_only_looks_like_ours_does_not() {
    for source in [
        "use axum::Json; fn f(_: Json<A>) {}",
        "use siqqle::*; use axum::Json; fn f(_: Json<A>) {}",
        "use siqqle::*; struct Json<T>(T); fn f(_: Json<A>) {}",
        "use siqqle::Json; fn f<A>(_: Json<A>) {}",
        "use siqqle::Json; fn f() { use axum::Json; let _: Json<A>; }",
        "mod m { use siqqle::Json; } fn f(_: Json<A>) {}",
        "#[cfg(windows)] mod m { fn f(_: siqqle::Json<crate::A>) {} }",
        "// siqqle::Json<A>\nconst TEXT: &str = \"siqqle::Json<A>\";",
        "macro_rules! queries { ($($t:tt)*) => {} } queries! { fn f() = \"not SQL\"; }",
        "mod a { pub use crate::b::*; } mod b { pub use crate::a::*; } type L = L; fn f(_: a::Json<L>) {}",
    ] {
        assert_eq!(in_main(source), [""; 0], "{source}");
    }
}

#[test]
fn a_type_keeps_its_own_serde_and_those_inside_it_get_one() {
    for (source, expected) in [
        ("#[derive(serde::Deserialize)] struct S { a: A }", &["A"][..]),
        ("use serde::Deserialize as De; #[derive(De)] struct S { #[serde(skip)] a: A }", &[]),
        ("#[cfg_attr(feature = \"on\", derive(serde::Deserialize))] struct S { n: i32 }", &[]),
        ("#[cfg_attr(feature = \"off\", derive(serde::Deserialize))] struct S { n: i32 }", &["S"]),
        ("struct S; mod m { impl<'de> serde::Deserialize<'de> for crate::S {} }", &[]),
        ("struct S; macro_rules! m { ($t:ty) => { impl Deserialize for $t {} } } m!(S);", &[]),
    ] {
        assert_eq!(
            in_main(&format!("{source} fn f(_: siqqle::Json<S>) {{}}")),
            expected,
            "{source}"
        );
    }
}

#[test]
fn modules_are_found_where_rustc_finds_them() {
    let own = "pub struct T { pub n: i32 } fn f(_: siqqle::Json<T>) {}";
    let main = r#"siqqle::include_generated!();
        mod a; mod b; mod broken; mod absent;
        #[path = "../elsewhere/c.rs"] mod c;
        mod d { pub mod e; #[path = "other.rs"] pub mod f; }
        #[cfg_attr(feature = "on", path = "on.rs")] mod g;
        mod h { include!("parts/h.rs"); }"#;
    let found = registered(&[
        ("src/main.rs", main),
        ("src/a.rs", "pub mod inner;"),
        ("src/a/inner.rs", own),
        ("src/b/mod.rs", "pub mod inner;"),
        ("src/b/inner.rs", own),
        ("src/broken.rs", "fn ("),
        ("elsewhere/c.rs", "pub mod inner;"),
        ("elsewhere/inner.rs", own),
        ("src/d/e.rs", own),
        ("src/d/other.rs", own),
        ("src/on.rs", own),
        ("src/parts/h.rs", own),
        ("src/unlisted.rs", own),
    ]);
    assert_eq!(
        found,
        ["a::inner::T", "b::inner::T", "c::inner::T", "d::e::T", "d::f::T", "g::T", "h::T"]
    );
}
