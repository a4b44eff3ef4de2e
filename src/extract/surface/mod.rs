//! The result of a display method.

mod checked;
mod data;
mod join;

use std::fmt;

use glam::DVec3;

use crate::mesh::{Point, sides};
pub use checked::SurfaceError;
pub(crate) use data::CellArray;
pub use data::DataArray;

/// Indexed triangles, with named fields on their points and on their cells.
///
/// From elements of lower dimension come segments and dots as well: the cut through a 2D mesh,
/// for one, is a line. The *cells* are the triangles, then the segments, then the dots.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Surface {
    pub(crate) points: Vec<Point>,
    /// Empty if the triangles are to be shaded flat.
    pub(crate) normals: Vec<[f32; 3]>,
    /// For each point, the centre of its element, if the renderer is to shrink towards it.
    pub(crate) centres: Vec<Point>,
    /// For each point, `width` numbers.
    pub(crate) values: Vec<f64>,
    pub(crate) width: usize,
    /// The name and number of components of each field on the points.
    pub(crate) columns: Vec<(String, usize)>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// For each triangle, bit `i` says that the side from its corner `i` is an element's edge or
    /// lies in an element's face, and is not merely a diagonal.
    pub(crate) edges: Vec<u8>,
    pub(crate) elements: Vec<usize>,
    pub(crate) segments: Vec<[u32; 2]>,
    pub(crate) dots: Vec<u32>,
    /// The element of each segment. Those beyond the end of this list have none.
    pub(crate) segment_elements: Vec<usize>,
    /// The element of each dot. Those beyond the end of this list have none.
    pub(crate) dot_elements: Vec<usize>,
    pub(crate) cell_arrays: Vec<CellArray>,
    pub(crate) notes: Vec<Note>,
}

/// Something that a user should know about a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// This quantity is cell data or a derivative, and was averaged to the vertices to find its level.
    Averaged(String),
    /// The triangle budget allowed only this tolerance.
    Coarsened(f64),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Averaged(name) => write!(
                f,
                "{name:?} jumps between elements, so its level is that of its average at the vertices"
            ),
            Self::Coarsened(tolerance) => {
                write!(f, "the triangle budget allowed a tolerance of only {tolerance}")
            }
        }
    }
}

impl Surface {
    pub(super) fn with_capacity(width: usize, points: usize, triangles: usize) -> Self {
        Self {
            points: Vec::with_capacity(points),
            values: Vec::with_capacity(points * width),
            width,
            triangles: Vec::with_capacity(triangles),
            edges: Vec::with_capacity(triangles),
            elements: Vec::with_capacity(triangles),
            ..Self::default()
        }
    }

    /// `sides` are one for each side that shows the mesh, and else zero.
    #[inline]
    pub(super) fn push_triangle(
        &mut self,
        [p, q, r]: [u32; 3],
        [ab, bc, ca]: [u8; 3],
        element: usize,
        flipped: bool,
    ) {
        self.triangles.push(if flipped { [p, r, q] } else { [p, q, r] });
        self.edges.push(if flipped { ca | bc << 1 | ab << 2 } else { ab | bc << 1 | ca << 2 });
        self.elements.push(element);
    }

    pub(super) fn push_segment(&mut self, ends: [u32; 2], element: usize) {
        self.segments.push(ends);
        self.segment_elements.push(element);
    }

    pub(super) fn push_dot(&mut self, point: u32, element: usize) {
        self.dots.push(point);
        self.dot_elements.push(element);
    }

    /// The points that triangles, segments and dots refer to.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// A unit normal for each point; empty if each triangle is to be lit by its own.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Each runs anticlockwise as seen from outside, or from the side of higher values.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// For each triangle, the index of the element that it lies in.
    pub fn elements(&self) -> &[usize] {
        &self.elements
    }

    /// The sides of triangles that show the mesh, as opposed to diagonals and refinement. One
    /// that two triangles share comes twice.
    pub fn element_edges(&self) -> impl Iterator<Item = [u32; 2]> {
        self.triangles.iter().zip(&self.edges).flat_map(|(triangle, bits)| {
            sides(triangle)
                .enumerate()
                .filter(move |(i, _)| bits >> i & 1 == 1)
                .map(|(_, side)| side)
        })
    }

    /// Line segments.
    pub fn segments(&self) -> &[[u32; 2]] {
        &self.segments
    }

    /// Single points.
    pub fn dots(&self) -> &[u32] {
        &self.dots
    }

    /// What a user should be told.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether there is nothing to draw.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.segments.is_empty() && self.dots.is_empty()
    }

    /// The total area of the triangles.
    pub fn area(&self) -> f64 {
        self.triangles.iter().fold(0.0, |sum, triangle| sum + self.doubled_area(triangle).length())
            / 2.0
    }

    /// The total length of the segments.
    pub fn length(&self) -> f64 {
        self.segments.iter().fold(0.0, |sum, &[a, b]| sum + self.point(a).distance(self.point(b)))
    }

    /// Gives the points of all triangles, segments and dots other numbers.
    pub(super) fn renumber(&mut self, new: impl Fn(u32) -> u32) {
        for points in
            [self.triangles.as_flattened_mut(), self.segments.as_flattened_mut(), &mut self.dots]
        {
            points.iter_mut().for_each(|point| *point = new(*point));
        }
    }

    /// The points for which `wanted` holds, with all that is made of them alone.
    pub(crate) fn retaining(&self, wanted: impl Fn(usize) -> bool) -> Self {
        let mut kept = Self { width: self.width, columns: self.columns.clone(), ..Self::default() };
        let mut numbers = vec![None; self.points.len()];
        for point in (0..self.points.len()).filter(|&point| wanted(point)) {
            numbers[point] = Some(kept.points.len() as u32);
            kept.points.push(self.points[point]);
            kept.normals.extend(self.normals.get(point));
            kept.values.extend_from_slice(self.values(point));
        }
        let new = |point: u32| numbers[point as usize];
        for (number, triangle) in self.triangles.iter().enumerate() {
            if let [Some(a), Some(b), Some(c)] = triangle.map(new) {
                kept.triangles.push([a, b, c]);
                kept.edges.push(self.edges[number]);
                kept.elements.push(number);
            }
        }
        for (number, segment) in self.segments.iter().enumerate() {
            if let [Some(a), Some(b)] = segment.map(new) {
                kept.push_segment([a, b], number);
            }
        }
        for (number, &dot) in self.dots.iter().enumerate() {
            if let Some(dot) = new(dot) {
                kept.push_dot(dot, number);
            }
        }
        kept.inherit_cells(self);
        kept
    }

    /// Appends a point's carried numbers, and its normal if it has one.
    #[inline]
    pub(super) fn append_row(&self, point: usize, row: &mut Vec<f64>) {
        row.extend(self.values(point).iter().copied());
        row.extend(self.normals.get(point).into_iter().flatten().map(|&n| f64::from(n)));
    }

    /// Keeps only the first `width` numbers of each point.
    pub(super) fn narrow(&mut self, width: usize) {
        if width < self.width {
            self.values = self
                .values
                .chunks_exact(self.width)
                .flat_map(|row| &row[..width])
                .copied()
                .collect();
            self.width = width;
        }
    }

    #[inline]
    pub(crate) fn point(&self, point: u32) -> DVec3 {
        self.points[point as usize].into()
    }

    /// The normal of a triangle, as long as twice its area.
    #[inline(always)]
    pub(crate) fn doubled_area(&self, triangle: &[u32; 3]) -> DVec3 {
        let first = self.point(triangle[0]);
        (self.point(triangle[1]) - first).cross(self.point(triangle[2]) - first)
    }
}
