//! Field values at given points.

use glam::DVec3;

use crate::index::{FieldError, Found, Indexed, Located, Quantity, Sampler};
use crate::mesh::Point;

/// Evaluates one quantity anywhere in a mesh.
///
/// ```
/// use vinea::grid::{ArrayField, Structured};
/// use vinea::{extract::Probe, index::Indexed};
///
/// let grid = Structured::uniform([2, 1, 1], [0.0; 3], [1.0; 3])?
///     .with_array(ArrayField::on_vertices("heat", 1, vec![10.0, 20.0]))?;
/// let mesh = Indexed::new(&grid);
/// let probe = Probe::new(&mesh, "heat")?;
/// assert_eq!(probe.at([0.5, 0.0, 0.0]), Some(vec![15.0]));
/// assert_eq!(probe.at([2.0, 0.0, 0.0]), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Probe<'a> {
    mesh: &'a Indexed<'a>,
    sampler: Sampler<'a>,
}

crate::debug::debug_by!(Probe<'a> { mesh });

impl<'a> Probe<'a> {
    /// A probe for all components of a quantity.
    pub fn new(mesh: &'a Indexed<'a>, quantity: impl Into<Quantity>) -> Result<Self, FieldError> {
        Ok(Self { mesh, sampler: mesh.sampler(&quantity.into())? })
    }

    /// A probe for a quantity as one number.
    pub(crate) fn scalar(mesh: &'a Indexed<'a>, quantity: &Quantity) -> Result<Self, FieldError> {
        Ok(Self { mesh, sampler: mesh.scalar(quantity)? })
    }

    /// How many numbers each value has.
    pub fn components(&self) -> usize {
        self.sampler.components
    }

    /// The value at a point; `None` outside the mesh.
    pub fn at(&self, point: Point) -> Option<Vec<f64>> {
        self.mesh.locate_value(&self.sampler, point).map(|found| self.within(&found))
    }

    /// The value at a point that is located already.
    pub(crate) fn within(&self, found: &Found) -> Vec<f64> {
        let mut value = vec![0.0; self.sampler.components];
        self.sampler.at(found.element(), found.coord(), &mut value);
        value
    }

    /// The values at many points, in parallel.
    pub fn at_each(&self, points: &[Point]) -> Vec<Option<Vec<f64>>> {
        let ranks = self.mesh.ranks();
        let points = ranks.broadcast(points.to_vec());
        let locate = |number: usize| {
            let found = self.mesh.locate_value(&self.sampler, points[number])?;
            // A shell of another rank may have a value where this one's solid has none.
            let is_fallback = ranks.is_parallel()
                && self.sampler.scalar_at(&found.element, &found.coord).is_nan();
            Some(Located { found, is_fallback })
        };
        ranks.broadcast(self.mesh.at_points(points.len(), locate, |_, found| self.within(found)))
    }

    /// `count` evenly spaced points from `from` to `to`, for sampling along a line.
    pub fn line(from: Point, to: Point, count: usize) -> Vec<Point> {
        let share = |i: usize| if count > 1 { i as f64 / (count - 1) as f64 } else { 0.5 };
        (0..count).map(|i| DVec3::from(from).lerp(to.into(), share(i)).into()).collect()
    }
}
