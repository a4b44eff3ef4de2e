//! Sums that lose no digits to the number of their terms.

/// A sum with the rounding error of each addition kept apart (Knuth's two-sum).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CompensatedSum {
    rounded: f64,
    lost: f64,
}

crate::parallel::wire!(struct CompensatedSum { rounded, lost });

impl CompensatedSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.lost += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
    }

    pub fn merge(&mut self, other: Self) {
        self.add(other.rounded);
        self.lost += other.lost;
    }

    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }
}

#[test]
fn small_terms_survive_large_ones() {
    let mut sum = CompensatedSum::default();
    for term in [1.0, 1e100, 1.0, -1e100] {
        sum.add(term);
    }
    assert_eq!(sum.value(), 2.0);
}
