//! Trimming a finished surface by the clips, for results that leave the program.
//!
//! Each triangle goes through the same bisection as an element's face, at the same tolerance, so a
//! boundary trimmed by a ball ends exactly where the ball's cap begins.

use glam::{DVec3, Vec3};

use super::bisection::Wanted;
use super::builder::SurfaceBuilder;
use super::level::Level;
use super::plan::Plan;
use super::subdivision::{Carrier, CornerKind, Node, Subdivision};
use super::weld::{SurfacePart, in_parts, weld};
use super::{Accuracy, Extraction, Note, Surface};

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
            let is_left_to_renderer = self.deferred && clip.is_analytic();
            if except != Some(number)
                && !is_left_to_renderer
                && self.mesh.ranks().any(!surface.is_empty())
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
    pub(crate) fn trim_closed(&self, surface: Surface) -> Surface {
        self.clips.iter().fold(surface, |surface, clip| self.trim(surface, clip, None, true))
    }

    /// A field's level is read from `column` of the carried numbers.
    fn trim(
        &self,
        mut surface: Surface,
        level: &Level,
        column: Option<usize>,
        closing: bool,
    ) -> Surface {
        let function = |point: usize| match column {
            Some(column) => surface.values(point)[column],
            None => level.in_space(surface.points[point].into()).unwrap_or(f64::NAN),
        };
        let g: Vec<f64> = (0..surface.points.len()).map(|point| level.g(function(point))).collect();
        let (whole, cut) = sort_triangles(&surface, level, &g);

        // Normals are interpolated as three more carried numbers.
        let is_smooth = !surface.normals.is_empty();
        let width = surface.width + if is_smooth { 3 } else { 0 };
        let mut plan = Plan::flat(self.mesh, level, width, self.accuracy);
        if self.mesh.ranks().any(may_bisect(&plan, &surface, &cut))
            && let Some(tolerance) = self.coarsened_tolerance(level)
        {
            plan = Plan::flat(self.mesh, level, width, Accuracy { tolerance, ..self.accuracy });
            if !surface.notes.contains(&Note::Coarsened(tolerance)) {
                surface.notes.push(Note::Coarsened(tolerance));
            }
        }

        let trimming = LevelTrimmer { plan: &plan, level, surface: &surface, g: &g, closing };
        let (whole, mut parts) = rayon::join(
            || copied(&surface, &whole, width),
            || in_parts(&cut, false, |numbers| trimming.triangles(numbers)),
        );
        parts.insert(0, whole);
        parts.push(trimming.segments_and_dots());

        let mut kept = weld(parts, width, true).surface;
        kept.inherit_cells(&surface);
        if is_smooth {
            let normal = |row: &[f64]| {
                DVec3::from_slice(&row[surface.width..]).as_vec3().normalize_or(Vec3::Z).into()
            };
            kept.normals = kept.values.chunks_exact(width).map(normal).collect();
            kept.narrow(surface.width);
        }
        Surface { columns: surface.columns, notes: surface.notes, ..kept }
    }

    /// The tolerance of a clip's cap, if the budget does not allow the one asked for. Only making the
    /// cap can tell.
    fn coarsened_tolerance(&self, clip: &Level) -> Option<f64> {
        self.untrimmed_contour(clip, false).notes.iter().find_map(|note| match *note {
            Note::Coarsened(tolerance) => Some(tolerance),
            Note::Averaged(_) => None,
        })
    }
}

/// The numbers of the triangles that are kept as they are, and of those that may be cut. Most are far
/// from a ball or a plane, and are told by their corners.
fn sort_triangles(surface: &Surface, level: &Level, g: &[f64]) -> (Vec<usize>, Vec<usize>) {
    if !level.is_analytic() {
        return (Vec::new(), (0..surface.triangles.len()).collect());
    }
    let mut whole = Vec::with_capacity(surface.triangles.len());
    let mut cut = Vec::new();
    for (number, &[a, b, c]) in surface.triangles.iter().enumerate() {
        let square_to = |other: u32| surface.point(a).distance_squared(surface.point(other));
        // Between the corners, the squared distance from a ball's centre dips by less than this.
        let dip = if level.is_round() { square_to(b) + square_to(c) } else { 0.0 };
        let g = [g[a as usize], g[b as usize], g[c as usize]];
        if g.iter().all(|g| g + dip < 0.0) {
            whole.push(number);
        } else if !g.iter().all(|g| g - dip > 0.0) {
            cut.push(number);
        }
    }
    (whole, cut)
}

/// Whether the tolerance can matter to some triangles or to the segments. To short ones it does not.
fn may_bisect(plan: &Plan, surface: &Surface, triangles: &[usize]) -> bool {
    let Some(rule) = &plan.rule else { return false };
    let is_long = |[a, b]: [u32; 2]| {
        0.25 * surface.point(a).distance_squared(surface.point(b)) > rule.allowed_in_g
    };
    let sides = triangles.iter().flat_map(|&number| crate::mesh::sides(&surface.triangles[number]));
    !rule.only_ball || sides.chain(surface.segments.iter().copied()).any(is_long)
}

/// Some triangles of a surface as they are, with their points' numbers as keys, their own numbers
/// as elements, and their normals after the carried numbers.
fn copied(from: &Surface, triangles: &[usize], width: usize) -> SurfacePart {
    let mut surface = Surface::with_capacity(width, from.points.len(), triangles.len());
    surface.triangles.extend(triangles.iter().map(|&number| from.triangles[number]));
    surface.edges.extend(triangles.iter().map(|&number| from.edges[number]));
    surface.elements.extend_from_slice(triangles);
    let mut is_used = vec![false; from.points.len()];
    for &point in surface.triangles.as_flattened() {
        is_used[point as usize] = true;
    }
    let mut numbers = vec![0; from.points.len()];
    let mut keys = Vec::with_capacity(from.points.len());
    for old in (0..from.points.len()).filter(|&point| is_used[point]) {
        numbers[old] = keys.len() as u32;
        keys.push(old as u64);
        surface.points.push(from.points[old]);
        from.append_row(old, &mut surface.values);
    }
    surface.renumber(|old| numbers[old as usize]);
    SurfacePart { surface, keys, sums: Vec::new() }
}

/// The cutting of one surface by one level. Each cell of the result has, in place of an element, the
/// number of the cell that it is part of.
struct LevelTrimmer<'a> {
    plan: &'a Plan<'a>,
    level: &'a Level<'a>,
    surface: &'a Surface,
    /// The level's `g` at each point.
    g: &'a [f64],
    closing: bool,
}

impl LevelTrimmer<'_> {
    fn triangles(&self, numbers: &[usize]) -> SurfacePart {
        let mut flat = Subdivision::new(self.plan);
        let mut builder = SurfaceBuilder::new(self.plan.width(), true, [numbers.len(); 2]);
        for &number in numbers {
            let triangle = self.surface.triangles[number];
            if !(self.closing && self.is_replaced_by_cap(triangle)) {
                self.add(triangle, self.surface.edges[number], number, &mut flat, &mut builder);
            }
        }
        builder.finish()
    }

    fn segments_and_dots(&self) -> SurfacePart {
        let mut flat = Subdivision::new(self.plan);
        let mut builder = SurfaceBuilder::new(self.plan.width(), true, [0; 2]);
        for (number, &segment) in self.surface.segments.iter().enumerate() {
            self.add(segment, 0, number, &mut flat, &mut builder);
        }
        for (number, &dot) in self.surface.dots.iter().enumerate() {
            self.add([dot], 0, number, &mut flat, &mut builder);
        }
        builder.finish()
    }

    /// Whether a triangle lies in the level and faces against it, so that its volume is cut away.
    fn is_replaced_by_cap(&self, triangle: [u32; 3]) -> bool {
        let faces_back = |outward: DVec3| outward.dot(self.surface.doubled_area(&triangle)) < 0.0;
        triangle.iter().all(|&point| self.g[point as usize] == 0.0)
            && self.level.outward(self.surface.point(triangle[0])).is_some_and(faces_back)
    }

    /// Adds what is inside of one triangle, segment or dot. `edges` has a bit for each side that shows
    /// the mesh.
    #[inline]
    fn add<const N: usize>(
        &self,
        points: [u32; N],
        edges: u8,
        number: usize,
        flat: &mut Subdivision,
        builder: &mut SurfaceBuilder,
    ) {
        if points.iter().any(|&point| !self.g[point as usize].is_finite()) {
            return;
        }
        flat.forget_nodes();
        flat.g.clear();
        flat.rows.clear();
        for (corner, point) in points.into_iter().enumerate() {
            // Each side that shows the mesh stands in for a face, which both its ends lie on.
            let faces = u64::from(edges) & (1 << corner | 1 << ((corner + N - 1) % N));
            let position = self.surface.point(point);
            flat.nodes.push(Node {
                key: point.into(),
                point: position,
                chord: position,
                faces,
                carrier: Carrier::Interior,
                generation: 0,
            });
            flat.g.push(self.g[point as usize]);
            self.surface.append_row(point as usize, &mut flat.rows);
        }
        let primitive =
            CornerKind { dimension: N - 1, element: number, flipped: false, may_be_notched: false };
        let simplex: [usize; N] = std::array::from_fn(|corner| corner);
        flat.bisect(simplex, Wanted::InsideOfFlat, &mut |flat, leaf| {
            flat.draw_inside(&leaf, primitive, &mut |flat, corners, primitive| {
                builder.add(flat, corners, primitive)
            });
        });
    }
}
