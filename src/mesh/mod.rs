//! The procedural mesh interface, after GRAPE (Rumpf, Schmidt and Siebert, 1995).
//!
//! A mesh is never stored in a form that Vinea prescribes. It overwrites one [`Element`] at a
//! time from whatever data it has, and names an [`ElementDescription`] that says what shape that
//! element is. Three methods are required. The others are capabilities that Vinea derives for
//! itself when a mesh lacks them.

mod bounds;
mod bulk;
mod check;
mod coord;
mod description;
mod element;
mod face;
mod field;
mod forward;
pub(crate) mod inversion;
pub(crate) mod measure;
pub(crate) mod nearest;
mod node_list;
mod number;
mod pointers;
mod reference;
mod region;
mod series;
mod tables;
mod vertex_key;
mod walk;

pub use bounds::Bounds;
pub use bulk::Bulk;
pub use check::{Fault, Report, check};
pub(crate) use coord::{Coord, each_coord, lerp_coord};
pub(crate) use description::node_at;
pub use description::{Containment, ElementDescription};
pub use element::Element;
pub(crate) use element::centre_of;
pub(crate) use field::Value;
pub use field::{Field, FieldInfo, Location};
pub(crate) use forward::forward;
pub use number::NumberType;
pub(crate) use reference::{FaceTriangle, Loops, MarchingCase, face_segments, sides, volume};
pub use reference::{Reference, ReferenceError};
pub(crate) use region::{CORNERS, NEXT_CORNERS};
pub use region::{Layout, Region, Topology};
pub use series::{BoxError, Series, SharedMesh};
pub use tables::{node_positions, stored_values};
pub(crate) use vertex_key::{VertexKey, vertex_key};
#[doc(hidden)]
pub use walk::Walk;
pub(crate) use walk::{
    Batch, Batching, Bookmarks, Loop, Slots, Survey, Surveying, element_hash, kind_hash, shape_hash,
};

/// A position or a direction in world coordinates.
pub type Point = [f64; 3];

/// A mesh, as a procedurally linked list of elements with fields on them.
///
/// ```
/// use vinea::{Element, Field, Mesh3d, grid::ArrayField, shape::Tetrahedron};
///
/// struct Solver {
///     points: Vec<[f64; 3]>,
///     cells: Vec<[usize; 4]>,
///     heat: Vec<f64>,
/// }
///
/// impl Mesh3d for Solver {
///     fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
///         self.element(0, element)
///     }
///     fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
///         self.element(element.index() + 1, element)
///     }
///     fn fields(&self) -> Vec<Box<dyn Field + '_>> {
///         vec![Box::new(ArrayField::on_vertices("heat", 1, &self.heat))]
///     }
///     fn element_bound(&self) -> Option<usize> {
///         Some(self.cells.len())
///     }
///     fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
///         let Some(cell) = self.cells.get(index) else { return false };
///         element.set(index, &Tetrahedron, cell.map(|v| (v, self.points[v])));
///         true
///     }
/// }
///
/// let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
/// let solver = Solver { points, cells: vec![[0, 1, 2, 3]], heat: vec![0., 1., 2., 3.] };
/// assert!(vinea::mesh::check(&solver).is_ok());
/// ```
#[allow(unused_variables)]
pub trait Mesh3d: Sync {
    /// Overwrites `element` with the first one. False if the mesh is empty.
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool;

    /// Overwrites `element` with the one after it. False after the last.
    ///
    /// It must find its place from [`Element::index`] and [`Element::position`] alone. Vinea
    /// bookmarks those two to resume a traversal, which gives any mesh threads and indices.
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool;

    /// The fields on the mesh. This is asked once an update, so it may allocate.
    fn fields(&self) -> Vec<Box<dyn Field + '_>>;

    /// A number above every element index, and the promise that [`element`](Self::element) works.
    fn element_bound(&self) -> Option<usize> {
        None
    }

    /// Overwrites `element` with the one of this index. False for an index that is not in use.
    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        false
    }

    /// The elements many at a time, which spares a call for each of them.
    fn bulk(&self) -> Option<&dyn Bulk> {
        None
    }

    /// The box around the mesh, if it is known without a pass over the elements.
    fn bounds(&self) -> Option<Bounds> {
        None
    }

    /// Overwrites `neighbour` with an element across `face` of `element`.
    ///
    /// A mesh answers for all faces or for none. With none, Vinea matches faces by their vertices.
    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        Across::Unknown
    }

    /// What lies across `face`, without fetching it: [`Across::Nothing`] on the boundary.
    ///
    /// Worth implementing where it is much cheaper than [`neighbour`](Self::neighbour).
    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        self.neighbour(element, face, Neighbour::First, &mut Element::new())
    }

    /// The tag of a boundary face: which inlet, outlet or wall it belongs to.
    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        None
    }

    /// The names of those boundary tags that have one.
    fn boundary_names(&self) -> Vec<(i32, String)> {
        Vec::new()
    }

    /// The blocks and other named parts that users can choose to see. They may overlap.
    ///
    /// A mesh with a structured one must offer access by index.
    fn regions(&self) -> Vec<Region> {
        Vec::new()
    }

    /// The number by which users know the element of this index, where that is not the index
    /// itself: a solver's label, or the number in a file.
    fn element_number(&self, index: usize) -> Option<i64> {
        None
    }

    /// The number by which users know the node of this vertex index, where that is not the index.
    fn node_number(&self, index: usize) -> Option<i64> {
        None
    }

    /// The time at which the fields hold, if the mesh states one.
    fn time(&self) -> Option<f64> {
        None
    }

    /// A coarser mesh of the same domain with the same fields, of at most about `elements`
    /// elements: a level of a hierarchy, or a grid with a stride. `None` if there is none, or this
    /// one is that small already. The viewer shows it during a drag that would otherwise be slow.
    fn coarsened(&self, elements: usize) -> Option<Box<dyn Mesh3d + '_>> {
        None
    }

    /// The largest rounding error of a coordinate, as a share of the largest coordinate: 6·10⁻⁸ for
    /// single precision, and 5·10⁻⁶ for text with six digits.
    ///
    /// A probe or a seed that misses a wall by no more is on it, and so is a hanging node on its
    /// face. `None` means that coordinates are exact.
    fn precision(&self) -> Option<f64> {
        None
    }

    /// Which of several overlapping elements counts: the one with the highest precedence.
    ///
    /// What it covers of the others is neither drawn nor measured. A mesh of overset blocks gives
    /// each block a number, and answers for all elements. Any other answers for none.
    fn precedence(&self, element: &Element) -> Option<u32> {
        None
    }

    /// Stamps that change when the mesh does. Without them, only the matching of faces is kept
    /// between updates, for as long as the elements turn out to be the same.
    fn revision(&self) -> Option<Revision> {
        None
    }

    /// What has gone wrong, for a mesh that can fail: a bad index, or a callback that gave up.
    ///
    /// Such a mesh ends its traversal and gives NaN for its fields, and says why here. Ask after
    /// any work on it, and drop the result if there is an error. A monitor does so by itself.
    fn error(&self) -> Option<BoxError> {
        None
    }

    /// Runs one of Vinea's loops, as compiled for this mesh. It is not to be implemented.
    #[doc(hidden)]
    fn walk<'m>(&'m self, walk: Walk<'_, 'm>) {
        walk.run(self);
    }
}

/// Which of the elements across a face is wanted. A hanging face has several.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Neighbour {
    /// Any one, to start from.
    First,
    /// The one after that which the cursor to be overwritten holds.
    Next,
    /// The one that contains this point, or else the one nearest to it.
    Exact(Point),
}

/// What a mesh finds across a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Across {
    /// An element.
    Element,
    /// The boundary, or after [`Neighbour::Next`] no further element.
    Nothing,
    /// The mesh keeps no adjacency.
    Unknown,
}

/// Stamps by which Vinea tells what it may keep from one update of a mesh to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// Changes when elements or their vertex indices do.
    pub topology: u64,
    /// Changes when vertices move.
    pub geometry: u64,
}

impl Revision {
    /// Any two numbers that change with the topology and with the vertex positions.
    pub fn new(topology: u64, geometry: u64) -> Self {
        Self { topology, geometry }
    }
}

/// Calls `visit` with each element in turn.
pub fn for_each_element<'m>(mesh: &'m (impl Mesh3d + ?Sized), mut visit: impl FnMut(&Element<'m>)) {
    let mut element = Element::new();
    let mut more = mesh.first_element(&mut element);
    while more {
        visit(&element);
        more = mesh.next_element(&mut element);
    }
}
