//! Directions and face planes of a reference polyhedron, within the space that it spans.
//!
//! Local coordinates may be redundant, as barycentric ones are, so both come from Gram–Schmidt
//! and not from cross products.

use glam::DVec3;

use super::Reference;

#[derive(Debug)]
pub(super) struct LocalFrame {
    axes: Vec<Vec<f64>>,
    /// The outward unit normal of each face, one after another.
    normals: Vec<f64>,
    distances: Vec<f64>,
}

impl Reference {
    /// Orthonormal directions in local coordinates, one for each dimension. Where there are as
    /// many coordinates as dimensions, these are the coordinate axes.
    pub(crate) fn axes(&self) -> impl Iterator<Item = &[f64]> {
        self.frame().axes.iter().map(Vec::as_slice)
    }

    /// How far `coord` lies beyond the plane of each face; negative on the inner side.
    #[inline]
    pub(crate) fn excesses(&self, coord: &[f64]) -> impl Iterator<Item = f64> {
        let LocalFrame { normals, distances, .. } = self.frame();
        let planes = normals.chunks_exact(self.coord_len.max(1)).zip(distances);
        // A particle asks at each face that it crosses, so the usual lengths are written out.
        planes.map(move |(normal, distance)| match (normal, coord) {
            ([a, b, c], [x, y, z]) => a * x + b * y + c * z - distance,
            ([a, b, c, d], [x, y, z, w]) => a * x + b * y + c * z + d * w - distance,
            _ => dot(normal, coord) - distance,
        })
    }

    /// The outward unit normal of each face, by its components along the [axes](Self::axes).
    pub(super) fn normals_along_axes(&self) -> impl Iterator<Item = DVec3> {
        let LocalFrame { axes, normals, .. } = self.frame();
        normals.chunks_exact(self.coord_len.max(1)).map(|normal| {
            let along = |k: usize| axes.get(k).map_or(0.0, |axis| dot(axis, normal));
            DVec3::new(along(0), along(1), along(2))
        })
    }

    /// The face that `coord` lies furthest beyond, and how far. NaN is beyond any face.
    pub(crate) fn furthest_face(&self, coord: &[f64]) -> (usize, f64) {
        let excesses = self.excesses(coord).map(|e| if e.is_nan() { f64::INFINITY } else { e });
        let mut furthest = 0;
        let mut most = f64::NEG_INFINITY;
        for (face, excess) in excesses.enumerate() {
            if excess > most {
                furthest = face;
                most = excess;
            }
        }
        (furthest, most)
    }

    #[inline]
    fn frame(&self) -> &LocalFrame {
        self.frame.get_or_init(|| {
            let unit = |k| (0..self.coord_len).map(|i| f64::from(i == k)).collect();
            let mut axes = if self.coord_len == self.dimension {
                (0..self.dimension).map(unit).collect()
            } else {
                self.span(&(0..self.vertex_count).collect::<Vec<_>>())
            };
            axes.truncate(self.dimension);
            let mut normals = Vec::new();
            let mut distances = Vec::new();
            for face in self.faces() {
                let corner = self.vertex(face[0]);
                let outward = orthonormal(difference(corner, &self.centre), &self.span(face));
                let normal = outward.unwrap_or_else(|| vec![0.0; self.coord_len]);
                distances.push(dot(&normal, corner));
                normals.extend(normal);
            }
            LocalFrame { axes, normals, distances }
        })
    }

    /// An orthonormal basis of the directions between some vertices.
    fn span(&self, vertices: &[usize]) -> Vec<Vec<f64>> {
        let mut basis = Vec::new();
        for &vertex in &vertices[1..] {
            let direction = difference(self.vertex(vertex), self.vertex(vertices[0]));
            basis.extend(orthonormal(direction, &basis));
        }
        basis
    }
}

/// The unit vector along what `basis` leaves of `vector`, unless that is only rounding.
fn orthonormal(mut vector: Vec<f64>, basis: &[Vec<f64>]) -> Option<Vec<f64>> {
    /// A rest below this share is rounding, also of coordinates that were typed with few digits.
    const NEGLIGIBLE: f64 = 1e-6;

    let before = dot(&vector, &vector).sqrt();
    for axis in basis {
        let along = dot(&vector, axis);
        vector.iter_mut().zip(axis).for_each(|(v, a)| *v -= along * a);
    }
    let length = dot(&vector, &vector).sqrt();
    (length > NEGLIGIBLE * before).then(|| vector.iter().map(|v| v / length).collect())
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
