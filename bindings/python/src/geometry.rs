//! The points and cells that Python lends, and the crate's mesh over them.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use pyo3::prelude::*;
use rustc_hash::FxBuildHasher;
use vinea::grid::{self, ArrayField, GridError, Structured, Unstructured, WithFields};
use vinea::index::AgreedSteps;
use vinea::io::Source;
use vinea::mesh::{Revision, SharedMesh};
use vinea::{Mesh3d, Point};

use crate::array::Array;
use crate::shape::Shape;

/// What says which shape each cell of a block has.
#[derive(FromPyObject)]
enum Types {
    Shape(Py<Shape>),
    /// A VTK type for each cell.
    Codes(Array),
    /// One VTK type for all.
    Code(u8),
}

/// A block of cells.
#[pyclass(frozen, module = "vinea._native")]
pub struct Cells {
    types: Types,
    nodes: Array,
    offsets: Option<Array>,
    /// The number of cells, if `nodes` has each one's number of nodes before them.
    prefixed: Option<usize>,
    order: Option<Vec<usize>>,
}

#[pymethods]
impl Cells {
    #[new]
    fn new(
        types: Types,
        nodes: Array,
        offsets: Option<Array>,
        prefixed: Option<usize>,
        order: Option<Vec<usize>>,
    ) -> Self {
        Self { types, nodes, offsets, prefixed, order }
    }
}

impl Cells {
    fn block(&self) -> Result<grid::Cells<'_>, GridError> {
        let nodes = self.nodes.view()?;
        let mut cells = match (&self.offsets, self.prefixed) {
            (Some(offsets), _) => grid::Cells::offsets(offsets.view()?, nodes),
            (None, Some(count)) => grid::Cells::count_prefixed(count, nodes),
            (None, None) => grid::Cells::fixed(nodes),
        };
        if let Some(order) = &self.order {
            cells = cells.with_node_order(&order[..]);
        }
        Ok(match &self.types {
            Types::Shape(shape) => cells.with_shape(&*shape.get().0),
            Types::Codes(codes) => cells.with_vtk_types(codes.view()?),
            Types::Code(code) => cells.with_vtk_type(*code),
        })
    }

    fn arrays(&self) -> impl Iterator<Item = &Array> {
        let types = if let Types::Codes(codes) = &self.types { Some(codes) } else { None };
        [Some(&self.nodes), self.offsets.as_ref(), types].into_iter().flatten()
    }
}

/// The steps of some files, or of this rank's share of them.
pub type Steps = AgreedSteps<Box<Source>>;

/// One step of a file.
pub struct Step {
    pub steps: Arc<Steps>,
    pub number: usize,
    pub mesh: SharedMesh<'static>,
}

enum Kind {
    Unstructured { points: Array, blocks: Vec<Py<Cells>> },
    Uniform { size: [usize; 3], origin: Point, steps: [Point; 3] },
    Rectilinear { axes: Box<[Array; 3]> },
    Curvilinear { size: [usize; 3], points: Array },
    Step(Step),
}

#[pyclass(frozen, module = "vinea._native")]
pub struct Geometry(Kind);

#[pymethods]
impl Geometry {
    #[staticmethod]
    fn unstructured(points: Array, blocks: Vec<Py<Cells>>) -> Self {
        Self(Kind::Unstructured { points, blocks })
    }

    #[staticmethod]
    fn uniform(size: [usize; 3], origin: Point, steps: [Point; 3]) -> Self {
        Self(Kind::Uniform { size, origin, steps })
    }

    #[staticmethod]
    fn rectilinear(x: Array, y: Array, z: Array) -> Self {
        Self(Kind::Rectilinear { axes: Box::new([x, y, z]) })
    }

    #[staticmethod]
    fn curvilinear(size: [usize; 3], points: Array) -> Self {
        Self(Kind::Curvilinear { size, points })
    }
}

/// A number that changes when the content of some arrays does.
pub fn fingerprint(content: impl Hash) -> u64 {
    FxBuildHasher.hash_one(content)
}

impl Geometry {
    pub fn of_step(step: Step) -> Self {
        Self(Kind::Step(step))
    }

    pub fn step(&self) -> Option<&Step> {
        if let Kind::Step(step) = &self.0 { Some(step) } else { None }
    }

    /// The revision of a mesh that `identity` tells from all others. It reads every array, and
    /// the `marks`, which count as cells.
    pub fn revision(&self, identity: u64, marks: Vec<&Array>) -> Revision {
        let mut of_cells = marks;
        let mut of_points = Vec::new();
        match &self.0 {
            Kind::Unstructured { points, blocks } => {
                of_cells.extend(blocks.iter().flat_map(|block| block.get().arrays()));
                of_points.push(points);
            }
            Kind::Rectilinear { axes } => of_points.extend(axes.iter()),
            Kind::Curvilinear { points, .. } => of_points.push(points),
            Kind::Uniform { .. } | Kind::Step(_) => {}
        }
        Revision::new(fingerprint((identity, of_cells)), fingerprint(of_points))
    }

    /// The mesh with these ghosts and fields, made in constant time. If it `is_checked`, these very
    /// points and cells have made a sound mesh before.
    pub fn mesh<'a>(
        &'a self,
        ghosts: Option<&'a Array>,
        fields: Vec<ArrayField<'a>>,
        revision: Option<Revision>,
        is_checked: bool,
    ) -> Result<Box<dyn Mesh3d + 'a>, GridError> {
        // The two stock meshes have these methods under the same names, and in no common trait.
        macro_rules! complete {
            ($mesh:expr) => {{
                let mut mesh = $mesh;
                if let Some(ghosts) = ghosts {
                    mesh = mesh.with_ghosts(ghosts.view()?)?;
                }
                if let Some(revision) = revision {
                    mesh = mesh.with_revision(revision);
                }
                Box::new(fields.into_iter().try_fold(mesh, |mesh, field| mesh.with_array(field))?)
            }};
        }
        Ok(match &self.0 {
            Kind::Unstructured { points, blocks } => {
                let blocks = blocks.iter().map(|block| block.get().block());
                let blocks = blocks.collect::<Result<Vec<_>, _>>()?;
                let mesh = Unstructured::from_views(points.view()?, blocks)?;
                complete!(if is_checked { mesh.checked_before() } else { mesh })
            }
            Kind::Uniform { size, origin, steps } => {
                complete!(Structured::oblique(*size, *origin, *steps)?)
            }
            Kind::Rectilinear { axes } => {
                let [x, y, z] = &**axes;
                complete!(Structured::rectilinear_from_views([x.view()?, y.view()?, z.view()?])?)
            }
            Kind::Curvilinear { size, points } => {
                complete!(Structured::curvilinear_from_view(*size, points.view()?)?)
            }
            Kind::Step(step) => {
                let mesh = WithFields::new(&*step.mesh);
                Box::new(fields.into_iter().fold(mesh, WithFields::with_field))
            }
        })
    }
}
