//! The workspace for one element: its vertices and the nodes made from them.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::refine::Probe;
use crate::index::Indexed;
use crate::index::key::{self, Key};
use crate::mesh::Element;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub key: Key,
    pub point: DVec3,
    /// Where the node would be if the element were straight. Unlike `point`, neighbours compute
    /// this to the last bit alike, so they can order edges by it.
    pub chord: DVec3,
    /// The faces that the node lies on, as bits.
    pub faces: u64,
    /// Zero for a vertex, else one more than the later of its two parents.
    pub generation: u8,
}

/// A corner of an output polygon: the point at `t` of the way from one node to another.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub from: usize,
    pub to: usize,
    pub t: f64,
}

impl Corner {
    #[inline]
    pub fn at(node: usize) -> Self {
        Self { from: node, to: node, t: 0.0 }
    }
}

pub(super) struct Cell<'m, 'p> {
    pub plan: &'p Plan<'m>,
    /// Not set while flat triangles are trimmed.
    pub element: Element<'m>,
    pub nodes: Vec<Node>,
    /// For each node, the level's `g`; zero without a level.
    pub g: Vec<f64>,
    /// For each node, the carried numbers.
    pub values: Vec<f64>,
    /// For each node, its local coordinates, if the plan keeps those.
    pub coords: Vec<f64>,
    pub probes: FxHashMap<[usize; 2], Probe>,
    /// Bisections so far, over all elements.
    pub splits: usize,
    /// Room for the polygon being made.
    pub corners: Vec<Corner>,
    pub scratch: Vec<f64>,
}

impl<'m, 'p> Cell<'m, 'p> {
    pub fn new(plan: &'p Plan<'m>) -> Self {
        let (element, nodes, g, values, coords, probes, splits, corners, scratch) =
            Default::default();
        Self { plan, element, nodes, g, values, coords, probes, splits, corners, scratch }
    }

    /// Fetches an element, with `g` and the carried numbers at its vertices. False if the slot is
    /// empty or a ghost's, or `g` is not finite.
    #[inline]
    pub fn load(&mut self, mesh: &Indexed<'m>, slot: usize) -> bool {
        let Self { plan, element, g, values, scratch, .. } = self;
        mesh.load(slot, element) && !element.is_ghost() && plan.classify(element, g) && {
            let count = element.reference().vertex_count();
            plan.carry(count, values, scratch, |sampler, values| {
                values.resize(count * sampler.components, 0.0);
                sampler.at_vertices(element, values);
                true
            })
        }
    }

    /// Makes the vertices of the element just loaded the first nodes.
    #[inline]
    pub fn make_nodes(&mut self) {
        let (element, plan) = (&self.element, self.plan);
        let reference = element.reference();
        let count = reference.vertex_count();
        self.nodes.clear();
        self.nodes.extend(element.vertices().zip(reference.vertex_faces()).enumerate().map(
            |(vertex, (point, &faces))| {
                let key = key::of_node(element, vertex, plan.by_position);
                Node { key, point, chord: point, faces, generation: 0 }
            },
        ));
        if plan.local {
            self.coords.clear();
            self.coords.extend((0..count).flat_map(|vertex| reference.vertex(vertex)));
        }
        self.forget_probes();
    }

    #[inline]
    pub fn forget_probes(&mut self) {
        if !self.probes.is_empty() {
            self.probes.clear();
            self.probes.shrink_to(256);
        }
    }

    /// Gives all nodes a face's tag, where the tag is carried.
    pub fn set_tag(&mut self, tag: impl Fn(&Element) -> Option<i32>) {
        let mut column = 0;
        for sampler in &self.plan.samplers {
            if sampler.is_tag {
                let tag = tag(&self.element).map_or(f64::NAN, f64::from);
                self.values.iter_mut().skip(column).step_by(self.plan.width).for_each(|v| *v = tag);
            }
            column += sampler.components;
        }
    }

    #[inline]
    pub fn values_of(&self, node: usize) -> &[f64] {
        &self.values[node * self.plan.width..][..self.plan.width]
    }

    pub fn coord_of(&self, node: usize) -> &[f64] {
        let len = self.element.reference().coord_len();
        &self.coords[node * len..][..len]
    }

    #[inline]
    pub fn key(&self, Corner { from, to, .. }: Corner) -> Key {
        let key = self.nodes[from].key;
        if from == to { key } else { key::between(key, self.nodes[to].key) }
    }

    #[inline]
    pub fn faces(&self, corner: Corner) -> u64 {
        self.nodes[corner.from].faces & self.nodes[corner.to].faces
    }

    /// Where the level crosses from an inside node to an outside one.
    #[inline]
    pub fn crossing(&mut self, inside: usize, outside: usize) -> Corner {
        let (below, above) = (self.g[inside], self.g[outside]);
        if below == 0.0 {
            return Corner::at(inside);
        }
        let t = match self.plan.refinement {
            None => below / (below - above),
            Some(_) => parabola_root(below, above, 4.0 * self.probe(inside, outside).bulge),
        };
        Corner { from: inside, to: outside, t }
    }

    /// The position of a corner. Its carried numbers are appended to `values`.
    #[inline]
    pub fn evaluate(&mut self, corner: Corner, values: &mut Vec<f64>) -> DVec3 {
        let Corner { from, to, t } = corner;
        if from == to || self.plan.local {
            let node = if from == to { from } else { self.insert(corner, 2) };
            values.extend(self.values_of(node).iter().copied());
            return self.nodes[node].point;
        }
        values.extend(
            self.values_of(from).iter().zip(self.values_of(to)).map(|(&a, &b)| lerp(a, b, t)),
        );
        let (a, b) = (self.nodes[from].point, self.nodes[to].point);
        a + (b - a) * t
    }

    /// Adds a node between two others, with its own `g`.
    pub fn sample(&mut self, corner: Corner) -> usize {
        let node = self.insert(corner, 1);
        if let Some(level) = self.plan.level {
            let point = self.nodes[node].point;
            let coord = if self.plan.local { self.coord_of(node) } else { &[] };
            self.g[node] = level.g(level.within(&self.element, coord, || point));
        }
        node
    }

    /// Adds a node between two others. Fields of `exact_from` or higher degree are evaluated
    /// there, and the others interpolated.
    pub fn insert(&mut self, corner: Corner, exact_from: u32) -> usize {
        let (Corner { from, to, t }, plan, node) = (corner, self.plan, self.nodes.len());
        let (a, b) = (self.nodes[from], self.nodes[to]);
        // In this form the midpoint does not depend on which end comes first.
        let chord =
            if t == 0.5 { (a.chord + b.chord) * 0.5 } else { a.chord + (b.chord - a.chord) * t };
        let append_between = |rows: &mut Vec<f64>, width: usize| {
            (0..width)
                .for_each(|k| rows.push(lerp(rows[from * width + k], rows[to * width + k], t)));
        };
        append_between(&mut self.values, plan.width);
        let mut point = chord;
        if plan.local {
            let len = self.element.reference().coord_len();
            append_between(&mut self.coords, len);
            let coord = &self.coords[node * len..];
            if plan.curved {
                point = self.element.coord_to_world(coord).into();
            }
            let mut rest = &mut self.values[node * plan.width..];
            for sampler in &plan.samplers {
                let value =
                    rest.split_off_mut(..sampler.components).expect("the width is their sum");
                if sampler.degree >= exact_from {
                    sampler.at(&self.element, coord, value);
                }
            }
        }
        let (key, faces) = (key::scramble(self.key(corner)), self.faces(corner));
        let generation = a.generation.max(b.generation).saturating_add(1);
        self.nodes.push(Node { key, point, chord, faces, generation });
        self.g.push(0.0);
        node
    }
}

#[inline]
pub(super) fn lerp(a: f64, b: f64, t: f64) -> f64 {
    a + (b - a) * t
}

/// Where `lerp(below, above, t) + bulge × t × (1 − t)` is zero between 0 and 1.
#[inline]
pub(super) fn parabola_root(below: f64, above: f64, bulge: f64) -> f64 {
    let slope = above - below + bulge;
    let root = (slope * slope + 4.0 * bulge * below).max(0.0).sqrt();
    let t =
        if slope > 0.0 { -2.0 * below / (slope + root) } else { (slope - root) / (2.0 * bulge) };
    if (0.0..=1.0).contains(&t) { t } else { below / (below - above) }
}
