//! Questions that one pass over the nodes answers, with no need for the typed tree.

use std::collections::BTreeSet;

use super::nodes::{Node, Nodes};
use super::role::Role;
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
        let is_value_function = |node: &Node<'_>| node.is("SQLVALUEFUNCTION");
        let value_functions = self.tagged().filter(is_value_function);
        mentions.types.extend(value_functions.filter_map(|node| node.number::<Oid>("type")));
        let is_entry =
            |role| matches!(role, Role::Table | Role::Function | Role::Operator | Role::Type);
        for value in self.with_role(is_entry) {
            let set = match value.role() {
                Role::Table => &mut mentions.tables,
                Role::Function => &mut mentions.functions,
                Role::Operator => &mut mentions.operators,
                _ => &mut mentions.types,
            };
            add_oids(value, set);
        }
    }

    /// The tables among its mentions.
    pub fn tables(&self) -> BTreeSet<Oid> {
        let mut tables = BTreeSet::new();
        for value in self.with_role(|role| matches!(role, Role::Table)) {
            add_oids(value, &mut tables);
        }
        tables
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
        self.tagged().filter_map(cast_result).filter(|ty| oids::is_string(*ty)).count()
    }

    pub fn constant_key(&self) -> Option<ConstantKey> {
        self.tagged().find_map(|node| match node.tag() {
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

/// `value` is one OID or a list of them.
fn add_oids(value: Node<'_>, set: &mut BTreeSet<Oid>) {
    if let Ok(oid) = value.text().parse() {
        set.insert(oid);
    } else {
        set.extend(value.children().filter_map(|word| word.text().parse::<Oid>().ok()));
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
