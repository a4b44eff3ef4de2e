//! The orders in which VTK and Gmsh list an element's nodes.
//!
//! Both go through vertices, edges, faces and the inside. They differ in their tables of edges
//! and faces, and in whether they fill a face row by row or shell by shell. Positions are whole
//! numbers on the lattice of nodes, so comparing them is exact.

use glam::DVec3;

use crate::shape::Family::{self, *};

/// A convention for numbering the nodes that follow the vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeOrder {
    /// VTK 9: XML files from version 2.1, and legacy files from version 5. Pyramids beyond the
    /// quadratic ones, which VTK lacks, follow its pattern.
    Vtk,
    /// Earlier files, in which a Lagrange hexahedron has its last two edges the other way round.
    Vtk8,
    /// Gmsh.
    Gmsh,
}

impl NodeOrder {
    #[rustfmt::skip]
    fn edges(self, family: Family) -> &'static [[usize; 2]] {
        match (family, self) {
            (Segment, _) => &[[0, 1]],
            (Triangle, _) => &[[0, 1], [1, 2], [2, 0]],
            (Quadrilateral, Self::Gmsh) => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            (Quadrilateral, _) => &[[0, 1], [1, 2], [3, 2], [0, 3]],
            (Tetrahedron, Self::Gmsh) => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            (Tetrahedron, _) => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            (Pyramid, Self::Gmsh) => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
            (Pyramid, _) => &[[0, 1], [1, 2], [3, 2], [0, 3], [0, 4], [1, 4], [2, 4], [3, 4]],
            (Prism, Self::Gmsh) => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            (Prism, _) => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            (Hexahedron, Self::Gmsh) => &[
                [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
            ],
            (Hexahedron, Self::Vtk) => &[
                [0, 1], [1, 2], [3, 2], [0, 3], [4, 5], [5, 6], [7, 6], [4, 7], [0, 4], [1, 5], [2, 6], [3, 7],
            ],
            (Hexahedron, Self::Vtk8) => &[
                [0, 1], [1, 2], [3, 2], [0, 3], [4, 5], [5, 6], [7, 6], [4, 7], [0, 4], [1, 5], [3, 7], [2, 6],
            ],
        }
    }

    #[rustfmt::skip]
    fn faces(self, family: Family) -> &'static [&'static [usize]] {
        match (family, self) {
            (Segment, _) => &[],
            (Triangle, _) => &[&[0, 1, 2]],
            (Quadrilateral, _) => &[&[0, 1, 2, 3]],
            (Tetrahedron, Self::Gmsh) => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            (Tetrahedron, _) => &[&[0, 1, 3], &[2, 3, 1], &[0, 3, 2], &[0, 2, 1]],
            (Pyramid, Self::Gmsh) => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
            (Pyramid, _) => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            (Prism, Self::Gmsh) => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            (Prism, _) => &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            (Hexahedron, Self::Gmsh) => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            ],
            (Hexahedron, _) => &[
                &[0, 3, 7, 4], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 2, 6, 7], &[0, 1, 2, 3], &[4, 5, 6, 7],
            ],
        }
    }

    /// The vertices and the nodes on the edges between them.
    fn outline(self, family: Family, corners: &[DVec3]) -> Vec<DVec3> {
        let edges = self.edges(family).iter().flat_map(|&[a, b]| between(corners[a], corners[b]));
        corners.iter().copied().chain(edges).collect()
    }

    fn all(self, family: Family, corners: &[DVec3]) -> Vec<DVec3> {
        if corners.iter().all(|&corner| corner == corners[0]) {
            return vec![corners[0]];
        }
        let mut nodes = self.outline(family, corners);
        for face in self.faces(family) {
            nodes.extend(
                self.on_face(family, &face.iter().map(|&v| corners[v]).collect::<Vec<_>>()),
            );
        }
        match (family, self) {
            (Segment | Triangle | Quadrilateral, _) => {}
            (Prism, Self::Gmsh) => {
                let heights = self.inside(Segment, &[DVec3::ZERO, corners[3] - corners[0]]);
                for foot in self.on_face(family, &corners[..3]) {
                    nodes.extend(heights.iter().map(|height| foot + height));
                }
            }
            (Prism, _) | (Hexahedron, Self::Vtk | Self::Vtk8) => {
                let (base, top) = corners.split_at(corners.len() / 2);
                for height in between(DVec3::ZERO, top[0] - base[0]) {
                    nodes.extend(rows(base).into_iter().map(|foot| foot + height));
                }
            }
            _ => nodes.extend(self.inside(family, corners)),
        }
        nodes
    }

    fn on_face(self, owner: Family, corners: &[DVec3]) -> Vec<DVec3> {
        let family = if corners.len() == 3 { Triangle } else { Quadrilateral };
        let is_by_rows = self != Self::Gmsh && (family == Quadrilateral || owner == Prism);
        if is_by_rows { rows(corners) } else { self.inside(family, corners) }
    }

    /// The inner nodes, numbered as a smaller element of the same family.
    fn inside(self, family: Family, corners: &[DVec3]) -> Vec<DVec3> {
        let edges = self.edges(family);
        let lengths = edges.iter().map(|&[a, b]| steps(corners[a], corners[b]));
        let needed = match family {
            Tetrahedron => 4.0,
            Triangle | Pyramid => 3.0,
            _ => 2.0,
        };
        if lengths.clone().any(|length| length < needed) {
            return Vec::new();
        }
        let mut inner = corners.to_vec();
        for &[a, b] in edges {
            let step = step(corners[a], corners[b]);
            inner[a] += step;
            inner[b] -= step;
        }
        if family == Pyramid {
            inner[4] = corners[4] + DVec3::new(1.0, 1.0, -2.0);
        }
        // An anisotropic element can be so thin that its inside has fewer dimensions.
        let mut nodes = self.all(family, &inner);
        let mut seen = rustc_hash::FxHashSet::default();
        nodes.retain(|&node| seen.insert(node.to_array().map(|x| x as i32)));
        nodes
    }
}

fn steps(from: DVec3, to: DVec3) -> f64 {
    (to - from).abs().max_element()
}

fn step(from: DVec3, to: DVec3) -> DVec3 {
    (to - from) / steps(from, to).max(1.0)
}

fn between(from: DVec3, to: DVec3) -> impl Iterator<Item = DVec3> {
    (1..steps(from, to) as u32).map(move |i| from + f64::from(i) * step(from, to))
}

/// The inner nodes of a triangle or a quadrilateral, in rows along its first side.
fn rows(corners: &[DVec3]) -> Vec<DVec3> {
    let starts = between(corners[0], corners[corners.len() - 1]);
    starts.zip(between(corners[1], corners[2])).flat_map(|(from, to)| between(from, to)).collect()
}

/// The vertices on the lattice of nodes, whose axes are the edges from vertex 0.
fn corners(family: Family, orders: [u32; 3]) -> Vec<DVec3> {
    let o = DVec3::ZERO;
    let [x, y, z] = [0, 1, 2].map(|k| DVec3::AXES[k] * f64::from(orders[k]));
    match family {
        Segment => vec![o, x],
        Triangle => vec![o, x, y],
        Quadrilateral => vec![o, x, x + y, y],
        Tetrahedron => vec![o, x, y, z],
        Pyramid => vec![o, x, x + y, y, z],
        Prism => vec![o, x, y, z, x + z, y + z],
        Hexahedron => vec![o, x, x + y, y, z, x + z, x + y + z, y + z],
    }
}

fn in_units(nodes: Vec<DVec3>, orders: [u32; 3]) -> Vec<DVec3> {
    nodes.iter().map(|node| node / DVec3::from(orders.map(f64::from))).collect()
}

/// All nodes, in units of the edges from vertex 0.
pub(super) fn complete(family: Family, orders: [u32; 3], order: NodeOrder) -> Vec<DVec3> {
    in_units(order.all(family, &corners(family, orders)), orders)
}

/// The nodes of a serendipity element, in the same units.
pub(super) fn on_edges(family: Family, orders: [u32; 3], order: NodeOrder) -> Vec<DVec3> {
    // Only the Lagrange hexahedron was renumbered.
    let order = if order == NodeOrder::Vtk8 { NodeOrder::Vtk } else { order };
    in_units(order.outline(family, &corners(family, orders)), orders)
}
