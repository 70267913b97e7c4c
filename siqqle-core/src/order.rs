//! Sorting that is compiled once.
//!
//! Each call of a slice's `sort`, and each `collect` into a B-tree, compiles the whole algorithm
//! anew for its types. Every first build of a user's package would pay for that many times over.

use std::cmp::Ordering;

/// The same as [`slice::sort_by`].
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for (a, b) in swaps_that_sort(items.len(), &|a, b| compare(&items[a], &items[b])) {
        items.swap(a, b);
    }
}

/// The same as [`slice::sort_by_key`].
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// The same as [`slice::sort`].
pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, T::cmp);
}

/// A B-tree of these items, which are inserted one by one.
pub fn tree_of<Tree: Default + Extend<T>, T>(items: impl IntoIterator<Item = T>) -> Tree {
    let mut tree = Tree::default();
    tree.extend(items);
    tree
}

fn swaps_that_sort(
    count: usize,
    compare: &dyn Fn(usize, usize) -> Ordering,
) -> Vec<(usize, usize)> {
    let mut swaps = Vec::new();
    if count < 2 {
        return swaps;
    }
    // For each place, where its item is to come from.
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|a, b| compare(*a, *b));
    for first in 0..count {
        let mut place = first;
        while sources[place] != first {
            let source = std::mem::replace(&mut sources[place], place);
            if source == place {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
        sources[place] = place;
    }
    swaps
}

#[cfg(test)]
mod tests {
    /// Every list of up to six of four keys.
    #[test]
    fn it_sorts_as_the_standard_library_does() {
        for length in 0..=6 {
            for keys in 0..1_u32 << (2 * length) {
                let mut items: Vec<_> = (0..length).map(|at| (keys >> (2 * at) & 3, at)).collect();
                let mut expected = items.clone();
                expected.sort_by_key(|(key, _)| *key);
                super::sort_by_key(&mut items, |(key, _)| *key);
                assert_eq!(items, expected);
            }
        }
    }
}
