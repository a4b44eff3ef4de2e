//! From the numbers that a file gives its nodes or elements to their positions in a list.

use rustc_hash::FxHashMap;

/// Numbers are usually consecutive, and then need no table.
#[derive(Clone, Default)]
pub(super) struct Numbering {
    first: i64,
    /// How many numbers from `first` on stand for the first positions.
    run: u32,
    others: FxHashMap<i64, u32>,
}

impl Numbering {
    pub(super) fn insert(&mut self, number: i64, position: usize) {
        if self.run == 0 {
            self.first = number;
        }
        if position == self.run as usize && number.wrapping_sub(self.first) == i64::from(self.run) {
            self.run += 1;
        } else {
            self.others.insert(number, position as u32);
        }
    }

    #[inline]
    pub(super) fn get(&self, number: i64) -> Option<u32> {
        let in_run = u32::try_from(number.wrapping_sub(self.first)).ok().filter(|&i| i < self.run);
        in_run.or_else(|| self.others.get(&number).copied())
    }
}
