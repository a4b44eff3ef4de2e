//! A block of cells as it is stored, and the pass that checks it.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::indices::{Indices, Spacing};
use super::shapes::{CellShape, Shapes, VtkShapes};
use crate::grid::{GridError, Integer, misshapen};
use crate::mesh::ElementDescription;
use crate::simd::widest;

/// So many cells have their nodes checked at a time, which fit the first-level cache.
const CHUNK: usize = 256;

/// Fewer chunks would not repay a parallel job.
const CHUNKS_PER_JOB: usize = 64;

pub(in crate::grid) struct CellBlock<'a, I: Clone> {
    /// The number of its first cell in the whole mesh.
    pub first: usize,
    pub cells: usize,
    pub nodes: Indices<'a, I>,
    pub sizes: Sizes<'a, I>,
    pub shapes: Shapes<'a>,
    /// The index of the first point.
    pub base: usize,
    /// For each node of a shape, its place among those that are stored.
    pub order: Option<Cow<'a, [usize]>>,
}

/// How the nodes of one cell are told from those of the next.
pub(in crate::grid) enum Sizes<'a, I: Clone> {
    Fixed(usize),
    /// The offset `origin` stands for the start of the nodes.
    Offsets {
        offsets: Indices<'a, I>,
        origin: usize,
    },
    Prefixed,
}

/// What the check of a block has found out.
#[derive(Default)]
pub(in crate::grid) struct BlockSurvey {
    /// Where the nodes lie, if all cells have one shape.
    spacing: Option<Spacing>,
    /// Otherwise the stretches of at least a [`CHUNK`] of cells that have one.
    stretches: Vec<AlikeCells>,
    /// The place of each cell's count, for count-prefixed cells with no `spacing`.
    counts: Vec<usize>,
    vtk_shapes: VtkShapes,
    pub is_curved: bool,
    /// Whether some cell has a shape that may stand for another.
    pub may_be_misshapen: bool,
}

/// Consecutive cells of one shape.
#[derive(Clone, Copy)]
struct AlikeCells {
    first: usize,
    spacing: Spacing,
}

impl BlockSurvey {
    /// The stretch that holds a cell, if one does.
    #[inline]
    fn stretch_of(&self, cell: usize) -> Option<AlikeCells> {
        if let Some(spacing) = self.spacing {
            return Some(AlikeCells { first: 0, spacing });
        }
        let before = self.stretches.partition_point(|stretch| stretch.first <= cell);
        let stretch = self.stretches[before.checked_sub(1)?];
        stretch.holds(cell).then_some(stretch)
    }

    /// Ends the last stretch before a cell.
    fn end_stretch(&mut self, cell: usize) {
        if let Some(last) = self.stretches.last_mut() {
            last.spacing.cells = cell - last.first;
        }
    }
}

impl AlikeCells {
    #[inline]
    fn holds(&self, cell: usize) -> bool {
        cell.wrapping_sub(self.first) < self.spacing.cells
    }
}

pub(in crate::grid) struct Cell<'s> {
    pub shape: CellShape<'s>,
    /// The places of its nodes in the block's list.
    pub nodes: Range<usize>,
}

impl<'a, I: Integer> CellBlock<'a, I> {
    pub fn new(
        cells: usize,
        nodes: Indices<'a, I>,
        sizes: Sizes<'a, I>,
        shapes: Shapes<'a>,
    ) -> Self {
        Self { first: 0, cells, nodes, sizes, shapes, base: 0, order: None }
    }

    /// Checks the first few `cells`, for a mesh with so many `points`.
    pub fn glance(&self, cells: usize, points: usize) -> Result<(), GridError> {
        let cells = cells.min(self.cells);
        if !matches!(self.shapes, Shapes::VtkType(_) | Shapes::VtkTypes(_)) {
            let survey = self.survey_shapes(cells)?;
            return (0..cells)
                .try_for_each(|cell| self.check_nodes(cell, self.range(&survey, cell), points));
        }
        // To describe a curved shape takes far longer than a step should, so VTK's types wait.
        let mut end = 0;
        for cell in 0..cells {
            let element = self.first + cell;
            let range = self.range_after(cell, end).ok_or(GridError::Offsets { element })?;
            end = range.end;
            self.check_nodes(cell, range, points)?;
        }
        Ok(())
    }

    /// Checks all cells, for a mesh with so many `points`.
    pub fn survey(&self, points: usize) -> Result<BlockSurvey, GridError> {
        let cells = self.cells;
        let survey = self.survey_shapes(cells)?;
        let fault_in = |indices: &mut Vec<usize>, start: usize| {
            let mut run = start..cells.min(start + CHUNK);
            if self.is_quickly_seen_within(&survey, run.clone(), points, indices) {
                return None;
            }
            run.find_map(|cell| self.check_nodes(cell, self.range(&survey, cell), points).err())
        };
        let starts = (0..cells).into_par_iter().step_by(CHUNK).with_min_len(CHUNKS_PER_JOB);
        let fault = starts.map_init(Vec::new, fault_in).find_map_first(|fault| fault);
        fault.map_or(Ok(survey), Err)
    }

    /// Checks the shapes and sizes of the first few `cells`, but not which points they name.
    pub fn survey_shapes(&self, cells: usize) -> Result<BlockSurvey, GridError> {
        let mut survey = BlockSurvey::default();
        let is_uniform = matches!(self.sizes, Sizes::Fixed(_)) && self.shapes.follow_from_size();
        let mut end = 0;
        // The last cell's kind and its number of nodes.
        let mut last = None;
        for cell in 0..if is_uniform { cells.min(1) } else { cells } {
            let element = self.first + cell;
            let range = self.range_after(cell, end).ok_or(GridError::Offsets { element })?;
            let nodes = range.len();
            let identity = Some([self.kind(cell), nodes]);
            if identity != last {
                if self.shapes.get(cell, nodes, &survey.vtk_shapes).is_none() {
                    self.shapes.prepare(cell, element, nodes, &mut survey.vtk_shapes)?;
                }
                let shape =
                    self.shapes.get(cell, nodes, &survey.vtk_shapes).expect("just prepared");
                let description = shape.description;
                self.check_size(element, description, nodes)?;
                survey.is_curved |= description.parametric_degree() > 1;
                survey.may_be_misshapen |= misshapen::is_at_risk(description);
                let step = nodes + usize::from(matches!(self.sizes, Sizes::Prefixed));
                let spacing = Spacing { cells, nodes, start: range.start, step };
                survey.spacing = (cell == 0).then_some(spacing);
                survey.end_stretch(cell);
                survey.stretches.pop_if(|last| last.spacing.cells < CHUNK);
                survey.stretches.push(AlikeCells { first: cell, spacing });
                last = identity;
            }
            if matches!(self.sizes, Sizes::Prefixed) {
                survey.counts.push(end);
            }
            end = range.end;
        }
        survey.end_stretch(cells);
        if matches!(self.sizes, Sizes::Prefixed) && cells == self.cells {
            crate::grid::check_length("the connectivity", self.nodes.len(), end)?;
        }
        if survey.spacing.is_some() {
            survey.counts = Vec::new();
        }
        Ok(survey)
    }

    /// A number that tells a cell's shape from others with as many nodes.
    fn kind(&self, cell: usize) -> usize {
        match &self.shapes {
            Shapes::Listed { kinds, .. } => kinds[cell] as usize,
            Shapes::VtkTypes(codes) => codes.get(cell),
            _ => 0,
        }
    }

    /// The places of a cell's nodes, if they lie within the list. The cell before it ends at `end`.
    #[inline]
    fn range_after(&self, cell: usize, end: usize) -> Option<Range<usize>> {
        let length = self.nodes.len();
        let range = match &self.sizes {
            Sizes::Fixed(nodes) => cell * nodes..(cell + 1) * nodes,
            Sizes::Offsets { offsets, origin } => {
                offsets.get(cell).checked_sub(*origin)?
                    ..offsets.get(cell + 1).checked_sub(*origin)?
            }
            Sizes::Prefixed if end < length => end + 1..self.nodes.get(end).checked_add(end + 1)?,
            Sizes::Prefixed => return None,
        };
        (range.start <= range.end && range.end <= length).then_some(range)
    }

    fn check_size(
        &self,
        element: usize,
        shape: &dyn ElementDescription,
        found: usize,
    ) -> Result<(), GridError> {
        let needed = shape.node_count();
        if found != needed {
            return Err(GridError::NodeCount {
                element,
                shape: shape.name().into(),
                found,
                needed,
            });
        }
        match &self.order {
            Some(order) if order.len() != found || !(0..found).all(|k| order.contains(&k)) => {
                Err(GridError::NodeOrder { order: order.to_vec(), nodes: found })
            }
            _ => Ok(()),
        }
    }

    /// Whether the nodes of a run of cells can be read at once, and all name a point.
    fn is_quickly_seen_within(
        &self,
        survey: &BlockSurvey,
        run: Range<usize>,
        points: usize,
        indices: &mut Vec<usize>,
    ) -> bool {
        let stretch = survey.stretch_of(run.start).filter(|stretch| stretch.holds(run.end - 1));
        let Some(AlikeCells { first, spacing }) = stretch else { return false };
        let run = run.start - first..run.end - first;
        let is_within = |index: usize| index.wrapping_sub(self.base) < points;
        if let Some(all) = self.nodes.as_u32()
            && spacing.step == spacing.nodes
        {
            let stored = &all[spacing.start..][run.start * spacing.step..run.end * spacing.step];
            let [least, most] = widest(
                #[inline(always)]
                || stored.iter().fold([u32::MAX, 0], |[a, b], &index| [a.min(index), b.max(index)]),
            );
            // With the top bit set, it may be a negative `i32`.
            return most <= i32::MAX as u32
                && is_within(least as usize)
                && is_within(most as usize);
        }
        let cells: SmallVec<[usize; CHUNK]> = run.collect();
        indices.resize(cells.len() * spacing.nodes, 0);
        self.nodes.read_cells(spacing, &cells, indices);
        indices.iter().fold(true, |all, &index| all & is_within(index))
    }

    fn check_nodes(
        &self,
        cell: usize,
        range: Range<usize>,
        points: usize,
    ) -> Result<(), GridError> {
        let mut indices = SmallVec::<[usize; 32]>::from_elem(0, range.len());
        self.nodes.read(range.start, &mut indices);
        match indices.iter().position(|index| index.wrapping_sub(self.base) >= points) {
            Some(node) => Err(GridError::VertexOutOfRange {
                element: self.first + cell,
                vertex: self.nodes.spell(range.start + node),
                points,
                base: self.base,
            }),
            None => Ok(()),
        }
    }

    #[inline]
    fn range(&self, survey: &BlockSurvey, cell: usize) -> Range<usize> {
        if let Some(Spacing { nodes, start, step, .. }) = survey.spacing {
            return start + cell * step..start + cell * step + nodes;
        }
        let end = survey.counts.get(cell).copied().unwrap_or(0);
        self.range_after(cell, end).expect("the survey has checked the cell")
    }

    #[inline]
    fn shape<'s>(&'s self, survey: &'s BlockSurvey, cell: usize, nodes: usize) -> CellShape<'s> {
        self.shapes.get(cell, nodes, &survey.vtk_shapes).expect("the survey has checked the cell")
    }

    #[inline]
    pub fn cell<'s>(&'s self, survey: &'s BlockSurvey, cell: usize) -> Cell<'s> {
        let nodes = self.range(survey, cell);
        Cell { shape: self.shape(survey, cell, nodes.len()), nodes }
    }

    /// Writes a cell's vertex indices.
    #[inline]
    pub fn read(&self, cell: &Cell, indices: &mut [usize]) {
        self.nodes.read(cell.nodes.start, indices);
        self.translate(cell.shape, indices.len(), indices);
    }

    /// Appends the vertex indices of some cells, and gives their shape if they have one in common.
    #[inline]
    pub fn append<'s>(
        &'s self,
        survey: &'s BlockSurvey,
        cells: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&'s dyn ElementDescription> {
        let first = *cells.first()?;
        let nodes = self.range(survey, first).len();
        let shape = self.shape(survey, first, nodes);
        let start = indices.len();
        indices.resize(start + cells.len() * nodes, 0);
        let indices = &mut indices[start..];
        if let Some(spacing) = survey.spacing {
            self.nodes.read_cells(spacing, cells, indices);
        } else if let Some(stretch) = survey.stretch_of(first)
            && cells.iter().fold(true, |all, &cell| all & stretch.holds(cell))
        {
            let cells: SmallVec<[usize; CHUNK]> =
                cells.iter().map(|cell| cell - stretch.first).collect();
            self.nodes.read_cells(stretch.spacing, &cells, indices);
        } else {
            for (out, &cell) in indices.chunks_exact_mut(nodes).zip(cells) {
                let range = self.range(survey, cell);
                if !self.shape(survey, cell, range.len()).is(shape) {
                    return None;
                }
                self.nodes.read(range.start, out);
            }
        }
        self.translate(shape, nodes, indices);
        Some(shape.description)
    }

    /// Turns the stored nodes of some cells into vertex indices, in their shape's order.
    #[inline]
    fn translate(&self, shape: CellShape, nodes: usize, indices: &mut [usize]) {
        if self.base != 0 {
            let base = self.base;
            indices.iter_mut().for_each(|index| *index -= base);
        }
        if let Some(order) = &self.order {
            let mut stored = SmallVec::<[usize; 32]>::from_elem(0, nodes);
            for cell in indices.chunks_exact_mut(nodes) {
                stored.copy_from_slice(cell);
                cell.iter_mut().zip(&**order).for_each(|(index, &place)| *index = stored[place]);
            }
        }
        if shape.is_binary {
            indices.as_chunks_mut::<4>().0.iter_mut().for_each(|square| square.swap(2, 3));
        }
    }

    /// The shape of all cells, if they have one in common.
    pub fn common_shape<'s>(
        &'s self,
        survey: &'s BlockSurvey,
    ) -> Option<&'s dyn ElementDescription> {
        Some(self.shape(survey, 0, survey.spacing?.nodes).description)
    }

    /// The vertex indices of all cells, if they are stored as just that.
    pub fn in_place(&self, survey: &BlockSurvey) -> Option<&[u32]> {
        let Spacing { cells, nodes, start, step } = survey.spacing?;
        let is_plain = self.base == 0 && self.order.is_none() && step == nodes;
        if !is_plain || self.shape(survey, 0, nodes).is_binary {
            return None;
        }
        self.nodes.as_u32()?.get(start..start + cells * nodes)
    }
}
