//! Local coordinates, of which a shape may have any number.

use smallvec::SmallVec;

/// Local coordinates; on the stack for all shapes but general polyhedra.
pub(crate) type Coord = SmallVec<[f64; 4]>;

/// The coordinates that lie some `share` of the way between two others.
#[inline]
pub(crate) fn lerp_coord(from: &[f64], to: &[f64], share: f64) -> Coord {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

/// The coordinates of each of some points. An element without coordinates has just one point.
pub(crate) fn each_coord(coords: &[f64], length: usize) -> impl ExactSizeIterator<Item = &[f64]> {
    let count = coords.len().checked_div(length).unwrap_or(1);
    (0..count).map(move |point| &coords[point * length..][..length])
}
