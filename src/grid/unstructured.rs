//! Meshes given by a list of points and the vertex indices of each element.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::array::Fields;
use super::cells::{BlockSurvey, BoxedShape, CellBlock, Indices, Shapes, Sizes};
use super::ghosts::Ghosts;
use super::points::Points;
use super::{ArrayField, ArrayView, Cells, GLANCE, GridError, Integer, check_length, misshapen};
use crate::index::Lazy;
use crate::mesh::{
    Bounds, BoxError, Bulk, Element, ElementDescription, Field, Mesh3d, Point, Revision,
};

/// So many cells are read at a time in a pass over all, which fit the first-level cache.
const CHUNK: usize = 256;

/// Fewer chunks would not repay a parallel job.
const CHUNKS_PER_JOB: usize = 64;

/// An unstructured mesh that owns or borrows its arrays, in the number types that they have.
///
/// Two kinds of cell are handed out as the shape that they mean: a hexahedron `a b c d d d d d` as
/// a tetrahedron, and a concave quadrilateral as a polygon.
///
/// ```
/// use vinea::grid::{ArrayField, Unstructured};
///
/// let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
/// let cells = [0, 1, 2, 3];
/// let heat = [0., 1., 2., 3.];
/// let mesh = Unstructured::uniform(&points[..], vinea::shape::Tetrahedron, &cells[..])?
///     .with_array(ArrayField::on_vertices("heat", 1, &heat[..]))?;
/// assert!(vinea::mesh::check(&mesh).is_ok());
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Unstructured<'a, P: Clone = f64, I: Clone = u32> {
    points: Points<'a, P>,
    blocks: Vec<CellBlock<'a, I>>,
    elements: usize,
    ghosts: Ghosts<'a>,
    survey: Lazy<Result<MeshSurvey, GridError>>,
    /// The box around all points, unless one has diverged.
    point_bounds: Lazy<Option<Bounds>>,
    /// Whether every point is a node of an element.
    uses_all_points: Lazy<bool>,
    /// Whether the caller vouches that every cell names points that exist.
    has_checked_nodes: bool,
    fields: Fields<'a>,
    revision: Option<Revision>,
}

crate::debug::debug_by!(Unstructured<'a, P, I> where [P: Clone, I: Clone] { elements });

/// What the check of all cells has found out.
struct MeshSurvey {
    blocks: Vec<BlockSurvey>,
    /// Whether some cell means another shape than it is stored as.
    has_misshapen: bool,
}

impl<'a> Unstructured<'a> {
    /// A mesh in another language's arrays. The points have one to three columns, and the elements
    /// are numbered through the blocks in turn.
    ///
    /// ```
    /// use vinea::grid::{ArrayView, Cells, Unstructured};
    ///
    /// let x = ArrayView::from_slice(&[0f32, 1., 1., 0.], 1)?;
    /// let y = ArrayView::from_slice(&[0f32, 0., 1., 1.], 1)?;
    /// let triangles = Cells::fixed(ArrayView::from_slice(&[1i64, 2, 3, 1, 3, 4], 3)?)
    ///     .with_shape(vinea::shape::Triangle)
    ///     .counting_from(1);
    /// let mesh = Unstructured::from_views(ArrayView::from_columns([x, y])?, [triangles])?;
    /// assert_eq!(vinea::index::Indexed::new(&mesh).measure(), 1.0);
    /// # Ok::<(), vinea::grid::GridError>(())
    /// ```
    pub fn from_views(
        points: ArrayView<'a>,
        blocks: impl IntoIterator<Item = Cells<'a>>,
    ) -> Result<Self, GridError> {
        let blocks = blocks.into_iter().map(Cells::into_block).collect::<Result<_, _>>()?;
        Self::new(Points::from_view(points)?, blocks)
    }
}

impl<'a, P, I> Unstructured<'a, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
{
    /// Elements of one shape, with their vertex indices one after another.
    pub fn uniform(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        shape: impl ElementDescription + 'a,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        Self::of_shape(points.into(), Box::new(shape), connectivity.into())
    }

    /// Tetrahedra, pyramids, prisms and hexahedra, told apart by their 4, 5, 6 or 8 vertices.
    ///
    /// Element `i` has the vertices from `offsets[i]` up to `offsets[i + 1]`.
    pub fn solids(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        offsets: impl Into<Cow<'a, [I]>>,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        let offsets = offsets.into();
        let elements = offsets.len().saturating_sub(1);
        let sizes = Sizes::Offsets { offsets: Indices::Slice(offsets), origin: 0 };
        let nodes = Indices::Slice(connectivity.into());
        let block = CellBlock::new(elements, nodes, sizes, Shapes::Solids);
        Self::new(Points::Slice(points.into()), vec![block])
    }

    /// Elements of any shapes: element `i` is a `shapes[kinds[i]]`, with the nodes from
    /// `offsets[i]` up to `offsets[i + 1]`.
    pub fn mixed(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        shapes: Vec<Box<dyn ElementDescription + 'a>>,
        kinds: impl Into<Cow<'a, [u32]>>,
        offsets: impl Into<Cow<'a, [I]>>,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        let kinds = kinds.into();
        let offsets = offsets.into();
        let elements = kinds.len();
        check_length("the list of offsets", offsets.len(), elements + 1)?;
        let sizes = Sizes::Offsets { offsets: Indices::Slice(offsets), origin: 0 };
        let nodes = Indices::Slice(connectivity.into());
        let block = CellBlock::new(elements, nodes, sizes, Shapes::Listed { kinds, shapes });
        Self::new(Points::Slice(points.into()), vec![block])
    }

    /// [`uniform`](Self::uniform) for a shape that is chosen at run time.
    pub(crate) fn of_shape(
        points: Cow<'a, [[P; 3]]>,
        shape: BoxedShape<'a>,
        connectivity: Cow<'a, [I]>,
    ) -> Result<Self, GridError> {
        let nodes = shape.node_count();
        let elements = connectivity.len().div_ceil(nodes);
        check_length("the connectivity", connectivity.len(), elements * nodes)?;
        let connectivity = Indices::Slice(connectivity);
        let block = CellBlock::new(elements, connectivity, Sizes::Fixed(nodes), Shapes::One(shape));
        Self::new(Points::Slice(points), vec![block])
    }

    /// Adds an array with a tuple for each point or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Send + Sync,
    {
        field.check(self.points.len(), self.elements)?;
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

    /// Marks as ghosts the elements whose row in `mask` is not zero.
    pub fn with_ghosts(self, mask: ArrayView<'a>) -> Result<Self, GridError> {
        Ok(Self { ghosts: Ghosts::new(mask, self.elements)?, ..self })
    }

    /// Spares the pass that checks each cell's nodes, for arrays that are known to be those of an
    /// earlier mesh with no [error](Mesh3d::error). If they are not, reading the mesh may panic.
    #[doc(hidden)]
    pub fn checked_before(self) -> Self {
        Self { has_checked_nodes: true, ..self }
    }

    /// Checks all cells now and not on first use, and also that every point is finite.
    pub fn checked(self) -> Result<Self, GridError> {
        if self.point_bounds().is_none() {
            self.points.check_finite()?;
        }
        let survey = self.survey().map_err(GridError::clone)?;
        self.uses_all_points(survey);
        Ok(self)
    }

    fn new(points: Points<'a, P>, mut blocks: Vec<CellBlock<'a, I>>) -> Result<Self, GridError> {
        let mut elements = 0usize;
        for block in &mut blocks {
            block.first = elements;
            elements = elements.checked_add(block.cells).ok_or(GridError::TooLarge([
                block.cells,
                1,
                1,
            ]))?;
            block.glance(GLANCE, points.len())?;
        }
        blocks.retain(|block| block.cells > 0);
        Ok(Self {
            points,
            blocks,
            elements,
            ghosts: Ghosts::default(),
            survey: Lazy::default(),
            point_bounds: Lazy::default(),
            uses_all_points: Lazy::default(),
            has_checked_nodes: false,
            fields: Fields::default(),
            revision: None,
        })
    }

    #[inline]
    fn survey(&self) -> Result<&MeshSurvey, &GridError> {
        let check = || {
            let blocks = self.blocks.iter().map(|block| {
                if self.has_checked_nodes {
                    block.survey_shapes(block.cells)
                } else {
                    block.survey(self.points.len())
                }
            });
            let mut survey =
                MeshSurvey { blocks: blocks.collect::<Result<_, _>>()?, has_misshapen: false };
            survey.has_misshapen = self.finds_misshapen(&survey);
            Ok(survey)
        };
        self.survey.get_or(check).as_ref()
    }

    fn finds_misshapen(&self, survey: &MeshSurvey) -> bool {
        survey.blocks.iter().any(|block| block.may_be_misshapen)
            && self.any_run(survey, |shape, indices| {
                self.has_misshapen(shape, indices, &mut Vec::new())
            })
    }

    fn point_bounds(&self) -> Option<Bounds> {
        *self.point_bounds.get_or(|| self.points.bounds())
    }

    /// Whether any of some cells of one shape means another. `points` is a scratch buffer.
    fn has_misshapen(
        &self,
        shape: &dyn ElementDescription,
        indices: &[usize],
        points: &mut Vec<Point>,
    ) -> bool {
        if !misshapen::is_at_risk(shape) {
            return false;
        }
        if shape.node_count() == 8 {
            return indices
                .as_chunks()
                .0
                .iter()
                .any(|&cell| misshapen::tetrahedron(cell).is_some());
        }
        points.resize(indices.len(), [0.0; 3]);
        self.points.gather(indices, points);
        points.as_chunks().0.iter().any(|corners| misshapen::concave_polygon(corners).is_some())
    }

    /// Whether `test` holds for the shape and the vertex indices of any run of cells.
    fn any_run(
        &self,
        survey: &MeshSurvey,
        test: impl Fn(&dyn ElementDescription, &[usize]) -> bool + Sync,
    ) -> bool {
        self.blocks.iter().zip(&survey.blocks).any(|(block, survey)| {
            let test_chunk = |(cells, indices): &mut (Vec<usize>, Vec<usize>), start: usize| {
                let mut test_alike = |cells: &[usize]| {
                    indices.clear();
                    block.append(survey, cells, indices).map(|shape| test(shape, indices))
                };
                cells.clear();
                cells.extend(start..block.cells.min(start + CHUNK));
                test_alike(cells)
                    .unwrap_or_else(|| cells.chunks(1).any(|cell| test_alike(cell) == Some(true)))
            };
            let starts =
                (0..block.cells).into_par_iter().step_by(CHUNK).with_min_len(CHUNKS_PER_JOB);
            starts.map_init(Default::default, test_chunk).any(|holds| holds)
        })
    }

    fn uses_all_points(&self, survey: &MeshSurvey) -> bool {
        *self.uses_all_points.get_or(|| {
            let is_used: Vec<_> = (0..self.points.len()).map(|_| AtomicBool::new(false)).collect();
            self.any_run(survey, |_, indices| {
                let is_used = &is_used[..];
                // A line of the cache that is only read need not travel between the threads.
                for is_used in indices.iter().map(|&index| &is_used[index]) {
                    if !is_used.load(Relaxed) {
                        is_used.store(true, Relaxed);
                    }
                }
                false
            });
            is_used.into_iter().all(AtomicBool::into_inner)
        })
    }

    /// The number of the block that holds an element.
    #[inline]
    fn block_of(&self, element: usize) -> usize {
        self.blocks[1..].partition_point(|block| block.first <= element)
    }

    /// The only block and its survey, if every cell is shown as it is stored.
    fn plain_block(&self) -> Option<(&CellBlock<'a, I>, &BlockSurvey)> {
        let survey = self.survey().ok()?;
        match (&self.blocks[..], &survey.blocks[..]) {
            ([block], [own]) if !survey.has_misshapen && !self.ghosts.is_given() => {
                Some((block, own))
            }
            _ => None,
        }
    }
}

impl<P, I> Mesh3d for Unstructured<'_, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
{
    super::traverse_by_index!();

    fn revision(&self) -> Option<Revision> {
        self.revision
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.lend()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.elements)
    }

    fn precision(&self) -> Option<f64> {
        self.points.precision()
    }

    fn error(&self) -> Option<BoxError> {
        Some(self.survey().err()?.clone().into())
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.survey().is_ok().then_some(self)
    }

    fn bounds(&self) -> Option<Bounds> {
        let survey = self.survey().ok()?;
        if self.ghosts.is_given() || survey.blocks.iter().any(|block| block.is_curved) {
            return None;
        }
        if self.uses_all_points(survey) { self.point_bounds() } else { None }
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let Ok(survey) = self.survey() else { return false };
        if index >= self.elements {
            return false;
        }
        let number = self.block_of(index);
        let block = &self.blocks[number];
        let cell = block.cell(&survey.blocks[number], index - block.first);
        let (indices, points) = element.reset(index, cell.shape.description, cell.nodes.len());
        block.read(&cell, indices);
        self.points.gather(indices, points);
        if survey.has_misshapen {
            misshapen::mend(element);
        }
        self.ghosts.mark(element);
        true
    }
}

impl<P, I> Bulk for Unstructured<'_, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
{
    fn vertex_bound(&self) -> usize {
        self.points.len()
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        self.points.gather(indices, points);
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        let survey = self.survey().ok()?;
        let number = self.block_of(*elements.first()?);
        let block = &self.blocks[number];
        let start = indices.len();
        let shape = if self.blocks.len() == 1 {
            block.append(&survey.blocks[0], elements, indices)?
        } else {
            let cells: Vec<_> =
                elements.iter().map(|index| index.wrapping_sub(block.first)).collect();
            if cells.iter().any(|&cell| cell >= block.cells) {
                return None;
            }
            block.append(&survey.blocks[number], &cells, indices)?
        };
        let is_misshapen =
            survey.has_misshapen && self.has_misshapen(shape, &indices[start..], &mut Vec::new());
        (!is_misshapen && !self.ghosts.are_among(elements)).then_some(shape)
    }

    fn connectivity(&self) -> Option<&[u32]> {
        let (block, survey) = self.plain_block()?;
        block.in_place(survey)
    }

    fn shape(&self) -> Option<&dyn ElementDescription> {
        let (block, survey) = self.plain_block()?;
        block.common_shape(survey)
    }
}
