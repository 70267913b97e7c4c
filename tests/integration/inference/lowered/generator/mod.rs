//! Random rows and random statements for SQLite and MySQL.

mod expressions;
mod queries;
mod templates;

use fastrand::Rng;
use siqqle::Value;
use siqqle_core::facts::{Facts, Kind};
use templates::Class;

use super::bench::Product;

const TABLES: [&str; 3] = ["a", "b", "c"];

/// The columns of each table but its key: the name, the type, the class and the values.
const COLUMNS: [(&str, &str, Class, &[&str]); 13] = [
    ("k", "integer not null", Class::Number, &["0", "1", "2", "-3"]),
    ("n", "integer", Class::Number, &["0", "1", "2", "null", "null"]),
    ("r", "double not null", Class::Number, &["0", "0.5", "-2"]),
    ("m", "decimal(6, 2)", Class::Number, &["0", "1.25", "null"]),
    (
        "s",
        "varchar(20) not null",
        Class::Text,
        &["''", "'a'", "'A'", "'1'", "'{}'", "'2024-01-31'"],
    ),
    ("t", "varchar(20)", Class::Text, &["''", "'a'", "'b '", "null", "null"]),
    ("f", "boolean not null", Class::Condition, &["0", "1"]),
    ("g", "boolean", Class::Condition, &["0", "1", "null"]),
    ("d", "date not null", Class::Date, &["'2024-01-31'", "'1999-12-31'"]),
    ("e", "datetime", Class::Date, &["'2024-01-31 10:00:00'", "null"]),
    ("j", "json", Class::Json, &["'{\"k\":1}'", "'{\"k\":null}'", "'[]'", "'null'", "null"]),
    ("u", "tinyint unsigned not null", Class::Number, &["0", "200"]),
    ("w", "enum('a', 'b') not null", Class::Text, &["'a'", "'b'"]),
];

pub fn schema(product: Product) -> String {
    let mut columns: Vec<_> = COLUMNS.iter().map(|(name, ty, ..)| format!("{name} {ty}")).collect();
    if product == Product::Sqlite {
        columns.iter_mut().for_each(|column| *column = column.replace("enum('a', 'b')", "text"));
    }
    let tables = TABLES.map(|name| {
        format!("create table {name} (id integer primary key, {});\n", columns.join(", "))
    });
    tables.concat()
        + "create index by_n on b (n);\n\
           create view v as select a.id, a.k, b.k as n, coalesce(b.s, 'x') as s, b.t, 1 as one \
           from a left join b on b.n = a.id;\n"
}

pub struct Statement {
    pub sql: String,
    pub values: Vec<Value>,
    pub hints: Vec<Option<String>>,
}

impl Statement {
    /// Whether each value is one of the type that its parameter was given.
    pub fn fits(&self, facts: &Facts) -> bool {
        self.values.iter().zip(&facts.params).all(|(value, param)| {
            match (value, &param.shape.kind) {
                (Value::Null, _) => true,
                (Value::BigInt(_), Kind::Scalar(name)) => name.name.contains("int"),
                (Value::Text(_), Kind::Scalar(name)) => name.name == "text",
                _ => false,
            }
        })
    }
}

/// A column that an expression can name.
#[derive(Clone)]
struct Column {
    table: String,
    name: String,
    class: Class,
}

/// Where an expression stands.
#[derive(Clone, Default)]
struct Place {
    columns: Vec<Column>,
    has_aggregates: bool,
    has_windows: bool,
}

pub struct Generator {
    product: Product,
    random: Rng,
    aliases: usize,
    /// The WITH queries that can be read, and their columns.
    ctes: Vec<(String, Vec<Class>)>,
    values: Vec<Value>,
    hints: Vec<Option<String>>,
}

impl Generator {
    pub fn new(product: Product, seed: u64) -> Self {
        let random = Rng::with_seed(seed);
        Self {
            product,
            random,
            aliases: 0,
            ctes: Vec::new(),
            values: Vec::new(),
            hints: Vec::new(),
        }
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    /// Statements that replace all rows. A table is often left empty.
    pub fn data(&mut self) -> Vec<String> {
        let mut statements = Vec::new();
        for table in TABLES {
            statements.push(format!("delete from {table}"));
            let count = self.pick(&[0, 1, 2, 3, 4]).max(usize::from(table == "a"));
            let row = |id| {
                format!("({id}, {})", COLUMNS.map(|(.., values)| self.pick(values)).join(", "))
            };
            let rows: Vec<_> = (1..=count).map(row).collect();
            statements.extend(
                (count > 0).then(|| format!("insert into {table} values {}", rows.join(", "))),
            );
        }
        statements
    }

    pub fn statement(&mut self) -> Statement {
        let sql = if self.one_in(12) { self.write() } else { self.whole_query() };
        self.finish(sql)
    }

    /// A call of a function with this many columns or literals. It is also put to the test of
    /// whether it is NULL when they are.
    pub fn call_of(&mut self, name: &str, count: usize) -> Statement {
        let place = Place { columns: table_columns("a"), ..Place::default() };
        let args: Vec<_> = (0..count).map(|_| self.any_expr(&place, 0)).collect();
        let call = format!("{name}({})", args.join(", "));
        let listed: String =
            args.iter().zip(1..).map(|(arg, number)| format!(", {arg} as c{number}")).collect();
        let filter =
            if self.one_in(3) { format!(" where {call} is not null") } else { String::new() };
        self.finish(format!("select {call} as c0{listed} from a{filter}"))
    }

    fn finish(&mut self, sql: String) -> Statement {
        self.aliases = 0;
        self.ctes.clear();
        Statement {
            sql,
            values: std::mem::take(&mut self.values),
            hints: std::mem::take(&mut self.hints),
        }
    }
}

fn table_columns(table: &str) -> Vec<Column> {
    let all =
        COLUMNS.iter().map(|(name, _, class, _)| (*name, *class)).chain([("id", Class::Number)]);
    all.map(|(name, class)| Column { table: table.to_owned(), name: name.to_owned(), class })
        .collect()
}
