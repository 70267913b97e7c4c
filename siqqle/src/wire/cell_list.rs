use std::ops::Deref;

use super::Source;
use crate::Cell;

const FEW: usize = 12;

/// The cells of a row or a record. Most fit without an allocation.
pub(crate) struct CellList<'a> {
    few: [Cell<'a>; FEW],
    many: Vec<Cell<'a>>,
    count: usize,
}

impl<'a> CellList<'a> {
    #[inline]
    pub fn new() -> Self {
        // This writes only the tags, where `[null; FEW]` would copy every byte.
        Self { few: std::array::from_fn(|_| Cell(Source::Null)), many: Vec::new(), count: 0 }
    }

    /// Makes a new list hold `count` NULLs, for the caller to replace.
    #[inline]
    pub fn room_for(&mut self, count: usize) -> &mut [Cell<'a>] {
        self.count = count;
        if count <= FEW {
            return &mut self.few[..count];
        }
        self.many = vec![Cell(Source::Null); count];
        &mut self.many
    }

    pub fn of(cells: impl ExactSizeIterator<Item = Cell<'a>>) -> Self {
        let mut list = Self::new();
        for (target, cell) in list.room_for(cells.len()).iter_mut().zip(cells) {
            *target = cell;
        }
        list
    }
}

impl<'a> Deref for CellList<'a> {
    type Target = [Cell<'a>];

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.few.get(..self.count).unwrap_or(&self.many)
    }
}
