//! What functions compute. A list in brackets gives the arguments that the rule expects.

use super::RangeProperty;

/// What a function computes, as far as the rules use it.
#[derive(Clone, Copy)]
pub enum Meaning {
    /// Nothing that they use.
    Other,
    /// Whether a time is finite.
    IsFinite,
    /// Whether a range has this property.
    RangeHas(RangeProperty),
    /// How many arguments are NULL.
    CountNulls,
    /// How many arguments are not NULL.
    CountNonNulls,
    /// An interval with one part for each argument.
    BuildInterval,
    /// An interval, multiplied, divided or rounded.
    ScaleInterval {
        /// Which of its two arguments is the interval, from 0.
        position: usize,
    },
    /// It builds JSON or takes it apart.
    Json(JsonFunction),
    /// It builds an array or measures one.
    Array(ArrayFunction),
    /// It gives any number of rows.
    Set(SetFunction),
    /// It reads many rows.
    Aggregate(AggregateFunction),
}

/// A function that builds JSON or takes it apart.
#[derive(Clone, Copy)]
pub enum JsonFunction {
    /// An object from alternating keys and values.
    BuildObject,
    /// A list of its arguments.
    BuildList,
    /// Its first argument as JSON.
    Convert,
    /// `(document)`, without the `null` members of its objects at any depth.
    StripNulls,
    /// `(a, b)`: the members or elements of both. Of two with the same key, that of `b`.
    Concatenate,
    /// `(document, keys)`: without one key or an array of keys.
    Delete,
    /// `(object, key)`: the value under the key, as JSON or as text according to its type.
    Member,
}

/// A function that builds an array or measures one.
#[derive(Clone, Copy)]
pub enum ArrayFunction {
    /// `(array, item)`. An array that is NULL counts as empty.
    Append,
    /// `(item, array)`. An array that is NULL counts as empty.
    Prepend,
    /// `(a, b)`. An array that is NULL counts as empty.
    Concatenate,
    /// `(array, item)`: without the elements that are `item`, which can be NULL.
    Remove,
    /// `(array, old, new)`, where `old` can be NULL.
    Replace,
    /// `(array, ...)`: the same elements in another order.
    Reorder,
    /// `(array, count)`: some of the elements.
    Subset,
    /// `(item, lengths, ...)`: copies of `item`, with a dimension for each length.
    Fill,
    /// An array of one dimension with no NULL in it.
    WithoutNulls {
        /// It is never empty.
        is_filled: bool,
    },
    /// An array whose elements can be NULL, also once it is stored.
    WithNulls {
        /// How many it has.
        dimensions: usize,
    },
    /// `(array, dimension)`: a bound or a length, which is NULL if there is no such dimension.
    Bound,
    /// `(array)`: how many elements it has.
    Count,
}

/// A function that gives any number of rows.
#[derive(Clone, Copy)]
pub enum SetFunction {
    /// `(array)`: its elements.
    Elements,
    /// `(start, end, ...)`: the values from one to the other.
    Series,
    /// Values that are not NULL.
    NeverNull,
    /// Arrays that are not NULL, whose elements can be.
    Arrays,
    /// `(list)`: the elements of a JSON list, as JSON or as text according to its type.
    JsonElements,
    /// `(object)`: records of a key and a value.
    JsonMembers {
        /// The names of those two fields.
        fields: [&'static str; 2],
        /// The values are text, and not JSON.
        as_text: bool,
    },
}

/// An aggregate or a window function.
#[derive(Clone, Copy)]
pub enum AggregateFunction {
    /// The number of rows in which no argument is NULL.
    Count,
    /// The position of the row, which is never NULL.
    Rank,
    /// `(count)`: which of that many groups the row is in. NULL if `count` is in some row.
    GroupNumber,
    /// `(value, offset, default)`: the value some rows before or after. The last two are optional.
    AtOffset,
    /// `(value)`: that of the first or the last row of the frame.
    AtEndOfFrame,
    /// `(value, position)`: that of a row of the frame, counted from 1.
    AtPosition,
    /// One of the inputs that are not NULL, if there is any.
    OneOfInputs,
    /// NULL exactly if its first argument is NULL in every row.
    NeedsValue,
    /// NULL exactly if there is no row in which all arguments are set.
    NeedsCompleteRow,
    /// NULL exactly if there are fewer than two such rows.
    NeedsTwoCompleteRows,
    /// The value at a fraction of the sorted inputs, or an array for an array of fractions.
    Percentile,
    /// An array of its inputs. NULL if there are no rows.
    Array,
    /// A JSON list of its inputs. NULL if there are no rows.
    JsonList {
        /// It leaves out those that are NULL.
        skips_null: bool,
    },
    /// `(key, value)`: a JSON object. NULL if there are no rows.
    JsonObject {
        /// It leaves out the values that are NULL.
        skips_null: bool,
    },
}
