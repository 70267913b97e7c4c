//! Describes each statement again and compares the answer with the build's.

use std::any::Any;

use super::{Problem, Report, settings};
use crate::analysis::facts::Facts;
use crate::analysis::{Describer, Question, Refusal, drift};
use crate::postgres::driver::PostgresConnector;
use crate::postgres::{Pool, PoolOptions};
use crate::request::Declared;
use crate::{Command, Result};

/// Behind `generated::verify`.
pub fn verify<'a>(db: &'a Pool, statements: &'static [&'static Declared]) -> Command<'a, Report> {
    Command::task(move |deadline| async move {
        let connector = (db.core.connector() as &dyn Any).downcast_ref::<PostgresConnector>();
        let options = connector.expect("a PostgreSQL pool has that connector").likeliest_options();
        let mut report = deadline.limit(compare(&options, statements)).await?;
        if options.is_pooled() {
            report.problems.extend(deadline.limit(settings::problems(db, statements)).await?);
        }
        Ok(report)
    })
}

/// The analysed tree comes as a notice, so this needs a connection of its own.
async fn compare(options: &PoolOptions, statements: &[&Declared]) -> Result<Report> {
    let mut describer = Describer::connect(options).await?;
    let mut report = Report::default();
    for statement in statements {
        let reasons = match describer.facts(&question(statement)).await {
            Ok(live) => drift(&as_built(statement)?, &live),
            Err(Refusal::Statement { message, .. }) => vec![message],
            Err(Refusal::Connection(error)) => return Err(error),
        };
        let problem = |message| Problem { subject: statement.name.to_owned(), key: None, message };
        report.problems.extend(reasons.into_iter().map(problem));
    }
    Ok(report)
}

/// A parameter that is no `Option` does not mind if its column comes to refuse NULL.
fn as_built(statement: &Declared) -> Result<Facts> {
    let mut facts = statement.parsed_facts()?;
    for (param, name) in facts.params.iter_mut().zip(statement.params) {
        param.required |= !name.ends_with('?');
    }
    Ok(facts)
}

fn question(statement: &Declared) -> Question {
    Question {
        sql: statement.sql.to_owned(),
        hints: Vec::new(),
        optional: statement.params.iter().map(|name| Some(name.ends_with('?'))).collect(),
        optional_elements: statement.params.iter().map(|name| name.contains("[?]")).collect(),
    }
}
