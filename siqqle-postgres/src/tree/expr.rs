//! Builds typed expressions from nodes. Numbers in `match` arms are the server's enum values.

use siqqle_core::order;
use siqqle_infer::ids::{CollationId, FunctionId, OperatorId, TypeId};
use siqqle_infer::mix;
use siqqle_infer::tree::{
    Aggregate, Call, CastKind, ColumnRef, Constant, Expr, JsonConstructor, Op, SetCall,
    SubqueryKind, Version,
};

use super::constant;
use super::nodes::Node;
use super::query::Builder;
use super::role::Role;
use crate::oids::{self, FIRST_USER_OID, Oid};

type Parts = Option<(Op, Vec<Expr>)>;

impl Builder<'_> {
    pub fn field(&mut self, node: Node<'_>, field: &str) -> Option<Expr> {
        self.expr(node.get(field)?)
    }

    pub fn optional(&mut self, node: Node<'_>, field: &str) -> Option<Option<Expr>> {
        node.get(field).map_or(Some(None), |value| self.expr(value).map(Some))
    }

    pub fn expr(&mut self, node: Node<'_>) -> Option<Expr> {
        self.deeper(|builder| match node.tag() {
            "NAMEDARGEXPR" => builder.field(node, "arg"),
            "JSONVALUEEXPR" => builder.expr(node.get("formatted_expr").or(node.get("raw_expr"))?),
            _ => builder.operation(node),
        })
    }

    fn operation(&mut self, node: Node<'_>) -> Option<Expr> {
        let hash = node.hash(&mut self.hashes);
        let earlier_calls = self.set_calls.len();
        let (op, args) = match node.tag() {
            // The commonest by far, and it has no arguments to look for.
            "VAR" if let Some(column) = column(node) => (Op::Column(column), Vec::new()),
            "AGGREF" | "WINDOWFUNC" => self.aggregate(node)?,
            "CONST" => (self.constant(node).map_or(Op::Other, Op::Constant), Vec::new()),
            "SUBLINK" => self.subquery(node)?,
            "CASEEXPR" => self.case(node)?,
            "JSONCONSTRUCTOREXPR" => self.json(node)?,
            _ => match simple(node) {
                Some((op, fields)) => (op, self.arguments(node, fields)?),
                None => (Op::Other, self.each(operands(node), Self::expr)?),
            },
        };
        if let Op::Call(Call { returns_set: true, .. }) | Op::Operator { returns_set: true, .. } =
            op
        {
            let inner = self.set_calls.iter().skip(earlier_calls).map(|call| call.depth + 1);
            self.set_calls.push(SetCall { hash, depth: inner.max().unwrap_or(0) });
        }
        let ty = match op {
            Op::Collate(_) | Op::OfVersion { .. } => args.first()?.ty,
            _ => TypeId(result_type(node)),
        };
        let collation = node.number("inputcollid").map_or(CollationId::NONE, CollationId);
        Some(Expr { op, args, ty, hash, collation, has_own_collation: has_own_collation(node) })
    }

    /// The expressions in these fields, each of which holds one, a list or none.
    fn arguments(&mut self, node: Node<'_>, fields: &[&str]) -> Option<Vec<Expr>> {
        let mut found = Vec::new();
        for value in fields.iter().filter_map(|field| node.get(field)) {
            match value.is_node() {
                true => found.push(value),
                false => found.extend(value.children().filter(|item| item.is_node())),
            }
        }
        order::sort_by_key(&mut found, |argument| argument.number::<u32>("argnumber"));
        self.each(found, Self::expr)
    }

    fn constant(&self, node: Node<'_>) -> Option<Constant> {
        if node.flag("constisnull")? {
            return Some(Constant::Null);
        }
        let ty = result_type(node);
        let is_array = self.catalog.element(TypeId(ty)).is_some();
        constant::read(node.word("constvalue")?, ty, is_array)
    }

    fn aggregate(&mut self, node: Node<'_>) -> Parts {
        let mut args = Vec::new();
        let mut order = Vec::new();
        if node.is("AGGREF") {
            for output in self.outputs(node, "args")? {
                if output.hidden { &mut order } else { &mut args }.push(output.expr);
            }
        } else {
            args = self.arguments(node, &["args"])?;
        }
        let aggregate = Aggregate {
            function: FunctionId(node.number("aggfnoid").or(node.number("winfnoid"))?),
            filter: self.optional(node, "aggfilter")?,
            direct: self.arguments(node, &["aggdirectargs"])?,
            order,
            distinct: node.get("aggdistinct").is_some(),
            is_outer: node.word("agglevelsup").is_some_and(|levels| levels != "0"),
            window: node.number("winref"),
        };
        Some((Op::Aggregate(Box::new(aggregate)), args))
    }

    fn subquery(&mut self, node: Node<'_>) -> Parts {
        let kind = match node.number("subLinkType")? {
            0 => SubqueryKind::Exists,
            1 => SubqueryKind::All,
            2 => SubqueryKind::Any,
            3 => SubqueryKind::CompareRow,
            4 => SubqueryKind::Scalar,
            5 => SubqueryKind::Assignment(node.number("subLinkId")?),
            6 => SubqueryKind::Array,
            _ => return None,
        };
        let query = self.query(node.get("subselect")?)?;
        Some((Op::Subquery(kind, Box::new(query)), self.arguments(node, &["testexpr"])?))
    }

    fn case(&mut self, node: Node<'_>) -> Parts {
        let mut args: Vec<Expr> = self.optional(node, "arg")?.into_iter().collect();
        let has_subject = !args.is_empty();
        for arm in node.list("args") {
            args.extend([self.field(arm, "expr")?, self.field(arm, "result")?]);
        }
        args.push(self.field(node, "defresult")?);
        Some((Op::Case { has_subject }, args))
    }

    fn json(&mut self, node: Node<'_>) -> Parts {
        let skips_null = node.flag("absent_on_null")?;
        let op = match node.number("type")? {
            1 => Op::Json(JsonConstructor::Object { skips_null }),
            2 => Op::Json(JsonConstructor::Array { skips_null }),
            3..=5 | 7 => Op::Json(JsonConstructor::Wrapper),
            6 => Op::Json(JsonConstructor::Scalar),
            _ => Op::Other,
        };
        Some((op, self.arguments(node, &["args", "func"])?))
    }
}

/// The operation of a node that needs no more than its arguments, and the fields that hold those.
fn simple(node: Node<'_>) -> Option<(Op, &'static [&'static str])> {
    let cast = |kind, format| Op::Cast { kind, implicit: node.word(format) == Some("2") };
    let operator = || node.number("opno").map(OperatorId);
    let op = match node.tag() {
        "PARAM" => param(node)?,
        "CASETESTEXPR" => Op::Subject,
        "FUNCEXPR" => Op::Call(Call {
            function: FunctionId(node.number("funcid")?),
            returns_set: node.flag("funcretset")?,
            variadic: node.flag("funcvariadic")?,
            positions: positions(node),
            implicit: node.word("funcformat")? == "2",
        }),
        "OPEXPR" => Op::Operator { id: operator()?, returns_set: node.flag("opretset")? },
        "DISTINCTEXPR" => Op::IsDistinct(operator()?),
        "NULLIFEXPR" => Op::NullIf(operator()?),
        "SCALARARRAYOPEXPR" => Op::Quantified { operator: operator()?, any: node.flag("useOr")? },
        "ROWCOMPAREEXPR" => {
            let operators = node.numbers("opnos").into_iter().map(OperatorId).collect();
            return Some((Op::CompareRows(operators), &["largs", "rargs"]));
        }
        "GROUPINGFUNC" => {
            let is_outer = node.word("agglevelsup")? != "0";
            return Some((Op::Grouping { keys: node.numbers("refs"), is_outer }, &[]));
        }
        "BOOLEXPR" => match node.word("boolop")? {
            "and" => Op::And,
            "or" => Op::Or,
            "not" => Op::Not,
            _ => return None,
        },
        "NULLTEST" => Op::IsNull {
            negated: node.word("nulltesttype")? == "1",
            of_row: node.flag("argisrow")?,
        },
        "BOOLEANTEST" => {
            let test: usize = node.number("booltesttype")?;
            Op::Is {
                value: *[Some(true), Some(false), None].get(test / 2)?,
                negated: test % 2 == 1,
            }
        }
        "COALESCEEXPR" => Op::Coalesce,
        "MINMAXEXPR" => Op::GreatestOrLeast,
        "ARRAYEXPR" => return Some((Op::Array { nested: node.flag("multidims")? }, &["elements"])),
        "ROWEXPR" => Op::Row(node.names("colnames")),
        "FIELDSELECT" => Op::Field(node.position("fieldnum")?),
        "SUBSCRIPTINGREF" if node.get("refassgnexpr").is_none() => {
            let op = Op::Subscript { slice: node.get("reflowerindexpr").is_some() };
            return Some((op, &["refexpr", "refupperindexpr", "reflowerindexpr"]));
        }
        "RELABELTYPE" => cast(CastKind::Relabel, "relabelformat"),
        "COERCEVIAIO" => cast(CastKind::ThroughText, "coerceformat"),
        "COERCETODOMAIN" => cast(CastKind::Domain, "coercionformat"),
        "ARRAYCOERCEEXPR" => {
            return Some((cast(CastKind::Elements, "coerceformat"), &["arg", "elemexpr"]));
        }
        "COLLATEEXPR" => {
            Op::Collate(CollationId(node.number("collOid").or(node.number("collation"))?))
        }
        "RETURNINGEXPR" => {
            let version = if node.flag("retold")? { Version::Old } else { Version::New };
            let levels_up = node.number("retlevelsup")?;
            return Some((Op::OfVersion { version, levels_up }, &["retexpr"]));
        }
        // 14 is `current_schema`, which is NULL when the search path is empty.
        "SQLVALUEFUNCTION" if node.number::<u32>("op")? < 14 => Op::Now,
        "NEXTVALUEEXPR" | "MERGESUPPORTFUNC" => Op::NeverNull,
        // `XMLELEMENT`
        "XMLEXPR" if node.word("op")? == "1" => {
            return Some((Op::NeverNull, &["named_args", "args"]));
        }
        "CONVERTROWTYPEEXPR" => Op::FollowsFirst,
        "JSONISPREDICATE" => return Some((Op::FollowsFirst, &["expr"])),
        "JSONEXPR" if is_decided_json_exists(node) => {
            return Some((Op::FollowsFirst, &["formatted_expr", "passing_values"]));
        }
        _ => return None,
    };
    Some((op, &["arg", "args"]))
}

fn has_own_collation(node: Node<'_>) -> bool {
    let is_users =
        |field: Node<'_>| field.text().parse().is_ok_and(|oid: Oid| oid >= FIRST_USER_OID);
    node.children().any(|field| matches!(field.role(), Role::Collation) && is_users(field))
}

fn positions(call: Node<'_>) -> u64 {
    let args = call.list("args");
    let position = |(at, arg): (usize, &Node<'_>)| arg.number("argnumber").unwrap_or(at as u64);
    let mut positions: Vec<u64> = args.iter().enumerate().map(position).collect();
    order::sort(&mut positions);
    let has_gap = positions.last().is_some_and(|last| *last >= args.len() as u64);
    if has_gap { positions.into_iter().fold(1, mix) } else { 0 }
}

/// Whether this is `JSON_EXISTS` with a constant path, and without `UNKNOWN ON ERROR`.
pub(super) fn is_decided_json_exists(node: Node<'_>) -> bool {
    let path = node.get("path_spec").and_then(|path| path.flag("constisnull"));
    let on_error = node.get("on_error").and_then(|behavior| behavior.word("btype"));
    node.word("op") == Some("0") && path == Some(false) && matches!(on_error, Some("1" | "3" | "4"))
}

fn column(node: Node<'_>) -> Option<ColumnRef> {
    Some(ColumnRef {
        source: node.position("varno")?,
        number: node.number("varattno")?,
        levels_up: node.number("varlevelsup")?,
        version: match node.word("varreturningtype") {
            None | Some("0") => None,
            Some("1") => Some(Version::Old),
            Some("2") => Some(Version::New),
            Some(_) => return None,
        },
    })
}

fn param(node: Node<'_>) -> Option<Op> {
    let id: usize = node.number("paramid")?;
    match node.number("paramkind")? {
        0 => Some(Op::Param(id.checked_sub(1)?)),
        2 => Some(Op::Tested(id.checked_sub(1)?)),
        3 => Some(Op::Assigned { subquery: id >> 16, column: (id & 0xffff).checked_sub(1)? }),
        _ => None,
    }
}

/// The nodes directly inside one that is not understood.
fn operands(node: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    for value in node.children() {
        match value.is_node() {
            true => found.push(value),
            false => found.extend(value.children().filter(|item| item.is_node())),
        }
    }
    found
}

/// The type of a subquery's result is not printed; inference works it out.
fn result_type(node: Node<'_>) -> Oid {
    let field = match node.tag() {
        "VAR" => "vartype",
        "CONST" => "consttype",
        "PARAM" => "paramtype",
        "FUNCEXPR" => "funcresulttype",
        "OPEXPR" | "NULLIFEXPR" => "opresulttype",
        "AGGREF" => "aggtype",
        "WINDOWFUNC" => "wintype",
        "CASEEXPR" => "casetype",
        "COALESCEEXPR" => "coalescetype",
        "MINMAXEXPR" => "minmaxtype",
        "ARRAYEXPR" => "array_typeid",
        "ROWEXPR" => "row_typeid",
        "SUBSCRIPTINGREF" => "refrestype",
        "SQLVALUEFUNCTION" => "type",
        "CASETESTEXPR" | "NEXTVALUEEXPR" => "typeId",
        "MERGESUPPORTFUNC" => "msftype",
        "GROUPINGFUNC" => return oids::INT4,
        "BOOLEXPR" | "NULLTEST" | "BOOLEANTEST" | "DISTINCTEXPR" | "SCALARARRAYOPEXPR"
        | "ROWCOMPAREEXPR" | "JSONISPREDICATE" => return oids::BOOL,
        "JSONCONSTRUCTOREXPR" | "JSONEXPR" => {
            return node.get("returning").and_then(|result| result.number("typid")).unwrap_or(0);
        }
        _ => "resulttype",
    };
    node.number(field).unwrap_or(0)
}
