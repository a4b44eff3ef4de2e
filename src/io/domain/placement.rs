//! Where each piece's points and cells went in the joined mesh.

use rustc_hash::FxHashMap;

use crate::grid::Role;
use crate::io::piece::{PieceGeometry, Site};

/// From the indices of a part to those of a whole.
#[derive(Clone, Debug)]
pub(super) enum IndexMap {
    /// All move by the same amount, but for a few. It takes no room for a large grid.
    Shifted {
        by: usize,
        except: FxHashMap<usize, usize>,
    },
    Listed(Vec<u32>),
}

impl IndexMap {
    pub(super) fn shifted(by: usize) -> Self {
        Self::Shifted { by, except: FxHashMap::default() }
    }

    pub(super) fn listed(indices: Vec<u32>) -> Self {
        if indices.is_sorted_by(|a, b| a + 1 == *b) {
            return Self::shifted(indices.first().map_or(0, |&first| first as usize));
        }
        Self::Listed(indices)
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> usize {
        match self {
            Self::Shifted { by, except } => except.get(&index).copied().unwrap_or(index + by),
            Self::Listed(indices) => indices[index] as usize,
        }
    }

    /// Where an index would go if there were no exceptions.
    #[inline]
    pub(super) fn unwelded(&self, index: usize) -> Option<usize> {
        match self {
            Self::Shifted { by, .. } => Some(index + by),
            Self::Listed(_) => None,
        }
    }

    /// The amount by which all indices move, if there is one.
    pub(super) fn shift(&self) -> Option<usize> {
        match self {
            Self::Shifted { by, except } if except.is_empty() => Some(*by),
            _ => None,
        }
    }

    /// This map of `count` indices, followed by another.
    fn then(&self, count: usize, next: &Self) -> Self {
        if self.shift() == Some(0) && matches!(next, Self::Shifted { .. }) {
            return next.clone();
        }
        Self::listed((0..count).map(|index| next.get(self.get(index)) as u32).collect())
    }
}

/// One piece within the joined mesh: all that is needed to carry its arrays over.
#[derive(Clone)]
pub(super) struct Placement {
    pub(super) points: IndexMap,
    pub(super) cells: IndexMap,
    point_count: usize,
    cell_count: usize,
    node_count: usize,
    pub(super) dimension: usize,
    /// The number of the block that it belongs to. Partitions share one.
    pub(super) block: usize,
    /// The size of that block, if it is structured and its cells have kept their order.
    pub(super) grid_size: Option<[usize; 3]>,
    /// Whether earlier pieces have all of its cells.
    pub(super) is_copy: bool,
    /// For each cell that the mesh has with its nodes in another order: where the piece has them.
    pub(super) reordered: FxHashMap<usize, Vec<usize>>,
    pub(super) borrowed: Vec<bool>,
    pub(super) roles: Vec<Role>,
}

impl Placement {
    /// A piece that lies where it is, so far.
    pub(super) fn new(geometry: &PieceGeometry, block: usize) -> Self {
        Self {
            points: IndexMap::shifted(0),
            cells: IndexMap::shifted(0),
            point_count: geometry.count(Site::Point),
            cell_count: geometry.count(Site::Cell),
            node_count: geometry.count(Site::Node),
            dimension: geometry.dimension(),
            block,
            grid_size: None,
            is_copy: false,
            reordered: FxHashMap::default(),
            borrowed: Vec::new(),
            roles: Vec::new(),
        }
    }

    /// How many tuples the piece's arrays have on this site.
    pub(super) fn count(&self, site: Site) -> usize {
        match site {
            Site::Point => self.point_count,
            Site::Cell => self.cell_count,
            Site::Node => self.node_count,
            Site::Whole => 1,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.point_count == 0
    }

    /// The mesh's indices for the piece's cells, in the piece's order.
    pub(super) fn cell_indices(&self) -> impl Iterator<Item = usize> {
        (0..self.cell_count).map(|cell| self.cells.get(cell))
    }

    pub(super) fn role(&self, cell: usize) -> Role {
        self.roles.get(cell).copied().unwrap_or(Role::Kept)
    }

    pub(super) fn is_borrowed(&self, point: usize) -> bool {
        self.borrowed.get(point) == Some(&true)
    }

    /// Puts the piece where another with the same geometry is.
    pub(super) fn copy(&mut self, original: Self) {
        self.points = original.points;
        self.cells = original.cells;
        self.grid_size = original.grid_size;
        self.reordered = original.reordered;
        self.is_copy = true;
    }

    /// Follows the body that the piece is in into a larger one.
    pub(super) fn follow(&mut self, points: &IndexMap, cells: &IndexMap) {
        self.points = self.points.then(self.point_count, points);
        self.cells = self.cells.then(self.cell_count, cells);
        if cells.shift().is_none() {
            self.grid_size = None;
        }
    }
}

/// Some pieces as one geometry, on the way to the whole.
pub(super) struct MeshBody {
    pub(super) geometry: PieceGeometry,
    /// The numbers of its pieces.
    pub(super) pieces: Vec<usize>,
}
