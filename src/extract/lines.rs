//! The line between two nodes of an element: which edge or face it lies in, and its local coordinates.
//!
//! It is straight in local coordinates, but for two cases in which neighbours would otherwise disagree:
//! at a collapsed edge, and in a polyhedron's face that a hexahedron may share.

use super::subdivision::{Carrier, Corner, Subdivision, lerp};
use crate::mesh::Coord;

impl Subdivision<'_, '_> {
    /// The vertices that are the same point as a node.
    pub fn twins(&self, node: usize) -> impl Iterator<Item = usize> {
        let vertices = 0..self.element.reference().vertex_count();
        vertices.filter(move |&vertex| self.nodes[vertex].key == self.nodes[node].key)
    }

    /// A node or, of several vertices that are one point, the nearest to `other` in local coordinates.
    #[inline(always)]
    fn nearest_twin(&self, node: usize, other: usize) -> usize {
        if self.is_collapsed { self.nearest_of_twins(node, other) } else { node }
    }

    #[cold]
    fn nearest_of_twins(&self, node: usize, other: usize) -> usize {
        let square = |&twin: &usize| -> f64 {
            self.coord_of(twin).iter().zip(self.coord_of(other)).map(|(a, b)| (a - b).powi(2)).sum()
        };
        self.twins(node).min_by(|a, b| square(a).total_cmp(&square(b))).unwrap_or(node)
    }

    /// The local coordinates at which the line from a node to another starts.
    ///
    /// All of a collapsed edge is one point. The line starts from the nearest place on it, so that it
    /// runs straight out from a crack's tip, and is the same whichever end of the edge names it.
    fn start_towards(&self, node: usize, other: usize) -> Coord {
        let node = self.nearest_twin(node, other);
        let mut start: Coord = self.coord_of(node).into();
        let edges = if self.is_collapsed { self.element.reference().edges() } else { &[] };
        for &[a, b] in edges {
            if (a == node || b == node) && self.nodes[a].key == self.nodes[b].key {
                let from_node = |to: usize| {
                    self.coord_of(to).iter().zip(self.coord_of(node)).map(|(to, from)| to - from)
                };
                let along = from_node(a + b - node);
                let product: f64 = along.clone().zip(from_node(other)).map(|(a, b)| a * b).sum();
                let share = product / along.clone().map(|x| x * x).sum::<f64>();
                start
                    .iter_mut()
                    .zip(along)
                    .for_each(|(x, step)| *x += share.clamp(0.0, 1.0) * step);
            }
        }
        start
    }

    /// The smallest part of the element that holds the line between two nodes.
    pub fn carrier_between(&self, from: usize, to: usize) -> Carrier {
        let reference = self.element.reference();
        let from = self.nearest_twin(from, to);
        let to = self.nearest_twin(to, from);
        let carriers = [self.nodes[from].carrier, self.nodes[to].carrier];
        match carriers {
            [first, second] if first == second => return first,
            [Carrier::Interior, _] | [_, Carrier::Interior] => return Carrier::Interior,
            [Carrier::Edge(edge), Carrier::Vertex(end)]
            | [Carrier::Vertex(end), Carrier::Edge(edge)]
                if edge.contains(&end) =>
            {
                return Carrier::Edge(edge);
            }
            [Carrier::Vertex(a), Carrier::Vertex(b)] => {
                let joins =
                    |edge: &[usize; 2]| edge.contains(&a.into()) && edge.contains(&b.into());
                if reference.edges().iter().any(joins) {
                    return Carrier::Edge([a.min(b), a.max(b)]);
                }
            }
            _ => {}
        }
        let common = self.nodes[from].faces & self.nodes[to].faces;
        if !reference.is_polytope() && !self.is_collapsed && common.count_ones() <= 1 {
            let face = common.checked_ilog2();
            return face.map_or(Carrier::Interior, |face| Carrier::Face(face as u16));
        }
        let holds_both = |&face: &usize| {
            common >> (face % 64) & 1 == 1 && carriers.iter().all(|&own| self.face_holds(face, own))
        };
        let face = (0..reference.face_count()).find(holds_both);
        face.map_or(Carrier::Interior, |face| Carrier::Face(face as u16))
    }

    pub fn face_holds(&self, face: usize, carrier: Carrier) -> bool {
        let holds = |vertex: u16| self.element.reference().face(face).contains(&vertex.into());
        match carrier {
            Carrier::Vertex(vertex) => holds(vertex),
            Carrier::Edge([a, b]) => holds(a) && holds(b),
            Carrier::Face(own) => usize::from(own) == face,
            Carrier::Interior => false,
        }
    }

    /// Whether a polyhedron's face is taken to be bilinear, and not a fan about its centre, because
    /// a hexahedron or its like may lie across it.
    pub fn is_borrowed_bilinear(&self, face: usize) -> bool {
        let reference = self.element.reference();
        self.plan.has_multilinear && reference.is_polytope() && reference.face(face).len() == 4
    }

    /// The local coordinates at `t` of the way between two nodes, whose line lies in `carrier`.
    #[inline]
    pub fn coord_between(&self, Corner { from, to, t }: Corner, carrier: Carrier) -> Coord {
        let between = |start: &[f64], end: &[f64]| -> Coord {
            let mut coord = self.element.new_coord();
            for (x, (&a, &b)) in coord.iter_mut().zip(start.iter().zip(end)) {
                *x = lerp(a, b, t);
            }
            coord
        };
        let mut coord = if self.is_collapsed {
            let to = self.nearest_twin(to, self.nearest_twin(from, to));
            between(
                &self.start_towards(from, to),
                &self.start_towards(to, self.nearest_twin(from, to)),
            )
        } else {
            between(self.coord_of(from), self.coord_of(to))
        };
        if let Carrier::Face(face) = carrier
            && self.is_borrowed_bilinear(face.into())
            && let &[a, b, c, d] = self.element.reference().face(face.into())
        {
            let u = coord[b] + coord[c];
            let v = coord[c] + coord[d];
            coord[a] = (1.0 - u) * (1.0 - v);
            coord[b] = u * (1.0 - v);
            coord[c] = u * v;
            coord[d] = (1.0 - u) * v;
        }
        coord
    }
}
