//! Any mesh as plain lists, gathered through the interface, for the writers to work from.

use std::io::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::error::{Error, Result};
use super::number::{Values, fits_f32};
use super::piece::{Array, Site};
use crate::mesh::{Element, ElementDescription, Location, Mesh3d, Point, for_each_element};

/// Writes a file whose content has been checked already.
pub(super) type Output<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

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
        let all = mesh.fields();
        let mut fields = Vec::new();
        for (field, info) in all.iter().map(|field| (field, field.info())) {
            let held = match info.location {
                Location::Element => capacity.element_fields,
                _ => capacity.vertex_fields && (info.continuous || capacity.jumps),
            };
            match held {
                true => fields.push((field, info, Vec::new())),
                false => notes.push(format!("field {:?} is left out", info.name)),
            }
        }
        let jumping = fields
            .iter()
            .find(|(_, info, _)| info.location == Location::Vertex && !info.continuous);
        let apart = jumping.is_some();
        notes.extend(jumping.map(|(_, info, _)| {
            format!("elements share no points, since {:?} has jumps", info.name)
        }));

        let (kinds, cells, nodes, points, indices, arrays) = Default::default();
        let mut listed = Self { kinds, cells, nodes, points, indices, arrays, gaps: false };
        let (mut plans, mut known, mut losses) =
            (FxHashMap::default(), FxHashMap::default(), Losses::default());
        let (mut count, mut last) = (0, 0);
        for_each_element(mesh, |element| {
            (count, last) = (count + 1, last.max(element.index()));
            let description = element.description();
            let address = (
                std::ptr::from_ref(description).addr(),
                std::ptr::from_ref(element.reference()),
                element.points().len(),
            );
            let planned = plans.entry(address).or_insert_with(|| {
                let (kind, sources) = plan(description)?;
                listed.kinds.push(kind);
                Some((listed.kinds.len() - 1, sources))
            });
            let Some((kind, sources)) = planned else {
                return losses
                    .add("elements that the format cannot hold, left out", description.name());
            };
            if element.is_ghost() && !capacity.ghosts {
                return losses.add("ghost elements, left out", description.name());
            }
            if sources.len() < element.points().len() {
                losses.add("curved elements that lose nodes", description.name());
            }
            let start = listed.nodes.len();
            for source in &*sources {
                let (point, index, shared) = match source {
                    Node::Own(node) => (
                        element.points()[*node],
                        element.vertex_indices().get(*node).copied(),
                        !apart,
                    ),
                    Node::At(coord) => (element.coord_to_world(coord), None, false),
                };
                let position = || Identity::Position(point.map(|x| (x + 0.0).to_bits()));
                let next = listed.points.len() as u32;
                let number = if shared {
                    *known.entry(index.map_or_else(position, Identity::Index)).or_insert(next)
                } else {
                    next
                };
                listed.nodes.push(number);
                if number == next {
                    listed.points.push(point);
                    listed.indices.push(index.filter(|_| shared).unwrap_or(usize::MAX));
                    for (field, info, values) in
                        fields.iter_mut().filter(|(_, info, _)| info.location == Location::Vertex)
                    {
                        match source {
                            Node::Own(node) => {
                                field.at_vertex(element, *node, grow(values, info.components))
                            }
                            Node::At(coord) => {
                                field.at(element, coord, grow(values, info.components))
                            }
                        }
                    }
                }
            }
            for (field, info, values) in &mut fields {
                if info.location == Location::Element {
                    field.at_vertex(element, 0, grow(values, info.components));
                } else if field.degree(element).or(info.degree)
                    > Some(description.parametric_degree())
                {
                    losses.add(
                        "elements on which a field is reduced to its values at the nodes",
                        &info.name,
                    );
                }
            }
            let (index, ghost) = (element.index(), element.is_ghost());
            listed.cells.push(Cell { kind: *kind, index, ghost, nodes: start..listed.nodes.len() });
            visit(element);
        });
        if listed.nodes.len() > i32::MAX as usize {
            return Err(Error::unsupported("the elements have more than 2³¹ nodes in all"));
        }
        notes.extend(
            losses.0.iter().map(|((what, which), count)| format!("{what} ({which}): {count}")),
        );
        listed.gaps =
            count > 0 && count < mesh.element_bound().unwrap_or(0).max(last.saturating_add(1));
        for (_, info, values) in fields {
            let site = if info.location == Location::Element { Site::Cell } else { Site::Point };
            let values = if fits_f32(&values) {
                Values::F32(values.iter().map(|&x| x as f32).collect())
            } else {
                Values::F64(values)
            };
            listed.arrays.push(Array::new(info.name, site, info.components, values));
        }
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

/// Room for one more tuple.
fn grow(values: &mut Vec<f64>, components: usize) -> &mut [f64] {
    let start = values.len();
    values.resize(start + components, 0.0);
    &mut values[start..]
}

#[derive(Default)]
struct Losses(std::collections::BTreeMap<(&'static str, String), usize>);

impl Losses {
    fn add(&mut self, what: &'static str, which: &str) {
        *self.0.entry((what, which.into())).or_default() += 1;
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
