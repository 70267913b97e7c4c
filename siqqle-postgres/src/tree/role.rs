//! What a field is for, by its name. It is worked out once, while a tree is read.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It only records how or where something was written.
    Presentation,
    Collation,
    Table,
    Function,
    Operator,
    Type,
    Other,
}

impl Role {
    /// Patterns of bytes need no calls, which those of strings do in an unoptimised build.
    pub fn of(label: &[u8]) -> Self {
        match label {
            b"location" | b"name_location" | b"stmt_location" | b"stmt_len" | b"list_start"
            | b"list_end" | b"varnosyn" | b"varattnosyn" | b"varnullingrels" | b"funcformat"
            | b"relabelformat" | b"coerceformat" | b"coercionformat" | b"convertformat"
            | b"row_format" => Self::Presentation,
            b"relid" => Self::Table,
            b"funcid" | b"aggfnoid" | b"winfnoid" => Self::Function,
            b"opno" | b"opnos" => Self::Operator,
            b"vartype" | b"consttype" | b"paramtype" | b"funcresulttype" | b"opresulttype"
            | b"aggtype" | b"wintype" | b"resulttype" | b"refrestype" | b"casetype"
            | b"coalescetype" | b"minmaxtype" | b"array_typeid" | b"row_typeid" | b"typeId"
            | b"typid" | b"coltypes" | b"colTypes" | b"funccoltypes" => Self::Type,
            [.., b'c', b'o', b'l', b'l', b'i', b'd'] | b"collOid" | b"collation" => Self::Collation,
            _ => Self::Other,
        }
    }
}
