//! What to show, and from where, when nobody has said.

use glam::DVec3;

use super::{Camera, Colour, Content, Cut, Layer, Scene, Selection, Style};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Bounds, FieldInfo, Location};

/// Fields that describe the mesh or its partition, and are no result.
fn is_bookkeeping(info: &FieldInfo) -> bool {
    let name = info.name.to_lowercase();
    name.starts_with("vtk")
        || name.ends_with("id") && name.len() > 5
        || ["normals", "tcoords"].contains(&name.as_str())
}

/// The field that a user most likely came to see.
pub(crate) fn first_scalar(fields: &[FieldInfo]) -> Option<Quantity> {
    let rank = |info: &&FieldInfo| {
        (is_bookkeeping(info), info.location != Location::Vertex, info.components > 3)
    };
    fields.iter().min_by_key(rank).map(Quantity::from)
}

/// The vector field that is most likely a flow.
pub(crate) fn first_vector(fields: &[FieldInfo]) -> Option<Quantity> {
    let is_velocity = |name: String| name.contains("veloc") || ["u", "v"].contains(&name.as_str());
    let rank = |info: &&FieldInfo| {
        (
            is_bookkeeping(info),
            !is_velocity(info.name.to_lowercase()),
            info.location != Location::Vertex,
        )
    };
    fields
        .iter()
        .filter(|info| matches!(info.components, 2 | 3))
        .min_by_key(rank)
        .map(Quantity::from)
}

impl Scene {
    /// The mesh's surface, coloured by its first field; or with its edges, if it has none.
    pub fn suggested(mesh: &Indexed) -> Self {
        let colour = first_scalar(mesh.fields()).map_or(Colour::Plain, Colour::Field);
        let style = if colour == Colour::Plain { Style::Both } else { Style::Patches };
        let mut layers =
            vec![Layer { colour: colour.clone(), style, ..Layer::new(Content::surface()) }];
        if mesh.survey().counts.iter().sum::<usize>() > mesh.element_count() {
            layers.push(Layer { colour, style, ..Layer::new(Content::lower_elements()) });
        }
        Self { layers, ..Self::default() }
    }

    /// The scene with suitable layers, if it has none: the demo's, if it has no files either.
    pub(crate) fn or_suggested(self, mesh: &Indexed) -> Self {
        match (self.layers.is_empty(), self.input.files.is_empty()) {
            (false, _) => self,
            (true, false) => Self { layers: Self::suggested(mesh).layers, ..self },
            (true, true) => {
                let Self { layers, clips, camera, .. } = super::demo::scene();
                let clips = if self.clips.is_empty() { clips } else { self.clips };
                Self { layers, clips, camera: self.camera.or(camera), ..self }
            }
        }
    }

    /// The scene's camera, made to fit if it has no height.
    pub(crate) fn camera_for(&self, bounds: Bounds, aspect: f64) -> Camera {
        let camera = self.camera.unwrap_or_else(|| self.suggested_view(bounds));
        if camera.height > 0.0 { camera } else { camera.fitted(bounds, aspect) }
    }

    /// Straight onto a flat mesh, and else obliquely onto the first cut.
    pub(crate) fn suggested_view(&self, bounds: Bounds) -> Camera {
        let (extent, default) = (bounds.extent(), Camera::default());

        if let Some(axis) = [2, 1, 0].into_iter().find(|&axis| bounds.flat_axes().test(axis)) {
            return Camera { orthographic: true, ..default }
                .seen_from([DVec3::X, DVec3::NEG_Y, DVec3::Z][axis]);
        }
        let outwards = |cut: Cut| match cut {
            Cut::Plane { normal, .. } => DVec3::from(normal),
            Cut::Ball { centre, .. } => DVec3::from(centre) - bounds.centre(),
        };
        let clips = self.active_clips().into_iter().map(|clip| clip.sign() * outwards(clip.cut));
        let slices = self.layers.iter().filter_map(|layer| match layer.content {
            Content::Slice { cut } => Some(outwards(cut)),
            Content::Shrunken { elements: Selection::Slab { normal, .. } } => Some(normal.into()),
            _ => None,
        });
        let facing: DVec3 = clips.chain(slices).map(DVec3::normalize_or_zero).sum();
        // Without a cut, onto the broad side.
        let facing = facing.try_normalize().unwrap_or(if extent.x > 1.5 * extent.y {
            DVec3::NEG_Y
        } else {
            DVec3::X
        });
        let azimuths = [35.0, -55.0, 55.0, -35.0, 125.0, -125.0, 145.0, -145.0];
        let views = [25.0, 45.0, -25.0]
            .into_iter()
            .flat_map(|elevation| azimuths.map(|azimuth| Camera { azimuth, elevation, ..default }));
        let score =
            |camera: &Camera| (1e3 * camera.world_from_view().z_axis.dot(facing)).round() as i64;
        views.min_by_key(|camera| -score(camera)).unwrap_or(default)
    }
}
