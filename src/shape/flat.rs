//! The straight-sided shapes of dimension two and below.

use std::sync::LazyLock;

use crate::mesh::{Element, ElementDescription, Reference};

/// A single point.
#[derive(Clone, Copy, Debug)]
pub struct Vertex;

impl ElementDescription for Vertex {
    fn name(&self) -> &str {
        "vertex"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(Reference::point);
        &REFERENCE
    }

    fn shape_functions(&self, _: &[f64], weights: &mut [f64]) {
        weights[0] = 1.0;
    }
}

/// A line segment, with one coordinate from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Segment;

impl ElementDescription for Segment {
    fn name(&self) -> &str {
        "segment"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(Reference::segment);
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        weights.copy_from_slice(&[1.0 - coord[0], coord[0]]);
    }
}

/// A triangle, with three barycentric coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Triangle;

impl ElementDescription for Triangle {
    fn name(&self) -> &str {
        "triangle"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            Reference::polygon(&[[1., 0., 0.], [0., 1., 0.], [0., 0., 1.]]).expect("a valid shape")
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        weights.copy_from_slice(coord);
    }

    fn measure(&self, element: &Element) -> f64 {
        let [u, v] = [1, 2].map(|i| element.point(i) - element.point(0));
        u.cross(v).length() / 2.0
    }
}

/// A bilinear quadrilateral on the unit square, with its vertices in order around it.
#[derive(Clone, Copy, Debug)]
pub struct Quadrilateral;

impl ElementDescription for Quadrilateral {
    fn name(&self) -> &str {
        "quadrilateral"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            Reference::polygon(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]]).expect("a valid shape")
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        weights.copy_from_slice(&bilinear(coord[0], coord[1]));
    }
}

#[inline]
pub(super) fn bilinear(u: f64, v: f64) -> [f64; 4] {
    [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v]
}
