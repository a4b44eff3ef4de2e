//! A compiled formula: straight-line code, and where its numbers come from.
//!
//! A program is plain data that borrows no mesh, so it is also the key under which the formula's
//! ranges and indices are cached. It runs on many points at once, one operation after another,
//! which spreads the cost of interpreting it.

use std::sync::Arc;

use super::eigen::eigenvalues;
use super::term::{Binary, Graph, Leaf, Operation, Term};
use crate::mesh::{FieldInfo, Location};

/// The most points that are worked on together. The registers of a usual formula then fit the
/// first cache.
const LANES: usize = 64;

/// A field that a formula reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FormulaInput {
    /// One of the mesh's fields, by its place among them.
    Field(usize),
    /// A measure of each element's form.
    Metric(Metric),
    /// The number of each element's region.
    Region,
    /// The gradient of cell data, with three components for each of its own.
    Gradient(Box<FormulaInput>),
    /// A formula averaged to the nodes.
    Average(Arc<Program>),
}

impl FormulaInput {
    pub(super) fn is_cell_data(&self, fields: &[FieldInfo]) -> bool {
        match self {
            Self::Field(number) => fields[*number].location == Location::Element,
            Self::Metric(_) | Self::Region | Self::Gradient(_) => true,
            Self::Average(_) => false,
        }
    }

    fn fields(&self) -> Vec<usize> {
        match self {
            Self::Field(number) => vec![*number],
            Self::Metric(_) | Self::Region => Vec::new(),
            Self::Gradient(source) => source.fields(),
            Self::Average(program) => program.fields(),
        }
    }
}

/// A program with the name, the components and the unit of its result. Location and degree are
/// settled when it is bound to a mesh.
#[derive(Clone)]
pub(crate) struct Compiled {
    pub program: Arc<Program>,
    pub info: FieldInfo,
}

impl Compiled {
    pub fn unnamed(program: Arc<Program>) -> Self {
        Self { info: FieldInfo::on_vertices("", program.components()), program }
    }

    /// All components of a source, as they are.
    pub fn copy_of(source: FormulaInput, info: FieldInfo) -> Self {
        let leaf = Leaf::Source { source: 0, order: [0; 3] };
        let program = Program {
            sources: vec![source],
            leaves: vec![leaf],
            operations: (0..info.components)
                .map(|component| Operation::Read { leaf, component })
                .collect(),
            outputs: (0..info.components).collect(),
        };
        Self { program: Arc::new(program), info }
    }

    pub fn averaged(self) -> Self {
        Self::copy_of(FormulaInput::Average(self.program), self.info)
    }

    /// One component alone.
    pub fn component(self, component: usize) -> Self {
        let mut program = Arc::unwrap_or_clone(self.program);
        program.outputs = vec![program.outputs[component]];
        let info = FieldInfo { components: 1, component_names: Vec::new(), ..self.info };
        Self { program: Arc::new(program), info }
    }
}

/// A number that follows from an element's form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    Size,
    ScaledJacobian,
    AspectRatio,
    /// NaN within the element, since only a face can tell.
    BoundaryTag,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Program {
    pub sources: Vec<FormulaInput>,
    pub(super) leaves: Vec<Leaf>,
    pub(super) operations: Vec<Operation>,
    /// The operation that gives each component.
    pub(super) outputs: Vec<usize>,
}

impl Program {
    /// The operations that lead to `outputs`, with those of the `sources` that they read.
    pub(super) fn new(graph: &Graph, outputs: &[Term], sources: &[FormulaInput]) -> Self {
        let mut program = Self {
            sources: Vec::new(),
            leaves: Vec::new(),
            operations: Vec::new(),
            outputs: Vec::new(),
        };
        let mut numbers = vec![0; graph.len()];
        for term in graph.needed_for(outputs) {
            let mut operation = term.operation().renumbered(|operand| numbers[operand]);
            if let Operation::Read { leaf, .. } = &mut operation {
                if let Leaf::Source { source, .. } = leaf {
                    *source = place_in(&mut program.sources, &sources[*source]);
                }
                place_in(&mut program.leaves, leaf);
            }
            numbers[term.number] = program.operations.len();
            program.operations.push(operation);
        }
        program.outputs = outputs.iter().map(|term| numbers[term.number]).collect();
        program
    }

    pub fn components(&self) -> usize {
        self.outputs.len()
    }

    /// The places of all the mesh's fields that the result depends on.
    pub fn fields(&self) -> Vec<usize> {
        self.sources.iter().flat_map(FormulaInput::fields).collect()
    }

    /// Whether it uses a field with boundary values on patches, and can be evaluated on a patch
    /// alone: it takes no derivative, average or measure of an element.
    pub fn reads_patch_values(&self, fields: &[FieldInfo]) -> bool {
        self.sources.iter().all(|source| matches!(source, FormulaInput::Field(_)))
            && !self.differentiates_nodal_data()
            && self.fields().iter().any(|&field| fields[field].has_patch_values)
    }

    /// Whether it takes derivatives of more than cell data. Such a derivative holds up to the
    /// element's nodes, even where it is constant.
    pub fn differentiates_nodal_data(&self) -> bool {
        self.leaves.contains(&Leaf::InverseJacobian)
    }

    /// Whether it jumps between elements because it takes derivatives or reads cell data. The
    /// jumps of a discontinuous Galerkin field, in contrast, are what the solver found.
    pub fn has_artificial_jumps(&self, fields: &[FieldInfo]) -> bool {
        self.differentiates_nodal_data()
            || self.sources.iter().any(|source| source.is_cell_data(fields))
    }

    /// The source of which this program is a plain copy, if it is one.
    pub fn as_source(
        &self,
        components: impl Fn(&FormulaInput) -> Option<usize>,
    ) -> Option<&FormulaInput> {
        let [source] = &self.sources[..] else { return None };
        let leaf = Leaf::Source { source: 0, order: [0; 3] };
        let copies = (0..components(source)?).map(|component| Operation::Read { leaf, component });
        let is_copy = self.outputs.iter().map(|&output| self.operations[output]).eq(copies);
        is_copy.then_some(source)
    }

    /// Writes a tuple to `values` for each point, given a tuple for each point in each of the
    /// `samples`, which go with [`leaves`](Self::leaves).
    pub(super) fn run(&self, samples: &[Vec<f64>], registers: &mut Vec<f64>, values: &mut [f64]) {
        let components = self.outputs.len();
        let points = values.len() / components;
        let needed = self.operations.len() * points.min(LANES);
        if registers.len() < needed {
            registers.resize(needed, 0.0);
        }
        for (batch, values) in values.chunks_mut(LANES * components).enumerate() {
            let lanes = values.len() / components;
            for (number, operation) in self.operations.iter().enumerate() {
                let (earlier, rest) = registers.split_at_mut(number * lanes);
                let result = &mut rest[..lanes];
                if let Operation::Read { leaf, component } = *operation {
                    let place = self.leaves.iter().position(|known| *known == leaf);
                    let sample = &samples[place.expect("the program lists its leaves")];
                    let width = sample.len() / points;
                    let tuples = &sample[batch * LANES * width + component..];
                    fill(result, |lane| tuples[lane * width]);
                } else {
                    compute(operation, earlier, result);
                }
            }
            for (component, &output) in self.outputs.iter().enumerate() {
                for (lane, &value) in registers[output * lanes..][..lanes].iter().enumerate() {
                    values[lane * components + component] = value;
                }
            }
        }
    }
}

/// The place of an item in a list, to which it is added if it is new.
pub(super) fn place_in<T: Clone + PartialEq>(list: &mut Vec<T>, item: &T) -> usize {
    list.iter().position(|known| known == item).unwrap_or_else(|| {
        list.push(item.clone());
        list.len() - 1
    })
}

#[inline(always)]
fn fill(result: &mut [f64], value: impl Fn(usize) -> f64) {
    for (lane, result) in result.iter_mut().enumerate() {
        *result = value(lane);
    }
}

#[inline(always)]
fn compute(operation: &Operation, earlier: &[f64], result: &mut [f64]) {
    let lanes = result.len();
    let register = |operand: usize| &earlier[operand * lanes..][..lanes];
    match *operation {
        Operation::Constant(bits) => result.fill(f64::from_bits(bits)),
        Operation::Read { .. } => unreachable!("samples are not computed"),
        Operation::Unary(function, [a]) => {
            let a = register(a);
            fill(result, |lane| (function.value)(a[lane]));
        }
        Operation::Binary(operator, [a, b]) => {
            let a = register(a);
            let b = register(b);
            // With the operator known, each of these loops is vectorised.
            match operator {
                Binary::Add => fill(result, |lane| a[lane] + b[lane]),
                Binary::Subtract => fill(result, |lane| a[lane] - b[lane]),
                Binary::Multiply => fill(result, |lane| a[lane] * b[lane]),
                _ => fill(result, |lane| operator.of(a[lane], b[lane])),
            }
        }
        Operation::Select(operands) => {
            let [condition, then, otherwise] = operands.map(register);
            fill(result, |lane| match condition[lane] {
                0.0 => otherwise[lane],
                undefined if undefined.is_nan() => undefined,
                _ => then[lane],
            });
        }
        Operation::Eigenvalue(rank, operands) => {
            let matrix = operands.map(register);
            fill(result, |lane| eigenvalues(matrix.map(|entry| entry[lane]))[rank]);
        }
    }
}
