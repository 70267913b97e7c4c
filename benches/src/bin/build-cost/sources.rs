//! The text of the generated crates: files of ten queries each, with a struct to read rows into.

use std::path::Path;

const TABLES: usize = 30;
/// Each statement holds this and its own number, by which the server's log tells them apart.
const MARK: &str = "'query ";
/// What is edited in a file's Rust code, and in one of its statements.
pub const IN_RUST: &str = "row.quantity + ";
pub const IN_STATEMENT: &str = "order by id limit ";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Library {
    Siqqle,
    Sqlx,
    ByHand,
}

#[derive(Clone, Copy)]
enum Returns {
    Rows,
    OptionalRow,
    Count,
    Affected,
}

const ID: (&str, &str) = ("id", "i32");
const NAME: (&str, &str) = ("name", "&str");
const QUANTITY: (&str, &str) = ("quantity", "i32");

type Parameters = &'static [(&'static str, &'static str)];

/// `{table}` and `{mark}` are filled in.
#[rustfmt::skip]
const QUERIES: [(&str, Parameters, Returns, &str); 10] = [
    ("by_id", &[ID], Returns::OptionalRow,
     "select id, name, note, quantity from {table} where id = $1 and name <> {mark}"),
    ("by_name", &[NAME], Returns::Rows,
     "select id, name, note, quantity from {table} where name = $1 and name <> {mark}"),
    ("page", &[ID], Returns::Rows,
     "select id, name, note, quantity from {table} where id > $1 and name <> {mark} order by id limit 20"),
    ("with_parent", &[NAME], Returns::Rows,
     "select c.id, p.name, c.note, c.quantity from {table} c join {table} p on p.id = c.parent_id where p.name = $1 and c.name <> {mark}"),
    ("leaves", &[QUANTITY], Returns::Rows,
     "select id, name, note, quantity from {table} p where quantity > $1 and name <> {mark} and not exists (select from {table} where parent_id = p.id)"),
    ("count", &[QUANTITY], Returns::Count,
     "select count(*) from {table} where quantity > $1 and name <> {mark}"),
    ("add", &[ID, NAME, QUANTITY], Returns::OptionalRow,
     "insert into {table} (id, name, note, quantity) values ($1, $2, {mark}, $3) on conflict do nothing returning id, name, note, quantity"),
    ("rename", &[ID, NAME], Returns::Affected,
     "update {table} set name = $2 where id = $1 and name <> {mark}"),
    ("restock", &[ID, QUANTITY], Returns::Affected,
     "update {table} set quantity = quantity + $2 where id = $1 and name <> {mark}"),
    ("remove", &[ID], Returns::Affected,
     "delete from {table} where id = $1 and name <> {mark}"),
];

/// Twelve optional filters and six orders, which make 24,576 variants.
pub const SEARCH: &str = r#"
siqqle::queries! {
    pub fn search(a: _, b: _, c: _, d: _, e: _, f: _, g: _, h: _, i: _, j: _, k: _, l: _, sort: _) -> Vec<Item> = "
        select id, name, note, quantity from items_0 p
        where true {and id = :a} {and id > :b} {and id in (:c)} {and name = :d} {and name ilike :e}
            {and note = :f} {and note like :g} {and quantity >= :h} {and quantity <= :i}
            {and parent_id = :j} {and (name = :k or note = :k)}
            {and exists (select from items_0 where parent_id = p.id and name = :l)}
        order by {match :sort {Id => id} {Newest => id desc} {Name => name} {Note => note}
                              {Fewest => quantity} {Most => quantity desc}}
        limit 20";
}
"#;

pub fn schema() -> String {
    let table = |n| {
        format!(
            "create table items_{n} (id int primary key, parent_id int references items_{n}, \
             name text not null, note text, quantity int not null);\n"
        )
    };
    (0..TABLES).map(table).collect()
}

/// The numbers of the queries that a piece of the server's log shows.
pub fn queries_in(log: &str) -> impl Iterator<Item = &str> {
    log.split(MARK).skip(1).filter_map(|rest| rest.split('\'').next())
}

/// Each library has its default features and what it needs for PostgreSQL, beside the tokio that a
/// program would have.
pub fn manifest(name: &str, library: Library) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let dependencies = match library {
        Library::Siqqle => format!(
            "siqqle = {{ path = {:?} }}\n[build-dependencies]\nsiqqle-build = {{ path = {:?} }}",
            root.join("siqqle"),
            root.join("siqqle-build")
        ),
        Library::Sqlx => {
            r#"sqlx = { version = "0.9", features = ["postgres", "runtime-tokio"] }"#.to_owned()
        }
        Library::ByHand => r#"tokio-postgres = "0.7""#.to_owned(),
    };
    format!(
        r#"[package]
name = "{name}"
edition = "2024"
[workspace]
# Cargo compiles a crate from a path incrementally, which one from a registry does not pay for.
[profile.dev.package."*"]
incremental = false
[dependencies]
tokio = {{ version = "1", features = ["macros", "rt-multi-thread"] }}
{dependencies}
"#
    )
}

/// Notes when the generator starts and ends, and what the kernel has counted for it.
pub const BUILD_SCRIPT: &str = r#"
fn main() {
    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_nanos();
    let began = now();
    siqqle_build::generate();
    let ended = now();
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    std::fs::write("../generator-times", format!("[{began}, {ended}, {stat:?}]")).unwrap();
}
"#;

pub fn root(library: Library, files: usize) -> String {
    let include = if library == Library::Siqqle { "siqqle::include_generated!();\n" } else { "" };
    let modules: String = (0..files).map(|file| format!("pub mod part_{file};\n")).collect();
    format!("{include}{modules}")
}

pub fn part(library: Library, file: usize) -> String {
    let mut functions = String::new();
    for (index, (name, parameters, returns, sql)) in QUERIES.into_iter().enumerate() {
        let sql = sql
            .replace("{table}", &format!("items_{}", file % TABLES))
            .replace("{mark}", &format!("{MARK}{}'", file * QUERIES.len() + index));
        functions += &function(library, name, parameters, returns, &sql);
    }
    let functions = match library {
        Library::Siqqle => format!("siqqle::queries! {{\n{functions}}}\n"),
        Library::Sqlx => functions,
        Library::ByHand => format!(
            "fn read(row: tokio_postgres::Row) -> Item {{
    Item {{ id: row.get(0), name: row.get(1), note: row.get(2), quantity: row.get(3) }}
}}\n{functions}"
        ),
    };
    format!(
        "pub struct Item {{ pub id: i32, pub name: String, pub note: Option<String>, pub quantity: i32 }}

pub fn reserve(row: &Item) -> i32 {{
    {IN_RUST}1
}}

{functions}"
    )
}

fn function(
    library: Library,
    name: &str,
    given: Parameters,
    returns: Returns,
    sql: &str,
) -> String {
    let list =
        |each: fn(&(&str, &str)) -> String| given.iter().map(each).collect::<Vec<_>>().join(", ");
    let parameters = list(|(name, ty)| format!("{name}: {ty}"));
    let result = match returns {
        Returns::Rows => "Vec<Item>",
        Returns::OptionalRow => "Option<Item>",
        Returns::Count => "i64",
        Returns::Affected => "u64",
    };
    match library {
        Library::Siqqle => {
            let result = match returns {
                Returns::Affected => String::new(),
                _ => format!(" -> {result}"),
            };
            format!("    pub fn {name}({parameters}){result} = {sql:?};\n")
        }
        Library::Sqlx => {
            let input = format!("{sql:?}, {}", list(|(name, _)| name.to_string()));
            let body = match returns {
                Returns::Rows => format!("query_as!(Item, {input}).fetch_all(db).await"),
                Returns::OptionalRow => {
                    format!("query_as!(Item, {input}).fetch_optional(db).await")
                }
                Returns::Count => {
                    format!("query_scalar!({input}).fetch_one(db).await.map(|n| n.unwrap_or(0))")
                }
                Returns::Affected => {
                    format!("query!({input}).execute(db).await.map(|done| done.rows_affected())")
                }
            };
            format!(
                "pub async fn {name}(db: &sqlx::PgPool, {parameters}) -> sqlx::Result<{result}> {{
    sqlx::{body}
}}\n"
            )
        }
        Library::ByHand => {
            let input = format!("{sql:?}, &[{}]", list(|(name, _)| format!("&{name}")));
            let body = match returns {
                Returns::Rows => format!("query({input}).await?.into_iter().map(read).collect()"),
                Returns::OptionalRow => format!("query_opt({input}).await?.map(read)"),
                Returns::Count => format!("query_one({input}).await?.get(0)"),
                Returns::Affected => format!("execute({input}).await?"),
            };
            format!(
                "pub async fn {name}(db: &tokio_postgres::Client, {parameters}) \
                 -> Result<{result}, tokio_postgres::Error> {{
    Ok(db.{body})
}}\n"
            )
        }
    }
}
