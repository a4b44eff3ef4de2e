//! The nodes that one rank has in common with others, at which averages must agree.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Indexed;
use super::box_tree::BoxTree;
use super::key::{self, Key};
use super::seams::Seams;
use crate::mesh::{Bounds, Element};
use crate::parallel::{Wire, wire};

pub(super) struct SharedNodes {
    pub nodes: FxHashMap<Key, SharedNode>,
    rank: usize,
}

pub(super) struct SharedNode {
    pub point: DVec3,
    /// Each other rank that has the node, with its key there.
    pub copies: SmallVec<[(usize, Key); 2]>,
}

/// A node that other ranks may have too.
#[derive(Clone, Copy)]
struct OuterNode {
    key: Key,
    point: DVec3,
    number: Option<i64>,
    tolerance: f64,
}

wire!(struct OuterNode { key, point, number, tolerance });

impl SharedNodes {
    fn new(mesh: &Indexed, seams: &Seams) -> Self {
        let own = outer_nodes(mesh, seams);
        let outgoing = own
            .iter()
            .flat_map(|&node| seams.vicinity.ranks_at(node.point).map(move |rank| (rank, node)));
        let foreign = mesh.ranks.exchange(outgoing);
        let boxes =
            foreign.iter().map(|(_, node)| Bounds::around([node.point]).grown(node.tolerance));
        let tree = BoxTree::new(boxes.zip(0..).collect());

        let mut nodes = FxHashMap::default();
        for node in own {
            let mut copies = SmallVec::<[(usize, Key); 2]>::new();
            tree.for_each_meeting(Bounds::around([node.point]), |&place: &usize| {
                let (rank, other) = foreign[place];
                let is_near =
                    other.point.distance(node.point) <= node.tolerance.min(other.tolerance);
                if is_near && other.number == node.number {
                    copies.push((rank, other.key));
                }
            });
            if !copies.is_empty() {
                nodes.insert(node.key, SharedNode { point: node.point, copies });
            }
        }
        Self { nodes, rank: mesh.ranks.rank() }
    }

    /// A key for one of this rank's nodes that is the same on all ranks which have it.
    pub fn global_key(&self, key: Key) -> Key {
        let copies = self.nodes.get(&key).map_or(&[][..], |node| &node.copies);
        let (rank, key) = copies.iter().copied().fold((self.rank, key), Ord::min);
        key::join(rank as Key, key)
    }

    /// For each shared node, what all ranks that have it can tell of it, this one included. The
    /// tellers come in the same order on every rank, so sums agree to the last bit.
    pub fn pool<T: Wire + Clone>(
        &self,
        mesh: &Indexed,
        tell: impl Fn(Key) -> Option<T>,
    ) -> Vec<(Key, T)> {
        let mut outgoing = Vec::new();
        for (&key, node) in &self.nodes {
            let Some(told) = tell(key) else { continue };
            let holders = node.copies.iter().copied().chain([(self.rank, key)]);
            outgoing.extend(holders.map(|(rank, key)| (rank, (key, told.clone()))));
        }
        mesh.ranks.exchange(outgoing).into_iter().map(|(_, told)| told).collect()
    }
}

/// The nodes in the skin, and all those of shells, beams and points.
fn outer_nodes(mesh: &Indexed, seams: &Seams) -> Vec<OuterNode> {
    let by_position = mesh.summary().by_position;
    let mut nodes = FxHashMap::<Key, OuterNode>::default();
    let mut add = |element: &Element, node: usize| {
        let key = key::of_node(element, node, by_position);
        let mut number = None;
        if seams.vicinity.is_numbered {
            number = mesh.mesh.node_number(element.vertex_indices()[node]);
        }
        let tolerance = seams.vicinity.tolerance_in(element);
        let new = OuterNode { key, point: element.point(node), number, tolerance };
        let known = nodes.entry(key).or_insert(new);
        known.tolerance = known.tolerance.min(tolerance);
    };
    let mut element = Element::new();
    for &(slot, face) in &seams.skin {
        mesh.load(slot, &mut element);
        element.face_nodes(face).for_each(|node| add(&element, node));
    }
    mesh.each(mesh.lower_slots().iter().copied(), |element| {
        (0..element.points().len()).for_each(|node| add(element, node));
    });
    nodes.into_values().collect()
}

impl Indexed<'_> {
    /// `None` for a mesh that is no partition. This is collective.
    pub(super) fn shared_nodes(&self) -> Option<&SharedNodes> {
        let seams = self.seams()?;
        Some(
            self.built_together(&self.cache.geometry.shared_nodes, || {
                SharedNodes::new(self, seams)
            }),
        )
    }
}
