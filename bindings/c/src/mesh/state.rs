//! What a mesh's handle holds, and how a call borrows it as a `Mesh3d`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use vinea::grid::{ArrayView, Labelled, Structured, Unstructured};
use vinea::index::{IndexCache, Indexed};
use vinea::mesh::{Location, Revision};
use vinea::parallel::Ranks;
use vinea::{Mesh3d, Point, Threads};

use super::callbacks::Callbacks;
use super::cells::CellBlock;
use super::field::FieldSource;
use super::procedural::{ProceduralMesh, Procedures};
use super::shapes::Shapes;
use crate::array::ForeignArray;
use crate::call::catching;
use crate::communicator::together;
use crate::status::{BAD_MESH, Failure, Result};
use crate::threads::{chosen_pool, pool};

/// Where the elements come from.
pub enum Source {
    Uniform { count: [usize; 3], origin: Point, spacing: Point },
    Rectilinear { axes: [Option<ForeignArray>; 3] },
    Curvilinear { count: [usize; 3], points: ForeignArray },
    Unstructured { points: ForeignArray, blocks: Vec<CellBlock> },
    Procedural(Procedures),
}

/// What stays the same from call to call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fixed {
    Nothing,
    Cells,
    CellsAndPoints,
}

pub struct Mesh {
    source: Source,
    ghosts: Option<ForeignArray>,
    node_numbers: Option<ForeignArray>,
    /// The ranks that have the other partitions, if this is one.
    ranks: Option<Ranks>,
    fields: Vec<FieldSource>,
    pub(super) shapes: Shapes,
    pub(super) callbacks: Arc<Callbacks>,
    pub(super) has_callbacks: bool,
    pub(super) allows_threads: bool,
    promised: Fixed,
    /// The revision of what is fixed.
    stamp: u64,
    /// The indices that queries have built. A monitor has its own.
    cache: IndexCache,
}

/// A revision that no mesh has had, so that a monitor never takes one mesh for another.
fn new_stamp() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed) + 1
}

/// Gives a stock mesh its ghosts, fields and revision. The two kinds have the same methods for that,
/// but no trait in common.
macro_rules! furnish {
    ($grid:expr, $mesh:expr) => {{
        let mut grid = $grid;
        if let Some(mask) = &$mesh.ghosts {
            grid = grid.with_ghosts(mask.view()?)?;
        }
        for field in &$mesh.fields {
            grid = match field {
                FieldSource::Array(array) => grid.with_array(array.borrow()?)?,
                FieldSource::Function(function) => grid.with_field(function),
            };
        }
        if let Some(revision) = $mesh.revision() {
            grid = grid.with_revision(revision);
        }
        Box::new(grid)
    }};
}

impl Mesh {
    pub(super) fn new(source: Source) -> Result<Self> {
        let is_procedural = matches!(source, Source::Procedural(_));
        let mesh = Self {
            source,
            ghosts: None,
            node_numbers: None,
            ranks: None,
            fields: Vec::new(),
            shapes: Shapes::new(),
            callbacks: Arc::new(Callbacks::new(is_procedural)),
            has_callbacks: is_procedural,
            allows_threads: false,
            promised: Fixed::Nothing,
            stamp: new_stamp(),
            cache: IndexCache::default(),
        };
        mesh.check_sizes()?;
        Ok(mesh)
    }

    pub(super) fn add_cells(&mut self, block: CellBlock) -> Result {
        self.blocks()?.push(block);
        if let Err(failure) = self.check_sizes() {
            self.blocks()?.pop();
            return Err(failure);
        }
        self.stamp = new_stamp();
        Ok(())
    }

    fn blocks(&mut self) -> Result<&mut Vec<CellBlock>> {
        match &mut self.source {
            Source::Unstructured { blocks, .. } => Ok(blocks),
            _ => Err(Failure::argument("only an unstructured mesh takes cells")),
        }
    }

    pub(super) fn set_field(&mut self, field: FieldSource) -> Result {
        if let FieldSource::Array(array) = &field {
            let name = format!("field {:?}", array.name);
            self.check_counts(&array.values, &name, array.location)?;
        }
        let place = self.fields.iter().position(|old| old.name() == field.name());
        self.fields.push(field);
        if let Err(failure) = self.check_sizes() {
            self.fields.pop();
            return Err(failure);
        }
        // The new field is the last, so this moves it into the old one's place.
        if let Some(place) = place {
            self.fields.swap_remove(place);
        }
        Ok(())
    }

    pub(super) fn set_ghosts(&mut self, mask: ForeignArray) -> Result {
        if matches!(self.source, Source::Procedural(_)) {
            return Err(Failure::argument("a procedural mesh marks ghosts in its elements"));
        }
        self.check_counts(&mask, "the mask", Location::Element)?;
        let before = self.ghosts.replace(mask);
        if let Err(failure) = self.check_sizes() {
            self.ghosts = before;
            return Err(failure);
        }
        self.stamp = new_stamp();
        Ok(())
    }

    pub(super) fn set_node_numbers(&mut self, numbers: ForeignArray) -> Result {
        self.check_counts(&numbers, "`numbers`", Location::Vertex)?;
        let found = numbers.view()?.rows();
        if let Some(needed) = self.vertex_count()?.filter(|&needed| needed != found) {
            let cause = format!("there are {found} numbers, but the mesh has {needed} points");
            return Err(Failure::new(BAD_MESH, cause));
        }
        Labelled::new(self.unnumbered()?).with_node_numbers(numbers.view()?)?;
        self.node_numbers = Some(numbers);
        self.stamp = new_stamp();
        Ok(())
    }

    pub(super) fn set_ranks(&mut self, ranks: Option<Ranks>) {
        self.ranks = ranks;
        self.stamp = new_stamp();
    }

    /// Whether what is extracted ends up here, and not on another rank.
    pub fn gathers(&self) -> bool {
        self.ranks.as_ref().is_none_or(|ranks| ranks.rank() == 0)
    }

    pub(super) fn set_fixed(&mut self, promised: Fixed) {
        self.promised = promised;
        self.stamp = new_stamp();
    }

    /// Finds what is wrong with the arrays' sizes. That takes constant time.
    fn check_sizes(&self) -> Result {
        self.borrow().map(drop)
    }

    /// Refuses an array with other counts than the points or the cells of a grid.
    fn check_counts(&self, array: &ForeignArray, name: &str, location: Location) -> Result {
        let Some(mut counts) = self.grid_size()? else { return Ok(()) };
        if location == Location::Element {
            counts = counts.map(|points| points.saturating_sub(1).max(1));
        }
        array.check_counts(name, counts)
    }

    fn grid_size(&self) -> Result<Option<[usize; 3]>> {
        Ok(match &self.source {
            Source::Uniform { count, .. } | Source::Curvilinear { count, .. } => Some(*count),
            Source::Rectilinear { axes } => Some(axis_views(axes)?.map(|axis| axis.rows())),
            Source::Unstructured { .. } | Source::Procedural(_) => None,
        })
    }

    /// `None` for a procedural mesh.
    fn vertex_count(&self) -> Result<Option<usize>> {
        match &self.source {
            Source::Unstructured { points, .. } => Ok(Some(points.view()?.rows())),
            _ => Ok(self.grid_size()?.map(|size| size.iter().product())),
        }
    }

    fn revision(&self) -> Option<Revision> {
        let by_nature = match self.source {
            Source::Uniform { .. } => Fixed::CellsAndPoints,
            Source::Rectilinear { .. } | Source::Curvilinear { .. } => Fixed::Cells,
            Source::Unstructured { .. } | Source::Procedural(_) => Fixed::Nothing,
        };
        // Ghosts and node numbers count as cells, and the solver may change their arrays in place.
        let has_marks = self.ghosts.is_some() || self.node_numbers.is_some();
        let fixed = if has_marks { self.promised } else { self.promised.max(by_nature) };
        match fixed {
            Fixed::Nothing => None,
            Fixed::Cells => Some(Revision::new(self.stamp, new_stamp())),
            Fixed::CellsAndPoints => Some(Revision::new(self.stamp, self.stamp)),
        }
    }

    /// The mesh as it is at this moment. Whoever reads it ends with [`settle`](Self::settle).
    pub fn borrow(&self) -> Result<Box<dyn Mesh3d + '_>> {
        let mesh = self.unnumbered()?;
        let Some(numbers) = &self.node_numbers else { return Ok(mesh) };
        Ok(Box::new(Labelled::new(mesh).with_node_numbers(numbers.view()?)?))
    }

    fn unnumbered(&self) -> Result<Box<dyn Mesh3d + '_>> {
        Ok(match &self.source {
            Source::Uniform { count, origin, spacing } => {
                furnish!(Structured::uniform(*count, *origin, *spacing)?, self)
            }
            Source::Rectilinear { axes } => {
                furnish!(Structured::rectilinear_from_views(axis_views(axes)?)?, self)
            }
            Source::Curvilinear { count, points } => {
                furnish!(Structured::curvilinear_from_view(*count, points.view()?)?, self)
            }
            Source::Unstructured { points, blocks } => {
                let blocks = blocks.iter().map(|block| block.borrow(&self.shapes));
                let blocks = blocks.collect::<Result<Vec<_>>>()?;
                furnish!(Unstructured::from_views(points.view()?, blocks)?, self)
            }
            Source::Procedural(procedures) => Box::new(ProceduralMesh::new(
                procedures,
                &self.shapes,
                &self.callbacks,
                &self.fields,
                self.revision(),
            )?),
        })
    }

    /// Whether all work must stay on the caller's thread.
    pub fn is_serial(&self) -> bool {
        self.has_callbacks && !self.allows_threads
    }

    /// The outcome of some work, unless a callback failed during it. That is then the cause of
    /// whatever else went wrong, and nothing that was worked out meanwhile can be kept.
    pub fn settle<T>(&mut self, outcome: Result<T>) -> Result<T> {
        let Some(cause) = self.callbacks.take_failure() else { return outcome };
        self.stamp = new_stamp();
        Err(Failure::new(BAD_MESH, cause))
    }

    /// The failure of a callback within this call, for other ranks to be told of before it is
    /// [settled](Self::settle).
    pub fn check_callbacks(&self) -> Result {
        self.callbacks.failure().map_or(Ok(()), |cause| Err(Failure::new(BAD_MESH, cause)))
    }

    /// Does some work on the whole mesh. That is collective if this is a partition.
    pub fn query<T: Send>(&mut self, work: impl FnOnce(&Indexed) -> Result<T> + Send) -> Result<T> {
        let Some(mut ranks) = self.ranks.clone() else { return self.query_own(work) };
        if self.is_serial() {
            ranks = ranks.with_threads(Threads::serial());
        } else if let Some(threads) = chosen_pool() {
            ranks = ranks.with_threads(threads);
        }
        let mut cache = std::mem::take(&mut self.cache);
        let outcome = catching(|| {
            together(Some(&ranks), || {
                let outcome =
                    Indexed::joined(&ranks, &self.borrow()?, &mut cache, |whole| Ok(work(whole)?));
                self.check_callbacks()?;
                Ok(outcome?)
            })
        });
        if self.revision().is_some() && outcome.is_ok() {
            self.cache = cache;
        }
        self.settle(outcome)
    }

    /// Does some work on this process's mesh and its indices, on the threads that it allows.
    pub fn query_own<T: Send>(
        &mut self,
        work: impl FnOnce(&Indexed) -> Result<T> + Send,
    ) -> Result<T> {
        let threads = if self.is_serial() { Threads::serial() } else { pool() };
        // A partition keeps the indices of the whole mesh, which would not suit it alone.
        let keeps_indices = self.ranks.is_none();
        let mut cache =
            if keeps_indices { std::mem::take(&mut self.cache) } else { IndexCache::default() };
        let outcome = catching(|| {
            threads.run(|| {
                let mesh = self.borrow()?;
                let indexed = Indexed::updated(&mesh, &cache);
                let outcome = work(&indexed);
                if let Some(error) = mesh.error() {
                    cache = IndexCache::default();
                    return Err(Failure::new(BAD_MESH, error));
                }
                cache = indexed.cache().clone();
                outcome
            })
        });
        // Indices that no later call can use would only hold on to memory.
        if keeps_indices && self.revision().is_some() {
            self.cache = cache;
        }
        self.settle(outcome)
    }
}

/// The coordinates along each axis. One that is not used has a single point, at zero.
fn axis_views(axes: &[Option<ForeignArray>; 3]) -> Result<[ArrayView<'_>; 3]> {
    let view = |axis: usize| match &axes[axis] {
        Some(array) => array.view(),
        None => Ok(ArrayView::from_slice(&[0.0], 1)?),
    };
    Ok([view(0)?, view(1)?, view(2)?])
}
