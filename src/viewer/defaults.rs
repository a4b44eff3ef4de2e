//! Where new clips, levels and probes start, so that they show something at once.

use glam::DVec3;

use super::overview::MeshOverview;
use crate::index::{Histogram, Quantity};
use crate::mesh::{Bounds, Point};
use crate::scene::{Cut, MeasuredQuantity, Over, Scene, first_scalar};

/// Stands for a level until its quantity's histogram is known.
pub(super) const UNSET_LEVEL: f64 = f64::MAX;

/// A first level has at least this share of the elements on either side of it.
const LEAST_SHARE: f64 = 0.02;

/// A first level may move by this share of the range to be a round number.
const ROUNDING: f64 = 0.006;

/// A first ball's centre is this share of the mesh's extent towards the camera, which is just within
/// its side.
const BALL_OFFSET: f64 = 0.45;

/// A first ball's radius, as a share of the mesh's diagonal.
const BALL_RADIUS: f64 = 0.2;

/// A level in the middle of the range, unless hardly any element comes near that.
pub(super) fn level(histogram: &Histogram) -> f64 {
    let Some([low, high]) = histogram.range.ends() else { return 0.0 };
    let lowest = place_of_quantile(&histogram.counts, LEAST_SHARE);
    let highest = place_of_quantile(&histogram.counts, 1.0 - LEAST_SHARE);
    let middle = 0.5f64.clamp(lowest, highest);
    let value = |place: f64| low + (high - low) * place;
    egui::emath::smart_aim::best_in_range_f64(value(middle - ROUNDING), value(middle + ROUNDING))
}

/// Where in a histogram, from 0 to 1, a share of its counts is reached.
fn place_of_quantile(counts: &[u32], share: f64) -> f64 {
    let wanted = share * f64::from(counts.iter().sum::<u32>());
    let mut sum = 0;
    let bin = counts.iter().position(|&count| {
        sum += count;
        f64::from(sum) >= wanted
    });
    (bin.unwrap_or(0) as f64 + 0.5) / counts.len() as f64
}

fn towards_eye(scene: &Scene) -> DVec3 {
    scene.camera.unwrap_or_default().world_from_view().z_axis
}

/// The normal and the distance of a plane through the middle that faces the camera, along an axis
/// that no clip has taken.
pub(super) fn facing_plane(scene: &Scene, overview: &MeshOverview) -> (Point, f64) {
    let to_eye = towards_eye(scene);
    let is_taken = |axis: usize| {
        let mut cuts = scene.clips.iter().map(|clip| clip.cut);
        cuts.any(|cut| matches!(cut, Cut::Plane { normal, .. } if normal[axis] != 0.0))
    };
    let rank = |&axis: &usize| {
        // Rounded, so that axes which face the camera equally well tie.
        let facing = (1e3 * to_eye[axis].abs()) as i32;
        (overview.bounds.flat_axes().test(axis), is_taken(axis), -facing)
    };
    let axis = (0..3).min_by_key(rank).unwrap_or(0);
    let sign = if to_eye[axis] < -1e-9 { -1.0 } else { 1.0 };
    // Adding zero turns −0 into 0, which users would otherwise see in the panel and in scene files.
    let normal = DVec3::AXES[axis] * sign + 0.0;
    (normal.into(), normal.dot(overview.bounds.centre()) + 0.0)
}

pub(super) fn plane(scene: &Scene, overview: &MeshOverview) -> Cut {
    let (normal, distance) = facing_plane(scene, overview);
    Cut::Plane { normal, distance }
}

/// A ball that takes a bite out of the side towards the camera.
pub(super) fn ball(scene: &Scene, overview: &MeshOverview) -> Cut {
    let bounds = overview.bounds;
    let centre = bounds.centre() + BALL_OFFSET * towards_eye(scene) * bounds.extent();
    Cut::Ball { centre: centre.into(), radius: BALL_RADIUS * bounds.diagonal() }
}

/// The ends of a line along the mesh's longest side.
pub(super) fn line(bounds: Bounds) -> [Point; 2] {
    let extent = bounds.extent();
    let half = 0.5 * extent * DVec3::AXES[extent.max_position()];
    [bounds.centre() - half, bounds.centre() + half].map(Into::into)
}

/// What is most likely to be measured: what the user is looking at, on the cut or the isosurface.
pub(super) fn measured(scene: &Scene, overview: &MeshOverview) -> MeasuredQuantity {
    let over = if scene.shows_slices() || !scene.active_clips().is_empty() {
        Over::Cut
    } else if scene.visible_layers().any(|layer| layer.levels().is_some()) {
        Over::Level
    } else {
        Over::Mesh
    };
    MeasuredQuantity { of: quantity(scene, overview).unwrap_or_else(|| "1".into()), over }
}

/// The field that most likely deforms the mesh: a displacement, the height of a flat result, or
/// else any vector.
pub(super) fn displacement(scene: &Scene, overview: &MeshOverview) -> Option<Quantity> {
    let vectors = overview.vectors();
    let is_named_so = |vector: &&Quantity| {
        let name = vector.field.to_lowercase();
        name.contains("disp") || name.contains("deform")
    };
    if let Some(named) = vectors.iter().find(is_named_so) {
        return Some(named.clone());
    }
    if overview.dimension < 3 || vectors.is_empty() {
        return quantity(scene, overview);
    }
    vectors.into_iter().next()
}

/// The factor by which a field with this histogram moves the mesh by some share of its diagonal.
pub(super) fn warp_factor(histogram: &Histogram, bounds: Bounds, share: f64) -> f64 {
    let [low, high] = histogram.range.ends().unwrap_or_default();
    let factor = share * bounds.diagonal() / low.abs().max(high.abs());
    // A field that is zero everywhere, as in the first step of a load, has no scale yet.
    if factor.is_normal() { factor } else { 1.0 }
}

/// The quantity that the user is looking at: the colour of the newest layer that has one of the
/// mesh's fields for its colour, or else the mesh's first field.
pub(super) fn quantity(scene: &Scene, overview: &MeshOverview) -> Option<Quantity> {
    let mut colours = scene.layers.iter().rev().filter_map(|layer| layer.colour.quantity());
    let in_use = colours.find(|quantity| overview.describe(quantity).is_some());
    in_use.cloned().or_else(|| first_scalar(&overview.fields))
}
