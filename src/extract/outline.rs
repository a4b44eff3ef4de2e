//! The lines by which one would sketch a surface.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Surface;
use crate::index::HANGING_SLACK;
use crate::mesh::{Bounds, sides};

/// The cosine of the angle above which two faces meet in a crease.
const CREASE: f64 = 0.8;

/// A position, rounded so that those of one vertex are equal.
type Place = [u32; 3];

/// A side that may belong to the outline.
struct Side {
    /// The end with the lower place comes first.
    ends: [(Place, u32); 2],
    triangle: usize,
    /// Signed so that it is opposite in two flat neighbours, whichever way each is numbered.
    normal: DVec3,
    matched: bool,
    sharp: bool,
}

impl Surface {
    /// The creases and open borders of the triangles, as segments that carry no fields.
    pub fn outline(&self) -> Self {
        // Faces need not share their points, so those are matched by position.
        let bounds = Bounds::around(self.points.iter().map(|&point| point.into()));
        let place = |point: u32| {
            ((self.point(point) - bounds.min) * (1e8 / bounds.diagonal()) + 0.37)
                .to_array()
                .map(|x| x as u32)
        };
        let mut found: FxHashMap<_, usize> = FxHashMap::default();
        let mut candidates: Vec<Side> = Vec::new();
        for (triangle, (corners, bits)) in self.triangles.iter().zip(&self.edges).enumerate() {
            let Some(normal) = self.doubled_area(corners).try_normalize() else { continue };
            for (_, side) in sides(corners).enumerate().filter(|(i, _)| bits >> i & 1 == 1) {
                let [a, b] = side.map(|point| (place(point), point));
                let (ends, normal) = if a.0 < b.0 { ([a, b], normal) } else { ([b, a], -normal) };
                let number = *found.entry(ends.map(|end| end.0)).or_insert(candidates.len());
                match candidates.get_mut(number) {
                    Some(first) => first.meet(normal),
                    None => candidates.push(Side {
                        ends,
                        triangle,
                        normal,
                        matched: false,
                        sharp: true,
                    }),
                }
            }
        }
        self.match_hanging(&mut candidates);
        let ends =
            candidates.iter().filter(|side| side.sharp).flat_map(|side| side.ends.map(|end| end.1));
        let points: Vec<_> = ends.map(|point| self.points[point as usize]).collect();
        let segments =
            (0..points.len() as u32).step_by(2).map(|first| [first, first + 1]).collect();
        Self { points, segments, ..Self::default() }
    }

    /// Where a row of shorter sides runs from one end of a side to the other, they are its match.
    fn match_hanging(&self, sides: &mut [Side]) {
        let mut open: FxHashMap<Place, SmallVec<[(usize, usize); 4]>> = FxHashMap::default();
        for (number, side) in sides.iter().enumerate().filter(|(_, side)| !side.matched) {
            (0..2).for_each(|end| open.entry(side.ends[end].0).or_default().push((number, end)));
        }
        let mut row = Vec::new();
        for long in 0..sides.len() {
            let Side { ends: [start, finish], triangle, normal, matched: false, .. } = sides[long]
            else {
                continue;
            };
            let (origin, mut at, mut reached) = (self.point(start.1), start.0, 0.0);
            let along = self.point(finish.1) - origin;
            row.clear();
            while at != finish.0 {
                let onward = |&(short, end): &(usize, usize)| {
                    let (side, (place, point)) = (&sides[short], sides[short].ends[1 - end]);
                    let offset = self.point(point) - origin;
                    let share = offset.dot(along) / along.length_squared();
                    let lies_on =
                        (offset - share * along).length() <= HANGING_SLACK * along.length();
                    let advances = share > reached + HANGING_SLACK && share <= 1.0 + HANGING_SLACK;
                    (!side.matched && side.triangle != triangle && lies_on && advances)
                        .then_some((short, end, place, share))
                };
                let Some((short, end, place, share)) = open[&at].iter().find_map(onward) else {
                    break;
                };
                row.push((short, if end == 0 { normal } else { -normal }));
                (at, reached) = (place, share);
            }
            if at == finish.0 && !row.is_empty() {
                row.iter().for_each(|&(short, normal)| sides[short].meet(normal));
                (sides[long].matched, sides[long].sharp) = (true, false);
            }
        }
    }
}

impl Side {
    fn meet(&mut self, normal: DVec3) {
        (self.matched, self.sharp) = (true, -self.normal.dot(normal) < CREASE);
    }
}
