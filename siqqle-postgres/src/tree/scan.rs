//! Questions that one pass over the nodes answers, with no need for the typed tree.

use std::collections::BTreeSet;

use super::nodes::{Node, Nodes};
use crate::oids::{self, Oid};

/// Entries of the catalog that something refers to.
#[derive(Default)]
pub struct Mentions {
    pub types: BTreeSet<Oid>,
    pub tables: BTreeSet<Oid>,
    pub functions: BTreeSet<Oid>,
    pub operators: BTreeSet<Oid>,
}

/// A parameter that is the whole of a sort or grouping key.
pub struct ConstantKey {
    pub clause: &'static str,
    /// Its byte offset in the statement.
    pub offset: Option<usize>,
}

impl Nodes {
    pub fn add_mentions(&self, mentions: &mut Mentions) {
        for node in self.all() {
            if node.is("SQLVALUEFUNCTION") {
                mentions.types.extend(node.number::<Oid>("type"));
            }
            let set = match node.label() {
                "relid" => &mut mentions.tables,
                "funcid" | "aggfnoid" | "winfnoid" => &mut mentions.functions,
                "opno" | "opnos" => &mut mentions.operators,
                "vartype" | "consttype" | "paramtype" | "funcresulttype" | "opresulttype"
                | "aggtype" | "wintype" | "resulttype" | "refrestype" | "casetype"
                | "coalescetype" | "minmaxtype" | "array_typeid" | "row_typeid" | "typeId"
                | "typid" | "coltypes" | "colTypes" | "funccoltypes" => &mut mentions.types,
                _ => continue,
            };
            let words = std::iter::once(node).chain(node.children());
            set.extend(words.filter_map(|word| word.text().parse::<Oid>().ok()));
        }
    }

    /// How many casts give a string.
    pub fn casts_to_string(&self) -> usize {
        let cast_result = |node: Node<'_>| match node.tag() {
            "COERCEVIAIO" | "RELABELTYPE" => node.number("resulttype"),
            "FUNCEXPR" if is_cast(node) => node.number("funcresulttype"),
            // The `||` operators that turn their other operand into text.
            "OPEXPR" if matches!(node.word("opfuncid"), Some("2003" | "2004")) => Some(oids::TEXT),
            _ => None,
        };
        self.all().filter_map(cast_result).filter(|ty| oids::is_string(*ty)).count()
    }

    pub fn constant_key(&self) -> Option<ConstantKey> {
        self.all().find_map(|node| match node.tag() {
            "QUERY" => {
                let targets = node.list("targetList");
                let find =
                    |owner, field, clause| constant_key(node, &targets, owner, field, clause);
                let mut windows = node.list("windowClause").into_iter();
                find(node, "groupClause", "GROUP BY")
                    .or_else(|| find(node, "sortClause", "ORDER BY"))
                    .or_else(|| windows.find_map(|window| find(window, "orderClause", "ORDER BY")))
            }
            "AGGREF" => constant_key(node, &node.list("args"), node, "aggorder", "ORDER BY"),
            _ => None,
        })
    }
}

/// A key that is also selected is left alone: `select $1, count(*) ... group by 1` is meant.
fn constant_key(
    query: Node<'_>,
    targets: &[Node<'_>],
    owner: Node<'_>,
    field: &str,
    clause: &'static str,
) -> Option<ConstantKey> {
    owner.list(field).iter().find_map(|key| {
        let reference = key.word("tleSortGroupRef");
        let target = targets.iter().find(|target| target.word("ressortgroupref") == reference)?;
        let expr = target.get("expr").filter(|_| target.flag("resjunk") == Some(true))?;
        let param = uncast(grouped_expression(query, expr).unwrap_or(expr));
        (param.is("PARAM") && param.word("paramkind") == Some("0"))
            .then(|| ConstantKey { clause, offset: param.number("location") })
    })
}

/// From PostgreSQL 18 on, a grouping key is a column of a source of its own.
fn grouped_expression<'a>(query: Node<'a>, column: Node<'a>) -> Option<Node<'a>> {
    column.word("varlevelsup").filter(|levels| *levels == "0")?;
    let source = query.get("rtable")?.children().nth(column.position("varno")?)?;
    source.get("groupexprs")?.children().nth(column.position("varattno")?)
}

fn uncast(mut expr: Node<'_>) -> Node<'_> {
    loop {
        let inner = match expr.tag() {
            "COERCEVIAIO" | "RELABELTYPE" | "COLLATEEXPR" | "COERCETODOMAIN" => expr.get("arg"),
            "FUNCEXPR" if is_cast(expr) => expr.list("args").first().copied(),
            _ => None,
        };
        match inner {
            Some(inner) => expr = inner,
            None => return expr,
        }
    }
}

fn is_cast(call: Node<'_>) -> bool {
    matches!(call.word("funcformat"), Some("1" | "2"))
}
