//! The parts of a surface that the ranks have made, as one on rank 0.
//!
//! They are joined before they get their normals, so a seam shows neither in the shading nor in an
//! outline. Keys mean nothing beyond their own rank, so the points on the borders of the parts find
//! each other by position.

use glam::DVec3;

use super::Surface;
use super::surface::CellArray;
use super::weld::{SurfacePart, weld};
use crate::index::key::{self, Key};
use crate::index::{BoxTree, Indexed};
use crate::mesh::{Bounds, sides};
use crate::parallel::wire;

/// Two ranks compute a point on a seam alike but for rounding. They are one within this share of
/// the mesh's diagonal, and their values within this share of the largest.
const TOLERANCE: f64 = 1e-9;

/// A [`SurfacePart`] on its way. It has no normals, columns or notes yet.
struct SentPart {
    points: Vec<[f64; 3]>,
    centres: Vec<[f64; 3]>,
    values: Vec<f64>,
    triangles: Vec<[u32; 3]>,
    edges: Vec<u8>,
    segments: Vec<[u32; 2]>,
    dots: Vec<u32>,
    /// Those of the triangles, of the segments and of the dots.
    elements: [Vec<usize>; 3],
    cell_arrays: Vec<CellArray>,
    keys: Vec<Key>,
    sums: Vec<DVec3>,
    /// The points that another rank may have too.
    border: Vec<u32>,
}

wire!(struct SentPart {
    points, centres, values, triangles, edges, segments, dots, elements, cell_arrays, keys, sums, border,
});
wire!(struct CellArray { name, components, values });

impl SentPart {
    fn new(mesh: &Indexed, SurfacePart { surface, keys, sums }: SurfacePart, merge: bool) -> Self {
        // Keys serve to merge points and to blend their normals, and else are of no use.
        let has_keys = merge || !sums.is_empty();
        let border = if has_keys { border_points(&surface) } else { Vec::new() };
        let global = |elements: Vec<usize>| {
            elements.into_iter().map(|index| mesh.global_index(index)).collect()
        };
        Self {
            points: surface.points,
            centres: surface.centres,
            values: surface.values,
            triangles: surface.triangles,
            edges: surface.edges,
            segments: surface.segments,
            dots: surface.dots,
            elements: [surface.elements, surface.segment_elements, surface.dot_elements]
                .map(global),
            cell_arrays: surface.cell_arrays,
            keys: if has_keys { keys } else { Vec::new() },
            sums,
            border,
        }
    }

    fn into_part(self, width: usize) -> SurfacePart {
        let Self { points, centres, values, triangles, edges, segments, dots, cell_arrays, .. } =
            self;
        let [elements, segment_elements, dot_elements] = self.elements;
        let surface = Surface {
            points,
            centres,
            values,
            width,
            triangles,
            edges,
            elements,
            segments,
            dots,
            segment_elements,
            dot_elements,
            cell_arrays,
            ..Surface::default()
        };
        SurfacePart { surface, keys: self.keys, sums: self.sums }
    }
}

/// Joins a welded part to those of the other ranks. The result is empty but on rank 0.
pub(super) fn gathered(mesh: &Indexed, own: SurfacePart, width: usize, merge: bool) -> SurfacePart {
    let mut parts = mesh.ranks().gather(SentPart::new(mesh, own, merge));
    for (rank, part) in (0..).zip(&mut parts) {
        if merge {
            part.keys = (0..part.points.len() as Key).collect();
        }
        part.keys.iter_mut().for_each(|key| *key = key::join(rank, *key));
    }
    let bounds = mesh.bounds();
    let rounding = 64.0 * f64::EPSILON * bounds.min.abs().max(bounds.max.abs()).max_element();
    // Points that stay apart only blend their normals, whatever their values.
    let compared = if merge { width } else { 0 };
    share_keys(&mut parts, TOLERANCE * bounds.diagonal() + rounding, compared);
    weld(parts.into_iter().map(|part| part.into_part(width)).collect(), width, merge)
}

/// The points that have no closed fan of triangles around them.
fn border_points(surface: &Surface) -> Vec<u32> {
    // In a closed fan each side is run once in either direction, so these sums cancel.
    let mut sums: Vec<Option<Key>> = vec![None; surface.points.len()];
    let mut add = |point: u32, term: Key| {
        let sum = sums[point as usize].get_or_insert(0);
        *sum = sum.wrapping_add(term);
    };
    for [from, to] in surface.triangles.iter().flat_map(|triangle| sides(triangle)) {
        add(from, key::scramble(to.into()));
        add(to, key::scramble(from.into()).wrapping_neg());
    }
    (0..).zip(sums).filter(|&(_, sum)| sum != Some(0)).map(|(point, _)| point).collect()
}

/// Gives each border point the key of the nearest one of a lower rank, if that is within `reach`
/// and has the same `width` values. On the two sides of a thin wall the values differ.
fn share_keys(parts: &mut [SentPart], reach: f64, width: usize) {
    let mut boxes = Vec::new();
    for (rank, part) in parts.iter().enumerate() {
        for &point in &part.border {
            let bounds = Bounds::new([part.points[point as usize]]).grown(reach);
            boxes.push((bounds, (rank, point as usize)));
        }
    }
    let tree = BoxTree::new(boxes);
    let values = parts.iter().flat_map(|part| &part.values).filter(|value| value.is_finite());
    let slack = TOLERANCE * values.fold(0.0, |largest: f64, value| largest.max(value.abs()));

    for rank in 1..parts.len() {
        let (lower, rest) = parts.split_at_mut(rank);
        let SentPart { points, values, keys, border, .. } = &mut rest[0];
        for point in border.iter().map(|&point| point as usize) {
            let position = DVec3::from(points[point]);
            let mut least = reach;
            tree.for_each_meeting(Bounds::around([position]), |&(other_rank, other)| {
                let Some(part) = lower.get(other_rank) else { return };
                let distance = position.distance(part.points[other].into());
                let mut pairs =
                    values[point * width..][..width].iter().zip(&part.values[other * width..]);
                if distance <= least && !pairs.any(|(a, b)| (a - b).abs() > slack) {
                    least = distance;
                    keys[point] = part.keys[other];
                }
            });
        }
    }
}
