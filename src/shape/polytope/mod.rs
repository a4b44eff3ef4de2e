//! Polygons and polyhedra of any form, convex or not.
//!
//! There is one local coordinate for each vertex, and it is that vertex's weight. The map into
//! the world is then linear, and the shape's form matters only on the way back.

mod faces;
mod hull;
mod locate;
mod mend;

use crate::mesh::{Containment, Element, ElementDescription, Point, Reference, ReferenceError};
pub(crate) use faces::walk_faces;
pub(crate) use hull::convex_hull;
pub(crate) use mend::close_faces;

/// A polygon or a polyhedron with straight edges. A warped face is a fan about its centre.
///
/// ```
/// use vinea::{Element, shape::Polytope};
///
/// let faces = [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], [0, 2, 5], [2, 1, 5], [1, 3, 5], [3, 0, 5]];
/// let octahedron = Polytope::polyhedron(&faces)?;
/// let points = [[1., 0., 0.], [-1., 0., 0.], [0., 1., 0.], [0., -1., 0.], [0., 0., 1.], [0., 0., -1.]];
/// let mut element = Element::new();
/// element.set_points(0, &octahedron, &points);
/// assert!((element.measure() - 4.0 / 3.0).abs() < 1e-15);
/// # Ok::<(), vinea::mesh::ReferenceError>(())
/// ```
#[derive(Debug)]
pub struct Polytope(Reference);

impl Polytope {
    /// A polygon with its vertices in order.
    pub fn polygon(vertices: usize) -> Result<Self, ReferenceError> {
        Reference::polygon(&unit_vectors(vertices, 3)?).map(Self)
    }

    /// A polyhedron from the vertices around each face. A face that runs the other way round
    /// than the first is turned.
    pub fn polyhedron(faces: &[impl AsRef<[usize]>]) -> Result<Self, ReferenceError> {
        let last = faces.iter().flat_map(AsRef::as_ref).max();
        let vertices = unit_vectors(last.map_or(0, |last| last.saturating_add(1)), 4)?;
        let mut faces: Vec<Vec<usize>> = faces.iter().map(|face| face.as_ref().to_vec()).collect();
        // Faces that do not close stay as they are, for the reference to explain.
        let mut turned = vec![false; faces.len()];
        if walk_faces(&faces, |face, reversed, _| turned[face] = reversed) {
            let wrong =
                faces.iter_mut().zip(&turned).filter(|(_, reversed)| **reversed != turned[0]);
            wrong.for_each(|(face, _)| face.reverse());
        }
        Reference::polyhedron(&vertices, &faces).map(Self)
    }

    /// A prism over a polygon: first the vertices around its bottom, then those above them.
    pub fn prism(sides: usize) -> Result<Self, ReferenceError> {
        unit_vectors(sides.saturating_mul(2), 6)?;
        Self::polyhedron(&prism_faces(sides))
    }
}

pub(crate) fn prism_faces(n: usize) -> Vec<Vec<usize>> {
    let walls = (0..n).map(|i| vec![i, (i + 1) % n, (i + 1) % n + n, i + n]);
    [(0..n).rev().collect(), (n..2 * n).collect()].into_iter().chain(walls).collect()
}

fn unit_vectors(count: usize, least: usize) -> Result<Vec<Vec<f64>>, ReferenceError> {
    if !(least..=Reference::MAX_VERTICES).contains(&count) {
        return Err(ReferenceError::VertexCount { least, found: count });
    }
    Ok((0..count).map(|v| (0..count).map(|k| f64::from(k == v)).collect()).collect())
}

impl ElementDescription for Polytope {
    fn name(&self) -> &str {
        if self.0.dimension() == 2 { "polygon" } else { "polyhedron" }
    }

    fn reference(&self) -> &Reference {
        &self.0
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        weights.copy_from_slice(coord);
    }

    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        locate::Cones::new(element).locate(point.into(), coord)
    }

    /// A point lies beyond a face when the vertices off that face have negative weight.
    fn check_inside(&self, coord: &[f64]) -> Containment {
        let depth = |face: &[usize]| {
            (1.0 - face.iter().map(|&v| coord[v]).sum::<f64>()) / (coord.len() - face.len()) as f64
        };
        match self.0.faces().map(depth).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((_, depth)) if depth >= -Reference::SLACK => Containment::Inside,
            least => Containment::Outside(least.map_or(0, |(face, _)| face)),
        }
    }

    fn measure(&self, element: &Element) -> f64 {
        locate::Cones::new(element).measure()
    }
}
