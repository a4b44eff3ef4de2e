//! Random partitions of a mesh, each a mesh of its own with its own numbering.

use std::collections::{HashMap, HashSet};

use vinea::mesh::{FieldInfo, for_each_element};
use vinea::{Element, Field, Mesh3d, Point};

/// SplitMix64: a number that looks random, and depends on these two alone.
pub fn random(seed: u64, of: usize) -> u64 {
    let mut x = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(of as u64 + 1);
    for factor in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
        x = (x ^ x >> 30).wrapping_mul(factor);
    }
    x ^ x >> 31
}

pub fn elements(mesh: &dyn Mesh3d) -> Vec<Element<'_>> {
    let mut all = Vec::new();
    for_each_element(mesh, |element| all.push(element.clone()));
    all
}

/// The rank of each element: that of the nearest of some random points, but for one element in
/// eight, which goes anywhere. That leaves ragged seams, islands and empty ranks.
pub fn owners(mesh: &dyn Mesh3d, size: usize, seed: u64) -> Vec<usize> {
    let site =
        |rank: usize| [0, 1, 2].map(|k| (random(seed, 3 * rank + k) % 1400) as f64 / 1e3 - 0.2);
    let owner = |element: &Element| {
        let chance = random(!seed, element.index()) as usize;
        if chance.is_multiple_of(8) {
            return chance / 8 % size;
        }
        let square = |rank: &usize| -> f64 {
            site(*rank).iter().zip(element.centre()).map(|(a, b)| (a - b).powi(2)).sum()
        };
        (0..size).min_by(|a, b| square(a).total_cmp(&square(b))).unwrap()
    };
    elements(mesh).iter().map(owner).collect()
}

/// How a partition tells its seams from its boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SeamsBy {
    Position,
    Numbers,
    /// One layer of them, whose values are not kept up to date.
    Ghosts,
}

pub struct Piece<'m> {
    whole: &'m dyn Mesh3d,
    /// The elements as the whole mesh has them, in a random order.
    elements: Vec<Element<'m>>,
    ghosts: HashSet<usize>,
    /// The whole mesh's index of each vertex, and the other way round.
    vertices: Vec<usize>,
    own_vertices: HashMap<usize, usize>,
    seams: SeamsBy,
}

impl<'m> Piece<'m> {
    pub fn new(whole: &'m dyn Mesh3d, owners: &[usize], rank: usize, seams: SeamsBy) -> Self {
        let all = elements(whole).into_iter().zip(owners);
        let (own, others): (Vec<_>, Vec<_>) = all.partition(|&(_, &owner)| owner == rank);
        let mut elements = Vec::from_iter(own.into_iter().map(|(element, _)| element));
        let vertices_of = |elements: &[Element]| -> HashSet<usize> {
            elements.iter().flat_map(Element::vertex_indices).copied().collect()
        };
        let mut ghosts = HashSet::new();
        if seams == SeamsBy::Ghosts {
            let touched = vertices_of(&elements);
            for (other, _) in others {
                if other.vertex_indices().iter().any(|vertex| touched.contains(vertex)) {
                    ghosts.insert(other.index());
                    elements.push(other);
                }
            }
        }
        let mut vertices = Vec::from_iter(vertices_of(&elements));
        vertices.sort_by_key(|&vertex| random(rank as u64, vertex));
        elements.sort_by_key(|element| random(rank as u64, element.index()));
        let own_vertices = vertices.iter().copied().zip(0..).collect();
        Self { whole, elements, ghosts, vertices, own_vertices, seams }
    }

    fn load<'a>(&'a self, index: usize, element: &mut Element<'a>) -> bool {
        let Some(original) = self.elements.get(index) else { return false };
        let indices = original.vertex_indices().iter().map(|vertex| self.own_vertices[vertex]);
        let nodes: Vec<(usize, Point)> = indices.zip(original.points().iter().copied()).collect();
        element.set(index, original.description(), nodes);
        if self.ghosts.contains(&original.index()) {
            element.mark_ghost();
        }
        true
    }
}

impl Mesh3d for Piece<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load(0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load(element.index() + 1, element)
    }

    /// A rank without elements has no fields either.
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let fields = if self.elements.is_empty() { Vec::new() } else { self.whole.fields() };
        fields.into_iter().map(|whole| Box::new(PieceField { piece: self, whole }) as _).collect()
    }

    fn node_number(&self, index: usize) -> Option<i64> {
        (self.seams == SeamsBy::Numbers).then(|| self.vertices[index] as i64)
    }

    /// The side at x = 0 has the tag 7.
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let mut corners = element.reference().face(face).iter();
        let at_rest = self.elements[element.index()].points();
        corners.all(|&corner| at_rest[corner][0] == 0.0).then_some(7)
    }
}

struct PieceField<'a> {
    piece: &'a Piece<'a>,
    whole: Box<dyn Field + 'a>,
}

impl Field for PieceField<'_> {
    fn info(&self) -> FieldInfo {
        self.whole.info()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.whole.at_vertex(&self.piece.elements[element.index()], vertex, value);
        if element.is_ghost() {
            value.fill(1e6);
        }
    }
}
