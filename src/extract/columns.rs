//! The numbers that each point carries while a surface is made.
//!
//! The magnitude of a vector is not linear even where the vector is. It therefore travels as the
//! vector's components, and becomes one number only once the surface is finished.

use super::level::Level;
use crate::index::{Indexed, Sampler};
use crate::mesh::{Element, Field};

/// One carried quantity.
pub(super) struct Column<'a> {
    pub sampler: &'a Sampler<'a>,
    /// The place of its first number in a point's row.
    pub start: usize,
    /// How many numbers it has there.
    pub width: usize,
    /// The field whose components stand in for their magnitude.
    vector: Option<&'a dyn Field>,
}

impl Column<'_> {
    /// Writes the numbers at local coordinates.
    pub fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        match self.vector {
            Some(field) => field.at(element, coord, value),
            None => self.sampler.at(element, coord, value),
        }
    }

    /// Fills `values` with the numbers at each vertex of an element.
    #[inline]
    pub fn at_vertices(&self, element: &Element, values: &mut Vec<f64>) {
        values.resize(element.reference().vertex_count() * self.width, 0.0);
        match self.vector {
            Some(field) => field.at_vertices(element, self.width, values),
            None => self.sampler.at_vertices(element, values),
        }
    }

    /// Fills `values` with the numbers at each global vertex index, if the field can tell.
    #[inline]
    pub fn at_indices(&self, indices: &[usize], values: &mut Vec<f64>) -> bool {
        let Some(field) = self.vector else { return self.sampler.at_indices(indices, values) };
        values.resize(indices.len() * self.width, 0.0);
        field.at_indices(indices, values)
    }
}

/// A number whose interpolation across a triangle must stay close to the truth.
#[derive(Clone, Copy)]
pub(super) struct FollowedColour {
    /// Its place in a point's row.
    pub start: usize,
    /// Above one, the colour is the length of so many numbers.
    pub width: usize,
    pub allowed_error: f64,
}

impl FollowedColour {
    /// The colour of a point with this row.
    #[inline]
    pub fn of(&self, row: &[f64]) -> f64 {
        length_or_value(&row[self.start..][..self.width])
    }
}

/// A single number keeps its sign.
#[inline]
fn length_or_value(tuple: &[f64]) -> f64 {
    match tuple {
        [single] => *single,
        _ => tuple.iter().map(|x| x * x).sum::<f64>().sqrt(),
    }
}

/// The layout of a point's row.
#[derive(Default)]
pub(super) struct Columns<'a> {
    list: Vec<Column<'a>>,
    /// The length of a row.
    pub width: usize,
    pub colours: Vec<FollowedColour>,
    /// The clips by fields that the surface will be trimmed by, each with its place in a row.
    pub clips: Vec<(&'a Level<'a>, usize)>,
}

impl<'a> Columns<'a> {
    /// Rows of numbers that are only ever interpolated.
    pub fn anonymous(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Column<'a>> {
        self.list.iter()
    }

    /// The place in a row of a scalar that is evaluated wherever a node follows its element's map.
    pub fn place_of(&self, scalar: &Sampler) -> Option<usize> {
        let is_it = |column: &&Column| column.width == 1 && column.sampler.is(scalar);
        self.iter().find(is_it).filter(|own| own.sampler.degree > 0).map(|own| own.start)
    }

    /// Adds a quantity that has no say in refinement.
    pub fn push(&mut self, sampler: &'a Sampler<'a>) {
        self.push_column(sampler, sampler.components, None);
    }

    /// Adds the field of a clip, if it has one.
    pub fn push_clip(&mut self, clip: &'a Level<'a>) {
        if let Some(sampler) = clip.sampler() {
            self.clips.push((clip, self.width));
            self.push(sampler);
        }
    }

    /// Adds a quantity that triangles must interpolate to within a tolerance.
    pub fn push_colour(&mut self, mesh: &Indexed, sampler: &'a Sampler<'a>, tolerance: f64) {
        let start = self.width;
        let vector = sampler.magnitude_of();
        let [low, high] = mesh.span(sampler).ends().unwrap_or([0.0, f64::INFINITY]);
        let largest = low.abs().max(high.abs());
        // Vectors of one length, such as normals, have no range to measure an error by.
        let is_tuple = vector.is_some() || sampler.components > 1;
        let range = if is_tuple { (high - low).max(largest / 4.0) } else { high - low };
        // At the default tolerance that is one of 256 colours. The second term covers rounding.
        let allowed_error = 2.0 * tolerance * range + 1e-9 * largest;
        if let Some((field, width)) = vector {
            self.colours.push(FollowedColour { start, width, allowed_error });
            self.push_column(sampler, width, Some(field));
        } else {
            let components = start..start + sampler.components;
            self.colours.extend(components.map(|start| FollowedColour {
                start,
                width: 1,
                allowed_error,
            }));
            self.push(sampler);
        }
    }

    fn push_column(
        &mut self,
        sampler: &'a Sampler<'a>,
        width: usize,
        vector: Option<&'a dyn Field>,
    ) {
        self.list.push(Column { sampler, start: self.width, width, vector });
        self.width += width;
    }

    /// Fills `rows` with those of `count` vertices. `read` fills a buffer with one column's numbers,
    /// and says whether it could.
    #[inline]
    pub fn read(
        &self,
        count: usize,
        rows: &mut Vec<f64>,
        scratch: &mut Vec<f64>,
        mut read: impl FnMut(&Column, &mut Vec<f64>) -> bool,
    ) -> bool {
        if let [only] = &self.list[..] {
            return read(only, rows);
        }
        rows.resize(count * self.width, 0.0);
        for column in &self.list {
            if !read(column, scratch) {
                return false;
            }
            let tuples = scratch.chunks_exact(column.width);
            for (row, tuple) in rows.chunks_exact_mut(self.width).zip(tuples) {
                row[column.start..][..column.width].copy_from_slice(tuple);
            }
        }
        true
    }

    /// Replaces in some rows each vector that stands in for its magnitude, and gives their new width.
    pub fn finish(&self, rows: &mut Vec<f64>) -> usize {
        let width = self.list.iter().map(|column| column.sampler.components).sum();
        if width == self.width {
            return width;
        }
        let mut finished = Vec::with_capacity(rows.len() / self.width * width);
        for row in rows.chunks_exact(self.width) {
            for column in &self.list {
                let tuple = &row[column.start..][..column.width];
                match column.vector {
                    Some(_) => finished.push(length_or_value(tuple)),
                    None => finished.extend_from_slice(tuple),
                }
            }
        }
        *rows = finished;
        width
    }
}
