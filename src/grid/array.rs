//! Fields that are plain arrays, looked up by vertex or element index.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{ArrayView, GridError, Number, as_run};
use crate::mesh::{Element, Field, FieldInfo, Location};
use crate::simd::widest;

/// A field over an owned or borrowed array of numbers, with each tuple's components together.
///
/// An array of vectors, `&[[f64; 3]]`, becomes one by `as_flattened()`.
///
/// # Panics
/// When it is evaluated beyond the end of its array, or on the vertices of a mesh that does not
/// number them. A stock mesh's `with_array` checks the length beforehand.
#[derive(Clone)]
pub struct ArrayField<'a, T: Clone = f64> {
    info: FieldInfo,
    values: Backing<'a, T>,
}

crate::debug::debug_by!(ArrayField<'a, T> where [T: Clone] { info });

#[derive(Clone)]
enum Backing<'a, T: Clone> {
    /// A slice, with the loops that were compiled for its kind of [`Number`].
    Slice {
        all: Cow<'a, [T]>,
        gather: fn(&[T], usize, &[usize], &mut [f64]),
        interpolate: fn(&[T], &Element, &[f64], &mut [f64]),
    },
    View(ArrayView<'a>),
}

impl<'a, T: Clone> Backing<'a, T> {
    fn of_slice<Kind>(all: Cow<'a, [T]>) -> Self
    where
        T: Number<Kind>,
    {
        Self::Slice { all, gather: gather::<T, Kind>, interpolate: interpolate::<T, Kind> }
    }
}

impl<'a> ArrayField<'a> {
    /// A row of another language's array for each vertex index.
    pub fn view_on_vertices(name: impl Into<String>, values: ArrayView<'a>) -> Self {
        Self::of_view(FieldInfo::on_vertices(name, values.columns()), values)
    }

    /// A row of another language's array for each element index.
    pub fn view_on_elements(name: impl Into<String>, values: ArrayView<'a>) -> Self {
        Self::of_view(FieldInfo::on_elements(name, values.columns()), values)
    }

    fn of_view(info: FieldInfo, view: ArrayView<'a>) -> Self {
        let slice = view.as_slice::<f64>().map(|all| Backing::of_slice(all.into()));
        Self { info, values: slice.unwrap_or(Backing::View(view)) }
    }
}

impl<'a, T: Copy + Send + Sync> ArrayField<'a, T> {
    /// A tuple for each vertex index.
    pub fn on_vertices<Kind>(
        name: impl Into<String>,
        components: usize,
        values: impl Into<Cow<'a, [T]>>,
    ) -> Self
    where
        T: Number<Kind>,
    {
        Self {
            info: FieldInfo::on_vertices(name, components),
            values: Backing::of_slice(values.into()),
        }
    }

    /// A tuple for each element index.
    pub fn on_elements<Kind>(
        name: impl Into<String>,
        components: usize,
        values: impl Into<Cow<'a, [T]>>,
    ) -> Self
    where
        T: Number<Kind>,
    {
        Self {
            info: FieldInfo::on_elements(name, components),
            values: Backing::of_slice(values.into()),
        }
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
        check_tuples(&self.info, self.len(), vertices, elements)
    }

    pub(super) fn size(&self) -> ArraySize {
        ArraySize { info: self.info.clone(), numbers: self.len() }
    }

    fn len(&self) -> usize {
        match &self.values {
            Backing::Slice { all, .. } => all.len(),
            Backing::View(view) => view.rows().saturating_mul(view.columns()),
        }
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
    fn read(&self, tuples: &[usize], values: &mut [f64]) {
        let components = self.info.components;
        match &self.values {
            Backing::Slice { all, gather, .. } => gather(all, components, tuples, values),
            Backing::View(view) => {
                let tuples = &tuples[..tuples.len().min(values.len() / components)];
                assert!(tuples.iter().all(|&tuple| tuple < view.rows()), "an array is too short");
                view.gather(tuples, components, values);
            }
        }
    }
}

/// What is kept of an array, to check it once its mesh's size is known.
pub(super) struct ArraySize {
    info: FieldInfo,
    numbers: usize,
}

impl ArraySize {
    pub fn check(&self, vertices: usize, elements: usize) -> Result<(), GridError> {
        check_tuples(&self.info, self.numbers, vertices, elements)
    }
}

fn check_tuples(
    info: &FieldInfo,
    found: usize,
    vertices: usize,
    elements: usize,
) -> Result<(), GridError> {
    let FieldInfo { name, components, location, .. } = info;
    if *components == 0 {
        return Err(GridError::NoComponents { name: name.clone() });
    }
    let tuples = if *location == Location::Element { elements } else { vertices };
    let needed = tuples.saturating_mul(*components);
    if found != needed {
        return Err(GridError::Length { what: format!("field {name:?}"), found, needed });
    }
    Ok(())
}

/// Writes some tuples, as many as `values` holds.
fn gather<T: Number<Kind>, Kind>(
    all: &[T],
    components: usize,
    tuples: &[usize],
    values: &mut [f64],
) {
    let read = |tuple: usize, value: &mut [f64]| {
        let stored = &all[tuple * value.len()..][..value.len()];
        value.iter_mut().zip(stored).for_each(|(out, &number)| *out = number.to_f64());
    };
    if let Some(run) = as_run(tuples) {
        let stored = &all[run.start * components..run.end * components];
        return widest(
            #[inline(always)]
            || values.iter_mut().zip(stored).for_each(|(out, &number)| *out = number.to_f64()),
        );
    }
    match components {
        1 => values.iter_mut().zip(tuples).for_each(|(out, &tuple)| *out = all[tuple].to_f64()),
        3 => {
            let vectors = values.as_chunks_mut::<3>().0.iter_mut().zip(tuples);
            vectors.for_each(|(out, &tuple)| read(tuple, out));
        }
        n => values.chunks_exact_mut(n).zip(tuples).for_each(|(out, &tuple)| read(tuple, out)),
    }
}

fn interpolate<T: Number<Kind>, Kind>(
    all: &[T],
    element: &Element,
    coord: &[f64],
    value: &mut [f64],
) {
    let indices = element.vertex_indices();
    let components = value.len();
    // Refinement asks for a scalar, and a traced particle for its velocity, more than for all else.
    let is_finite = match value {
        [scalar] => element.with_weights(coord, |weights| {
            let terms = weights.iter().zip(indices).map(|(w, &index)| w * all[index].to_f64());
            *scalar = terms.fold(0.0, |sum, term| sum + term);
            scalar.is_finite()
        }),
        [_, _, _] => element.with_weights(coord, |weights| {
            let vectors = all.as_chunks::<3>().0;
            let mut sum = glam::DVec3::ZERO;
            for (&weight, &index) in weights.iter().zip(indices) {
                let [x, y, z] = vectors[index];
                sum += weight * glam::DVec3::new(x.to_f64(), y.to_f64(), z.to_f64());
            }
            sum.write_to_slice(value);
            sum.is_finite()
        }),
        _ => false,
    };
    // A NaN may have come from a node without weight, which only the general way leaves out.
    if !is_finite {
        element.interpolate(coord, value, |node, k| all[indices[node] * components + k].to_f64());
    }
}

impl<T: Copy + Send + Sync> Field for ArrayField<'_, T> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    #[inline]
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        match self.info.location {
            Location::Vertex => self.read(&[self.indices(element)[vertex]], value),
            Location::Element => self.read(&[element.index()], value),
        }
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        match (self.info.location, &self.values) {
            (Location::Element, _) => self.read(&[element.index()], value),
            (Location::Vertex, Backing::Slice { all, interpolate, .. }) => {
                interpolate(all, element, coord, value);
            }
            (Location::Vertex, Backing::View(_)) => {
                let indices = self.indices(element);
                let components = self.info.components;
                let mut nodal = SmallVec::<[f64; 24]>::from_elem(0.0, indices.len() * components);
                self.read(indices, &mut nodal);
                element.interpolate(coord, value, |node, k| nodal[node * components + k]);
            }
        }
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        if !self.at_indices(self.indices(element), values) {
            for value in values.chunks_exact_mut(components) {
                self.read(&[element.index()], value);
            }
        }
    }

    #[inline]
    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool {
        let is_on_vertices = self.info.location == Location::Vertex;
        if is_on_vertices {
            self.read(indices, values);
        }
        is_on_vertices
    }

    fn tuple_count(&self) -> Option<usize> {
        Some(self.len().checked_div(self.info.components).unwrap_or(0))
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
