//! Shape functions and their derivatives at fixed local coordinates.
//!
//! Vertices and quadrature points are the same in every element of a shape, so the weights are
//! worked out once, and each element then costs a few short sums.

use std::ops::Range;

use glam::DVec3;

use super::chart::Chart;
use super::term::Order;
use crate::mesh::inversion::dual_basis;
use crate::mesh::{Element, ElementDescription, Point, Value, each_coord};
use crate::shape::Family;

/// Degrees beyond the stated one that a derivative allows for: the bubbles of enriched elements
/// have two more, and a function that is no polynomial is followed better.
const SPARE_DEGREES: usize = 2;

/// The degree that is assumed of a caller's own straight shape, which need not be multilinear.
const UNKNOWN_DEGREE: usize = 8;

/// Elements of one shape, which are worked on together.
#[derive(Clone, Copy)]
pub(crate) struct Elements<'a> {
    pub shape: &'a dyn ElementDescription,
    /// The positions of the nodes, for one element after another.
    pub points: &'a [Point],
    /// The indices of the nodes, likewise.
    pub indices: &'a [usize],
    /// The element itself, if there is only one and it was fetched.
    pub only: Option<&'a Element<'a>>,
}

impl<'a> Elements<'a> {
    pub fn one(element: &'a Element<'a>) -> Self {
        Self {
            shape: element.description(),
            points: element.points(),
            indices: element.vertex_indices(),
            only: Some(element),
        }
    }

    pub fn in_bulk(
        shape: &'a dyn ElementDescription,
        points: &'a [Point],
        indices: &'a [usize],
    ) -> Self {
        Self { shape, points, indices, only: None }
    }

    pub fn nodes(&self) -> usize {
        if self.only.is_some() { self.points.len() } else { self.shape.node_count() }
    }

    pub fn len(&self) -> usize {
        if self.only.is_some() { 1 } else { self.points.len() / self.nodes() }
    }
}

/// The nodes' weights for one order of derivative.
#[derive(Default)]
struct DerivativeWeights {
    order: Order,
    /// For each point, its part of `entries`.
    rows: Vec<Range<usize>>,
    /// Nodes with their weights. One without weight is left out, lest it spread its NaN.
    entries: Vec<(usize, f64)>,
}

/// The weights for the shape and the local coordinates that were last asked for.
#[derive(Default)]
pub(crate) struct Tabulation {
    /// The addresses of the shape and its reference, if the weights hold for all its elements.
    /// The first alone does not tell shapes of size zero apart.
    shape: Option<[usize; 2]>,
    coords: Vec<f64>,
    /// Made when a derivative is first asked for.
    chart: Option<Chart>,
    /// The first `known` hold. The others are kept for their memory.
    orders: Vec<DerivativeWeights>,
    known: usize,
    /// Room for the weights of all nodes at one point, and at one place of its stencil.
    dense: Vec<f64>,
    weights: Vec<f64>,
}

impl Tabulation {
    /// Forgets the shape, as is needed before one of another mesh may have its address.
    pub fn clear(&mut self) {
        self.shape = None;
    }

    /// Turns to some points of some elements, given by their local coordinates one after another.
    pub fn prepare(&mut self, elements: &Elements, coords: &[f64]) {
        let description = std::ptr::from_ref(elements.shape).addr();
        let shape = Some([description, std::ptr::from_ref(elements.shape.reference()).addr()]);
        if self.shape != shape || self.coords != coords {
            self.shape = shape;
            self.coords.clear();
            self.coords.extend_from_slice(coords);
            self.chart = None;
            self.known = 0;
        }
    }

    /// The chart of the elements. `None` for polytopes in bulk, since each has its own.
    pub fn chart(&mut self, elements: &Elements) -> Option<&Chart> {
        let chart = self.chart.get_or_insert_with(|| Chart::new(elements.shape, elements.points));
        if let Chart::Polytope(_) = chart {
            self.shape = None;
            elements.only?;
        }
        Some(chart)
    }

    /// Fills `samples` with a derivative of the position at each point of each element.
    /// `None` if the elements must be fetched one by one for that.
    pub fn positions(
        &mut self,
        elements: &Elements,
        order: Order,
        samples: &mut Vec<f64>,
    ) -> Option<()> {
        let shape = elements.shape;
        let degree = shape.parametric_degree();
        if degree <= 1 || elements.nodes() > shape.reference().vertex_count() {
            return self.interpolate(elements, order, 3, elements.points.as_flattened(), samples);
        }
        // A curved shape without further nodes has a map of its own.
        let element = elements.only?;
        let map = |coord: &[f64], point: &mut [f64]| {
            point.copy_from_slice(&element.coord_to_world(coord));
        };
        self.differentiate(elements, order, degree.max(UNKNOWN_DEGREE as u32), 3, map, samples)
    }

    /// Likewise for a function with a tuple of `width` numbers at each node of each element.
    #[inline]
    pub(super) fn interpolate(
        &mut self,
        elements: &Elements,
        order: Order,
        width: usize,
        nodal: &[f64],
        samples: &mut Vec<f64>,
    ) -> Option<()> {
        let weights = self.weights_for(elements, order)?;
        samples.resize(elements.len() * weights.rows.len() * width, 0.0);
        let stride = elements.nodes() * width;
        match width {
            1 => weights.apply::<1>(stride, 1, 0, nodal, samples),
            3 => weights.apply::<3>(stride, 3, 0, nodal, samples),
            _ => (0..width).for_each(|k| weights.apply::<1>(stride, width, k, nodal, samples)),
        }
        Some(())
    }

    /// Likewise for a function of some degree on one element, which writes its own values.
    pub(super) fn differentiate(
        &mut self,
        elements: &Elements,
        order: Order,
        degree: u32,
        width: usize,
        function: impl Fn(&[f64], &mut [f64]),
        samples: &mut Vec<f64>,
    ) -> Option<()> {
        let reference = elements.shape.reference();
        if order != [0; 3] {
            self.chart(elements)?;
        }
        samples.clear();
        let mut here = Value::from_elem(0.0, width);
        let mut there = here.clone();
        for coord in each_coord(&self.coords, reference.coord_len()) {
            function(coord, &mut here);
            let chart = match &self.chart {
                Some(chart) if order != [0; 3] => chart,
                _ => {
                    samples.extend_from_slice(&here);
                    continue;
                }
            };
            let start = samples.len();
            samples.resize(start + width, 0.0);
            let degree = degree as usize + SPARE_DEGREES;
            chart.stencil(reference, coord, order, degree, |coord, weight| {
                function(coord, &mut there);
                for (k, sum) in samples[start..].iter_mut().enumerate() {
                    *sum += weight * (there[k] - here[k]);
                }
            });
        }
        Some(())
    }

    #[inline]
    fn weights_for(&mut self, elements: &Elements, order: Order) -> Option<&DerivativeWeights> {
        let known = self.orders[..self.known].iter().position(|weights| weights.order == order);
        let place = match known {
            Some(place) => place,
            None => self.tabulate(elements, order)?,
        };
        Some(&self.orders[place])
    }

    /// Adds the weights of an order, and returns their place.
    fn tabulate(&mut self, elements: &Elements, order: Order) -> Option<usize> {
        let shape = elements.shape;
        let reference = shape.reference();
        let is_derivative = order != [0; 3];
        if is_derivative {
            self.chart(elements)?;
        }
        if self.known == self.orders.len() {
            self.orders.push(DerivativeWeights::default());
        }
        let Self { coords, chart, orders, known, dense, weights, .. } = self;
        let table = &mut orders[*known];
        table.order = order;
        table.rows.clear();
        table.entries.clear();
        dense.resize(elements.nodes(), 0.0);
        weights.resize(elements.nodes(), 0.0);
        for coord in each_coord(coords, reference.coord_len()) {
            match chart {
                Some(chart) if is_derivative => {
                    dense.fill(0.0);
                    let degree = degree(shape, chart);
                    chart.stencil(reference, coord, order, degree, |there, factor| {
                        shape.shape_functions(there, weights);
                        for (sum, weight) in dense.iter_mut().zip(&*weights) {
                            *sum += factor * weight;
                        }
                    });
                }
                _ => shape.shape_functions(coord, dense),
            }
            let start = table.entries.len();
            table.entries.extend(dense.iter().copied().enumerate().filter(|&(_, w)| w != 0.0));
            table.rows.push(start..table.entries.len());
        }
        *known += 1;
        Some(*known - 1)
    }
}

impl DerivativeWeights {
    /// Interpolates `N` of the `width` components, from the one numbered `first`. Each element has
    /// `stride` numbers in `nodal`.
    #[inline]
    fn apply<const N: usize>(
        &self,
        stride: usize,
        width: usize,
        first: usize,
        nodal: &[f64],
        samples: &mut [f64],
    ) {
        let is_derivative = self.order != [0; 3];
        let elements = samples.chunks_exact_mut(self.rows.len() * width);
        for (samples, nodal) in elements.zip(nodal.chunks_exact(stride)) {
            let at_node = |node: usize| -> [f64; N] {
                *nodal[node * width + first..].first_chunk().expect("each node has a tuple")
            };
            for (sample, row) in samples.chunks_exact_mut(width).zip(&self.rows) {
                // A derivative's weights sum to zero. Differences from one node keep it exact for
                // a constant, and precise far from the origin.
                let (base, entries) = match &self.entries[row.clone()] {
                    [(node, _), others @ ..] if is_derivative => (at_node(*node), others),
                    entries => ([0.0; N], entries),
                };
                let mut sum = [0.0; N];
                for &(node, weight) in entries {
                    let value = at_node(node);
                    for k in 0..N {
                        sum[k] += weight * (value[k] - base[k]);
                    }
                }
                sample[first..][..N].copy_from_slice(&sum);
            }
        }
    }
}

/// The degree of a shape's functions along the directions of its chart.
fn degree(shape: &dyn ElementDescription, chart: &Chart) -> usize {
    match shape.parametric_degree() as usize {
        degree @ 2.. => degree + SPARE_DEGREES,
        _ if matches!(chart, Chart::Polytope(_)) || Family::of(shape).is_some() => 1,
        _ => UNKNOWN_DEGREE,
    }
}

/// The rows of the pseudo-inverse of the matrix whose columns are the first `dimension` tangents.
/// `None` where they are not independent, as at a pyramid's apex or on a collapsed edge.
#[inline]
pub(super) fn pseudo_inverse(tangents: [DVec3; 3], dimension: usize) -> Option<[DVec3; 3]> {
    /// A tangent that is shorter than this share of another is zero but for rounding.
    const VANISHING: f64 = 1e-12;

    let rows = dual_basis(tangents, dimension);
    let size = |[a, b, c]: [DVec3; 3]| (a.abs() + b.abs() + c.abs()).element_sum();
    (dimension == 0 || size(rows) * size(tangents) < VANISHING.recip()).then_some(rows)
}
