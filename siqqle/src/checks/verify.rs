//! Describes each statement again and compares the answer with the build's.

use siqqle_core::facts::{Facts, Question, drift, share_temporary_tables};
use siqqle_postgres::describe::UNKNOWN_CONDITION;

use super::{Problem, Report, settings, temporary, variants};
use crate::postgres::Pool;
use crate::request::{Declared, Varying};
use crate::{Command, Result};

/// Behind `generated::verify`.
pub fn verify<'a>(db: &'a Pool, statements: &'static [&'static Declared]) -> Command<'a, Report> {
    verify_varying(db, statements, &[])
}

/// The same for a program in which some statements vary.
pub fn verify_varying<'a>(
    db: &'a Pool,
    fixed: &'static [&'static Declared],
    varying: &'static [&'static Varying],
) -> Command<'a, Report> {
    Command::task(move |deadline| async move { deadline.limit(compare(db, fixed, varying)).await })
}

async fn compare(db: &Pool, fixed: &[&Declared], varying: &[&Varying]) -> Result<Report> {
    let connector = db.core.connector();
    let fixed: Vec<_> =
        fixed.iter().copied().filter(|it| temporary::is_describable(db, it)).collect();
    let built = fixed.iter().copied().map(as_built).collect::<Result<Vec<_>>>()?;
    let mut questions: Vec<_> =
        fixed.iter().zip(&built).map(|(statement, built)| question(statement, built)).collect();
    let mut all_checks = Vec::new();
    for statement in varying.iter().filter(|it| temporary::is_describable(db, &it.declared)) {
        let shared = statement.declared.parsed_facts()?;
        let whole = question(&statement.declared, &shared.facts);
        let checks = statement.template(db.dialect().syntax())?.checks(&whole, UNKNOWN_CONDITION);
        questions.extend(checks.list.iter().map(|check| check.question.clone()));
        all_checks.push((&statement.declared, shared, checks));
    }
    share_temporary_tables(&mut questions);
    let mut descriptions = connector.describe(&questions).await?.into_iter();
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
fn question(statement: &Declared, built: &Facts) -> Question {
    Question {
        sql: statement.sql.to_owned(),
        hints: Vec::new(),
        dimensions: Vec::new(),
        traced: Vec::new(),
        temporary_tables: Vec::new(),
        with_presence: built.presence.is_some(),
        optional: statement.params.iter().map(|name| Some(name.ends_with('?'))).collect(),
        optional_elements: statement.params.iter().map(|name| name.contains("[?]")).collect(),
    }
}
