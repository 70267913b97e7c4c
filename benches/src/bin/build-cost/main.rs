//! Times cargo on generated crates that hold the same queries for siqqle, for sqlx and by hand.

mod large;
mod project;
mod sources;

use std::collections::BTreeSet;
use std::process::ExitCode;

use project::{Project, Run};
use siqqle_benches::arguments::Arguments;
use siqqle_benches::report::Base::{One, Peer, Workload};
use siqqle_benches::report::{Base, Cost, Goal, Line, Report, percentile};
use siqqle_benches::server::Server;
use siqqle_benches::{Result, finish};
use sources::Library;

const WORKLOADS: [&str; 7] =
    ["cold_build", "cold_check", "edit_rust", "edit_statement", "scale", "varying", "large"];
const FILES: usize = 30;

const GOALS: &[Goal] = &[
    goal("cold_build", "crates", 85.0, One),
    goal("cold_build", "cpu_ns", 0.5, Peer("sqlx-live")),
    goal("cold_check", "cpu_ns", 0.55, Peer("sqlx-live")),
    goal("edit_rust", "wall_ns", 0.6, Peer("sqlx-offline")),
    goal("edit_statement", "described", 1.0, One),
    goal("edit_statement", "wall_ns", 1.0, Peer("sqlx-live")),
    goal("varying_first", "generator_ns", 3e9, One),
    goal("fresh_3000", "generator_ns", 12.0, Workload("fresh_300")),
    goal("fresh_3000", "rustc_ns", 12.0, Workload("fresh_300")),
    goal("edited_3000", "generator_ns", 12.0, Workload("edited_300")),
    goal("edited_3000", "rustc_ns", 12.0, Workload("edited_300")),
];

const fn goal(workload: &'static str, figure: &'static str, at_most: f64, of: Base) -> Goal {
    Goal { workload, figure, at_most, of }
}

fn main() -> ExitCode {
    finish(run())
}

fn run() -> Result<()> {
    let arguments = Arguments::read(&WORKLOADS)?;
    if arguments.only.is_some() {
        return Err("`--only` is for the run-time workloads; leave it out".into());
    }
    let wants = |workload| arguments.workloads.contains(&workload);
    let mut report = Report::new(arguments.json);
    let server = Server::start()?;
    server.run(&sources::schema())?;

    let folder = tempfile::Builder::new().prefix("siqqle-build-cost").tempdir()?;
    let create = |name, library, files| Project::create(folder.path(), name, library, files);
    let siqqle = create("siqqle", Library::Siqqle, FILES)?.asking(&server.url);
    let sqlx = create("sqlx-live", Library::Sqlx, FILES)?.asking(&server.url);
    let by_hand = create("tokio-postgres", Library::ByHand, FILES)?;

    for (workload, command) in [("cold_build", "build"), ("cold_check", "check")] {
        if wants(workload) {
            let projects = [&siqqle, &sqlx, &by_hand];
            let runs = interleave(&projects, arguments.rounds.unwrap_or(1), |project, _| {
                project.forget_dependencies()?;
                project.cargo(command)
            })?;
            let cold = |(project, runs): (&&Project, Vec<Run>)| {
                Line::new(workload, project.name, median_cost(&runs))
                    .with("crates", runs[0].dependencies as u128)
            };
            report.add(projects.iter().zip(runs).map(cold).collect());
        }
    }
    let rounds = arguments.rounds.unwrap_or(9);
    if wants("edit_rust") {
        let offline = create("sqlx-offline", Library::Sqlx, FILES)?;
        offline.save_sqlx_answers(&server.url)?;
        let projects = [&siqqle, &sqlx, &offline, &by_hand];
        let runs = recheck(&projects, rounds, Project::edit_rust)?;
        let lines = projects.iter().zip(runs).map(|(it, runs)| line("edit_rust", it.name, &runs));
        report.add(lines.collect());
    }
    if wants("edit_statement") {
        let scratch = create("siqqle-scratch", Library::Siqqle, FILES)?;
        let projects = [&siqqle, &scratch, &sqlx];
        let mut lines = Vec::new();
        let runs = recheck(&projects, rounds, Project::edit_statement)?;
        for (project, runs) in projects.iter().zip(runs) {
            let line = line("edit_statement", project.name, &runs);
            lines.push(match count_described(&server, project)? {
                0 => line,
                count => line.with("described", count as u128),
            });
        }
        report.add(lines);
    }
    if wants("scale") {
        let large = create("siqqle-large", Library::Siqqle, 10 * FILES)?.asking(&server.url);
        let rounds = arguments.rounds.unwrap_or(3);
        let fresh = recheck(&[&siqqle, &large], rounds, |project, _| project.forget())?;
        let edited = recheck(&[&siqqle, &large], rounds, Project::edit_rust)?;
        let names = ["fresh_300", "fresh_3000", "edited_300", "edited_3000"];
        let lines = names.iter().zip(fresh.iter().chain(&edited));
        report.add(lines.map(|(workload, runs)| line(workload, "siqqle", runs)).collect());
    }
    if wants("varying") {
        let fixed = create("fixed", Library::Siqqle, 1)?;
        let varying = create("siqqle-varying", Library::Siqqle, 1)?.with_source(sources::SEARCH)?;
        let projects = [&varying, &fixed];
        let first = recheck(&projects, rounds, |project, _| project.forget())?;
        let next = recheck(&projects, rounds, Project::edit_rust)?;
        for (workload, runs) in [("varying_first", first), ("varying_next", next)] {
            report.add(vec![line(workload, "siqqle", &runs[0]), line(workload, "fixed", &runs[1])]);
        }
    }
    if wants("large") {
        let large = create("siqqle-long", Library::Siqqle, 0)?.with_files(large::files())?;
        let rounds = arguments.rounds.unwrap_or(3);
        let cold = recheck(&[&large], rounds, |project, _| project.forget())?;
        let migrated =
            recheck(&[&large], rounds, |project, round| project.add(large::new_migration(round)))?;
        report.add(vec![
            line_with_cpu("large_cold", &cold[0]),
            line_with_cpu("large_migrated", &migrated[0]),
        ]);
    }
    report.judge(GOALS);
    Ok(())
}

/// Each project's runs of `cargo check`, each after one `change`.
fn recheck(
    projects: &[&Project],
    rounds: usize,
    change: impl Fn(&Project, usize) -> Result<()>,
) -> Result<Vec<Vec<Run>>> {
    for project in projects {
        project.cargo("check")?;
    }
    interleave(projects, rounds, |project, round| {
        change(project, round)?;
        project.cargo("check")
    })
}

/// Each project's runs, in shuffled rounds.
fn interleave(
    projects: &[&Project],
    rounds: usize,
    run: impl Fn(&Project, usize) -> Result<Run>,
) -> Result<Vec<Vec<Run>>> {
    let mut runs = vec![Vec::new(); projects.len()];
    let mut order: Vec<_> = (0..projects.len()).collect();
    for round in 0..rounds {
        fastrand::shuffle(&mut order);
        for &index in &order {
            runs[index].push(run(projects[index], round)?);
        }
    }
    Ok(runs)
}

fn median_cost(runs: &[Run]) -> Cost {
    Cost::median(&runs.iter().map(|run| run.cost).collect::<Vec<_>>())
}

fn line(workload: &str, contender: &'static str, runs: &[Run]) -> Line {
    let line = Line::new(workload, contender, median_cost(runs));
    let Some(stages) = runs.iter().map(|run| run.stages).collect::<Option<Vec<_>>>() else {
        return line;
    };
    let (generator, rustc) = stages.into_iter().unzip();
    line.with("generator_ns", percentile(generator, 50).as_nanos())
        .with("rustc_ns", percentile(rustc, 50).as_nanos())
}

/// A line that also has the CPU time of the build step, and the scratch server's part of that.
fn line_with_cpu(workload: &str, runs: &[Run]) -> Line {
    let line = line(workload, "siqqle", runs);
    let Some(times) = runs.iter().map(|run| run.step_cpu).collect::<Option<Vec<_>>>() else {
        return line;
    };
    let (step, server) = times.into_iter().map(|it| (it.own + it.server, it.server)).unzip();
    line.with("step_cpu_ns", percentile(step, 50).as_nanos())
        .with("server_cpu_ns", percentile(server, 50).as_nanos())
}

/// How many of the queries this server sees after one is edited, by its own log.
fn count_described(server: &Server, project: &Project) -> Result<usize> {
    server.run("alter role postgres set log_min_duration_statement = 0")?;
    let seen = server.log().len();
    project.edit_statement(0)?;
    project.cargo("check")?;
    server.run("alter role postgres reset log_min_duration_statement")?;
    Ok(sources::queries_in(&server.log()[seen..]).collect::<BTreeSet<_>>().len())
}
