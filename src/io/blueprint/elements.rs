//! The elements of an unstructured topology.

use std::cell::LazyCell;
use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::Node;
use crate::grid::{ArrayView, Cells, GridError};
use crate::io::error::{Error, Result};
use crate::io::piece::{Shape, with_hanging_nodes};
use crate::mesh::{ElementDescription, Point};
use crate::shape::{from_vtk, vtk::POLYGON};

const VTK_VERTEX: u8 = 1;
const POLYHEDRON: u8 = 42;

/// A shape that Blueprint has a name for. Its nodes are in VTK's order.
struct NamedShape {
    name: &'static str,
    vtk_type: u8,
    /// `None` if each element has its own number.
    nodes: Option<usize>,
}

const fn named(name: &'static str, vtk_type: u8, nodes: Option<usize>) -> NamedShape {
    NamedShape { name, vtk_type, nodes }
}

const SHAPES: [NamedShape; 12] = [
    named("point", VTK_VERTEX, Some(1)),
    named("line", 3, Some(2)),
    named("tri", 5, Some(3)),
    named("quad", 9, Some(4)),
    named("tet", 10, Some(4)),
    named("hex", 12, Some(8)),
    named("wedge", 13, Some(6)),
    named("pyramid", 14, Some(5)),
    named("polygonal", POLYGON, None),
    named("polygon", POLYGON, None),
    named("polyhedral", POLYHEDRON, None),
    named("polyhedron", POLYHEDRON, None),
];

fn shape_named(name: &str) -> Option<&'static NamedShape> {
    SHAPES.iter().find(|shape| shape.name == name)
}

pub(super) enum ElementList<'n> {
    /// A row of nodes for each element.
    Alike {
        nodes: ArrayView<'n>,
        vtk_type: u8,
    },
    /// Each point is an element.
    Points(Vec<usize>),
    Varied(VariedElements<'n>),
}

pub(super) struct VariedElements<'n> {
    connectivity: ArrayView<'n>,
    /// The elements' nodes, unless the connectivity is just that: one element after another.
    gathered: Option<Vec<usize>>,
    offsets: Vec<usize>,
    kinds: Vec<u32>,
    shapes: Vec<Box<dyn ElementDescription>>,
}

/// What tells one of [`VariedElements`]'s shapes from another.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ShapeKey {
    Vtk { vtk_type: u8, nodes: usize },
    Solid(Shape),
}

impl<'n> ElementList<'n> {
    /// Reads `elements`, or one of its children. The points are asked for only to mend a polyhedron.
    pub fn read(
        node: &'n Node<'n>,
        subelements: Option<&'n Node<'n>>,
        points: impl FnOnce() -> Vec<Point>,
    ) -> Result<Self> {
        let relation = OneToMany::read(node)?;
        if let Some(&NamedShape { vtk_type, nodes: Some(nodes), .. }) = relation.shape
            && relation.ranges.is_none()
        {
            let rows = [relation.len(), nodes];
            let nodes = relation.connectivity.folded(0, nodes, rows).expect("it is one list");
            return Ok(Self::Alike { nodes, vtk_type });
        }
        let faces = subelements.map(OneToMany::read).transpose()?;
        VariedElements::new(&relation, faces.as_ref(), points).map(Self::Varied)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Alike { nodes, .. } => nodes.rows(),
            Self::Points(points) => points.len(),
            Self::Varied(varied) => varied.kinds.len(),
        }
    }

    pub fn cells(&self) -> std::result::Result<Cells<'_>, GridError> {
        Ok(match self {
            Self::Alike { nodes, vtk_type } => Cells::fixed(nodes.clone()).with_vtk_type(*vtk_type),
            Self::Points(points) => {
                Cells::fixed(ArrayView::from_slice(points, 1)?).with_vtk_type(VTK_VERTEX)
            }
            Self::Varied(VariedElements { connectivity, gathered, offsets, kinds, shapes }) => {
                let nodes = match gathered {
                    Some(nodes) => ArrayView::from_slice(nodes, 1)?,
                    None => connectivity.clone(),
                };
                Cells::offsets(ArrayView::from_slice(offsets, 1)?, nodes).with_kinds(kinds, shapes)
            }
        })
    }
}

impl<'n> VariedElements<'n> {
    fn new(
        elements: &OneToMany<'n>,
        faces: Option<&OneToMany>,
        points: impl FnOnce() -> Vec<Point>,
    ) -> Result<Self> {
        let vtk_types = elements.vtk_types()?;
        let is_in_place = elements.is_packed() && !vtk_types.contains(&POLYHEDRON);
        let points = LazyCell::new(points);
        let mut known = FxHashMap::default();
        let mut gathered = Vec::new();
        let mut varied = Self {
            connectivity: elements.connectivity.clone(),
            gathered: None,
            offsets: vec![0],
            kinds: Vec::new(),
            shapes: Vec::new(),
        };
        for (element, &vtk_type) in vtk_types.iter().enumerate() {
            let fault =
                |cause: &str| elements.node.fault(format_args!("element {element} {cause}"));
            let mut nodes = elements.range(element).len();
            let form = if vtk_type == POLYHEDRON {
                let faces = faces.ok_or_else(|| fault("needs `subelements` for its faces"))?;
                let faces = faces.around(&elements.indices(element)?)?;
                let faces: SmallVec<[&[u32]; 16]> = faces.iter().map(|face| &face[..]).collect();
                // Blueprint does not say which way a face points.
                let (shape, vertices) = Shape::from_faces(&faces, |_| false)
                    .or_else(|| with_hanging_nodes(&faces, &points))
                    .ok_or_else(|| fault("is not closed by its faces, or has too many"))?;
                nodes = vertices.len();
                gathered.extend(vertices.into_iter().map(|vertex| vertex as usize));
                ShapeKey::Solid(shape)
            } else {
                if !is_in_place {
                    gathered.extend(elements.indices(element)?.into_iter().map(|n| n as usize));
                }
                ShapeKey::Vtk { vtk_type, nodes }
            };
            let kind = match known.entry(form) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    varied
                        .shapes
                        .push(describe(entry.key()).map_err(|cause| fault(cause.cause()))?);
                    *entry.insert(varied.shapes.len() as u32 - 1)
                }
            };
            varied.kinds.push(kind);
            varied.offsets.push(varied.offsets[element] + nodes);
        }
        if !is_in_place {
            varied.gathered = Some(gathered);
        }
        Ok(varied)
    }
}

fn describe(form: &ShapeKey) -> Result<Box<dyn ElementDescription>> {
    match form {
        ShapeKey::Solid(shape) => shape.describe(),
        ShapeKey::Vtk { vtk_type, nodes } => from_vtk(*vtk_type, *nodes).ok_or_else(|| {
            Error::malformed(format_args!("has {nodes} nodes, which VTK's type {vtk_type} cannot"))
        }),
    }
}

/// Blueprint's relation of one to many: the nodes or the faces of each element.
struct OneToMany<'n> {
    node: &'n Node<'n>,
    /// `None` if shapes are mixed.
    shape: Option<&'static NamedShape>,
    connectivity: ArrayView<'n>,
    /// `None` if all elements have the shape's number of nodes, one element after another.
    ranges: Option<Vec<Range<usize>>>,
}

impl<'n> OneToMany<'n> {
    fn read(node: &'n Node<'n>) -> Result<Self> {
        let name = node.need("shape")?.text()?;
        let shape = shape_named(name);
        if shape.is_none() && name != "mixed" {
            return Err(node.refusal(format_args!("{name:?} is no shape of Blueprint's")));
        }
        if let Some(indices) = node.get("indices") {
            return Err(indices.refusal("Vinea reads no indirect connectivity"));
        }
        let connectivity = node.need("connectivity")?.numbers()?;
        let length = connectivity.rows();
        let offsets = node.get("offsets").map(Node::counts).transpose()?;
        let sizes = match (node.get("sizes"), shape.and_then(|shape| shape.nodes), &offsets) {
            (Some(sizes), ..) => sizes.counts()?,
            (None, Some(nodes), Some(offsets)) => vec![nodes; offsets.len()],
            (None, Some(nodes), None) if length % nodes == 0 => {
                return Ok(Self { node, shape, connectivity, ranges: None });
            }
            (None, Some(nodes), None) => {
                return Err(node.fault(format_args!(
                    "the connectivity has {length} entries, which is no multiple of {nodes}"
                )));
            }
            (None, None, _) if length == 0 => Vec::new(),
            (None, None, _) => return Err(node.fault("`sizes` is missing")),
        };
        // Some solvers add the end of the last element, as VTK has it.
        if let Some(offsets) = &offsets
            && !(sizes.len()..=sizes.len() + 1).contains(&offsets.len())
        {
            let counts = format!("{} offsets for {} sizes", offsets.len(), sizes.len());
            return Err(node.fault(format_args!("there are {counts}")));
        }
        let mut ranges = Vec::with_capacity(sizes.len());
        let mut end = 0;
        for (element, size) in sizes.into_iter().enumerate() {
            let start = offsets.as_ref().map_or(end, |offsets| offsets[element]);
            end = start + size;
            if end > length {
                return Err(node.fault(format_args!(
                    "element {element} reaches beyond the connectivity's {length} entries"
                )));
            }
            ranges.push(start..end);
        }
        Ok(Self { node, shape, connectivity, ranges: Some(ranges) })
    }

    fn nodes_of_each(&self) -> usize {
        self.shape.and_then(|shape| shape.nodes).expect("other shapes have ranges")
    }

    fn len(&self) -> usize {
        match &self.ranges {
            Some(ranges) => ranges.len(),
            None => self.connectivity.rows() / self.nodes_of_each(),
        }
    }

    fn range(&self, element: usize) -> Range<usize> {
        match &self.ranges {
            Some(ranges) => ranges[element].clone(),
            None => element * self.nodes_of_each()..(element + 1) * self.nodes_of_each(),
        }
    }

    /// Whether each element starts where the one before it ends.
    fn is_packed(&self) -> bool {
        let end_before = |element| if element == 0 { 0 } else { self.range(element - 1).end };
        (0..self.len()).all(|element| self.range(element).start == end_before(element))
    }

    fn indices(&self, element: usize) -> Result<SmallVec<[u32; 8]>> {
        let index = |place| {
            let number = self.connectivity.number(place);
            let index = number as u32;
            if f64::from(index) != number {
                return Err(self.node.fault(format_args!("element {element} names {number}")));
            }
            Ok(index)
        };
        self.range(element).map(index).collect()
    }

    /// The vertices of some faces.
    fn around(&self, faces: &[u32]) -> Result<SmallVec<[SmallVec<[u32; 8]>; 16]>> {
        let count = self.len();
        let vertices = |&face: &u32| {
            if face as usize >= count {
                return Err(self.node.fault(format_args!(
                    "an element names face {face}, but there are {count}, counted from 0"
                )));
            }
            self.indices(face as usize)
        };
        faces.iter().map(vertices).collect()
    }

    fn vtk_types(&self) -> Result<Vec<u8>> {
        if let Some(shape) = self.shape {
            return Ok(vec![shape.vtk_type; self.len()]);
        }
        if self.len() == 0 {
            return Ok(Vec::new());
        }
        let mut map = Vec::new();
        for entry in self.node.need("shape_map")?.children() {
            // ParaView takes the numbers for VTK's, by which solvers pass it curved elements.
            let number = entry.count()?;
            let known = shape_named(entry.name()).map(|shape| shape.vtk_type);
            let vtk_type = known.or(u8::try_from(number).ok());
            map.push((number, vtk_type.ok_or_else(|| entry.refusal("this shape is not known"))?));
        }
        let shapes = self.node.need("shapes")?;
        let numbers = shapes.counts()?;
        if numbers.len() != self.len() {
            let counts = format!("{} shapes for {} sizes", numbers.len(), self.len());
            return Err(shapes.fault(format_args!("there are {counts}")));
        }
        let vtk_type = |number| match map.iter().find(|(mapped, _)| *mapped == number) {
            Some(&(_, vtk_type)) => Ok(vtk_type),
            None => Err(shapes.fault(format_args!("{number} is not in the `shape_map`"))),
        };
        numbers.into_iter().map(vtk_type).collect()
    }
}
