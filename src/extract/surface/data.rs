//! The named numbers on a surface's points and cells.
//!
//! Point data is interleaved, since extraction interpolates a point's numbers together. Cell data
//! is kept apart for triangles, segments and dots, so that each kind can grow at its end.

use std::borrow::Cow;

use super::Surface;
use crate::mesh::Location;

/// One field on a [`Surface`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DataArray<'a> {
    /// The field's name, which need not be unique.
    pub name: &'a str,
    /// How many numbers each point or cell has.
    pub components: usize,
    /// [`Location::Vertex`] for point data, and [`Location::Element`] for cell data.
    pub location: Location,
    /// The components of one point or cell after another.
    pub values: Cow<'a, [f64]>,
}

/// One field's values on the cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CellArray {
    pub name: String,
    pub components: usize,
    /// The values on the triangles, on the segments and on the dots.
    pub values: [Vec<f64>; 3],
}

impl CellArray {
    /// An array of NaN for so many triangles, segments and dots.
    pub fn unknown(name: &str, components: usize, counts: [usize; 3]) -> Self {
        let values = counts.map(|count| vec![f64::NAN; count * components]);
        Self { name: name.to_owned(), components, values }
    }

    /// Gives `value` to the cells that have none yet, of so many triangles, segments and dots.
    pub fn fill_up(&mut self, value: &[f64], counts: [usize; 3]) {
        for (values, count) in self.values.iter_mut().zip(counts) {
            while values.len() < count * self.components {
                values.extend_from_slice(value);
            }
        }
    }

    /// The values of the triangles, segments and dots with these numbers.
    fn gather(&self, sources: [&[usize]; 3]) -> Self {
        let values = std::array::from_fn(|kind| {
            let tuple =
                |&cell: &usize| &self.values[kind][cell * self.components..][..self.components];
            sources[kind].iter().flat_map(tuple).copied().collect()
        });
        Self { name: self.name.clone(), components: self.components, values }
    }
}

impl Surface {
    /// Stands for the element of a cell that comes from none.
    pub const NO_ELEMENT: usize = usize::MAX;

    /// The components of all point data at a point, in the order that they were asked for.
    pub fn values(&self, point: usize) -> &[f64] {
        &self.values[point * self.width..][..self.width]
    }

    /// The fields on the points, in the order that they were asked for.
    pub fn point_data(&self) -> impl ExactSizeIterator<Item = DataArray<'_>> {
        (0..self.columns.len()).map(|column| self.point_array(column))
    }

    /// The fields on the cells, which are the triangles, then the segments, then the dots.
    pub fn cell_data(&self) -> impl ExactSizeIterator<Item = DataArray<'_>> {
        (0..self.cell_arrays.len()).map(|array| self.cell_array(array))
    }

    /// The first field of this name, on the points or else on the cells.
    pub fn data(&self, name: &str) -> Option<DataArray<'_>> {
        if let Some(column) = self.columns.iter().position(|(own, _)| own == name) {
            return Some(self.point_array(column));
        }
        let array = self.cell_arrays.iter().position(|array| array.name == name)?;
        Some(self.cell_array(array))
    }

    /// The number of triangles, segments and dots together.
    pub fn cell_count(&self) -> usize {
        self.cell_counts().iter().sum()
    }

    /// For each cell, the index of the element that it lies in, or [`NO_ELEMENT`](Self::NO_ELEMENT).
    pub fn cell_elements(&self) -> impl Iterator<Item = usize> {
        let kinds = self.element_lists().into_iter().zip(self.cell_counts());
        kinds.flat_map(|(elements, count)| (0..count).map(move |cell| element_of(elements, cell)))
    }

    fn point_array(&self, column: usize) -> DataArray<'_> {
        let (name, components) = &self.columns[column];
        let start: usize = self.columns[..column].iter().map(|(_, components)| components).sum();
        let values = if *components == self.width {
            Cow::Borrowed(&self.values[..])
        } else {
            let rows = self.values.chunks_exact(self.width);
            rows.flat_map(|row| &row[start..][..*components]).copied().collect()
        };
        DataArray { name, components: *components, location: Location::Vertex, values }
    }

    fn cell_array(&self, array: usize) -> DataArray<'_> {
        let CellArray { name, components, values } = &self.cell_arrays[array];
        let values = if self.cell_count() == self.triangles.len() {
            Cow::Borrowed(&values[0][..])
        } else {
            Cow::Owned(values.concat())
        };
        DataArray { name, components: *components, location: Location::Element, values }
    }

    /// The numbers of triangles, segments and dots.
    pub(crate) fn cell_counts(&self) -> [usize; 3] {
        [self.triangles.len(), self.segments.len(), self.dots.len()]
    }

    fn element_lists(&self) -> [&[usize]; 3] {
        [&self.elements, &self.segment_elements, &self.dot_elements]
    }

    /// Takes elements and cell data from the surface that this one was cut out of. Until then, each
    /// cell has in place of its element the number of the cell of `source` that it is part of.
    pub(crate) fn inherit_cells(&mut self, source: &Self) {
        let numbers = self.element_lists();
        self.cell_arrays = source.cell_arrays.iter().map(|array| array.gather(numbers)).collect();
        let own = [&mut self.elements, &mut self.segment_elements, &mut self.dot_elements];
        for (numbers, elements) in own.into_iter().zip(source.element_lists()) {
            for number in numbers {
                *number = element_of(elements, *number);
            }
        }
    }
}

fn element_of(elements: &[usize], cell: usize) -> usize {
    elements.get(cell).copied().unwrap_or(Surface::NO_ELEMENT)
}
