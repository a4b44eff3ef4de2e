//! How the indices of one structured block run in the next.

use crate::grid::{GridError, IndexRange};

/// A signed permutation of the three indices, in the short form of ISO 10303-52 and CGNS.
///
/// ```
/// use vinea::grid::Transform;
///
/// // A step along i is one backwards along the donor's j; j runs along its k, and k along its i.
/// let transform = Transform::new([-2, 3, 1])?;
/// assert_eq!(transform.matrix(), [[0, 0, 1], [-1, 0, 0], [0, 1, 0]]);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transform([i8; 3]);

impl Transform {
    /// Entry n says which of the donor's indices, 1 to 3, a step along index n changes, and in
    /// which sense. In two dimensions the last is 3.
    pub fn new(entries: [i8; 3]) -> Result<Self, GridError> {
        let complete = (1..=3).all(|axis| entries.map(i8::unsigned_abs).contains(&axis));
        if complete { Ok(Self(entries)) } else { Err(GridError::Transform(entries)) }
    }

    /// The rows of the matrix that turns a step here into the donor's.
    pub fn matrix(self) -> [[i64; 3]; 3] {
        [1, 2, 3].map(|row| self.0.map(|to| i64::from(to.signum()) * i64::from(to.abs() == row)))
    }

    /// The same connection as the donor sees it.
    pub fn inverse(self) -> Self {
        let mut entries = [0; 3];
        for (from, to) in (1..).zip(self.0) {
            entries[usize::from(to.unsigned_abs()) - 1] = from * to.signum();
        }
        Self(entries)
    }

    /// Each vertex of `range`, with its indices in a donor where the range starts at `donor`.
    pub(crate) fn pairs(
        self,
        IndexRange { start, finish, .. }: IndexRange,
        donor: [i64; 3],
    ) -> impl Iterator<Item = [[i64; 3]; 2]> {
        let along =
            move |axis: usize| start[axis].min(finish[axis])..=start[axis].max(finish[axis]);
        let rows = along(2).flat_map(move |k| along(1).map(move |j| (j, k)));
        rows.flat_map(move |(j, k)| along(0).map(move |i| [i, j, k])).map(move |here| {
            let step = |row: [i64; 3]| (0..3).map(|n| row[n] * (here[n] - start[n])).sum::<i64>();
            let steps = self.matrix().map(step);
            [here, [0, 1, 2].map(|axis| donor[axis].saturating_add(steps[axis]))]
        })
    }
}
