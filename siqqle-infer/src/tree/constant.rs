//! What the rules use of a literal value.

/// A literal. [`Other`](Self::Other) is right for any that is not NULL.
pub enum Constant {
    /// NULL.
    Null,
    /// `true` or `false`.
    Boolean(bool),
    /// An integer of any type that fits 32 bits.
    Integer(i32),
    /// A string.
    Text(String),
    /// A JSON document, as text.
    Json(String),
    /// A date or a timestamp.
    Time {
        /// It is certainly not infinite.
        is_finite: bool,
    },
    /// An interval.
    Interval {
        /// It is certainly not infinite.
        is_finite: bool,
        /// None of its months, days and time is negative, or none is positive.
        has_one_sign: bool,
    },
    /// An array.
    Array(ArrayConstant),
    /// Any other value that is not NULL.
    Other,
}

/// A literal array.
pub struct ArrayConstant {
    /// Zero when it is empty.
    pub dimensions: usize,
    /// An element may be NULL.
    pub has_nulls: bool,
    /// That of the first dimension.
    pub length: usize,
    /// The elements, if they are strings in one dimension with no NULL.
    pub texts: Option<Vec<String>>,
}
