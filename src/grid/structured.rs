//! Logically rectangular grids. Elements and neighbours come from index arithmetic.

use std::borrow::Cow;

use glam::{DMat3, DVec3};

use super::array::Fields;
use super::{ArrayField, GridError, check_finite, check_length};
use crate::mesh::{Across, Element, Field, Mesh3d, Neighbour, Point};
use crate::shape::{Hexahedron, Quadrilateral, Segment, Vertex};

/// A structured grid of hexahedra, or of quadrilaterals or segments where it is one point thick.
///
/// Points and elements are numbered with the first index running fastest, and an element's
/// [`position`](Element::position) starts with its three indices.
///
/// ```
/// use vinea::grid::{ArrayField, Structured};
///
/// let heat = vec![20.0; 4 * 4 * 4];
/// let grid = Structured::uniform([4, 4, 4], [0.0; 3], [0.1; 3])?
///     .with_array(ArrayField::on_vertices("heat", 1, &heat))?;
/// assert_eq!(vinea::mesh::check(&grid).elements, 27);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Structured<'a> {
    size: [usize; 3],
    cells: [usize; 3],
    /// The axes along which there is more than one point.
    axes: Vec<usize>,
    geometry: Geometry<'a>,
    fields: Fields<'a>,
}

enum Geometry<'a> {
    Uniform { origin: DVec3, steps: DMat3 },
    Rectilinear([Cow<'a, [f64]>; 3]),
    Curvilinear(Cow<'a, [Point]>),
}

/// For each dimension and each face of its shape: which of the grid's axes leads across it, and
/// whether forwards.
const FACES: [&[(usize, bool)]; 4] = [
    &[],
    &[(0, false), (0, true)],
    &[(1, false), (0, true), (1, true), (0, false)],
    &[(2, false), (2, true), (1, false), (0, true), (1, true), (0, false)],
];

/// The hexahedron's corners. The first four are a quadrilateral's, the first two a segment's.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

impl<'a> Structured<'a> {
    /// `size` points along each axis, evenly spaced.
    pub fn uniform(size: [usize; 3], origin: Point, spacing: Point) -> Result<Self, GridError> {
        Self::oblique(size, origin, DMat3::from_diagonal(spacing.into()).to_cols_array_2d())
    }

    /// A uniform grid in any position: `steps` lead from a point to the next along each index.
    pub fn oblique(size: [usize; 3], origin: Point, steps: [Point; 3]) -> Result<Self, GridError> {
        let (origin, steps) = (DVec3::from(origin), DMat3::from_cols_array_2d(&steps));
        let last = origin + steps * DVec3::from(size.map(|n| n as f64));
        check_finite(&[origin.to_array(), last.to_array()])?;
        Self::new(size, Geometry::Uniform { origin, steps })
    }

    /// The product of the coordinates along each axis.
    pub fn rectilinear(axes: [impl Into<Cow<'a, [f64]>>; 3]) -> Result<Self, GridError> {
        let axes = axes.map(Into::into);
        if let Some(point) = axes.iter().find_map(|axis| axis.iter().position(|x| !x.is_finite())) {
            return Err(GridError::NotFinite { point });
        }
        Self::new(axes.each_ref().map(|axis| axis.len()), Geometry::Rectilinear(axes))
    }

    /// `size` points along each index, each with its own position.
    pub fn curvilinear(
        size: [usize; 3],
        points: impl Into<Cow<'a, [Point]>>,
    ) -> Result<Self, GridError> {
        let points = points.into();
        check_finite(&points)?;
        let found = points.len();
        let grid = Self::new(size, Geometry::Curvilinear(points))?;
        check_length("the list of points", found, size.iter().product())?;
        Ok(grid)
    }

    /// Adds an array with a tuple for each point or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Into<f64> + Send + Sync,
    {
        field.check(self.size.iter().product(), self.cells.iter().product())?;
        Ok(self.with_field(field))
    }

    /// Adds a field of any kind.
    pub fn with_field(mut self, field: impl Field + 'a) -> Self {
        self.fields.push(field);
        self
    }

    fn new(size: [usize; 3], geometry: Geometry<'a>) -> Result<Self, GridError> {
        size.iter()
            .try_fold(1, |n: usize, &k| n.checked_mul(k))
            .ok_or(GridError::TooLarge(size))?;
        let cells = size.map(|n| if n > 1 { n - 1 } else { n });
        let axes = (0..3).filter(|&axis| size[axis] > 1).collect();
        Ok(Self { size, cells, axes, geometry, fields: Fields::default() })
    }

    fn load<'m>(&'m self, cell: [usize; 3], element: &mut Element<'m>) {
        match &self.geometry {
            Geometry::Uniform { origin, steps } => self.load_with(cell, element, |at, _| {
                (origin + steps * DVec3::from(at.map(|i| i as i64 as f64))).into()
            }),
            Geometry::Rectilinear([x, y, z]) => {
                self.load_with(cell, element, |[i, j, k], _| [x[i], y[j], z[k]]);
            }
            Geometry::Curvilinear(points) => {
                self.load_with(cell, element, |_, index| points[index])
            }
        }
    }

    #[inline]
    fn load_with<'m>(
        &'m self,
        cell: [usize; 3],
        element: &mut Element<'m>,
        point: impl Fn([usize; 3], usize) -> Point,
    ) {
        let linear = |[i, j, k]: [usize; 3], size: [usize; 3]| i + size[0] * (j + size[1] * k);
        let node = |at: [usize; 3]| {
            let index = linear(at, self.size);
            (index, point(at, index))
        };
        let index = linear(cell, self.cells);
        if self.axes.len() == 3 {
            let corner = |c: &[usize; 3]| node([cell[0] + c[0], cell[1] + c[1], cell[2] + c[2]]);
            element.set(index, &Hexahedron, CORNERS.iter().map(corner));
        } else {
            let nodes = CORNERS[..1 << self.axes.len()].iter().map(|corner| {
                let mut at = cell;
                self.axes.iter().zip(corner).for_each(|(&axis, step)| at[axis] += step);
                node(at)
            });
            match self.axes.len() {
                2 => element.set(index, &Quadrilateral, nodes),
                1 => element.set(index, &Segment, nodes),
                _ => element.set(index, &Vertex, nodes),
            }
        }
        element.position[..3].copy_from_slice(&cell);
    }

    #[inline]
    fn across(&self, element: &Element, face: usize) -> Option<[usize; 3]> {
        let (axis, forwards) = FACES[self.axes.len()][face];
        let (axis, [i, j, k, _]) = (self.axes[axis], element.position);
        let mut cell = [i, j, k];
        cell[axis] = cell[axis].wrapping_add_signed(if forwards { 1 } else { -1 });
        (cell[axis] < self.cells[axis]).then_some(cell)
    }
}

impl Mesh3d for Structured<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(element.index() + 1, element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.lend()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.cells.iter().product())
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let [nx, ny, nz] = self.cells;
        let exists = index < nx * ny * nz;
        if exists {
            self.load([index % nx, index / nx % ny, index / nx / ny], element);
        }
        exists
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        match self.across(element, face) {
            Some(cell) if which != Neighbour::Next => {
                self.load(cell, neighbour);
                Across::Element
            }
            _ => Across::Nothing,
        }
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        self.across(element, face).map_or(Across::Nothing, |_| Across::Element)
    }

    /// The sides are tagged 1 to 6: lowest and highest first index, then second, then third.
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let (axis, forwards) = FACES[self.axes.len()][face];
        let tag = 1 + 2 * self.axes[axis] as i32 + i32::from(forwards);
        self.across(element, face).is_none().then_some(tag)
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        let sides = |&axis: &usize| {
            let name = |end| format!("{}{end}", ["i", "j", "k"][axis]);
            [(1 + 2 * axis as i32, name("min")), (2 + 2 * axis as i32, name("max"))]
        };
        self.axes.iter().flat_map(sides).collect()
    }
}
