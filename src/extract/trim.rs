//! Trimming a finished surface by the clips, for results that leave the program.
//!
//! Each triangle goes through the same bisection as an element's face, so a boundary trimmed by a
//! ball ends exactly where the ball's cap begins.

use glam::Vec3;

use super::builder::{Builder, Piece};
use super::cell::{Cell, Node};
use super::level::Level;
use super::plan::Plan;
use super::refine::Wanted;
use super::weld::{Part, in_parts, weld};
use super::{Extraction, Surface};

impl Extraction<'_> {
    /// How many numbers the caller has each point carry.
    pub(super) fn width(&self) -> usize {
        self.carried.iter().map(|sampler| sampler.components).sum()
    }

    /// Trims by all clips but `except`. `closing` says that the triangles face out of a volume.
    pub(super) fn trimmed(
        &self,
        mut surface: Surface,
        except: Option<usize>,
        closing: bool,
    ) -> Surface {
        let mut columns = self.width()..;
        for (number, clip) in self.clips.iter().enumerate() {
            let column = clip.sampler().and_then(|_| columns.next());
            if except != Some(number)
                && !(self.deferred && clip.is_analytic())
                && !surface.is_empty()
            {
                surface = self.trim(surface, clip, column, closing);
            }
        }
        surface.narrow(self.width());
        surface
    }

    /// Trims any surface by the clips, none of which may be a field's.
    pub(crate) fn trim_all(&self, surface: Surface) -> Surface {
        self.clips.iter().fold(surface, |surface, clip| self.trim(surface, clip, None, false))
    }

    /// Like [`trim_all`](Self::trim_all), for a surface that faces out of a volume. Where it lies
    /// in a clip's plane and the cap stands in for it, it is dropped.
    #[allow(dead_code)]
    pub(crate) fn trim_closed(&self, surface: Surface) -> Surface {
        self.clips.iter().fold(surface, |surface, clip| self.trim(surface, clip, None, true))
    }

    /// A field's level is read from `column` of the carried numbers.
    fn trim(
        &self,
        surface: Surface,
        level: &Level,
        column: Option<usize>,
        closing: bool,
    ) -> Surface {
        let smooth = !surface.normals.is_empty();
        let mut plan =
            Plan::flat(self.mesh, level, surface.width + 3 * usize::from(smooth), self.accuracy);
        if let Some(refinement) = &mut plan.refinement {
            refinement.max_splits = usize::MAX;
        }
        let function = |point: usize| match column {
            Some(column) => surface.values(point)[column],
            None => level.in_space(surface.points[point].into()).unwrap_or(f64::NAN),
        };
        let g: Vec<f64> = (0..surface.points.len()).map(|point| level.g(function(point))).collect();
        let piece =
            |dimension, element| Piece { dimension, element, flipped: false, notched: false };
        // Most triangles are far from a ball or a plane, and pass as they are or not at all.
        let is_kept_whole = |[a, b, c]: [u32; 3]| {
            let reach = || {
                surface.point(a).distance_squared(surface.point(b))
                    + surface.point(a).distance_squared(surface.point(c))
            };
            let dip = if plan.refinement.is_some() { reach() } else { 0.0 };
            let g = [g[a as usize], g[b as usize], g[c as usize]];
            let (kept, gone) = (g.iter().all(|g| g + dip < 0.0), g.iter().all(|g| g - dip > 0.0));
            (level.is_analytic() && (kept || gone)).then_some(kept)
        };
        let (mut whole, mut cut) = (Vec::with_capacity(surface.triangles.len()), Vec::new());
        for (number, &triangle) in surface.triangles.iter().enumerate() {
            match is_kept_whole(triangle) {
                Some(true) => whole.push(number),
                Some(false) => {}
                None => cut.push(number),
            }
        }
        let trim_each = |numbers: &[usize]| {
            let (mut cell, mut builder) =
                (Cell::new(&plan), Builder::new(plan.width, true, [numbers.len(); 2]));
            for &number in numbers {
                let triangle = surface.triangles[number];
                // In the plane itself and facing against it, the cap stands in for this triangle.
                let faces_back = || {
                    let outward = level.outward(surface.point(triangle[0]));
                    outward
                        .is_some_and(|outward| outward.dot(surface.doubled_area(&triangle)) < 0.0)
                };
                if !(closing
                    && triangle.iter().all(|&point| g[point as usize] == 0.0)
                    && faces_back())
                {
                    cell.trim(
                        &surface,
                        &g,
                        triangle,
                        surface.edges[number],
                        piece(2, number),
                        &mut builder,
                    );
                }
            }
            builder.finish()
        };
        let (whole, mut parts) = rayon::join(
            || copied(&surface, &whole, plan.width),
            || in_parts(&cut, false, trim_each),
        );
        parts.insert(0, whole);
        let (mut cell, mut builder) = (Cell::new(&plan), Builder::new(plan.width, true, [0; 2]));
        for (number, &segment) in surface.segments.iter().enumerate() {
            cell.trim(&surface, &g, segment, 0, piece(1, number), &mut builder);
        }
        for (number, &dot) in surface.dots.iter().enumerate() {
            cell.trim(&surface, &g, [dot], 0, piece(0, number), &mut builder);
        }
        parts.push(builder.finish());

        let mut kept = weld(parts, plan.width, true).surface;
        kept.inherit_cells(&surface);
        if smooth {
            let normal = |row: &[f64]| {
                let normal = glam::DVec3::from_slice(&row[surface.width..]);
                normal.as_vec3().normalize_or(Vec3::Z).into()
            };
            kept.normals = kept.values.chunks_exact(plan.width).map(normal).collect();
            kept.narrow(surface.width);
        }
        Surface { columns: surface.columns, notes: surface.notes, ..kept }
    }
}

/// Some triangles of a surface as they are, with their points' numbers as keys, their own numbers
/// as elements, and their normals after the carried numbers.
fn copied(from: &Surface, triangles: &[usize], width: usize) -> Part {
    let mut surface = Surface::with_capacity(width, from.points.len(), triangles.len());
    surface.triangles.extend(triangles.iter().map(|&number| from.triangles[number]));
    surface.edges.extend(triangles.iter().map(|&number| from.edges[number]));
    surface.elements.extend_from_slice(triangles);
    let (mut numbers, mut keys) =
        (vec![0; from.points.len()], Vec::with_capacity(from.points.len()));
    surface.triangles.as_flattened().iter().for_each(|&point| numbers[point as usize] = 1);
    for (old, number) in numbers.iter_mut().enumerate().filter(|(_, is_used)| **is_used == 1) {
        *number = keys.len() as u32;
        keys.push(old as u64);
        surface.points.push(from.points[old]);
        from.append_row(old, &mut surface.values);
    }
    surface.renumber(|old| numbers[old as usize]);
    Part { surface, keys, sums: Vec::new() }
}

impl Cell<'_, '_> {
    /// Adds what is inside of one triangle, segment or dot of a surface.
    #[inline]
    fn trim<const N: usize>(
        &mut self,
        surface: &Surface,
        g: &[f64],
        points: [u32; N],
        edges: u8,
        piece: Piece,
        builder: &mut Builder,
    ) {
        if points.iter().any(|&point| !g[point as usize].is_finite()) {
            return;
        }
        self.nodes.clear();
        self.g.clear();
        self.values.clear();
        self.forget_probes();
        for (corner, number) in points.into_iter().enumerate() {
            // Each side that shows the mesh stands in for a face, which both its ends lie on.
            let faces = u64::from(edges) & (1 << corner | 1 << ((corner + N - 1) % N));
            let point = surface.point(number);
            self.nodes.push(Node { key: number.into(), point, chord: point, faces, generation: 0 });
            self.g.push(g[number as usize]);
            surface.append_row(number as usize, &mut self.values);
        }
        let simplex: [usize; N] = std::array::from_fn(|corner| corner);
        self.bisect(simplex, Wanted::InsideOfFlat, &mut |cell, leaf| {
            cell.add_inside(&leaf, piece, builder)
        });
    }
}
