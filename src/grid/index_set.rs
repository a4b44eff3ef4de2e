//! Sets of element or vertex indices.

use rustc_hash::FxHashMap;

use crate::index::key;

/// A set of indices with a bit for each, that stays small however large their gaps.
#[derive(Default)]
pub(crate) struct IndexSet(FxHashMap<usize, u64>);

impl IndexSet {
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.0.get(&(index / 64)).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// A number that is the same only for sets of the same indices.
    pub fn stamp(&self) -> u64 {
        self.0
            .iter()
            .map(|(&place, &word)| key::join(place as u64, word))
            .fold(0, u64::wrapping_add)
    }
}

impl Extend<usize> for IndexSet {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, indices: I) {
        indices.into_iter().for_each(|i| *self.0.entry(i / 64).or_default() |= 1 << (i % 64));
    }
}

impl FromIterator<usize> for IndexSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut set = Self::default();
        set.extend(indices);
        set
    }
}
