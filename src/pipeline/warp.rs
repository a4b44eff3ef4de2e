//! A view of a mesh with its points moved by a field.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use crate::index::{AtRest, FieldError, Indexed, Sampler};
use crate::mesh::{Across, Element, Field, Mesh3d, Neighbour, forward};
use crate::scene::Warp;

pub(super) struct Warped<'a> {
    mesh: &'a Indexed<'a>,
    by: Sampler<'a>,
    /// What each component adds to a position.
    steps: [DVec3; 3],
}

impl<'a> Warped<'a> {
    /// A scalar moves points along the axis in which the mesh is thinnest.
    pub fn new(mesh: &'a Indexed<'a>, warp: &Warp) -> Result<Self, FieldError> {
        let mut by = mesh.sampler(&warp.by)?;
        if by.components > 3 {
            // A tensor is no displacement, and stands for its magnitude.
            by = mesh.scalar(&warp.by)?;
        }
        let extent = mesh.bounds().extent();
        // Of axes that are equally thin, z is meant before y, and y before x.
        let height = DVec3::AXES[2 - DVec3::new(extent.z, extent.y, extent.x).min_position()];
        let steps = if by.components == 1 { [height; 3] } else { DVec3::AXES };
        Ok(Self { mesh, by, steps: steps.map(|step| step * warp.factor) })
    }

    /// Moves the nodes of an element that has been `found`, and passes that flag on.
    fn displace(&self, found: bool, element: &mut Element) -> bool {
        if !found {
            return false;
        }
        let components = self.by.components;
        let vertices = element.reference().vertex_count();
        let mut values: SmallVec<[f64; 24]> = smallvec![0.0; element.points().len() * components];
        self.by.at_vertices(element, &mut values[..vertices * components]);
        for (node, value) in values.chunks_exact_mut(components).enumerate().skip(vertices) {
            self.by.at(element, element.description().node_coord(node), value);
        }
        for (point, value) in element.points_mut().iter_mut().zip(values.chunks_exact(components)) {
            let shift: DVec3 = value.iter().zip(self.steps).map(|(&v, step)| v * step).sum();
            if shift.is_finite() {
                *point = (DVec3::from(*point) + shift).into();
            }
        }
        true
    }
}

impl Mesh3d for Warped<'_> {
    forward!(self.mesh.mesh() => element_bound, boundary, boundary_tag, boundary_names);
    forward!(self.mesh.mesh() => element_number, node_number, time, precision, precedence);

    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.displace(self.mesh.mesh().first_element(element), element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.displace(self.mesh.mesh().next_element(element), element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let at_rest = |field| Box::new(AtRest { mesh: self.mesh, field }) as Box<dyn Field>;
        self.mesh.mesh().fields().into_iter().map(at_rest).collect()
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.displace(self.mesh.mesh().element(index, element), element)
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let across = self.mesh.mesh().neighbour(element, face, which, neighbour);
        self.displace(across == Across::Element, neighbour);
        across
    }
}
