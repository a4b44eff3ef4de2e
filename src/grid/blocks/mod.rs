//! Domains of several blocks that match, abut or overlap.
//!
//! The blocks are stacked into one numbering, holes are cut, and what then lies across each open
//! face is recorded. Display methods meet an interface as they do any inner face.

mod deferred;
mod joined;
mod seams;
mod stack;
mod transform;

use std::sync::Arc;

use super::submesh::{BlockRange, ElementCorner};
use super::{GLANCE, GridError, IndexRange, IndexSet, Role, Subset, stamp};
use crate::index::Indexed;
use crate::mesh::{Bounds, Element, Mesh3d, Revision};
use deferred::Deferred;
pub(crate) use joined::Joined;
use seams::{BlockSeams, FOUND_GAP, GIVEN_GAP};
use stack::Stack;
pub use transform::Transform;

/// How far beyond its box a block may still hold a point, as a share of its diagonal: a shell has
/// some thickness, and the box around a curved element is only sampled.
const BULGE: f64 = 0.02;

/// How far apart the vertices of a matched connection may lie, as a share of the shortest edge at
/// them. It forgives a coarsely rounded grid, and still finds a range that is off by one.
pub(crate) const MATCHED_GAP: f64 = 0.01;

/// The same for vertices that merely turn out to match, which must do so but for rounding.
const ROUNDING_GAP: f64 = 1e-9;

/// How two blocks meet. One connection serves both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Connection {
    /// Two structured blocks, or two sides of one, have the vertices of a range in common.
    Matched {
        /// The vertices in the first block.
        range: IndexRange,
        /// The indices that the range's start has in the second.
        donor_start: [i64; 3],
        /// How the first block's indices run in the second.
        transform: Transform,
    },
    /// Faces lie against each other, with a gap of at most a tenth of their diagonal.
    Abutting,
    /// The blocks overlap. The one added later takes precedence: cells that it covers wholly
    /// are cut out of the other, and of the rest only what sticks out is drawn and measured.
    Overset,
}

/// The blocks of a domain and their connections, to be [joined](Self::join) into one mesh.
///
/// Blocks are any meshes with access by index, and are numbered from zero as they are added.
///
/// ```
/// use vinea::grid::{MultiBlock, Structured};
///
/// let coarse = Structured::uniform([3; 3], [0.0; 3], [0.5; 3])?;
/// let fine = Structured::uniform([4; 3], [1.0, 0.0, 0.0], [1.0 / 3.0; 3])?;
/// let domain = MultiBlock::new().block("inlet", &coarse).block("duct", &fine).detect().join()?;
/// assert_eq!(vinea::mesh::check(&domain).elements, 8 + 27);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Default)]
pub struct MultiBlock<'a> {
    blocks: Vec<(String, &'a dyn Mesh3d)>,
    connections: Vec<([usize; 2], Connection)>,
    holes: Vec<(usize, Vec<usize>)>,
    detect: bool,
}

crate::debug::debug_by!(MultiBlock<'a> {});

impl<'a> MultiBlock<'a> {
    /// A domain with no blocks yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a block, which becomes a [region](Mesh3d::regions) of the domain.
    pub fn block(mut self, name: impl Into<String>, mesh: &'a dyn Mesh3d) -> Self {
        self.blocks.push((name.into(), mesh));
        self
    }

    /// Says how two blocks meet.
    pub fn connect(mut self, block: usize, donor: usize, connection: Connection) -> Self {
        self.connections.push(([block, donor], connection));
        self
    }

    /// Blanks some cells of a block, given by their indices in it.
    pub fn hole(mut self, block: usize, cells: impl IntoIterator<Item = usize>) -> Self {
        self.holes.push((block, cells.into_iter().collect()));
        self
    }

    /// Finds connections of all three kinds from the geometry, beside those that are given.
    pub fn detect(self) -> Self {
        Self { detect: true, ..self }
    }

    /// The domain as one mesh. Its elements count on from one block to the next.
    ///
    /// The blocks are joined on first use. The domain has a revision if they all have one.
    pub fn join(self) -> Result<impl Mesh3d + Send + 'a, GridError> {
        let connected = self.connections.iter().flat_map(|&(blocks, _)| blocks);
        let named = connected.chain(self.holes.iter().map(|&(block, _)| block));
        if let Some(block) = named.max().filter(|&block| block >= self.blocks.len()) {
            return Err(GridError::UnknownBlock { block, blocks: self.blocks.len() });
        }
        let is_matched =
            |(_, connection): &(_, _)| matches!(connection, Connection::Matched { .. });
        if self.connections.iter().any(is_matched) || !self.holes.is_empty() {
            let stack = Stack::new(&self.blocks)?;
            self.check_holes(&stack)?;
            self.matched(&stack, GLANCE)?;
        } else if self.blocks.iter().any(|(_, mesh)| mesh.element_bound().is_none()) {
            return Err(GridError::NoAccess);
        }
        let domain = Arc::new(self);
        let same_domain = domain.clone();
        Ok(Deferred::new(move || domain.joined(), move || same_domain.revision()))
    }

    /// Which blocks touch depends on where they are, so a move changes the topology too.
    fn revision(&self) -> Option<Revision> {
        let stamps = |(_, mesh): &(String, &dyn Mesh3d)| {
            mesh.revision().map(|revision| [revision.topology, revision.geometry])
        };
        let blocks: Vec<_> = self.blocks.iter().map(stamps).collect::<Option<_>>()?;
        let stamp = stamp::of((blocks, &self.connections, &self.holes, self.detect));
        Some(Revision::new(stamp, stamp))
    }

    fn joined(&self) -> Result<impl Mesh3d + Send + use<'a>, GridError> {
        let mut stack = Stack::new(&self.blocks)?.numbered();
        stack.weld(&self.matched(&stack, usize::MAX)?);
        let holes = self.holes(&stack);
        let role = move |index| Role::kept_if(!holes.contains(index));
        let gap = |a, b| {
            let blocks = [stack.block_of(a), stack.block_of(b)];
            let given = |connection| self.is_given(blocks, connection);
            if blocks[0] == blocks[1] {
                None
            } else if given(Connection::Abutting) {
                Some(GIVEN_GAP)
            } else if self.detect || given(Connection::Overset) {
                Some(FOUND_GAP)
            } else {
                None
            }
        };
        let seams = BlockSeams::find(&Indexed::new(&Subset::new(&stack, &role)), gap);
        stack.weld(&coincident(&stack, &seams));
        let runs: Vec<_> = stack.blocks.iter().map(|block| block.region.runs[0].clone()).collect();
        Ok(Joined::new(Subset::new(Box::new(stack), role), runs).along(seams))
    }

    fn is_given(&self, [a, b]: [usize; 2], connection: Connection) -> bool {
        [[a, b], [b, a]].into_iter().any(|blocks| self.connections.contains(&(blocks, connection)))
    }

    /// The pairs of vertices that matched connections make one, which are checked to coincide. Of
    /// each connection it takes the first `most`.
    fn matched(&self, stack: &Stack, most: usize) -> Result<Vec<[ElementCorner; 2]>, GridError> {
        let mut pairs = Vec::new();
        let mut elements = [Element::new(), Element::new()];
        for &(blocks, connection) in &self.connections {
            let Connection::Matched { range, donor_start, transform } = connection else {
                continue;
            };
            let regions = blocks.map(|block| &stack.blocks[block].region);
            BlockRange::new(regions[0], range)?;
            for indices in transform.pairs(range, donor_start).take(most) {
                let corner = |side: usize| BlockRange::corner(regions[side], indices[side]);
                let pair = [corner(0)?, corner(1)?];
                if !(0..2).all(|side| stack.element(pair[side].element, &mut elements[side])) {
                    continue;
                }
                if !coincide(&elements, pair.map(|corner| corner.vertex), MATCHED_GAP) {
                    let blocks = regions.map(|region| region.name.clone());
                    return Err(GridError::Apart { blocks, indices });
                }
                pairs.push(pair);
            }
        }
        Ok(pairs)
    }

    fn check_holes(&self, stack: &Stack) -> Result<(), GridError> {
        for (block, cells) in &self.holes {
            let region = &stack.blocks[*block].region;
            if let Some(&cell) = cells.iter().find(|&&cell| cell >= region.runs[0].len()) {
                return Err(GridError::UnknownCell { cell, block: region.name.clone() });
            }
        }
        Ok(())
    }

    /// The elements in the caller's holes, and those that a block of higher precedence covers.
    fn holes(&self, stack: &Stack) -> IndexSet {
        let mut holes = IndexSet::default();
        for (block, cells) in &self.holes {
            holes.extend(cells.iter().map(|cell| stack.blocks[*block].region.start() + cell));
        }
        let is_overset = |&(_, connection): &(_, _)| connection == Connection::Overset;
        if !self.detect && !self.connections.iter().any(is_overset) {
            return holes;
        }
        let boxes: Vec<Bounds> = self
            .blocks
            .iter()
            .map(|(_, mesh)| {
                let bounds = Indexed::new(*mesh).bounds();
                bounds.grown(BULGE * bounds.diagonal())
            })
            .collect();
        let remaining = Subset::new(stack, |index| Role::kept_if(!holes.contains(index)));
        let mesh = Indexed::new(&remaining);
        mesh.prepare_to_locate();
        let covered = mesh.select(|element| {
            let own = stack.block_of(element.index());
            let centre = element.centre().into();
            if !boxes[own + 1..].iter().any(|later| later.contains(centre)) {
                return false;
            }
            let end = stack.blocks[own].region.runs[0].end;
            let prevails = |other: &Element| {
                let index = other.index();
                index >= end
                    && (self.detect
                        || self.is_given([own, stack.block_of(index)], Connection::Overset))
            };
            let mut points = [element.centre()].into_iter().chain(element.points().iter().copied());
            points.all(|point| mesh.locate_among(point.into(), prevails).is_some())
        });
        drop(mesh);
        holes.extend(covered);
        holes
    }
}

/// Whether a vertex of each element is in one place, to a share of their shortest edge.
fn coincide(elements: &[Element; 2], vertices: [usize; 2], share: f64) -> bool {
    let distance = elements[0].point(vertices[0]).distance(elements[1].point(vertices[1]));
    elements.iter().all(|element| {
        let length = |&[a, b]: &[usize; 2]| element.point(a).distance(element.point(b));
        let mut edges = element.reference().edges().iter().map(length);
        edges.all(|length| length == 0.0 || distance <= share * length)
    })
}

/// The vertices of faces that turn out to match those of the one element across them.
fn coincident(stack: &Stack, seams: &BlockSeams) -> Vec<[ElementCorner; 2]> {
    let mut pairs = Vec::new();
    let mut elements = [Element::new(), Element::new()];
    for (&(index, face), link) in &seams.links {
        let [donor] = link.elements[..] else { continue };
        stack.element(index, &mut elements[0]);
        stack.element(donor, &mut elements[1]);
        let twin = |&vertex: &usize| {
            let mut theirs = 0..elements[1].reference().vertex_count();
            let twin = theirs.find(|&twin| coincide(&elements, [vertex, twin], ROUNDING_GAP))?;
            Some([
                ElementCorner { element: index, vertex },
                ElementCorner { element: donor, vertex: twin },
            ])
        };
        let twins: Option<Vec<_>> = elements[0].reference().face(face).iter().map(twin).collect();
        pairs.extend(twins.into_iter().flatten());
    }
    pairs
}
