//! Asks a server: the user's, or a scratch one loaded from the schema files.

use siqqle_core::facts::{Facts, Question};
use siqqle_core::schema::Schema;
use siqqle_postgres::ConnectOptions;
use siqqle_postgres::describe::{Describer, Refusal};
use siqqle_postgres::scratch::{BuildServer, ScratchError};

use super::environment::Url;
use super::{Known, Wanted};
use crate::diagnostic::{Diagnostic, Report};
use crate::pipeline::Build;
use crate::scan::queries::Query;

/// Well under the server's limit on the columns of one statement.
const TYPES_AT_ONCE: usize = 100;

pub(super) fn ask(
    build: &mut Build<'_>,
    url: Option<&Url>,
    schema: Option<&Schema>,
    wanted: &mut [&mut Wanted<'_>],
) -> Result<(), Diagnostic> {
    let scratch;
    let (address, source) = match (url, schema) {
        (Some(url), _) => (url.value.as_str(), url.source.as_str()),
        (None, Some(schema)) => {
            build.watch.variable("SIQQLE_POSTGRES_BIN");
            scratch = match BuildServer::start(schema, &build.out_dir.join("siqqle-server")) {
                Ok(server) => server,
                Err(ScratchError::Migration(failure)) => {
                    let at =
                        build.report.add_file(&failure.path, failure.text).span(&failure.range);
                    let error =
                        Diagnostic::error(format!("the schema does not load: {}", failure.message))
                            .at(at, "");
                    build.report.add(
                        error.help(
                            failure.hint.unwrap_or_else(|| "correct the statement".to_owned()),
                        ),
                    );
                    return Ok(());
                }
                Err(ScratchError::NoPostgres) => {
                    return Err(Diagnostic::error("there is no database to ask: PostgreSQL is not installed")
                        .help("install PostgreSQL, or set SIQQLE_POSTGRES_BIN to the folder of its programs")
                        .help("or turn on the `embedded` feature of siqqle-build")
                        .help("or set SIQQLE_DATABASE_URL to a database that has the schema"));
                }
                Err(ScratchError::Other(message)) => {
                    return Err(Diagnostic::error(format!(
                        "cannot start a scratch server: {message}"
                    ))
                    .help("to use a server of your own instead, set SIQQLE_DATABASE_URL"));
                }
            };
            (scratch.url(), "the scratch server")
        }
        (None, None) => {
            return Err(Diagnostic::error("there is no database to ask")
                .help("put the schema in `migrations/` or `schema.sql`, beside Cargo.toml")
                .help("or set DATABASE_URL, in the environment or in `.env`")
                .help("or commit the siqqle.lock that `SIQQLE_LOCK=update cargo build` writes where there is one"));
        }
    };
    let failed = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(format!("cannot ask the database of {source}: {cause}"))
            .help("check that the server is running and that the address is right")
            .help("to build from siqqle.lock alone, set SIQQLE_LOCK=frozen")
    };
    let options = ConnectOptions::parse(address).map_err(|error| failed(&error))?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|error| failed(&error))?;
    runtime
        .block_on(describe_all(&options, wanted, &mut build.report))
        .map_err(|error| failed(&error))
}

async fn describe_all(
    options: &ConnectOptions,
    wanted: &mut [&mut Wanted<'_>],
    report: &mut Report,
) -> siqqle_postgres::Result<()> {
    let mut describer = Describer::connect(options).await?;
    for wanted in wanted {
        let facts = match wanted.query {
            None => describe_types(&mut describer).await?,
            Some(query) => match describer.facts(&query.question).await {
                Ok(facts) => facts,
                Err(Refusal::Connection(error)) => return Err(error),
                Err(Refusal::Statement { message, hint, offset, sqlstate }) => {
                    if wanted.is_needed() {
                        report.add(refused(
                            query,
                            &message,
                            hint,
                            offset,
                            sqlstate.as_deref(),
                            report,
                        ));
                    }
                    continue;
                }
            },
        };
        wanted.known = Some(Known { text: facts.to_string(), facts });
    }
    Ok(())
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
            Err(Refusal::Connection(error)) => return Err(error),
            // Types that cannot be described must not stop queries that do not use them.
            Err(Refusal::Statement { .. }) => {}
        }
    }
    Ok(all)
}

fn refused(
    query: &Query,
    message: &str,
    hint: Option<String>,
    offset: Option<usize>,
    code: Option<&str>,
    report: &Report,
) -> Diagnostic {
    // The server knows the parameters only by number.
    let named = query.params.iter().enumerate().rev().filter(|(_, param)| !param.name.is_empty());
    let with_names = |text: &str| {
        named.clone().fold(text.to_owned(), |text, (index, param)| {
            text.replace(&format!("${}", index + 1), &format!(":{}", param.name))
        })
    };
    let mentioned = query
        .params
        .iter()
        .enumerate()
        .rev()
        .find(|(index, _)| message.contains(&format!("${}", index + 1)));
    let at = match (offset, mentioned) {
        (Some(offset), _) => query.sql.token_at(offset, report),
        (None, Some((_, param))) => param.used_at,
        (None, None) => query.sql.start(report),
    };
    let usual_fix = match code {
        Some("42P01") => "check the spelling, or add the table to the schema",
        Some("42703") => "check the spelling, or add the column to the schema",
        Some("42702") => "put the table's name or alias before it",
        Some("42P18" | "42P08") => {
            "give the parameter a Rust type, or cast it in the SQL, as in `:id::int4`"
        }
        Some("42803") => "add the column to GROUP BY, or wrap it in an aggregate",
        Some("42601") if query.question.sql.contains('?') => {
            "parameters are written `:name`, `@name` or `$1`"
        }
        Some("42601") => "correct the SQL here or just before",
        _ => "correct the SQL, or the schema if that is what is behind",
    };
    let fix = hint.map_or_else(|| usual_fix.to_owned(), |hint| with_names(&hint));
    let error = Diagnostic::error(with_names(message)).at(at, format!("in `{}`", query.name));
    query.sql.with_lookalike(error.help(fix), report)
}
