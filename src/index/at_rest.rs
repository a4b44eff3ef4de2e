//! From a view whose points were moved for display to the mesh as it is, and back.

use super::{Found, Indexed};
use crate::mesh::{Element, Field, FieldInfo, Point};

impl<'m> Indexed<'m> {
    /// The mesh of which this is a warped view, or else itself. Both have the same elements.
    pub(crate) fn at_rest(&self) -> &Self {
        self.at_rest.unwrap_or(self)
    }

    /// Where this view shows a point of the mesh at rest. One outside the mesh stays where it is.
    pub(crate) fn moved(&self, point: Point) -> Point {
        let Some(at_rest) = self.at_rest else { return point };
        let shift = |_, found: &Found| {
            let mut moved = Element::new();
            let is_there = self.load(found.element.slot, &mut moved);
            if is_there { moved.coord_to_world(&found.coord) } else { point }
        };
        let moved = at_rest.at_points(1, |_| at_rest.locate(point).map(Into::into), shift);
        self.ranks.broadcast(moved.into_iter().flatten().next()).unwrap_or(point)
    }
}

/// A field evaluated on the element as it was, since it may be a function of position.
pub(crate) struct AtRest<'a> {
    pub mesh: &'a Indexed<'a>,
    pub field: Box<dyn Field + 'a>,
}

impl AtRest<'_> {
    fn with(&self, moved: &Element, evaluate: impl FnOnce(&Element)) {
        let mut original = Element::new();
        let found = moved.slot < self.mesh.slots() && self.mesh.load(moved.slot, &mut original);
        if found { evaluate(&original) } else { evaluate(moved) }
    }
}

impl Field for AtRest<'_> {
    fn info(&self) -> FieldInfo {
        self.field.info()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.with(element, |element| self.field.at_vertex(element, vertex, value));
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        self.with(element, |element| self.field.at(element, coord, value));
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        self.with(element, |element| self.field.at_vertices(element, components, values));
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        self.field.degree(element)
    }
}
