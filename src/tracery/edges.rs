//! The edges of a mesh, numbered, and the published sweep over them.
//!
//! As in the paper, edges are clustered by their lower node. A cluster holds about seven, so
//! finding an edge in it is a short scan and the whole takes linear time.

use rustc_hash::FxHashMap;

use super::incidence::Incidence;
use crate::index::{Indexed, key};

/// Vertex indices below this many for each element serve as node numbers as they are. That covers
/// a mesh of hexahedra that share no vertex.
const DIRECT_PER_ELEMENT: u64 = 8;

/// The most elements that count towards that, so that node numbers fit 32 bits.
const MAX_DIRECT_ELEMENTS: usize = 1 << 28;

/// For each element, the numbers of its edges.
pub(super) struct Edges {
    lists: Incidence,
    count: usize,
}

impl Edges {
    /// The edges of the shown elements, and the index of each of those in the mesh.
    pub fn of(mesh: &Indexed) -> (Self, Vec<usize>) {
        let shown = mesh.shown();
        let by_position = mesh.summary().by_position;
        let elements = mesh.slots().min(MAX_DIRECT_ELEMENTS) as u64;
        let direct = if by_position { 0 } else { DIRECT_PER_ELEMENT * elements };
        // All other nodes are numbered after the direct ones.
        let mut others = FxHashMap::default();
        let mut number = |key: u64| {
            let next = direct + others.len() as u64;
            (if key < direct { key } else { *others.entry(key).or_insert(next) }) as u32
        };
        let mut uppers = Incidence::new();
        let mut lowers = Vec::new();
        let mut indices = Vec::new();
        let mut nodes = Vec::new();
        mesh.each(0..mesh.slots(), |element| {
            if !shown(element) {
                return;
            }
            let vertices = 0..element.reference().vertex_count();
            nodes.clear();
            nodes.extend(vertices.map(|v| number(key::of_node(element, v, by_position))));
            let is_collapsed = (1..nodes.len()).any(|i| nodes[..i].contains(&nodes[i]));
            let first = lowers.len();
            for &[a, b] in element.reference().edges() {
                let lower = nodes[a].min(nodes[b]);
                let upper = nodes[a].max(nodes[b]);
                let is_same = |i: usize| lowers[i] == lower && uppers.items[i] == upper;
                // In a collapsed element an edge may have no length, or be there twice.
                if is_collapsed && (lower == upper || (first..lowers.len()).any(is_same)) {
                    continue;
                }
                lowers.push(lower);
                uppers.items.push(upper);
            }
            uppers.end_group();
            indices.push(element.index());
        });
        (Self::numbered(&lowers, uppers), indices)
    }

    /// Replaces each upper node by the number of its edge.
    fn numbered(lowers: &[u32], mut lists: Incidence) -> Self {
        let nodes = lowers.iter().max().map_or(0, |&top| top as usize + 1);
        let clusters = Incidence::grouped(nodes, lowers.iter().copied().zip(0..));
        let mut count = 0;
        let mut uppers = Vec::new();
        for node in 0..nodes {
            uppers.clear();
            for &place in clusters.get(node) {
                let item = &mut lists.items[place as usize];
                let within = uppers.iter().position(|upper| upper == item).unwrap_or_else(|| {
                    uppers.push(*item);
                    uppers.len() - 1
                });
                *item = (count + within) as u32;
            }
            count += uppers.len();
        }
        Self { lists, count }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn elements(&self) -> usize {
        self.lists.len()
    }

    #[inline]
    pub fn of_element(&self, element: usize) -> &[u32] {
        self.lists.get(element)
    }

    /// For each edge, the elements that have it.
    pub fn transposed(&self) -> Incidence {
        let pairs = (0..self.elements()).flat_map(|element| {
            self.of_element(element).iter().map(move |&edge| (edge, element as u32))
        });
        Incidence::grouped(self.count, pairs)
    }

    /// The same elements in another order, with the edges numbered as they first come up.
    pub fn reordered(&self, order: &[u32]) -> Self {
        let mut lists = Incidence::new();
        let mut numbers = vec![u32::MAX; self.count];
        let mut count = 0;
        for &element in order {
            for &edge in self.of_element(element as usize) {
                let number = &mut numbers[edge as usize];
                if *number == u32::MAX {
                    *number = count as u32;
                    count += 1;
                }
                lists.items.push(*number);
            }
            lists.end_group();
        }
        Self { lists, count }
    }

    /// A lower bound for a cover: its size if all elements had the most edges, and shared none.
    pub fn fewest(&self) -> usize {
        let most = (0..self.elements()).map(|element| self.of_element(element).len()).max();
        self.count.div_ceil(most.unwrap_or(0).max(1))
    }

    /// Drops from `keep`, in this order, each element whose edges all have a degree above one.
    pub fn sweep(&self, mut keep: Vec<bool>, order: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut degrees = vec![0u32; self.count];
        for element in (0..keep.len()).filter(|&element| keep[element]) {
            self.of_element(element).iter().for_each(|&edge| degrees[edge as usize] += 1);
        }
        for element in order {
            let edges = self.of_element(element);
            if keep[element] && edges.iter().all(|&edge| degrees[edge as usize] > 1) {
                keep[element] = false;
                edges.iter().for_each(|&edge| degrees[edge as usize] -= 1);
            }
        }
        keep
    }
}
