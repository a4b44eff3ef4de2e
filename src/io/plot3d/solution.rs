//! The fields on a Plot3D grid: a solution file, one of OVERFLOW's, or a function file.

use super::layout::{ArrayOrder, Plot3dLayout, interleave, point_count, predicted};
use super::stream::{BlockSizes, Plot3dStream};
use crate::io::error::{Error, Result};
use crate::io::number::{NumberType, Values};
use crate::io::piece::{Array, Site};
use crate::io::reading::Reading;

/// The ratio of specific heats of air, which a plain solution file takes for granted.
const GAMMA: f64 = 1.4;

/// Old files are padded to whole disk blocks. More than that would be variables of unknown order.
const MAX_PADDING: usize = 4096;

/// Density, momentum and energy in space. OVERFLOW has γ after them.
const FLOW_VARIABLES: usize = 5;

/// The fields of one block.
#[derive(Default)]
pub(super) struct BlockSolution {
    pub(super) arrays: Vec<Array>,
    pub(super) time: Option<f64>,
}

#[derive(Clone, Copy)]
enum SolutionKind {
    /// Nameless variables, whose number follows each block's sizes.
    Function,
    /// Mach number, angle, Reynolds number and time, then density, momentum and energy.
    Flow,
    /// More conditions, and after the energy γ, species and turbulence variables.
    Overflow { variables: usize, species: usize },
}

/// One way to read the file.
struct SolutionLayout {
    header: BlockSizes,
    kind: SolutionKind,
    real: NumberType,
    dimension: usize,
}

impl SolutionLayout {
    /// The room that the conditions before each block's arrays take.
    fn conditions_length(&self, stream: &Plot3dStream) -> usize {
        let real = stream.width(self.real);
        match self.kind {
            SolutionKind::Function => 0,
            SolutionKind::Flow => 4 * real,
            // Thirteen reals and an integer, and a gas constant for each of at least two species.
            SolutionKind::Overflow { species, .. } => {
                (13 + species.max(2)).saturating_mul(real) + stream.width(NumberType::I32)
            }
        }
    }

    fn variables(&self, size: &[usize]) -> usize {
        match self.kind {
            SolutionKind::Function => size[self.dimension],
            SolutionKind::Flow => self.dimension + 2,
            SolutionKind::Overflow { variables, .. } => variables,
        }
    }

    fn length(&self, stream: &Plot3dStream) -> usize {
        predicted(&self.header, |size| {
            let numbers = point_count(&size[..self.dimension]).saturating_mul(self.variables(size));
            let arrays = numbers.saturating_mul(stream.width(self.real));
            arrays.saturating_add(self.conditions_length(stream))
        })
    }
}

/// The ways to read the file as fields on `grid`, the likelier first.
fn layouts(stream: &Plot3dStream, grid: &Plot3dLayout) -> Vec<SolutionLayout> {
    let dimension = grid.header.blocks[0].len();
    let other_real = if grid.real == NumberType::F64 { NumberType::F32 } else { NumberType::F64 };
    let mut layouts = Vec::new();
    for header in stream.headers(if dimension == 3 { &[3, 4] } else { &[2, 3] }) {
        if !header.blocks.iter().map(|size| &size[..dimension]).eq(&grid.header.blocks) {
            continue;
        }
        let kind = if header.blocks[0].len() > dimension {
            SolutionKind::Function
        } else {
            SolutionKind::Flow
        };
        for real in [grid.real, other_real] {
            layouts.push(SolutionLayout { header: header.clone(), kind, real, dimension });
        }
    }
    // OVERFLOW adds the numbers of variables and of species to the record of the sizes.
    for mut header in stream.unchecked_headers(&[3]).filter(|h| h.blocks == grid.header.blocks) {
        let counts = stream.read::<u32>(header.order, &mut header.end, NumberType::I32, 2);
        let Some(&[variables, species]) = counts.as_deref() else { continue };
        let [variables, species] = [variables as usize, species as usize];
        if variables >= FLOW_VARIABLES + 1 + species {
            let kind = SolutionKind::Overflow { variables, species };
            for real in [grid.real, other_real] {
                layouts.push(SolutionLayout { header: header.clone(), kind, real, dimension });
            }
        }
    }
    layouts
}

/// The fields of each block of `grid`, whose arrays are in so many `slabs`.
pub(super) fn read(
    stream: &Plot3dStream,
    grid: &Plot3dLayout,
    slabs: &[usize],
    reading: &mut Reading,
) -> Result<Vec<BlockSolution>> {
    let layouts = layouts(stream, grid);
    let exact = layouts.iter().find(|layout| layout.length(stream) == stream.len());
    let Some(layout) = exact.or(layouts.first()) else {
        let blocks = &grid.header.blocks;
        let cause = format!(
            "the sizes are not those of the grid: {} blocks, the first {:?}",
            blocks.len(),
            blocks[0]
        );
        return Err(Error::malformed(cause).within("the header"));
    };
    let needed = layout.length(stream);
    let misfit = || {
        let found = stream.describe();
        Error::malformed(format!("there are {found}, but a solution on this grid has {needed}"))
    };
    match stream.len().checked_sub(needed) {
        Some(0) => {}
        Some(extra @ ..MAX_PADDING) if stream.breaks.is_empty() && extra < stream.len() / 8 => {
            reading.tally("bytes after the solution, left out".into(), extra);
        }
        _ => return Err(misfit()),
    }
    let mut position = layout.header.end;
    let blocks = layout.header.blocks.iter().zip(slabs);
    let read = |(size, &slabs): (&Vec<usize>, _)| layout.block(stream, &mut position, size, slabs);
    blocks.map(read).collect::<Option<_>>().ok_or_else(misfit)
}

impl SolutionLayout {
    fn block(
        &self,
        stream: &Plot3dStream,
        position: &mut usize,
        size: &[usize],
        slabs: usize,
    ) -> Option<BlockSolution> {
        let order = self.header.order;
        let time = match self.kind {
            SolutionKind::Function => None,
            _ => Some(stream.read(order, &mut position.clone(), self.real, 4)?[3]),
        };
        *position += self.conditions_length(stream);
        let points = point_count(&size[..self.dimension]);
        let array_order = ArrayOrder { order, real: self.real, points, slabs };
        let (numbers, _) = array_order.read(stream, position, self.variables(size), false)?;
        let variables: Vec<&[f64]> = numbers.chunks(points).collect();

        let scalar = if stream.is_text() { NumberType::F64 } else { self.real };
        let array = |name: String, components, values| {
            Array::new(name, Site::Point, components, Values::narrowed(values, scalar))
        };
        let numbered = |stem: &str, variables: &[&[f64]]| -> Vec<Array> {
            let each = variables.iter().enumerate();
            each.map(|(k, values)| array(format!("{stem}{k}"), 1, values.to_vec())).collect()
        };
        let arrays = match self.kind {
            SolutionKind::Function => numbered("Function", &variables),
            SolutionKind::Flow => flow(&variables, |_| GAMMA, array),
            SolutionKind::Overflow { species, .. } => {
                let (conserved, further) = variables.split_at(FLOW_VARIABLES);
                let (gamma, further) = further.split_first()?;
                let (species, turbulence) = further.split_at(species);
                let mut arrays = flow(conserved, |point| gamma[point], array);
                arrays.push(array("Gamma".into(), 1, gamma.to_vec()));
                arrays.extend(numbered("Species", species));
                arrays.extend(numbered("Turbulence", turbulence));
                arrays
            }
        };
        Some(BlockSolution { arrays, time })
    }
}

/// Density, momentum and energy, with the velocity and the pressure that follow from them.
fn flow(
    variables: &[&[f64]],
    gamma: impl Fn(usize) -> f64,
    array: impl Fn(String, usize, Vec<f64>) -> Array,
) -> Vec<Array> {
    let [density, momentum @ .., energy] = variables else { return Vec::new() };
    let momentum = interleave(&momentum.concat(), density.len(), 3);
    let velocity: Vec<f64> = momentum.iter().enumerate().map(|(i, m)| m / density[i / 3]).collect();
    let pressure = |point: usize| {
        let doubled: f64 = (3 * point..3 * point + 3).map(|k| momentum[k] * velocity[k]).sum();
        (gamma(point) - 1.0) * (energy[point] - doubled / 2.0)
    };
    let pressure = (0..density.len()).map(pressure).collect();
    vec![
        array("Density".into(), 1, density.to_vec()),
        array("Momentum".into(), 3, momentum),
        array("StagnationEnergy".into(), 1, energy.to_vec()),
        array("Velocity".into(), 3, velocity),
        array("Pressure".into(), 1, pressure),
    ]
}
