//! Results kept in `OUT_DIR` between runs, since build scripts run unoptimised.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::files::write_atomically;
use crate::fingerprint::fingerprint;

/// Texts by the fingerprint of what they were made from. What a run does not ask for is dropped.
pub(crate) struct Cache {
    path: PathBuf,
    /// Changes with the build script, whose code made the entries.
    stamp: u64,
    old: HashMap<u64, String>,
    used: HashMap<u64, String>,
    is_changed: bool,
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
