//! A hash that is the same in every run, so that answers are too.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Folds `value` into a hash. An engine can make [`Expr::hash`](crate::tree::Expr::hash) with it.
pub fn mix(hash: u64, value: u64) -> u64 {
    let product = (hash ^ 0x9e37_79b9_7f4a_7c15) as u128 * 0xd6e8_feb8_6659_fd93;
    let product = ((product >> 64) as u64 ^ product as u64 ^ value) as u128 * 0xa076_1d64_78bd_642f;
    (product >> 64) as u64 ^ product as u64
}

/// A map whose keys are made of numbers. The build step runs unoptimised, where the standard hash
/// costs more than the rest of a look-up.
pub type NumberMap<K, V> = HashMap<K, V, BuildHasherDefault<NumberHasher>>;

/// The hash of a [`NumberMap`].
#[derive(Default)]
pub struct NumberHasher(u64);

impl Hasher for NumberHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, byte| mix(hash, u64::from(*byte)));
    }

    fn write_u32(&mut self, number: u32) {
        self.0 = mix(self.0, number as u64);
    }

    fn write_u64(&mut self, number: u64) {
        self.0 = mix(self.0, number);
    }

    fn write_usize(&mut self, number: usize) {
        self.0 = mix(self.0, number as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
