//! The copies that complete a model of which only a symmetric part was computed.

use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::{Cut, Scene};
use crate::mesh::Point;
use crate::setting::{
    Checked, InvalidSetting, check_each, is_default, require_at_most, require_finite,
    require_positive,
};

/// A symmetry of the model, by which the mesh is copied. Vectors and tensors turn with each copy.
///
/// ```
/// use vinea::scene::{Scene, Symmetry};
///
/// // The mesh is the upper half of one blade's sector, and the wheel has twelve blades.
/// let mut scene = Scene::default();
/// scene.symmetries.push(Symmetry::mirror([0.0, 0.0, 1.0], 0.0));
/// scene.symmetries.push(Symmetry::rotation([0.0, 0.0, 1.0], [0.0; 3], 12));
/// scene.validate()?;
/// # Ok::<(), vinea::scene::SceneError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Symmetry {
    /// Adds the mirror image in the plane `normal`·x = `distance`.
    #[non_exhaustive]
    Mirror { normal: Point, distance: f64 },
    /// Makes `count` of the mesh about an `axis` through `centre`. They are `angle` degrees apart,
    /// or without that evenly spaced round the circle.
    #[non_exhaustive]
    Rotation {
        axis: Point,
        #[serde(default, skip_serializing_if = "is_default")]
        centre: Point,
        count: usize,
        angle: Option<f64>,
    },
}

impl Symmetry {
    /// The mirror image in the plane `normal`·x = `distance`.
    pub fn mirror(normal: Point, distance: f64) -> Self {
        Self::Mirror { normal, distance }
    }

    /// `count` of the mesh, evenly spaced round an `axis` through `centre`.
    pub fn rotation(axis: Point, centre: Point, count: usize) -> Self {
        Self::Rotation { axis, centre, count, angle: None }
    }

    /// How many there are of the mesh afterwards.
    pub(crate) fn count(&self) -> usize {
        match *self {
            Self::Mirror { .. } => 2,
            Self::Rotation { count, .. } => count,
        }
    }

    /// Where the copy of this number is. The first is the mesh itself.
    fn copy_from_mesh(&self, number: usize) -> DAffine3 {
        let about = |point: DVec3, linear: DMat3| {
            DAffine3::from_mat3_translation(linear, point - linear * point)
        };
        match *self {
            _ if number == 0 => DAffine3::IDENTITY,
            Self::Mirror { normal, distance } => {
                let normal = DVec3::from(normal);
                let [x, y, z] = DVec3::AXES.map(|axis| axis.reflect(normal.normalize()));
                about(normal * distance / normal.length_squared(), DMat3::from_cols(x, y, z))
            }
            Self::Rotation { axis, centre, count, angle } => {
                let angle = angle.unwrap_or(360.0 / count as f64) * number as f64;
                let axis = DVec3::from(axis).normalize();
                about(centre.into(), DMat3::from_axis_angle(axis, angle.to_radians()))
            }
        }
    }

    fn check(&self) -> Checked {
        match *self {
            Self::Mirror { normal, distance } => Cut::Plane { normal, distance }.check(),
            Self::Rotation { axis, centre, count, angle } => {
                require_finite(
                    "a rotation's numbers",
                    axis.into_iter().chain(centre).chain(angle),
                )?;
                require_positive("the count", count as f64)?;
                if axis == [0.0; 3] { Err(InvalidSetting::ZeroAxis) } else { Ok(()) }
            }
        }
    }
}

impl Scene {
    /// Enough for the blades of any rotor, or for a wedge of one degree.
    pub(crate) const MAX_COPIES: usize = 360;

    /// Where each copy is, the mesh itself first. Each symmetry copies all that those before it made.
    pub(crate) fn copies(&self) -> Vec<DAffine3> {
        let mut copies = vec![DAffine3::IDENTITY];
        for symmetry in &self.symmetries {
            let maps = (0..symmetry.count()).map(|number| symmetry.copy_from_mesh(number));
            copies = maps.flat_map(|map| copies.iter().map(move |&known| map * known)).collect();
        }
        copies
    }

    pub(crate) fn check_symmetries(&self) -> Checked {
        check_each("symmetry", &self.symmetries, Symmetry::check)?;
        let count = self.symmetries.iter().map(Symmetry::count).fold(1, usize::saturating_mul);
        require_at_most("copies", count, Self::MAX_COPIES)
    }
}
