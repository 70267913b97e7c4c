//! How a tree refers to the catalog. The engine picks the numbers, and the rules only compare them.

macro_rules! id {
    ($doc:literal, $name:ident) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub u32);

        impl From<$name> for u64 {
            fn from(id: $name) -> Self {
                id.0.into()
            }
        }
    };
}

id!("Identifies a type.", TypeId);
id!("Identifies a table, a view or the fields of a composite type.", TableId);
id!("Identifies a function, with each overload apart.", FunctionId);
id!("Identifies an operator, with each overload apart.", OperatorId);
id!("Identifies a way of comparing strings.", CollationId);

impl TypeId {
    /// Stands where the type is not known. No type may have it.
    pub const UNKNOWN: Self = Self(0);
}

impl CollationId {
    /// Stands where no collation applies.
    pub const NONE: Self = Self(0);
}
