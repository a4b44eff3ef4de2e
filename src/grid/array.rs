//! Fields that are plain arrays, looked up by vertex or element index.

use std::borrow::Cow;

use super::{GridError, check_length};
use crate::mesh::{Element, Field, FieldInfo, Location};

/// A field over an owned or borrowed array of numbers, with each tuple's components together.
///
/// An array of vectors, `&[[f64; 3]]`, becomes one by `as_flattened()`.
///
/// # Panics
/// When it is evaluated beyond the end of its array, or on the vertices of a mesh that does not
/// number them. A stock mesh's `with_array` checks the length beforehand.
#[derive(Clone, Debug)]
pub struct ArrayField<'a, T: Clone = f64> {
    info: FieldInfo,
    values: Cow<'a, [T]>,
}

impl<'a, T: Copy + Into<f64> + Send + Sync> ArrayField<'a, T> {
    /// A tuple for each vertex index.
    pub fn on_vertices(
        name: impl Into<String>,
        components: usize,
        values: impl Into<Cow<'a, [T]>>,
    ) -> Self {
        Self { info: FieldInfo::on_vertices(name, components), values: values.into() }
    }

    /// A tuple for each element index.
    pub fn on_elements(
        name: impl Into<String>,
        components: usize,
        values: impl Into<Cow<'a, [T]>>,
    ) -> Self {
        Self { info: FieldInfo::on_elements(name, components), values: values.into() }
    }

    /// Sets a stamp that changes when the values do.
    pub fn with_revision(self, revision: u64) -> Self {
        Self { info: self.info.with_revision(revision), ..self }
    }

    /// Names the components, in order.
    pub fn with_component_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { info: self.info.with_component_names(names), ..self }
    }

    /// Sets the unit of the values.
    pub fn with_unit(self, unit: impl Into<String>) -> Self {
        Self { info: self.info.with_unit(unit), ..self }
    }

    /// Checks that there is a tuple for each vertex or element of a mesh with these counts.
    pub(super) fn check(&self, vertices: usize, elements: usize) -> Result<(), GridError> {
        let FieldInfo { name, components, location, .. } = &self.info;
        if *components == 0 {
            return Err(GridError::NoComponents { name: name.clone() });
        }
        let tuples = if *location == Location::Element { elements } else { vertices };
        let needed = tuples.saturating_mul(*components);
        check_length(&format!("field {name:?}"), self.values.len(), needed)
    }

    #[inline]
    fn indices<'e>(&self, element: &'e Element) -> &'e [usize] {
        let indices = element.vertex_indices();
        let FieldInfo { name, location, .. } = &self.info;
        let has_indices = !indices.is_empty() || *location == Location::Element;
        assert!(
            has_indices,
            "the array {name:?} needs vertex indices; use Element::set, not set_points"
        );
        indices
    }

    #[inline]
    fn read(&self, tuple: usize, value: &mut [f64]) {
        let stored = &self.values[tuple * value.len()..][..value.len()];
        value.iter_mut().zip(stored).for_each(|(out, &v)| *out = v.into());
    }
}

impl<T: Copy + Into<f64> + Send + Sync> Field for ArrayField<'_, T> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    #[inline]
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        match self.info.location {
            Location::Vertex => self.read(self.indices(element)[vertex], value),
            Location::Element => self.read(element.index(), value),
        }
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        match self.info.location {
            // A traced particle's velocity, which is asked for more than all else.
            Location::Vertex if let [_, _, _] = value => {
                let vectors = self.values.as_chunks::<3>().0;
                let indices = element.vertex_indices();
                let vector = |node: usize| {
                    let [x, y, z] = vectors[indices[node]];
                    glam::DVec3::new(x.into(), y.into(), z.into())
                };
                let mut sum = glam::DVec3::ZERO;
                element.weigh(coord, |node, weight| sum += weight * vector(node));
                sum.write_to_slice(value);
            }
            Location::Vertex => element.interpolate(coord, value, |node, k| {
                self.values[element.vertex_indices()[node] * self.info.components + k].into()
            }),
            Location::Element => self.read(element.index(), value),
        }
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        if !self.at_indices(self.indices(element), values) {
            values.chunks_exact_mut(components).for_each(|value| self.read(element.index(), value));
        }
    }

    #[inline]
    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool {
        let stored = &*self.values;
        match (self.info.location, self.info.components) {
            (Location::Element, _) => return false,
            (_, 1) => values.iter_mut().zip(indices).for_each(|(out, &v)| *out = stored[v].into()),
            (_, 3) => {
                let vectors = values.as_chunks_mut::<3>().0.iter_mut().zip(indices);
                vectors.for_each(|(out, &v)| self.read(v, out));
            }
            (_, n) => {
                values.chunks_exact_mut(n).zip(indices).for_each(|(out, &v)| self.read(v, out))
            }
        }
        true
    }
}

/// The fields that a stock mesh holds.
#[derive(Default)]
pub(super) struct Fields<'a>(Vec<Box<dyn Field + 'a>>);

impl<'a> Fields<'a> {
    pub(super) fn push(&mut self, field: impl Field + 'a) {
        self.0.push(Box::new(field));
    }

    pub(super) fn lend(&self) -> Vec<Box<dyn Field + '_>> {
        self.0.iter().map(|field| Box::new(&**field) as Box<dyn Field>).collect()
    }
}
