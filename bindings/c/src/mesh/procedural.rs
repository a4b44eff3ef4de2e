//! A mesh whose elements come from the solver's callbacks.

use std::ffi::c_int;

use smallvec::{SmallVec, smallvec};
use vinea::mesh::{Across, Location, Neighbour, Revision};
use vinea::{BoxError, Field, Mesh3d, Point};

use super::callbacks::{Callbacks, Element};
use super::field::FieldSource;
use super::shapes::Shapes;
use crate::pointer::{Context, Record, null};
use crate::status::{BAD_MESH, Failure, Result};

const FIRST_NEIGHBOUR: c_int = 0;
const NEXT_NEIGHBOUR: c_int = 1;
const EXACT_NEIGHBOUR: c_int = -1;

/// What stands in the room for a vertex index until the callback writes it.
const UNSET: usize = usize::MAX;

/// The room for an element's nodes, which is on the stack up to a quadratic hexahedron.
type Room<T> = SmallVec<[T; 27]>;

#[repr(C)]
pub struct Procedures {
    size: usize,
    context: Context,
    first_element: Option<extern "C" fn(Context, *mut Element) -> c_int>,
    next_element: Option<extern "C" fn(Context, *mut Element) -> c_int>,
    neighbour: Option<FindNeighbour>,
    boundary: Option<extern "C" fn(Context, *const Element, c_int) -> c_int>,
    element_bound: Option<extern "C" fn(Context) -> usize>,
    element: Option<extern "C" fn(Context, usize, *mut Element) -> c_int>,
    has_vertex_indices: c_int,
}

type FindNeighbour =
    extern "C" fn(Context, *const Element, c_int, c_int, *const f64, *mut Element) -> c_int;

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Procedures {}

impl Procedures {
    pub fn check(&self) -> Result {
        self.first_element.ok_or_else(|| null("first_element"))?;
        self.next_element.ok_or_else(|| null("next_element"))?;
        if self.element.is_some() != self.element_bound.is_some() {
            return Err(Failure::argument("give both `element` and `element_bound`, or neither"));
        }
        Ok(())
    }
}

pub struct ProceduralMesh<'a> {
    procedures: &'a Procedures,
    shapes: &'a Shapes,
    callbacks: &'a Callbacks,
    fields: Vec<Box<dyn Field + 'a>>,
    /// The shortest of the arrays on vertices, which every vertex index must stay within.
    vertex_limit: Limit<'a>,
    /// Likewise for the arrays on elements.
    element_limit: Limit<'a>,
    revision: Option<Revision>,
}

#[derive(Clone, Copy)]
struct Limit<'a> {
    rows: usize,
    field: &'a str,
}

impl Limit<'_> {
    const NONE: Self = Self { rows: UNSET, field: "" };

    #[inline]
    fn check(self, what: &str, index: usize) -> std::result::Result<(), String> {
        let Self { rows, field } = self;
        if index < rows {
            Ok(())
        } else if index == UNSET {
            Err(format!("left {what} unset"))
        } else {
            Err(format!("gave {what} of {index}, but the field {field:?} has {rows} rows"))
        }
    }
}

impl<'a> ProceduralMesh<'a> {
    pub fn new(
        procedures: &'a Procedures,
        shapes: &'a Shapes,
        callbacks: &'a Callbacks,
        sources: &'a [FieldSource],
        revision: Option<Revision>,
    ) -> Result<Self> {
        let mut mesh = Self {
            procedures,
            shapes,
            callbacks,
            fields: Vec::new(),
            vertex_limit: Limit::NONE,
            element_limit: Limit::NONE,
            revision,
        };
        sources.iter().try_for_each(|source| mesh.add_field(source))?;
        Ok(mesh)
    }

    fn add_field(&mut self, source: &'a FieldSource) -> Result {
        let array = match source {
            FieldSource::Array(array) => array,
            FieldSource::Function(function) => {
                self.fields.push(Box::new(function));
                return Ok(());
            }
        };
        let limit = if array.location == Location::Element {
            &mut self.element_limit
        } else if self.procedures.has_vertex_indices != 0 {
            &mut self.vertex_limit
        } else {
            let cause = format!("the array {:?} needs a mesh with vertex indices", array.name);
            return Err(Failure::new(BAD_MESH, cause));
        };
        let rows = array.values.view()?.rows();
        if rows < limit.rows {
            *limit = Limit { rows, field: &array.name };
        }
        self.fields.push(Box::new(array.borrow()?));
        Ok(())
    }

    /// Has the callback `name` fill in an element that starts as `blank`, and copies it to `element`.
    #[inline]
    fn load<'m>(
        &'m self,
        name: &str,
        mut blank: Element,
        element: &mut vinea::Element<'m>,
        callback: impl FnOnce(&mut Element) -> c_int,
    ) -> bool {
        if self.callbacks.has_failed() {
            return false;
        }
        let mut points: Room<Point> = smallvec![[f64::NAN; 3]; self.shapes.most_nodes()];
        let mut indices: Room<usize> = smallvec![UNSET; self.shapes.most_nodes()];
        blank.shape = 0;
        blank.points = points.as_mut_ptr();
        blank.vertex_indices = indices.as_mut_ptr();
        let outcome = match callback(&mut blank) {
            0 => return false,
            code @ ..0 => Err(format!("returned {code}")),
            _ => self.copy(&blank, element),
        };
        if let Err(cause) = &outcome {
            self.callbacks.fail(format!("at element {}, `{name}` {cause}", blank.index));
        }
        outcome.is_ok()
    }

    #[inline]
    fn copy<'m>(
        &'m self,
        filled: &Element,
        element: &mut vinea::Element<'m>,
    ) -> std::result::Result<(), String> {
        let Some(shape) = self.shapes.get(filled.shape) else {
            return Err(format!(
                "gave the shape {}, which is neither linear nor added",
                filled.shape
            ));
        };
        if filled.points.is_null() || filled.vertex_indices.is_null() {
            return Err("cleared the element's `points` or `vertex_indices`".into());
        }
        self.element_limit.check("an element index", filled.index)?;
        let nodes = shape.node_count();
        // SAFETY: This is the room that `load` made for any shape, or the solver's own for this one.
        let points = unsafe { std::slice::from_raw_parts(filled.points, nodes) };
        if self.procedures.has_vertex_indices == 0 {
            element.set_points(filled.index, shape, points);
        } else {
            // SAFETY: As for the points.
            let indices = unsafe { std::slice::from_raw_parts(filled.vertex_indices, nodes) };
            indices
                .iter()
                .try_for_each(|&index| self.vertex_limit.check("a vertex index", index))?;
            element.set(filled.index, shape, indices.iter().copied().zip(points.iter().copied()));
        }
        element.position = filled.bookmark();
        if filled.ghost != 0 {
            element.mark_ghost();
        }
        Ok(())
    }

    /// Whether a callback that is to step on from an element has done so. Else a traversal would
    /// never end.
    fn has_advanced(&self, name: &str, before: usize, element: &vinea::Element) -> bool {
        if element.index() == before {
            self.callbacks.fail(format!("`{name}` left the element's index at {before}"));
        }
        element.index() != before
    }

    /// The answer of `boundary`, if the mesh has that callback and it succeeds.
    fn tag(&self, element: &vinea::Element, face: usize) -> Option<i32> {
        let boundary = self.procedures.boundary?;
        if self.callbacks.has_failed() {
            return None;
        }
        let tag =
            boundary(self.procedures.context, &self.callbacks.element(element), face as c_int);
        if tag < 0 {
            let index = element.index();
            self.callbacks.fail(format!("at element {index}, `boundary` returned {tag}"));
            return None;
        }
        Some(tag)
    }
}

impl Mesh3d for ProceduralMesh<'_> {
    fn first_element<'m>(&'m self, element: &mut vinea::Element<'m>) -> bool {
        let Some(first) = self.procedures.first_element else { return false };
        let blank = Element::at(0, [0; 4]);
        self.load("first_element", blank, element, |blank| first(self.procedures.context, blank))
    }

    fn next_element<'m>(&'m self, element: &mut vinea::Element<'m>) -> bool {
        let Some(next) = self.procedures.next_element else { return false };
        let before = element.index();
        let blank = Element::at(before, element.position);
        self.load("next_element", blank, element, |blank| next(self.procedures.context, blank))
            && self.has_advanced("next_element", before, element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.iter().map(|field| Box::new(field.as_ref()) as _).collect()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.procedures.element_bound?(self.procedures.context))
    }

    fn element<'m>(&'m self, index: usize, element: &mut vinea::Element<'m>) -> bool {
        let Some(fetch) = self.procedures.element else { return false };
        let blank = Element::at(index, [0; 4]);
        self.element_bound().is_some_and(|bound| index < bound)
            && self.load("element", blank, element, |e| fetch(self.procedures.context, index, e))
    }

    fn neighbour<'m>(
        &'m self,
        element: &vinea::Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut vinea::Element<'m>,
    ) -> Across {
        let Some(find) = self.procedures.neighbour else { return Across::Unknown };
        let before = neighbour.index();
        let mut blank = Element::at(0, [0; 4]);
        let mut point = [f64::NAN; 3];
        let which = match which {
            Neighbour::Next => {
                blank = Element::at(before, neighbour.position);
                NEXT_NEIGHBOUR
            }
            Neighbour::Exact(wanted) => {
                point = wanted;
                EXACT_NEIGHBOUR
            }
            _ => FIRST_NEIGHBOUR,
        };
        let own = self.callbacks.element(element);
        let is_found = self.load("neighbour", blank, neighbour, |blank| {
            find(self.procedures.context, &own, face as c_int, which, point.as_ptr(), blank)
        });
        if is_found
            && (which != NEXT_NEIGHBOUR || self.has_advanced("neighbour", before, neighbour))
        {
            Across::Element
        } else {
            Across::Nothing
        }
    }

    fn boundary<'m>(&'m self, element: &vinea::Element<'m>, face: usize) -> Across {
        // An answer here promises neighbours too. Without them the callback gives only tags.
        if self.procedures.neighbour.is_none() {
            return Across::Unknown;
        }
        match self.tag(element, face) {
            Some(0) => Across::Element,
            Some(_) => Across::Nothing,
            None => self.neighbour(element, face, Neighbour::First, &mut vinea::Element::new()),
        }
    }

    fn boundary_tag(&self, element: &vinea::Element, face: usize) -> Option<i32> {
        self.tag(element, face).filter(|&tag| tag != 0)
    }

    fn revision(&self) -> Option<Revision> {
        self.revision
    }

    fn error(&self) -> Option<BoxError> {
        self.callbacks.failure().map(BoxError::from)
    }
}
