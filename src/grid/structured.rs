//! Logically rectangular grids. Elements and neighbours come from index arithmetic.

use std::borrow::Cow;
use std::sync::OnceLock;

use glam::{DMat3, DVec3};

use super::array::Fields;
use super::branch_cuts::{self, BranchCuts};
use super::ghosts::Ghosts;
use super::points::{Points, SINGLE_PRECISION};
use super::strided::Strided;
use super::{ArrayField, ArrayView, GridError, check_length};
use crate::mesh::{
    Across, Bounds, Bulk, CORNERS, Element, Field, Layout, Mesh3d, Neighbour, NumberType, Point,
    Region, Revision, Topology,
};
use crate::shape::{Hexahedron, Quadrilateral, Segment, Vertex};

/// A structured grid of hexahedra, or of quadrilaterals or segments where it is one point thick.
///
/// Points and elements are numbered with the first index running fastest, and an element's
/// [`position`](Element::position) starts with its three indices.
///
/// Where the sides of a curvilinear grid lie on each other, as in an O-grid or along the wake of a
/// C-grid, the cells are neighbours.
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
    pub(super) size: [usize; 3],
    pub(super) cells: [usize; 3],
    /// The axes along which there is more than one point.
    axes: Vec<usize>,
    pub(super) geometry: GridPoints<'a>,
    precision: Option<f64>,
    pub(super) ghosts: Ghosts<'a>,
    branch_cuts: OnceLock<BranchCuts>,
    fields: Fields<'a>,
    revision: Option<Revision>,
}

crate::debug::debug_by!(Structured<'a> { size });

pub(super) enum GridPoints<'a> {
    Uniform { origin: DVec3, steps: DMat3 },
    Rectilinear([Cow<'a, [f64]>; 3]),
    Curvilinear(Points<'a>),
}

/// For each dimension and each face of its shape: which of the grid's axes leads across it, and
/// whether forwards.
const FACES: [&[(usize, bool)]; 4] = [
    &[],
    &[(0, false), (0, true)],
    &[(1, false), (0, true), (1, true), (0, false)],
    &[(2, false), (2, true), (1, false), (0, true), (1, true), (0, false)],
];

impl<'a> Structured<'a> {
    /// `size` points along each axis, evenly spaced.
    pub fn uniform(size: [usize; 3], origin: Point, spacing: Point) -> Result<Self, GridError> {
        Self::oblique(size, origin, DMat3::from_diagonal(spacing.into()).to_cols_array_2d())
    }

    /// A uniform grid in any position: `steps` lead from a point to the next along each index.
    pub fn oblique(size: [usize; 3], origin: Point, steps: [Point; 3]) -> Result<Self, GridError> {
        let origin = DVec3::from(origin);
        let steps = DMat3::from_cols_array_2d(&steps);
        let last = origin + steps * DVec3::from(size.map(|n| n as f64));
        if let Some(point) = [origin, last].iter().position(|corner| !corner.is_finite()) {
            return Err(GridError::NotFinite { point });
        }
        Self::new(size, GridPoints::Uniform { origin, steps })
    }

    /// The product of the coordinates along each axis.
    pub fn rectilinear(axes: [impl Into<Cow<'a, [f64]>>; 3]) -> Result<Self, GridError> {
        let axes = axes.map(Into::into);
        Self::new(axes.each_ref().map(|axis| axis.len()), GridPoints::Rectilinear(axes))
    }

    /// [`rectilinear`](Self::rectilinear) in another language's arrays, of one column each.
    pub fn rectilinear_from_views(axes: [ArrayView<'a>; 3]) -> Result<Self, GridError> {
        axes.iter().try_for_each(|axis| axis.check_is_list("an axis"))?;
        let is_single = axes.iter().any(|axis| axis.holds(NumberType::F32));
        // An axis is so much smaller than its grid that a copy of it does not count.
        let coordinates = |axis: ArrayView<'a>| match axis.as_slice::<f64>() {
            Some(all) => Cow::Borrowed(all),
            None => (0..axis.rows()).map(|row| axis.get::<f64>(row)).collect(),
        };
        let grid = Self::rectilinear(axes.map(coordinates))?;
        Ok(Self { precision: is_single.then_some(SINGLE_PRECISION), ..grid })
    }

    /// `size` points along each index, each with its own position.
    pub fn curvilinear(
        size: [usize; 3],
        points: impl Into<Cow<'a, [Point]>>,
    ) -> Result<Self, GridError> {
        Self::of_points(size, Points::Slice(points.into()))
    }

    /// [`curvilinear`](Self::curvilinear) in an array of any number type, of one to three columns.
    pub fn curvilinear_from_view(
        size: [usize; 3],
        points: ArrayView<'a>,
    ) -> Result<Self, GridError> {
        Self::of_points(size, Points::from_view(points)?)
    }

    fn of_points(size: [usize; 3], points: Points<'a>) -> Result<Self, GridError> {
        super::check_size(size)?;
        check_length("the list of points", points.len(), size.iter().product())?;
        let precision = points.precision();
        Ok(Self { precision, ..Self::new(size, GridPoints::Curvilinear(points))? })
    }

    /// Marks as ghosts the cells whose row in `mask` is not zero.
    pub fn with_ghosts(self, mask: ArrayView<'a>) -> Result<Self, GridError> {
        Ok(Self { ghosts: Ghosts::new(mask, self.cells.iter().product())?, ..self })
    }

    /// Checks that every point is finite.
    pub fn checked(self) -> Result<Self, GridError> {
        match &self.geometry {
            GridPoints::Uniform { .. } => {}
            GridPoints::Rectilinear(axes) => {
                let first = |axis: &Cow<[f64]>| axis.iter().position(|x| !x.is_finite());
                if let Some(point) = axes.iter().find_map(first) {
                    return Err(GridError::NotFinite { point });
                }
            }
            GridPoints::Curvilinear(points) => points.check_finite()?,
        }
        Ok(self)
    }

    /// Adds an array with a tuple for each point or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Send + Sync,
    {
        field.check(self.size.iter().product(), self.cells.iter().product())?;
        Ok(self.with_field(field))
    }

    /// Adds a field of any kind. That it fits the mesh is not checked.
    pub fn with_field(mut self, field: impl Field + 'a) -> Self {
        self.fields.push(field);
        self
    }

    /// Sets stamps that change when the mesh does, so that its indices outlive an update.
    pub fn with_revision(self, revision: Revision) -> Self {
        Self { revision: Some(revision), ..self }
    }

    fn new(size: [usize; 3], geometry: GridPoints<'a>) -> Result<Self, GridError> {
        super::check_size(size)?;
        let cells = size.map(|n| if n > 1 { n - 1 } else { n });
        let axes = (0..3).filter(|&axis| size[axis] > 1).collect();
        Ok(Self {
            size,
            cells,
            axes,
            geometry,
            precision: None,
            ghosts: Ghosts::default(),
            branch_cuts: OnceLock::new(),
            fields: Fields::default(),
            revision: None,
        })
    }

    /// Sets the element that reaches `stride` cells from `cell` on, or to the end of the grid.
    #[inline]
    pub(super) fn load<'m>(&'m self, cell: [usize; 3], stride: usize, element: &mut Element<'m>) {
        // Spelt out, since `array::map` is not inlined here and then costs more than all the rest.
        let end = |axis: usize| [cell[axis], (cell[axis] + stride).min(self.size[axis] - 1)];
        let ends = [end(0), end(1), end(2)];
        match &self.geometry {
            GridPoints::Uniform { origin, steps } => {
                let along =
                    |axis: usize, end: usize| steps.col(axis) * (ends[axis][end] as i64 as f64);
                let x = [origin + along(0, 0), origin + along(0, 1)];
                let y = [along(1, 0), along(1, 1)];
                let z = [along(2, 0), along(2, 1)];
                self.load_with(ends, element, |[a, b, c]| (x[a] + y[b] + z[c]).into());
            }
            GridPoints::Rectilinear([x, y, z]) => {
                self.load_with(ends, element, |[a, b, c]| {
                    [x[ends[0][a]], y[ends[1][b]], z[ends[2][c]]]
                });
            }
            GridPoints::Curvilinear(points) => {
                self.load_with(ends, element, |_| [0.0; 3]);
                let (indices, positions) = element.nodes_mut();
                points.gather(indices, positions);
            }
        }
        self.ghosts.mark(element);
    }

    /// `point` is given which end of each axis a corner is at.
    #[inline]
    fn load_with<'m>(
        &'m self,
        ends: [[usize; 2]; 3],
        element: &mut Element<'m>,
        point: impl Fn([usize; 3]) -> Point,
    ) {
        let linear = |[i, j, k]: [usize; 3], size: [usize; 3]| i + size[0] * (j + size[1] * k);
        let node = |corner @ [a, b, c]: [usize; 3]| {
            let index = linear([ends[0][a], ends[1][b], ends[2][c]], self.size);
            (index, point(corner))
        };
        let cell = [ends[0][0], ends[1][0], ends[2][0]];
        let index = linear(cell, self.cells);
        if self.axes.len() == 3 {
            let (indices, points) = element.reset(index, &Hexahedron, 8);
            for vertex in 0..8 {
                (indices[vertex], points[vertex]) = node(CORNERS[vertex]);
            }
        } else {
            let nodes = CORNERS[..1 << self.axes.len()].iter().map(|flat| {
                let mut corner = [0; 3];
                self.axes.iter().zip(flat).for_each(|(&axis, &end)| corner[axis] = end);
                node(corner)
            });
            match self.axes.len() {
                2 => element.set(index, &Quadrilateral, nodes),
                1 => element.set(index, &Segment, nodes),
                _ => element.set(index, &Vertex, nodes),
            }
        }
        element.position[..3].copy_from_slice(&cell);
    }

    /// The cell that is `stride` cells on across a face.
    #[inline]
    pub(super) fn across(
        &self,
        element: &Element,
        face: usize,
        stride: usize,
    ) -> Option<[usize; 3]> {
        let (axis, forwards) = FACES[self.axes.len()][face];
        let axis = self.axes[axis];
        let [i, j, k, _] = element.position;
        let mut cell = [i, j, k];
        cell[axis] = if forwards { cell[axis] + stride } else { cell[axis].wrapping_sub(stride) };
        if cell[axis] < self.cells[axis] {
            Some(cell)
        } else if stride == 1 && matches!(self.geometry, GridPoints::Curvilinear(_)) {
            self.across_cut(element.index(), face)
        } else {
            None
        }
    }

    /// The cell across a face on a side of the grid, if the grid meets itself there.
    fn across_cut(&self, cell: usize, face: usize) -> Option<[usize; 3]> {
        let cuts = self.branch_cuts.get_or_init(|| {
            let sides = FACES[self.axes.len()].iter();
            let sides = sides.map(|&(axis, forwards)| (self.axes[axis], forwards));
            branch_cuts::find(self, self.layout(), sides)
        });
        cuts.get(&(cell, face)).map(|&across| self.layout().cell(across))
    }

    fn layout(&self) -> Layout {
        Layout::new(self.size, Topology::Rectangular)
    }

    /// The tag of the grid's side that a face looks towards.
    pub(super) fn side(&self, face: usize) -> i32 {
        let (axis, forwards) = FACES[self.axes.len()][face];
        1 + 2 * self.axes[axis] as i32 + i32::from(forwards)
    }

    /// The grid with only every `stride`th point along each index, and the last; with no copy.
    pub fn strided(&self, stride: usize) -> impl Mesh3d {
        Strided {
            grid: self,
            stride: stride.clamp(1, self.cells.into_iter().max().unwrap_or(0).max(1)),
        }
    }
}

impl Mesh3d for Structured<'_> {
    super::traverse_by_index!();

    fn revision(&self) -> Option<Revision> {
        self.revision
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
            self.load([index % nx, index / nx % ny, index / nx / ny], 1, element);
        }
        exists
    }

    fn precision(&self) -> Option<f64> {
        self.precision
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.is_read_in_bulk().then_some(self)
    }

    fn bounds(&self) -> Option<Bounds> {
        let far = self.size.map(|points| points.saturating_sub(1));
        let bounds =
            match &self.geometry {
                _ if self.size.contains(&0) || self.ghosts.is_given() => return None,
                GridPoints::Uniform { origin, steps } => {
                    let along = |axis: usize, corner: [usize; 3]| {
                        steps.col(axis) * (corner[axis] * far[axis]) as f64
                    };
                    Bounds::around(CORNERS.map(|corner| {
                        origin + along(0, corner) + along(1, corner) + along(2, corner)
                    }))
                }
                GridPoints::Rectilinear(axes) => {
                    let point = |i: usize| [0, 1, 2].map(|axis| axes[axis][i.min(far[axis])]);
                    Bounds::of_finite(&Vec::from_iter((0..=far[0] + far[1] + far[2]).map(point)))?
                }
                GridPoints::Curvilinear(points) => points.bounds()?,
            };
        Some(bounds)
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        match self.across(element, face, 1) {
            Some(cell) if which != Neighbour::Next => {
                self.load(cell, 1, neighbour);
                Across::Element
            }
            _ => Across::Nothing,
        }
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        self.across(element, face, 1).map_or(Across::Nothing, |_| Across::Element)
    }

    /// The sides are tagged 1 to 6: lowest and highest first index, then second, then third.
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        self.across(element, face, 1).is_none().then(|| self.side(face))
    }

    fn regions(&self) -> Vec<Region> {
        vec![Region::structured("grid", 0, self.layout())]
    }

    fn coarsened(&self, elements: usize) -> Option<Box<dyn Mesh3d + '_>> {
        if self.ghosts.is_given() {
            return None;
        }
        let count = |stride: usize| {
            self.cells.iter().map(|cells| cells.div_ceil(stride)).product::<usize>()
        };
        let stride =
            (1..).find(|&stride| count(stride) <= elements.max(1)).filter(|&stride| stride > 1)?;
        Some(Box::new(self.strided(stride)))
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        let sides = |&axis: &usize| {
            let name = |end| format!("{}{end}", ["i", "j", "k"][axis]);
            [(1 + 2 * axis as i32, name("min")), (2 + 2 * axis as i32, name("max"))]
        };
        self.axes.iter().flat_map(sides).collect()
    }
}
