//! The order in which CGNS lists the nodes of an element, which Exodus follows too.
//!
//! After the vertices come the nodes on edges, on faces and inside. Their places are generated
//! from the tables of edges and faces in the standard (the SIDS), and matched with those of our
//! shape, so that there is no table of numbers for each of some fifty types.

use glam::DVec3;

use super::error::{Error, Result};
use super::piece::{Cells, Shape};
use crate::mesh::{Element, ElementDescription};
use crate::shape::Family::{self, *};
use crate::shape::{Curved, NodeOrder};

/// A type of element with a fixed number of nodes, and how to take it over from a file.
#[derive(Clone)]
pub(super) struct SidsType {
    pub(super) shape: Shape,
    /// How many nodes the file lists for each element.
    pub(super) width: usize,
    /// For each node of the shape, its position in the file's list.
    pub(super) order: Vec<usize>,
}

impl SidsType {
    /// A shape whose nodes are the first of those listed.
    pub(super) fn leading(shape: Shape, width: usize) -> Self {
        let order = (0..shape.node_count()).collect();
        Self { shape, width, order }
    }

    /// The type of a degree with `width` nodes. Where those are more than its edges have and are
    /// not all of the complete element, the ones on its edges are used.
    pub(super) fn new(family: Family, degree: u32, width: usize) -> Self {
        let curved = || {
            let corners = corners(family);
            let places = places(family, &corners, degree as usize);
            let curved = if places.len() == width {
                Curved::lagrange(family, degree, NodeOrder::Vtk).ok()?
            } else {
                Curved::serendipity(family, degree, NodeOrder::Vtk).ok()?
            };
            let mut straight = Element::new();
            let points: Vec<_> = corners.iter().map(DVec3::to_array).collect();
            straight.set_points(0, family.linear(), &points);
            let position = |node| {
                let place = DVec3::from(straight.coord_to_world(curved.node_coord(node)));
                places.iter().take(width).position(|listed| listed.abs_diff_eq(place, 1e-9))
            };
            let order = (0..curved.node_count()).map(position).collect::<Option<_>>()?;
            Some(Self { shape: Shape::Curved(curved), width, order })
        };
        let curved = if degree > 1 { curved() } else { None };
        curved.unwrap_or_else(|| Self::leading(family.into(), width))
    }

    pub(super) fn leaves_nodes_out(&self) -> bool {
        self.order.len() < self.width
    }

    /// Adds the elements that have these nodes, `width` of them each.
    pub(super) fn append(&self, cells: &mut Cells, nodes: Vec<u32>) -> Result<()> {
        if cells.len() == 0 && self.order.iter().copied().eq(0..self.width) {
            *cells = Cells::uniform(self.shape.clone(), nodes)?;
            return Ok(());
        }
        let kind = cells.kind(&self.shape);
        for listed in nodes.chunks_exact(self.width) {
            cells.push(kind, self.order.iter().map(|&position| listed[position]));
        }
        Ok(())
    }
}

/// Makes indices of numbers that count `count` things from one.
pub(super) fn indices_from(mut numbers: Vec<u32>, noun: &str, count: usize) -> Result<Vec<u32>> {
    // A zero wraps round, and so ends up beyond every range.
    let mut highest = 0;
    for number in &mut numbers {
        *number = number.wrapping_sub(1);
        highest = highest.max(*number);
    }
    if numbers.is_empty() || (highest as usize) < count {
        return Ok(numbers);
    }
    let number = match highest.wrapping_add(1) {
        u32::MAX => "with a negative or huge number".into(),
        number => number.to_string(),
    };
    Err(Error::malformed(format_args!("{noun} {number} is not among 1 to {count}")))
}

/// The vertices of some straight element.
fn corners(family: Family) -> Vec<DVec3> {
    let [x, y, z] = DVec3::AXES;
    let origin = DVec3::ZERO;
    match family {
        Segment => vec![origin, x],
        Triangle => vec![origin, x, y],
        Quadrilateral => vec![origin, x, x + y, y],
        Tetrahedron => vec![origin, x, y, z],
        Pyramid => vec![origin, x, x + y, y, z],
        Prism => vec![origin, x, y, z, x + z, y + z],
        Hexahedron => vec![origin, x, x + y, y, z, x + z, x + y + z, y + z],
    }
}

/// Where the nodes of the complete element lie, in the order of the file.
fn places(family: Family, corners: &[DVec3], degree: usize) -> Vec<DVec3> {
    let sides = match family {
        Segment => return [corners, &along(corners[0], corners[1], degree)[1..]].concat(),
        Triangle | Tetrahedron | Prism => 3,
        Quadrilateral | Pyramid | Hexahedron => 4,
    };
    let (base, top) = corners.split_at(sides);
    let above = |vertex: usize| top[vertex % top.len()];
    let mut places = corners.to_vec();
    let mut add_edge = |from, to| places.extend(&along(from, to, degree)[1..]);

    // The edges go round the base, up from it, and round the top.
    (0..sides).for_each(|v| add_edge(base[v], base[(v + 1) % sides]));
    if !top.is_empty() {
        (0..sides).for_each(|v| add_edge(base[v], above(v)));
    }
    if top.len() > 1 {
        (0..sides).for_each(|v| add_edge(top[v], above(v + 1)));
    }

    // The faces are the base, the sides and the top.
    places.extend(inside(base, degree));
    if top.is_empty() {
        return places;
    }
    for v in 0..sides {
        let mut side = vec![base[v], base[(v + 1) % sides], above(v + 1), above(v)];
        side.dedup();
        places.extend(inside(&side, degree));
    }
    if top.len() > 1 {
        places.extend(inside(top, degree));
    }

    // The inside is filled in layers from the base.
    for layer in 1..degree {
        let height = layer as f64 / degree as f64;
        let section: Vec<_> = (0..sides).map(|v| base[v].lerp(above(v), height)).collect();
        places.extend(inside(&section, if top.len() > 1 { degree } else { degree - layer }));
    }
    places
}

/// The start of each of the equal steps from one point to another.
fn along(from: DVec3, to: DVec3, steps: usize) -> Vec<DVec3> {
    (0..steps).map(|step| from.lerp(to, step as f64 / steps as f64)).collect()
}

/// The inner nodes of a triangle or a quadrilateral whose sides have so many steps. They go
/// round it in a spiral.
fn inside(polygon: &[DVec3], steps: usize) -> Vec<DVec3> {
    let sides = polygon.len();
    let Some(inner_steps) = steps.checked_sub(if sides == 3 { 3 } else { 2 }) else {
        return Vec::new();
    };
    let inwards = |v: usize| {
        let neighbours = polygon[(v + 1) % sides] + polygon[(v + sides - 1) % sides];
        polygon[v] + (neighbours - 2.0 * polygon[v]) / steps as f64
    };
    let inner: Vec<_> = (0..sides).map(inwards).collect();
    if inner_steps == 0 {
        return vec![inner[0]];
    }
    let ring = (0..sides).flat_map(|v| along(inner[v], inner[(v + 1) % sides], inner_steps));
    ring.chain(inside(&inner, inner_steps)).collect()
}
