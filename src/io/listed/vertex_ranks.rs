//! Numbers the vertex indices in use without gaps, in their order, with about two bits for each.

use rustc_hash::FxHashMap;

/// A set of vertex indices. It is a map of words, since a mesh may number its vertices sparsely.
#[derive(Default)]
pub(super) struct VertexRanks {
    words: FxHashMap<usize, Word>,
    count: usize,
}

/// Which of 64 consecutive indices are in the set.
#[derive(Clone, Copy, Default)]
struct Word {
    bits: u64,
    /// How many indices of the set come before these.
    before: usize,
}

impl VertexRanks {
    #[inline]
    pub(super) fn insert(&mut self, index: usize) {
        self.words.entry(index / 64).or_default().bits |= 1 << (index % 64);
    }

    /// Counts the indices, once all are in.
    pub(super) fn finish(&mut self) {
        let mut words: Vec<_> = self.words.iter_mut().collect();
        words.sort_unstable_by_key(|(position, _)| **position);
        for (_, word) in words {
            word.before = self.count;
            self.count += word.bits.count_ones() as usize;
        }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// How many indices of the set are below this one, which must be in it.
    #[inline]
    pub(super) fn rank(&self, index: usize) -> usize {
        let word = self.words[&(index / 64)];
        word.before + (word.bits & ((1 << (index % 64)) - 1)).count_ones() as usize
    }

    /// The indices, ascending.
    pub(super) fn indices(&self) -> Vec<usize> {
        let mut indices = Vec::new();
        for (position, word) in &self.words {
            let bits = (0..64).filter(|bit| word.bits >> bit & 1 == 1);
            indices.extend(bits.map(|bit| 64 * position + bit));
        }
        indices.sort_unstable();
        indices
    }
}
