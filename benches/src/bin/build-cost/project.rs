//! A generated crate, its edits, and cargo's runs on it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant, UNIX_EPOCH};
use std::{env, fs};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use siqqle_benches::Result;
use siqqle_benches::report::Cost;

use crate::sources::{self, Library};

/// Settings of the caller's that would change what is measured.
const IGNORED: [&str; 8] = [
    "CARGO_INCREMENTAL",
    "DATABASE_URL",
    "RUSTC_WRAPPER",
    "SIQQLE_DATABASE_URL",
    "SIQQLE_LOCK",
    "SQLX_OFFLINE",
    "SQLX_OFFLINE_DIR",
    "RUSTFLAGS",
];

pub struct Project {
    pub name: &'static str,
    library: Library,
    files: usize,
    folder: PathBuf,
    /// Shared by the projects of one library.
    target: PathBuf,
    url: Option<String>,
}

#[derive(Clone)]
pub struct Run {
    /// The CPU time is that of cargo and all that it started.
    pub cost: Cost,
    pub dependencies: usize,
    /// The wall time of siqqle's generator, and from its end to cargo's.
    pub stages: Option<(Duration, Duration)>,
    /// Only on Linux.
    pub step_cpu: Option<StepCpu>,
}

/// The CPU time of siqqle's build step.
#[derive(Clone, Copy)]
pub struct StepCpu {
    pub own: Duration,
    /// That of the programs that it started, which are the scratch server's.
    pub server: Duration,
}

impl StepCpu {
    /// Reads a copy of `/proc/self/stat`, which counts hundredths of a second.
    fn parse(stat: &str) -> Option<Self> {
        let after_name = stat.rsplit_once(") ")?.1;
        let mut times = after_name.split(' ').skip(11).map(|ticks| ticks.parse::<u64>().ok());
        let mut user_and_kernel =
            || Some(Duration::from_millis(10 * (times.next()?? + times.next()??)));
        Some(Self { own: user_and_kernel()?, server: user_and_kernel()? })
    }
}

impl Project {
    pub fn create(
        within: &Path,
        name: &'static str,
        library: Library,
        files: usize,
    ) -> Result<Self> {
        let folder = within.join(name);
        let target = within.join(format!("target-{library:?}"));
        let project = Self { name, library, files, folder, target, url: None };
        fs::create_dir_all(project.folder.join("src"))?;
        let write = |path: &str, text: &str| fs::write(project.folder.join(path), text);
        write("Cargo.toml", &sources::manifest(&project.package(), library))?;
        // The same versions as at run time.
        write("Cargo.lock", include_str!("../../../Cargo.lock"))?;
        write("src/lib.rs", &sources::root(library, files))?;
        for file in 0..files {
            fs::write(project.part(file), sources::part(library, file))?;
        }
        if library == Library::Siqqle {
            write("build.rs", sources::BUILD_SCRIPT)?;
            write("schema.sql", &sources::schema())?;
        }
        succeed(project.command().arg("fetch"))?;
        Ok(project)
    }

    /// Has its queries described by this server.
    pub fn asking(self, url: &str) -> Self {
        Self { url: Some(url.to_owned()), ..self }
    }

    pub fn with_source(self, more: &str) -> Result<Self> {
        fs::write(self.part(0), fs::read_to_string(self.part(0))? + more)?;
        Ok(self)
    }

    /// Takes its queries and its schema from these, each a path and a text.
    pub fn with_files(self, files: Vec<(String, String)>) -> Result<Self> {
        fs::remove_file(self.folder.join("schema.sql"))?;
        files.into_iter().try_for_each(|file| self.add(file))?;
        Ok(self)
    }

    pub fn add(&self, (path, text): (String, String)) -> Result<()> {
        let path = self.folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(&self.folder))?;
        Ok(fs::write(path, text)?)
    }

    /// Does what `cargo sqlx prepare` does. With no URL, later builds use what it saved.
    pub fn save_sqlx_answers(&self, url: &str) -> Result<()> {
        let answers = self.folder.join(".sqlx");
        fs::create_dir(&answers)?;
        let mut check = self.command();
        succeed(check.arg("check").env("DATABASE_URL", url).env("SQLX_OFFLINE_DIR", answers))?;
        self.forget()
    }

    pub fn edit_rust(&self, round: usize) -> Result<()> {
        self.raise_number_after(sources::IN_RUST, round)
    }

    pub fn edit_statement(&self, round: usize) -> Result<()> {
        self.raise_number_after(sources::IN_STATEMENT, round)
    }

    /// Removes all that was built and cached for the crate itself.
    pub fn forget(&self) -> Result<()> {
        succeed(self.command().args(["clean", "--package", &self.package()])).map(drop)
    }

    pub fn forget_dependencies(&self) -> Result<()> {
        succeed(self.command().arg("clean")).map(drop)
    }

    pub fn cargo(&self, command: &str) -> Result<Run> {
        let times = self.folder.with_file_name("generator-times");
        let cpu_before = cpu_of_children()?;
        let began = Instant::now();
        let messages =
            succeed(self.command().args([command, "--message-format=json-render-diagnostics"]))?;
        let wall = began.elapsed();
        let ended = UNIX_EPOCH.elapsed()?;
        let cost = Cost { wall, cpu: cpu_of_children()? - cpu_before };

        let mut stages = None;
        let mut step_cpu = None;
        if times.exists() {
            let (start, end, stat): (u64, u64, String) =
                serde_json::from_slice(&fs::read(&times)?)?;
            let [start, end] = [start, end].map(Duration::from_nanos);
            step_cpu = StepCpu::parse(&stat);
            stages = Some((end - start, ended - end));
            fs::remove_file(&times)?;
        }
        let mut packages = BTreeSet::new();
        for message in serde_json::Deserializer::from_slice(&messages).into_iter() {
            let message: serde_json::Value = message?;
            packages.extend(message["package_id"].as_str().map(str::to_owned));
        }
        Ok(Run { cost, dependencies: packages.len() - 1, stages, step_cpu })
    }

    fn raise_number_after(&self, text: &str, round: usize) -> Result<()> {
        let path = self.part(round * 7 % self.files);
        let source = fs::read_to_string(&path)?;
        let (before, after) = source.split_once(text).ok_or("the place to edit is gone")?;
        let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
        let number: u32 = after[..after.len() - rest.len()].parse()?;
        Ok(fs::write(path, format!("{before}{text}{}{rest}", number + 1))?)
    }

    fn package(&self) -> String {
        format!("with-{}", self.name)
    }

    fn part(&self, file: usize) -> PathBuf {
        self.folder.join(format!("src/part_{file}.rs"))
    }

    fn command(&self) -> Command {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.current_dir(&self.folder).env("CARGO_TARGET_DIR", &self.target);
        for variable in IGNORED {
            cargo.env_remove(variable);
        }
        match (&self.url, self.library) {
            (Some(url), Library::Siqqle) => cargo.env("SIQQLE_DATABASE_URL", url),
            (Some(url), _) => cargo.env("DATABASE_URL", url),
            (None, _) => &mut cargo,
        };
        cargo
    }
}

/// What the command printed.
fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("cargo failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

fn cpu_of_children() -> Result<Duration> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let time = usage.user_time() + usage.system_time();
    Ok(Duration::from_micros(time.num_microseconds().try_into()?))
}
