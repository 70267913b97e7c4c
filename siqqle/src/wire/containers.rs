//! Splits rows, arrays and records into cells without copying.

use postgres_types::Oid;
use smallvec::SmallVec;

use super::input::{Input, malformed};
use super::{CellList, Columns, RecordLayout, Source, WireType};
use crate::{BoxError, Cell};

/// PostgreSQL's own limit.
const MAX_DIMENSIONS: u32 = 6;

/// The elements of an array, of however many dimensions, in storage order.
pub(crate) struct Elements<'a> {
    ty: &'a WireType,
    input: Input<'a>,
    left: usize,
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Cell<'a>, BoxError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(self.input.sized().map(|bytes| cell(self.ty, bytes)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Elements<'_> {}

#[inline]
fn cell<'a>(ty: &'a WireType, bytes: Option<&'a [u8]>) -> Cell<'a> {
    Cell(bytes.map_or(Source::Null, |bytes| Source::Wire(ty, bytes)))
}

impl<'a> Input<'a> {
    /// Puts the next `length` bytes in a cell that is NULL, and stays so if the length is negative.
    #[inline]
    fn fill(
        &mut self,
        target: &mut Cell<'a>,
        ty: &'a WireType,
        length: i32,
    ) -> Result<(), BoxError> {
        if let Ok(length) = usize::try_from(length) {
            *target = Cell(Source::Wire(ty, self.take(length)?));
        }
        Ok(())
    }
}

/// The length of each dimension, and the elements. Lower bounds are dropped.
pub(super) fn split_array<'a>(
    element: &'a WireType,
    bytes: &'a [u8],
) -> Result<(SmallVec<[usize; 2]>, Elements<'a>), BoxError> {
    let mut input = Input(bytes);
    let dimensions = input.u32()?;
    let _has_nulls = input.u32()?;
    let oid = input.u32()?;
    let mut lengths = SmallVec::new();
    let mut total = usize::from(dimensions > 0);
    for _ in 0..dimensions.min(MAX_DIMENSIONS) {
        let length = input.count()?;
        let _lower_bound = input.i32()?;
        total = total.saturating_mul(length);
        lengths.push(length);
    }
    if dimensions > MAX_DIMENSIONS || total > input.0.len() / 4 {
        return Err(malformed());
    }
    if total == 0 {
        lengths.clear();
    }
    Ok((lengths, Elements { ty: element.or_sent(oid), input, left: total }))
}

/// The elements of an array, unless it has several dimensions.
pub(crate) fn flat_array<'a>(
    element: &'a WireType,
    bytes: &'a [u8],
) -> Result<Option<Elements<'a>>, BoxError> {
    split_array(element, bytes).map(|(lengths, elements)| (lengths.len() <= 1).then_some(elements))
}

/// Puts the values in the body of a DataRow message in `cells`.
#[inline]
pub(crate) fn split_row<'a>(
    types: &'a [WireType],
    body: &'a [u8],
    cells: &mut CellList<'a>,
) -> Result<(), BoxError> {
    let mut input = Input(body);
    if usize::from(input.u16()?) != types.len() {
        return Err(malformed());
    }
    for (target, ty) in cells.room_for(types.len()).iter_mut().zip(types) {
        let length = input.i32()?;
        input.fill(target, ty, length)?;
    }
    Ok(())
}

/// Puts a record's fields in `cells`.
pub(crate) fn split_record<'a>(
    layout: &'a RecordLayout,
    bytes: &'a [u8],
    cells: &mut CellList<'a>,
) -> Result<(), BoxError> {
    let mut input = Input(bytes);
    let count = input.count()?;
    let known = layout.types.len();
    if count < known || (count > known && !layout.grows_at_end) {
        return Err(changed());
    }
    for (target, ty) in cells.room_for(known).iter_mut().zip(&layout.types) {
        let header = u64::from_be_bytes(input.array()?);
        let oid = (header >> 32) as Oid;
        let length = header as i32;
        let ty = if oid == ty.oid { ty } else { sent_instead(layout, ty, oid)? };
        input.fill(target, ty, length)?;
    }
    Ok(())
}

#[cold]
fn sent_instead<'a>(
    layout: &RecordLayout,
    expected: &'a WireType,
    oid: Oid,
) -> Result<&'a WireType, BoxError> {
    if layout.is_named { Err(changed()) } else { Ok(expected.or_sent(oid)) }
}

/// The same for a record of which the build knew nothing. It gives the fields' names.
pub(crate) fn split_anonymous<'a>(
    bytes: &'a [u8],
    cells: &mut CellList<'a>,
) -> Result<Columns, BoxError> {
    let mut input = Input(bytes);
    for target in cells.room_for(input.count()?) {
        *target = cell(WireType::by_oid(input.u32()?), input.sized()?);
    }
    Ok(Columns::named((1..=cells.len()).map(|at| format!("f{at}"))))
}

#[cold]
fn changed() -> BoxError {
    "the record's fields have changed in the database; if this repeats, rebuild the program".into()
}
