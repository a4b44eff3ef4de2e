//! The fields of a mesh whose elements are made from those of another.
//!
//! A field knows only its own mesh's indices and local coordinates. So it is always handed the
//! original element, fetched anew, and nothing is copied.

use smallvec::SmallVec;

use crate::mesh::{Element, ElementDescription, Field, FieldInfo};
use crate::shape::Family;

/// For each node of a derived element, the node of the original that it stands for.
pub(super) type Nodes = SmallVec<[u16; 8]>;

/// A field, read through `origin`, which fetches an element's original.
pub(super) struct DerivedField<'m, O> {
    field: Box<dyn Field + 'm>,
    origin: O,
}

impl<'m, O> DerivedField<'m, O>
where
    O: Fn(&Element, &mut Element<'m>) -> Nodes + Copy + Send + Sync + 'm,
{
    pub fn all(fields: Vec<Box<dyn Field + 'm>>, origin: O) -> Vec<Box<dyn Field + 'm>> {
        fields.into_iter().map(|field| Box::new(Self { field, origin }) as Box<dyn Field>).collect()
    }

    fn original(&self, element: &Element) -> (Element<'m>, Nodes) {
        let mut original = Element::new();
        let nodes = (self.origin)(element, &mut original);
        (original, nodes)
    }
}

impl<'m, O> Field for DerivedField<'m, O>
where
    O: Fn(&Element, &mut Element<'m>) -> Nodes + Copy + Send + Sync + 'm,
{
    fn info(&self) -> FieldInfo {
        self.field.info()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let (original, nodes) = self.original(element);
        self.field.at_vertex(&original, nodes[vertex].into(), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let (original, nodes) = self.original(element);
        let there = lift(element.description(), coord, &original, &nodes);
        self.field.at(&original, &there, value);
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        let (original, nodes) = self.original(element);
        for (&node, value) in nodes.iter().zip(values.chunks_exact_mut(components)) {
            self.field.at_vertex(&original, node.into(), value);
        }
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        self.field.degree(&self.original(element).0)
    }
}

/// From local coordinates of a `shape` whose vertices are `nodes` of `original`, to the latter's.
pub(super) fn lift(
    shape: &dyn ElementDescription,
    coord: &[f64],
    original: &Element,
    nodes: &[u16],
) -> crate::mesh::Coord {
    let straight = Family::of(shape).map_or(shape, |family| family.linear());
    let mut weights: SmallVec<[f64; 8]> = SmallVec::from_elem(0.0, straight.node_count());
    straight.shape_functions(coord, &mut weights);
    let mut there = original.new_coord();
    for (weight, &node) in weights.iter().zip(nodes) {
        let corner = original.description().node_coord(node.into());
        there.iter_mut().zip(corner).for_each(|(sum, c)| *sum += weight * c);
    }
    there
}
