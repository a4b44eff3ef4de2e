//! A continuous field made from one with jumps.
//!
//! A field that varies within its elements has a value at each node from each of them, and takes
//! their mean. Cell data has none there, so a plane is fitted to the cells around the node.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Indexed;
use super::key::{self, Key};
use super::reconstruction::{CellData, Reconstructor};
use crate::mesh::{Element, Field, FieldInfo};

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
        let highest = |top: &mut usize, element: &Element| {
            *top = element.vertex_indices().iter().fold(*top, |top, &index| top.max(index));
        };
        let top = mesh.scan(|| 0, highest).into_iter().max().unwrap_or(0);
        let is_dense = !by_position && top / MAX_INDICES_PER_SLOT <= mesh.slots();
        Self { by_position, direct: if is_dense { top + 1 } else { 0 }, others: Default::default() }
    }

    fn len(&self) -> usize {
        self.direct + self.others.len()
    }

    fn get(&self, element: &Element, node: usize) -> Option<usize> {
        let key = key::of_node(element, node, self.by_position);
        if key < self.direct as Key { Some(key as usize) } else { self.others.get(&key).copied() }
    }

    fn get_or_insert(&mut self, element: &Element, node: usize) -> usize {
        self.get(element, node).unwrap_or_else(|| {
            let row = self.len();
            self.others.insert(key::of_node(element, node, self.by_position), row);
            row
        })
    }
}

impl Indexed<'_> {
    /// Values that are not finite are left out. Where elements of several dimensions have a value
    /// at a node, only those of the highest count.
    pub(super) fn average(&self, field: &dyn Field) -> Averages {
        let info = field.info();
        let mut rows = NodeRows::new(self);
        let table = if info.degree == Some(0) {
            self.reconstruct(field, info.components, &mut rows)
        } else {
            self.nodal_means(field, info.components, &mut rows)
        };
        Averages { info: FieldInfo::on_vertices(info.name, info.components), rows, table }
    }

    fn nodal_means(&self, field: &dyn Field, components: usize, rows: &mut NodeRows) -> Vec<f64> {
        #[derive(Clone, Copy, Default)]
        struct Contributors {
            dimension: usize,
            count: u32,
        }
        let mut table = vec![f64::NAN; rows.len() * components];
        let mut contributors = vec![Contributors::default(); rows.len()];
        let mut value = vec![0.0; components];
        self.each(0..self.slots(), |element| {
            let dimension = element.reference().dimension();
            for node in 0..element.points().len() {
                if node < element.reference().vertex_count() {
                    field.at_vertex(element, node, &mut value);
                } else {
                    field.at(element, element.description().node_coord(node), &mut value);
                }
                let row = rows.get_or_insert(element, node);
                table.resize(rows.len() * components, f64::NAN);
                contributors.resize(rows.len(), Contributors::default());
                let known = &mut contributors[row];
                if dimension < known.dimension || !value.iter().all(|v| v.is_finite()) {
                    continue;
                }
                let means = &mut table[row * components..][..components];
                if known.count == 0 || dimension > known.dimension {
                    *known = Contributors { dimension, count: 1 };
                    means.copy_from_slice(&value);
                } else {
                    known.count += 1;
                    for (mean, value) in means.iter_mut().zip(&value) {
                        *mean += (value - *mean) / f64::from(known.count);
                    }
                }
            }
        });
        table
    }

    fn reconstruct(&self, field: &dyn Field, components: usize, rows: &mut NodeRows) -> Vec<f64> {
        let mut data = CellData::new(components);
        let mut value = vec![0.0; components];
        self.each(0..self.slots(), |element| {
            field.at(element, element.reference().centre(), &mut value);
            if value.iter().all(|v| v.is_finite()) {
                let nodes = 0..element.points().len();
                data.push(element, &value, nodes.map(|node| rows.get_or_insert(element, node)));
            }
        });
        let on_boundary = self.boundary_rows(rows);
        let incidence = data.incidence(rows.len());

        let mut table = vec![f64::NAN; rows.len() * components];
        table.par_chunks_mut(components).enumerate().for_each_init(
            || Reconstructor::new(&data, &incidence),
            |reconstructor, (row, value)| reconstructor.at_node(row, on_boundary[row], value),
        );
        table
    }

    /// For each row, whether its node lies in a boundary face.
    fn boundary_rows(&self, rows: &NodeRows) -> Vec<bool> {
        let mut on_boundary = vec![false; rows.len()];
        let mut element = Element::new();
        for &(slot, face) in self.boundary_faces() {
            self.load(slot, &mut element);
            let reference = element.reference();
            let is_in_face = |&node: &usize| {
                let mut excesses = reference.excesses(element.description().node_coord(node));
                excesses.nth(face).is_some_and(|excess| excess.abs() < 1e-9)
            };
            let further = (reference.vertex_count()..element.points().len()).filter(is_in_face);
            for node in reference.face(face).iter().copied().chain(further) {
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
        match self.rows.get(element, vertex) {
            Some(row) => value.copy_from_slice(&self.table[row * value.len()..][..value.len()]),
            None => value.fill(f64::NAN),
        }
    }
}
