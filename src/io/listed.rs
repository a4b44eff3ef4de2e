//! Any mesh as plain lists, gathered through the interface, for the writers to work from.

use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr::from_ref;

use rustc_hash::FxHashMap;

use super::error::{Error, Result};
use super::number::Values;
use super::piece::{Array, Site};
use crate::mesh::{
    Element, ElementDescription, Field, FieldInfo, Location, Mesh3d, Point, for_each_element,
};

/// Where a written node comes from.
#[derive(Clone)]
pub(super) enum Node {
    Own(usize),
    /// A new node at local coordinates.
    At(Vec<f64>),
}

/// What a format keeps of a mesh.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub(super) vertex_fields: bool,
    pub(super) element_fields: bool,
    /// Whether elements can have points of their own, so that a field can jump.
    pub(super) jumps: bool,
    pub(super) ghosts: bool,
}

impl Capacity {
    pub(super) const GEOMETRY: Self =
        Self { vertex_fields: false, element_fields: false, jumps: false, ghosts: false };
}

pub(super) struct Cell {
    /// Its place in [`Listed::kinds`].
    pub(super) kind: usize,
    pub(super) index: usize,
    pub(super) ghost: bool,
    pub(super) nodes: Range<usize>,
}

pub(super) struct Listed<K> {
    /// What the writer has made of each description.
    pub(super) kinds: Vec<K>,
    pub(super) cells: Vec<Cell>,
    pub(super) nodes: Vec<u32>,
    /// Those in use, in the order of their vertex indices.
    pub(super) points: Vec<Point>,
    /// The vertex index of each point, or [`usize::MAX`] for one that has none.
    pub(super) indices: Vec<usize>,
    pub(super) arrays: Vec<Array>,
    /// Whether the mesh is a view that skips some element indices.
    pub(super) gaps: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Index(usize),
    Position([u64; 3]),
}

/// The vertices of a shape, which is what formats without curved elements keep.
pub(super) fn vertices(description: &dyn ElementDescription) -> Vec<Node> {
    (0..description.reference().vertex_count()).map(Node::Own).collect()
}

impl<K> Listed<K> {
    /// `plan` says how to write the elements of a description, or to leave them out. `visit` sees
    /// each element that is kept. `notes` learns what is lost.
    pub(super) fn gather<'m>(
        mesh: &'m dyn Mesh3d,
        capacity: Capacity,
        notes: &mut Vec<String>,
        mut plan: impl FnMut(&'m dyn ElementDescription) -> Option<(K, Vec<Node>)>,
        mut visit: impl FnMut(&Element<'m>),
    ) -> Result<Self> {
        let (mut gatherer, mut kinds) = (Gatherer::new(mesh, capacity, notes), Vec::new());
        let (mut plans, mut count, mut last) = (FxHashMap::default(), 0, 0);
        for_each_element(mesh, |element| {
            (count, last) = (count + 1, last.max(element.index()));
            let description = element.description();
            // Descriptions without fields may all have one address.
            let identity = (
                from_ref(description).addr(),
                from_ref(element.reference()),
                element.points().len(),
            );
            let planned = plans.entry(identity).or_insert_with(|| {
                let (kind, sources) = plan(description)?;
                kinds.push(kind);
                Some((kinds.len() - 1, sources))
            });
            match planned {
                None => gatherer
                    .lose("elements that the format cannot hold, left out", description.name()),
                Some(_) if element.is_ghost() && !capacity.ghosts => {
                    gatherer.lose("ghost elements, left out", description.name());
                }
                Some((kind, sources)) => {
                    gatherer.add(element, *kind, sources);
                    visit(element);
                }
            }
        });
        let Gatherer { cells, nodes, points, indices, on_points, on_cells, losses, .. } = gatherer;
        if nodes.len() > i32::MAX as usize {
            return Err(Error::unsupported("the elements have more than 2³¹ nodes in all"));
        }
        notes.extend(
            losses.iter().map(|((what, which), count)| format!("{what} ({which}): {count}")),
        );
        let gaps =
            count > 0 && count < mesh.element_bound().unwrap_or(0).max(last.saturating_add(1));
        let arrays = on_points.into_iter().chain(on_cells).map(Column::into_array).collect();
        let mut listed = Self { kinds, cells, nodes, points, indices, arrays, gaps };
        listed.sort_points();
        Ok(listed)
    }

    /// A mesh with no unused points then keeps its numbering.
    fn sort_points(&mut self) {
        let mut order: Vec<u32> = (0..self.points.len() as u32).collect();
        order.sort_by_key(|&point| self.indices[point as usize]);
        let mut numbers = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new, &old)| numbers[old as usize] = new);
        self.nodes.iter_mut().for_each(|node| *node = numbers[*node as usize]);
        self.points = order.iter().map(|&old| self.points[old as usize]).collect();
        self.indices.sort_unstable();
        self.arrays
            .iter_mut()
            .filter(|array| array.site == Site::Point)
            .for_each(|array| array.gather(&order));
    }

    pub(super) fn nodes(&self, cell: &Cell) -> &[u32] {
        &self.nodes[cell.nodes.clone()]
    }
}

/// A field, and its values so far.
struct Column<'m> {
    field: Box<dyn Field + 'm>,
    info: FieldInfo,
    values: Vec<f64>,
}

impl Column<'_> {
    fn push(&mut self, element: &Element, source: &Node) {
        let start = self.values.len();
        self.values.resize(start + self.info.components, 0.0);
        match source {
            Node::Own(node) => self.field.at_vertex(element, *node, &mut self.values[start..]),
            Node::At(coord) => self.field.at(element, coord, &mut self.values[start..]),
        }
    }

    fn into_array(self) -> Array {
        let site = if self.info.location == Location::Element { Site::Cell } else { Site::Point };
        Array::new(self.info.name, site, self.info.components, Values::compact(self.values))
    }
}

#[derive(Default)]
struct Gatherer<'m> {
    on_points: Vec<Column<'m>>,
    on_cells: Vec<Column<'m>>,
    /// Whether each element gets points of its own.
    apart: bool,
    known: FxHashMap<Identity, u32>,
    cells: Vec<Cell>,
    nodes: Vec<u32>,
    points: Vec<Point>,
    indices: Vec<usize>,
    /// How many elements lose what, by the name of their shape or of a field.
    losses: BTreeMap<(&'static str, String), usize>,
}

impl<'m> Gatherer<'m> {
    fn new(mesh: &'m dyn Mesh3d, capacity: Capacity, notes: &mut Vec<String>) -> Self {
        let mut gatherer = Self::default();
        for field in mesh.fields() {
            let info = field.info();
            let columns = match info.location {
                Location::Element if capacity.element_fields => &mut gatherer.on_cells,
                Location::Vertex
                    if capacity.vertex_fields && (info.continuous || capacity.jumps) =>
                {
                    &mut gatherer.on_points
                }
                _ => {
                    notes.push(format!("field {:?} is left out", info.name));
                    continue;
                }
            };
            columns.push(Column { field, info, values: Vec::new() });
        }
        if let Some(Column { info, .. }) = gatherer.on_points.iter().find(|c| !c.info.continuous) {
            notes.push(format!("elements share no points, since {:?} has jumps", info.name));
            gatherer.apart = true;
        }
        gatherer
    }

    fn lose(&mut self, what: &'static str, which: &str) {
        *self.losses.entry((what, which.into())).or_default() += 1;
    }

    fn add(&mut self, element: &Element, kind: usize, sources: &[Node]) {
        let start = self.nodes.len();
        sources.iter().for_each(|source| self.add_node(element, source));
        self.on_cells.iter_mut().for_each(|column| column.push(element, &Node::Own(0)));
        let (index, ghost) = (element.index(), element.is_ghost());
        self.cells.push(Cell { kind, index, ghost, nodes: start..self.nodes.len() });

        let description = element.description();
        if sources.len() < element.points().len() {
            self.lose("curved elements that lose nodes", description.name());
        }
        for Column { field, info, .. } in &self.on_points {
            if field.degree(element).or(info.degree) > Some(description.parametric_degree()) {
                let what = "elements on which a field is reduced to its values at the nodes";
                *self.losses.entry((what, info.name.clone())).or_default() += 1;
            }
        }
    }

    fn add_node(&mut self, element: &Element, source: &Node) {
        let (point, shared) = match *source {
            Node::Own(node) => (element.points()[node], (!self.apart).then_some(node)),
            Node::At(ref coord) => (element.coord_to_world(coord), None),
        };
        let index = shared.and_then(|node| element.vertex_indices().get(node).copied());
        let position = || Identity::Position(point.map(|x| (x + 0.0).to_bits()));
        let next = self.points.len() as u32;
        let identity = shared.map(|_| index.map_or_else(position, Identity::Index));
        let number = identity.map_or(next, |identity| *self.known.entry(identity).or_insert(next));
        self.nodes.push(number);
        if number == next {
            self.points.push(point);
            self.indices.push(index.unwrap_or(usize::MAX));
            self.on_points.iter_mut().for_each(|column| column.push(element, source));
        }
    }
}

/// The highest dimension of any element.
pub(super) fn dimension(mesh: &dyn Mesh3d) -> usize {
    let mut highest = 0;
    for_each_element(mesh, |element| highest = highest.max(element.reference().dimension()));
    highest
}

/// Notes the boundary names, which none of the written formats has a place for.
pub(super) fn note_names(mesh: &dyn Mesh3d, notes: &mut Vec<String>) {
    let names: Vec<String> = mesh.boundary_names().into_iter().map(|(_, name)| name).collect();
    if !names.is_empty() {
        notes.push(format!("boundary names are left out: {}", names.join(", ")));
    }
}
