//! Random expressions.

use siqqle::Value;

use super::templates::{self, CLASSES, Class};
use super::{Generator, Place};

impl Generator {
    pub(super) fn any_class(&mut self) -> Class {
        if self.one_in(3) { Class::Number } else { self.pick(&CLASSES) }
    }

    pub(super) fn any_expr(&mut self, place: &Place, depth: u32) -> String {
        let class = self.any_class();
        self.expr(class, place, depth)
    }

    pub(super) fn expr(&mut self, class: Class, place: &Place, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(class, place) };
        let of_rows = Place { columns: place.columns.clone(), ..Place::default() };
        match self.random.u32(..20) {
            0..6 if place.has_aggregates => {
                self.filled(templates::aggregates(class), class, &of_rows, depth)
            }
            6..8 if place.has_windows && class != Class::Json => {
                let inner = Place { has_windows: false, ..place.clone() };
                let call = self.filled(templates::WINDOW_FUNCTIONS, class, &inner, depth);
                format!("{call} over {}", self.filled(templates::WINDOWS, class, &of_rows, 0))
            }
            8 => self.subquery(class, &of_rows, depth),
            9..12 => self.filled(templates::CHOICES, class, place, depth),
            12..18 => self.filled(templates::operations(class), class, place, depth),
            0..8 if class == Class::Condition => {
                self.filled(templates::operations(class), class, place, depth)
            }
            _ => self.leaf(class, place),
        }
    }

    fn filled(
        &mut self,
        forms: [&'static str; 3],
        class: Class,
        place: &Place,
        depth: u32,
    ) -> String {
        let template = self.pick(&templates::of_product(forms, self.product));
        let mut pieces = template.split('{');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let wanted = match &piece[..1] {
                // What is no document is an error or NULL, for the most part.
                "j" => Class::Json,
                _ if self.one_in(15) => self.any_class(),
                "n" => Class::Number,
                "t" => Class::Text,
                "d" => Class::Date,
                "b" => Class::Condition,
                "=" => class,
                _ => self.any_class(),
            };
            let operand = self.expr(wanted, place, depth);
            // Some are left bare, for the engine's precedence to group.
            let is_bare = !operand.contains(' ') || self.one_in(4);
            text += &if is_bare { operand } else { format!("({operand})") };
            text += &piece[2..];
        }
        text
    }

    fn leaf(&mut self, class: Class, place: &Place) -> String {
        let columns: Vec<_> = place.columns.iter().filter(|it| it.class == class).collect();
        if !columns.is_empty() && !self.one_in(5) {
            let column = self.pick(&columns);
            let is_unique = place.columns.iter().filter(|it| it.name == column.name).count() == 1;
            let is_bare = column.table.is_empty() || is_unique && self.one_in(2);
            return if is_bare {
                column.name.clone()
            } else {
                format!("{}.{}", column.table, column.name)
            };
        }
        let (hint, values) = match class {
            Class::Number if self.one_in(6) => {
                ("bigint", [Value::BigInt(0), Value::BigInt(2), Value::Null])
            }
            Class::Text if self.one_in(6) => {
                ("text", [Value::Text("a".into()), Value::Text(String::new()), Value::Null])
            }
            _ => return self.pick(templates::literals(class)).to_owned(),
        };
        let value = self.pick(&values);
        self.values.push(value);
        self.hints.push(Some(hint.to_owned()));
        format!("?{}", self.values.len())
    }

    fn subquery(&mut self, class: Class, place: &Place, depth: u32) -> String {
        match (class, self.random.u32(..3)) {
            (Class::Condition, 0) => {
                format!("exists ({})", self.query(&[Class::Number], place, depth))
            }
            (Class::Condition, 1) => {
                let value = self.expr(Class::Number, place, 0);
                let test = self.pick(&["in", "not in"]);
                format!("{value} {test} ({})", self.query(&[Class::Number], place, depth))
            }
            _ => format!("({} limit 1)", self.query(&[class], place, depth)),
        }
    }
}
