//! A hash that is the same in every run, so that answers are too.

/// Folds `value` into a hash. An engine can make [`Expr::hash`](crate::tree::Expr::hash) with it.
pub fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ 0x9e37_79b9_7f4a_7c15) * 0xd6e8_feb8_6659_fd93;
    let product =
        u128::from((product >> 64) as u64 ^ product as u64 ^ value) * 0xa076_1d64_78bd_642f;
    (product >> 64) as u64 ^ product as u64
}
