//! Short numbers that stand for texts and values.

use std::hash::{Hash, Hasher};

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

/// Good for one build script only: `Hash` may differ between versions, so no lock may hold it.
pub(crate) fn fingerprint(value: &impl Hash) -> u64 {
    let mut hasher = Fnv(FNV_START);
    value.hash(&mut hasher);
    hasher.finish()
}
