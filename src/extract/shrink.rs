//! Elements drawn apart from each other.

use glam::DVec3;

use super::level::Level;
use super::run::Job;
use super::shading::Shading;
use super::{Extraction, Surface};
use crate::mesh::{Element, Point};

/// Which elements to show.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// All of them.
    All,
    /// Those whose centre lies in a layer about the plane `normal`·x = `distance`.
    Layer {
        /// The plane's normal, of any length.
        normal: Point,
        /// The plane's value of `normal`·x.
        distance: f64,
        /// The layer's whole thickness, in world units. At zero, the elements that the plane cuts.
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

impl Selection<'_> {
    /// Whether a candidate is selected.
    fn confirms(&self, element: &Element) -> bool {
        let Self::Layer { normal, distance, thickness } = *self else { return true };
        let normal = DVec3::from(normal);
        let half = 0.5 * thickness * normal.length();
        if half > 0.0 {
            return (normal.dot(element.centre().into()) - distance).abs() <= half;
        }
        let inside = element.vertices().filter(|&point| normal.dot(point) <= distance).count();
        (1..element.vertices().len()).contains(&inside)
    }
}

impl Extraction<'_> {
    /// The selected elements, each scaled by 1 − `gap` about the mean of its vertices.
    ///
    /// Clips cut no element here: they keep those whose centre they keep.
    pub fn shrunken(&self, gap: f64, selection: Selection) -> Surface {
        let (mesh, shown) = (self.mesh, self.mesh.shown());
        let curved = mesh.survey().degree > 1;
        let job = Job {
            level: None,
            shading: if curved { Shading::Creased } else { Shading::Flat },
            apart: true,
        };
        let mut surface =
            self.run(job, &self.candidates(selection), |_, fetched, cell, builder| {
                let element = &*fetched.element;
                if !(shown(element) && selection.confirms(element) && self.keeps_centre(element)) {
                    return;
                }
                cell.take(fetched);
                let (first, reference) = (builder.surface.points.len(), cell.element.reference());
                if reference.dimension() < 3 {
                    cell.whole(builder);
                } else {
                    let flipped = cell.element.is_inverted();
                    for face in 0..reference.face_count() {
                        if curved {
                            builder.begin_item();
                        }
                        cell.face(face, flipped, builder);
                    }
                }
                let (Surface { points, centres, .. }, centre) =
                    (&mut builder.surface, cell.element.centre());
                if self.deferred {
                    centres.resize(points.len(), centre);
                } else {
                    points[first..]
                        .iter_mut()
                        .for_each(|p| *p = DVec3::from(*p).lerp(centre.into(), gap).into());
                }
            });
        surface.narrow(self.width());
        surface
    }

    /// The slots of the selected elements; for a layer, also of some beside it.
    fn candidates(&self, selection: Selection) -> Vec<usize> {
        match selection {
            Selection::All => (0..self.mesh.slots()).collect(),
            Selection::Neighbourhood { element, depth } => self.mesh.neighbourhood(element, depth),
            Selection::Where(wanted) => self.mesh.select(wanted),
            Selection::Layer { normal, distance, thickness } => {
                let half = 0.5 * thickness.max(0.0) * DVec3::from(normal).length();
                Level::of_plane(self.mesh, normal.into(), distance).near(self.mesh, half)
            }
        }
    }

    fn keeps_centre(&self, element: &Element) -> bool {
        let keeps = |clip: &Level| {
            let value =
                clip.within(element, element.reference().centre(), || element.centre().into());
            clip.g(value) <= 0.0
        };
        self.clips.iter().all(|clip| (self.deferred && clip.is_analytic()) || keeps(clip))
    }
}
