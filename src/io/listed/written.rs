//! A mesh as a format will hold it: which elements are kept, how their points are numbered, and
//! what is lost.
//!
//! Only the numbering is stored. Each list comes from another pass over the mesh, so a structured
//! grid is written without ever being listed in memory.

use std::collections::BTreeMap;
use std::ptr::from_ref;

use rustc_hash::FxHashMap;

use super::capacity::Capacity;
use super::vertex_ranks::VertexRanks;
use crate::io::error::{Error, Result};
use crate::io::number::{NumberType, Values, fits_f32};
use crate::io::piece::{Array, Site};
use crate::mesh::{
    Element, ElementDescription, Field, FieldInfo, Location, Mesh3d, for_each_element,
};

/// Where a written node comes from.
#[derive(Clone)]
pub(in crate::io) enum NodeSource {
    /// The element's node of this number.
    Own(usize),
    /// A new node at local coordinates.
    At(Vec<f64>),
}

/// The vertices of a shape, which is what formats without curved elements keep.
pub(in crate::io) fn vertices(description: &dyn ElementDescription) -> Vec<NodeSource> {
    (0..description.reference().vertex_count()).map(NodeSource::Own).collect()
}

/// What tells descriptions apart. Those without fields may all have one address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DescriptionId {
    description: usize,
    reference: usize,
    nodes: usize,
}

impl DescriptionId {
    fn of(element: &Element) -> Self {
        Self {
            description: from_ref(element.description()).addr(),
            reference: from_ref(element.reference()).addr(),
            nodes: element.points().len(),
        }
    }
}

/// How the elements of one description are written.
struct Planned {
    kind: usize,
    sources: Vec<NodeSource>,
}

/// How a written node gets its point.
enum Sharing {
    /// With all nodes of this vertex index.
    Index(usize),
    /// With all nodes at this position, on a mesh that does not number its vertices.
    Position([u64; 3]),
    Alone,
}

pub(in crate::io) struct WrittenMesh<'m, K> {
    mesh: &'m dyn Mesh3d,
    capacity: Capacity,
    /// What the writer has made of each description.
    pub(in crate::io) kinds: Vec<K>,
    plans: FxHashMap<DescriptionId, Option<Planned>>,
    /// Those on vertices, then those on elements.
    fields: Vec<(Box<dyn Field + 'm>, FieldInfo)>,
    /// Whether each element gets points of its own.
    is_unshared: bool,
    /// Points are numbered by vertex index, then by position, and then come the lone ones.
    ranks: VertexRanks,
    positions: FxHashMap<[u64; 3], usize>,
    pub(in crate::io) point_count: usize,
    pub(in crate::io) cell_count: usize,
    pub(in crate::io) has_ghosts: bool,
    /// Whether the mesh is a view that skips some element indices.
    pub(in crate::io) has_gaps: bool,
}

/// One element as it is written.
pub(in crate::io) struct WrittenCell<'a, 'm> {
    pub(in crate::io) element: &'a Element<'m>,
    /// Its place in [`WrittenMesh::kinds`].
    pub(in crate::io) kind: usize,
    pub(in crate::io) points: &'a [u32],
    sources: &'a [NodeSource],
}

/// How many elements lose what, by the name of their shape or of a field.
#[derive(Default)]
struct Losses(BTreeMap<(&'static str, String), usize>);

impl Losses {
    fn add(&mut self, what: &'static str, which: &str) {
        *self.0.entry((what, which.into())).or_default() += 1;
    }
}

impl<'m, K> WrittenMesh<'m, K> {
    /// `plan` says how to write the elements of a description, or to leave them out. `notes` learns
    /// what is lost.
    pub(in crate::io) fn new(
        mesh: &'m dyn Mesh3d,
        capacity: Capacity,
        notes: &mut Vec<String>,
        mut plan: impl FnMut(&'m dyn ElementDescription) -> Option<(K, Vec<NodeSource>)>,
    ) -> Result<Self> {
        let fields = kept_fields(mesh, capacity, notes);
        let mut on_vertices = fields.iter().filter(|(_, info)| info.location == Location::Vertex);
        let jumping = on_vertices.find(|(_, info)| !info.continuous);
        if let Some((_, info)) = jumping {
            notes.push(format!("elements share no points, since {:?} has jumps", info.name));
        }
        let mut written = Self {
            mesh,
            capacity,
            kinds: Vec::new(),
            plans: FxHashMap::default(),
            is_unshared: jumping.is_some(),
            fields,
            ranks: VertexRanks::default(),
            positions: FxHashMap::default(),
            point_count: 0,
            cell_count: 0,
            has_ghosts: false,
            has_gaps: false,
        };
        let mut losses = Losses::default();
        let mut elements = 0;
        let mut bound = mesh.element_bound().unwrap_or(0);
        let mut nodes = 0;
        for_each_element(mesh, |element| {
            elements += 1;
            bound = bound.max(element.index().saturating_add(1));
            written.plans.entry(DescriptionId::of(element)).or_insert_with(|| {
                let (kind, sources) = plan(element.description())?;
                written.kinds.push(kind);
                Some(Planned { kind: written.kinds.len() - 1, sources })
            });
            nodes += written.count(element, &mut losses);
        });
        if nodes > i32::MAX as usize {
            return Err(Error::unsupported("the elements have more than 2³¹ nodes in all"));
        }
        written.ranks.finish();
        written.point_count += written.ranks.len() + written.positions.len();
        written.has_gaps = elements > 0 && elements < bound;
        notes.extend(losses.0.iter().map(|((what, which), n)| format!("{what} ({which}): {n}")));
        capacity.note_losses(mesh, notes);
        Ok(written)
    }

    /// Takes in an element's points and its losses, and returns the number of its written nodes.
    fn count(&mut self, element: &Element, losses: &mut Losses) -> usize {
        let description = element.description();
        let Some(Planned { sources, .. }) = &self.plans[&DescriptionId::of(element)] else {
            losses.add("elements that the format cannot hold, left out", description.name());
            return 0;
        };
        if element.is_ghost() && !self.capacity.ghosts {
            losses.add("ghost elements, left out", description.name());
            return 0;
        }
        self.cell_count += 1;
        self.has_ghosts |= element.is_ghost();
        for source in sources {
            match self.sharing(element, source) {
                Sharing::Index(index) => self.ranks.insert(index),
                Sharing::Position(position) => {
                    let next = self.positions.len();
                    self.positions.entry(position).or_insert(next);
                }
                Sharing::Alone => self.point_count += 1,
            }
        }
        if sources.len() < element.points().len() {
            losses.add("curved elements that lose nodes", description.name());
        }
        for (field, info) in
            self.fields.iter().filter(|(_, info)| info.location == Location::Vertex)
        {
            if field.degree(element).or(info.degree) > Some(description.parametric_degree()) {
                let what = "elements on which a field is reduced to its values at the nodes";
                losses.add(what, &info.name);
            }
        }
        sources.len()
    }

    #[inline]
    fn sharing(&self, element: &Element, source: &NodeSource) -> Sharing {
        match *source {
            NodeSource::Own(node) if !self.is_unshared => {
                match element.vertex_indices().get(node) {
                    Some(&index) => Sharing::Index(index),
                    // Adding zero turns −0 into 0.
                    None => Sharing::Position(element.points()[node].map(|x| (x + 0.0).to_bits())),
                }
            }
            _ => Sharing::Alone,
        }
    }

    /// Calls `visit` with each element that is written, in order.
    pub(in crate::io) fn for_each_cell(&self, mut visit: impl FnMut(&WrittenCell<'_, 'm>)) {
        let mut points = Vec::new();
        let mut next_alone = self.ranks.len() + self.positions.len();
        for_each_element(self.mesh, |element| {
            let Some(planned) = &self.plans[&DescriptionId::of(element)] else { return };
            if element.is_ghost() && !self.capacity.ghosts {
                return;
            }
            points.clear();
            for source in &planned.sources {
                points.push(match self.sharing(element, source) {
                    Sharing::Index(index) => self.ranks.rank(index),
                    Sharing::Position(position) => self.ranks.len() + self.positions[&position],
                    Sharing::Alone => {
                        next_alone += 1;
                        next_alone - 1
                    }
                } as u32);
            }
            let sources = &planned.sources;
            visit(&WrittenCell { element, kind: planned.kind, points: &points, sources });
        });
    }

    /// A tuple for each point, from the first element that has it.
    fn on_points(
        &self,
        components: usize,
        evaluate: impl Fn(&Element, &NodeSource, &mut [f64]),
    ) -> Vec<f64> {
        let mut values = vec![0.0; self.point_count * components];
        let mut is_known = vec![false; self.point_count];
        self.for_each_cell(|cell| {
            for (&point, source) in cell.points.iter().zip(cell.sources) {
                let point = point as usize;
                if !std::mem::replace(&mut is_known[point], true) {
                    evaluate(cell.element, source, &mut values[point * components..][..components]);
                }
            }
        });
        values
    }

    /// The three coordinates of each point.
    pub(in crate::io) fn coordinates(&self) -> Vec<f64> {
        self.on_points(3, |element, source, point| {
            point.copy_from_slice(&match source {
                NodeSource::Own(node) => element.points()[*node],
                NodeSource::At(coord) => element.coord_to_world(coord),
            });
        })
    }

    /// The vertex index of each point, or [`usize::MAX`] for one that has none.
    pub(in crate::io) fn vertex_indices(&self) -> Vec<usize> {
        let mut indices = self.ranks.indices();
        indices.resize(self.point_count, usize::MAX);
        indices
    }

    pub(in crate::io) fn fields(&self) -> impl Iterator<Item = &FieldInfo> {
        self.fields.iter().map(|(_, info)| info)
    }

    /// The fields, those on vertices first. Each is evaluated when its turn comes.
    pub(in crate::io) fn arrays(&self) -> impl Iterator<Item = Array> {
        self.fields.iter().map(|(field, info)| self.array(&**field, info))
    }

    fn array(&self, field: &dyn Field, info: &FieldInfo) -> Array {
        let mut values = Vec::new();
        let site = if info.location == Location::Element { Site::Cell } else { Site::Point };
        if site == Site::Cell {
            self.for_each_cell(|cell| {
                let start = values.len();
                values.resize(start + info.components, 0.0);
                field.at_vertex(cell.element, 0, &mut values[start..]);
            });
        } else {
            values = self.on_points(info.components, |element, source, value| match source {
                NodeSource::Own(node) => field.at_vertex(element, *node, value),
                NodeSource::At(coord) => field.at(element, coord, value),
            });
        }
        // A field keeps the type that its file had, wherever that holds the values exactly.
        let is_wide_integer = matches!(info.stored_as, Some(NumberType::I64 | NumberType::U64))
            && values.iter().all(|&value| value as i64 as f64 == value);
        let values = match info.stored_as {
            Some(NumberType::F32) | None if fits_f32(&values) => {
                Values::narrowed(values, NumberType::F32)
            }
            Some(NumberType::F32) | None => Values::F64(values),
            Some(scalar) => Values::narrowed(values, scalar),
        };
        let array = Array::new(&info.name, site, info.components, values);
        let array = array.with_component_names(info.component_names.clone());
        Array { unit: info.unit.clone(), is_wide_integer, ..array }
    }
}

/// The fields that the format can hold, those on vertices first.
fn kept_fields<'m>(
    mesh: &'m dyn Mesh3d,
    capacity: Capacity,
    notes: &mut Vec<String>,
) -> Vec<(Box<dyn Field + 'm>, FieldInfo)> {
    let mut fields = Vec::new();
    for field in mesh.fields() {
        let info = field.info();
        if !capacity.holds(&info) {
            notes.push(format!("field {:?} is left out", info.name));
            continue;
        }
        if !capacity.field_labels && (info.unit.is_some() || !info.component_names.is_empty()) {
            notes.push(format!("the unit and component names of {:?} are left out", info.name));
        }
        fields.push((field, info));
    }
    fields.sort_by_key(|(_, info)| info.location == Location::Element);
    fields
}
