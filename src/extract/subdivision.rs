//! The workspace for one element: its vertices, and the nodes that are made between them.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plan::{Plan, Splitting};
use crate::index::Indexed;
use crate::index::key::{self, Key};
use crate::mesh::{Element, Point};

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub key: Key,
    pub point: DVec3,
    /// Where the node would be if the element were straight. Unlike `point`, neighbours compute
    /// this to the last bit alike, so they can order edges by it.
    pub chord: DVec3,
    /// The faces that the node lies on, as bits, which repeat beyond 64 faces.
    pub faces: u64,
    /// Known only if the plan follows the map.
    pub carrier: Carrier,
    /// Zero for a vertex, else one more than the later of its two parents.
    pub generation: u8,
}

/// The smallest part of an element that holds a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Carrier {
    Vertex(u16),
    /// The edge between two vertices, the lower first.
    Edge([u16; 2]),
    /// A face of a solid.
    Face(u16),
    Interior,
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

/// What a list of corners is.
#[derive(Clone, Copy)]
pub(super) struct CornerKind {
    /// 2 for a polygon, 1 for a segment, 0 for a point.
    pub dimension: usize,
    /// The index of the element that it comes from.
    pub element: usize,
    /// Whether its corners run the wrong way round.
    pub flipped: bool,
    /// Whether it may be a polygon that is not convex.
    pub may_be_notched: bool,
}

/// What takes each polygon, segment or point that an element gives.
pub(super) type Emit<'e, 'm, 'p> =
    &'e mut dyn FnMut(&mut Subdivision<'m, 'p>, &[Corner], CornerKind);

/// What the samples along an edge between two nodes show.
#[derive(Clone, Copy)]
pub(super) struct EdgeVerdict {
    /// How far `g` at the midpoint lies above the mean of the ends.
    pub bulge: f64,
    /// The most that `g` was seen to stray from linear, either way.
    pub wobble: f64,
    pub split: bool,
    /// The node at the midpoint, if it was made.
    pub midpoint: Option<usize>,
}

pub(super) struct Subdivision<'m, 'p> {
    pub plan: &'p Plan<'m>,
    /// Not set while flat triangles are trimmed.
    pub element: Element<'m>,
    pub nodes: Vec<Node>,
    /// For each node, the level's `g`; zero without a level.
    pub g: Vec<f64>,
    /// For each node, the row of carried numbers.
    pub rows: Vec<f64>,
    /// For each vertex, the vector whose magnitude the level is of.
    pub vectors: Vec<f64>,
    /// For each node, its local coordinates, if the plan keeps those.
    pub coords: Vec<f64>,
    /// Whether the element, or the face at hand, is split into simplices.
    pub is_refined: bool,
    /// Whether `g` is linear in space throughout this refined element.
    pub has_flat_level: bool,
    /// Whether any element so far has shown that a plan on trial will not do.
    pub failed_trial: bool,
    /// Whether the element names a vertex twice, and nodes follow its map.
    pub is_collapsed: bool,
    /// By the numbers of an edge's nodes in one word, the lower in the high half.
    pub verdicts: FxHashMap<u64, EdgeVerdict>,
    /// The first of the nodes that sample each of the element's edges.
    pub edge_samples: FxHashMap<[usize; 2], usize>,
    /// The node at the centre of each face that has one.
    pub face_centres: FxHashMap<usize, usize>,
    /// The bisections so far, over all elements.
    pub splits: usize,
    /// Room for the polygon being made.
    pub corners: Vec<Corner>,
    scratch: Vec<f64>,
}

impl<'m, 'p> Subdivision<'m, 'p> {
    pub fn new(plan: &'p Plan<'m>) -> Self {
        Self {
            plan,
            element: Element::new(),
            nodes: Vec::new(),
            g: Vec::new(),
            rows: Vec::new(),
            vectors: Vec::new(),
            coords: Vec::new(),
            is_refined: false,
            has_flat_level: false,
            failed_trial: false,
            is_collapsed: false,
            verdicts: FxHashMap::default(),
            edge_samples: FxHashMap::default(),
            face_centres: FxHashMap::default(),
            splits: 0,
            corners: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Fetches an element, with `g` and the carried numbers at its vertices. False if the slot is
    /// empty or a ghost's, or `g` is not finite.
    #[inline]
    pub fn load(&mut self, mesh: &Indexed<'m>, slot: usize) -> bool {
        mesh.load(slot, &mut self.element) && self.read_vertices()
    }

    /// Does the same for an element that is in place already.
    #[inline]
    pub fn read_vertices(&mut self) -> bool {
        let Self { plan, element, .. } = self;
        if element.is_ghost() || !plan.classify(element, &mut self.g) {
            return false;
        }
        let count = element.reference().vertex_count();
        if let Some((field, width)) = plan.level_vectors {
            self.vectors.resize(count * width, 0.0);
            field.at_vertices(element, width, &mut self.vectors);
        }
        plan.columns.read(count, &mut self.rows, &mut self.scratch, |column, values| {
            column.at_vertices(element, values);
            true
        })
    }

    /// Makes the vertices of the element just loaded the first nodes.
    #[inline]
    pub fn make_nodes(&mut self) {
        self.forget_nodes();
        let reference = self.element.reference();
        let vertices = self.element.vertices().zip(reference.vertex_faces()).enumerate();
        self.nodes.extend(vertices.map(|(vertex, (point, &faces))| Node {
            key: key::of_node(&self.element, vertex, self.plan.by_position),
            point,
            chord: point,
            faces,
            carrier: Carrier::Vertex(vertex as u16),
            generation: 0,
        }));
        let is_collapsed = |&[a, b]: &[usize; 2]| self.nodes[a].key == self.nodes[b].key;
        self.is_collapsed = self.plan.follows_map && reference.edges().iter().any(is_collapsed);
        if self.is_collapsed {
            // The point that an edge has collapsed to lies on the faces of both its ends.
            for vertex in 0..reference.vertex_count() {
                let twins = self.twins(vertex).map(|twin| reference.vertex_faces()[twin]);
                self.nodes[vertex].faces = twins.fold(0, |all, faces| all | faces);
            }
        }
        if self.plan.keeps_coords {
            self.coords.extend_from_slice(reference.vertices());
        }
    }

    #[inline]
    pub fn forget_nodes(&mut self) {
        self.nodes.clear();
        self.coords.clear();
        self.is_refined = matches!(self.plan.splitting, Splitting::All | Splitting::Trial);
        self.has_flat_level = false;
        self.edge_samples.clear();
        self.face_centres.clear();
        if !self.verdicts.is_empty() {
            self.verdicts.clear();
            // Clearing costs as much as the table is large, also after one heavily refined element.
            self.verdicts.shrink_to(256);
        }
    }

    /// Gives all nodes a face's tag, where the tag is carried.
    pub fn set_tag(&mut self, tag: impl Fn(&Element) -> Option<i32>) {
        for column in self.plan.columns.iter().filter(|column| column.sampler.is_tag) {
            let tag = tag(&self.element).map_or(f64::NAN, f64::from);
            for row in self.rows.chunks_exact_mut(self.plan.width()) {
                row[column.start] = tag;
            }
        }
    }

    #[inline]
    pub fn row_of(&self, node: usize) -> &[f64] {
        &self.rows[node * self.plan.width()..][..self.plan.width()]
    }

    pub fn coord_of(&self, node: usize) -> &[f64] {
        let len = self.element.reference().coord_len();
        &self.coords[node * len..][..len]
    }

    pub fn node_points(&self) -> SmallVec<[Point; 32]> {
        self.nodes.iter().map(|node| node.point.into()).collect()
    }

    /// The name of a corner's point, on which all elements that have it agree.
    #[inline]
    pub fn key(&self, Corner { from, to, t }: Corner) -> Key {
        let key = self.nodes[from].key;
        if t == 0.0 { key } else { key::between(key, self.nodes[to].key) }
    }

    /// The faces that a corner's point lies on, as bits.
    #[inline]
    pub fn faces(&self, Corner { from, to, t }: Corner) -> u64 {
        let faces = self.nodes[from].faces;
        if t == 0.0 { faces } else { faces & self.nodes[to].faces }
    }

    /// Adds a node on the straight line between two others, with all its numbers interpolated.
    pub fn interpolate(&mut self, corner: Corner) -> usize {
        let Corner { from, to, t } = corner;
        let [a, b] = [self.nodes[from], self.nodes[to]];
        let width = self.plan.width();
        for k in 0..width {
            self.rows.push(lerp(self.rows[from * width + k], self.rows[to * width + k], t));
        }
        let carrier =
            if self.plan.follows_map { self.carrier_between(from, to) } else { Carrier::Interior };
        if self.plan.keeps_coords {
            let coord = self.coord_between(corner, carrier);
            coord.iter().for_each(|&x| self.coords.push(x));
        }
        // In this form the midpoint does not depend on which end comes first.
        let between = |a: DVec3, b: DVec3| if t == 0.5 { (a + b) * 0.5 } else { a + (b - a) * t };
        self.nodes.push(Node {
            key: key::scramble(self.key(corner)),
            point: between(a.point, b.point),
            chord: between(a.chord, b.chord),
            faces: a.faces & b.faces,
            carrier,
            generation: a.generation.max(b.generation).saturating_add(1),
        });
        self.g.push(0.0);
        self.nodes.len() - 1
    }

    /// Moves a node to where the element's map puts it, and gives it the fields' values there.
    pub fn follow_map(&mut self, node: usize) {
        let len = self.element.reference().coord_len();
        let coord = &self.coords[node * len..][..len];
        self.nodes[node].point = self.element.coord_to_world(coord).into();
        let row = &mut self.rows[node * self.plan.width()..];
        for column in self.plan.columns.iter().filter(|column| column.sampler.degree > 0) {
            column.at(&self.element, coord, &mut row[column.start..][..column.width]);
        }
    }

    /// Adds a node between two others, with its own `g`.
    pub fn sample(&mut self, corner: Corner) -> usize {
        let node = self.interpolate(corner);
        self.complete(node);
        node
    }

    /// A node's place in an order on which all elements around it agree. It decides what is a free
    /// choice, such as the diagonal of a quadrilateral.
    #[inline]
    pub fn order_of(&self, node: usize) -> [u64; 4] {
        let Node { key, chord, .. } = self.nodes[node];
        if !self.plan.orders_by_position {
            return [key, 0, 0, 0];
        }
        // As unsigned integers these have the numbers' order. With z first, that is a grid's own.
        let ordered = |x: f64| {
            let bits = (x + 0.0).to_bits();
            if x < 0.0 { !bits } else { bits | 1 << 63 }
        };
        [ordered(chord.z), ordered(chord.y), ordered(chord.x), key]
    }

    /// Adds a node at the mean of some vertices, with its own `g`.
    pub fn sample_centre(&mut self, vertices: &[usize], carrier: Carrier) -> usize {
        // Summed in one order, a face's centre is the same from either side.
        let mut sorted: SmallVec<[usize; 16]> = vertices.into();
        sorted.sort_unstable_by_key(|&vertex| self.order_of(vertex));
        let corners = sorted.iter().map(|&vertex| &self.nodes[vertex]);
        let point = corners.clone().map(|node| node.point).sum::<DVec3>() / sorted.len() as f64;
        let key = corners.fold(Key::MAX, |key, node| key::join(key, node.key));
        let faces = if let Carrier::Face(face) = carrier { 1 << (face % 64) } else { 0 };
        self.nodes.push(Node { key, point, chord: point, faces, carrier, generation: 0 });

        let width = self.plan.width();
        for k in 0..width {
            let first = self.rows[vertices[0] * width + k];
            let rest: f64 =
                vertices.iter().map(|&vertex| self.rows[vertex * width + k] - first).sum();
            self.rows.push(first + rest / vertices.len() as f64);
        }
        if self.plan.keeps_coords {
            self.coords.extend_from_slice(&self.element.reference().mean(vertices));
        }
        self.g.push(
            vertices.iter().map(|&vertex| self.g[vertex]).sum::<f64>() / vertices.len() as f64,
        );
        let node = self.nodes.len() - 1;
        self.complete(node);
        node
    }

    /// Replaces what was interpolated at a new node by the truth, as far as the plan follows that.
    fn complete(&mut self, node: usize) {
        if self.plan.follows_map {
            self.follow_map(node);
        }
        let Some(level) = self.plan.level else { return };
        let point = self.nodes[node].point;
        if let Some(value) = level.in_space(point) {
            self.g[node] = level.g(value);
        } else if self.plan.follows_map {
            self.g[node] = level.g(match self.plan.level_column {
                Some(place) => self.row_of(node)[place],
                None => level.within(&self.element, self.coord_of(node), || point),
            });
        }
    }
}

#[inline]
pub(super) fn lerp(a: f64, b: f64, t: f64) -> f64 {
    a + (b - a) * t
}
