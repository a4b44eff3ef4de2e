//! A shape of the solver's own, after GRAPE's element description.

use std::ffi::c_int;
use std::sync::Arc;

use vinea::mesh::{Containment, Reference};
use vinea::shape::Polytope;
use vinea::{ElementDescription, Point};

use super::callbacks::{Callbacks, Element};
use super::cells::local_numbers;
use crate::pointer::{Context, Given, Record, Text};
use crate::status::{Failure, Result};

const INSIDE: c_int = -1;

/// A bound on each of a description's counts, above the 1331 nodes of a hexahedron of order 10. A
/// larger one was never set, and is refused before anything is read or allocated.
const MAX_COUNT: usize = 4096;

#[repr(C)]
pub struct Description {
    size: usize,
    context: Context,
    name: Text,
    vertex_count: usize,
    node_count: usize,
    coord_count: usize,
    coords: Given<f64>,
    face_count: usize,
    face_lengths: Given<c_int>,
    face_vertices: Given<c_int>,
    degree: c_int,
    shape_functions: Option<ShapeFunctions>,
    coord_to_world: Option<CoordToWorld>,
    world_to_coord: Option<WorldToCoord>,
    check_inside: Option<CheckInside>,
}

type ShapeFunctions = extern "C" fn(Context, *const f64, *mut f64);
type CoordToWorld = extern "C" fn(Context, *const Element, *const f64, *mut f64);
type WorldToCoord = extern "C" fn(Context, *const Element, *const f64, *mut f64) -> c_int;
type CheckInside = extern "C" fn(Context, *const f64) -> c_int;

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Description {}

impl Description {
    pub fn has_callbacks(&self) -> bool {
        self.shape_functions.is_some()
            || self.coord_to_world.is_some()
            || self.world_to_coord.is_some()
            || self.check_inside.is_some()
    }

    pub fn to_shape(&self, callbacks: Arc<Callbacks>) -> Result<Box<dyn ElementDescription>> {
        let counts = [
            ("vertex_count", self.vertex_count),
            ("node_count", self.node_count),
            ("coord_count", self.coord_count),
            ("face_count", self.face_count),
        ];
        if let Some((name, count)) = counts.into_iter().find(|&(_, count)| count > MAX_COUNT) {
            return Err(Failure::argument(format!("`{name}` is {count}, above {MAX_COUNT}")));
        }
        if self.coords.is_null() {
            return Ok(Box::new(self.polytope()?));
        }
        Ok(Box::new(OwnShape {
            nodal: self.nodal_shape()?,
            coord_to_world: self.coord_to_world,
            world_to_coord: self.world_to_coord,
            check_inside: self.check_inside,
            callbacks,
        }))
    }

    fn faces(&self) -> Result<Vec<Vec<usize>>> {
        let lengths = local_numbers(self.face_lengths, "face_lengths", self.face_count)?;
        if let Some(length) = lengths.iter().find(|&&length| length > self.vertex_count) {
            let cause =
                format!("a face has {length} vertices, and the shape {}", self.vertex_count);
            return Err(Failure::argument(cause));
        }
        let vertices = local_numbers(self.face_vertices, "face_vertices", lengths.iter().sum())?;
        let mut vertices = vertices.into_iter();
        Ok(lengths.into_iter().map(|length| vertices.by_ref().take(length).collect()).collect())
    }

    fn polytope(&self) -> Result<Polytope> {
        if self.has_callbacks() || self.node_count > self.vertex_count {
            return Err(Failure::argument("a shape with callbacks or more nodes needs `coords`"));
        }
        if self.face_count == 0 {
            return Ok(Polytope::polygon(self.vertex_count)?);
        }
        let polyhedron = Polytope::polyhedron(&self.faces()?)?;
        if polyhedron.node_count() != self.vertex_count {
            return Err(Failure::argument(format!(
                "`vertex_count` is {}, but the faces have {} vertices",
                self.vertex_count,
                polyhedron.node_count()
            )));
        }
        Ok(polyhedron)
    }

    fn nodal_shape(&self) -> Result<NodalShape> {
        let node_count = if self.node_count == 0 { self.vertex_count } else { self.node_count };
        if node_count < self.vertex_count {
            return Err(Failure::argument("`node_count` is less than `vertex_count`"));
        }
        if node_count > self.vertex_count && self.shape_functions.is_none() {
            return Err(Failure::argument("more nodes than vertices need `shape_functions`"));
        }
        if self.coord_count == 0 {
            return Err(Failure::argument("`coords` needs its `coord_count`"));
        }
        let coords = self.coords.slice("coords", node_count * self.coord_count)?;
        let nodes: Vec<_> = coords.chunks_exact(self.coord_count).map(<[f64]>::to_vec).collect();
        let vertices = &nodes[..self.vertex_count];
        let reference = match self.face_count {
            0 => Reference::polygon(vertices)?,
            _ => Reference::polyhedron(vertices, &self.faces()?)?,
        };
        let degree = u32::try_from(self.degree)
            .map_err(|_| Failure::argument(format!("`degree` is {}", self.degree)))?;
        Ok(NodalShape {
            name: self.name.optional("name")?.unwrap_or("solver's shape").into(),
            reference,
            nodes,
            degree: degree.max(1),
            context: self.context,
            shape_functions: self.shape_functions,
        })
    }
}

/// A shape with only its nodes and their weights, from which the trait derives the rest.
struct NodalShape {
    name: String,
    reference: Reference,
    nodes: Vec<Vec<f64>>,
    degree: u32,
    context: Context,
    shape_functions: Option<ShapeFunctions>,
}

impl ElementDescription for NodalShape {
    fn name(&self) -> &str {
        &self.name
    }

    fn reference(&self) -> &Reference {
        &self.reference
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        assert_eq!(weights.len(), self.nodes.len(), "the callback writes every weight");
        match self.shape_functions {
            Some(callback) => callback(self.context, coord.as_ptr(), weights.as_mut_ptr()),
            None => self.reference.barycentric_weights(coord, weights),
        }
    }
}

/// That shape, with the solver's callbacks in place of what would be derived.
struct OwnShape {
    nodal: NodalShape,
    coord_to_world: Option<CoordToWorld>,
    world_to_coord: Option<WorldToCoord>,
    check_inside: Option<CheckInside>,
    callbacks: Arc<Callbacks>,
}

impl OwnShape {
    fn containment(&self, callback: &str, answer: c_int) -> Containment {
        match usize::try_from(answer) {
            Ok(face) if face < self.reference().face_count() => Containment::Outside(face),
            _ if answer == INSIDE => Containment::Inside,
            _ => {
                self.callbacks.fail(format!(
                    "`{callback}` of {:?} returned {answer}, which is neither VINEA_INSIDE nor a face",
                    self.name()
                ));
                Containment::Outside(0)
            }
        }
    }
}

impl ElementDescription for OwnShape {
    fn name(&self) -> &str {
        self.nodal.name()
    }

    fn reference(&self) -> &Reference {
        self.nodal.reference()
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        self.nodal.shape_functions(coord, weights);
    }

    fn node_count(&self) -> usize {
        self.nodal.nodes.len()
    }

    fn node_coord(&self, node: usize) -> &[f64] {
        &self.nodal.nodes[node]
    }

    fn parametric_degree(&self) -> u32 {
        self.nodal.degree
    }

    fn coord_to_world(&self, element: &vinea::Element, coord: &[f64]) -> Point {
        let Some(callback) = self.coord_to_world else {
            return self.nodal.coord_to_world(element, coord);
        };
        let element = self.callbacks.element(element);
        let mut point = [f64::NAN; 3];
        callback(self.nodal.context, &element, coord.as_ptr(), point.as_mut_ptr());
        point
    }

    fn world_to_coord(
        &self,
        element: &vinea::Element,
        point: Point,
        coord: &mut [f64],
    ) -> Containment {
        // The derived inverse asks the element for its map, and so inverts the solver's.
        let Some(callback) = self.world_to_coord else {
            return self.nodal.world_to_coord(element, point, coord);
        };
        assert_eq!(coord.len(), self.reference().coord_len(), "the callback writes them all");
        let element = self.callbacks.element(element);
        let answer = callback(self.nodal.context, &element, point.as_ptr(), coord.as_mut_ptr());
        self.containment("world_to_coord", answer)
    }

    fn check_inside(&self, coord: &[f64]) -> Containment {
        let Some(callback) = self.check_inside else { return self.nodal.check_inside(coord) };
        self.containment("check_inside", callback(self.nodal.context, coord.as_ptr()))
    }
}
