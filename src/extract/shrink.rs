//! Elements drawn apart from each other.

use glam::DVec3;

use super::builder::Builder;
use super::cell::Cell;
use super::level::Level;
use super::pack::{Pack, repeats};
use super::plan::Plan;
use super::run::{Job, Method};
use super::shading::Shading;
use super::{Extraction, Surface};
use crate::index::{Indexed, LevelFunction, Span};
use crate::mesh::{Element, Point, centre_of};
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
        let method = Shrink { of: self, shrink, slab, clips };
        let mut surface = self.run(Job { level: None, shading, apart: true }, &slots, &method);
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
    of: &'s Extraction<'s>,
    shrink: f64,
    slab: Option<Slab>,
    /// Those that are not left to the renderer.
    clips: Vec<&'s Level<'s>>,
}

impl Shrink<'_> {
    /// Adds an element with these points, whose faces have the triangles of `skin`.
    #[inline(always)]
    fn add<const N: usize>(
        &self,
        points: &[Point; N],
        centre: DVec3,
        skin: &[[u8; 4]],
        element: usize,
        surface: &mut Surface,
    ) {
        // Euler's formula gives the number of triangles.
        let (each, first) = (2 * N - 4, surface.points.len());
        let (mut points, mut triangles, mut edges) = (*points, [[0; 3]; 12], [0; 12]);
        if self.of.deferred {
            surface.centres.resize(first + N, centre.into());
        } else {
            points
                .iter_mut()
                .for_each(|point| *point = DVec3::from(*point).lerp(centre, self.shrink).into());
        }
        for (place, &[a, b, c, sides]) in skin[..each].iter().enumerate() {
            let point = |vertex: u8| first as u32 + u32::from(vertex);
            (triangles[place], edges[place]) = ([point(a), point(b), point(c)], sides);
        }
        surface.points.extend_from_slice(&points);
        surface.triangles.extend_from_slice(&triangles[..each]);
        surface.edges.extend_from_slice(&edges[..each]);
        surface.elements.extend_from_slice(&[element; 12][..each]);
    }
}

impl Method for Shrink<'_> {
    type Item = usize;
    type Workspace = ();

    fn room(&self, items: usize) -> [usize; 2] {
        if self.of.mesh.summary().has_diagonals { [8 * items, 12 * items] } else { [4 * items; 2] }
    }

    fn suits(&self, _: &Plan) -> bool {
        self.clips.iter().all(|clip| clip.sampler().is_none())
    }

    fn plainly<const N: usize>(
        &self,
        plan: &Plan,
        items: &[usize],
        pack: Pack,
        _: &mut (),
        builder: &mut Builder,
    ) -> usize {
        let (skin, is_mirrored, surface) =
            (pack.reference.skin(), pack.mirror_test::<N>(), &mut builder.surface);
        widest(
            #[inline(always)]
            || {
                for (row, (indices, points)) in pack.solids::<N>().enumerate() {
                    let centre = centre_of(points);
                    let keeps = |clip: &&Level| {
                        clip.in_space(centre).is_some_and(|value| clip.g(value) <= 0.0)
                    };
                    if !(self.slab.is_none_or(|slab| slab.holds(points, centre))
                        && self.clips.iter().all(keeps))
                    {
                        continue;
                    }
                    if repeats(indices)
                        || (N > 4 && pack.reference.faces().any(|face| is_notched(face, points)))
                    {
                        return row;
                    }
                    self.add(
                        points,
                        centre,
                        &skin[usize::from(is_mirrored(points))],
                        pack.elements[row],
                        surface,
                    );
                    if plan.width > 0 {
                        surface.values.extend_from_slice(
                            &pack.values[row * N * plan.width..][..N * plan.width],
                        );
                    }
                }
                items.len()
            },
        )
    }

    fn generally(&self, _: &usize, cell: &mut Cell, builder: &mut Builder) {
        let (element, reference) = (&cell.element, cell.element.reference());
        let (vertices, centre) =
            (&element.points()[..reference.vertex_count()], element.centre().into());
        let keeps =
            |clip: &&Level| clip.g(clip.within(element, reference.centre(), || centre)) <= 0.0;
        if !(self.of.mesh.shown()(element)
            && self.slab.is_none_or(|slab| slab.holds(vertices, centre))
            && self.clips.iter().all(keeps))
        {
            return;
        }
        let (first, flipped) = (builder.surface.points.len(), element.is_inverted());
        cell.make_nodes();
        if reference.dimension() < 3 {
            cell.whole(builder);
        } else {
            for face in 0..reference.face_count() {
                if cell.plan.curved {
                    builder.begin_item();
                }
                cell.face(face, flipped, builder);
            }
        }
        let Surface { points, centres, .. } = &mut builder.surface;
        if self.of.deferred {
            centres.resize(points.len(), centre.into());
        } else {
            points[first..]
                .iter_mut()
                .for_each(|p| *p = DVec3::from(*p).lerp(centre, self.shrink).into());
        }
    }
}

/// Whether the fan from a face's first vertex folds over.
#[inline]
fn is_notched(face: &[usize], points: &[Point]) -> bool {
    let spoke = |vertex: usize| DVec3::from(points[vertex]) - DVec3::from(points[face[0]]);
    face[1..]
        .array_windows()
        .any(|&[a, b, c]| spoke(a).cross(spoke(b)).dot(spoke(b).cross(spoke(c))) < 0.0)
}
