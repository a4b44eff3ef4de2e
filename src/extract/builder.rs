//! Collects one thread's polygons into a part of a surface.
//!
//! It remembers only the points that it has met lately, in a table that stays in the cache. What
//! it makes twice is merged when the parts are welded.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cell::{Cell, Corner};
use super::polygon;
use super::surface::Surface;
use super::weld::{Part, spread};
use crate::index::key::Key;

const RECENT_BITS: u32 = 12;

/// What a list of corners is.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// 2 for a polygon, 1 for a segment, 0 for a point.
    pub dimension: usize,
    /// The index of the element that it comes from.
    pub element: usize,
    /// Whether its corners run the wrong way round.
    pub flipped: bool,
    /// Whether it may be a flat polygon that is not convex.
    pub notched: bool,
}

enum Known {
    /// Items share their points: by some bits of a key, the last key and point that had them.
    Recent(Box<[(Key, u32); 1 << RECENT_BITS]>),
    /// Each item has its own points, which are never merged afterwards: all of this one's.
    OfItem(FxHashMap<Key, u32>),
}

#[derive(Clone, Copy)]
struct Bend {
    point: u32,
    key: Key,
    /// The faces that it lies on.
    faces: u64,
}

pub(super) struct Builder {
    pub surface: Surface,
    keys: Vec<Key>,
    known: Known,
    /// The current polygon.
    ring: Vec<Bend>,
}

impl Builder {
    /// If not `shared`, each item gets its own points.
    pub fn new(width: usize, shared: bool, items: usize) -> Self {
        let known = if shared {
            Known::Recent(Box::new([(Key::MAX, 0); _]))
        } else {
            Known::OfItem(FxHashMap::default())
        };
        let points = items + items / 2;
        Self {
            surface: Surface::with_capacity(width, points, 2 * items + items / 4),
            keys: Vec::with_capacity(points),
            known,
            ring: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.surface.triangles.len() + self.surface.segments.len()
    }

    pub fn finish(self) -> Part {
        Part { surface: self.surface, keys: self.keys, sums: Vec::new() }
    }

    /// Marks the start of an element or face.
    #[inline]
    pub fn begin_item(&mut self) {
        if let Known::OfItem(numbers) = &mut self.known {
            numbers.clear();
            numbers.shrink_to(64);
        }
    }

    /// The number of the point with this key. If it is new, `make` appends its carried numbers and
    /// gives its position.
    #[inline]
    pub fn point(&mut self, key: Key, make: impl FnOnce(&mut Vec<f64>) -> DVec3) -> u32 {
        let next = self.keys.len() as u32;
        let number = match &mut self.known {
            Known::Recent(table) => {
                let entry = &mut table[(spread(key) >> (64 - RECENT_BITS)) as usize];
                *entry = (key, if entry.0 == key { entry.1 } else { next });
                entry.1
            }
            Known::OfItem(numbers) => *numbers.entry(key).or_insert(next),
        };
        if number == next {
            let point = make(&mut self.surface.values);
            self.surface.points.push(point.into());
            self.keys.push(key);
        }
        number
    }

    /// Adds a triangle of a surface as it is, with its points' numbers as their keys and their
    /// normals after their carried numbers.
    #[inline]
    pub fn copy(&mut self, from: &Surface, triangle: usize) {
        let mut copy = |point: u32| {
            self.point(point.into(), |values| {
                from.append_row(point as usize, values);
                from.point(point)
            })
        };
        let [a, b, c] = from.triangles[triangle];
        let corners = [copy(a), copy(b), copy(c)];
        self.surface.triangles.push(corners);
        self.surface.edges.push(from.edges[triangle]);
        self.surface.elements.push(from.elements[triangle]);
    }

    /// Adds a convex polygon of distinct points, all of whose sides show the mesh.
    #[inline]
    pub fn fan(&mut self, points: &[u32], element: usize, flipped: bool) {
        for i in 2..points.len() {
            let sides = [u8::from(i == 2), 1, u8::from(i + 1 == points.len())];
            self.surface.push_triangle(
                [points[0], points[i - 1], points[i]],
                sides,
                element,
                flipped,
            );
        }
    }

    #[inline]
    pub fn add(&mut self, cell: &mut Cell, corners: &[Corner], piece: Piece) {
        self.ring.clear();
        let mut common = u64::MAX;
        for &corner in corners {
            let (key, faces) = (cell.key(corner), cell.faces(corner));
            common &= faces;
            // Corners coincide where the level passes through a vertex, or an edge has collapsed.
            let twin = self.ring.last().is_some_and(|last| last.key == key);
            match self.ring.last_mut().filter(|_| twin) {
                Some(last) => last.faces |= faces,
                None => {
                    let point = self.point(key, |values| cell.evaluate(corner, values));
                    self.ring.push(Bend { point, key, faces });
                }
            }
        }
        if let [first, .., last] = &mut self.ring[..]
            && first.key == last.key
        {
            first.faces |= last.faces;
            self.ring.pop();
        }
        match (piece.dimension, &self.ring[..]) {
            (0, [dot]) => self.surface.dots.push(dot.point),
            (1, [a, b]) => self.surface.segments.push([a.point, b.point]),
            (2, [_, _, _, ..]) => self.triangulate(piece, common),
            _ => {}
        }
    }

    /// `common` are the faces that the whole polygon lies on.
    #[inline]
    fn triangulate(&mut self, piece: Piece, common: u64) {
        let (ring, n) = (&self.ring[..], self.ring.len());
        let points = std::mem::take(&mut self.surface.points);
        let emit = |[a, b, c]: [usize; 3]| {
            let on_edge = |i: usize, j: usize| {
                u8::from(
                    (j == i + 1 || j + n == i + 1) && ring[i].faces & ring[j].faces & !common != 0,
                )
            };
            let (p, q, r) = (ring[a], ring[b], ring[c]);
            if p.key != q.key && q.key != r.key && r.key != p.key {
                self.surface.push_triangle(
                    [p.point, q.point, r.point],
                    [on_edge(a, b), on_edge(b, c), on_edge(c, a)],
                    piece.element,
                    piece.flipped,
                );
            }
        };
        if piece.notched && n > 3 {
            polygon::triangulate(n, |i| points[ring[i].point as usize].into(), emit);
        } else {
            (2..n).map(|i| [0, i - 1, i]).for_each(emit);
        }
        self.surface.points = points;
    }
}
