//! Where the copies of a mesh meet: the nodes that they share, and the faces that are no walls.
//!
//! A boundary node of one copy that falls on one of an earlier copy becomes that node. Two boundary
//! faces with the same nodes then lie against each other.

use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::numbering::CopyNumbering;
use crate::index::key::{self, Key};
use crate::mesh::Element;

/// Nodes within this share of the mesh's diagonal are one. Solvers match periodic faces no better.
const TOLERANCE: f64 = 1e-6;

/// The search's cells are so many tolerances wide, so that few nodes lie near the side of one.
const CELL: f64 = 100.0;

pub(super) struct CopySeams {
    by_position: bool,
    /// The node that stands for one of a later copy, by that copy and the node's key in the mesh.
    shared: FxHashMap<(usize, Key), WeldedNode>,
    /// The index of the element across a face of the element with some index.
    across: FxHashMap<(usize, usize), usize>,
}

#[derive(Clone, Copy)]
pub(super) struct WeldedNode {
    pub copy: usize,
    key: Key,
    /// Its index in the mesh, if nodes are known by that.
    pub vertex: Option<usize>,
    pub point: DVec3,
}

/// A face of the mesh's boundary.
struct BoundaryFace {
    slot: usize,
    face: usize,
    corners: SmallVec<[Key; 4]>,
}

impl CopySeams {
    pub fn find(numbering: CopyNumbering) -> Self {
        let CopyNumbering { mesh, copy_from_mesh, .. } = numbering;
        let by_position = mesh.summary().by_position;
        let mut nodes = FxHashMap::default();
        let mut faces = Vec::new();
        let mut element = Element::new();
        for &(slot, face) in mesh.boundary_faces() {
            mesh.load(slot, &mut element);
            let key = |node: usize| key::of_node(&element, node, by_position);
            let corners = element.reference().face(face);
            let further = element.reference().vertex_count()..element.points().len();
            for node in corners.iter().copied().chain(further) {
                nodes.insert(key(node), element.point(node));
            }
            faces.push(BoundaryFace {
                slot,
                face,
                corners: corners.iter().map(|&v| key(v)).collect(),
            });
        }
        let tolerance = (TOLERANCE * mesh.bounds().diagonal()).max(4.0 * mesh.rounding());
        let mut seams =
            Self { by_position, shared: FxHashMap::default(), across: FxHashMap::default() };
        seams.share_nodes(&nodes, copy_from_mesh, tolerance.max(f64::MIN_POSITIVE));
        seams.pair_faces(&faces, numbering);
        seams
    }

    fn share_nodes(
        &mut self,
        nodes: &FxHashMap<Key, DVec3>,
        copy_from_mesh: &[DAffine3],
        tolerance: f64,
    ) {
        // The offset keeps the planes of the axes, where seams usually are, within one cell.
        let cell =
            |point: DVec3| (point / (CELL * tolerance) + 0.5).floor().to_array().map(|x| x as i64);
        let mut cells: FxHashMap<[i64; 3], SmallVec<[WeldedNode; 1]>> = FxHashMap::default();
        for (copy, map) in copy_from_mesh.iter().enumerate() {
            for (&key, &point) in nodes {
                let point = map.transform_point3(point);
                let low = cell(point - tolerance);
                let high = cell(point + tolerance);
                let columns =
                    (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y]));
                let around = columns.flat_map(|[x, y]| (low[2]..=high[2]).map(move |z| [x, y, z]));
                let away = |node: &&WeldedNode| node.point.distance(point);
                let earlier = around.filter_map(|cell| cells.get(&cell)).flatten();
                let near = earlier.filter(|node| node.copy < copy && away(node) <= tolerance);
                // Of the two sides of a slit, a node on a mirror takes its own.
                let order = |a: &&WeldedNode, b: &&WeldedNode| {
                    away(a).total_cmp(&away(b)).then((a.key != key).cmp(&(b.key != key)))
                };
                if let Some(&node) = near.min_by(order) {
                    self.shared.insert((copy, key), node);
                } else {
                    let vertex = if self.by_position { None } else { Some(key as usize) };
                    cells.entry(cell(point)).or_default().push(WeldedNode {
                        copy,
                        key,
                        vertex,
                        point,
                    });
                }
            }
        }
    }

    fn pair_faces(&mut self, faces: &[BoundaryFace], numbering: CopyNumbering) {
        let on_seams: FxHashSet<_> =
            self.shared.values().map(|node| (node.copy, node.key)).collect();
        let mut waiting = FxHashMap::default();
        for copy in 0..numbering.copies() {
            let node = |&key: &Key| match self.shared.get(&(copy, key)) {
                Some(node) => Some((node.copy, node.key)),
                None => on_seams.get(&(copy, key)).copied(),
            };
            for BoundaryFace { slot, face, corners } in faces {
                let nodes: Option<SmallVec<[_; 4]>> = corners.iter().map(node).collect();
                let Some(mut nodes) = nodes else { continue };
                nodes.sort_unstable();
                let index = numbering.index(copy, *slot);
                match waiting.remove(&nodes) {
                    Some((other_index, other_face)) => {
                        self.across.insert((index, *face), other_index);
                        self.across.insert((other_index, other_face), index);
                    }
                    None => {
                        waiting.insert(nodes, (index, *face));
                    }
                }
            }
        }
    }

    /// What stands for a node of the mesh's `element` in a copy, if an earlier copy has that node.
    pub fn shared_node(&self, copy: usize, element: &Element, node: usize) -> Option<&WeldedNode> {
        self.shared.get(&(copy, key::of_node(element, node, self.by_position)))
    }

    /// The index of the element of another copy that lies against a face.
    pub fn across(&self, index: usize, face: usize) -> Option<usize> {
        self.across.get(&(index, face)).copied()
    }
}
