//! Several surfaces as one.

use super::{CellArray, Surface};

impl Surface {
    /// Adds another surface that carries the same fields. If only one has normals, they are dropped.
    ///
    /// Point data with equally many numbers is joined in order, whatever its names. Any other data
    /// is joined as by [`merge`](Self::merge).
    pub fn append(&mut self, mut other: Self) {
        for note in std::mem::take(&mut other.notes) {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        if self.points.is_empty() {
            *self = Self { notes: std::mem::take(&mut self.notes), ..other };
            return;
        }
        if other.points.is_empty() {
            return;
        }
        if self.width != other.width {
            self.align_point_data(&mut other);
        }
        self.align_cell_data(&mut other);
        let offset = self.points.len() as u32;
        other.renumber(|point| point + offset);
        self.append_cells(&other);
        self.points.extend(other.points);
        self.values.extend(other.values);
        self.centres.extend(other.centres);
        self.normals.extend(other.normals);
        if self.normals.len() != self.points.len() {
            self.normals.clear();
        }
    }

    /// Adds another surface with any fields. The result has the fields of both, matched by name and
    /// number of components, with NaN where a surface lacked one.
    pub fn merge(&mut self, mut other: Self) {
        self.align_point_data(&mut other);
        self.align_cell_data(&mut other);
        self.append(other);
    }

    /// Adds the cells of a surface that has the same points and the same cell arrays.
    pub(crate) fn append_cells(&mut self, other: &Self) {
        self.segment_elements.resize(self.segments.len(), Self::NO_ELEMENT);
        self.dot_elements.resize(self.dots.len(), Self::NO_ELEMENT);
        self.triangles.extend_from_slice(&other.triangles);
        self.segments.extend_from_slice(&other.segments);
        self.dots.extend_from_slice(&other.dots);
        self.edges.extend_from_slice(&other.edges);
        self.elements.extend_from_slice(&other.elements);
        self.segment_elements.extend_from_slice(&other.segment_elements);
        self.dot_elements.extend_from_slice(&other.dot_elements);
        for (own, added) in self.cell_arrays.iter_mut().zip(&other.cell_arrays) {
            for (own, added) in own.values.iter_mut().zip(&added.values) {
                own.extend_from_slice(added);
            }
        }
        let missing = other.cell_arrays.iter().skip(self.cell_arrays.len());
        self.cell_arrays.extend(missing.cloned());
    }

    /// Gives both surfaces the point data of either, in one order.
    fn align_point_data(&mut self, other: &mut Self) {
        let all = union(self.named_columns(), &other.named_columns());
        for surface in [self, other] {
            let own = surface.named_columns();
            let start = |column: usize| own[..column].iter().map(|(_, count)| count).sum::<usize>();
            let starts: Vec<_> = places(&all, &own).map(|place| place.map(start)).collect();
            if own != all {
                let mut values = Vec::new();
                for point in 0..surface.points.len() {
                    for (&(_, components), start) in all.iter().zip(&starts) {
                        match start {
                            Some(start) => {
                                values.extend(&surface.values(point)[*start..][..components])
                            }
                            None => values.resize(values.len() + components, f64::NAN),
                        }
                    }
                }
                surface.values = values;
            }
            surface.width = all.iter().map(|(_, components)| components).sum();
            surface.columns.clone_from(&all);
        }
    }

    /// The columns, and one without a name for any numbers that they leave over.
    fn named_columns(&self) -> Vec<Column> {
        let mut columns = self.columns.clone();
        let named: usize = columns.iter().map(|(_, components)| components).sum();
        if named < self.width {
            columns.push((String::new(), self.width - named));
        }
        columns
    }

    /// Gives both surfaces the cell data of either, in one order.
    fn align_cell_data(&mut self, other: &mut Self) {
        let all = union(self.cell_columns(), &other.cell_columns());
        for surface in [self, other] {
            let own = surface.cell_columns();
            let mut arrays: Vec<_> = surface.cell_arrays.drain(..).map(Some).collect();
            for ((name, components), place) in all.iter().zip(places(&all, &own)) {
                let array = place.and_then(|place| arrays[place].take());
                let unknown = || CellArray::unknown(name, *components, surface.cell_counts());
                let array = array.unwrap_or_else(unknown);
                surface.cell_arrays.push(array);
            }
        }
    }

    fn cell_columns(&self) -> Vec<Column> {
        self.cell_arrays.iter().map(|array| (array.name.clone(), array.components)).collect()
    }
}

/// A field's name and its number of components.
type Column = (String, usize);

/// The first columns, followed by those of the second that they lack.
fn union(mut first: Vec<Column>, second: &[Column]) -> Vec<Column> {
    let unmatched = second.iter().zip(places(second, &first)).filter(|(_, place)| place.is_none());
    let added: Vec<_> = unmatched.map(|(column, _)| column.clone()).collect();
    first.extend(added);
    first
}

/// Where each wanted column is among others. Of several equal ones, the nth matches the nth.
fn places(wanted: &[Column], among: &[Column]) -> impl Iterator<Item = Option<usize>> {
    wanted.iter().enumerate().map(|(number, column)| {
        let earlier = wanted[..number].iter().filter(|other| *other == column).count();
        (0..among.len()).filter(|&place| among[place] == *column).nth(earlier)
    })
}
