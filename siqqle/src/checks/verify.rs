//! Describes each statement again and compares the answer with the build's.

use siqqle_core::facts::{Facts, Kind, Param, Question, drift, share_temporary_tables};

use super::{Problem, Report, settings, temporary, variants};
use crate::driver::Checker;
use crate::request::{Declared, Varying};
use crate::{Command, Driver, Pool, Result};

/// Behind `generated::verify`.
pub fn verify<'a, D: Driver>(
    db: &'a Pool<D>,
    statements: &'static [&'static Declared],
) -> Command<'a, Report> {
    verify_varying(db, statements, &[])
}

/// The same for a program in which some statements vary.
pub fn verify_varying<'a, D: Driver>(
    db: &'a Pool<D>,
    fixed: &'static [&'static Declared],
    varying: &'static [&'static Varying],
) -> Command<'a, Report> {
    Command::task(move |deadline| async move { deadline.limit(compare(db, fixed, varying)).await })
}

async fn compare<D: Driver>(
    db: &Pool<D>,
    fixed: &[&Declared],
    varying: &[&Varying],
) -> Result<Report> {
    let connector = db.core.connector();
    let checker = connector.checker()?;
    let fixed: Vec<_> =
        fixed.iter().copied().filter(|it| temporary::is_describable(checker, it)).collect();
    let built = fixed.iter().copied().map(as_built).collect::<Result<Vec<_>>>()?;
    let mut questions: Vec<_> = fixed
        .iter()
        .zip(&built)
        .map(|(statement, built)| question(checker, statement, built))
        .collect();
    let mut all_checks = Vec::new();
    for statement in varying.iter().filter(|it| temporary::is_describable(checker, &it.declared)) {
        let shared = statement.declared.parsed_facts()?;
        let whole = question(checker, &statement.declared, &shared.facts);
        let template = statement.template(D::DIALECT.syntax())?;
        let checks = template.checks(&whole, checker.unknown_condition());
        questions.extend(checks.list.iter().map(|check| check.question.clone()));
        all_checks.push((&statement.declared, shared, checks));
    }
    share_temporary_tables(&mut questions);
    let mut descriptions = checker.describe(&questions).await?.into_iter();
    let mut report = Report::default();
    let mut add = |statement: &Declared, reasons: Vec<String>| {
        let problem = |message| Problem { subject: statement.name.to_owned(), key: None, message };
        report.problems.extend(reasons.into_iter().map(problem));
    };
    for ((statement, built), description) in fixed.iter().zip(&built).zip(&mut descriptions) {
        match description {
            Ok(live) => add(statement, drift(built, &live)),
            Err(refusal) => add(statement, vec![refusal]),
        }
    }
    for (statement, shared, checks) in &all_checks {
        let live: Vec<_> = descriptions.by_ref().take(checks.list.len()).collect();
        add(statement, variants::reasons(shared, checks, &live));
    }
    if connector.is_behind_pooler() {
        let varying = varying.iter().map(|statement| &statement.declared);
        let statements: Vec<_> = fixed.iter().copied().chain(varying).collect();
        report.problems.extend(settings::problems(db, &statements).await?);
    }
    Ok(report)
}

/// A parameter that is no `Option` does not mind if its column comes to refuse NULL.
fn as_built(statement: &Declared) -> Result<Facts> {
    let mut facts = statement.parsed_facts()?.facts;
    for (param, name) in facts.params.iter_mut().zip(statement.params) {
        param.required |= !name.ends_with('?');
    }
    Ok(facts)
}

/// The marks say what the caller can pass, whether the user or the build decided that.
fn question(checker: &dyn Checker, statement: &Declared, built: &Facts) -> Question {
    let hinted: &[Param] = if checker.has_casts_for_hints() { &[] } else { &built.params };
    let dimensions = |param: &Param| usize::from(matches!(param.shape.kind, Kind::Array(_)));
    Question {
        sql: statement.sql.to_owned(),
        hints: hinted.iter().map(|param| hint(&param.shape.kind)).collect(),
        dimensions: hinted.iter().map(dimensions).collect(),
        traced: Vec::new(),
        temporary_tables: Vec::new(),
        with_presence: built.presence.is_some(),
        optional: statement.params.iter().map(|name| Some(name.ends_with('?'))).collect(),
        optional_elements: statement.params.iter().map(|name| name.contains("[?]")).collect(),
    }
}

/// A hint counts only where the statement gives no type, so it hides no change of a column.
fn hint(built: &Kind) -> Option<String> {
    match built {
        Kind::Scalar(name) => Some(name.name.clone()),
        Kind::Json { .. } => Some("json".to_owned()),
        Kind::Array(element) => Some(format!("_{}", hint(&element.under_dimensions().kind)?)),
        _ => None,
    }
}
