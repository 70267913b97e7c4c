//! SQLite's functions.

use siqqle_infer::catalog::AggregateFunction::{JsonList, JsonObject, NeedsValue, Rank};

use super::Requires::{Arguments, FormatWithOutput, NoBytes, Now, Numbers};
use super::Returns::{Always, First, Number, TextOrBytes};
use super::{Builtin, BuiltinAggregate, aggregate, builtin};
use crate::SqlType::{self, Blob, Bool, Date, DateTime, Double, Json, Text, Time, Unknown};
use crate::entries::NullWhen::{
    self, AnyArgument, AnyArgumentOrInvalid, FirstArgument, Never, SomeArguments,
};

const INTEGER: SqlType = SqlType::BIGINT;

pub(super) const FUNCTIONS: &[Builtin] = &[
    // Text.
    builtin("lower upper trim ltrim rtrim unistr", &[Text], Always(Text), AnyArgument),
    builtin("length octet_length instr", &[Text], Always(INTEGER), AnyArgument),
    builtin("substr substring", &[Text, INTEGER], TextOrBytes, AnyArgument).given(NoBytes),
    builtin("replace", &[Text], Always(Text), SomeArguments).given(NoBytes),
    builtin("concat hex quote soundex typeof unistr_quote", &[Text], Always(Text), Never),
    builtin("char", &[INTEGER], Always(Text), Never),
    builtin("concat_ws", &[Text], Always(Text), FirstArgument),
    builtin("format printf", &[Text, Unknown], Always(Text), Never).given(FormatWithOutput),
    builtin("like glob", &[Text], Always(Bool), AnyArgument),
    builtin("unicode", &[Text], Always(INTEGER), AnyArgumentOrInvalid),
    builtin("unhex", &[Text], Always(Blob), AnyArgumentOrInvalid),
    builtin("zeroblob", &[INTEGER], Always(Blob), Never),
    builtin("randomblob", &[INTEGER], Always(Blob), Never).volatile(),
    // Numbers.
    builtin("abs", &[Double], Number, AnyArgument),
    builtin("round", &[Double, INTEGER], Always(Double), AnyArgument),
    builtin("sign", &[Double], Always(INTEGER), AnyArgument).given(Numbers),
    builtin("ceil ceiling floor trunc", &[Double], Number, AnyArgument).given(Numbers),
    builtin(
        "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp ln log log10 log2 mod pow \
         power radians sin sinh sqrt tan tanh",
        &[Double],
        Always(Double),
        AnyArgumentOrInvalid,
    ),
    builtin("pi", &[], Always(Double), Never),
    builtin("random changes last_insert_rowid total_changes", &[], Always(INTEGER), Never)
        .volatile(),
    builtin("likely unlikely likelihood", &[], First, FirstArgument),
    builtin("sqlite_version sqlite_source_id", &[], Always(Text), Never),
    // Dates, which are NULL for whatever they cannot read.
    builtin("current_date", &[], Always(Date), Never),
    builtin("current_time", &[], Always(Time), Never),
    builtin("current_timestamp", &[], Always(DateTime), Never),
    builtin("date", &[Text], Always(Date), Never).given(Now(0)),
    builtin("time", &[Text], Always(Time), Never).given(Now(0)),
    builtin("datetime", &[Text], Always(DateTime), Never).given(Now(0)),
    builtin("julianday", &[Text], Always(Double), Never).given(Now(0)),
    builtin("unixepoch", &[Text], Always(INTEGER), Never).given(Now(0)),
    builtin("strftime", &[Text], Always(Text), Never).given(Now(1)),
    builtin("timediff", &[Text], Always(Text), AnyArgumentOrInvalid),
    // JSON.
    builtin("json_extract jsonb_extract", &[Json, Text], Always(Unknown), NullWhen::Unknown),
    builtin(
        "json_insert json_replace json_set",
        &[Json, Text, Unknown],
        Always(Json),
        FirstArgument,
    )
    .given(Arguments),
    builtin("json_patch", &[Json], Always(Json), AnyArgument),
    builtin("json_remove", &[Json, Text], Always(Json), NullWhen::Unknown),
    builtin("json_quote", &[], Always(Json), Never),
    builtin("json_pretty", &[Json, Text], Always(Text), FirstArgument),
    builtin("json_type", &[Json, Text], Always(Text), AnyArgumentOrInvalid),
    builtin("json_array_length", &[Json, Text], Always(INTEGER), AnyArgumentOrInvalid),
    builtin("json_valid", &[Text, INTEGER], Always(Bool), SomeArguments),
    builtin("json_error_position", &[Text], Always(INTEGER), AnyArgument),
    builtin("jsonb_array jsonb_object", &[], Always(Blob), Never),
    builtin(
        "jsonb jsonb_insert jsonb_replace jsonb_set",
        &[Json, Text, Unknown],
        Always(Blob),
        FirstArgument,
    )
    .given(Arguments),
    builtin("jsonb_patch jsonb_remove", &[Json, Text], Always(Blob), NullWhen::Unknown),
    // Full-text search.
    builtin("bm25", &[Double], Always(Double), NullWhen::Unknown).volatile(),
    builtin(
        "highlight snippet",
        &[Unknown, INTEGER, Text, Text, Text, INTEGER],
        Always(Text),
        NullWhen::Unknown,
    )
    .volatile(),
];

pub(super) const AGGREGATES: &[BuiltinAggregate] = &[
    aggregate("sum", Number, NeedsValue),
    aggregate("avg", Always(Double), NeedsValue),
    aggregate("total", Always(Double), Rank),
    aggregate("group_concat string_agg", Always(Text), NeedsValue),
    aggregate("json_group_array", Always(Json), JsonList { skips_null: false }),
    aggregate("json_group_object", Always(Json), JsonObject { skips_null: false }),
    aggregate("jsonb_group_array jsonb_group_object", Always(Blob), Rank),
];
