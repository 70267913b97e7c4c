//! The text of a large package: 500 long statements over 100 tables, made by 100 migrations.
//!
//! It has 25 areas, each with four migrations and twenty statements. The statements of even areas
//! are in query files and those of odd areas are declared. All their types are inferred.

const AREAS: usize = 25;
const MIGRATIONS: &str = include_str!("migrations.sql");
const QUERIES: &str = include_str!("queries.sql");

/// Each statement is used twice in an area: with this ending to its name, and this for `{scope}`.
const SCOPES: [(&str, &str); 2] = [
    ("live", "o.deleted_at is null and o.status <> 'cancelled'"),
    ("recent", "o.placed_at > now() - interval '90 days' and (o.is_gift or o.total > 0)"),
];

/// Each file's path and text.
pub fn files() -> Vec<(String, String)> {
    let mut files = Vec::new();
    let mut root = "siqqle::include_generated!();\n".to_owned();
    for area in 0..AREAS {
        let in_area = |text: &str| text.replace("{n}", &area.to_string());
        for (step, migration) in MIGRATIONS.split("-- migration\n").skip(1).enumerate() {
            files.push((format!("migrations/{:04}_area.sql", area * 4 + step), in_area(migration)));
        }
        let scoped = |(ending, scope): &(&str, &str)| {
            in_area(QUERIES).replace("{ending}", ending).replace("{scope}", scope)
        };
        let queries: String = SCOPES.iter().map(scoped).collect();
        if area % 2 == 0 {
            files.push((format!("queries/area_{area}.sql"), queries));
        } else {
            let declarations: String = queries.split("-- name: ").skip(1).map(declare).collect();
            let source = format!("siqqle::queries! {{\n{declarations}}}\n");
            files.push((format!("src/area_{area}.rs"), source));
            root += &format!("pub mod area_{area};\n");
        }
    }
    files.push(("src/lib.rs".to_owned(), root));
    files
}

/// The path and text of one more migration, which adds a column to a table that statements use.
pub fn new_migration(round: usize) -> (String, String) {
    let sql = format!("alter table orders_{} add column extra_{round} text;\n", round % AREAS);
    (format!("migrations/{:04}_extra.sql", AREAS * 4 + round), sql)
}

/// The declaration for what follows `-- name: ` in a query file.
fn declare(query: &str) -> String {
    let (header, sql) = query.split_once('\n').unwrap_or_default();
    let (name, result) = match header.split_once(" :").unwrap_or_default() {
        (name, "many") => (name, "Vec<_>"),
        (name, _) => (name, "Option<_>"),
    };
    let mut parameters = Vec::new();
    for after in sql.split('@').skip(1) {
        let name = after.split(|c: char| !c.is_ascii_lowercase() && c != '_').next();
        let parameter = format!("{}: _", name.unwrap_or_default());
        if !parameters.contains(&parameter) {
            parameters.push(parameter);
        }
    }
    let sql = sql.trim_end().trim_end_matches(';');
    format!("    pub fn {name}({}) -> {result} = \"\n{sql}\";\n\n", parameters.join(", "))
}
