//! The elements, faces or edges that a set of vertices spans.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Facet;
use crate::grid::IndexSet;
use crate::grid::derived::{Nodes, lift};
use crate::mesh::{Element, ElementDescription, Mesh3d, for_each_element, node_at};
use crate::shape::{Curved, Family, NodeOrder, Polytope};

/// The spanned facets of the highest dimension that has any, each once.
pub(super) struct SpannedFacets {
    pub facets: Vec<Facet>,
    /// The shapes that some of them name.
    pub shapes: Vec<Box<dyn ElementDescription>>,
}

pub(super) fn spanned(mesh: &(impl Mesh3d + ?Sized), vertices: &IndexSet) -> SpannedFacets {
    let mut facets = Vec::new();
    let mut highest = 0;
    let mut shapes = Shapes::default();
    let mut seen = FxHashSet::default();
    for_each_element(mesh, |element| {
        let reference = element.reference();
        let indices = element.vertex_indices();
        let listed = |v: &usize| indices.get(*v).is_some_and(|&index| vertices.contains(index));
        let all: SmallVec<[usize; 8]> = (0..reference.vertex_count()).collect();
        if element.is_ghost() || !all.iter().any(listed) {
            return;
        }
        let own = reference.dimension();
        // A polygon's faces are its edges, and a segment's edge is itself.
        let face_count = if own == 3 { reference.face_count() } else { 0 };
        let faces = (0..face_count).map(|face| (2, reference.face(face)));
        let edges = if own > 1 { reference.edges() } else { &[] };
        let edges = edges.iter().map(|edge| (1, &edge[..]));
        let points = all.chunks(1).map(|vertex| (0, vertex));
        for (dimension, local) in
            [(own, &all[..])].into_iter().chain(faces).chain(edges).chain(points)
        {
            if dimension < highest || !local.iter().all(listed) {
                continue;
            }
            if dimension > highest {
                highest = dimension;
                facets.clear();
            }
            let key = element.vertex_key(local);
            if key.len() > dimension && seen.insert((dimension, key)) {
                let nodes = local.iter().map(|&v| v as u16).collect();
                let facet = Facet { element: element.index(), dimension, nodes, shape: None };
                facets.push(shapes.fit(facet, element));
            }
        }
    });
    SpannedFacets { facets, shapes: shapes.list }
}

/// The shapes of curved and of polygonal facets.
#[derive(Default)]
struct Shapes {
    list: Vec<Box<dyn ElementDescription>>,
    /// The places in `list`, by the number of vertices, the degree, and whether there are inner nodes.
    numbers: FxHashMap<(usize, u32, bool), Option<usize>>,
}

impl Shapes {
    /// Gives a facet the richest shape whose nodes the element has.
    fn fit(&mut self, facet: Facet, element: &Element) -> Facet {
        let own = element.description();
        let corners = facet.nodes.len();
        if facet.dimension == element.reference().dimension() {
            return Facet { nodes: (0..own.node_count() as u16).collect(), ..facet };
        }
        if corners > 4 {
            return Facet { shape: self.number(corners, 1, false), ..facet };
        }
        let degree = own.parametric_degree();
        if degree <= 1 || corners == 1 {
            return facet;
        }
        for complete in [true, false] {
            let Some(number) = self.number(corners, degree, complete) else { continue };
            let shape = &*self.list[number];
            let find = |node| {
                let wanted = lift(shape, shape.node_coord(node), element, &facet.nodes);
                node_at(own, &wanted).map(|node| node as u16)
            };
            if let Some(nodes) = (0..shape.node_count()).map(find).collect::<Option<Nodes>>() {
                return Facet { nodes, shape: Some(number), ..facet };
            }
        }
        facet
    }

    fn number(&mut self, corners: usize, degree: u32, complete: bool) -> Option<usize> {
        *self.numbers.entry((corners, degree, complete)).or_insert_with(|| {
            let families = [Family::Segment, Family::Triangle, Family::Quadrilateral];
            let curved = if complete { Curved::lagrange } else { Curved::serendipity };
            self.list.push(match families.get(corners - 2) {
                Some(&family) => Box::new(curved(family, degree, NodeOrder::Vtk).ok()?),
                None => Box::new(Polytope::polygon(corners).ok()?),
            });
            Some(self.list.len() - 1)
        })
    }
}
