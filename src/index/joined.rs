//! A partition that answers for the whole mesh.
//!
//! What inner loops ask for, such as the dimension and the bounds, is reduced as the partitions are
//! joined. Any other fact of the whole is a collective each time that it is asked for, cached or
//! not, so the order of collectives never depends on what a rank has kept.

use rayon::prelude::*;

use super::lazy::Lazy;
use super::traversal::NO_SLOT;
use super::{Found, IndexCache, Indexed, Partition};
use crate::mesh::{BoxError, Element, Mesh3d, Point};
use crate::parallel::{Ranks, Wire, wire};

/// Where an element of the whole mesh is to be found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub rank: usize,
    pub index: usize,
    /// It may be unknown.
    slot: usize,
}

wire!(struct Address { rank, index, slot });

impl Address {
    /// What tells it from all others.
    pub fn id(self) -> (usize, usize) {
        (self.rank, self.index)
    }
}

/// An element's claim to a point that others may hold too. The lowest wins, so that the choice does
/// not depend on the partition.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Claim {
    is_fallback: bool,
    codimension: usize,
    centre: Point,
}

wire!(struct Claim { is_fallback, codimension, centre });

/// An element that answers for a point.
pub(crate) struct Located<'m> {
    pub found: Found<'m>,
    /// Whether any other rank's answer is better.
    pub is_fallback: bool,
}

impl<'m> From<Found<'m>> for Located<'m> {
    fn from(found: Found<'m>) -> Self {
        Self { found, is_fallback: false }
    }
}

impl Indexed<'_> {
    /// Runs `work` on the mesh of which each of some ranks lends a partition. It is collective, and
    /// an error on any rank is one on all. `cache` keeps the indices from one call to the next.
    ///
    /// All ranks must do the same within `work`. Numbers are those of the whole mesh, on every
    /// rank: bounds, counts, ranges, tags, measurements, seeds and
    /// [`Probe::at_each`](crate::extract::Probe::at_each). Surfaces, exports and traces are whole on
    /// rank 0, and empty elsewhere. Of the points to probe or to trace from, rank 0's count.
    /// Whatever gives or takes an [`Element`], and a probe of a single point, concern the rank's own
    /// partition.
    ///
    /// ```
    /// use vinea::index::{IndexCache, Indexed};
    /// use vinea::{grid::Structured, parallel::Ranks};
    ///
    /// // Under MPI these come from `Ranks::new`. The default is one rank.
    /// let ranks = Ranks::default();
    /// let slab = Structured::uniform([3, 3, 2], [0.0, 0.0, ranks.rank() as f64], [1.0; 3])?;
    /// let mut cache = IndexCache::default();
    /// let count = Indexed::joined(&ranks, &slab, &mut cache, |whole| Ok(whole.element_count()))?;
    /// assert_eq!(count, 4 * ranks.size());
    /// # Ok::<(), vinea::BoxError>(())
    /// ```
    pub fn joined<R: Send>(
        ranks: &Ranks,
        partition: &dyn Mesh3d,
        cache: &mut IndexCache,
        work: impl FnOnce(&Indexed) -> Result<R, BoxError> + Send,
    ) -> Result<R, BoxError> {
        let checked_work = || {
            partition.error().map_or(Ok(()), Err)?;
            let view = Partition::new(partition, ranks)?;
            let mesh = Indexed::updated(&view, cache);
            *cache = mesh.cache().clone();
            mesh.check_arrays()?;
            let result = work(&mesh.among(ranks));
            partition.error().map_or(result, Err)
        };
        let result = ranks.run(|| ranks.together(checked_work));
        if result.is_err() {
            *cache = IndexCache::default();
        }
        result
    }
}

impl<'m> Indexed<'m> {
    /// Joins a [`Partition`], or a view of one, to those of the other ranks.
    pub(crate) fn among(self, ranks: &Ranks) -> Self {
        if !ranks.is_parallel() {
            return self;
        }
        let mesh = Self { ranks: ranks.clone(), ..self };
        mesh.built_together(&mesh.cache.geometry.summary, || mesh.summarise());
        mesh.built_together(&mesh.cache.geometry.extent, || mesh.find_extent());
        mesh
    }

    /// The ranks that have the other partitions, if there are any.
    pub(crate) fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// An index that takes collectives to build. If any rank lacks it, all build it.
    #[track_caller]
    pub(super) fn built_together<'l, T>(
        &self,
        index: &'l Lazy<T>,
        build: impl FnOnce() -> T,
    ) -> &'l T {
        if self.ranks.all(index.get().is_some()) {
            return index.get_or(build);
        }
        let built = build();
        index.get_or(|| built)
    }

    /// Whether an element is a ghost for which its own rank can speak.
    pub(crate) fn is_foreign(&self, element: &Element) -> bool {
        element.is_ghost() && self.ranks.is_parallel()
    }

    pub(crate) fn address(&self, element: &Element) -> Address {
        Address { rank: self.ranks.rank(), index: element.index(), slot: element.slot }
    }

    /// The element at an address, if that is this rank's.
    pub(crate) fn at_address(&self, address: Address) -> Option<Element<'m>> {
        if address.rank != self.ranks.rank() {
            return None;
        }
        if address.slot == NO_SLOT {
            return self.element(address.index);
        }
        let mut element = Element::new();
        self.load(address.slot, &mut element).then_some(element)
    }

    /// The index by which gathered geometry names one of this rank's elements.
    pub(crate) fn global_index(&self, index: usize) -> usize {
        index.wrapping_mul(self.ranks.size()).wrapping_add(self.ranks.rank())
    }

    /// The element of a [global index](Self::global_index), if it is this rank's.
    pub(crate) fn global_element(&self, index: usize) -> Option<Element<'m>> {
        let size = self.ranks.size();
        if index % size == self.ranks.rank() { self.element(index / size) } else { None }
    }

    /// What is `read` at each of so many points, which all ranks try to `locate` by their numbers.
    /// The list is on rank 0, and empty elsewhere.
    pub(crate) fn at_points<T: Wire + Send>(
        &self,
        count: usize,
        locate: impl Fn(usize) -> Option<Located<'m>> + Sync,
        read: impl Fn(usize, &Found<'m>) -> T + Sync,
    ) -> Vec<Option<T>> {
        self.prepare_to_locate();
        let numbers = (0..count).into_par_iter();
        if !self.ranks.is_parallel() {
            return numbers.map(|number| Some(read(number, &locate(number)?.found))).collect();
        }
        let answer = |number| {
            let Located { found, is_fallback } = locate(number)?;
            let codimension = 3 - found.element.reference().dimension();
            let claim = Claim { is_fallback, codimension, centre: found.element.centre() };
            Some((number, claim, read(number, &found)))
        };
        let answers = self.ranks.gather(numbers.filter_map(answer).collect::<Vec<_>>());
        let mut best: Vec<Option<(Claim, T)>> = Vec::new();
        best.resize_with(if self.ranks.is_root() { count } else { 0 }, || None);
        for (number, claim, value) in answers.into_iter().flatten() {
            if best[number].as_ref().is_none_or(|(known, _)| claim < *known) {
                best[number] = Some((claim, value));
            }
        }
        best.into_iter().map(|best| best.map(|(_, value)| value)).collect()
    }
}
