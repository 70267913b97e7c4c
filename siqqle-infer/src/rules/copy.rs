//! Whether one COPY stores exactly what running an insert for each row would.

use siqqle_core::facts::CopyTarget;

use super::params::Parameter;
use super::table::is_enforced;
use crate::catalog::{Author, Catalog, TableKind};
use crate::tree::{CastKind, Command, Conflict, Expr, Op, SourceKind, Statement};

pub fn destination(
    catalog: &Catalog,
    statement: &Statement,
    params: &[Parameter],
) -> Option<CopyTarget> {
    let query = &statement.query;
    let write = query.write.as_ref()?;
    // A view, a SELECT and several rows of VALUES each bring a second source.
    let [source] = &query.sources[..] else { return None };
    let SourceKind::Table { id, .. } = source.kind else { return None };
    let table = catalog.tables.get(&id)?;
    let is_plain =
        matches!(write.command, Command::Insert { conflict: Conflict::Fail, overriding: false })
            && write.returning.is_empty()
            && query.ctes.is_empty()
            && statement.is_original
            && statement.inserted_columns == params.len();
    let is_indifferent = is_enforced(table, table.kind == TableKind::Partitioned)
        && !table.has_rules
        && table.allows_copy;
    if !is_plain || !is_indifferent || params.is_empty() {
        return None;
    }

    let mut columns = vec![None; params.len()];
    for output in &query.outputs {
        let column = table.columns.get(output.number.checked_sub(1)?)?;
        match stored_param(catalog, &output.expr) {
            Some(param) if params.get(param)?.ty == column.ty && columns[param].is_none() => {
                columns[param] = Some(column.name.clone());
            }
            None if is_independent(catalog, &output.expr) => {}
            _ => return None,
        }
    }
    Some(CopyTarget {
        table: table.name.clone(),
        columns: columns.into_iter().collect::<Option<_>>()?,
    })
}

/// The parameter that `expr` is, apart from the checks of length and domain that COPY makes too.
fn stored_param(catalog: &Catalog, expr: &Expr) -> Option<usize> {
    let inner = expr.args.first();
    let is_check = match &expr.op {
        Op::Param(index) => return Some(*index),
        Op::Call(call) => {
            call.implicit && catalog.is_builtin(call.function) && inner?.ty == expr.ty
        }
        Op::Cast { kind, implicit } => *implicit && *kind != CastKind::ThroughText,
        _ => false,
    };
    stored_param(catalog, inner.filter(|_| is_check)?)
}

/// Whether a default is the same however many rows one statement stores. A user's function might
/// read the table.
fn is_independent(catalog: &Catalog, expr: &Expr) -> bool {
    let is_known = |id| catalog.functions.get(id).is_some_and(|it| it.author != Author::User);
    let own = match &expr.op {
        Op::Param(_) | Op::Subquery(..) | Op::Other => false,
        Op::Call(call) => is_known(&call.function),
        Op::Operator { id, .. } => {
            catalog.operators.get(id).is_some_and(|it| is_known(&it.function))
        }
        _ => true,
    };
    own && expr.args.iter().all(|arg| is_independent(catalog, arg))
}
