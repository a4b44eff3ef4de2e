//! Values at the nodes from values at the cells' centres, by a limited least-squares fit.
//!
//! A plane is fitted to the cells around a node, which keeps a linear field linear however the
//! mesh is graded. On the boundary those cells lie to one side, so the next ring joins them and the
//! plane extrapolates. A limiter then holds the result within the cells' own range, except where
//! the plane fits well: a jump makes no overshoot, and a ramp goes on to the wall.

use glam::{DMat3, DVec3};

use super::span::Span;
use crate::mesh::Element;

/// The furthest that a plane is followed, in standard deviations of the cells' centres. Beyond
/// that it would amplify noise, as it does along the normal of a nearly flat shell.
const MAX_LEVERAGE: f64 = 10.0;

/// A direction in which the centres spread by less than this share of their widest spread is one
/// in which they do not. It leaves room for cells of a million to one.
const MIN_SPREAD: f64 = 1e-7;

/// At the boundary, an extrapolation fades out as the plane's worst misfit grows to this share of
/// the cells' range. A jump has a misfit of about a third.
const BOUNDARY_MISFIT: f64 = 0.2;

/// Inside, only data that is linear but for single precision may leave the adjacent cells' range,
/// as it must where a node lies beside all their centres.
const INNER_MISFIT: f64 = 1e-4;

/// The most rings of cells that a fit takes in. A tetrahedron in a corner can need three.
pub(super) const MAX_RINGS: usize = 3;

/// A stencil of this many cells is not widened, so that a node with thousands of cells, as on the
/// axis of a polar mesh, does not make each of its neighbours as costly.
const LARGE_STENCIL: usize = 256;

/// The cells that have a value, numbered as they were pushed.
pub(super) struct CellData {
    components: usize,
    values: Vec<f64>,
    centres: Vec<DVec3>,
    dimensions: Vec<u8>,
    /// The nodes of each cell.
    nodes: CompressedRows,
    positions: Vec<DVec3>,
}

/// Lists of numbers, one after another, as in a compressed sparse row matrix.
pub(super) struct CompressedRows {
    starts: Vec<usize>,
    entries: Vec<u32>,
}

impl CompressedRows {
    fn get(&self, list: usize) -> &[u32] {
        &self.entries[self.starts[list]..self.starts[list + 1]]
    }
}

impl CellData {
    pub fn new(components: usize) -> Self {
        Self {
            components,
            values: Vec::new(),
            centres: Vec::new(),
            dimensions: Vec::new(),
            nodes: CompressedRows { starts: vec![0], entries: Vec::new() },
            positions: Vec::new(),
        }
    }

    /// Adds an element, with its value and a number for each of its nodes.
    pub fn push(&mut self, element: &Element, value: &[f64], nodes: impl Iterator<Item = usize>) {
        let first = self.nodes.entries.len();
        self.push_cell(cell_centre(element), element.reference().dimension() as u8, value, nodes);
        for (place, &point) in (first..).zip(element.points()) {
            self.place_node(self.nodes.entries[place] as usize, point.into());
        }
    }

    /// Adds a cell without saying where its nodes are.
    pub fn push_cell(
        &mut self,
        centre: DVec3,
        dimension: u8,
        value: &[f64],
        nodes: impl Iterator<Item = usize>,
    ) {
        self.values.extend_from_slice(value);
        self.centres.push(centre);
        self.dimensions.push(dimension);
        self.nodes.entries.extend(nodes.map(|node| node as u32));
        self.nodes.starts.push(self.nodes.entries.len());
    }

    pub fn place_node(&mut self, node: usize, point: DVec3) {
        if node >= self.positions.len() {
            self.positions.resize(node + 1, DVec3::ZERO);
        }
        self.positions[node] = point;
    }

    /// The cells at each of so many nodes, ascending.
    pub fn incidence(&self, nodes: usize) -> CompressedRows {
        let mut starts = vec![0; nodes + 1];
        for &node in &self.nodes.entries {
            starts[node as usize + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut next = starts.clone();
        let mut entries = vec![0; self.nodes.entries.len()];
        for cell in 0..self.centres.len() {
            for &node in self.nodes.get(cell) {
                entries[next[node as usize]] = cell as u32;
                next[node as usize] += 1;
            }
        }
        CompressedRows { starts, entries }
    }

    fn value(&self, cell: u32, component: usize) -> f64 {
        self.values[cell as usize * self.components + component]
    }

    fn span(&self, cells: &[u32], component: usize) -> Span {
        Span::of_all(cells.iter().map(|&cell| self.value(cell, component)))
    }
}

/// Where a cell's value is taken to lie.
pub(super) fn cell_centre(element: &Element) -> DVec3 {
    if element.description().parametric_degree() <= 1 {
        return element.centre().into();
    }
    element.coord_to_world(element.reference().centre()).into()
}

/// Finds the values at one node after another.
pub(super) struct Reconstructor<'a> {
    data: &'a CellData,
    incidence: &'a CompressedRows,
    /// The cells at the node.
    adjacent: Vec<u32>,
    /// Those and further rings.
    stencil: Vec<u32>,
}

impl<'a> Reconstructor<'a> {
    pub fn new(data: &'a CellData, incidence: &'a CompressedRows) -> Self {
        Self { data, incidence, adjacent: Vec::new(), stencil: Vec::new() }
    }

    /// Writes the components at a node, unless no cell there has a value.
    pub fn at_node(&mut self, node: usize, on_boundary: bool, value: &mut [f64]) {
        let data = self.data;
        let cells = self.incidence.get(node);
        let Some(dimension) = cells.iter().map(|&cell| data.dimensions[cell as usize]).max() else {
            return;
        };
        self.adjacent.clear();
        self.adjacent
            .extend(cells.iter().filter(|&&cell| data.dimensions[cell as usize] == dimension));
        self.adjacent.dedup();

        let position = data.positions[node];
        let mut fit = PlaneFit::new(data, &self.adjacent, position);
        if !on_boundary && fit.rank >= dimension {
            let mut is_bounded = true;
            for (component, value) in value.iter_mut().enumerate() {
                *value = fit.plane(&self.adjacent, component).at(position);
                let span = data.span(&self.adjacent, component);
                is_bounded &= (span.min..=span.max).contains(value);
            }
            if is_bounded {
                return;
            }
        }

        self.stencil.clone_from(&self.adjacent);
        for _ in 1..MAX_RINGS {
            self.widen(dimension);
            fit = PlaneFit::new(data, &self.stencil, position);
            if fit.rank >= dimension {
                break;
            }
        }
        let allowed_misfit = if on_boundary { BOUNDARY_MISFIT } else { INNER_MISFIT };
        for (component, value) in value.iter_mut().enumerate() {
            let plane = fit.plane(&self.stencil, component);
            let misfit = |&cell: &u32| {
                (plane.at(data.centres[cell as usize]) - data.value(cell, component)).abs()
            };
            let worst = self.stencil.iter().map(misfit).fold(0.0, f64::max);
            let wide = data.span(&self.stencil, component);
            // Trust is whole up to half the allowed misfit, and gone at all of it.
            let trust = (2.0 - 2.0 * worst / (allowed_misfit * wide.width())).clamp(0.0, 1.0);

            let mut free = plane.at(position);
            if !on_boundary {
                free = free.max(wide.min).min(wide.max);
            }
            let near = data.span(&self.adjacent, component);
            let limited = free.max(near.min).min(near.max);
            *value = if trust > 0.0 { limited + trust * (free - limited) } else { limited };
        }
    }

    /// Adds to the stencil the cells of one dimension that share a node with it.
    fn widen(&mut self, dimension: u8) {
        let Self { data, incidence, stencil, .. } = self;
        if stencil.len() >= LARGE_STENCIL {
            return;
        }
        let nodes = stencil.iter().flat_map(|&cell| data.nodes.get(cell as usize));
        let mut nodes: Vec<u32> = nodes.copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        for node in nodes {
            let cells = incidence.get(node as usize).iter().take(LARGE_STENCIL);
            stencil.extend(cells.filter(|&&cell| data.dimensions[cell as usize] == dimension));
        }
        stencil.sort_unstable();
        stencil.dedup();
    }
}

/// The part of a least-squares fit that depends only on where the cells lie.
struct PlaneFit<'a> {
    data: &'a CellData,
    centroid: DVec3,
    /// The inverse of the centres' covariance, within the directions that are used.
    inverse: DMat3,
    /// The number of those directions.
    rank: u8,
}

/// A linear function.
struct FittedPlane {
    centroid: DVec3,
    mean: f64,
    gradient: DVec3,
}

impl FittedPlane {
    fn at(&self, point: DVec3) -> f64 {
        self.mean + self.gradient.dot(point - self.centroid)
    }
}

impl<'a> PlaneFit<'a> {
    /// The fit to some cells, for use at `target`.
    fn new(data: &'a CellData, cells: &[u32], target: DVec3) -> Self {
        let count = cells.len() as f64;
        let centres = || cells.iter().map(|&cell| data.centres[cell as usize]);
        let centroid = target + centres().map(|centre| centre - target).sum::<DVec3>() / count;
        let covariance = centres().map(|centre| outer(centre - centroid)).sum::<DMat3>() / count;

        // Gram–Schmidt with pivoting, under the covariance as the inner product.
        let variance = |axis: DVec3| axis.dot(covariance * axis);
        let mut axes = DVec3::AXES;
        let widest = axes.map(variance).into_iter().fold(0.0, f64::max);
        let mut fit = Self { data, centroid, inverse: DMat3::ZERO, rank: 0 };
        for done in 0..3 {
            axes[done..].sort_unstable_by(|&a, &b| variance(b).total_cmp(&variance(a)));
            let axis = axes[done];
            let spread = variance(axis);
            if spread <= MIN_SPREAD.powi(2) * widest {
                break;
            }
            if axis.dot(target - centroid).abs() <= MAX_LEVERAGE * spread.sqrt() {
                fit.inverse += outer(axis) / spread;
                fit.rank += 1;
            }
            for other in &mut axes[done + 1..] {
                *other -= axis * (other.dot(covariance * axis) / spread);
            }
        }
        fit
    }

    fn plane(&self, cells: &[u32], component: usize) -> FittedPlane {
        let Self { data, centroid, inverse, .. } = *self;
        let count = cells.len() as f64;
        // Sums start from one of the values, so that a constant field stays exactly constant.
        let first = data.value(cells[0], component);
        let mean = first
            + cells.iter().map(|&cell| data.value(cell, component) - first).sum::<f64>() / count;
        let moment = |&cell: &u32| {
            (data.centres[cell as usize] - centroid) * (data.value(cell, component) - mean)
        };
        let gradient = inverse * cells.iter().map(moment).sum::<DVec3>() / count;
        FittedPlane { centroid, mean, gradient }
    }
}

fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}
