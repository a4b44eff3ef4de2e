//! Shape functions for any convex reference polyhedron: Wachspress's coordinates.
//!
//! Each face's normal is divided by the distance to that face. A vertex's weight is the volume
//! that those vectors of its faces span, as a share of all vertices' volumes.

use glam::DVec3;
use smallvec::SmallVec;

use super::Reference;

/// A point this near to a face, in local units, lies on it but for rounding.
const ON_FACE: f64 = 1e-14;

/// The distance that stands in for zero. The other vertices' weights then vanish in any sum, and
/// its third power is still far from underflow.
const NEARLY_ZERO: f64 = 1e-40;

impl Reference {
    /// Writes a weight for each vertex at `coord`, for a shape that has no functions of its own.
    ///
    /// They sum to one and reproduce linear functions. On a simplex, a cube and a prism they are the
    /// usual shape functions.
    ///
    /// ```
    /// use vinea::mesh::Reference;
    ///
    /// let square = Reference::polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])?;
    /// let mut weights = [0.0; 4];
    /// square.barycentric_weights(&[0.0, 0.0], &mut weights);
    /// assert_eq!(weights, [0.25; 4]);
    /// # Ok::<(), vinea::mesh::ReferenceError>(())
    /// ```
    ///
    /// # Panics
    /// Unless there is room for exactly [`vertex_count`](Self::vertex_count) weights.
    pub fn barycentric_weights(&self, coord: &[f64], weights: &mut [f64]) {
        assert_eq!(weights.len(), self.vertex_count);
        let distance = |excess: f64| if excess.abs() < ON_FACE { NEARLY_ZERO } else { -excess };
        let faces = self.normals_along_axes().zip(self.excesses(coord));
        let scaled: SmallVec<[DVec3; 8]> =
            faces.map(|(normal, excess)| normal / distance(excess)).collect();

        let mut some_face = SmallVec::<[usize; 8]>::from_elem(0, self.vertex_count);
        match self.dimension {
            0 => weights.fill(1.0),
            1 => self.faces().zip(&scaled).for_each(|(end, own)| weights[end[0]] = own.x.abs()),
            2 => {
                self.faces().enumerate().for_each(|(face, ends)| some_face[ends[1]] = face);
                for (ends, leaving) in self.faces().zip(&scaled) {
                    weights[ends[0]] = scaled[some_face[ends[0]]].cross(*leaving).z;
                }
            }
            _ => {
                for (face, corners) in self.faces().enumerate() {
                    corners.iter().for_each(|&corner| some_face[corner] = face);
                }
                weights.fill(0.0);
                // The faces about a vertex make a fan from any one of them.
                for (&[from, to], &[left, right]) in self.edges.iter().zip(&self.edge_faces) {
                    let spanned = scaled[left].cross(scaled[right]);
                    for (vertex, sign) in [(from, 1.0), (to, -1.0)] {
                        let hub = some_face[vertex];
                        if hub != left && hub != right {
                            weights[vertex] += sign * spanned.dot(scaled[hub]);
                        }
                    }
                }
            }
        }
        let sum: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Coord, lerp_coord};
    use crate::shape::Family;

    /// The vertices, and points on the lines between them and towards the centre.
    fn samples(reference: &Reference) -> Vec<Coord> {
        let mut samples = Vec::new();
        for from in 0..reference.vertex_count() {
            for to in 0..reference.vertex_count() {
                let between = lerp_coord(reference.vertex(from), reference.vertex(to), 0.3);
                samples.push(lerp_coord(&between, reference.centre(), 0.4));
                samples.push(between);
            }
        }
        samples
    }

    #[test]
    fn they_are_the_shape_functions_of_the_stock_shapes() {
        for family in Family::ALL {
            let reference = family.reference();
            for coord in samples(reference) {
                let mut found = vec![0.0; reference.vertex_count()];
                let mut expected = found.clone();
                reference.barycentric_weights(&coord, &mut found);
                family.linear().shape_functions(&coord, &mut expected);
                let agree = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-13);
                assert!(agree, "{family:?} at {coord:?}: {found:?} for {expected:?}");
            }
        }
    }

    #[test]
    fn they_reproduce_the_coordinates_in_an_octahedron() {
        let vertices = [DVec3::X, DVec3::Y, -DVec3::X, -DVec3::Y, DVec3::Z, -DVec3::Z];
        let faces: Vec<_> =
            (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]).collect();
        let reference = Reference::polyhedron(&vertices.map(<[f64; 3]>::from), &faces).unwrap();
        for coord in samples(&reference) {
            let mut weights = [0.0; 6];
            reference.barycentric_weights(&coord, &mut weights);
            let place: DVec3 = vertices.iter().zip(weights).map(|(&vertex, w)| vertex * w).sum();
            assert!(place.distance(DVec3::from_slice(&coord)) < 1e-13, "{coord:?}");
            assert!(weights.iter().all(|&weight| weight > -1e-13), "{weights:?}");
        }
    }
}
