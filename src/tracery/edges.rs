//! The edges of a mesh, numbered, and the published sweep over them.
//!
//! As in the paper, edges are clustered by their lower node. A cluster holds about seven, so
//! finding an edge in it is a short scan and the whole takes linear time.

use rustc_hash::FxHashMap;

use crate::index::{Indexed, key};

/// Lists of numbers, one after another.
pub(super) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// For each group, its items in the order that `pairs` gives them.
    pub fn grouped(groups: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; groups + 2];
        pairs.clone().for_each(|(group, _)| starts[group as usize + 2] += 1);
        (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut items = vec![0; starts[groups + 1] as usize];
        pairs.for_each(|(group, item)| {
            let next = &mut starts[group as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    fn end_list(&mut self) {
        self.starts
            .push(u32::try_from(self.items.len()).expect("under 4 billion edges of elements"));
    }
}

/// For each element, the numbers of its edges.
pub(super) struct Edges {
    lists: Lists,
    count: usize,
}

impl Edges {
    /// Also gives each element's index in the mesh.
    pub fn of(mesh: &Indexed) -> (Self, Vec<usize>) {
        let (shown, by_position) = (mesh.shown(), mesh.survey().by_position);
        // Small vertex indices are node numbers as they are; all other keys are numbered after them.
        let (direct, mut others) = (
            if by_position { 0 } else { 8 * mesh.slots().min(1 << 28) as u64 },
            FxHashMap::default(),
        );
        let (mut lists, mut lowers, mut indices, mut nodes) =
            (Lists::new(), Vec::new(), Vec::new(), Vec::new());
        mesh.each(0..mesh.slots(), |element| {
            if !shown(element) {
                return;
            }
            nodes.clear();
            nodes.extend((0..element.reference().vertex_count()).map(|vertex| {
                let (key, next) =
                    (key::of_node(element, vertex, by_position), direct + others.len() as u64);
                (if key < direct { key } else { *others.entry(key).or_insert(next) }) as u32
            }));
            let collapsed = (1..nodes.len()).any(|i| nodes[..i].contains(&nodes[i]));
            let first = lowers.len();
            for [a, b] in
                element.reference().edges().iter().map(|edge| edge.map(|vertex| nodes[vertex]))
            {
                let edge = (a.min(b), a.max(b));
                let mut earlier = (first..lowers.len()).map(|i| (lowers[i], lists.items[i]));
                if !collapsed || (a != b && earlier.all(|other| other != edge)) {
                    lowers.push(edge.0);
                    lists.items.push(edge.1);
                }
            }
            lists.end_list();
            indices.push(element.index());
        });

        // Each upper node is now replaced by the number of its edge.
        let nodes = lowers.iter().max().map_or(0, |&top| top as usize + 1);
        let clusters = Lists::grouped(nodes, lowers.iter().copied().zip(0..));
        let (mut count, mut uppers) = (0, Vec::new());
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
        (Self { lists, count }, indices)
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
    pub fn transposed(&self) -> Lists {
        let pairs = (0..self.elements()).flat_map(|element| {
            self.of_element(element).iter().map(move |&edge| (edge, element as u32))
        });
        Lists::grouped(self.count, pairs)
    }

    /// The same elements in another order, with the edges numbered as they first come up.
    pub fn reordered(&self, order: &[u32]) -> Self {
        let (mut lists, mut numbers, mut count) = (Lists::new(), vec![u32::MAX; self.count], 0);
        for &element in order {
            lists.items.extend(self.of_element(element as usize).iter().map(|&edge| {
                let number = &mut numbers[edge as usize];
                if *number == u32::MAX {
                    (*number, count) = (count as u32, count + 1);
                }
                *number
            }));
            lists.end_list();
        }
        Self { lists, count }
    }

    /// How many of the elements with the most edges it would take if none shared any.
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
