//! Elements drawn apart from each other.

use glam::DVec3;

use super::builder::SurfaceBuilder;
use super::deviation::Drawn;
use super::level::Level;
use super::pack::{Pack, repeats};
use super::plan::Plan;
use super::run::{Method, Target};
use super::shading::Shading;
use super::subdivision::Subdivision;
use super::{Extraction, Surface};
use crate::index::{Indexed, LevelFunction, Span};
use crate::mesh::{Element, FaceTriangle, Point, Reference, centre_of};
use crate::simd::widest;

/// Which elements to show.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// All of them.
    All,
    /// Those whose centre lies in a slab about the plane `normal`·x = `distance`.
    Slab {
        /// The plane's normal, of any length.
        normal: Point,
        /// The plane's value of `normal`·x.
        distance: f64,
        /// The slab's whole thickness, in world units. At zero, the elements that the plane cuts.
        thickness: f64,
    },
    /// One element and those that can be reached from it.
    Neighbourhood {
        /// The element's index.
        element: usize,
        /// The most faces to cross.
        depth: usize,
    },
    /// Those for which the function holds.
    Where(&'a (dyn Fn(&Element) -> bool + Sync)),
}

crate::debug::debug_by!(Selection<'a> {});

impl Extraction<'_> {
    /// The selected elements, each scaled by 1 − `shrink` about the mean of its vertices.
    ///
    /// Clips cut no element here: they keep those whose centre they keep.
    pub fn shrunken(&self, shrink: f64, selection: Selection) -> Surface {
        let curved = self.mesh.summary().degree > 1;
        let shading = if curved { Shading::Creased } else { Shading::Flat };
        let slab = match selection {
            Selection::Slab { normal, distance, thickness } => {
                let normal = DVec3::from(normal);
                Some(Slab { normal, distance, half: 0.5 * thickness.max(0.0) * normal.length() })
            }
            _ => None,
        };
        let slots = match (selection, slab) {
            (_, Some(slab)) => slab.candidates(self.mesh),
            (Selection::Neighbourhood { element, depth }, _) => {
                self.mesh.neighbourhood(element, depth)
            }
            (Selection::Where(wanted), _) => self.mesh.select(wanted),
            _ => (0..self.mesh.slots()).collect(),
        };
        let clips =
            self.clips.iter().filter(|clip| !(self.deferred && clip.is_analytic())).collect();
        let method = Shrink { extraction: self, shrink, slab, clips };
        let mut surface = self.run(Target { level: None, shading, apart: true }, &slots, &method);
        surface.narrow(self.width());
        surface
    }
}

#[derive(Clone, Copy)]
struct Slab {
    normal: DVec3,
    distance: f64,
    /// Half the thickness, in units of the normal's product.
    half: f64,
}

impl Slab {
    fn candidates(&self, mesh: &Indexed) -> Vec<usize> {
        let function = if self.half > 0.0 {
            LevelFunction::CentreAlong(self.normal)
        } else {
            LevelFunction::Along(self.normal)
        };
        let margin = self.half + 1e-14 * (self.half + self.distance.abs());
        let wanted = Span { min: self.distance, max: self.distance }.grown(margin);
        mesh.crossing(Some(function), wanted, |element, _| {
            function.span_between(&element.points()[..element.reference().vertex_count()])
        })
    }

    #[inline(always)]
    fn holds(&self, vertices: &[Point], centre: DVec3) -> bool {
        if self.half > 0.0 {
            return (self.normal.dot(centre) - self.distance).abs() <= self.half;
        }
        let inside =
            vertices.iter().filter(|&&point| self.normal.dot(point.into()) <= self.distance);
        (1..vertices.len()).contains(&inside.count())
    }
}

struct Shrink<'s> {
    extraction: &'s Extraction<'s>,
    shrink: f64,
    slab: Option<Slab>,
    /// Those that are not left to the renderer.
    clips: Vec<&'s Level<'s>>,
}

impl Shrink<'_> {
    /// Adds a small solid with these vertices.
    #[inline(always)]
    fn add<const N: usize>(
        &self,
        mut points: [Point; N],
        centre: DVec3,
        triangles: &[FaceTriangle],
        element: usize,
        surface: &mut Surface,
    ) {
        let first = surface.points.len();
        if self.extraction.deferred {
            surface.centres.resize(first + N, centre.into());
        } else {
            self.shrink_towards(centre, &mut points);
        }
        let mut corners = [[0; 3]; MOST_TRIANGLES];
        let mut edges = [0; MOST_TRIANGLES];
        // Euler's formula gives the number of triangles.
        let count = 2 * N - 4;
        for (place, &[a, b, c, sides]) in triangles[..count].iter().enumerate() {
            let point = |vertex: u8| first as u32 + u32::from(vertex);
            corners[place] = [point(a), point(b), point(c)];
            edges[place] = sides;
        }
        surface.points.extend_from_slice(&points);
        surface.triangles.extend_from_slice(&corners[..count]);
        surface.edges.extend_from_slice(&edges[..count]);
        surface.elements.extend_from_slice(&[element; MOST_TRIANGLES][..count]);
    }

    #[inline(always)]
    fn shrink_towards(&self, centre: DVec3, points: &mut [Point]) {
        for point in points {
            *point = DVec3::from(*point).lerp(centre, self.shrink).into();
        }
    }
}

/// A hexahedron has the most triangles of any shape on the fast path.
const MOST_TRIANGLES: usize = 12;

impl<'m> Method<'m> for Shrink<'_> {
    type Item = usize;
    type Buffers = ();

    fn expected_size(&self, items: usize) -> [usize; 2] {
        if self.extraction.mesh.summary().has_diagonals {
            [8 * items, 12 * items]
        } else {
            [4 * items; 2]
        }
    }

    fn has_fast_path(&self, plan: &Plan) -> bool {
        self.clips.iter().all(|clip| clip.sampler().is_none()) && !plan.has_diagonals_by_position()
    }

    fn fast_path<const N: usize>(
        &self,
        plan: &Plan,
        items: &[usize],
        pack: Pack,
        _: &mut (),
        builder: &mut SurfaceBuilder,
    ) -> usize {
        let tables = pack.reference.face_triangles();
        let is_mirrored = pack.mirror_test::<N>();
        let surface = &mut builder.surface;
        let width = plan.width();
        widest(
            #[inline(always)]
            || {
                for (row, (indices, points)) in pack.solids::<N>().enumerate() {
                    let centre = centre_of(points);
                    let keeps = |clip: &&Level| {
                        clip.in_space(centre).is_some_and(|value| clip.g(value) <= 0.0)
                    };
                    let is_selected = self.slab.is_none_or(|slab| slab.holds(points, centre));
                    if !is_selected || !self.clips.iter().all(keeps) {
                        continue;
                    }
                    if repeats(indices)
                        || (plan.may_deviate()
                            && plan.deviates(
                                pack.reference,
                                pack.known::<N>(row, plan),
                                Drawn::Whole,
                            ))
                    {
                        return row;
                    }
                    let table = &tables[usize::from(is_mirrored(points))];
                    if N == 4 {
                        self.add(*points, centre, &table[0], pack.elements[row], surface);
                    } else if let Some(triangles) =
                        around_hubs(pack.reference, table, indices, points)
                    {
                        self.add(*points, centre, &triangles, pack.elements[row], surface);
                    } else {
                        return row;
                    }
                    if width > 0 {
                        surface
                            .values
                            .extend_from_slice(&pack.rows[row * N * width..][..N * width]);
                    }
                }
                items.len()
            },
        )
    }

    fn general_path(
        &self,
        _: &usize,
        loaded: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    ) {
        let element = &loaded.element;
        let reference = element.reference();
        let vertices = &element.points()[..reference.vertex_count()];
        let centre = element.centre().into();
        let keeps =
            |clip: &&Level| clip.g(clip.within(element, reference.centre(), || centre)) <= 0.0;
        let is_selected = self.extraction.mesh.shown()(element)
            && self.slab.is_none_or(|slab| slab.holds(vertices, centre));
        if !is_selected || !self.clips.iter().all(keeps) {
            return;
        }
        let first = builder.surface.points.len();
        loaded.make_nodes();
        if reference.dimension() < 3 {
            loaded.draw_whole(&mut |loaded, corners, primitive| {
                builder.add(loaded, corners, primitive)
            });
        } else {
            for face in 0..reference.face_count() {
                // Curved faces get normals, which must not be shared across an edge.
                if loaded.plan.curved {
                    builder.begin_item();
                }
                loaded.draw_face(face, &mut |loaded, corners, primitive| {
                    builder.add(loaded, corners, primitive)
                });
            }
        }
        let Surface { points, centres, .. } = &mut builder.surface;
        if self.extraction.deferred {
            centres.resize(points.len(), centre.into());
        } else {
            self.shrink_towards(centre, &mut points[first..]);
        }
    }
}

/// The triangles of a small solid's faces, each quadrilateral with the diagonal from its hub as on the
/// general path. `None` if that folds one over, or a face has more vertices.
#[inline(always)]
fn around_hubs<const N: usize>(
    reference: &Reference,
    by_diagonal: &[Vec<FaceTriangle>; 2],
    indices: &[usize; N],
    points: &[Point; N],
) -> Option<[FaceTriangle; MOST_TRIANGLES]> {
    let mut triangles = [[0; 4]; MOST_TRIANGLES];
    let mut place = 0;
    for face in reference.faces() {
        if let &[a, b, c, d] = face {
            let [a, b, c, d] = [a % N, b % N, c % N, d % N];
            let diagonal = usize::from(indices[b].min(indices[d]) < indices[a].min(indices[c]));
            let [hub, left, far, right] =
                [[a, b, c, d], [b, c, d, a]][diagonal].map(|vertex| DVec3::from(points[vertex]));
            if (left - hub).cross(far - hub).dot((far - hub).cross(right - hub)) < 0.0 {
                return None;
            }
            triangles[place..][..2].copy_from_slice(&by_diagonal[diagonal][place..][..2]);
        } else if face.len() == 3 {
            triangles[place] = by_diagonal[0][place];
        } else {
            return None;
        }
        place += face.len() - 2;
    }
    Some(triangles)
}
