//! Shows a sink the rows of one request, without a copy of their text.

use super::declared::ResultShape;
use crate::request::Sink;
use crate::wire::{CellList, Cells, Columns, Source};
use crate::{Cell, Value};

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

pub(crate) struct Delivery<'a, 's> {
    pub sink: &'a mut Sink<'s>,
    /// `None` for a statement that was built at run time.
    shape: Option<&'a ResultShape>,
    /// Where each column of the shape is in the engine's row, unless all are in their own place.
    positions: Option<Vec<usize>>,
    /// The values of the current row that the engine does not hold, with their columns.
    owned: Vec<(usize, Value)>,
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
        let mut list = CellList::new();
        let cells = list.room_for(self.shape.map_or(width, |shape| shape.names().len()));
        for (index, cell) in cells.iter_mut().enumerate() {
            let mut raw = value_at(self.positions.as_ref().map_or(index, |all| all[index]));
            if let Some(shape) = self.shape.filter(|shape| !shape.keeps(index, &raw)) {
                raw = match shape.convert(index, raw) {
                    Ok(converted) => converted,
                    Err(error) => return self.sink.fail(error),
                };
            }
            cell.0 = match raw {
                Raw::Null => Source::Null,
                Raw::Integer(integer) => Source::Integer(integer),
                Raw::Double(float) => Source::Double(float),
                Raw::Text(text) => Source::Text(text),
                Raw::Json(text) => Source::Json(text),
                Raw::Other(value) => {
                    self.owned.push((index, value));
                    continue;
                }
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
