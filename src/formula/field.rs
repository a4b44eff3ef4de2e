//! A formula as a field: evaluated where it is asked for, and stored nowhere.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::DVec3;
use smallvec::SmallVec;

use super::degree::{Degree, MeshDegree};
use super::operand::tensor_layout;
use super::program::{Compiled, Program};
use super::tabulation::{Elements, Tabulation, pseudo_inverse};
use super::term::{FIRST_ORDERS, Leaf, Order};
use crate::mesh::{Bulk, Element, Field, FieldInfo, Location, each_coord, lerp_coord};

/// Where an element's map is singular, derivatives are taken this share of the way to its centre.
const NUDGE: f64 = 1e-6;

/// A program, bound to the fields of one mesh.
pub(crate) struct Formula<'a> {
    info: FieldInfo,
    degree: Degree,
    data_degree: u32,
    program: Arc<Program>,
    sources: Vec<BoundSource<'a>>,
    bulk: Option<&'a dyn Bulk>,
    /// Tells this formula from all others that a thread's workspace has served.
    identity: u64,
}

struct BoundSource<'a> {
    field: Box<dyn Field + 'a>,
    info: FieldInfo,
}

/// The buffers of one thread, which spare each evaluation its allocations.
#[derive(Default)]
struct Workspace {
    /// The identity of the formula that the tabulation was made for.
    last_served: u64,
    tabulation: Tabulation,
    /// For each source, its values at the nodes, once they are read.
    nodal: Vec<Vec<f64>>,
    /// For each leaf, a tuple at each point.
    samples: Vec<Vec<f64>>,
    tangents: [Vec<f64>; 3],
    /// The points at which the map is singular.
    singular: Vec<usize>,
    registers: Vec<f64>,
}

thread_local! {
    static WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

impl<'a> Formula<'a> {
    /// Binds a formula to a field for each of its program's sources.
    pub fn new(
        Compiled { program, mut info }: Compiled,
        sources: Vec<Box<dyn Field + 'a>>,
        bulk: Option<&'a dyn Bulk>,
        mesh: MeshDegree,
    ) -> Self {
        static NEXT_IDENTITY: AtomicU64 = AtomicU64::new(1);

        let bind = |field: Box<dyn Field + 'a>| BoundSource { info: field.info(), field };
        let sources: Vec<_> = sources.into_iter().map(bind).collect();
        let degrees: Vec<_> =
            sources.iter().map(|s| s.info.degree.unwrap_or(mesh.degree)).collect();
        let degree = Degree::of(&program, &degrees, mesh);
        let data_degree = degrees.into_iter().fold(mesh.degree, u32::max);
        info.degree = Some(degree.resolving(data_degree, mesh));
        info.continuous = sources.iter().all(|source| source.info.continuous)
            && !program.differentiates_nodal_data();
        let on_elements = |source: &BoundSource| source.info.location == Location::Element;
        let is_cell_data = !sources.is_empty() && sources.iter().all(on_elements);
        info.location = match info.degree {
            Some(0) if is_cell_data => Location::Element,
            _ => Location::Vertex,
        };
        let identity = NEXT_IDENTITY.fetch_add(1, Ordering::Relaxed);
        Self { info, degree, data_degree, program, sources, bulk, identity }
    }

    pub fn components(&self) -> usize {
        self.info.components
    }

    pub fn polynomial_degree(&self) -> Degree {
        self.degree
    }

    /// The highest degree of the geometry and of the fields that are read.
    pub fn data_degree(&self) -> u32 {
        self.data_degree
    }

    pub fn is_constant_on_elements(&self) -> bool {
        self.info.degree == Some(0)
    }

    pub fn is_vector(&self) -> bool {
        let FieldInfo { components, component_names, .. } = &self.info;
        matches!(components, 2 | 3) && tensor_layout(*components, component_names).is_none()
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Writes a tuple for each of the same points of each element. The points are given by their
    /// local coordinates, one after another.
    ///
    /// Returns false if the elements must be fetched, and handed over one by one.
    pub fn evaluate(&self, elements: &Elements, coords: &[f64], values: &mut [f64]) -> bool {
        let Some(singular) = self.evaluate_as_given(elements, coords, values) else { return false };
        if singular.is_empty() {
            return true;
        }
        let Some(element) = elements.only else { return false };
        let centre = element.reference().centre();
        for point in singular {
            let inside = lerp_coord(&coords[point * centre.len()..], centre, NUDGE);
            let value = &mut values[point * self.components()..][..self.components()];
            self.evaluate_as_given(elements, &inside, value);
        }
        true
    }

    /// Like [`evaluate`](Self::evaluate), at the first `nodes` nodes of each element.
    pub fn at_nodes(&self, elements: &Elements, nodes: usize, values: &mut [f64]) -> bool {
        if !self.is_constant_on_elements() {
            let mut coords = SmallVec::<[f64; 32]>::new();
            for node in 0..nodes {
                coords.extend_from_slice(elements.shape.node_coord(node));
            }
            return self.evaluate(elements, &coords, values);
        }
        let width = self.components();
        let centre = elements.shape.reference().centre();
        if !self.evaluate(elements, centre, &mut values[..elements.len() * width]) {
            return false;
        }
        // From the back, no element's value is overwritten before it is spread to its nodes.
        for element in (0..elements.len()).rev() {
            for component in 0..width {
                let value = values[element * width + component];
                for node in 0..nodes {
                    values[(element * nodes + node) * width + component] = value;
                }
            }
        }
        true
    }

    /// Returns the points at which the map is singular, where derivatives are NaN.
    fn evaluate_as_given(
        &self,
        elements: &Elements,
        coords: &[f64],
        values: &mut [f64],
    ) -> Option<Vec<usize>> {
        self.in_workspace(|workspace| {
            workspace.tabulation.prepare(elements, coords);
            workspace.singular.clear();
            workspace.nodal.iter_mut().for_each(Vec::clear);
            for (place, &leaf) in self.program.leaves.iter().enumerate() {
                match leaf {
                    Leaf::Source { source, order } => {
                        self.sample_source(source, order, place, elements, coords, workspace)?;
                    }
                    Leaf::Position(order) => {
                        workspace.tabulation.positions(
                            elements,
                            order,
                            &mut workspace.samples[place],
                        )?;
                    }
                    Leaf::InverseJacobian => workspace.sample_inverse(place, elements)?,
                }
            }
            self.program.run(&workspace.samples, &mut workspace.registers, values);
            Some(workspace.singular.clone())
        })
    }

    /// Samples a derivative of a source for the leaf in some `place`.
    fn sample_source(
        &self,
        source: usize,
        order: Order,
        place: usize,
        elements: &Elements,
        coords: &[f64],
        Workspace { tabulation, nodal, samples, .. }: &mut Workspace,
    ) -> Option<()> {
        let BoundSource { field, info } = &self.sources[source];
        let samples = &mut samples[place];
        let width = info.components;
        let is_nodal = match info.degree {
            None => true,
            Some(1) => elements.shape.parametric_degree() <= 1,
            Some(_) => false,
        };
        if is_nodal {
            let nodal = &mut nodal[source];
            if nodal.is_empty() {
                nodal.resize(elements.points.len() * width, 0.0);
                match elements.only {
                    Some(element) => field.at_vertices(element, width, nodal),
                    None if field.at_indices(elements.indices, nodal) => {}
                    None => return None,
                }
            }
            return tabulation.interpolate(elements, order, width, nodal, samples);
        }
        let element = elements.only?;
        if info.location == Location::Element {
            // Cell data may be costly, as a fitted gradient is, and is the same at all points.
            samples.resize(width, 0.0);
            field.at(element, element.reference().centre(), samples);
            for _ in 1..each_coord(coords, element.reference().coord_len()).len() {
                samples.extend_from_within(..width);
            }
            return Some(());
        }
        let degree = field.degree(element).or(info.degree).unwrap_or(1);
        let function = |coord: &[f64], value: &mut [f64]| field.at(element, coord, value);
        tabulation.differentiate(elements, order, degree, width, function, samples)
    }

    /// A source that is itself evaluated by a formula finds the workspace gone, and makes another.
    fn in_workspace<R>(&self, work: impl FnOnce(&mut Workspace) -> R) -> R {
        let mut workspace = WORKSPACE.take().unwrap_or_default();
        if workspace.last_served != self.identity {
            workspace.last_served = self.identity;
            workspace.tabulation.clear();
            let grow = |buffers: &mut Vec<Vec<f64>>, count: usize| {
                buffers.resize_with(count.max(buffers.len()), Vec::new);
            };
            grow(&mut workspace.nodal, self.sources.len());
            grow(&mut workspace.samples, self.program.leaves.len());
        }
        let result = work(&mut workspace);
        WORKSPACE.set(Some(workspace));
        result
    }
}

impl Workspace {
    fn sample_inverse(&mut self, place: usize, elements: &Elements) -> Option<()> {
        for (tangents, order) in self.tangents.iter_mut().zip(FIRST_ORDERS) {
            self.tabulation.positions(elements, order, tangents)?;
        }
        let dimension = elements.shape.reference().dimension();
        let tangents = self.tangents.each_ref().map(|along| along.as_chunks::<3>().0);
        let samples = &mut self.samples[place];
        samples.resize(9 * tangents[0].len(), 0.0);
        for (point, sample) in samples.as_chunks_mut::<9>().0.iter_mut().enumerate() {
            let rows = pseudo_inverse(tangents.map(|along| along[point].into()), dimension);
            if rows.is_none() {
                self.singular.push(point);
            }
            let rows = rows.unwrap_or([DVec3::NAN; 3]);
            sample.copy_from_slice(rows.map(|row| row.to_array()).as_flattened());
        }
        Some(())
    }
}

impl Field for Formula<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.at(element, element.description().node_coord(vertex), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        // A constant is always taken at the centre, for which the weights are kept.
        let coord =
            if self.is_constant_on_elements() { element.reference().centre() } else { coord };
        self.evaluate(&Elements::one(element), coord, value);
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        if !values.is_empty() {
            self.at_nodes(&Elements::one(element), values.len() / components, values);
        }
    }

    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool {
        self.in_workspace(|Workspace { samples, registers, .. }| {
            for (&leaf, samples) in self.program.leaves.iter().zip(samples.iter_mut()) {
                match (leaf, self.bulk) {
                    (Leaf::Source { source, order: [0, 0, 0] }, _) => {
                        let BoundSource { field, info } = &self.sources[source];
                        samples.resize(indices.len() * info.components, 0.0);
                        if !field.at_indices(indices, samples) {
                            return false;
                        }
                    }
                    (Leaf::Position([0, 0, 0]), Some(bulk)) => {
                        samples.resize(indices.len() * 3, 0.0);
                        bulk.points(indices, samples.as_chunks_mut().0);
                    }
                    _ => return false,
                }
            }
            self.program.run(samples, registers, &mut values[..indices.len() * self.components()]);
            true
        })
    }
}
