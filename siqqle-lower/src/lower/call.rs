//! Calls of functions.

use siqqle_infer::catalog::Volatility;
use siqqle_infer::ids::TypeId;
use siqqle_infer::tree::{Constant, Expr, Op};
use sqlparser::ast::{self, BinaryOperator, FunctionArguments};

use super::Lowerer;
use super::literal::{has_output, is_valid_format, is_valid_modifier};
use super::node::{integer_of, node, text_of, type_of};
use super::written::{arguments, digits_of};
use crate::entries::{NullWhen, sql_type};
use crate::functions::{self, Requires, Returns};
use crate::parameters::Evidence;
use crate::{SqlType, promotion};

impl<'a> Lowerer<'a> {
    pub(super) fn function(&mut self, function: &'a ast::Function) -> Option<Expr> {
        let name = match &function.name.0[..] {
            [only] => only.as_ident()?.value.to_ascii_lowercase(),
            _ => function.name.to_string(),
        };
        let (args, clauses) = match &function.args {
            FunctionArguments::None => (Vec::new(), &[][..]),
            FunctionArguments::List(list) => (arguments(&list.args)?, &list.clauses[..]),
            FunctionArguments::Subquery(_) => return None,
        };
        let is_scalar = args.len() > 1 && matches!(&*name, "min" | "max");
        match functions::find_aggregate(self.engine(), &name).filter(|_| !is_scalar) {
            Some(builtin) => self.aggregate(&name, builtin, function, args),
            None if function.over.is_some() || function.filter.is_some() || !clauses.is_empty() => {
                None
            }
            None => self.scalar_function(&name, &args),
        }
    }

    /// Those whose arguments are not all plain values come first.
    fn scalar_function(&mut self, name: &str, args: &[&'a ast::Expr]) -> Option<Expr> {
        let is_mysql = !self.is_sqlite();
        match (name, args) {
            ("if" | "iif", [_, _, ..]) => {
                let (arms, default) = args.as_chunks();
                let arms = arms.iter().map(|&[test, result]| (test, result)).collect();
                self.case(None, arms, default.first().copied())
            }
            ("isnull", [value]) if is_mysql => self.is_null(value, false),
            ("date_add" | "date_sub" | "adddate" | "subdate", [time, ast::Expr::Interval(by)]) => {
                self.shifted(time, by)
            }
            ("timestampdiff" | "timestampadd", [unit, rest @ ..]) if is_mysql => {
                let mut args = self.exprs(rest.iter().copied())?;
                args.push(self.literal(&ast::Value::SingleQuotedString(unit.to_string()))?);
                Some(self.call(name, args))
            }
            ("values" | "value", [ast::Expr::Identifier(column)]) if is_mysql => {
                Some(self.excluded_column(&column.value))
            }
            ("mod", [a, b]) if is_mysql => {
                let [dividend, divisor] = self.exprs([*a, *b])?.try_into().ok()?;
                self.calculate(dividend, &BinaryOperator::Modulo, divisor, digits_of(b))
            }
            ("nullif", [a, b]) => {
                let [value, unwanted] = self.exprs([*a, *b])?.try_into().ok()?;
                self.relate(&value, &unwanted);
                self.null_if(value, unwanted)
            }
            _ => {
                let args = self.exprs(args.iter().copied())?;
                Some(self.call(name, args))
            }
        }
    }

    /// `name` is in lower case.
    pub(super) fn call(&mut self, name: &str, args: Vec<Expr>) -> Expr {
        let args = match self.json_call(name, args) {
            Ok(document) => return document,
            Err(args) => args,
        };
        match name {
            "coalesce" | "ifnull" => {
                let (args, ty) = self.unify(args);
                return node("coalesce", Op::Coalesce, args, ty);
            }
            "min" | "max" | "least" | "greatest" => return self.extreme(name, args),
            _ => {}
        }
        let Some(builtin) = functions::find(self.engine(), name) else {
            self.entries.function(name, NullWhen::Unknown).1.volatility = Volatility::Volatile;
            return self.apply(name, NullWhen::Unknown, args, SqlType::Unknown.id());
        };
        match (name, &args[..]) {
            ("field", [value, list @ ..]) => list.iter().for_each(|item| self.relate(value, item)),
            (_, [seconds, modifier, ..]) if text_of(modifier) == Some("unixepoch") => {
                self.expect(seconds, SqlType::BIGINT.id(), Evidence::Family);
            }
            ("random" | "randomblob", _) => self.state.random_calls += 1,
            _ => {}
        }
        for (index, arg) in args.iter().enumerate() {
            if let Some(ty) = builtin.takes.get(index).or(builtin.takes.last()) {
                self.expect(arg, ty.id(), Evidence::Converted);
            }
        }
        let null_when = match (is_met(builtin.requires, &args), builtin.requires) {
            (true, _) => builtin.null_when,
            (false, Requires::Now(_)) => NullWhen::AnyArgumentOrInvalid,
            (false, _) if builtin.null_when == NullWhen::AnyArgument => {
                NullWhen::AnyArgumentOrInvalid
            }
            (false, _) => NullWhen::Unknown,
        };
        let ty = match builtin.requires {
            Requires::Now(0) if self.is_sqlite() => {
                sqlite_time_type(self.result_type(builtin.returns, &args), &args)
            }
            _ => self.result_type(builtin.returns, &args),
        };
        if builtin.is_volatile {
            self.entries.function(name, null_when).1.volatility = Volatility::Volatile;
        }
        self.apply(name, null_when, args, ty)
    }

    /// Unlike PostgreSQL's `greatest`, these are NULL if any argument is.
    fn extreme(&mut self, name: &str, args: Vec<Expr>) -> Expr {
        let is_temporal = |arg: &Expr| {
            type_of(arg).is_temporal()
                || type_of(arg) == SqlType::Unknown
                || self.entries.is_parsed_from_text(arg.ty)
        };
        let may_be_invalid = !self.is_sqlite() && args.iter().any(is_temporal);
        let are_alike = args
            .windows(2)
            .all(|pair| type_of(&pair[0]).is_number() == type_of(&pair[1]).is_number());
        let (args, ty) = self.unify(args);
        // In a comparison, MariaDB's can pass over a NULL among texts.
        let null_when = match self.is_sqlite() || sql_type(ty).is_number() {
            _ if may_be_invalid => NullWhen::Unknown,
            true => NullWhen::AnyArgument,
            false => NullWhen::SomeArguments,
        };
        // MySQL compares unlike values as numbers or dates, and gives the result that type.
        let is_kept =
            self.is_sqlite() || are_alike && !(may_be_invalid && ty == SqlType::Text.id());
        self.apply(name, null_when, args, if is_kept { ty } else { SqlType::Unknown.id() })
    }

    pub(super) fn result_type(&self, returns: Returns, args: &[Expr]) -> TypeId {
        let first = args.first().map_or(SqlType::Unknown, type_of);
        let has = |ty| {
            args.iter()
                .any(|arg| type_of(arg) == ty && !matches!(arg.op, Op::Constant(Constant::Null)))
        };
        let ty = match (returns, promotion::as_number(self.engine(), first)) {
            (Returns::Always(ty), _) => ty,
            (Returns::First, _) => return args.first().map_or(first.id(), |arg| arg.ty),
            (Returns::Number, SqlType::Integer { signed, .. }) => {
                SqlType::Integer { bits: 64, signed }
            }
            (Returns::Sum, SqlType::Integer { .. }) => SqlType::Decimal,
            (Returns::Number | Returns::Sum, SqlType::Float) => SqlType::Double,
            (Returns::Number | Returns::Sum, number) => number,
            (Returns::TextOrBytes, _) if first == SqlType::Blob => SqlType::Blob,
            (Returns::TextOrBytes, _) if has(SqlType::Blob) || has(SqlType::Unknown) => {
                SqlType::Unknown
            }
            (Returns::TextOrBytes, _) => SqlType::Text,
        };
        ty.id()
    }
}

fn is_met(requires: Requires, args: &[Expr]) -> bool {
    let is_plain = |arg: &Expr| {
        integer_of(arg).is_some_and(|it| (1..=1_000).contains(&it))
            || text_of(arg).is_some_and(|it| !it.is_empty())
    };
    match requires {
        Requires::Nothing => true,
        Requires::Arguments => !args.is_empty(),
        Requires::Numbers => args.iter().all(|arg| type_of(arg).is_number()),
        Requires::NoBytes => {
            !args.iter().any(|it| matches!(type_of(it), SqlType::Blob | SqlType::Unknown))
        }
        Requires::Temporal => args.first().is_some_and(|arg| type_of(arg).has_date()),
        Requires::CurrentTime => args.split_first().is_some_and(|(time, rest)| {
            let is_current = matches!(time.op, Op::Call(_)) && time.args.is_empty();
            is_current && type_of(time).has_date() && rest.len() < 2 && rest.iter().all(is_plain)
        }),
        Requires::FormatWithOutput => args.first().and_then(text_of).is_some_and(has_output),
        Requires::PlainConstants => {
            args.get(1).is_some_and(|it| integer_of(it).is_some())
                && args.iter().skip(1).all(is_plain)
        }
        Requires::Now(at) => {
            let Some((format, time)) = args.split_at_checked(at) else { return false };
            let all_are = |args: &[Expr], is_valid: fn(&str) -> bool| {
                args.iter().all(|arg| text_of(arg).is_some_and(is_valid))
            };
            let (time, modifiers) = time.split_at(time.len().min(1));
            all_are(format, is_valid_format)
                && all_are(time, |text| text == "now")
                && all_are(modifiers, is_valid_modifier)
                && modifiers.len() <= 8
        }
    }
}

/// The type of one of SQLite's date functions, which is `usual` for usual arguments.
fn sqlite_time_type(usual: TypeId, args: &[Expr]) -> TypeId {
    let has = |wanted: &str| {
        args.iter().filter_map(text_of).any(|it| it.to_lowercase().starts_with(wanted))
    };
    let has_unknown_modifier = args.iter().skip(1).any(|it| text_of(it).is_none());
    // Any other value can be taken for a day number, which is of a year before 0.
    let is_date =
        args.first().is_none_or(|it| type_of(it).is_temporal()) || has("now") || has("unixepoch");
    match sql_type(usual) {
        SqlType::BIGINT if has("subsec") || has_unknown_modifier => SqlType::Double.id(),
        ty if ty.has_date() && !is_date => SqlType::Text.id(),
        _ => usual,
    }
}
