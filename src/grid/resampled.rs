//! A field of one mesh on the elements of another: each point is located, and evaluated there.
//!
//! Cell data stays cell data, with the value at each element's centre. Where the other mesh is not,
//! the field is NaN.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::index::{Indexed, NearLocator, key};
use crate::mesh::{Element, Field, FieldInfo, Location, Point};

/// Threads seldom wait for one another if the values are spread over so many tables.
const TABLES: usize = 64;

/// What the fields of one mesh keep while they are lent to another.
pub(super) struct Resampling {
    locator: NearLocator,
    /// For each field, its values at the borrower's nodes. Some two dozen tetrahedra ask for each
    /// node, which is located once.
    at_nodes: Vec<OnceLock<[Mutex<ValuesAtNodes>; TABLES]>>,
}

#[derive(Default)]
struct ValuesAtNodes {
    /// Where the components of each node start among the values.
    starts: FxHashMap<key::Key, usize>,
    values: Vec<f64>,
}

impl Resampling {
    pub fn new(lender: &Indexed) -> Self {
        let at_nodes = lender.fields().iter().map(|_| OnceLock::new()).collect();
        Self { locator: NearLocator::default(), at_nodes }
    }
}

pub(super) struct Resampled<'a> {
    info: FieldInfo,
    field: Box<dyn Field + 'a>,
    /// The mesh that the field lives on.
    lender: Arc<Indexed<'a>>,
    shared: &'a Resampling,
    /// The field's place among those of its mesh.
    place: usize,
}

impl<'a> Resampled<'a> {
    pub fn new(
        mut info: FieldInfo,
        field: Box<dyn Field + 'a>,
        lender: Arc<Indexed<'a>>,
        shared: &'a Resampling,
        place: usize,
    ) -> Self {
        if info.location != Location::Element {
            // It has kinks within the elements, and this degree has surfaces refined where they show.
            info.degree = Some(info.degree.unwrap_or(0).max(2));
        }
        info.has_patch_values = false;
        Self { info, field, lender, shared, place }
    }

    fn at_point(&self, point: Point, value: &mut [f64]) {
        match self.shared.locator.locate(&self.lender, point) {
            Some(found) => self.field.at(found.element(), found.coord(), value),
            None => value.fill(f64::NAN),
        }
    }

    fn at_node(&self, element: &Element, node: usize, value: &mut [f64]) {
        let tables = self.shared.at_nodes[self.place]
            .get_or_init(|| std::array::from_fn(|_| Mutex::default()));
        let key = key::of_node(element, node, element.vertex_indices().is_empty());
        let table = &tables[key::scramble(key) as usize % TABLES];
        let lock = || table.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock();
        if let Some(&start) = known.starts.get(&key) {
            return value.copy_from_slice(&known.values[start..][..value.len()]);
        }
        drop(known);
        self.at_point(element.coord_to_world(element.description().node_coord(node)), value);
        let ValuesAtNodes { starts, values } = &mut *lock();
        starts.insert(key, values.len());
        values.extend_from_slice(value);
    }
}

impl Field for Resampled<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.at(element, element.description().node_coord(vertex), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        if self.info.location == Location::Element {
            return self.at_point(element.coord_to_world(element.reference().centre()), value);
        }
        let reference = element.reference();
        match (0..reference.vertex_count()).find(|&vertex| reference.vertex(vertex) == coord) {
            Some(vertex) => self.at_node(element, vertex, value),
            None => self.at_point(element.coord_to_world(coord), value),
        }
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        for vertex in 0..values.len() / components {
            if vertex > 0 && self.info.location == Location::Element {
                values.copy_within(..components, vertex * components);
            } else {
                self.at_vertex(element, vertex, &mut values[vertex * components..][..components]);
            }
        }
    }
}
