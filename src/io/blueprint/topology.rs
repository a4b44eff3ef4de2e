//! One topology with its coordinates and fields, as a stock mesh.

use super::coordset::{Coordset, INDICES, triple};
use super::elements::ElementList;
use super::fields::{RowCounts, TopologyFields};
use super::node::Node;
use crate::Threads;
use crate::grid::{ArrayView, GridError, Labelled, Structured, Subset, Unstructured};
use crate::io::error::Result;
use crate::mesh::{Layout, Mesh3d, Point, Topology, node_positions};

pub(super) struct BlueprintTopology<'n> {
    /// The name of its block.
    pub name: String,
    node: &'n Node<'n>,
    coordset: Coordset<'n>,
    elements: TopologyElements<'n>,
    fields: TopologyFields<'n>,
}

enum TopologyElements<'n> {
    /// A grid with so many points along each index.
    Grid([usize; 3]),
    Listed {
        lists: Vec<ElementList<'n>>,
        /// The points of a coordinate set that does not list them.
        implicit_points: Vec<Point>,
    },
}

impl<'n> BlueprintTopology<'n> {
    pub fn read(
        name: String,
        domain: &'n Node<'n>,
        node: &'n Node<'n>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let coordset_name = node.need("coordset")?.text()?;
        let Some(coordset) = domain.need("coordsets")?.child(coordset_name) else {
            return Err(node.fault(format_args!("there is no coordinate set {coordset_name:?}")));
        };
        let coordset = Coordset::read(coordset)?;
        let vertices = product(coordset.size()).map_err(|cause| node.fault(cause))?;
        let elements = TopologyElements::read(node, &coordset, vertices)?;
        let counts = RowCounts { vertices, elements: elements.len() };
        let fields = TopologyFields::read(domain, node, counts, notes)?;
        Ok(Self { name, node, coordset, elements, fields })
    }

    pub fn mesh(&self) -> Result<Box<dyn Mesh3d + '_>> {
        let mut mesh = self.whole_mesh().map_err(|cause| self.node.fault(cause))?;
        if let Some(numbers) = &self.fields.node_numbers {
            let numbered = Labelled::new(mesh).with_node_numbers(numbers.clone());
            mesh = Box::new(numbered.map_err(|cause| self.node.fault(cause))?);
        }
        // Left to itself, the check would start a thread for each core in each of the solver's ranks.
        if let Some(cause) = Threads::serial().run(|| mesh.error()) {
            return Err(self.node.fault(cause));
        }
        let roles = self.fields.roles(&*mesh);
        if roles.is_empty() {
            return Ok(mesh);
        }
        Ok(Box::new(Subset::new(mesh, move |element| roles[element])))
    }

    fn whole_mesh(&self) -> std::result::Result<Box<dyn Mesh3d + '_>, GridError> {
        let fields = self.fields.shown.iter();
        match &self.elements {
            TopologyElements::Grid(size) => {
                Ok(Box::new(fields.fold(self.coordset.grid(*size)?, Structured::with_field)))
            }
            TopologyElements::Listed { lists, implicit_points } => {
                let points = match &self.coordset {
                    Coordset::Explicit(points) => points.clone(),
                    _ => ArrayView::from_slice(implicit_points.as_flattened(), 3)?,
                };
                let cells = lists.iter().map(ElementList::cells);
                let cells = cells.collect::<std::result::Result<Vec<_>, _>>()?;
                let mesh = Unstructured::from_views(points, cells)?;
                Ok(Box::new(fields.fold(mesh, Unstructured::with_field)))
            }
        }
    }
}

impl<'n> TopologyElements<'n> {
    fn read(topology: &'n Node<'n>, coordset: &Coordset<'n>, vertices: usize) -> Result<Self> {
        let is_explicit = matches!(coordset, Coordset::Explicit(_));
        let points = || coordset.grid(coordset.size()).map(|grid| node_positions(&grid));
        let lists = match topology.need("type")?.text()? {
            "uniform" | "rectilinear" | "structured" if !is_explicit => {
                return Ok(Self::Grid(coordset.size()));
            }
            kind @ ("uniform" | "rectilinear") => {
                return Err(topology.fault(format_args!("a {kind} grid needs {kind} coordinates")));
            }
            "structured" if vertices == 0 => return Ok(Self::Grid([0; 3])),
            "structured" => {
                let cells = triple(Some(topology.need("elements/dims")?), INDICES, 0, Node::count)?;
                let size = cells.map(|cells| cells + 1);
                if product(size) != Ok(vertices) {
                    return Err(topology.fault(format_args!(
                        "{cells:?} cells do not fit the {vertices} points of the coordinate set"
                    )));
                }
                return Ok(Self::Grid(size));
            }
            "points" => vec![ElementList::Points((0..vertices).collect())],
            "unstructured" => {
                let elements = topology.need("elements")?;
                let is_one_list = elements.get("shape").is_some();
                let lists =
                    if is_one_list { std::slice::from_ref(elements) } else { elements.children() };
                let faces = topology.get("subelements");
                let read = |list| ElementList::read(list, faces, || points().unwrap_or_default());
                lists.iter().map(read).collect::<Result<_>>()?
            }
            other => return Err(topology.refusal(format_args!("{other:?} is no type of topology"))),
        };
        let implicit_points = if is_explicit {
            Vec::new()
        } else {
            points().map_err(|cause| topology.fault(cause))?
        };
        Ok(Self::Listed { lists, implicit_points })
    }

    fn len(&self) -> usize {
        match self {
            Self::Grid(size) => Layout::new(*size, Topology::Rectangular).cell_count(),
            Self::Listed { lists, .. } => lists.iter().map(ElementList::len).sum(),
        }
    }
}

fn product(size: [usize; 3]) -> std::result::Result<usize, GridError> {
    size.into_iter().try_fold(1, usize::checked_mul).ok_or(GridError::TooLarge(size))
}
