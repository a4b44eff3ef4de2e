//! The lines by which one would sketch a surface: its creases and its open borders.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Surface;
use crate::index::HANGING_SLACK;
use crate::mesh::{Bounds, sides};

/// The cosine of the angle above which two faces meet in a crease. At 37°, a cylinder of ten or more
/// sides has none along it.
const CREASE: f64 = 0.8;

/// Positions are rounded to this many steps along the diagonal, which leaves room in 32 bits.
const STEPS: f64 = 1e8;

/// The steps are shifted by an odd amount, so that no round coordinate lies where the rounding jumps.
const SHIFT: f64 = 0.37;

/// A position, rounded so that those of one vertex are equal.
type RoundedPoint = [u32; 3];

#[derive(Clone, Copy)]
struct SideEnd {
    place: RoundedPoint,
    point: u32,
}

/// A side that may belong to the outline.
struct OutlineSide {
    /// The end with the lower place comes first.
    ends: [SideEnd; 2],
    triangle: usize,
    /// Signed so that it is opposite in two flat neighbours, whichever way each is numbered.
    normal: DVec3,
    matched: bool,
    sharp: bool,
}

impl OutlineSide {
    /// Notes that a triangle with this normal lies across the side.
    fn meet(&mut self, normal: DVec3) {
        self.matched = true;
        self.sharp = -self.normal.dot(normal) < CREASE;
    }
}

/// For each place, the unmatched sides that end there, each with the number of that end.
type OpenEnds = FxHashMap<RoundedPoint, SmallVec<[(usize, usize); 4]>>;

impl Surface {
    /// The creases and open borders of the triangles, as segments that carry no fields.
    pub fn outline(&self) -> Self {
        // Faces need not share their points, so those are matched by position.
        let bounds = Bounds::around(self.points.iter().map(|&point| point.into()));
        let end_at = |point: u32| {
            let steps = (self.point(point) - bounds.min) * (STEPS / bounds.diagonal()) + SHIFT;
            SideEnd { place: steps.to_array().map(|x| x as u32), point }
        };
        let mut numbers: FxHashMap<_, usize> = FxHashMap::default();
        let mut candidates: Vec<OutlineSide> = Vec::new();
        for (triangle, (corners, bits)) in self.triangles.iter().zip(&self.edges).enumerate() {
            let Some(normal) = self.doubled_area(corners).try_normalize() else { continue };
            for (_, side) in sides(corners).enumerate().filter(|(i, _)| bits >> i & 1 == 1) {
                let mut ends = side.map(end_at);
                let mut normal = normal;
                if ends[0].place >= ends[1].place {
                    ends.reverse();
                    normal = -normal;
                }
                let number = *numbers.entry(ends.map(|end| end.place)).or_insert(candidates.len());
                match candidates.get_mut(number) {
                    Some(first) => first.meet(normal),
                    None => candidates.push(OutlineSide {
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
        let ends = candidates.iter().filter(|side| side.sharp).flat_map(|side| side.ends);
        let points: Vec<_> = ends.map(|end| self.points[end.point as usize]).collect();
        let segments =
            (0..points.len() as u32).step_by(2).map(|first| [first, first + 1]).collect();
        Self { points, segments, ..Self::default() }
    }

    /// Where a row of shorter sides runs from one end of a side to the other, they are its match.
    fn match_hanging(&self, sides: &mut [OutlineSide]) {
        let mut open = OpenEnds::default();
        for (number, side) in sides.iter().enumerate().filter(|(_, side)| !side.matched) {
            for end in 0..2 {
                open.entry(side.ends[end].place).or_default().push((number, end));
            }
        }
        for long in 0..sides.len() {
            if sides[long].matched {
                continue;
            }
            let Some(row) = self.row_along(&sides[long], sides, &open) else { continue };
            let normal = sides[long].normal;
            for &(short, first_end) in &row {
                sides[short].meet(if first_end == 0 { normal } else { -normal });
            }
            sides[long].matched = true;
            sides[long].sharp = false;
        }
    }

    /// The unmatched sides that lead along a longer one from end to end, each with the end it starts at.
    fn row_along(
        &self,
        long: &OutlineSide,
        sides: &[OutlineSide],
        open: &OpenEnds,
    ) -> Option<Vec<(usize, usize)>> {
        let [start, finish] = long.ends;
        let origin = self.point(start.point);
        let along = self.point(finish.point) - origin;
        let share_of =
            |end: SideEnd| (self.point(end.point) - origin).dot(along) / along.length_squared();
        let mut row = Vec::new();
        let mut at = start;
        while at.place != finish.place {
            let leads_on = |&&(short, end): &&(usize, usize)| {
                let side = &sides[short];
                let next = side.ends[1 - end];
                let share = share_of(next);
                let offset = self.point(next.point) - origin - share * along;
                !side.matched
                    && side.triangle != long.triangle
                    && offset.length() <= HANGING_SLACK * along.length()
                    && share > share_of(at) + HANGING_SLACK
                    && share <= 1.0 + HANGING_SLACK
            };
            let &(short, end) = open[&at.place].iter().find(leads_on)?;
            row.push((short, end));
            at = sides[short].ends[1 - end];
        }
        (!row.is_empty()).then_some(row)
    }
}
