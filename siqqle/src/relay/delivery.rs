//! Shows a sink the rows of one request, without a copy of their text.

use super::declared::ResultShape;
use crate::request::Sink;
use crate::wire::{CellList, Cells, Columns, Source};
use crate::{Cell, Result, Value};

/// A value as its engine gives it.
pub(crate) enum Raw<'a> {
    Null,
    Integer(i64),
    Double(f64),
    Text(&'a str),
    Json(&'a str),
    /// Anything rarer.
    Other(Value),
}

/// A set of the commonest kinds of [`Raw`].
#[derive(Clone, Copy)]
pub(crate) struct Kinds(u8);

pub(crate) struct Delivery<'a, 's> {
    pub sink: &'a mut Sink<'s>,
    /// `None` for a statement that was built at run time.
    shape: Option<&'a ResultShape>,
    /// Where each column of the shape is in the engine's row, unless all are in their own place.
    positions: Option<Vec<usize>>,
    /// The values of the current row that the engine does not hold, with their columns.
    owned: Vec<(usize, Value)>,
}

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const INTEGER: Self = Self(1);
    pub const DOUBLE: Self = Self(2);
    pub const TEXT: Self = Self(4);
    pub const ALL: Self = Self(7);

    #[inline]
    fn has(self, kind: Self) -> bool {
        self.0 & kind.0 != 0
    }
}

impl Raw<'_> {
    pub fn into_value(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Integer(integer) => Value::BigInt(integer),
            Self::Double(float) => Value::Double(float),
            Self::Text(text) => Value::Text(text.to_owned()),
            Self::Json(text) => Value::Json(text.to_owned()),
            Self::Other(value) => value,
        }
    }
}

impl<'a, 's> Delivery<'a, 's> {
    pub(super) fn new(sink: &'a mut Sink<'s>, shape: Option<&'a ResultShape>) -> Self {
        Self { sink, shape, positions: None, owned: Vec::new() }
    }

    pub fn start(&mut self, live: &Columns) {
        let Some(shape) = self.shape else { return self.sink.start(live) };
        match shape.locate(live) {
            Ok(positions) => {
                self.positions = positions;
                self.sink.start(shape.names());
            }
            Err(error) => self.sink.fail(error),
        }
    }

    /// Passes the row on, or fails the sink if a value is not of the type that the build promised.
    /// Each value is asked for at most once.
    #[inline]
    pub fn row<'r>(&mut self, width: usize, mut value_at: impl FnMut(usize) -> Raw<'r>) {
        if self.sink.failure().is_some() {
            return;
        }
        self.owned.clear();
        let kept = self.shape.map(ResultShape::kept_kinds);
        let positions = self.positions.as_deref();
        let mut list = CellList::new();
        let cells = list.room_for(kept.map_or(width, <[_]>::len));
        for (index, cell) in cells.iter_mut().enumerate() {
            let kept = kept.map_or(Kinds::ALL, |kept| kept[index]);
            cell.0 = match value_at(positions.map_or(index, |all| all[index])) {
                Raw::Null => continue,
                Raw::Integer(integer) if kept.has(Kinds::INTEGER) => Source::Integer(integer),
                Raw::Double(float) if kept.has(Kinds::DOUBLE) => Source::Double(float),
                Raw::Text(text) if kept.has(Kinds::TEXT) => Source::Text(text),
                raw => match convert(self.shape, index, raw, &mut self.owned) {
                    Ok(source) => source,
                    Err(error) => return self.sink.fail(error),
                },
            };
        }
        for (index, value) in &self.owned {
            cells[*index] = Cell::from(value);
        }
        self.sink.row(&Cells::Relayed(cells));
    }

    pub fn last_id(&mut self, id: Option<i64>) {
        if let Some(wanted) = self.sink.last_id().filter(|_| id.is_some()) {
            *wanted = id;
        }
    }
}

/// A value that the engine does not hold goes to `owned`, and NULL stands in for it.
#[inline(never)]
fn convert<'r>(
    shape: Option<&ResultShape>,
    index: usize,
    raw: Raw<'r>,
    owned: &mut Vec<(usize, Value)>,
) -> Result<Source<'r>> {
    let converted = match shape {
        Some(shape) => shape.convert(index, raw)?,
        None => raw,
    };
    Ok(match converted {
        Raw::Null => Source::Null,
        Raw::Integer(integer) => Source::Integer(integer),
        Raw::Double(float) => Source::Double(float),
        Raw::Text(text) => Source::Text(text),
        Raw::Json(text) => Source::Json(text),
        Raw::Other(value) => {
            owned.push((index, value));
            Source::Null
        }
    })
}
