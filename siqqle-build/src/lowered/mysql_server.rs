//! Asks MySQL: the user's server, or a scratch one loaded from the schema files.

use siqqle_core::facts::Facts;
use siqqle_core::scratch::ScratchError;
use siqqle_mysql::ConnectOptions;
use siqqle_mysql::describe::{Describer, Refusal as ServerRefusal};
use siqqle_mysql::scratch::BuildServer;

use crate::backend::{Database, Failure, Refusal, Subject, run_exchange};
use crate::diagnostic::Diagnostic;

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
    let options = ConnectOptions::parse(url).map_err(Failure::connection)?;
    run_exchange(describe_all(&options, subjects, answers))
}

fn scratch_failure(error: ScratchError) -> Failure {
    Failure::of_scratch(error, || {
        Diagnostic::error("there is no database to ask: neither MySQL nor MariaDB is installed")
            .help("install one of them, or set SIQQLE_MYSQL_BIN to the folder of `mysqld` or `mariadbd`")
    })
}

async fn describe_all(
    options: &ConnectOptions,
    subjects: &[Subject<'_>],
    answers: &mut Vec<Result<Facts, Refusal>>,
) -> siqqle_mysql::Result<()> {
    let mut describer = Describer::connect(options).await?;
    for subject in subjects {
        answers.push(match subject {
            Subject::Types => Ok(siqqle_lower::types(describer.schema())),
            Subject::Tables => Ok(siqqle_lower::tables(describer.schema())),
            Subject::Statement(question) => match describer.facts(question).await {
                Ok(facts) => Ok(facts),
                Err(ServerRefusal::Connection(error)) => return Err(error),
                Err(ServerRefusal::WrongValue(refusal)) => Err(Refusal {
                    message: refusal.message,
                    hint: None,
                    usual_fix: refusal.fix,
                    is_missing_object: false,
                    offset: None,
                }),
                Err(ServerRefusal::Statement(mistake)) => Err(Refusal {
                    hint: None,
                    usual_fix: mistake.usual_fix(),
                    is_missing_object: mistake.is_missing_object(),
                    offset: mistake.range.map(|range| range.start),
                    message: mistake.message,
                }),
            },
        });
    }
    describer.close().await;
    Ok(())
}
