//! Shape functions as products of a few table entries.
//!
//! On a full lattice of nodes, a shape function is a product of one polynomial in each share, so
//! all of them together cost one small table and a few multiplications each. Any other element
//! has a lattice too, on which its missing nodes are fixed blends of those that it has.

use glam::DVec3;

use super::space::{self, Shares};
use super::{Curved, NodeOrder, numbering};
use crate::shape::Family;

/// Room for every degree. As a power of two it spares the bounds checks.
const ROW: usize = (Curved::MAX_DEGREE as usize + 1).next_power_of_two();

/// The lattice point's index along each share.
type Term = [u8; 6];

pub(super) struct ProductBasis {
    family: Family,
    /// The order along each share, and zero beyond the last.
    orders: [u8; 6],
    /// The lattice points that are nodes, with the node's number.
    direct: Vec<(Term, u16)>,
    /// The other lattice points, each as a blend of nodes.
    blended: Vec<(Term, Vec<(u16, f64)>)>,
    /// For a quadratic tetrahedron, the vertices between which each further node lies. This is by far
    /// the most usual curved element, and its functions are quicker to write out than to look up.
    midpoints: Option<[[usize; 2]; 6]>,
}

impl ProductBasis {
    /// The shape functions of `nodes`, which have `order` on the edges and at most the orders in
    /// `span` elsewhere.
    pub(super) fn new(family: Family, order: u32, span: [u32; 3], nodes: &[DVec3]) -> Self {
        let mut orders = [0; 6];
        for (range, direction) in space::factors(family) {
            orders[range.clone()].fill(span[*direction] as u8);
        }
        let shares = |family, nodes: &[DVec3]| -> Vec<Shares> {
            nodes.iter().map(|&node| space::shares(family, &space::local(family, node))).collect()
        };
        let term =
            |at: &Shares| std::array::from_fn(|k| (at[k] * f64::from(orders[k])).round() as u8);
        let product = if family == Family::Pyramid { Family::Hexahedron } else { family };
        let lattice = shares(product, &numbering::complete(product, span, NodeOrder::Vtk));
        let complete = nodes.len() == numbering::complete(family, span, NodeOrder::Vtk).len();
        let nodes = shares(family, nodes);

        let mut basis =
            Self { family, orders, direct: Vec::new(), blended: Vec::new(), midpoints: None };
        if nodes.len() == lattice.len() {
            basis.direct = nodes.iter().map(term).zip(0..).collect();
            if family == Family::Tetrahedron && span == [2; 3] {
                basis.midpoints = Some(std::array::from_fn(|edge| {
                    let mut ends = (0..4).filter(|&vertex| nodes[4 + edge][vertex] > 0.25);
                    [(); 2].map(|()| ends.next().expect("a midpoint lies between two vertices"))
                }));
            }
            return basis;
        }
        let function = |node, at| {
            if complete {
                space::layered(order, node, at)
            } else {
                space::bubble(family, order, node, at)
            }
        };
        let sample = |node| nodes.iter().chain(&lattice).map(|at| function(node, at)).collect();
        let mut functions: Vec<Vec<f64>> = nodes.iter().map(sample).collect();
        make_nodal(&mut functions);
        for (point, at) in lattice.iter().enumerate() {
            let weights = (0..).zip(functions.iter().map(|function| function[nodes.len() + point]));
            match weights.filter(|(_, weight)| weight.abs() > 1e-12).collect::<Vec<_>>() {
                blend if blend.len() == 1 => basis.direct.push((term(at), blend[0].0)),
                blend => basis.blended.push((term(at), blend)),
            }
        }
        basis
    }

    /// Whether every point of the lattice is a node, as Bernstein polynomials need.
    pub(super) fn fills_lattice(&self) -> bool {
        self.blended.is_empty() && self.family != Family::Pyramid
    }

    /// Writes each node's Bernstein polynomial, but for a factor that all have in common.
    pub(super) fn bernstein(&self, coord: &[f64], values: &mut [f64]) {
        // Entry k of a row is its share to the power k, over k factorial.
        let mut table = [[1.0; ROW]; 6];
        for (row, share) in table.iter_mut().zip(space::shares(self.family, coord)) {
            for k in 1..ROW {
                row[k] = row[k - 1] * share / k as f64;
            }
        }
        for (term, node) in &self.direct {
            let factors = table.iter().zip(term).map(|(row, &k)| row[usize::from(k)]);
            values[usize::from(*node)] = factors.product();
        }
    }

    /// The weight of each node, if this is a quadratic tetrahedron.
    #[inline(always)]
    pub(super) fn of_quadratic_tetrahedron(&self, coord: &[f64]) -> Option<[f64; 10]> {
        let midpoints = self.midpoints.as_ref()?;
        let doubled: [f64; 4] = std::array::from_fn(|vertex| 2.0 * coord[vertex]);
        let mut weights = [0.0; 10];
        for (weight, x) in weights.iter_mut().zip(doubled) {
            *weight = x * (x - 1.0) * 0.5;
        }
        for (weight, [a, b]) in weights[4..].iter_mut().zip(midpoints) {
            *weight = doubled[a % 4] * doubled[b % 4];
        }
        Some(weights)
    }

    /// Calls `add` with nodes and parts of their weights.
    #[inline]
    pub(super) fn evaluate(&self, coord: &[f64], add: impl FnMut(usize, f64)) {
        let shares = space::shares(self.family, coord);
        // Quadratic and cubic elements are the usual ones, and a short table is quicker to set up.
        match (self.orders[4], self.orders.iter().all(|&order| order < 4)) {
            (0, true) => self.sum::<4, 4>(shares, add),
            (_, true) => self.sum::<6, 4>(shares, add),
            _ => self.sum::<6, ROW>(shares, add),
        }
    }

    #[inline]
    fn sum<const SHARES: usize, const ROW: usize>(
        &self,
        shares: Shares,
        mut add: impl FnMut(usize, f64),
    ) {
        let mut table = [[1.0; ROW]; SHARES];
        for ((row, share), order) in table.iter_mut().zip(shares).zip(self.orders) {
            let x = share * f64::from(order);
            for k in 1..ROW {
                row[k] = row[k - 1] * (x - (k - 1) as f64) * (1.0 / k as f64);
            }
        }
        let value = |term: &Term| {
            (0..SHARES).map(|k| table[k][usize::from(term[k]) % ROW]).product::<f64>()
        };
        for (term, node) in &self.direct {
            add(usize::from(*node), value(term));
        }
        for (term, blend) in &self.blended {
            let value = value(term);
            blend.iter().for_each(|&(node, weight)| add(usize::from(node), weight * value));
        }
    }
}

/// Recombines sampled functions so that function `i` is one at sample `i`, and zero at the others
/// that have a function. This is Gauss–Jordan elimination.
fn make_nodal(functions: &mut [Vec<f64>]) {
    for node in 0..functions.len() {
        let size = |&f: &usize| functions[f][node].abs();
        let best = (node..functions.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        functions.swap(node, best.unwrap_or(node));
        let mut pivot = std::mem::take(&mut functions[node]);
        let scale = pivot[node];
        pivot.iter_mut().for_each(|value| *value /= scale);
        for function in functions.iter_mut() {
            if let Some(&factor) = function.get(node).filter(|&&factor| factor != 0.0) {
                function.iter_mut().zip(&pivot).for_each(|(value, p)| *value -= factor * p);
            }
        }
        functions[node] = pivot;
    }
}
