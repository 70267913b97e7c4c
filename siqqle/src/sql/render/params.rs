//! Placeholders, and the values behind them.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::{Style, Writer, is_word};
use crate::Value;
use crate::sql::expr::{Node, Param};
use crate::sql::{DbType, Dialect, Expr, Name, Parameter};

/// Up to so many names are searched one by one.
const FEW: usize = 16;

#[derive(Default)]
pub(super) struct Params<'a> {
    pub list: Vec<Parameter>,
    known: SmallVec<[KnownParam<'a>; 4]>,
    /// The position in `known` of each name, once there are many.
    index: Option<HashMap<Vec<u8>, usize>>,
    made_up: usize,
    /// How many follow the `p` of a made-up name.
    underscores: usize,
    /// A name was met before any value for it.
    has_missed: bool,
}

struct KnownParam<'a> {
    name: &'a [u8],
    value: &'a Value,
    db_type: Option<&'a DbType>,
    /// Its position in `list`.
    position: Option<usize>,
}

impl<'a> Params<'a> {
    pub fn end_step(&mut self) -> Vec<Parameter> {
        self.known.iter_mut().for_each(|known| known.position = None);
        std::mem::take(&mut self.list)
    }

    /// Says whether the names, now that all are known, call for writing the statement again.
    pub fn prepare_second_pass(&mut self) -> bool {
        let like_made_up = self.known.iter().filter_map(|known| {
            let [b'p' | b'P', rest @ ..] = known.name else { return None };
            let underscores = rest.iter().take_while(|byte| **byte == b'_').count();
            let digits = &rest[underscores..];
            (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then_some(underscores + 1)
        });
        self.underscores = like_made_up.max().unwrap_or(0);
        let is_needed = self.has_missed || (self.underscores > 0 && self.made_up > 0);
        if is_needed {
            self.made_up = 0;
            self.end_step();
        }
        is_needed
    }

    #[inline]
    fn make_up_name(&mut self) -> String {
        self.made_up += 1;
        match ["p1", "p2", "p3", "p4", "p5", "p6", "p7", "p8", "p9"].get(self.made_up - 1) {
            Some(name) if self.underscores == 0 => name[..2].to_owned(),
            _ => self.spell_name(),
        }
    }

    fn spell_name(&self) -> String {
        let mut name = String::with_capacity(8);
        name.push('p');
        (0..self.underscores).for_each(|_| name.push('_'));
        each_digit(self.made_up, |digit| name.push(digit.into()));
        name
    }
}

/// Most numbers here have one digit, and formatting is slow.
fn each_digit(number: usize, mut write: impl FnMut(u8)) {
    if number < 10 {
        write(b'0' + number as u8);
    } else {
        number.to_string().bytes().for_each(write);
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Double(a), Value::Double(b)) => a.to_bits() == b.to_bits(),
        (Value::Real(a), Value::Real(b)) => a.to_bits() == b.to_bits(),
        _ => {
            std::ptr::eq(a, b)
                || a == b
                || a.as_integer().is_some_and(|a| Some(a) == b.as_integer())
        }
    }
}

impl<'a> Writer<'a> {
    /// SQL Server's names ignore case.
    fn folded(&self, name: &[u8]) -> Vec<u8> {
        if self.is(Dialect::SqlServer) { name.to_ascii_lowercase() } else { name.to_vec() }
    }

    fn position_of(&self, name: &[u8]) -> Option<usize> {
        let mut known = self.params.known.iter();
        match &self.params.index {
            Some(index) => index.get(&self.folded(name)).copied(),
            None if self.is(Dialect::SqlServer) => {
                known.position(|known| known.name.eq_ignore_ascii_case(name))
            }
            None => known.position(|known| known.name == name),
        }
    }

    /// Makes the name of a parameter known, and writes nothing.
    pub(super) fn declare(&mut self, binding: &'a Expr) {
        match &binding.node {
            Node::Param(param) => {
                if let Param { name: Some(name), value: Some(value), db_type } = &**param {
                    self.register(name, value, db_type.as_ref());
                }
            }
            Node::Invalid(kind, message) => self.fail(*kind, message.clone().into()),
            _ => {}
        }
    }

    fn register(&mut self, name: &'a Name, value: &'a Value, db_type: Option<&'a DbType>) -> usize {
        if let Some(at) = self.position_of(name.as_bytes()) {
            let known = &self.params.known[at];
            if !is_same(known.value, value) {
                self.misuse(format!("parameter `{}` has two different values", name.text()));
            }
            return at;
        }
        if !is_word(name.as_bytes()) {
            let name = name.text();
            self.misuse(format!("{name:?} cannot name a parameter; use letters, digits and `_`"));
        }
        let at = self.params.known.len();
        self.params.known.push(KnownParam {
            name: name.as_bytes(),
            value,
            db_type,
            position: None,
        });
        if at >= FEW {
            let mut index = self.params.index.take().unwrap_or_default();
            let new = self.params.known.iter().enumerate().skip(index.len());
            index.extend(new.map(|(at, known)| (self.folded(known.name), at)));
            self.params.index = Some(index);
        }
        at
    }

    /// The value that goes by a name.
    pub(super) fn value_named(&mut self, name: &[u8]) -> Option<&'a Value> {
        let found = self.position_of(name).map(|at| self.params.known[at].value);
        self.params.has_missed |= found.is_none();
        found
    }

    /// When SQL Server runs a list, each element has the list's type.
    pub(super) fn element_type(&self, list: &'a Expr) -> Option<&'a DbType> {
        let Node::Param(param) = &list.bare().node else { return None };
        let own = param.db_type.as_ref().filter(|_| self.types_elements());
        own.or_else(|| self.element_type_named(param.name.as_ref()?.as_bytes()))
    }

    pub(super) fn element_type_named(&self, list: &[u8]) -> Option<&'a DbType> {
        self.params.known[self.position_of(list).filter(|_| self.types_elements())?].db_type
    }

    pub(super) fn types_elements(&self) -> bool {
        self.is(Dialect::SqlServer) && self.style == Style::Steps
    }

    /// The value of a parameter or a literal.
    pub(super) fn constant(&mut self, expr: &'a Expr) -> Option<&'a Value> {
        match &expr.bare().node {
            Node::Value(value) | Node::Literal(value) => Some(value),
            Node::Param(param) => {
                self.declare(expr.bare());
                param.value.as_ref().or_else(|| self.value_named(param.name.as_ref()?.as_bytes()))
            }
            _ => None,
        }
    }

    pub(super) fn param(&mut self, param: &'a Param) {
        let db_type = param.db_type.as_ref();
        match (&param.name, &param.value) {
            (Some(name), Some(value)) => {
                let at = self.register(name, value, db_type);
                self.known(at, db_type);
            }
            (Some(name), None) => self.by_name(name.as_bytes(), db_type),
            (None, value) => self.anonymous(value.clone().unwrap_or(Value::Null), db_type),
        }
    }

    pub(super) fn by_name(&mut self, name: &[u8], db_type: Option<&'a DbType>) {
        if let Some(at) = self.position_of(name) {
            return self.known(at, db_type);
        }
        self.params.has_missed = true;
        let name = String::from_utf8_lossy(name);
        self.push(":");
        self.push(&name);
        self.misuse(format!("parameter `{name}` has no value; give it one with `Statement::bind`"));
    }

    fn known(&mut self, at: usize, db_type: Option<&'a DbType>) {
        let KnownParam { name, value, position, db_type: first_type } = self.params.known[at];
        let name = String::from_utf8_lossy(name);
        if db_type.zip(first_type).is_some_and(|(here, first)| here != first) {
            self.misuse(format!("parameter `{name}` has two different types"));
        }
        let db_type = db_type.or(first_type);
        let position = match position.filter(|_| self.can_repeat_placeholders()) {
            Some(position) => position,
            None => self.add(name.into_owned(), value.clone()),
        };
        let known = &mut self.params.known[at];
        known.position = Some(position);
        known.db_type = db_type;
        self.placeholder(position, db_type);
    }

    #[inline]
    pub(super) fn anonymous(&mut self, value: Value, db_type: Option<&DbType>) {
        let name = self.params.make_up_name();
        let position = self.add(name, value);
        self.placeholder(position, db_type);
    }

    /// Whether a value that is only tested for NULL needs [`null_test`](Self::null_test).
    pub(super) fn needs_null_stand_in(&self, value: &Value) -> bool {
        if self.is(Dialect::Postgres) {
            self.style != Style::Named
        } else {
            matches!(value, Value::Array(_))
        }
    }

    /// PostgreSQL finds no type for `$1 IS NULL`, and a type that suits the test may not suit the
    /// parameter's other uses; the others cannot bind a list.
    /// So the test gets a boolean of its own.
    pub(super) fn null_test(&mut self, value: &Value) {
        let stand_in = if matches!(value, Value::Null) { Value::Null } else { Value::Bool(true) };
        self.anonymous(stand_in, Some(&DbType::Bool));
    }

    pub(super) fn can_repeat_placeholders(&self) -> bool {
        self.style == Style::Named || !self.is(Dialect::MySql)
    }

    #[inline]
    fn add(&mut self, name: String, value: Value) -> usize {
        self.params.list.push(Parameter { name, value, db_type: None });
        self.params.list.len() - 1
    }

    fn placeholder(&mut self, position: usize, db_type: Option<&DbType>) {
        let start = self.out.len();
        self.out.push(match (self.dialect, self.style) {
            (Dialect::SqlServer, _) => b'@',
            (Dialect::Postgres | Dialect::Sqlite, Style::Named) => b':',
            (Dialect::Postgres, _) => b'$',
            (Dialect::MySql | Dialect::Sqlite, _) => b'?',
        });
        if self.style == Style::Named {
            self.out.extend_from_slice(self.params.list[position].name.as_bytes());
        } else if !self.is(Dialect::MySql) {
            self.push_if(self.is(Dialect::SqlServer), "P");
            each_digit(position + 1, |digit| self.out.push(digit));
        }
        if self.is(Dialect::MySql) && self.style == Style::Steps {
            self.keep_exact(start, position, db_type);
        }
        let Some(db_type) = db_type else { return };
        let param = &mut self.params.list[position];
        param.db_type = Some(db_type.clone());
        if let Value::Variant(variant) = &param.value
            && matches!(db_type, DbType::SmallInt | DbType::Int | DbType::BigInt)
        {
            param.value = Value::BigInt(variant.number());
        }
        if self.is(Dialect::Postgres) {
            self.cast_placeholder(start, db_type);
        }
    }

    /// MySQL's driver sends an exact number as text and NULL with no type. With either, the server
    /// would compute in floats.
    fn keep_exact(&mut self, start: usize, position: usize, db_type: Option<&DbType>) {
        let exact = match (&self.params.list[position].value, db_type) {
            (Value::Null, Some(DbType::SmallInt | DbType::Int | DbType::BigInt)) => "SIGNED".into(),
            (Value::Null, Some(DbType::Decimal(..))) => "DECIMAL".into(),
            (Value::Numeric(number), _) => {
                let scale = number.as_str().split_once('.').map_or(0, |(_, digits)| digits.len());
                if number.as_str().len() > 65 || scale > 30 {
                    return;
                }
                format!("DECIMAL(65, {scale})")
            }
            _ => return,
        };
        self.out.splice(start..start, *b"CAST(");
        self.push(&format!(" AS {exact})"));
    }
}
