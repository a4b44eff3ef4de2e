//! Which pieces of a partitioned file one rank reads.

use crate::parallel::Ranks;

/// One rank's place among those that read something together.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Share {
    rank: usize,
    size: usize,
}

impl Default for Share {
    fn default() -> Self {
        Self::WHOLE
    }
}

impl Share {
    pub(super) const WHOLE: Self = Self { rank: 0, size: 1 };

    pub(super) fn of(ranks: &Ranks) -> Self {
        Self { rank: ranks.rank(), size: ranks.size() }
    }

    /// Whether this rank gets what cannot be divided.
    pub(super) fn is_first(self) -> bool {
        self.rank == 0
    }

    /// This rank's share of one of `count` pieces, if it has any. Each rank has a run of them, since
    /// writers number neighbouring pieces alike. With more ranks than pieces, several share one.
    pub(super) fn of_piece(self, piece: usize, count: usize) -> Option<Self> {
        let first = piece * self.size / count;
        let end = ((piece + 1) * self.size / count).max(first + 1);
        (first..end)
            .contains(&self.rank)
            .then(|| Self { rank: self.rank - first, size: end - first })
    }

    /// This rank's among some pieces that cannot be divided further.
    pub(super) fn pieces<T>(self, pieces: Vec<T>) -> Vec<T> {
        let count = pieces.len();
        let is_own =
            |&(number, _): &(usize, T)| self.of_piece(number, count).is_some_and(Self::is_first);
        pieces.into_iter().enumerate().filter(is_own).map(|(_, piece)| piece).collect()
    }
}

#[test]
fn each_piece_goes_to_one_rank_and_the_shares_are_even() {
    for (size, count) in (1..12).flat_map(|size| (1..12usize).map(move |count| (size, count))) {
        let shares = (0..size).map(|rank| Share { rank, size }.pieces(Vec::from_iter(0..count)));
        let shares = Vec::from_iter(shares);
        assert_eq!(shares.concat(), Vec::from_iter(0..count));
        assert!(shares.iter().all(|share| share.len() <= count.div_ceil(size)));
        assert!(!shares[0].is_empty());
    }
}
