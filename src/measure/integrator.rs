//! Quadrature of a formula over patches of elements.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::extremes::Extreme;
use super::patch::Patch;
use super::quadrature::{GaussPoint, rule};
use super::tally::Tally;
use crate::formula::{Elements, FIRST_ORDERS, Formula, Tabulation, is_barycentric};
use crate::index::{Span, magnitude};
use crate::mesh::{Coord, Element, ElementDescription, Point, each_coord};
use crate::shape::Family;

/// What a measurement may spend on more than the least sensible degree, in Gauss points times nodes.
const BUDGET: f64 = 2e6;

/// The degrees that are added for what is no polynomial, as far as the budget allows.
const EXTRA_DEGREES: u32 = 10;

/// A patch below this size in local units comes from refinement along a curved border. Its rule
/// need be no better than that border, and the error goes with a power of its size.
const SMALL: f64 = 0.1;
const SMALL_ERROR: f64 = 1e-3;

/// An inversion that moves a point further than this, in local units, has failed.
const FARTHEST_MOVE: f64 = 0.5;

/// Adds patches to a tally.
pub(super) struct PatchIntegrator<'a> {
    formula: &'a Formula<'a>,
    pub tally: Tally,
    /// The plane that the patches lie in, if they are parts of a cut by one.
    pub plane: Option<Plane>,
    /// About how many patches the whole measurement has.
    patches: usize,
    tabulation: Tabulation,
    /// The points on the whole element that came last, which serve all of its shape.
    whole: Option<(&'a dyn ElementDescription, PatchSamples)>,
    values: Vec<f64>,
    /// The tangents along each direction of the elements' chart.
    tangents: [Vec<f64>; 3],
}

/// The points x with `normal`·x = `distance`. The patches in it look along the normal.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub normal: DVec3,
    pub distance: f64,
}

/// Where a patch is sampled: at Gauss points, and then at its vertices for the extremes.
struct PatchSamples {
    patch: Patch,
    gauss: &'static [GaussPoint],
    places: Vec<DVec3>,
    coords: Vec<f64>,
    edges: PatchEdges,
    /// For a whole affine solid, the vertices in which its edges from the first end.
    edge_ends: Option<[usize; 3]>,
}

/// The patch's edges, in the form from which they are quickest to get in the world.
enum PatchEdges {
    /// Weights of the vertices, on an element whose map is affine.
    Affine(Vec<Weights>),
    /// Directions in the element's chart, at each Gauss point.
    Charted(Vec<[DVec3; 3]>),
    /// The edges themselves, of a patch that is flat in the world.
    Flat([DVec3; 3]),
}

type Weights = SmallVec<[f64; 8]>;

impl PatchSamples {
    fn is_affine(&self) -> bool {
        matches!(self.edges, PatchEdges::Affine(_))
    }

    /// Moves the points of a simplex into the plane that it is cut by. In a distorted element, what
    /// is flat in local coordinates bulges out of that plane.
    fn lay_into(&mut self, Plane { normal, distance }: Plane, element: &Element) {
        let in_plane = |corner: &Coord| {
            let point = DVec3::from(element.coord_to_world(corner));
            point - normal * (normal.dot(point) - distance) / normal.length_squared()
        };
        let corners: SmallVec<[DVec3; 4]> = self.patch.corners.iter().map(in_plane).collect();
        let edges =
            [1, 2, 3].map(|end| corners.get(end).map_or(DVec3::ZERO, |&end| end - corners[0]));
        let mut found = element.new_coord();
        for (place, coord) in self.places.iter().zip(self.coords.chunks_exact_mut(found.len())) {
            let point = corners[0] + place.x * edges[0] + place.y * edges[1];
            // The chord across a twisted face strays a little out of the element, which does no harm.
            element.world_to_coord(point.into(), &mut found);
            if found.iter().zip(&*coord).all(|(found, near)| (found - near).abs() < FARTHEST_MOVE) {
                coord.copy_from_slice(&found);
            }
        }
        if corners.len() == 3 {
            // A sliver along a twisted face may be folded back over its neighbour.
            self.patch.sign = edges[0].cross(edges[1]).dot(normal).signum();
        }
        self.edges = PatchEdges::Flat(edges);
    }
}

impl<'a> PatchIntegrator<'a> {
    pub fn new(formula: &'a Formula<'a>, has_flux: bool, patches: usize) -> Self {
        Self {
            formula,
            tally: Tally::new(formula, has_flux),
            plane: None,
            patches,
            tabulation: Tabulation::default(),
            whole: None,
            values: Vec::new(),
            tangents: Default::default(),
        }
    }

    /// Adds all of one element.
    pub fn add_element(&mut self, element: &Element<'a>) {
        if self.add_whole(element.description(), &Elements::one(element), &[element.slot]) {
            return;
        }
        if self.formula.is_constant_on_elements() && self.tally.flux.is_none() {
            // Cell data on polyhedra, as finite volumes have it, need no cones.
            let centre = Patch::simplex([element.reference().centre().into()], element.measure());
            return self.add_patch(element, centre);
        }
        for simplex in Patch::filling(element) {
            self.add_patch(element, simplex);
        }
    }

    /// Adds all of some elements of a shape. False if they must come one by one, or in parts.
    pub fn add_whole(
        &mut self,
        shape: &'a dyn ElementDescription,
        elements: &Elements,
        slots: &[usize],
    ) -> bool {
        let is_affine = is_affine(elements);
        let points = match self.whole.take() {
            Some((last, points))
                if std::ptr::eq(last, shape) && points.is_affine() == is_affine =>
            {
                points
            }
            _ => match Patch::whole(shape) {
                Some(patch) => self.points(elements, patch, true),
                None => return false,
            },
        };
        let is_added = self.add(elements, slots, &points).is_some();
        self.whole = Some((shape, points));
        is_added
    }

    /// Adds a simplex in an element.
    pub fn add_patch(&mut self, element: &Element, simplex: Patch) {
        let elements = Elements::one(element);
        let mut points = self.points(&elements, simplex, false);
        if let Some(plane) = self.plane
            && !points.is_affine()
            && element.description().parametric_degree() <= 1
        {
            points.lay_into(plane, element);
        }
        self.add(&elements, &[element.slot], &points).expect("one element is always known");
    }

    fn points(&mut self, elements: &Elements, patch: Patch, is_whole: bool) -> PatchSamples {
        let reference = elements.shape.reference();
        let is_affine = is_affine(elements);
        let gauss = match patch.family {
            Some(family) => rule(family, self.degree(elements.shape, &patch, is_whole, is_affine)),
            None => &[GaussPoint { place: DVec3::ZERO, weight: 1.0 }],
        };
        let mut places: Vec<DVec3> = gauss.iter().map(|point| point.place).collect();
        if !self.formula.is_constant_on_elements() {
            places.extend(patch.vertices());
        } else if gauss.len() > 1 {
            // Of equal values the last counts, so an extreme of cell data is at the cell's centre.
            places.push(patch.vertices().sum::<DVec3>() / patch.vertices().count() as f64);
        }
        let coords: Vec<f64> = places.iter().flat_map(|&place| patch.coord(place)).collect();
        if is_affine {
            let weights_at = |corner: &Coord| {
                let mut weights: Weights = smallvec![0.0; elements.nodes()];
                elements.shape.shape_functions(corner, &mut weights);
                weights
            };
            let start = weights_at(&patch.corners[0]);
            let edge =
                |end| weights_at(end).iter().zip(&start).map(|(end, start)| end - start).collect();
            let edges = PatchEdges::Affine(patch.corners[1..].iter().map(edge).collect());
            let edge_ends = if is_whole { Patch::solid_edge_ends(elements.shape) } else { None };
            return PatchSamples { patch, gauss, places, coords, edges, edge_ends };
        }
        let edges: Vec<Coord> = (0..patch.dimension()).map(|edge| patch.edge(edge)).collect();
        self.tabulation.prepare(elements, &coords[..gauss.len() * reference.coord_len()]);
        let chart = self.tabulation.chart(elements).expect("only polytopes have several charts");
        let in_chart = |coord: &[f64]| {
            let along = |edge: &Coord| chart.components(reference, coord, edge);
            [0, 1, 2].map(|k| edges.get(k).map_or(DVec3::ZERO, along))
        };
        let at_gauss = each_coord(&coords, reference.coord_len()).take(gauss.len());
        let edges = PatchEdges::Charted(at_gauss.map(in_chart).collect());
        PatchSamples { patch, gauss, places, coords, edges, edge_ends: None }
    }

    /// The degree of the rule for a patch. A polynomial's integral over whole elements is exact.
    fn degree(
        &self,
        shape: &dyn ElementDescription,
        patch: &Patch,
        is_whole: bool,
        is_affine: bool,
    ) -> u32 {
        let integrand = self.formula.polynomial_degree();
        let dimension = patch.dimension() as u32;
        let geometry = shape.parametric_degree().max(1);
        let is_simplex = matches!(
            Family::of(shape),
            Some(Family::Segment | Family::Triangle | Family::Tetrahedron)
        );
        let (jacobian, stretch) = if is_simplex || is_barycentric(shape) {
            (dimension * (geometry - 1), 1)
        } else if is_whole {
            (dimension * geometry - 1, 1)
        } else {
            // Across a hexahedron, the degrees along its axes add up.
            let axes = shape.reference().dimension() as u32;
            (dimension * (axes * geometry - 1), axes)
        };
        let jacobian = if is_affine { 0 } else { jacobian };
        let exact = stretch * integrand.nominal + jacobian;
        let is_root = dimension < 3 && jacobian > 0;
        let wanted =
            if integrand.is_polynomial && !is_root { exact } else { exact + EXTRA_DEGREES };

        let usual = if integrand.is_polynomial {
            integrand.nominal
        } else {
            self.formula.data_degree() + 2
        };
        let least = usual + if is_whole { jacobian } else { jacobian.min(2 * geometry - 1) };
        let points = BUDGET / (self.patches.max(1) * shape.node_count()) as f64;
        let per_axis = points.powf(1.0 / f64::from(dimension));
        let affordable = match patch.size() {
            size if size < SMALL => (SMALL_ERROR.ln() / size.ln()) as u32,
            _ => (2 * per_axis as u32).saturating_sub(1),
        };
        wanted.min(affordable.max(least))
    }

    /// `None` if the elements must be fetched one by one.
    fn add(&mut self, elements: &Elements, slots: &[usize], points: &PatchSamples) -> Option<()> {
        let components = self.formula.components();
        let per_element = points.places.len() * components;
        self.values.resize(slots.len() * per_element, 0.0);
        if !self.formula.evaluate(elements, &points.coords, &mut self.values) {
            return None;
        }
        let reference = elements.shape.reference();
        if let PatchEdges::Charted(_) = points.edges {
            let at_gauss = &points.coords[..points.gauss.len() * reference.coord_len()];
            self.tabulation.prepare(elements, at_gauss);
            for (tangents, order) in self.tangents.iter_mut().zip(FIRST_ORDERS) {
                self.tabulation.positions(elements, order, tangents)?;
            }
        }

        if components == 1 && self.add_scalar_on_solids(elements, slots, points) {
            return Some(());
        }
        let dimension = points.patch.dimension();
        let nodes = elements.points.chunks_exact(elements.nodes());
        for (number, (values, nodes)) in
            self.values.chunks_exact(per_element).zip(nodes).enumerate()
        {
            let gauss = points.gauss.iter().zip(values.chunks_exact(components));
            match &points.edges {
                PatchEdges::Affine(edges) => {
                    let edges =
                        [0, 1, 2].map(|k| edges.get(k).map_or(DVec3::ZERO, |e| blend(nodes, e)));
                    let extent = PatchSize::new(edges, dimension, || polygon_normal(nodes));
                    for (point, value) in gauss {
                        extent.add_to(&mut self.tally, point.weight, points.patch.sign, value);
                    }
                }
                &PatchEdges::Flat(edges) => {
                    let extent = PatchSize::new(edges, dimension, || polygon_normal(nodes));
                    for (point, value) in gauss {
                        extent.add_to(&mut self.tally, point.weight, points.patch.sign, value);
                    }
                }
                PatchEdges::Charted(edges) => {
                    for (k, ((point, value), edges)) in gauss.zip(edges).enumerate() {
                        let at = 3 * (number * points.gauss.len() + k);
                        let [u, v, w] =
                            self.tangents.each_ref().map(|t| DVec3::from_slice(&t[at..]));
                        let edges = edges.map(|edge| edge.x * u + edge.y * v + edge.z * w);
                        let extent = PatchSize::new(edges, dimension, || u.cross(v));
                        extent.add_to(&mut self.tally, point.weight, points.patch.sign, value);
                    }
                }
            }
            if points.patch.sign > 0.0 {
                note_extremes(&mut self.tally, values, components, slots[number], points);
            }
        }
        Some(())
    }

    /// The fast path, for a scalar that is finite on whole affine solids. It says whether that is so.
    fn add_scalar_on_solids(
        &mut self,
        elements: &Elements,
        slots: &[usize],
        points: &PatchSamples,
    ) -> bool {
        let Some([a, b, c]) = points.edge_ends else { return false };
        let per_element = points.places.len();
        let span = Span::of_many(&self.values);
        if span.ends().is_none() {
            return false;
        }
        let total_weight: f64 = points.gauss.iter().map(|point| point.weight).sum();
        let mut measure = self.tally.defined;
        let mut integral = self.tally.integral[0];
        let nodes = elements.points.chunks_exact(elements.nodes());
        for (values, nodes) in self.values.chunks_exact(per_element).zip(nodes) {
            let edge = |end: usize| DVec3::from(nodes[end]) - DVec3::from(nodes[0]);
            let density = edge(a).dot(edge(b).cross(edge(c))).abs();
            let terms = points.gauss.iter().zip(values).map(|(point, value)| point.weight * value);
            measure.add(density * total_weight);
            integral.add(density * terms.sum::<f64>());
        }
        self.tally.defined = measure;
        self.tally.integral[0] = integral;
        if -span.min > self.tally.lowest.bar || span.max > self.tally.highest.bar {
            for (values, &slot) in self.values.chunks_exact(per_element).zip(slots) {
                note_extremes(&mut self.tally, values, 1, slot, points);
            }
        }
        true
    }
}

/// The size of a patch in the world at one point, for a unit cube of its own coordinates.
struct PatchSize {
    density: f64,
    /// The normal, as long as the density. A line's lies within its element, to its right.
    normal: DVec3,
}

impl PatchSize {
    #[inline]
    fn new([u, v, w]: [DVec3; 3], dimension: usize, element_normal: impl Fn() -> DVec3) -> Self {
        match dimension {
            0 => Self { density: 1.0, normal: DVec3::ZERO },
            1 => {
                Self { density: u.length(), normal: u.cross(element_normal().normalize_or_zero()) }
            }
            2 => Self { density: u.cross(v).length(), normal: u.cross(v) },
            _ => Self { density: u.dot(v.cross(w)).abs(), normal: DVec3::ZERO },
        }
    }

    #[inline]
    fn add_to(&self, tally: &mut Tally, weight: f64, sign: f64, value: &[f64]) {
        let measure = sign * weight * self.density;
        if !value.iter().all(|component| component.is_finite()) {
            return tally.undefined.add(measure);
        }
        tally.defined.add(measure);
        for (integral, component) in tally.integral.iter_mut().zip(value) {
            integral.add(measure * component);
        }
        if let Some(flux) = &mut tally.flux {
            flux.add(
                weight * value.iter().zip(self.normal.to_array()).map(|(v, n)| v * n).sum::<f64>(),
            );
        }
    }
}

#[inline]
fn note_extremes(
    tally: &mut Tally,
    values: &[f64],
    components: usize,
    slot: usize,
    points: &PatchSamples,
) {
    let scalars = || values.chunks_exact(components).map(magnitude);
    for (leaders, sign) in [(&mut tally.lowest, -1.0), (&mut tally.highest, 1.0)] {
        let bar = leaders.bar;
        if !scalars().fold(false, |any, value| any | (sign * value > bar)) {
            continue;
        }
        let scores = scalars().map(|value| sign * value).zip(&points.places);
        let best = scores.filter(|(score, _)| score.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((score, &place)) = best {
            leaders.add(Extreme { score, slot, patch: points.patch.clone(), place });
        }
    }
}

/// Whether all of some elements have an affine map, and so a constant Jacobian. A straight stock
/// shape has one if its quadrilaterals are parallelograms, as they are in a regular grid.
fn is_affine(elements: &Elements) -> bool {
    let shape = elements.shape;
    if is_barycentric(shape) {
        return true;
    }
    let reference = shape.reference();
    let quadrilaterals = || {
        let polygons = reference.faces().chain([reference.outline()]);
        polygons.filter_map(|polygon| <[usize; 4]>::try_from(polygon).ok())
    };
    let is_parallelogram = |corners: [DVec3; 4]| {
        let [a, b, c, d] = corners;
        let rounding = 4.0 * f64::EPSILON * a.abs().max(c.abs()).max_element();
        (b - a).abs_diff_eq(c - d, rounding)
    };
    shape.parametric_degree() <= 1
        && Family::of(shape).is_some()
        && elements.points.chunks_exact(elements.nodes()).all(|nodes| {
            quadrilaterals().all(|corners| is_parallelogram(corners.map(|v| nodes[v].into())))
        })
}

/// The vector in the world for some weights of the vertices, which sum to zero.
#[inline]
fn blend(vertices: &[Point], weights: &[f64]) -> DVec3 {
    let first = DVec3::from(vertices[0]);
    let terms = vertices.iter().zip(weights).skip(1);
    terms.map(|(&vertex, &weight)| weight * (DVec3::from(vertex) - first)).sum()
}

fn polygon_normal(vertices: &[Point]) -> DVec3 {
    let spoke = |vertex: Point| DVec3::from(vertex) - DVec3::from(vertices[0]);
    vertices.windows(2).map(|side| spoke(side[0]).cross(spoke(side[1]))).sum()
}
