//! Which of the elements at a point supplies a field's value there.

use glam::DVec3;

use super::{Found, Indexed, Sampler};
use crate::mesh::{Bounds, Element, Point, Reference};

impl<'m> Indexed<'m> {
    /// [`locate`](Self::locate), but with a choice among the elements at the point.
    ///
    /// A shell or a patch answers if the solid has no value. It also answers for a field with
    /// jumps if the point lies right on it, since a fracture or a wall has values of its own that
    /// no probe could otherwise read.
    pub(crate) fn locate_value(&self, sampler: &Sampler, point: Point) -> Option<Found<'m>> {
        let point = DVec3::from(point);
        let has_value = |found: &Found| !sampler.scalar_at(&found.element, &found.coord).is_nan();
        let solid = || {
            let found = self.locate_shown(point)?;
            if has_value(&found) || self.mesh.precedence(&found.element).is_none() {
                return Some(found);
            }
            // The block on top may lack the field.
            let has_field = |e: &Element| !sampler.scalar_at(e, e.reference().centre()).is_nan();
            self.locate_among(point, has_field).or(Some(found))
        };
        let Some(lower) = self.locate_lower(point, has_value) else {
            return solid().or_else(|| self.locate_lower(point, |_| true));
        };
        let size = Bounds::around(lower.element.vertices()).diagonal();
        let is_right_on = lower.distance(point) <= Reference::SLACK * size + 2.0 * self.rounding();
        if is_right_on && !sampler.continuous {
            return Some(lower);
        }
        solid().filter(has_value).or(Some(lower))
    }
}
