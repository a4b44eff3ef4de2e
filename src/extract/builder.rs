//! Collects polygons into an indexed surface.
//!
//! Points are numbered in order of first use, so the result is the same however the elements
//! were shared out among threads.

use std::collections::hash_map::Entry;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::cell::{Cell, Corner};
use super::level::Level;
use super::polygon;
use super::surface::Surface;
use crate::index::key::Key;

/// The cosine of the angle up to which two curved faces count as one smooth surface.
const CREASE: f32 = 0.85;

#[derive(Clone, Copy)]
pub(super) enum Shading<'a> {
    /// No normals: each triangle is lit by its own.
    Flat,
    /// Smooth within each item, and between items that meet at a small angle.
    Creased,
    /// The level's own normal where that is known, and else smooth everywhere.
    Of(&'a Level<'a>),
}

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

pub(super) struct Builder {
    pub surface: Surface,
    keys: Vec<Key>,
    numbers: FxHashMap<Key, u32>,
    shared: bool,
    /// The current polygon's points, each with the faces that it lies on.
    ring: Vec<(u32, u64)>,
}

impl Builder {
    /// If not `shared`, each item gets its own points.
    pub fn new(width: usize, shared: bool, items: usize) -> Self {
        let mut numbers = FxHashMap::default();
        numbers.reserve(if shared { items } else { 0 });
        Self {
            surface: Surface::with_capacity(width, items),
            keys: Vec::with_capacity(items),
            numbers,
            shared,
            ring: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.surface.triangles.len() + self.surface.segments.len()
    }

    /// Marks the start of an element or face.
    #[inline]
    pub fn begin_item(&mut self) {
        if !self.shared {
            self.numbers.clear();
            self.numbers.shrink_to(64);
        }
    }

    #[inline]
    pub fn add(&mut self, cell: &mut Cell, corners: &[Corner], piece: Piece) {
        self.ring.clear();
        let mut common = u64::MAX;
        for &corner in corners {
            let (point, faces) = (self.point(cell, corner), cell.faces(corner));
            common &= faces;
            // Corners coincide where the level passes through a vertex, or an edge has collapsed.
            match self.ring.last_mut() {
                Some(last) if last.0 == point => last.1 |= faces,
                _ => self.ring.push((point, faces)),
            }
        }
        if let [first, .., last] = &mut self.ring[..]
            && first.0 == last.0
        {
            first.1 |= last.1;
            self.ring.pop();
        }
        match (piece.dimension, &self.ring[..]) {
            (0, &[(point, _)]) => self.surface.dots.push(point),
            (1, &[(a, _), (b, _)]) => self.surface.segments.push([a, b]),
            (2, [_, _, _, ..]) => self.triangulate(piece, common),
            _ => {}
        }
    }

    #[inline]
    fn point(&mut self, cell: &mut Cell, corner: Corner) -> u32 {
        let key = cell.key(corner);
        *self.numbers.entry(key).or_insert_with(|| {
            let point = cell.evaluate(corner, &mut self.surface.values);
            self.surface.points.push(point.into());
            self.keys.push(key);
            u32::try_from(self.keys.len() - 1).expect("a surface has under 4 billion points")
        })
    }

    /// `common` are the faces that the whole polygon lies on.
    #[inline]
    fn triangulate(&mut self, piece: Piece, common: u64) {
        let Surface { points, triangles, edges, elements, .. } = &mut self.surface;
        let (ring, n) = (&self.ring[..], self.ring.len());
        let emit = |[a, b, c]: [usize; 3]| {
            let on_edge = |i: usize, j: usize| {
                u8::from((j == i + 1 || j + n == i + 1) && ring[i].1 & ring[j].1 & !common != 0)
            };
            let ([p, q, r], [ab, bc, ca]) =
                ([a, b, c].map(|i| ring[i].0), [on_edge(a, b), on_edge(b, c), on_edge(c, a)]);
            if p != q && q != r && r != p {
                triangles.push(if piece.flipped { [p, r, q] } else { [p, q, r] });
                edges.push(if piece.flipped {
                    ca | bc << 1 | ab << 2
                } else {
                    ab | bc << 1 | ca << 2
                });
                elements.push(piece.element);
            }
        };
        if piece.notched && n > 3 {
            polygon::triangulate(n, |i| points[ring[i].0 as usize].into(), emit);
        } else {
            (2..n).map(|i| [0, i - 1, i]).for_each(emit);
        }
    }

    /// Joins consecutive parts, and merges the points that they share.
    pub fn weld(parts: Vec<Self>) -> Option<Self> {
        let mut parts = parts.into_iter();
        let mut whole = parts.next()?;
        while let Some(part) = parts.next() {
            let width = part.surface.width;
            let more_to_come = parts.len() > 0;
            let renumber = |(old, &key): (usize, &Key)| {
                let new = whole.keys.len() as u32;
                if whole.shared {
                    match whole.numbers.entry(key) {
                        Entry::Occupied(known) => return *known.get(),
                        Entry::Vacant(place) if more_to_come => drop(place.insert(new)),
                        Entry::Vacant(_) => {}
                    }
                }
                whole.keys.push(key);
                whole.surface.points.push(part.surface.points[old]);
                whole
                    .surface
                    .values
                    .extend_from_slice(&part.surface.values[old * width..][..width]);
                new
            };
            let numbers: Vec<u32> = part.keys.iter().enumerate().map(renumber).collect();
            whole.surface.centres.extend_from_slice(&part.surface.centres);
            whole.surface.append_cells(&part.surface, |old| numbers[old as usize]);
        }
        Some(whole)
    }

    pub fn finish(self, shading: Shading) -> Surface {
        let Self { mut surface, keys, shared, .. } = self;
        let crease = match shading {
            Shading::Flat => return surface,
            Shading::Of(level) if level.is_analytic() => {
                let normal =
                    |&point: &[f64; 3]| unit(level.outward(point.into()).unwrap_or_default());
                surface.normals = surface.points.iter().map(normal).collect();
                return surface;
            }
            Shading::Of(_) => -1.0,
            Shading::Creased => CREASE,
        };
        let mut sums = vec![DVec3::ZERO; surface.points.len()];
        for triangle in &surface.triangles {
            let normal = surface.doubled_area(triangle);
            triangle.iter().for_each(|&point| sums[point as usize] += normal);
        }
        if !shared {
            sums = blend(&sums, &keys, crease);
        }
        surface.normals = sums.into_iter().map(unit).collect();
        surface
    }
}

#[inline]
fn unit(direction: DVec3) -> [f32; 3] {
    direction.try_normalize().map_or(Vec3::Z, DVec3::as_vec3).into()
}

/// Adds to each normal those of the points with the same key, if within the crease angle.
fn blend(normals: &[DVec3], keys: &[Key], crease: f32) -> Vec<DVec3> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_unstable_by_key(|&point| (keys[point], point));
    let mut blended = normals.to_vec();
    for twins in order.chunk_by(|&a, &b| keys[a] == keys[b]).filter(|twins| twins.len() > 1) {
        for &point in twins {
            let own = Vec3::from(unit(normals[point]));
            let others = twins.iter().map(|&twin| normals[twin]);
            blended[point] = others.filter(|&n| own.dot(unit(n).into()) >= crease).sum();
        }
    }
    blended
}
