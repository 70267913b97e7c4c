//! Asks a server: the user's, or a scratch one loaded from the schema files.

use siqqle_core::facts::{Facts, Question};
use siqqle_postgres::ConnectOptions;
use siqqle_postgres::describe::{Describer, Refusal as ServerRefusal};
use siqqle_postgres::scratch::{BuildServer, ScratchError};

use super::tables::describe_tables;
use crate::backend::{Database, Failure, Refusal, Subject, run_exchange};
use crate::diagnostic::Diagnostic;

/// Well under the server's limit on the columns of one statement.
const TYPES_AT_ONCE: usize = 100;

/// A table, a column, a type, a function and a schema.
const MISSING_OBJECT: [&str; 5] = ["42P01", "42703", "42704", "42883", "3F000"];

pub(super) fn describe(
    database: Database<'_>,
    subjects: &[Subject<'_>],
    answers: &mut Vec<Result<Facts, Refusal>>,
) -> Result<(), Failure> {
    let scratch;
    let url = match database {
        Database::Url(url) => url,
        Database::Scratch { schema, folder } => {
            scratch = BuildServer::start(schema, folder).map_err(scratch_failure)?;
            scratch.url()
        }
    };
    let mut options = ConnectOptions::parse(url).map_err(Failure::connection)?;
    let is_scratch = matches!(database, Database::Scratch { .. });
    options.describes_temporary_tables |= is_scratch;
    run_exchange(describe_all(&options, is_scratch, subjects, answers))
}

fn scratch_failure(error: ScratchError) -> Failure {
    Failure::of_scratch(error, || {
        Diagnostic::error("there is no database to ask: PostgreSQL is not installed")
            .help("install PostgreSQL, or set SIQQLE_POSTGRES_BIN to the folder of its programs")
            .help("or turn on the `embedded` feature of siqqle-build")
    })
}

async fn describe_all(
    options: &ConnectOptions,
    is_scratch: bool,
    subjects: &[Subject<'_>],
    answers: &mut Vec<Result<Facts, Refusal>>,
) -> siqqle_postgres::Result<()> {
    let mut describer = Describer::connect(options).await?;
    if is_scratch {
        describer.assume_alone();
    }
    for run in subjects.chunk_by(|a, b| question_of(a).and(question_of(b)).is_some()) {
        match run[0] {
            Subject::Types => answers.push(Ok(describe_types(&mut describer).await?)),
            Subject::Tables => answers.push(Ok(describe_tables(&mut describer).await?)),
            Subject::Statement(_) => {
                let questions: Vec<_> = run.iter().filter_map(question_of).collect();
                let mut given = Vec::new();
                let outcome = describer.facts_of_each(&questions, &mut given).await;
                for (answer, question) in given.into_iter().zip(questions) {
                    answers.push(match answer {
                        Ok(facts) => Ok(facts),
                        Err(refusal) => Err(explain(refusal, question)?),
                    });
                }
                outcome?;
            }
        }
    }
    Ok(())
}

fn question_of<'a>(subject: &Subject<'a>) -> Option<&'a Question> {
    if let Subject::Statement(question) = subject { Some(question) } else { None }
}

/// Fails if it is the connection that has.
fn explain(refusal: ServerRefusal, question: &Question) -> siqqle_postgres::Result<Refusal> {
    match refusal {
        ServerRefusal::Connection(error) => Err(error),
        ServerRefusal::Statement { message, hint, offset, sqlstate } => {
            let usual_fix = usual_fix(sqlstate.as_deref(), &question.sql);
            let is_missing_object = sqlstate.is_some_and(|it| MISSING_OBJECT.contains(&&*it));
            Ok(Refusal { message, hint, usual_fix, is_missing_object, offset })
        }
    }
}

async fn describe_types(describer: &mut Describer) -> siqqle_postgres::Result<Facts> {
    let mut all = Facts::default();
    for names in describer.user_types().await?.chunks(TYPES_AT_ONCE) {
        // A parameter keeps its domain, which a result column does not.
        let casts: Vec<_> = names
            .iter()
            .zip(1..)
            .map(|(name, number)| format!("${number}::{}", name.to_sql()))
            .collect();
        match describer
            .facts(&Question { sql: format!("select {}", casts.join(", ")), ..Question::default() })
            .await
        {
            Ok(facts) => all.params.extend(facts.params),
            Err(ServerRefusal::Connection(error)) => return Err(error),
            // Types that cannot be described must not stop queries that do not use them.
            Err(ServerRefusal::Statement { .. }) => {}
        }
    }
    Ok(all)
}

fn usual_fix(sqlstate: Option<&str>, sql: &str) -> &'static str {
    match sqlstate {
        Some("42P01") => "check the spelling, or add the table to the schema",
        Some("42703") => "check the spelling, or add the column to the schema",
        Some("42702") => "put the table's name or alias before it",
        Some("42P18" | "42P08") => {
            "give the parameter a Rust type, or cast it in the SQL, as in `:id::int4`"
        }
        Some("42803") => "add the column to GROUP BY, or wrap it in an aggregate",
        Some("42601") if sql.contains('?') => "parameters are written `:name`, `@name` or `$1`",
        Some("42601") => "correct the SQL here or just before",
        _ => "correct the SQL, or the schema if that is what is behind",
    }
}
