//! When the functions and operators of PostgreSQL and of some extensions return NULL.
//!
//! Being strict only says that NULL in gives NULL out, so each is listed by name. The name counts
//! only for its author's function, never for a user's that shadows it.

use siqqle_infer::catalog::{Nulls, RangeProperty, UnboundedFields};

use super::entries::{FunctionEntry, OperatorEntry, Origin};
use super::words::has;
use crate::oids;

const NEVER: &str = "concat quote_nullable num_nulls num_nonnulls pg_typeof array_append \
    array_prepend enum_range enum_first enum_last pg_notify set_config json_build_object \
    json_build_array jsonb_build_object jsonb_build_array";

const RANGES: &str = "int4range int8range numrange daterange tsrange tstzrange";

const NUMBERS: &str = "abs acos acosd acosh asin asind asinh atan atan2 atan2d atand atanh cbrt \
    ceil ceiling cos cosd cosh cot cotd degrees div erf erfc exp factorial floor gamma gcd lcm \
    lgamma ln log log10 mod pi pow power radians random random_normal round setseed sign sin sind \
    sinh sqrt tan tand tanh trim_scale trunc width_bucket cash_words";

const STRINGS: &str = "ascii bit_count bit_length btrim casefold char_length character_length chr \
    convert convert_from convert_to crc32 crc32c decode encode get_bit get_byte initcap \
    is_normalized left length like like_escape lower lpad ltrim md5 normalize notlike octet_length \
    overlay parse_ident position quote_ident quote_literal regexp_count regexp_instr regexp_like \
    regexp_replace regexp_split_to_array repeat replace reverse right rpad rtrim set_bit set_byte \
    sha224 sha256 sha384 sha512 similar_to_escape split_part starts_with strpos substr substring \
    text textcat to_ascii to_bin to_hex to_oct translate unistr upper";

const TIMES: &str = "age clock_timestamp date_add date_bin date_subtract date_trunc isfinite \
    justify_days justify_hours justify_interval make_date make_interval make_time make_timestamp \
    make_timestamptz now overlaps statement_timestamp timeofday timestamp timestamptz timezone \
    to_date to_timestamp transaction_timestamp";

const COLLECTIONS: &str = "array_fill array_reverse array_sample array_shuffle array_sort \
    cardinality trim_array isempty lower_inc lower_inf upper_inc upper_inf range_merge multirange \
    int4multirange int8multirange nummultirange datemultirange tsmultirange tstzmultirange";

const JSON: &str = "array_to_json row_to_json to_json to_jsonb json_array_length json_object \
    json_strip_nulls json_typeof jsonb_array_length jsonb_concat jsonb_contains jsonb_delete \
    jsonb_exists jsonb_exists_all jsonb_exists_any jsonb_insert jsonb_object jsonb_pretty \
    jsonb_path_query_array jsonb_path_query_array_tz jsonb_set jsonb_strip_nulls jsonb_typeof";

const SEARCH: &str = "array_to_tsvector get_current_ts_config json_to_tsvector jsonb_to_tsvector \
    numnode phraseto_tsquery plainto_tsquery querytree setweight strip to_tsquery to_tsvector \
    ts_delete ts_filter ts_headline ts_rank ts_rank_cd ts_rewrite tsquery_phrase tsvector_to_array \
    websearch_to_tsquery";

const OTHERS: &str = "abbrev broadcast family host hostmask inet_merge inet_same_family masklen \
    netmask network set_masklen point box circle lseg radius diameter height width npoints \
    gen_random_uuid uuidv4 uuidv7 currval lastval nextval setval current_database current_schemas \
    current_user session_user version hashtext hashtextextended pg_backend_pid pg_client_encoding \
    pg_column_size pg_current_xact_id pg_is_in_recovery pg_postmaster_start_time pg_size_bytes \
    pg_size_pretty pg_sleep txid_current pg_advisory_lock pg_advisory_lock_shared \
    pg_advisory_unlock pg_advisory_unlock_shared pg_advisory_xact_lock \
    pg_advisory_xact_lock_shared pg_try_advisory_lock pg_try_advisory_lock_shared \
    pg_try_advisory_xact_lock pg_try_advisory_xact_lock_shared xmlcomment xmlexists xmltext xpath \
    xpath_exists xml_is_well_formed";

/// For each extension, the functions and operators that are NULL only if an argument is.
const EXTENSIONS: [(&str, &str); 10] = [
    ("citext", "citext ~ ~* !~ !~* ~~ ~~* !~~ !~~*"),
    ("fuzzystrmatch", "difference levenshtein levenshtein_less_equal soundex"),
    ("hstore", "akeys avals defined exist hstore_to_json hstore_to_jsonb ? ?& ?| @> <@ || -"),
    ("intarray", "icount sort uniq && @> <@"),
    ("ltree", "ltree2text nlevel subltree subpath text2ltree @> <@ ~ ? @ ||"),
    ("pg_trgm", "similarity strict_word_similarity word_similarity % <% %> <<% %>> <-> <<-> <->>"),
    ("pgcrypto", "crypt digest gen_random_bytes gen_random_uuid gen_salt hmac pgp_sym_encrypt"),
    ("unaccent", "unaccent"),
    (
        "uuid-ossp",
        "uuid_generate_v1 uuid_generate_v1mc uuid_generate_v3 uuid_generate_v4 \
         uuid_generate_v5 uuid_nil",
    ),
    ("vector", "cosine_distance inner_product l2_distance vector vector_dims <-> <#> <=> <+>"),
];

/// The fields for which `extract` gives an infinity, and not NULL.
const UNBOUNDED_FIELDS: UnboundedFields = UnboundedFields {
    of_time: &["year", "years", "decade", "century", "millennium", "epoch", "isoyear", "julian"],
    of_interval: &[
        "year",
        "years",
        "decade",
        "century",
        "millennium",
        "epoch",
        "hour",
        "hours",
        "day",
        "days",
    ],
};

fn of_extension(function: &FunctionEntry, name: &str) -> Nulls {
    let is_listed =
        |(extension, names): &(&str, &str)| function.is_from(extension) && has(names, name);
    if EXTENSIONS.iter().any(is_listed) { Nulls::FromArguments } else { Nulls::Unknown }
}

pub fn of_function(function: &FunctionEntry) -> Nulls {
    let name = function.name.as_str();
    if function.origin != Origin::Builtin {
        return of_extension(function, name);
    }
    match (name, &function.arguments[..]) {
        ("lower", [oids::ANY_RANGE | oids::ANY_MULTIRANGE]) => {
            Nulls::FromRange(RangeProperty::NoLowerBound)
        }
        ("upper", [oids::ANY_RANGE | oids::ANY_MULTIRANGE]) => {
            Nulls::FromRange(RangeProperty::NoUpperBound)
        }
        ("substring", [_, oids::TEXT, ..]) => Nulls::Unknown,
        ("extract" | "date_part", _) => Nulls::FromField(&UNBOUNDED_FIELDS),
        ("to_char", [ty, _]) if oids::can_be_infinite(*ty) => Nulls::FromFormat,
        ("to_number", _) => Nulls::FromFormat,
        ("time" | "timetz", [oids::TIMESTAMP | oids::TIMESTAMPTZ]) => Nulls::FromInfinity,
        ("to_char", _) | ("current_setting", [_]) => Nulls::FromArguments,
        ("concat_ws" | "format" | "string_to_array", _)
        | ("array_remove" | "array_replace" | "array_positions", _) => Nulls::FromFirst(1),
        ("array_to_string", _) => Nulls::FromFirst(2),
        ("array_cat", _) => Nulls::FromAll,
        // From PostgreSQL 18 on, the JSON `null` casts to NULL.
        (_, [oids::JSONB]) if function.is_cast => Nulls::Unknown,
        ("point", [ty]) if oids::is_geometric(*ty) => Nulls::Unknown,
        _ if function.is_cast => Nulls::FromArguments,
        _ if has(NEVER, name) || has(RANGES, name) => Nulls::Never,
        _ => {
            let lists = [NUMBERS, STRINGS, TIMES, COLLECTIONS, JSON, SEARCH, OTHERS];
            if lists.iter().any(|list| has(list, name)) {
                Nulls::FromArguments
            } else {
                Nulls::Unknown
            }
        }
    }
}

pub fn of_operator(operator: &OperatorEntry, function: &FunctionEntry) -> Nulls {
    let Some(name) = &operator.name else { return of_function(function) };
    match (&function.origin, name.as_str(), &function.arguments[..]) {
        (Origin::User, ..) => Nulls::Unknown,
        // An index would break on an ordering that can be NULL.
        _ if operator.orders => Nulls::FromArguments,
        (Origin::Extension(_), name, _) => of_extension(function, name),
        (_, "->" | "->>" | "#>" | "#>>", _) | (_, "@?" | "@@", [oids::JSONB, _]) => Nulls::Unknown,
        (_, "||", _) if !function.strict => of_function(function),
        (_, _, [oids::POINT, oids::POINT]) => Nulls::FromArguments,
        (_, _, args)
            if operator.result != oids::BOOL && args.iter().any(|ty| oids::is_geometric(*ty)) =>
        {
            Nulls::Unknown
        }
        _ => Nulls::FromArguments,
    }
}

/// Whether a built-in function gives a finite time whenever its arguments are finite.
pub fn keeps_finite(function: &FunctionEntry) -> bool {
    let name = function.name.as_str();
    let is_arithmetic = name.contains("_pl") || name.contains("_mi");
    // These two take a number, which can be infinite.
    let from_number = name == "to_timestamp" || name == "make_interval";
    is_arithmetic || function.is_cast || has(TIMES, name) && !from_number
}
