//! Samplers: quantities that are resolved against a mesh, and ready to be evaluated.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::cache::FieldIndices;
use super::quantity::Reduction;
use super::{FieldError, Indexed, Midpoints, Quantity, Span};
use crate::mesh::{Element, Field, Location, Value};

/// Evaluates a field, one component of it, or its magnitude.
pub(crate) struct Sampler<'a> {
    pub name: String,
    /// How many numbers each evaluation gives.
    pub components: usize,
    /// The highest degree on any element.
    pub degree: u32,
    /// Whether it is interpolated from the nodes just as the positions are.
    is_isoparametric: bool,
    pub continuous: bool,
    pub location: Location,
    /// Whether it jumps because it is or uses cell data or a derivative. Its levels would then be
    /// in shreds, so they are those of its average.
    pub has_artificial_jumps: bool,
    /// Whether it is or uses a field that has boundary conditions as its values on patches.
    pub has_patch_values: bool,
    /// Whether the values are the boundary's tags, which only a face can tell.
    pub is_tag: bool,
    /// Whether the values are places among the mesh's regions.
    pub is_region: bool,
    /// Whether the range at the vertices will do, whatever the degree.
    pub(super) has_range_at_vertices: bool,
    field: Box<dyn Field + 'a>,
    /// How many numbers the field itself gives.
    stored: usize,
    pub(super) reduction: Reduction,
    pub(super) cache: Arc<FieldIndices>,
}

impl<'m> Indexed<'m> {
    /// The quantity with all its components.
    pub(crate) fn sampler(&self, quantity: &Quantity) -> Result<Sampler<'_>, FieldError> {
        let compiled = self.compile(quantity)?;
        let stored = compiled.info.components;
        quantity.check_component(stored)?;
        let cache = self.indices_of(&compiled.program);
        let is_tag = Arc::ptr_eq(&cache, &self.cache.geometry.boundary_tag);
        let has_artificial_jumps = compiled.program.has_artificial_jumps(&self.infos);
        let has_patch_values =
            compiled.program.fields().iter().any(|&field| self.infos[field].has_patch_values);
        let has_range_at_vertices = self.is_finely_sampled(&compiled.program);
        let mut field = self.field_of(compiled.clone());
        let info = field.info();
        let summary = self.summary();
        let jumps = !info.continuous || summary.unshared;
        let averaged = quantity.averaged && jumps && !is_tag;
        if averaged {
            field = self.field_of(compiled.averaged());
        }
        let component = if stored > 1 { quantity.component } else { None };
        Ok(Sampler {
            name: quantity.field.clone(),
            components: if quantity.component.is_some() { 1 } else { stored },
            degree: if averaged { summary.degree } else { info.degree.unwrap_or(summary.degree) },
            is_isoparametric: info.degree.is_none() && !averaged,
            continuous: averaged || !jumps,
            location: if averaged { Location::Vertex } else { info.location },
            has_artificial_jumps: has_artificial_jumps && !averaged,
            has_patch_values,
            has_range_at_vertices,
            is_tag,
            is_region: Arc::ptr_eq(&cache, &self.cache.geometry.region),
            field,
            stored,
            reduction: Reduction { component, averaged },
            cache,
        })
    }

    /// The quantity as one number.
    pub(crate) fn scalar(&self, quantity: &Quantity) -> Result<Sampler<'_>, FieldError> {
        Ok(Sampler { components: 1, ..self.sampler(quantity)? })
    }

    /// The quantity's field, which must have two or three components.
    pub(crate) fn vector(&self, quantity: &Quantity) -> Result<Sampler<'_>, FieldError> {
        match self.sampler(&Quantity { component: None, ..quantity.clone() })? {
            sampler @ Sampler { components: 2 | 3, .. } => Ok(sampler),
            Sampler { name, components, .. } => Err(FieldError::NoVector { name, components }),
        }
    }
}

impl Sampler<'_> {
    /// A number that is the same for two samplers only if their fields have the same values.
    pub fn stamp(&self) -> u64 {
        self.cache.stamp.0
    }

    /// Whether the two give the same numbers.
    pub fn is(&self, other: &Self) -> bool {
        self.stamp() == other.stamp()
            && self.reduction == other.reduction
            && self.components == other.components
    }

    pub fn is_linear_scalar(&self) -> bool {
        self.degree == 1 && self.components == 1
    }

    /// An interval that holds the values on a quadratic tetrahedron, if they are a quadratic too.
    /// `values` is a scratch buffer.
    #[inline]
    pub fn quadratic_hull(&self, element: &Element, values: &mut Vec<f64>) -> Option<Span> {
        if !self.is_isoparametric || self.components > 1 || self.is_magnitude() {
            return None;
        }
        let midpoints = Midpoints::of(element)?;
        values.resize(element.points().len(), 0.0);
        self.at_vertices(element, values);
        Some(midpoints.hull(|node| values[node]))
    }

    pub fn degree_on(&self, element: &Element) -> u32 {
        if self.degree > 1 {
            self.field.degree(element).unwrap_or(self.degree)
        } else {
            self.degree
        }
    }

    /// Writes the components at each of the first nodes, as many as `values` holds.
    #[inline]
    pub fn at_vertices(&self, element: &Element, values: &mut [f64]) {
        if self.components == self.stored {
            return self.field.at_vertices(element, self.stored, values);
        }
        let mut all: SmallVec<[f64; 72]> = smallvec![0.0; values.len() * self.stored];
        self.field.at_vertices(element, self.stored, &mut all);
        values
            .iter_mut()
            .zip(all.chunks_exact(self.stored))
            .for_each(|(out, v)| *out = self.reduce(v));
    }

    /// Whether [`at_indices`](Self::at_indices) can tell, so that indices are worth reading.
    pub fn is_known_by_index(&self) -> bool {
        self.field.at_indices(&[], &mut [])
    }

    /// Fills `values` with the components at each global vertex index, if the field can tell.
    pub fn at_indices(&self, indices: &[usize], values: &mut Vec<f64>) -> bool {
        values.resize(indices.len() * self.stored, 0.0);
        let known = self.field.at_indices(indices, values);
        if known && self.components < self.stored {
            (0..indices.len())
                .for_each(|i| values[i] = self.reduce(&values[i * self.stored..][..self.stored]));
            values.truncate(indices.len());
        }
        known
    }

    /// Writes the components at local coordinates.
    pub fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        if self.components == self.stored {
            return self.field.at(element, coord, value);
        }
        let mut all: Value = smallvec![0.0; self.stored];
        self.field.at(element, coord, &mut all);
        value[0] = self.reduce(&all);
    }

    /// Whether it takes the length of a field's several components.
    pub fn is_magnitude(&self) -> bool {
        self.components < self.stored && self.reduction.component.is_none()
    }

    /// If this is the magnitude of a field of degree one, that field and its number of components.
    ///
    /// The magnitude is not linear, but the vectors at an element's vertices bound it there.
    pub fn magnitude_of(&self) -> Option<(&dyn Field, usize)> {
        (self.is_magnitude() && self.degree == 1).then_some((&*self.field, self.stored))
    }

    /// The value at local coordinates as one number.
    pub fn scalar_at(&self, element: &Element, coord: &[f64]) -> f64 {
        if self.components == 1 {
            let mut value = [0.0];
            self.at(element, coord, &mut value);
            return value[0];
        }
        let mut value: Value = smallvec![0.0; self.components];
        self.at(element, coord, &mut value);
        magnitude(&value)
    }

    /// The value of a vector sampler at local coordinates.
    #[inline]
    pub fn vector_at(&self, element: &Element, coord: &[f64]) -> glam::DVec3 {
        let mut value = [0.0; 3];
        self.field.at(element, coord, &mut value[..self.stored]);
        value.into()
    }

    fn reduce(&self, all: &[f64]) -> f64 {
        self.reduction.component.map_or_else(|| magnitude(all), |component| all[component])
    }
}

/// A tuple as one number. A single component keeps its sign.
#[inline]
pub(crate) fn magnitude(value: &[f64]) -> f64 {
    match value {
        [single] => *single,
        _ => value.iter().map(|v| v * v).sum::<f64>().sqrt(),
    }
}
