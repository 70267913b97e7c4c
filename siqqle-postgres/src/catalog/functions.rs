//! What the functions and operators of PostgreSQL and of some extensions compute.
//!
//! A name counts only for its author's function, never for a user's that shadows it.

use siqqle_infer::catalog::{
    AggregateFunction, ArrayFunction, Author, Comparison, Function, JsonFunction, Meaning,
    Operator, RangeProperty, SetFunction,
};
use siqqle_infer::ids::{FunctionId, TypeId};

use super::entries::{FunctionEntry, OperatorEntry, Origin};
use super::nulls;
use super::words::has;
use crate::oids::{self, Oid};

/// These are written in SQL, and cast an argument of any type to `text`.
const CASTS_TO_TEXT: &str = "textanycat anytextcat quote_literal";

/// The aggregates that are NULL when their first argument is NULL in every row.
const NEEDS_VALUE: &str = "sum avg bool_and bool_or every bit_and bit_or bit_xor string_agg xmlagg \
    range_agg range_intersect_agg var_pop stddev_pop";

pub fn function(entry: &FunctionEntry) -> Function {
    let is_builtin = entry.origin == Origin::Builtin;
    Function {
        author: match entry.origin {
            Origin::Builtin => Author::Engine,
            Origin::Extension(_) => Author::Extension,
            Origin::User => Author::User,
        },
        strict: entry.strict,
        nulls: nulls::of_function(entry),
        meaning: meaning(entry).unwrap_or(Meaning::Other),
        volatility: entry.volatility,
        is_cast: entry.is_cast,
        casts_to_text: is_builtin && has(CASTS_TO_TEXT, &entry.name),
        keeps_finite: is_builtin && nulls::keeps_finite(entry),
        outputs: entry.outputs.iter().copied().map(TypeId).collect(),
    }
}

pub fn operator(entry: &OperatorEntry, function: &FunctionEntry) -> Operator {
    let is_total_order = function.origin == Origin::Builtin && entry.orders;
    Operator {
        function: FunctionId(entry.function),
        nulls: nulls::of_operator(entry, function),
        comparison: entry.name.as_deref().filter(|_| is_total_order).and_then(comparison),
    }
}

fn comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        "=" => Comparison::Equal,
        ">=" => Comparison::GreaterOrEqual,
        ">" => Comparison::Greater,
        "<>" => Comparison::NotEqual,
        _ => return None,
    })
}

fn meaning(entry: &FunctionEntry) -> Option<Meaning> {
    let name = entry.name.as_str();
    match entry.origin {
        Origin::Builtin => scalar(name)
            .or_else(|| json(name).map(Meaning::Json))
            .or_else(|| array(name, &entry.arguments).map(Meaning::Array))
            .or_else(|| set(name, &entry.arguments).map(Meaning::Set))
            .or_else(|| aggregate(name).map(Meaning::Aggregate)),
        _ if entry.is_from("citext") => aggregate(name).map(Meaning::Aggregate),
        _ if entry.is_from("hstore") => match name {
            "avals" | "hstore_to_array" | "slice_array" => Some(1),
            "hstore_to_matrix" => Some(2),
            _ => None,
        }
        .map(|dimensions| Meaning::Array(ArrayFunction::WithNulls { dimensions })),
        _ => None,
    }
}

/// The name of a JSON function, without the prefix that tells `json` from `jsonb`.
fn after_json_prefix(name: &str) -> Option<&str> {
    name.strip_prefix("jsonb_").or(name.strip_prefix("json_"))
}

fn scalar(name: &str) -> Option<Meaning> {
    Some(match name {
        "isfinite" => Meaning::IsFinite,
        "isempty" => Meaning::RangeHas(RangeProperty::Empty),
        "lower_inf" => Meaning::RangeHas(RangeProperty::NoLowerBound),
        "upper_inf" => Meaning::RangeHas(RangeProperty::NoUpperBound),
        "num_nulls" => Meaning::CountNulls,
        "num_nonnulls" => Meaning::CountNonNulls,
        "make_interval" => Meaning::BuildInterval,
        "interval_mul" | "interval_div" | "interval" => Meaning::ScaleInterval { position: 0 },
        "mul_d_interval" => Meaning::ScaleInterval { position: 1 },
        _ => return None,
    })
}

fn json(name: &str) -> Option<JsonFunction> {
    if has("to_json to_jsonb row_to_json array_to_json", name) {
        return Some(JsonFunction::Convert);
    }
    Some(match after_json_prefix(name)? {
        "build_object" => JsonFunction::BuildObject,
        "build_array" => JsonFunction::BuildList,
        "strip_nulls" => JsonFunction::StripNulls,
        "concat" => JsonFunction::Concatenate,
        "delete" => JsonFunction::Delete,
        "object_field" | "object_field_text" => JsonFunction::Member,
        _ => return None,
    })
}

fn array(name: &str, arguments: &[Oid]) -> Option<ArrayFunction> {
    Some(match name {
        "array_append" => ArrayFunction::Append,
        "array_prepend" => ArrayFunction::Prepend,
        "array_cat" => ArrayFunction::Concatenate,
        "array_remove" => ArrayFunction::Remove,
        "array_replace" => ArrayFunction::Replace,
        "array_reverse" | "array_shuffle" | "array_sort" => ArrayFunction::Reorder,
        "array_sample" | "trim_array" => ArrayFunction::Subset,
        "array_fill" => ArrayFunction::Fill,
        "regexp_split_to_array" => ArrayFunction::WithoutNulls { is_filled: true },
        // A third argument is the string that stands for NULL.
        "string_to_array" if arguments.len() == 2 => {
            ArrayFunction::WithoutNulls { is_filled: false }
        }
        "string_to_array" | "regexp_match" => ArrayFunction::WithNulls { dimensions: 1 },
        "parse_ident" | "tsvector_to_array" | "array_positions" | "enum_range"
        | "current_schemas" | "xpath" => ArrayFunction::WithoutNulls { is_filled: false },
        "array_length" | "array_lower" | "array_upper" => ArrayFunction::Bound,
        "cardinality" => ArrayFunction::Count,
        _ => return None,
    })
}

fn set(name: &str, arguments: &[Oid]) -> Option<SetFunction> {
    Some(match name {
        "unnest" if arguments == [oids::ANY_MULTIRANGE] => SetFunction::NeverNull,
        "unnest" => SetFunction::Elements,
        "generate_series" => SetFunction::Series,
        "generate_subscripts" | "regexp_split_to_table" => SetFunction::NeverNull,
        "string_to_table" if arguments.len() == 2 => SetFunction::NeverNull,
        "regexp_matches" => SetFunction::Arrays,
        _ => match after_json_prefix(name)? {
            "object_keys" | "path_query" | "path_query_tz" => SetFunction::NeverNull,
            "array_elements" | "array_elements_text" => SetFunction::JsonElements,
            "each" => SetFunction::JsonMembers { fields: ["key", "value"], as_text: false },
            "each_text" => SetFunction::JsonMembers { fields: ["key", "value"], as_text: true },
            _ => return None,
        },
    })
}

fn aggregate(name: &str) -> Option<AggregateFunction> {
    let skips_null = name.ends_with("_strict");
    Some(match name {
        "count" | "regr_count" => AggregateFunction::Count,
        "row_number" | "rank" | "dense_rank" | "percent_rank" | "cume_dist" => {
            AggregateFunction::Rank
        }
        "ntile" => AggregateFunction::GroupNumber,
        "lag" | "lead" => AggregateFunction::AtOffset,
        "first_value" | "last_value" => AggregateFunction::AtEndOfFrame,
        "nth_value" => AggregateFunction::AtPosition,
        "min" | "max" | "any_value" | "mode" => AggregateFunction::OneOfInputs,
        _ if has(NEEDS_VALUE, name) => AggregateFunction::NeedsValue,
        "covar_pop" | "regr_avgx" | "regr_avgy" | "regr_sxx" | "regr_sxy" | "regr_syy" => {
            AggregateFunction::NeedsCompleteRow
        }
        "stddev" | "stddev_samp" | "variance" | "var_samp" | "covar_samp" => {
            AggregateFunction::NeedsTwoCompleteRows
        }
        "percentile_cont" | "percentile_disc" => AggregateFunction::Percentile,
        "array_agg" => AggregateFunction::Array,
        _ => match after_json_prefix(name)? {
            "agg" | "agg_strict" => AggregateFunction::JsonList { skips_null },
            rest if rest.starts_with("object_agg") => AggregateFunction::JsonObject { skips_null },
            _ => return None,
        },
    })
}
