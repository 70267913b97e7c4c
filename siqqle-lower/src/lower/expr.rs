//! Expressions: which method reads which kind, and the kinds that choose among values.

use siqqle_infer::ids::CollationId;
use siqqle_infer::tree::{Constant, Expr, Op, SubqueryKind};
use sqlparser::ast::{self, BinaryOperator, CeilFloorKind, DateTimeField, UnaryOperator};

use super::node::{constant, negated_if, node, null, type_of};
use super::typing::converted;
use super::{Lowered, Lowerer};
use crate::entries::{CONDITION, NullWhen, once_computed};
use crate::{SqlType, declared_type};

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        self.deeper(|this| this.any_expr(expr))
    }

    pub(super) fn exprs(
        &mut self,
        exprs: impl IntoIterator<Item = &'a ast::Expr>,
    ) -> Option<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn any_expr(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        use ast::Expr::*;
        match expr {
            Nested(inner) => self.expr(inner),
            Value(value) => self.literal(&value.value),
            Identifier(name) => self.named_column(std::slice::from_ref(name)),
            CompoundIdentifier(parts) => self.named_column(parts),
            UnaryOp { op: UnaryOperator::Not, expr } => Some(negated_if(true, self.test(expr)?)),
            UnaryOp { op, expr } => self.unary(*op, expr),
            BinaryOp { left, op, right } => self.binary(left, op, right),
            Function(function) => self.function(function),
            Cast { expr, data_type, .. } | Convert { expr, data_type: Some(data_type), .. } => {
                self.cast(expr, &data_type.to_string())
            }
            Case { operand, conditions, else_result, .. } => {
                let arms = conditions.iter().map(|arm| (&arm.condition, &arm.result)).collect();
                self.case(operand.as_deref(), arms, else_result.as_deref())
            }
            Subquery(query) => self.scalar_subquery(query),
            Exists { subquery, negated } => Some(negated_if(*negated, self.exists(subquery)?)),
            Collate { expr, collation } => {
                let value = self.expr(expr)?;
                let ty = value.ty;
                let id = CollationId(
                    node(&collation.to_string(), Op::Other, Vec::new(), ty).hash as u32,
                );
                Some(node(&format!("collate {collation}"), Op::Collate(id), vec![value], ty))
            }
            _ => self.special_syntax(expr),
        }
    }

    /// What is a function but for the way in which it is written.
    fn special_syntax(&mut self, expr: &'a ast::Expr) -> Option<Expr> {
        use ast::Expr::*;
        const NO_FIELD: CeilFloorKind = CeilFloorKind::DateTimeField(DateTimeField::NoDateTime);
        let (name, args): (_, Vec<&ast::Expr>) = match expr {
            Ceil { expr, field } if *field == NO_FIELD => ("ceil".to_owned(), vec![expr]),
            Floor { expr, field } if *field == NO_FIELD => ("floor".to_owned(), vec![expr]),
            Position { expr, r#in } => ("position".to_owned(), vec![expr, r#in]),
            Extract { field, expr, .. } => (field.to_string().to_lowercase(), vec![expr]),
            Substring { expr, substring_from, substring_for, .. } => {
                let bounds = substring_from.iter().chain(substring_for);
                ("substr".to_owned(), [expr].into_iter().chain(bounds).map(|it| &**it).collect())
            }
            Trim { expr, trim_where, trim_what, trim_characters } => {
                let name = match trim_where {
                    Some(ast::TrimWhereField::Leading) => "ltrim",
                    Some(ast::TrimWhereField::Trailing) => "rtrim",
                    _ => "trim",
                };
                let removed =
                    trim_what.as_deref().into_iter().chain(trim_characters.iter().flatten());
                (name.to_owned(), [&**expr].into_iter().chain(removed).collect())
            }
            // The server writes a view with these wherever two character sets meet.
            Convert { expr, charset: Some(charset), .. } => {
                return self.convert_using(expr, charset);
            }
            Prefixed { prefix, value } => {
                let value = self.expr(value)?;
                let is_bytes = prefix.value.eq_ignore_ascii_case("_binary");
                let ty = if is_bytes { SqlType::Blob } else { SqlType::Text };
                return Some(converted(value, ty.id()));
            }
            TypedString(typed) if !self.is_sqlite() => {
                let ty = match declared_type::of_column(self.engine(), &typed.data_type.to_string())
                {
                    SqlType::Instant => SqlType::DateTime,
                    ty if ty.is_temporal() => ty,
                    // It is a column with a type's name, and an alias in quotes.
                    _ => return None,
                };
                return Some(constant(&expr.to_string(), Constant::Other, ty.id()));
            }
            _ => return self.condition(expr),
        };
        let args = self.exprs(args)?;
        Some(self.call(&name, args))
    }

    fn convert_using(&mut self, value: &'a ast::Expr, charset: &ast::ObjectName) -> Option<Expr> {
        let value = self.expr(value)?;
        let name = format!("convert {charset}").to_lowercase();
        let ty = if name.ends_with("binary") { SqlType::Blob } else { SqlType::Text };
        let null_when = match type_of(&value) {
            SqlType::Blob | SqlType::Unknown => NullWhen::AnyArgumentOrInvalid,
            _ => NullWhen::AnyArgument,
        };
        self.entries.function(&name, null_when).1.is_cast = true;
        Some(self.apply(&name, null_when, vec![value], ty.id()))
    }

    fn binary(
        &mut self,
        left: &'a ast::Expr,
        op: &BinaryOperator,
        right: &'a ast::Expr,
    ) -> Option<Expr> {
        use BinaryOperator::*;
        match op {
            And | Or => self.connective(left, op, right),
            StringConcat if !self.schema.has_concatenation() => self.connective(left, op, right),
            Eq | NotEq | Lt | LtEq | Gt | GtEq => self.comparison(left, op, right),
            Is | Spaceship => self.is(left, right, false),
            IsNot => self.is(left, right, true),
            Glob | Match | Regexp => self.pattern(&op.to_string(), [left, right], None, false),
            _ => self.arithmetic(left, op, right),
        }
    }

    pub(super) fn exists(&mut self, query: &'a ast::Query) -> Option<Expr> {
        let op = Op::Subquery(SubqueryKind::Exists, Box::new(self.query(query)?.query));
        Some(self.unique(op, Vec::new(), CONDITION))
    }

    fn scalar_subquery(&mut self, query: &'a ast::Query) -> Option<Expr> {
        let Lowered { query, fields } = self.query(query)?;
        let [field] = &fields[..] else { return None };
        let value =
            self.unique(Op::Subquery(SubqueryKind::Scalar, Box::new(query)), Vec::new(), field.ty);
        self.state.subquery_parameters.insert(value.hash, field.parameters.clone());
        Some(converted(value, once_computed(field.ty)))
    }

    /// `arms` are conditions, or with a `subject` what it is compared with, and their results.
    pub(super) fn case(
        &mut self,
        subject: Option<&'a ast::Expr>,
        arms: Vec<(&'a ast::Expr, &'a ast::Expr)>,
        default: Option<&'a ast::Expr>,
    ) -> Option<Expr> {
        let mut args = self.exprs(subject)?;
        let mut conditions = Vec::new();
        for (condition, _) in &arms {
            conditions.push(match args.first() {
                Some(subject) => {
                    let other = self.expr(condition)?;
                    self.relate(subject, &other);
                    let label = format!("subject {}", subject.hash);
                    let subject = node(&label, Op::Subject, Vec::new(), subject.ty);
                    self.compare(subject, &BinaryOperator::Eq, other)?
                }
                None => self.test(condition)?,
            });
        }
        let mut results = self.exprs(arms.iter().map(|(_, result)| *result).chain(default))?;
        results.extend(default.is_none().then(null));
        let (mut results, ty) = self.unify(results);
        let default = results.pop()?;
        args.extend(conditions.into_iter().zip(results).flat_map(<[Expr; 2]>::from));
        args.push(default);
        let has_subject = subject.is_some();
        Some(node(&format!("case {has_subject}"), Op::Case { has_subject }, args, ty))
    }
}
