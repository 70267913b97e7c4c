siqqle::include_generated!();

#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Phone {
    user_id: i32,
    kind: Kind,
    #[serde(default)]
    note: String,
}

#[derive(serde::Deserialize)]
enum Kind {
    #[serde(rename = "office")]
    Office,
    #[serde(alias = "mobile")]
    Mobile,
    Home,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Team {
    id: i32,
}

siqqle::queries! {
    fn phones() -> Vec<siqqle::Json<Phone>> = "select to_json(p) as phone from phones p";
    fn teams() -> Vec<siqqle::Json<Team>> = "select json_build_object('id', id, 'name', name) from teams";
}
