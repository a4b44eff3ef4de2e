//! A continuous field made from one with jumps.
//!
//! A field that varies within its elements has a value at each node from each of them, and takes
//! their mean. Cell data has none there, so a plane is fitted to the cells around the node.
//! The elements of all ranks count, and ghosts then do not, since their owners speak for them.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::key::{self, Key};
use super::reconstruction::{CellData, Reconstructor};
use super::shared_nodes::SharedNodes;
use super::traversal::{BLOCK, parts};
use super::{Batch, Indexed};
use crate::formula::{Elements, Formula};
use crate::mesh::{Element, Field, FieldInfo, Value};
use crate::parallel::wire;

/// With more vertex indices for each slot than this, most are not in use, and a map is smaller
/// than a table.
const MAX_INDICES_PER_SLOT: usize = 32;

/// A field's averaged values at the nodes.
pub(super) struct Averages {
    info: FieldInfo,
    rows: NodeRows,
    /// The components in each row; NaN where no element has a value.
    table: Vec<f64>,
}

/// Consecutive numbers for the nodes of a mesh.
struct NodeRows {
    by_position: bool,
    /// Keys below this are their own row.
    direct: usize,
    others: FxHashMap<Key, usize>,
}

impl NodeRows {
    fn new(mesh: &Indexed) -> Self {
        let by_position = mesh.summary().by_position;
        let top = match mesh.bulk {
            Some(bulk) => bulk.vertex_bound().saturating_sub(1),
            None => mesh.survey().and_then(|survey| survey.highest_vertex).unwrap_or(0),
        };
        let is_dense = !by_position && top / MAX_INDICES_PER_SLOT <= mesh.slots();
        Self { by_position, direct: if is_dense { top + 1 } else { 0 }, others: Default::default() }
    }

    fn len(&self) -> usize {
        self.direct + self.others.len()
    }

    fn get(&self, element: &Element, node: usize) -> Option<usize> {
        self.of_key(key::of_node(element, node, self.by_position))
    }

    #[inline]
    fn of_key(&self, key: Key) -> Option<usize> {
        if key < self.direct as Key { Some(key as usize) } else { self.others.get(&key).copied() }
    }

    fn get_or_insert(&mut self, element: &Element, node: usize) -> usize {
        self.insert(key::of_node(element, node, self.by_position))
    }

    #[inline]
    fn insert(&mut self, key: Key) -> usize {
        self.of_key(key).unwrap_or_else(|| {
            let row = self.len();
            self.others.insert(key, row);
            row
        })
    }
}

/// The values that some elements have at their nodes.
#[derive(Default)]
struct NodalValues {
    keys: Vec<Key>,
    /// For each key, the dimension of its element.
    dimensions: Vec<u8>,
    /// For each key, a tuple.
    values: Vec<f64>,
    batch: Batch,
}

/// The sums that make the mean at each node.
struct NodalSums {
    components: usize,
    sums: Vec<f64>,
    contributors: Vec<Contributors>,
}

#[derive(Clone, Copy, Default)]
struct Contributors {
    dimension: u8,
    count: u32,
}

wire!(struct Contributors { dimension, count });

impl NodalSums {
    fn grow(&mut self, rows: usize) {
        self.sums.resize(rows * self.components, 0.0);
        self.contributors.resize(rows, Contributors::default());
    }

    fn add(&mut self, nodal: &NodalValues, rows: &mut NodeRows) {
        // This is the one step that runs on a single thread, so its usual cases are compiled apart.
        match self.components {
            1 => self.add_tuples(1, nodal, rows),
            3 => self.add_tuples(3, nodal, rows),
            components => self.add_tuples(components, nodal, rows),
        }
    }

    #[inline(always)]
    fn add_tuples(&mut self, components: usize, nodal: &NodalValues, rows: &mut NodeRows) {
        let values = nodal.values.chunks_exact(components);
        for ((&key, &dimension), value) in nodal.keys.iter().zip(&nodal.dimensions).zip(values) {
            let row = rows.insert(key);
            if row >= self.contributors.len() {
                self.grow(rows.len());
            }
            let known = &mut self.contributors[row];
            if dimension < known.dimension || !value.iter().all(|v| v.is_finite()) {
                continue;
            }
            let sums = &mut self.sums[row * components..][..components];
            if dimension > known.dimension {
                *known = Contributors { dimension, count: 0 };
                sums.fill(0.0);
            }
            known.count += 1;
            for (sum, value) in sums.iter_mut().zip(value) {
                *sum += value;
            }
        }
    }

    /// Replaces the sums at shared nodes by those of all ranks.
    fn pool(&mut self, mesh: &Indexed, shared: &SharedNodes, rows: &NodeRows) {
        let components = self.components;
        let pooled = shared.pool(mesh, |key| {
            let row = rows.of_key(key)?;
            Some((
                self.contributors[row],
                Value::from_slice(&self.sums[row * components..][..components]),
            ))
        });
        for row in pooled.iter().filter_map(|&(key, _)| rows.of_key(key)) {
            self.contributors[row] = Contributors::default();
            self.sums[row * components..][..components].fill(0.0);
        }
        for (key, (told, terms)) in pooled {
            let Some(row) = rows.of_key(key) else { continue };
            let known = &mut self.contributors[row];
            let sums = &mut self.sums[row * components..][..components];
            if told.dimension > known.dimension {
                *known = told;
                sums.copy_from_slice(&terms);
            } else if told.dimension == known.dimension {
                known.count += told.count;
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
    }

    fn into_means(mut self) -> Vec<f64> {
        for (sums, known) in self.sums.chunks_exact_mut(self.components).zip(self.contributors) {
            sums.iter_mut().for_each(|sum| *sum /= f64::from(known.count));
        }
        self.sums
    }
}

impl Indexed<'_> {
    /// Values that are not finite are left out. Where elements of several dimensions have a value
    /// at a node, only those of the highest count.
    pub(super) fn average(&self, formula: &Formula) -> Averages {
        let info = formula.info();
        let mut rows = NodeRows::new(self);
        let table = if info.degree == Some(0) && !formula.program().differentiates_nodal_data() {
            self.reconstruct(formula, info.components, &mut rows)
        } else {
            self.nodal_means(formula, &mut rows)
        };
        Averages { info: FieldInfo::on_vertices(info.name, info.components), rows, table }
    }

    /// Elements are evaluated in parallel but added in order, so that threads change no digit.
    fn nodal_means(&self, formula: &Formula, rows: &mut NodeRows) -> Vec<f64> {
        let components = formula.components();
        let mut sums = NodalSums { components, sums: Vec::new(), contributors: Vec::new() };
        sums.grow(rows.len());

        // While one round of blocks is added, the next is evaluated.
        let blocks = 2 * rayon::current_num_threads();
        let round = || Vec::from_iter((0..blocks).map(|_| NodalValues::default()));
        let mut ready = round();
        let mut next = round();
        for start in (0..self.slots() + blocks * BLOCK).step_by(blocks * BLOCK) {
            let evaluate = |(block, nodal): (usize, &mut NodalValues)| {
                let first = start + block * BLOCK;
                self.evaluate_at_nodes(formula, first..self.slots().min(first + BLOCK), nodal);
            };
            rayon::join(
                || ready.iter().for_each(|nodal| sums.add(nodal, rows)),
                || next.par_iter_mut().enumerate().with_max_len(1).for_each(evaluate),
            );
            std::mem::swap(&mut ready, &mut next);
        }
        if let Some(shared) = self.shared_nodes() {
            sums.pool(self, shared, rows);
        }
        sums.into_means()
    }

    fn evaluate_at_nodes(&self, formula: &Formula, block: Range<usize>, nodal: &mut NodalValues) {
        let NodalValues { keys, dimensions, values, batch } = nodal;
        keys.clear();
        dimensions.clear();
        values.clear();
        let mut append = |elements: Elements| {
            let start = values.len();
            values.resize(start + elements.points.len() * formula.components(), 0.0);
            if !formula.at_nodes(&elements, elements.nodes(), &mut values[start..]) {
                values.truncate(start);
                return false;
            }
            let dimension = elements.shape.reference().dimension() as u8;
            dimensions.resize(dimensions.len() + elements.points.len(), dimension);
            true
        };
        let by_position = self.summary().by_position;
        for slots in parts(block) {
            if !by_position
                && let Some(shape) = self.read_points(slots.clone(), batch)
                && append(Elements::in_bulk(shape, &batch.points, &batch.indices))
            {
                keys.extend(batch.indices.iter().map(|&index| index as Key));
                continue;
            }
            self.each(slots, |element| {
                if self.is_foreign(element) {
                    return;
                }
                append(Elements::one(element));
                let nodes = 0..element.points().len();
                keys.extend(nodes.map(|node| key::of_node(element, node, by_position)));
            });
        }
    }

    fn reconstruct(&self, field: &dyn Field, components: usize, rows: &mut NodeRows) -> Vec<f64> {
        let mut data = CellData::new(components);
        let mut value = vec![0.0; components];
        self.each(0..self.slots(), |element| {
            field.at(element, element.reference().centre(), &mut value);
            if value.iter().all(|v| v.is_finite()) && !self.is_foreign(element) {
                let nodes = 0..element.points().len();
                data.push(element, &value, nodes.map(|node| rows.get_or_insert(element, node)));
            }
        });
        let shared = self.shared_nodes();
        let halo_nodes =
            shared.map_or(0, |shared| self.add_halo(shared, field, components, rows, &mut data));
        let mut on_boundary = self.boundary_rows(rows);
        if let Some(shared) = shared {
            let flags = shared.pool(self, |key| rows.of_key(key).map(|row| on_boundary[row]));
            for (key, flag) in flags {
                on_boundary[rows.insert(key)] |= flag;
            }
        }
        let incidence = data.incidence(rows.len() + halo_nodes);

        let mut table = vec![f64::NAN; rows.len() * components];
        table.par_chunks_mut(components).enumerate().for_each_init(
            || Reconstructor::new(&data, &incidence),
            |reconstructor, (row, value)| reconstructor.at_node(row, on_boundary[row], value),
        );
        if let Some(shared) = shared {
            // Each rank has summed in its own order, and a level must not fall between their results.
            let values = shared.pool(self, |key| {
                Some(Value::from_slice(&table[rows.of_key(key)? * components..][..components]))
            });
            for (key, value) in values {
                table[rows.insert(key) * components..][..components].copy_from_slice(&value);
            }
        }
        table
    }

    /// Adds the cells of other ranks that the fits can reach. Those of their nodes that this rank lacks
    /// are numbered on from its rows, and their number is returned.
    fn add_halo(
        &self,
        shared: &SharedNodes,
        field: &dyn Field,
        components: usize,
        rows: &mut NodeRows,
        data: &mut CellData,
    ) -> usize {
        let Some(halo) = self.halo() else { return 0 };
        let mut numbers = FxHashMap::default();
        for (&key, node) in &shared.nodes {
            let row = rows.insert(key);
            data.place_node(row, node.point);
            numbers.insert(shared.global_key(key), row);
        }
        let mut added = 0;
        for (cell, value) in halo.cells.iter().zip(halo.values(self, field, components)) {
            let Some(value) = value else { continue };
            let number = |&node: &Key| {
                *numbers.entry(node).or_insert_with(|| {
                    added += 1;
                    rows.len() + added - 1
                })
            };
            data.push_cell(cell.centre, cell.dimension, &value, cell.nodes.iter().map(number));
        }
        added
    }

    /// For each row, whether its node lies in a boundary face.
    fn boundary_rows(&self, rows: &NodeRows) -> Vec<bool> {
        let mut on_boundary = vec![false; rows.len()];
        let mut element = Element::new();
        for &(slot, face) in self.boundary_faces() {
            self.load(slot, &mut element);
            for node in element.face_nodes(face) {
                if let Some(row) = rows.get(&element, node) {
                    on_boundary[row] = true;
                }
            }
        }
        on_boundary
    }
}

impl Field for Averages {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.read(self.rows.get(element, vertex), value);
    }

    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool {
        if self.rows.by_position {
            return false;
        }
        for (&index, value) in indices.iter().zip(values.chunks_exact_mut(self.info.components)) {
            self.read(self.rows.of_key(index as Key), value);
        }
        true
    }
}

impl Averages {
    #[inline]
    fn read(&self, row: Option<usize>, value: &mut [f64]) {
        match (row, &mut *value) {
            (Some(row), [scalar]) => *scalar = self.table[row],
            (Some(row), _) => {
                value.copy_from_slice(&self.table[row * value.len()..][..value.len()])
            }
            (None, _) => value.fill(f64::NAN),
        }
    }
}
