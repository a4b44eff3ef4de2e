//! Where the picture is in space: a triad of directions, or coordinate axes with ticks.
//!
//! Each coordinate axis runs along an edge of the mesh's box that is on the box's silhouette, so its
//! labels lie beside the mesh from wherever it is seen.

use egui::{Align2, Color32, FontId, Pos2, Rect, Stroke, Vec2, vec2};
use glam::{DVec2, DVec3};

use super::pen::Pen;
use crate::mesh::Bounds;
use crate::notation;
use crate::scene::Projection;

const AXIS_COLOURS: [Color32; 3] = [
    Color32::from_rgb(214, 69, 65),
    Color32::from_rgb(62, 160, 80),
    Color32::from_rgb(60, 125, 225),
];

const NAMES: [&str; 3] = ["x", "y", "z"];

// Sizes in points.
const GAP: f32 = 6.0;
const TICK: f32 = 5.0;

/// The room that an axis and its labels take at the left of the mesh, and below it.
const LABEL_ROOM: Vec2 = vec2(84.0, 60.0);

/// Ticks are at least this far apart along a level axis and along an upright one, since a label is
/// wider than high.
const SPACING: Vec2 = vec2(64.0, 36.0);

/// An axis that is shorter than this points at the eye, or has no room for a tick.
const SHORTEST: f32 = 20.0;

/// Of the two sides of the box, an axis takes the one that is more in this direction: below, or else
/// to the left.
const PREFERRED_SIDE: Vec2 = vec2(-0.5, 1.0);

pub(super) fn triad(pen: &Pen, origin: Pos2, projection: &Projection) {
    let mut axes = [0, 1, 2].map(|axis| (axis, projection.turn * DVec3::AXES[axis]));
    axes.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
    for (axis, seen) in axes {
        let direction = vec2(seen.x as f32, -seen.y as f32);
        // One that points at the eye has no direction in the picture.
        if direction.length() > 0.12 {
            let tip = origin + 30.0 * direction;
            let colour = AXIS_COLOURS[axis];
            pen.painter.line_segment([origin, tip], Stroke::new(2.2, colour));
            let label = tip + 10.0 * direction.normalized();
            let font = FontId::proportional(15.0);
            pen.painter.text(label, Align2::CENTER_CENTER, NAMES[axis], font, colour);
        }
    }
}

/// Paints the coordinate axes of a box that is seen in `area`.
pub(super) fn with_ticks(pen: &Pen, area: Rect, projection: &Projection, bounds: Bounds) {
    let bounds = within_sight(pen, area, projection, bounds);
    let corners = bounds.corners();
    let seen: Option<Vec<Pos2>> =
        corners.iter().map(|&corner| pen.project(projection, corner)).collect();
    let Some(seen) = seen else { return };
    if bounds.is_empty() {
        return;
    }
    for axis in 0..3 {
        if let Some((first, outwards)) = silhouette_edge(&seen, axis) {
            let start = corners[first];
            let length = seen[first].distance(seen[first | 1 << axis]);
            let place = |value: f64| {
                let mut point = start;
                point[axis] = value;
                Some(pen.project(projection, point)? + GAP * outwards)
            };
            let count = length / SPACING.dot(outwards.rot90().abs());
            let ends = [bounds.min[axis], bounds.max[axis]];
            paint_axis(pen, NAMES[axis], ends, count, outwards, place);
        }
    }
}

/// Seen straight along an axis, the box ends where the picture does, so that the axes stay in sight
/// however far the camera zooms or pans.
fn within_sight(pen: &Pen, area: Rect, projection: &Projection, bounds: Bounds) -> Bounds {
    let back = projection.turn.row(2).abs();
    let right = projection.turn.row(0).abs();
    let is_aligned = back.max_element().min(right.max_element()) > 1.0 - 1e-9;
    if !is_aligned || !projection.camera.orthographic {
        return bounds;
    }
    let sight = |room: Vec2| {
        let corners =
            [area.left_top() + vec2(room.x, 0.0), area.right_bottom() - vec2(0.0, room.y)];
        Bounds::around(corners.map(|corner| {
            let offset = corner - pen.origin;
            projection.unproject(DVec2::new(offset.x.into(), offset.y.into()))
        }))
    };
    // An axis leaves the side of the mesh only once its labels would be cut off.
    let tight = sight(0.5 * LABEL_ROOM);
    let roomy = sight(LABEL_ROOM);
    let is_across = back.cmplt(DVec3::splat(0.5));
    Bounds {
        min: DVec3::select(is_across & bounds.min.cmplt(tight.min), roomy.min, bounds.min),
        max: DVec3::select(is_across & bounds.max.cmpgt(tight.max), roomy.max, bounds.max),
    }
}

/// The first corner of the edge that carries an axis, and the direction away from the box there.
fn silhouette_edge(corners: &[Pos2], axis: usize) -> Option<(usize, Vec2)> {
    let mut candidates = Vec::new();
    // The bits of a corner's number say at which end of each axis it is.
    for first in (0..8).filter(|corner| corner >> axis & 1 == 0) {
        let along = corners[first | 1 << axis] - corners[first];
        let across = along.normalized().rot90();
        for outwards in [across, -across] {
            let is_behind = |&corner: &Pos2| (corner - corners[first]).dot(outwards) < 0.5;
            if along.length() >= SHORTEST && corners.iter().all(is_behind) {
                candidates.push((first, outwards));
            }
        }
    }
    let merit = |(_, outwards): &(usize, Vec2)| outwards.dot(PREFERRED_SIDE);
    candidates.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))
}

/// Paints an axis with at most about `count` ticks. `place` says where a value is on it.
fn paint_axis(
    pen: &Pen,
    name: &str,
    [low, high]: [f64; 2],
    count: f32,
    outwards: Vec2,
    place: impl Fn(f64) -> Option<Pos2>,
) {
    let [Some(start), Some(end)] = [low, high].map(&place) else { return };
    pen.line([start, end], 1.0);
    let values = notation::round_values(low, high, (count as usize).max(1));
    let labels = notation::in_one_format(&values, notation::digits_to_tell(low, high) + 1);
    let mut widest: f32 = 0.0;
    for (value, label) in values.into_iter().zip(labels) {
        if let Some(foot) = place(value) {
            pen.line([foot, foot + TICK * outwards], 1.0);
            widest = widest.max(pen.write_beyond(foot + (TICK + 4.0) * outwards, outwards, &label));
        }
    }
    pen.write_beyond(start.lerp(end, 0.5) + (TICK + widest + 12.0) * outwards, outwards, name);
}
