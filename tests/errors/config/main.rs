siqqle::include_generated!();

siqqle::queries! {
    fn users() -> Vec<_> = "select id, settings, tags from users";
}
