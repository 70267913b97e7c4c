//! Writes the type of a result's column as `information_schema` would.

use mysql_async::Column;
use mysql_async::consts::{ColumnFlags, ColumnType};
use siqqle_lower::schema::{ResultColumn, Schema};

const BINARY_CHARACTER_SET: u16 = 63;
/// A UUID's 36 characters, in bytes of utf8mb4.
const UUID_LENGTH: u32 = 36 * 4;

pub(super) fn describe(column: &Column, schema: &Schema) -> ResultColumn {
    ResultColumn { name: column.name_str().into_owned(), declared_type: type_of(column, schema) }
}

fn type_of(column: &Column, schema: &Schema) -> String {
    use ColumnType::*;

    let has = |flag| column.flags().contains(flag);
    let is_unsigned = has(ColumnFlags::UNSIGNED_FLAG);
    let integer = |name: &str| format!("{name}{}", if is_unsigned { " unsigned" } else { "" });
    let string =
        |text, bytes| if column.character_set() == BINARY_CHARACTER_SET { bytes } else { text };
    let name = match column.column_type() {
        MYSQL_TYPE_TINY if column.column_length() == 1 => return integer("tinyint(1)"),
        MYSQL_TYPE_TINY => return integer("tinyint"),
        MYSQL_TYPE_SHORT => return integer("smallint"),
        MYSQL_TYPE_INT24 => return integer("mediumint"),
        MYSQL_TYPE_LONG => return integer("int"),
        MYSQL_TYPE_LONGLONG => return integer("bigint"),
        MYSQL_TYPE_BIT => return format!("bit({})", column.column_length()),
        MYSQL_TYPE_DECIMAL | MYSQL_TYPE_NEWDECIMAL => "decimal",
        MYSQL_TYPE_FLOAT => "float",
        MYSQL_TYPE_DOUBLE => "double",
        MYSQL_TYPE_YEAR => "year",
        MYSQL_TYPE_DATE | MYSQL_TYPE_NEWDATE => "date",
        MYSQL_TYPE_TIME | MYSQL_TYPE_TIME2 => "time",
        MYSQL_TYPE_DATETIME | MYSQL_TYPE_DATETIME2 => "datetime",
        MYSQL_TYPE_TIMESTAMP | MYSQL_TYPE_TIMESTAMP2 => "timestamp",
        MYSQL_TYPE_JSON => "json",
        MYSQL_TYPE_GEOMETRY => "geometry",
        MYSQL_TYPE_VECTOR => "vector",
        MYSQL_TYPE_NULL | MYSQL_TYPE_UNKNOWN | MYSQL_TYPE_TYPED_ARRAY => "",
        MYSQL_TYPE_ENUM => "enum",
        MYSQL_TYPE_SET => "set",
        _ if has(ColumnFlags::ENUM_FLAG) => "enum",
        _ if has(ColumnFlags::SET_FLAG) => "set",
        _ if is_stored_json(column, schema) => "json",
        // MariaDB marks its own types of fixed length so, and no ordinary string.
        MYSQL_TYPE_STRING if is_unsigned && column.column_length() == UUID_LENGTH => {
            string("uuid", "binary")
        }
        MYSQL_TYPE_STRING => string("char", "binary"),
        MYSQL_TYPE_VARCHAR | MYSQL_TYPE_VAR_STRING => string("varchar", "varbinary"),
        MYSQL_TYPE_TINY_BLOB | MYSQL_TYPE_BLOB | MYSQL_TYPE_MEDIUM_BLOB | MYSQL_TYPE_LONG_BLOB => {
            string("text", "blob")
        }
    };
    name.to_owned()
}

/// MariaDB sends JSON as text, and says which column that is from.
fn is_stored_json(column: &Column, schema: &Schema) -> bool {
    let table = schema.tables.iter().find(|table| table.name == column.org_table_str());
    let mut columns = table.into_iter().flat_map(|table| &table.columns);
    column.schema_str() == schema.name
        && columns.any(|own| own.name == column.org_name_str() && own.declared_type == "json")
}
