//! Surfaces that callers build from their own arrays.

use super::{CellArray, Surface};
use crate::mesh::Point;

/// Why some arrays do not make a [`Surface`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
    /// The point with this number has a coordinate that is infinite or NaN.
    #[error("point {0} is not finite")]
    NotFinite(usize),
    /// A cell names a point that does not exist.
    #[error("{kind} {cell} names point {point}, but there are only {points} points")]
    #[non_exhaustive]
    NoSuchPoint {
        /// "triangle", "segment" or "dot".
        kind: &'static str,
        /// The cell's number among those of its kind.
        cell: usize,
        /// The number that it names.
        point: u32,
        /// How many points there are.
        points: usize,
    },
    /// The array of this name was said to have no components.
    #[error("{0:?} needs at least one component")]
    NoComponents(String),
    /// An array is too long or too short.
    #[error("{name:?} has {found} numbers, but needs {components} for each of {tuples} {place}")]
    #[non_exhaustive]
    Length {
        /// The array's name.
        name: String,
        /// How many numbers it has.
        found: usize,
        /// How many it needs for each point or cell.
        components: usize,
        /// How many points or cells there are.
        tuples: usize,
        /// "points" or "cells".
        place: &'static str,
    },
}

impl Surface {
    /// A surface of these triangles, segments and dots, which name points by their numbers.
    ///
    /// ```
    /// use vinea::extract::Surface;
    ///
    /// let points = vec![[0., 0., 0.], [2., 0., 0.], [0., 1., 0.]];
    /// let surface = Surface::new(points, vec![[0, 1, 2]], vec![], vec![])?
    ///     .with_point_data("heat", 1, vec![10., 20., 30.])?
    ///     .with_cell_data("material", 1, vec![7.])?;
    /// assert_eq!(surface.area(), 1.0);
    /// assert_eq!(*surface.data("material").unwrap().values, [7.]);
    /// # Ok::<(), vinea::extract::SurfaceError>(())
    /// ```
    pub fn new(
        points: Vec<Point>,
        triangles: Vec<[u32; 3]>,
        segments: Vec<[u32; 2]>,
        dots: Vec<u32>,
    ) -> Result<Self, SurfaceError> {
        if let Some(point) = points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
            return Err(SurfaceError::NotFinite(point));
        }
        let kinds = [
            ("triangle", 3, triangles.as_flattened()),
            ("segment", 2, segments.as_flattened()),
            ("dot", 1, &dots[..]),
        ];
        for (kind, size, corners) in kinds {
            if let Some(place) = corners.iter().position(|&point| point as usize >= points.len()) {
                return Err(SurfaceError::NoSuchPoint {
                    kind,
                    cell: place / size,
                    point: corners[place],
                    points: points.len(),
                });
            }
        }
        Ok(Self {
            edges: vec![0b111; triangles.len()],
            elements: vec![Self::NO_ELEMENT; triangles.len()],
            points,
            triangles,
            segments,
            dots,
            ..Self::default()
        })
    }

    /// Adds a field with `components` numbers for each point.
    pub fn with_point_data(
        mut self,
        name: impl Into<String>,
        components: usize,
        values: Vec<f64>,
    ) -> Result<Self, SurfaceError> {
        let name = name.into();
        check_length(&name, values.len(), components, self.points.len(), "points")?;
        self.values = if self.width == 0 {
            values
        } else {
            let rows = self.values.chunks_exact(self.width).zip(values.chunks_exact(components));
            rows.flat_map(|(old, new)| old.iter().chain(new)).copied().collect()
        };
        self.width += components;
        self.columns.push((name, components));
        Ok(self)
    }

    /// Adds a field with `components` numbers for each triangle, then each segment, then each dot.
    pub fn with_cell_data(
        mut self,
        name: impl Into<String>,
        components: usize,
        mut values: Vec<f64>,
    ) -> Result<Self, SurfaceError> {
        let name = name.into();
        check_length(&name, values.len(), components, self.cell_count(), "cells")?;
        let on_dots = values.split_off(values.len() - self.dots.len() * components);
        let on_segments = values.split_off(self.triangles.len() * components);
        let values = [values, on_segments, on_dots];
        self.cell_arrays.push(CellArray { name, components, values });
        Ok(self)
    }

    /// Sets a unit normal for each point, which makes the shading smooth.
    pub fn with_normals(self, normals: Vec<[f32; 3]>) -> Result<Self, SurfaceError> {
        check_length("normals", 3 * normals.len(), 3, self.points.len(), "points")?;
        Ok(Self { normals, ..self })
    }
}

fn check_length(
    name: &str,
    found: usize,
    components: usize,
    tuples: usize,
    place: &'static str,
) -> Result<(), SurfaceError> {
    if components == 0 {
        return Err(SurfaceError::NoComponents(name.to_owned()));
    }
    // An empty surface would take any number of components, which could overflow their sum.
    let is_sane = u32::try_from(components).is_ok();
    if !is_sane || components.checked_mul(tuples) != Some(found) {
        return Err(SurfaceError::Length {
            name: name.to_owned(),
            found,
            components,
            tuples,
            place,
        });
    }
    Ok(())
}
