//! Collects one thread's polygons into a part of a surface.
//!
//! It remembers only the points that it has met lately, in a table that stays in the cache. What
//! it makes twice is merged when the parts are welded.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::polygon;
use super::subdivision::{Corner, CornerKind, Subdivision};
use super::surface::Surface;
use super::weld::{SurfacePart, spread};
use crate::index::key::Key;

/// A direct-mapped cache from keys to the numbers of their points.
pub(super) struct RecentPoints(Box<[(Key, u32)]>);

impl RecentPoints {
    fn new(points: usize) -> Self {
        // The largest table takes 64 kB, which stays in the second cache beside a pack.
        Self(vec![(Key::MAX, 0); (2 * points).clamp(512, 4096)].into())
    }

    /// The number of the point with this key, if the cache has it. Otherwise the key is given the
    /// number `next`, which is returned.
    #[inline(always)]
    pub fn number(&mut self, key: Key, next: u32) -> u32 {
        let entry = &mut self.0[(((spread(key) >> 32) * self.0.len() as u64) >> 32) as usize];
        *entry = (key, std::hint::select_unpredictable(entry.0 == key, entry.1, next));
        entry.1
    }
}

/// A corner of the polygon that is being added.
#[derive(Clone, Copy)]
struct RingCorner {
    point: u32,
    key: Key,
    /// The faces that it lies on.
    faces: u64,
}

pub(super) struct SurfaceBuilder {
    pub surface: Surface,
    /// One for each point, wherever points are merged or their normals blended.
    pub keys: Vec<Key>,
    pub recent: RecentPoints,
    /// The numbers of all points of the current item, if each item has points of its own. Those are
    /// never merged afterwards, so none may be forgotten.
    of_item: Option<FxHashMap<Key, u32>>,
    /// The current polygon.
    ring: Vec<RingCorner>,
}

impl SurfaceBuilder {
    /// If not `shared`, each item gets its own points. There is room for so many points and triangles.
    pub fn new(width: usize, shared: bool, [points, triangles]: [usize; 2]) -> Self {
        Self {
            surface: Surface::with_capacity(width, points, triangles),
            keys: Vec::with_capacity(if shared { points } else { 0 }),
            recent: RecentPoints::new(points),
            of_item: (!shared).then(FxHashMap::default),
            ring: Vec::new(),
        }
    }

    /// Whether items share the points that they have in common.
    #[inline]
    pub fn shares_points(&self) -> bool {
        self.of_item.is_none()
    }

    pub fn finish(self) -> SurfacePart {
        SurfacePart { surface: self.surface, keys: self.keys, sums: Vec::new() }
    }

    /// Marks the start of an element or face.
    #[inline]
    pub fn begin_item(&mut self) {
        if let Some(numbers) = &mut self.of_item {
            numbers.clear();
            numbers.shrink_to(64);
        }
    }

    /// The number of the point with this key. If it is new, `make` appends its carried numbers and
    /// gives its position.
    #[inline(always)]
    pub fn point(&mut self, key: Key, make: impl FnOnce(&mut Vec<f64>) -> DVec3) -> u32 {
        let next = self.surface.points.len() as u32;
        let number = match &mut self.of_item {
            None => self.recent.number(key, next),
            Some(numbers) => *numbers.entry(key).or_insert(next),
        };
        if number == next {
            let point = make(&mut self.surface.values);
            self.surface.points.push(point.into());
            self.keys.push(key);
        }
        number
    }

    /// Adds a whole face, by the numbers of its distinct points.
    #[inline(always)]
    pub fn face(&mut self, ring: &[u32], element: usize, flipped: bool) {
        if let &[a, b, c] = ring {
            return self.surface.push_triangle([a, b, c], [1; 3], element, flipped);
        }
        let points = std::mem::take(&mut self.surface.points);
        let n = ring.len();
        let side = |i: usize, j: usize| u8::from(j == i + 1 || j + n == i + 1);
        polygon::triangulate(
            n,
            |i| points[ring[i] as usize].into(),
            |[a, b, c]| {
                let sides = [side(a, b), side(b, c), side(c, a)];
                self.surface.push_triangle([ring[a], ring[b], ring[c]], sides, element, flipped);
            },
        );
        self.surface.points = points;
    }

    /// Adds a polygon, segment or point of an element.
    #[inline]
    pub fn add(&mut self, element: &mut Subdivision, corners: &[Corner], primitive: CornerKind) {
        self.ring.clear();
        let mut common = u64::MAX;
        for &corner in corners {
            let key = element.key(corner);
            let faces = element.faces(corner);
            common &= faces;
            // Corners coincide where the level passes through a vertex, or an edge has collapsed.
            if let Some(last) = self.ring.last_mut()
                && last.key == key
            {
                last.faces |= faces;
            } else {
                let point = self.point(key, |rows| element.evaluate(corner, rows));
                self.ring.push(RingCorner { point, key, faces });
            }
        }
        if let [first, .., last] = &mut self.ring[..]
            && first.key == last.key
        {
            first.faces |= last.faces;
            self.ring.pop();
        }
        match (primitive.dimension, &self.ring[..]) {
            (0, [dot]) => self.surface.push_dot(dot.point, primitive.element),
            (1, [a, b]) => self.surface.push_segment([a.point, b.point], primitive.element),
            (2, [_, _, _, ..]) => self.triangulate(primitive, common),
            _ => {}
        }
    }

    /// `common` are the faces that the whole polygon lies on.
    #[inline]
    fn triangulate(&mut self, primitive: CornerKind, common: u64) {
        let ring = &self.ring[..];
        let n = ring.len();
        let points = std::mem::take(&mut self.surface.points);
        let emit = |[a, b, c]: [usize; 3]| {
            let on_edge = |i: usize, j: usize| {
                u8::from(
                    (j == i + 1 || j + n == i + 1) && ring[i].faces & ring[j].faces & !common != 0,
                )
            };
            let [p, q, r] = [ring[a], ring[b], ring[c]];
            if p.key != q.key && q.key != r.key && r.key != p.key {
                self.surface.push_triangle(
                    [p.point, q.point, r.point],
                    [on_edge(a, b), on_edge(b, c), on_edge(c, a)],
                    primitive.element,
                    primitive.flipped,
                );
            }
        };
        if primitive.may_be_notched && n > 3 {
            polygon::triangulate(n, |i| points[ring[i].point as usize].into(), emit);
        } else {
            (2..n).map(|i| [0, i - 1, i]).for_each(emit);
        }
        self.surface.points = points;
    }
}
