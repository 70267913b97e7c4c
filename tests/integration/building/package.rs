//! A package in a temporary folder, and the build script run on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub const SCHEMA: &str = include_str!("../../cases/schema.sql");
const MANIFEST: &str =
    "[package]\nname = \"app\"\n[dependencies]\nsiqqle = \"*\"\nserde = \"*\"\naxum = \"*\"\n";

/// What would make a test depend on the machine that it runs on.
pub const SETTINGS: [&str; 3] = ["DATABASE_URL", "SIQQLE_DATABASE_URL", "SIQQLE_LOCK"];

pub struct Package {
    folder: TempDir,
    out: TempDir,
    /// The calls on `Config` that each build starts with.
    config: Vec<String>,
}

pub struct Run {
    pub is_ok: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Package {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = siqqle_tests::folder_of(&[&[("Cargo.toml", MANIFEST)], files].concat());
        Self { folder, out: tempfile::tempdir().unwrap(), config: Vec::new() }
    }

    /// Builds it for `sqlite` or `mysql`.
    #[allow(dead_code, reason = "the engines' tests are behind features")]
    pub fn on(mut self, engine: &str) -> Self {
        self.config.push(format!("engine {engine}"));
        self
    }

    /// The files of `folder`, with its `main.rs` in `src`.
    pub fn copy_of(folder: &Path) -> Self {
        let package = Self::new(&[]);
        package.copy(folder, "");
        package
    }

    fn copy(&self, from: &Path, prefix: &str) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
            match entry.path() {
                folder if folder.is_dir() => self.copy(&folder, &format!("{name}/")),
                file if name == "main.rs" => self.write("src/main.rs", fs::read(file).unwrap()),
                file => self.write(&name, fs::read(file).unwrap()),
            }
        }
    }

    /// A program with these declarations.
    pub fn declaring(declarations: &str) -> Self {
        let package = Self::new(&[]);
        package.declare(declarations);
        package
    }

    pub fn declare(&self, declarations: &str) {
        self.write(
            "src/main.rs",
            format!("siqqle::include_generated!();\nsiqqle::queries! {{\n{declarations}\n}}\n"),
        );
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn out(&self) -> &Path {
        self.out.path()
    }

    pub fn generated(&self) -> String {
        fs::read_to_string(self.out().join("siqqle.rs")).unwrap()
    }

    /// As `cargo clean` would.
    pub fn clean(&mut self) {
        self.out = tempfile::tempdir().unwrap();
    }

    pub fn build(&self, variables: &[(&str, &str)]) -> Run {
        self.build_with(&[], variables)
    }

    pub fn build_with(&self, config: &[&str], variables: &[(&str, &str)]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_generate"));
        SETTINGS.iter().for_each(|name| _ = command.env_remove(name));
        command
            .env("CARGO_MANIFEST_DIR", self.folder.path())
            .env("CARGO_PKG_NAME", "app")
            .env("OUT_DIR", self.out());
        command.args(&self.config);
        command.args(config).envs(variables.iter().copied()).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            is_ok: output.status.success(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn passes(self) -> Self {
        assert!(self.is_ok, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn fails_with(self, expected: &str) -> Self {
        assert!(
            !self.is_ok && self.stderr.contains(expected),
            "expected `{expected}` in:\n{}",
            self.stderr
        );
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        self
    }
}
