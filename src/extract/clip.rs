//! What to cut away.

use crate::index::Quantity;
use crate::mesh::Point;

/// A region of space to keep. Its border cuts the mesh, and the cut is capped.
#[derive(Clone)]
pub struct Clip<'a> {
    pub(super) border: Border<'a>,
    pub(super) inverted: bool,
}

crate::debug::debug_by!(Clip<'a> { inverted });

pub(crate) type Implicit<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

#[derive(Clone)]
pub(super) enum Border<'a> {
    Plane { normal: Point, distance: f64 },
    Ball { centre: Point, radius: f64 },
    Implicit(Implicit<'a>),
    Level { quantity: Quantity, value: f64 },
}

impl<'a> Clip<'a> {
    /// Keeps `normal`·x ≤ `distance`. The normal is taken as it is, not normalised.
    pub fn plane(normal: Point, distance: f64) -> Self {
        Self { border: Border::Plane { normal, distance }, inverted: false }
    }

    /// Removes the inside of a ball.
    pub fn ball(centre: Point, radius: f64) -> Self {
        Self { border: Border::Ball { centre, radius }, inverted: false }
    }

    /// Keeps `g(x)` ≤ 0. The function should be continuous; a feature of it much smaller than an
    /// element is found only if the function bends on the element's scale too.
    pub fn implicit(g: &'a (dyn Fn(Point) -> f64 + Sync)) -> Self {
        Self { border: Border::Implicit(g), inverted: false }
    }

    /// Keeps the volume in which a quantity is at most `value`.
    pub fn sub_level(quantity: impl Into<Quantity>, value: f64) -> Self {
        Self { border: Border::Level { quantity: quantity.into(), value }, inverted: false }
    }

    /// Keeps the volume in which a quantity is at least `value`.
    pub fn super_level(quantity: impl Into<Quantity>, value: f64) -> Self {
        Self::sub_level(quantity, value).inverted()
    }

    /// Keeps the other side.
    pub fn inverted(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }
}
