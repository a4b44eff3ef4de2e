//! Takes from a surface what another block of an overset mesh stands in for.

use glam::{DVec3, DVec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Extraction, Surface};
use crate::index::Indexed;

/// Barycentric weights that differ by less than this name one point.
const SAME_WEIGHT: f64 = 1e-9;

impl Extraction<'_> {
    /// Keeps of each cell what no block of higher precedence covers. Of a surface that `is_wall`, what
    /// lies within any other block goes too.
    pub(super) fn without_overlap(&self, surface: Surface, is_wall: bool) -> Surface {
        if surface.is_empty() || !self.mesh.has_overlap() {
            return surface;
        }
        let mut kept = Remains {
            source: &surface,
            surface: Surface::default(),
            numbers: FxHashMap::default(),
        };
        let visible = Visibility { mesh: self.mesh, surface: &surface, is_wall };
        for (number, parts) in visible.parts(&surface.triangles, &surface.elements).enumerate() {
            for part in parts {
                // A side shows the mesh if it lies along one that did, opposite a corner without weight.
                let shows = |a: DVec4, b: DVec4| {
                    let lies_along = |side: &usize| (a + b)[(side + 2) % 3] < SAME_WEIGHT;
                    (0..3).find(lies_along).map_or(0, |side| surface.edges[number] >> side & 1)
                };
                let sides = [0, 1, 2].map(|corner| shows(part[corner], part[(corner + 1) % 3]));
                let corners = part.map(|weights| kept.point(surface.triangles[number], weights));
                kept.surface.push_triangle(corners, sides, number, false);
            }
        }
        for (number, parts) in
            visible.parts(&surface.segments, &surface.segment_elements).enumerate()
        {
            for part in parts {
                let ends = part.map(|weights| kept.point(surface.segments[number], weights));
                kept.surface.push_segment(ends, number);
            }
        }
        let dots = surface.dots.as_chunks::<1>().0;
        for (number, parts) in visible.parts(dots, &surface.dot_elements).enumerate() {
            if !parts.is_empty() {
                let point = kept.point(dots[number], DVec4::X);
                kept.surface.push_dot(point, number);
            }
        }
        let mut kept = kept.surface;
        kept.inherit_cells(&surface);
        Surface { width: surface.width, columns: surface.columns, notes: surface.notes, ..kept }
    }
}

struct Visibility<'a> {
    mesh: &'a Indexed<'a>,
    surface: &'a Surface,
    is_wall: bool,
}

impl Visibility<'_> {
    /// What is left of each cell, as simplices whose corners are weights of the cell's.
    fn parts<const N: usize>(
        &self,
        cells: &[[u32; N]],
        elements: &[usize],
    ) -> impl Iterator<Item = Vec<[DVec4; N]>> + use<N> {
        let of_cell = |(cell, &index): (&[u32; N], &usize)| {
            let corners = cell.map(|point| self.surface.point(point));
            let parts = self.mesh.global_element(index).and_then(|element| {
                if self.is_wall {
                    self.mesh.unburied(&element, &corners)
                } else {
                    self.mesh.uncovered(&element, &corners)
                }
            });
            let parts = parts.unwrap_or_else(|| vec![DVec4::AXES]);
            parts.iter().map(|part| std::array::from_fn(|corner| part[corner])).collect()
        };
        cells.par_iter().zip(elements).map(of_cell).collect::<Vec<_>>().into_iter()
    }
}

/// The surface that is being made of the visible parts of another.
struct Remains<'a> {
    source: &'a Surface,
    surface: Surface,
    /// The number of each point, by the source's points that it lies between and their weights.
    numbers: FxHashMap<[(u32, u32); 3], u32>,
}

impl Remains<'_> {
    fn point<const N: usize>(&mut self, cell: [u32; N], weights: DVec4) -> u32 {
        let mut name = [(0, 0); 3];
        for corner in 0..N {
            let steps = (weights[corner] / SAME_WEIGHT).round() as u32;
            name[corner] = (if steps > 0 { cell[corner] } else { 0 }, steps);
        }
        name.sort_unstable();
        let Self { source, surface, numbers } = self;
        *numbers.entry(name).or_insert_with(|| {
            // A corner without weight is left out, lest it spread its NaN.
            let terms = (0..N).map(|corner| (cell[corner] as usize, weights[corner]));
            let terms = terms.filter(|&(_, weight)| weight != 0.0);
            let position: DVec3 = terms
                .clone()
                .map(|(point, weight)| DVec3::from(source.points[point]) * weight)
                .sum();
            surface.points.push(position.into());
            for k in 0..source.width {
                surface.values.push(
                    terms.clone().map(|(point, weight)| source.values(point)[k] * weight).sum(),
                );
            }
            if !source.normals.is_empty() {
                let normal = |(point, weight): (usize, f64)| {
                    glam::Vec3::from(source.normals[point]) * weight as f32
                };
                surface
                    .normals
                    .push(terms.map(normal).sum::<glam::Vec3>().normalize_or(glam::Vec3::Z).into());
            }
            surface.points.len() as u32 - 1
        })
    }
}
