//! Tracery meshes: as few elements as still hold every edge (Tarasov and Chekmarev, 2014).
//!
//! The published method drops, in one sweep, each element whose edges all belong to another as
//! well. Seen as a set cover of the edges, the problem allows much thinner meshes.

mod edges;
mod incidence;
mod messages;
mod packs;
mod search;

use std::ops::Deref;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::grid::{Role, Subset};
use crate::index::Indexed;
use crate::mesh::Mesh3d;
use edges::Edges;

/// How to choose the elements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Order {
    /// A search for the smallest cover. It is deterministic, and never worse than the other two.
    #[default]
    Best,
    /// The published sweep, from the first element to the last.
    Forward,
    /// The published sweep, from the last element to the first.
    Reverse,
}

/// Which elements of a mesh its tracery keeps. None of them can go without an edge going too.
///
/// ```
/// use vinea::tracery::{Order, Tracery};
/// use vinea::{grid::Structured, index::Indexed};
///
/// let grid = Structured::uniform([4, 4, 4], [0.0; 3], [1.0; 3])?;
/// let tracery = Tracery::new(&Indexed::new(&grid), Order::Best);
/// let thinned = tracery.view(&grid);
/// assert_eq!(Indexed::new(&thinned).element_count(), 20);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tracery {
    kept: KeptElements,
    elements: usize,
    count: usize,
    edges: usize,
    fewest: usize,
}

/// A set of element indices: flags, unless the mesh numbers its elements so sparsely that those
/// would take more room than a table.
#[derive(Clone, Debug)]
enum KeptElements {
    Dense(Vec<bool>),
    Sparse(FxHashSet<usize>),
}

impl Tracery {
    /// Thins the elements of the highest dimension, of whatever shapes they are.
    pub fn new(mesh: &Indexed, order: Order) -> Self {
        Self::until(mesh, order, &AtomicBool::new(false))
    }

    /// Once `cancelled` is set, the search ends early with a poorer cover, which must be dropped.
    pub(crate) fn until(mesh: &Indexed, order: Order, cancelled: &AtomicBool) -> Self {
        let (edges, indices) = Edges::of(mesh);
        let all = 0..edges.elements();
        let keep = match order {
            Order::Forward => edges.sweep(vec![true; all.len()], all),
            Order::Reverse => edges.sweep(vec![true; all.len()], all.rev()),
            Order::Best => search::smallest_cover(&edges, cancelled),
        };
        let chosen = indices.iter().zip(&keep).filter(|(_, keep)| **keep).map(|(&index, _)| index);
        let kept = match indices.iter().max() {
            Some(&top) if top / 64 <= indices.len() => {
                let mut flags = vec![false; top + 1];
                chosen.clone().for_each(|index| flags[index] = true);
                KeptElements::Dense(flags)
            }
            _ => KeptElements::Sparse(chosen.clone().collect()),
        };
        Self {
            kept,
            elements: indices.len(),
            count: chosen.count(),
            edges: edges.count(),
            fewest: edges.fewest(),
        }
    }

    /// Whether the element with this index is kept.
    #[inline]
    pub fn keeps(&self, index: usize) -> bool {
        match &self.kept {
            KeptElements::Dense(flags) => flags.get(index).is_some_and(|&kept| kept),
            KeptElements::Sparse(indices) => indices.contains(&index),
        }
    }

    /// The tracery as a mesh: a view, with no copy, of the one that it was made from.
    pub fn view<'a>(&'a self, mesh: impl Deref<Target: Mesh3d> + Sync + 'a) -> impl Mesh3d + 'a {
        Subset::new(mesh, |index| if self.keeps(index) { Role::Kept } else { Role::Removed })
    }

    /// The number of elements before thinning.
    pub fn elements(&self) -> usize {
        self.elements
    }

    /// The number of elements kept.
    pub fn kept(&self) -> usize {
        self.count
    }

    /// The number of edges, which is the same before and after.
    pub fn edges(&self) -> usize {
        self.edges
    }

    /// How many times fewer the elements have become.
    pub fn ratio(&self) -> f64 {
        self.elements.max(1) as f64 / self.count.max(1) as f64
    }

    /// The ratio that no method can beat: each kept element would have to have its edges alone.
    pub fn bound(&self) -> f64 {
        self.elements.max(1) as f64 / self.fewest.max(1) as f64
    }
}
