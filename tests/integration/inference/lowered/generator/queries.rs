//! Random queries and writes.

use super::templates::Class;
use super::{COLUMNS, Column, Generator, Place, TABLES, table_columns};
use crate::lowered::bench::Product;

const VIEW: [(&str, Class); 6] = [
    ("id", Class::Number),
    ("k", Class::Number),
    ("n", Class::Number),
    ("s", Class::Text),
    ("t", Class::Text),
    ("one", Class::Number),
];

impl Generator {
    fn classes(&mut self) -> Vec<Class> {
        (0..self.random.usize(1..=4)).map(|_| self.any_class()).collect()
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("x{}", self.aliases)
    }

    pub(super) fn whole_query(&mut self) -> String {
        let mut with = String::new();
        if self.one_in(6) {
            let name = self.alias();
            let classes = [vec![Class::Number], self.classes()].concat();
            let mut body = self.select(&classes, &Place::default(), 1);
            if self.one_in(3) {
                let place = Place { columns: numbered(&name, &classes), ..Place::default() };
                let rest: Vec<_> =
                    classes[1..].iter().map(|class| self.expr(*class, &place, 1)).collect();
                body += &format!(
                    " union all select c0 + 1, {} from {name} where c0 in (0, 1, 2)",
                    rest.join(", ")
                );
            }
            with = format!("with recursive {name} as ({body}) ");
            self.ctes.push((name, classes));
        }
        let classes = self.classes();
        with + &self.query(&classes, &Place::default(), 2)
    }

    /// Its columns are `c0`, `c1`, ... It can read those of `outer`.
    pub(super) fn query(&mut self, classes: &[Class], outer: &Place, depth: u32) -> String {
        let mut sql = self.select(classes, outer, depth);
        while self.one_in(7) {
            let operator = self.pick(&["union", "union all", "union all", "intersect", "except"]);
            sql += &format!(" {operator} {}", self.select(classes, outer, depth.min(1)));
        }
        sql
    }

    fn select(&mut self, classes: &[Class], outer: &Place, depth: u32) -> String {
        let (from, own) = self.from(depth);
        let rows =
            Place { columns: [own.clone(), outer.columns.clone()].concat(), ..Place::default() };
        let mut clauses = String::new();
        if self.one_in(2) {
            clauses += &format!(" where {}", self.expr(Class::Condition, &rows, depth.max(1)));
        }
        let has_aggregates = self.one_in(3);
        let place = Place { has_aggregates, has_windows: depth > 1, ..rows };
        let mut items: Vec<_> = classes
            .iter()
            .map(|class| self.expr(*class, &place, depth.max(has_aggregates.into())))
            .collect();
        let mut keys = Vec::new();
        if has_aggregates && !self.one_in(3) {
            let own = Place { columns: own, ..Place::default() };
            for _ in 0..self.random.usize(1..=2) {
                let class = self.pick(classes);
                let key_depth = self.one_in(4).into();
                let key = self.expr(class, &own, key_depth);
                if let Some(at) =
                    classes.iter().position(|it| *it == class).filter(|_| self.one_in(2))
                {
                    items[at].clone_from(&key);
                }
                keys.push(key);
            }
            // A number alone would be a position.
            keys.retain(|key| {
                !key.trim_matches(['(', ')', '-', '+', ' '])
                    .starts_with(|it: char| it.is_ascii_digit())
                    || key.contains('?')
            });
        }
        if !keys.is_empty() {
            let has_rollup = self.product == Product::MySql && self.one_in(3);
            clauses += &format!(
                " group by {}{}",
                keys.join(", "),
                if has_rollup { " with rollup" } else { "" }
            );
        }
        if !keys.is_empty() && self.one_in(2) || self.product == Product::MySql && self.one_in(12) {
            let named = Place { columns: numbered("", classes), ..Place::default() };
            let test = match self.random.u32(..3) {
                0 if has_aggregates => format!(
                    "count({}) > 0",
                    self.any_expr(&Place { has_aggregates: false, has_windows: false, ..place }, 0)
                ),
                1 if !keys.is_empty() => format!("({}) is not null", keys[0]),
                _ => self.expr(Class::Condition, &named, 1),
            };
            clauses += &format!(" having {test}");
        }
        let items: Vec<_> =
            items.iter().enumerate().map(|(index, item)| format!("{item} as c{index}")).collect();
        let distinct = if self.one_in(12) { "distinct " } else { "" };
        format!("select {distinct}{} from {from}{clauses}", items.join(", "))
    }

    fn from(&mut self, depth: u32) -> (String, Vec<Column>) {
        let (mut sql, mut columns) = self.source(depth);
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]).min(depth) {
            let (next, added) = self.source(depth);
            let full = if self.product == Product::Sqlite { "full join" } else { "left join" };
            let join = self.pick(&[
                "join",
                "left join",
                "left join",
                "right join",
                full,
                "cross join",
                ",",
            ]);
            let key = self.pick(&["id", "n", "t"]);
            let count = |columns: &[Column]| columns.iter().filter(|it| it.name == key).count();
            let can_merge = count(&columns) == 1 && count(&added) == 1;
            columns.extend(added);
            sql += &format!(" {join} {next}");
            if matches!(join, "," | "cross join") || join == "join" && self.one_in(6) {
                continue;
            } else if can_merge && self.one_in(3) {
                sql += &format!(" using ({key})");
                let class = if key == "t" { Class::Text } else { Class::Number };
                columns
                    .extend(vec![Column { table: String::new(), name: key.to_owned(), class }; 4]);
            } else {
                let place = Place { columns: columns.clone(), ..Place::default() };
                sql += &format!(" on {}", self.expr(Class::Condition, &place, 1));
            }
        }
        (sql, columns)
    }

    fn source(&mut self, depth: u32) -> (String, Vec<Column>) {
        let alias = self.alias();
        let (source, columns) = match self.random.u32(..10) {
            0..2 if depth > 0 => {
                let classes = self.classes();
                (
                    format!("({})", self.query(&classes, &Place::default(), depth - 1)),
                    numbered(&alias, &classes),
                )
            }
            2 => {
                let column = |(name, class): (&str, _)| Column {
                    table: alias.clone(),
                    name: name.to_owned(),
                    class,
                };
                ("v".to_owned(), VIEW.map(column).to_vec())
            }
            3..8 if !self.ctes.is_empty() => {
                let (name, classes) = self.ctes[0].clone();
                (name, numbered(&alias, &classes))
            }
            _ => (self.pick(&TABLES).to_owned(), table_columns(&alias)),
        };
        (format!("{source} {alias}"), columns)
    }

    pub(super) fn write(&mut self) -> String {
        let place = Place { columns: table_columns("a"), ..Place::default() };
        let is_sqlite = self.product == Product::Sqlite;
        // Only what keeps a column's class is stored, since any other value is an error when read.
        let stored = |this: &mut Self, upsert: &str| {
            let (name, _, _, values) = this.pick(&COLUMNS);
            let other = this.pick(&[name, &upsert.replace('*', name), "null"]).to_owned();
            let value = this.pick(values);
            format!(
                "{name} = {}",
                this.pick(&[value, &other, &format!("coalesce({other}, {value})")])
            )
        };
        let sql = match self.random.u32(..3) {
            0 => format!("delete from a where {}", self.expr(Class::Condition, &place, 2)),
            1 if is_sqlite => {
                let assignment = stored(self, "*");
                format!(
                    "update a set {assignment} where {}",
                    self.expr(Class::Condition, &place, 2)
                )
            }
            _ => {
                let mut columns = COLUMNS.to_vec();
                columns.retain(|(_, ty, ..)| ty.ends_with("not null") || self.one_in(2));
                let names: Vec<_> = columns.iter().map(|(name, ..)| *name).collect();
                let values: Vec<_> = columns.iter().map(|(.., values)| self.pick(values)).collect();
                let (verb, upsert) = match (is_sqlite, self.random.u32(..3)) {
                    (_, 0) => ("replace", String::new()),
                    (true, _) => (
                        "insert",
                        format!(" on conflict (id) do update set {}", stored(self, "excluded.*")),
                    ),
                    (false, _) => (
                        "insert",
                        format!(" on duplicate key update {}", stored(self, "values(*)")),
                    ),
                };
                let id = self.pick(&["1", "9"]);
                format!(
                    "{verb} into a (id, {}) values ({id}, {}){upsert}",
                    names.join(", "),
                    values.join(", ")
                )
            }
        };
        let returned: Vec<_> = (0..3)
            .map(|index| format!("{} as c{index}", self.any_expr(&place, index % 2)))
            .collect();
        format!("{sql} returning {}", returned.join(", "))
    }
}

fn numbered(table: &str, classes: &[Class]) -> Vec<Column> {
    let column = |(index, class): (usize, &Class)| Column {
        table: table.to_owned(),
        name: format!("c{index}"),
        class: *class,
    };
    classes.iter().enumerate().map(column).collect()
}
