//! Asks the backend, and puts what goes wrong in the user's own terms.

use siqqle_core::facts::Facts;
use siqqle_core::parts::{Checks, SharedFacts, Variant};
use siqqle_core::schema::{Listing, Schema};
use siqqle_core::workspace;

use super::copies::Copies;
use super::environment::Url;
use super::{Wanted, url_engine, variants};
use crate::backend::{Database, Failure, Refusal, SchemaFailure, Subject};
use crate::context::Build;
use crate::diagnostic::Diagnostic;
use crate::scan::queries::Query;

pub(super) fn ask(
    build: &mut Build<'_>,
    url: Option<&Url>,
    schema: Option<&Schema>,
    wanted: &mut [&mut Wanted<'_>],
) -> Result<(), Diagnostic> {
    let folder = build.out_dir.join("siqqle-server");
    let database = match (url, schema) {
        (Some(url), _) => {
            url_engine::check(url, build)?;
            Database::Url(&url.value)
        }
        (None, Some(schema)) => {
            for name in build.backend.scratch_variables() {
                build.rerun.read_variable(name);
            }
            Database::Scratch { schema, folder: &folder }
        }
        (None, None) => return Err(no_database(build)),
    };
    let checks_of = |query: &Query| {
        let template = &query.varying.as_ref()?.template;
        Some(template.checks(&query.question, build.backend.unknown_condition()))
    };
    let all_checks: Vec<_> = wanted.iter().map(|wanted| wanted.query.and_then(checks_of)).collect();
    let mut subjects = Vec::new();
    for (wanted, checks) in wanted.iter().zip(&all_checks) {
        match checks {
            Some(checks) => {
                subjects.extend(checks.list.iter().map(|it| Subject::Statement(&it.question)))
            }
            None => subjects.push(wanted.subject()),
        }
    }
    let copies = Copies::among(wanted, build);
    subjects.extend(copies.questions().map(Subject::Statement));
    let mut answers = Vec::new();
    let outcome = build.backend.describe(database, &subjects, &mut answers);
    let loaded = schema.filter(|_| url.is_none()).map(Schema::listing);
    let mut answers = answers.into_iter();
    for (wanted, checks) in wanted.iter_mut().zip(&all_checks) {
        match take_answers(wanted.query, checks.as_ref(), &mut answers, loaded, build) {
            Ok(shared) => wanted.known = Some(wanted.description(shared)),
            Err(errors) if wanted.is_needed() => {
                errors.into_iter().for_each(|it| build.report.add(it))
            }
            Err(_) => {}
        }
    }
    copies.report(answers, wanted, build);
    match outcome {
        Ok(()) => {}
        Err(Failure::Schema(failure)) => report_schema(*failure, loaded, build),
        Err(Failure::Scratch(error)) => return Err(error),
        Err(Failure::Connection(cause)) => return Err(cannot_ask(url, &cause, build)),
    }
    Ok(())
}

/// Takes the answers about one thing. If they ran out, it fails with no error of its own.
fn take_answers(
    query: Option<&Query>,
    checks: Option<&Checks>,
    answers: &mut impl Iterator<Item = Result<Facts, Refusal>>,
    loaded: Option<&Listing>,
    build: &Build<'_>,
) -> Result<SharedFacts, Vec<Diagnostic>> {
    let explain = |query: &Query, variant: Option<&Variant>, refusal: Refusal| {
        let suspect = loaded.filter(|_| refusal.is_missing_object);
        with_passed_over(refused(query, variant, refusal, build), suspect, build)
    };
    let Some((query, checks)) = query.zip(checks) else {
        let errors = |refusal| Vec::from_iter(query.map(|query| explain(query, None, refusal)));
        return answers.next().ok_or(Vec::new())?.map(SharedFacts::from).map_err(errors);
    };
    let own: Vec<_> = (checks.list.iter().zip(answers))
        .map(|(check, answer)| answer.map_err(|it| explain(query, Some(&check.variant), it)))
        .collect();
    if own.len() < checks.list.len() {
        return Err(Vec::new());
    }
    variants::merge(query, checks, own, build.backend, &build.report)
}

/// Names the migrations that are not SQL, which may be what makes the missing thing.
fn with_passed_over(error: Diagnostic, listing: Option<&Listing>, build: &Build<'_>) -> Diagnostic {
    let dump = build.backend.wording().dump_command;
    match listing.and_then(|listing| listing.passed_over(|path| build.report.display(path))) {
        Some(remark) => error.note(remark).help(Schema::dump_advice(dump)),
        None => error,
    }
}

fn no_database(build: &Build<'_>) -> Diagnostic {
    let usual: Vec<_> = workspace::folders(build.package).flat_map(Schema::usual_paths).collect();
    let error = Diagnostic::error("there is no database to ask")
        .help("put the schema in `migrations/` or `schema.sql`, beside Cargo.toml")
        .help("or set DATABASE_URL, in the environment or in `.env`")
        .help("or commit the siqqle.lock that `SIQQLE_LOCK=update cargo build` writes where there is one");
    with_passed_over(error, Listing::of(&usual).ok().as_ref(), build)
}

fn cannot_ask(url: Option<&Url>, cause: &str, build: &Build<'_>) -> Diagnostic {
    let source = url.map_or("the scratch server", |url| &url.source);
    Diagnostic::error(format!("cannot ask the database of {source}: {cause}"))
        .help(build.backend.wording().unreachable)
        .help("to build from siqqle.lock alone, set SIQQLE_LOCK=frozen")
}

fn report_schema(failure: SchemaFailure, listing: Option<&Listing>, build: &mut Build<'_>) {
    let at = build.report.add_file(&failure.path, failure.text).span(&failure.range);
    let error = Diagnostic::error(format!("the schema does not load: {}", failure.message));
    let fix = failure.hint.unwrap_or_else(|| "correct the statement".to_owned());
    build.report.add(with_passed_over(error.at(at, "").help(fix), listing, build));
}

fn refused(
    query: &Query,
    variant: Option<&Variant>,
    refusal: Refusal,
    build: &Build<'_>,
) -> Diagnostic {
    let Refusal { message, hint, usual_fix, offset, .. } = refusal;
    let report = &build.report;
    // The engine knows the parameters only by number. The last come first, since the placeholder
    // of the first is a prefix of the tenth's.
    let sent = variant.map_or_else(|| (0..query.params.len()).collect(), |it| it.params.clone());
    let mut params = sent.iter().enumerate().rev().filter_map(|(index, param)| {
        Some((build.backend.placeholder(index + 1), query.params.get(*param)?))
    });
    let offset = offset.map(|offset| variant.map_or(offset, |it| it.offset_in_template(offset)));
    let named = params.clone().filter(|(_, param)| !param.name.is_empty());
    let with_names = |text: &str| {
        named.clone().fold(text.to_owned(), |text, (placeholder, param)| {
            text.replace(&placeholder, &format!(":{}", param.name))
        })
    };
    let mentioned = params.find(|(placeholder, _)| message.contains(placeholder));
    let at = match (offset, mentioned) {
        (Some(offset), _) => query.sql.token_at(offset, report),
        (None, Some((_, param))) => param.used_at,
        (None, None) => query.sql.start(report),
    };
    let fix = hint.map_or_else(|| usual_fix.to_owned(), |hint| with_names(&hint));
    let error = Diagnostic::error(with_names(&message)).at(at, format!("in `{}`", query.name));
    query.sql.with_lookalike(error.help(fix), report)
}
