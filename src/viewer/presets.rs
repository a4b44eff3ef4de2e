//! New layers and clips that show something at once.

use glam::DVec3;

use super::server::Summary;
use crate::index::{Histogram, Quantity};
use crate::scene::{
    Colour, Content, Cut, Layer, Scene, Selection, Style, first_scalar, first_vector,
};
use crate::trace::Seeds;

/// Stands for a level until the field's histogram is known.
pub(super) const UNSET: f64 = f64::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Preset {
    Surface,
    Slice,
    Isosurface,
    SubLevel,
    SuperLevel,
    Shrunken,
    Streamlines,
    Trails,
    Glyphs,
    Tracery,
    Outline,
    LowerElements,
}

impl Preset {
    pub const ALL: [(Self, &str); 12] = [
        (Self::Surface, "Surface"),
        (Self::Slice, "Slice"),
        (Self::Isosurface, "Isosurface"),
        (Self::SubLevel, "Sub-level volume"),
        (Self::SuperLevel, "Super-level volume"),
        (Self::Shrunken, "Shrunken elements"),
        (Self::Streamlines, "Streamlines"),
        (Self::Trails, "Trails"),
        (Self::Glyphs, "Glyphs"),
        (Self::Tracery, "Tracery"),
        (Self::Outline, "Outline"),
        (Self::LowerElements, "Lower elements"),
    ];

    /// The new layer, or why the mesh has no use for it.
    pub fn layer(self, scene: &Scene, summary: &Summary) -> Result<Layer, &'static str> {
        let in_use = scene.layers.iter().rev().filter_map(|layer| layer.colour.quantity());
        let scalar =
            in_use.into_iter().find(|quantity| quantity.find(&summary.fields).is_some()).cloned();
        let scalar = scalar.or_else(|| first_scalar(&summary.fields));
        let of = || scalar.clone().ok_or("The mesh has no field");
        let vectors = || first_vector(&summary.fields).ok_or("The mesh has no vector field");
        let content = match self {
            Self::Surface => Content::surface(),
            Self::Slice => Content::slice(plane(scene, summary)),
            Self::Isosurface => Content::isosurface(of()?, [UNSET]),
            Self::SubLevel => Content::volume(of()?, None, Some(UNSET)),
            Self::SuperLevel => Content::volume(of()?, Some(UNSET), None),
            Self::Shrunken if summary.elements > 300_000 => Content::shrunken(slab(scene, summary)),
            Self::Shrunken => Content::shrunken(Selection::All),
            Self::Streamlines => Content::streamlines(vectors()?, Seeds::default()),
            Self::Trails => Content::trails(vectors()?, Content::trail_seeds()),
            Self::Glyphs => Content::glyphs(vectors()?),
            Self::Tracery => Content::tracery(),
            Self::Outline => return Ok(Layer::new(Content::outline())),
            Self::LowerElements if summary.has_lower_elements => Content::lower_elements(),
            Self::LowerElements => return Err("The mesh has no elements of lower dimension"),
        };
        let colour = content.quantity().cloned().or(scalar).map_or(Colour::Plain, Colour::Field);
        Ok(Layer { colour, ..Layer::new(content) })
    }
}

/// Makes way for a new layer, which an opaque surface would hide. Says what it did.
pub(super) fn make_way(scene: &mut Scene, new: &Content, dimension: usize) -> Option<&'static str> {
    let hides = |layer: &&mut Layer| {
        layer.visible && layer.opacity > 0.5 && matches!(layer.content, Content::Surface { .. })
    };
    let surface = scene.layers.iter_mut().find(hides)?;
    match new {
        Content::Surface { .. } | Content::Outline {} | Content::LowerElements {} => None,
        Content::Shrunken { .. } | Content::Tracery { .. } | Content::Volume { .. } => {
            surface.visible = false;
            Some("The surface is hidden, to show what is inside")
        }
        _ if dimension < 3 => {
            surface.opacity = 0.45;
            Some("The surface is made paler, for lines to stand out on it")
        }
        _ => {
            (surface.opacity, surface.colour, surface.style) = (0.1, Colour::Plain, Style::Patches);
            Some("The surface is made faint, to show what is inside")
        }
    }
}

/// A level in the middle of the range, unless hardly any element comes near that.
pub(super) fn level(histogram: &Histogram) -> f64 {
    let Some([low, high]) = histogram.range.ends() else { return 0.0 };
    let total: u32 = histogram.counts.iter().sum();
    let share = |part: f64| {
        let mut sum = 0;
        let reached = histogram.counts.iter().position(|&count| {
            sum += count;
            f64::from(sum) >= part * f64::from(total)
        });
        (reached.unwrap_or(0) as f64 + 0.5) / histogram.counts.len() as f64
    };
    let middle = 0.5f64.clamp(share(0.02), share(0.98));
    let [from, to] = [-0.006, 0.006].map(|off| low + (high - low) * (middle + off));
    egui::emath::smart_aim::best_in_range_f64(from, to)
}

/// A plane through the middle that faces the camera, along an axis that no clip has taken.
pub(super) fn plane(scene: &Scene, summary: &Summary) -> Cut {
    let to_eye = scene.camera.unwrap_or_default().world_from_view().z_axis;
    let taken = |axis: usize| {
        scene
            .clips
            .iter()
            .any(|clip| matches!(clip.cut, Cut::Plane { normal, .. } if normal[axis] != 0.0))
    };
    let rank = |&axis: &usize| {
        (summary.bounds.flat_axes().test(axis), taken(axis), (-1e3 * to_eye[axis].abs()) as i32)
    };
    let axis = (0..3).min_by_key(rank).unwrap_or(0);
    let normal = DVec3::AXES[axis] * if to_eye[axis] < -1e-9 { -1.0 } else { 1.0 } + 0.0;
    Cut::Plane { normal: normal.into(), distance: normal.dot(summary.bounds.centre()) + 0.0 }
}

/// A ball that takes a bite out of the side towards the camera.
pub(super) fn ball(scene: &Scene, summary: &Summary) -> Cut {
    let (bounds, to_eye) =
        (summary.bounds, scene.camera.unwrap_or_default().world_from_view().z_axis);
    Cut::Ball {
        centre: (bounds.centre() + 0.45 * to_eye * bounds.extent()).into(),
        radius: 0.2 * bounds.diagonal(),
    }
}

pub(super) fn slab(scene: &Scene, summary: &Summary) -> Selection {
    match plane(scene, summary) {
        Cut::Plane { normal, distance } => Selection::Slab { normal, distance, thickness: 0.0 },
        Cut::Ball { .. } => Selection::All,
    }
}

/// The ends of a line along the mesh's longest side.
pub(super) fn line(summary: &Summary) -> [[f64; 3]; 2] {
    let extent = summary.bounds.extent();
    let half = 0.5 * extent * DVec3::AXES[extent.max_position()];
    [summary.bounds.centre() - half, summary.bounds.centre() + half].map(Into::into)
}

/// The quantity to start a probe or a warp with.
pub(super) fn quantity(scene: &Scene, summary: &Summary) -> Option<Quantity> {
    scene
        .layers
        .iter()
        .find_map(|layer| layer.colour.quantity())
        .cloned()
        .or_else(|| first_scalar(&summary.fields))
}
