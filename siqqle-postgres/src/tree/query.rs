//! Builds typed queries from nodes. Numbers in `match` arms are the server's enum values.

use siqqle_infer::catalog::Catalog;
use siqqle_infer::ids::{TableId, TypeId};
use siqqle_infer::limits::MAX_SQL_DEPTH;
use siqqle_infer::tree::{
    Command, Conflict, Cte, Expr, FromItem, GroupingSet, Join, MergeAction, MergeEffect, Output,
    Query, SetCall, SetOperation, SetOperator, Source, SourceKind, Statement, TableCall, Window,
    Write,
};

use super::nodes::{Node, Nodes};
use crate::oids::{self, FIRST_USER_OID, Oid};

/// Bits of a window's `frameOptions`: a start after the current row, an end before it, and
/// `EXCLUDE CURRENT ROW` or `EXCLUDE GROUP`.
const FRAME_MAY_MISS_CURRENT_ROW: u32 = 0x2000 | 0x1000 | 0x8000 | 0x10000;

/// The server's own limit.
const MAX_COLUMNS: usize = 1664;

pub(super) struct Builder<'c> {
    /// Tells which constants are arrays.
    pub catalog: &'c Catalog,
    pub hashes: Box<[u64]>,
    depth: usize,
    /// Those of the query being read.
    pub set_calls: Vec<SetCall>,
}

impl Nodes {
    /// The statement, unless it is a utility command or something in it is not understood.
    pub fn statement(&self, catalog: &Catalog) -> Option<Statement> {
        let queries: Vec<_> = self.root().children().collect();
        let main = *queries.iter().find(|query| query.flag("canSetTag") == Some(true))?;
        // PostgreSQL 16 moved the permissions out of the range table.
        let permissions = [main.list("rteperminfos"), main.list("rtable")].concat();
        let inserted = permissions.first().map(|first| first.numbers::<u32>("insertedCols"));
        Some(Statement {
            query: Builder::new(self, catalog).query(main)?,
            is_original: queries.len() == 1 && main.word("querySource") == Some("0"),
            inserted_columns: inserted.map_or(0, |columns| columns.len()),
        })
    }

    /// A stored expression, whose columns are those of source 0.
    pub fn expression(&self, catalog: &Catalog) -> Option<Expr> {
        Builder::new(self, catalog).expr(self.root())
    }
}

impl<'c> Builder<'c> {
    fn new(nodes: &Nodes, catalog: &'c Catalog) -> Self {
        Self { catalog, hashes: nodes.no_hashes(), depth: 0, set_calls: Vec::new() }
    }

    pub fn deeper<T>(&mut self, build: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= MAX_SQL_DEPTH {
            return None;
        }
        self.depth += 1;
        let built = build(self);
        self.depth -= 1;
        built
    }

    pub fn each<T>(
        &mut self,
        nodes: Vec<Node<'_>>,
        build: fn(&mut Self, Node<'_>) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut built = Vec::with_capacity(nodes.len());
        for node in nodes {
            built.push(build(self, node)?);
        }
        Some(built)
    }

    pub fn query(&mut self, node: Node<'_>) -> Option<Query> {
        if !node.is("QUERY") || node.get("utilityStmt").is_some() {
            return None;
        }
        let outer_calls = std::mem::take(&mut self.set_calls);
        let query = self.deeper(|builder| builder.clauses(node));
        self.set_calls = outer_calls;
        query
    }

    fn clauses(&mut self, node: Node<'_>) -> Option<Query> {
        let from = node.get("jointree")?;
        let keys = node.list("groupClause");
        let mut query = Query {
            ctes: self.each(node.list("cteList"), Self::cte)?,
            sources: self.each(node.list("rtable"), Self::source)?,
            from: self.each(from.list("fromlist"), Self::item)?,
            filter: self.optional(from, "quals")?,
            outputs: self.outputs(node, "targetList")?,
            is_grouped: node.flag("hasAggs")? || !keys.is_empty(),
            group_keys: self.each(keys, |_, key| key.number("tleSortGroupRef"))?,
            grouping_sets: self.each(node.list("groupingSets"), Self::grouping_set)?,
            having: self.optional(node, "havingQual")?,
            windows: self.each(node.list("windowClause"), Self::window)?,
            limit: self.optional(node, "limitCount")?,
            offset: self.optional(node, "limitOffset")?,
            set_calls: std::mem::take(&mut self.set_calls),
            ..Query::default()
        };
        query.is_grouped |= query.having.is_some() || !query.grouping_sets.is_empty();
        if let Some(operation) = node.get("setOperations") {
            query.set_operation = Some(self.set_operation(operation)?);
        }
        if node.word("commandType")? != "1" {
            query.write = Some(Write {
                command: self.command(node)?,
                destination: node.position("resultRelation")?,
                returning: self.outputs(node, "returningList")?,
            });
        }
        Some(query)
    }

    fn cte(&mut self, node: Node<'_>) -> Option<Cte> {
        Some(Cte {
            name: node.name("ctename")?,
            recursive: node.flag("cterecursive")?,
            query: self.query(node.get("ctequery")?)?,
        })
    }

    fn source(&mut self, node: Node<'_>) -> Option<Source> {
        let earlier_calls = self.set_calls.len();
        let class: u32 = node.number("rtekind")?;
        let kind = match class {
            0 => SourceKind::Table {
                id: TableId(node.number("relid")?),
                with_children: node.flag("inh")?,
            },
            1 => SourceKind::Subquery(Box::new(self.query(node.get("subquery")?)?)),
            2 => SourceKind::Aliases(self.each(node.list("joinaliasvars"), Self::alias)?),
            3 => SourceKind::Functions {
                calls: self.each(node.list("functions"), Self::table_call)?,
                ordinality: node.flag("funcordinality")?.then_some(TypeId(oids::INT8)),
            },
            4 => self.document(node.get("tablefunc")?)?,
            5 => SourceKind::Values(self.each(node.list("values_lists"), |builder, row| {
                builder.each(row.children().collect(), Self::expr)
            })?),
            6 => SourceKind::Cte {
                name: node.name("ctename")?,
                levels_up: node.number("ctelevelsup")?,
            },
            9 => SourceKind::Aliases(self.each(node.list("groupexprs"), Self::alias)?),
            _ => SourceKind::Other,
        };
        // Grouping keys belong to the select list; functions in FROM do not.
        if class != 9 {
            self.set_calls.truncate(earlier_calls);
        }
        Some(Source { kind, column_names: node.get("eref")?.names("colnames") })
    }

    /// A column that was dropped after a view was defined leaves a gap.
    fn alias(&mut self, node: Node<'_>) -> Option<Option<Expr>> {
        if node.is_node() { self.expr(node).map(Some) } else { Some(None) }
    }

    fn table_call(&mut self, node: Node<'_>) -> Option<TableCall> {
        Some(TableCall {
            call: self.field(node, "funcexpr")?,
            width: node.number("funccolcount").filter(|width| *width <= MAX_COLUMNS)?,
            declared: types(node, "funccoltypes"),
        })
    }

    fn document(&mut self, node: Node<'_>) -> Option<SourceKind> {
        let not_null: Vec<usize> = node.numbers("notnulls");
        let counter = node.number("ordinalitycol");
        // The columns of a nested path are NULL where that path finds nothing.
        let outermost = node.get("plan").and_then(|plan| plan.number::<usize>("colMax"));
        let values = node.list("colvalexprs");
        let never_null = |index: usize| match values.get(index) {
            Some(value) => {
                outermost.is_some_and(|last| index <= last)
                    && (!value.is_node() || super::expr::is_decided_json_exists(*value))
            }
            None => counter == Some(index) || not_null.contains(&index),
        };
        let types = types(node, "coltypes").into_iter().enumerate();
        let columns = types.map(|(index, ty)| (ty, never_null(index))).collect();
        Some(SourceKind::Document {
            columns,
            inputs: self.optional(node, "docexpr")?.into_iter().collect(),
        })
    }

    fn item(&mut self, node: Node<'_>) -> Option<FromItem> {
        if node.is("RANGETBLREF") {
            return node.position("rtindex").map(FromItem::Source);
        }
        let (keeps_left, keeps_right) = match node.number("jointype")? {
            0 => (false, false),
            1 => (true, false),
            2 => (true, true),
            3 => (false, true),
            _ => return None,
        };
        self.deeper(|builder| {
            Some(FromItem::Join(Box::new(Join {
                left: builder.item(node.get("larg")?)?,
                right: builder.item(node.get("rarg")?)?,
                keeps_left,
                keeps_right,
                on: builder.optional(node, "quals")?,
                source: node.position("rtindex"),
            })))
        })
    }

    pub fn outputs(&mut self, node: Node<'_>, field: &str) -> Option<Vec<Output>> {
        self.each(node.list(field), |builder, output| {
            Some(Output {
                expr: builder.field(output, "expr")?,
                number: output.number("resno")?,
                reference: output.number("ressortgroupref")?,
                hidden: output.flag("resjunk")?,
            })
        })
    }

    fn grouping_set(&mut self, node: Node<'_>) -> Option<GroupingSet> {
        let combine = match node.number("kind")? {
            0 | 1 => return Some(GroupingSet::Keys(node.numbers("content"))),
            2 => GroupingSet::Rollup,
            3 => GroupingSet::Cube,
            4 => GroupingSet::OneOf,
            _ => return None,
        };
        self.deeper(|builder| builder.each(node.list("content"), Self::grouping_set)).map(combine)
    }

    fn window(&mut self, node: Node<'_>) -> Option<Window> {
        let offsets = [self.optional(node, "startOffset")?, self.optional(node, "endOffset")?];
        let is_users = |field| node.number(field).is_some_and(|oid: Oid| oid >= FIRST_USER_OID);
        let has_own_distance = is_users("startInRangeFunc") || is_users("endInRangeFunc");
        let may_miss = node.number::<u32>("frameOptions")? & FRAME_MAY_MISS_CURRENT_ROW != 0;
        Some(Window {
            reference: node.number("winref")?,
            has_current_row: !may_miss && !has_own_distance,
            offsets: offsets.into_iter().flatten().collect(),
        })
    }

    fn set_operation(&mut self, node: Node<'_>) -> Option<SetOperation> {
        if node.is("RANGETBLREF") {
            return node.position("rtindex").map(SetOperation::Source);
        }
        let operator = match node.number("op")? {
            1 => SetOperator::Union,
            2 => SetOperator::Intersect,
            3 => SetOperator::Except { all: node.flag("all")? },
            _ => return None,
        };
        let common = types(node, "colTypes");
        let mut left = node.get("larg")?;
        let mut arms = vec![node.get("rarg")?];
        let is_union = |arm: Node<'_>| arm.word("op") == Some("1");
        while is_union(node) && is_union(left) && types(left, "colTypes") == common {
            arms.push(left.get("rarg")?);
            left = left.get("larg")?;
        }
        arms.push(left);
        arms.reverse();
        let arms = self.deeper(|builder| builder.each(arms, Self::set_operation))?;
        Some(SetOperation::Combine { operator, arms, types: common })
    }

    fn command(&mut self, node: Node<'_>) -> Option<Command> {
        Some(match node.number("commandType")? {
            2 => Command::Update,
            3 => Command::Insert {
                conflict: self.conflict(node.get("onConflict"))?,
                overriding: node.word("override")? != "0",
            },
            4 => Command::Delete,
            5 => Command::Merge {
                on: self.optional(node, "mergeJoinCondition")?,
                actions: self.each(node.list("mergeActionList"), Self::merge_action)?,
            },
            _ => return None,
        })
    }

    fn conflict(&mut self, node: Option<Node<'_>>) -> Option<Conflict> {
        let Some(node) = node else { return Some(Conflict::Fail) };
        match node.number("action")? {
            1 => Some(Conflict::Skip),
            2 => Some(Conflict::Update {
                excluded: node.position("exclRelIndex")?,
                assignments: self.outputs(node, "onConflictSet")?,
                filter: self.optional(node, "onConflictWhere")?,
            }),
            _ => None,
        }
    }

    fn merge_action(&mut self, node: Node<'_>) -> Option<MergeAction> {
        // PostgreSQL 17 added NOT MATCHED BY SOURCE.
        let (has_target, has_source) = match node.word("matchKind").or(node.word("matched"))? {
            "0" | "true" => (true, true),
            "1" => (true, false),
            "2" | "false" => (false, true),
            _ => return None,
        };
        let effect = match node.number("commandType")? {
            2 => MergeEffect::Update,
            3 => MergeEffect::Insert,
            4 => MergeEffect::Delete,
            7 => MergeEffect::Nothing,
            _ => return None,
        };
        let condition = self.optional(node, "qual")?;
        let assignments = self.outputs(node, "targetList")?;
        Some(MergeAction { has_target, has_source, condition, effect, assignments })
    }
}

fn types(node: Node<'_>, field: &str) -> Vec<TypeId> {
    node.numbers(field).into_iter().map(TypeId).collect()
}
