//! A page of the manual whose blocks of code are the files of a package.

use std::path::Path;

use crate::package::{Package, Run};
use crate::with_cargo::cargo;

pub struct Page(pub String);

impl Page {
    /// The language and the text of each block.
    fn blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    }

    /// The blocks that open with a comment, which is their file's name.
    fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.blocks().filter_map(|(_, code)| {
            let (mark, name) = code.lines().next()?.split_once(' ')?;
            ["//", "--", "#"].contains(&mark).then_some((name, code))
        })
    }

    pub fn file(&self, name: &str) -> &str {
        self.files().find(|file| file.0 == name).unwrap().1
    }

    /// The output that the page shows, by its start.
    pub fn output(&self, start: &str) -> &str {
        self.blocks()
            .find(|(language, text)| *language == "text" && text.starts_with(start))
            .unwrap()
            .1
    }

    pub fn package(&self) -> Package {
        let package = Package::new(&[]);
        self.write_files(&package);
        package
    }

    /// Writes the page's files, with siqqle taken from this checkout.
    pub fn write_files(&self, package: &Package) {
        self.files().for_each(|(name, code)| package.write(name, code));
        let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let mut manifest = package.read("Cargo.toml") + "\n[patch.crates-io]\n";
        for name in ["siqqle", "siqqle-build"] {
            manifest += &format!("{name} = {{ path = {:?} }}\n", checkout.join(name));
        }
        package.write("Cargo.toml", manifest);
        package.write("Cargo.lock", include_str!("../../../../Cargo.lock"));
    }

    /// Runs a command that the page gives, such as `SIQQLE_LOCK=update cargo build`.
    #[track_caller]
    pub fn run(&self, package: &Package, command: &str, more: &[(&str, &str)]) -> Run {
        assert!(self.0.contains(command), "the page does not give `{command}`");
        let (settings, arguments) = command.split_once("cargo ").unwrap();
        let settings = settings.split_whitespace().map(|setting| setting.split_once('=').unwrap());
        cargo(package, arguments, &settings.chain(more.iter().copied()).collect::<Vec<_>>())
    }
}
