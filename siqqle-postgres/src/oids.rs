//! The OIDs that are the same in every database.

pub type Oid = u32;

/// What has a lower OID came with the server.
pub const FIRST_USER_OID: Oid = 16_384;

// Built-in types.
pub const BOOL: Oid = 16;
pub const BYTEA: Oid = 17;
pub const CHAR: Oid = 18;
pub const NAME: Oid = 19;
pub const INT8: Oid = 20;
pub const INT2: Oid = 21;
pub const INT2_VECTOR: Oid = 22;
pub const INT4: Oid = 23;
pub const TEXT: Oid = 25;
pub const OID: Oid = 26;
pub const OID_VECTOR: Oid = 30;
pub const JSON: Oid = 114;
pub const POINT: Oid = 600;
pub const UNKNOWN: Oid = 705;
pub const TEXT_ARRAY: Oid = 1009;
pub const BPCHAR: Oid = 1042;
pub const VARCHAR: Oid = 1043;
pub const DATE: Oid = 1082;
pub const TIME: Oid = 1083;
pub const TIMESTAMP: Oid = 1114;
pub const TIMESTAMPTZ: Oid = 1184;
pub const INTERVAL: Oid = 1186;
pub const NUMERIC: Oid = 1700;
pub const RECORD: Oid = 2249;
pub const UUID: Oid = 2950;
pub const JSONB: Oid = 3802;
pub const ANY_RANGE: Oid = 3831;
pub const ANY_MULTIRANGE: Oid = 4537;

pub fn is_string(ty: Oid) -> bool {
    matches!(ty, TEXT | VARCHAR | BPCHAR | NAME | UNKNOWN)
}

pub fn is_geometric(ty: Oid) -> bool {
    matches!(ty, 600..=604 | 628 | 718)
}

pub fn can_be_infinite(ty: Oid) -> bool {
    matches!(ty, DATE | TIMESTAMP | TIMESTAMPTZ | INTERVAL)
}
