siqqle::include_generated!();

siqqle::queries! {
    async fn first() = "select 1";
}

siqqle::queries! {
    fn second() = "select 1"
    fn third() = "select 1";
}

siqqle::queries! {
    fn wrapped() -> Result<i32, Error> = "select 1";
    fn borrowed() -> &str = "select 'a'";
}
