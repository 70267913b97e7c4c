//! Results kept in `OUT_DIR` between runs, since build scripts run unoptimised.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Texts by the fingerprint of what they were made from. What a run does not ask for is dropped.
pub(crate) struct Cache {
    path: PathBuf,
    /// Changes with the build script, whose code made the entries.
    stamp: u64,
    old: HashMap<u64, String>,
    used: HashMap<u64, String>,
    is_changed: bool,
}

/// 64-bit FNV-1a. The lock stores its values, so it must never change.
struct Fnv(u64);

impl Hasher for Fnv {
    fn write(&mut self, bytes: &[u8]) {
        // An iterator is several times slower without optimisation.
        let mut at = 0;
        while at < bytes.len() {
            self.0 = (self.0 ^ bytes[at] as u64).wrapping_mul(0x0100_0000_01b3);
            at += 1;
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

/// The same on every machine and in every version.
pub(crate) fn stable_fingerprint(text: &str) -> u64 {
    let mut hasher = Fnv(FNV_START);
    hasher.write(text.as_bytes());
    hasher.finish()
}

pub(crate) fn fingerprint(value: &impl Hash) -> u64 {
    let mut hasher = Fnv(FNV_START);
    value.hash(&mut hasher);
    hasher.finish()
}

impl Cache {
    pub fn open(out_dir: &Path) -> Self {
        let path = out_dir.join("siqqle.cache");
        let built =
            std::env::current_exe().and_then(fs::metadata).and_then(|script| script.modified());
        let stamp = fingerprint(&(env!("CARGO_PKG_VERSION"), built.ok()));
        let old = fs::read_to_string(&path).ok().and_then(|text| parse(&text, stamp));
        Self { path, stamp, old: old.unwrap_or_default(), used: HashMap::new(), is_changed: false }
    }

    pub fn get(&mut self, key: u64) -> Option<&str> {
        if let Some(text) = self.old.remove(&key) {
            self.used.insert(key, text);
        }
        self.used.get(&key).map(String::as_str)
    }

    pub fn insert(&mut self, key: u64, text: String) {
        self.is_changed = true;
        self.used.insert(key, text);
    }

    /// `keep_unused` is for a run that stopped early, whose successor will want the rest.
    pub fn save(&mut self, keep_unused: bool) {
        if !self.is_changed {
            return;
        }
        let unused = self.old.iter().filter(|_| keep_unused);
        let mut text = format!("{:x}\n", self.stamp);
        for (key, entry) in self.used.iter().chain(unused) {
            text += &format!("{key:x} {}\n", entry.len());
            text += entry;
        }
        // Without its cache the next run is only slower.
        let _ = write_atomically(&self.path, &text);
    }
}

fn parse(text: &str, stamp: u64) -> Option<HashMap<u64, String>> {
    let mut rest = text.strip_prefix(&format!("{stamp:x}\n"))?;
    let mut entries = HashMap::new();
    while let Some((header, after)) = rest.split_once('\n') {
        let (key, length) = header.split_once(' ')?;
        let (entry, after) = after.split_at_checked(length.parse().ok()?)?;
        entries.insert(u64::from_str_radix(key, 16).ok()?, entry.to_owned());
        rest = after;
    }
    Some(entries)
}

/// Leaves a file that already has this text untouched, so that nothing is rebuilt for it.
pub(crate) fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        Ok(())
    } else {
        write_atomically(path, text)
    }
}

fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let temporary = path.with_extension(format!("{}.tmp", std::process::id()));
    let written = fs::write(&temporary, text).and_then(|()| fs::rename(&temporary, &path));
    if written.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    written
}
