//! The functions of MySQL and MariaDB.
//!
//! Any of them is NULL if its result is longer than `max_allowed_packet`. That counts only for those
//! that are given a length.

use siqqle_infer::catalog::AggregateFunction::{
    JsonList, JsonObject, NeedsCompleteRow, NeedsTwoCompleteRows, NeedsValue, Rank,
};

use super::Requires::{CurrentTime, Now, Numbers, PlainConstants, Temporal};
use super::Returns::{Always, First, Number, Sum, TextOrBytes};
use super::{Builtin, BuiltinAggregate, aggregate, builtin};
use crate::SqlType::{self, Blob, Bool, Date, DateTime, Double, Json, Text, Time, Unknown};
use crate::entries::NullWhen::{
    self, AnyArgument, AnyArgumentOrInvalid, FirstArgument, Never, SomeArguments,
};

const INTEGER: SqlType = SqlType::BIGINT;
const UNSIGNED: SqlType = SqlType::UNSIGNED_BIGINT;

pub(super) const FUNCTIONS: &[Builtin] = &[
    // Text.
    builtin(
        "concat lcase lower ltrim reverse rtrim trim ucase upper",
        &[Text],
        TextOrBytes,
        AnyArgument,
    ),
    builtin("left right mid substr substring", &[Text, INTEGER], TextOrBytes, AnyArgument),
    builtin("substring_index", &[Text, Text, INTEGER], TextOrBytes, AnyArgument),
    builtin("insert", &[Text, INTEGER, INTEGER, Text], TextOrBytes, AnyArgument),
    builtin("lpad rpad repeat", &[Text, INTEGER, Text], TextOrBytes, AnyArgument)
        .given(PlainConstants),
    builtin("replace", &[Text], TextOrBytes, SomeArguments),
    builtin("concat_ws", &[Text], TextOrBytes, FirstArgument),
    builtin("elt", &[INTEGER, Text], TextOrBytes, NullWhen::Unknown),
    builtin("regexp_replace regexp_substr", &[Text], TextOrBytes, NullWhen::Unknown),
    builtin("hex md5 sha sha1 to_base64", &[Text], Always(Text), AnyArgument),
    builtin("sha2", &[Text, INTEGER], Always(Text), NullWhen::Unknown),
    builtin("bin conv oct space", &[INTEGER], Always(Text), AnyArgumentOrInvalid),
    builtin("format", &[Double, INTEGER, Text], Always(Text), SomeArguments).given(Numbers),
    builtin("from_base64 unhex", &[Text], Always(Blob), AnyArgumentOrInvalid),
    builtin("uuid_to_bin", &[SqlType::Uuid, Bool], Always(Blob), SomeArguments),
    builtin("bin_to_uuid", &[Blob, Bool], Always(Text), SomeArguments),
    builtin(
        "ascii bit_length char_length character_length crc32 find_in_set instr length \
         octet_length ord position strcmp",
        &[Text],
        Always(INTEGER),
        AnyArgument,
    ),
    builtin("locate", &[Text, Text, INTEGER], Always(INTEGER), SomeArguments),
    builtin("field", &[], Always(INTEGER), Never),
    builtin("regexp_like", &[Text], Always(Bool), AnyArgumentOrInvalid),
    // Numbers.
    builtin("abs", &[Double], Number, AnyArgument).given(Numbers),
    builtin("round truncate", &[Double, INTEGER], Number, SomeArguments).given(Numbers),
    builtin("ceil ceiling floor", &[Double], Number, AnyArgument).given(Numbers),
    builtin("sign bit_count", &[INTEGER], Always(INTEGER), AnyArgument).given(Numbers),
    builtin(
        "atan atan2 cos degrees exp pow power radians sin tan",
        &[Double],
        Always(Double),
        AnyArgument,
    )
    .given(Numbers),
    builtin(
        "acos asin cot ln log log10 log2 sqrt",
        &[Double],
        Always(Double),
        AnyArgumentOrInvalid,
    ),
    builtin("pi", &[], Always(Double), Never),
    builtin("rand", &[INTEGER], Always(Double), Never).volatile(),
    builtin("any_value", &[], First, NullWhen::Unknown).volatile(),
    builtin("grouping", &[], Always(INTEGER), Never).volatile(),
    // The session.
    builtin("connection_id uuid_short", &[], Always(UNSIGNED), Never).volatile(),
    builtin("last_insert_id", &[UNSIGNED], Always(UNSIGNED), SomeArguments).volatile(),
    builtin("found_rows row_count", &[], Always(INTEGER), Never).volatile(),
    builtin("uuid", &[], Always(Text), Never).volatile(),
    builtin("current_user session_user system_user user version", &[], Always(Text), Never),
    builtin("database schema", &[], Always(Text), NullWhen::Unknown),
    builtin(
        "get_lock is_free_lock release_lock",
        &[Text, INTEGER],
        Always(Bool),
        NullWhen::Unknown,
    )
    .volatile(),
    // Dates. Most are NULL for a zero date, for text that is no date, and past the year 9999.
    builtin("curdate current_date utc_date", &[], Always(Date), Never),
    builtin("curtime current_time utc_time", &[], Always(Time), Never),
    builtin(
        "current_timestamp localtime localtimestamp now utc_timestamp",
        &[],
        Always(DateTime),
        Never,
    ),
    builtin("sysdate", &[], Always(DateTime), Never).volatile(),
    builtin(
        "day dayofmonth hour microsecond minute month quarter second year",
        &[DateTime],
        Always(INTEGER),
        AnyArgument,
    )
    .given(Temporal),
    builtin(
        "datediff dayofweek dayofyear to_days to_seconds weekday weekofyear",
        &[Date],
        Always(INTEGER),
        AnyArgumentOrInvalid,
    ),
    builtin("week yearweek", &[Date, INTEGER], Always(INTEGER), NullWhen::Unknown),
    builtin("timestampdiff", &[DateTime], Always(INTEGER), AnyArgumentOrInvalid),
    builtin("date last_day", &[DateTime], Always(Date), AnyArgument).given(CurrentTime),
    builtin("from_days makedate", &[INTEGER], Always(Date), AnyArgumentOrInvalid),
    builtin("time", &[DateTime], Always(Time), AnyArgumentOrInvalid),
    builtin("timestamp", &[DateTime, Time], Always(DateTime), AnyArgumentOrInvalid),
    builtin("convert_tz", &[DateTime, Text], Always(DateTime), AnyArgumentOrInvalid),
    builtin("dayname monthname date_format time_format", &[DateTime, Text], Always(Text), Never)
        .given(CurrentTime),
    builtin("from_unixtime", &[INTEGER, Text], Always(Unknown), AnyArgumentOrInvalid),
    builtin("str_to_date", &[Text], Always(Unknown), AnyArgumentOrInvalid),
    builtin("unix_timestamp", &[DateTime], Always(SqlType::Decimal), Never).given(Now(0)),
    // JSON, which on MariaDB is NULL for a document that is not valid.
    builtin(
        "json_array_append json_array_insert json_extract json_insert json_keys json_query \
         json_remove json_replace json_search json_set",
        &[Json, Text, Unknown],
        Always(Json),
        NullWhen::Unknown,
    ),
    // MariaDB's can be NULL in one call and not in the next.
    builtin(
        "json_compact json_merge json_merge_patch json_merge_preserve",
        &[Json],
        Always(Json),
        NullWhen::Unknown,
    )
    .volatile(),
    builtin("json_type json_unquote json_value", &[Json, Text], Always(Text), NullWhen::Unknown),
    builtin("json_depth json_length", &[Json, Text], Always(INTEGER), NullWhen::Unknown),
    builtin("json_contains json_overlaps", &[Json, Json, Text], Always(Bool), NullWhen::Unknown),
    builtin("json_contains_path json_exists", &[Json, Text], Always(Bool), NullWhen::Unknown),
    builtin("json_valid", &[Text], Always(Bool), SomeArguments),
];

pub(super) const AGGREGATES: &[BuiltinAggregate] = &[
    aggregate("sum avg", Sum, NeedsValue),
    aggregate("group_concat", TextOrBytes, NeedsCompleteRow),
    aggregate("bit_and bit_or bit_xor", Always(UNSIGNED), Rank),
    aggregate("std stddev stddev_pop variance var_pop", Always(Double), NeedsValue),
    aggregate("stddev_samp var_samp", Always(Double), NeedsTwoCompleteRows),
    aggregate("json_arrayagg", Always(Json), JsonList { skips_null: false }),
    aggregate("json_objectagg", Always(Json), JsonObject { skips_null: false }),
];
