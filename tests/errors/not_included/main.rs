siqqle::queries! {
    fn one() -> i32 = "select 1";
}
