//! What lies under the pointer: a ray against the drawing, trimmed and shrunken as it is drawn.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::layer::Category;
use crate::pipeline::{Drawing, Part};
use crate::scene::{Layer, Projection, Scene};
use crate::threads::off_the_global_pool;

/// A click goes through a layer that is less opaque than this, if anything is behind it.
const FAINT: f64 = 0.5;

/// A ray that misses a triangle by this share of it still hits, so that none slips between two.
const SEAM: f64 = 1e-9;

/// A dragged point jumps to a node within so many points, which is about the size of its knob.
const SNAP: f64 = 9.0;

pub(super) struct Hit {
    pub element: usize,
    /// The point where the hit is seen.
    pub seen: DVec3,
    /// The place of that point in the element, which may be drawn shrunken.
    pub point: DVec3,
    pub is_warped: bool,
    pub data_set: usize,
    /// The corner of its triangle that is nearest to where it is seen.
    corner: DVec3,
    distance: f64,
    is_faint: bool,
}

/// The place on what is drawn at a position, or a node of that if one is near. A place on a warped
/// layer is none of the mesh's, and is not given.
pub(super) fn snapped(
    scene: &Scene,
    drawing: &Drawing,
    projection: &Projection,
    at: DVec2,
) -> Option<DVec3> {
    let hit = pick(scene, drawing, projection, at)?;
    if hit.is_warped && scene.warp.is_some() {
        return None;
    }
    let corner = projection.pane_at(at).project(hit.corner);
    let is_near = corner.is_some_and(|corner| corner.distance(at) <= SNAP);
    Some(if is_near { hit.corner } else { hit.point })
}

/// The nearest hit at a position in the picture.
pub(super) fn pick(
    scene: &Scene,
    drawing: &Drawing,
    projection: &Projection,
    at: DVec2,
) -> Option<Hit> {
    let projection = &projection.pane_at(at);
    let parts = drawing.parts(scene).filter(|(_, part)| projection.shows(part.data_set));
    let hits = parts.filter_map(|(layer, part)| nearest_hit(drawing, layer, part, projection, at));
    hits.min_by(|a, b| a.is_faint.cmp(&b.is_faint).then(a.distance.total_cmp(&b.distance)))
}

fn nearest_hit(
    drawing: &Drawing,
    layer: &Layer,
    part: &Part,
    projection: &Projection,
    at: DVec2,
) -> Option<Hit> {
    let surface = part.geometry.pickable()?;
    let (start, direction) = projection.ray(at);
    let clips = part.pending_clips(layer, &drawing.clips);
    let slack = drawing.clip_slack();
    let is_faint = layer.opacity < FAINT || part.category == Category::Context;
    let hit = |(triangle, &element): (&[u32; 3], &usize)| {
        let centre = surface.centres.get(triangle[0] as usize).map(|&centre| DVec3::from(centre));
        let [a, b, c] = triangle.map(|point| surface.point(point));
        let shrunken = |corner: DVec3| centre.map_or(corner, |to| corner.lerp(to, layer.shrink));
        let (distance, weights) = intersect(start, direction, [a, b, c].map(shrunken))?;
        let seen = start + distance * direction;
        // An orthographic camera has no eye, and sees what is behind the ray's start as well.
        let is_ahead = distance > 0.0 || projection.camera.orthographic;
        let is_kept = clips.iter().all(|clip| clip.beyond(centre.unwrap_or(seen)) <= slack);
        let point = a + weights.x * (b - a) + weights.y * (c - a);
        let barycentric = DVec3::new(1.0 - weights.element_sum(), weights.x, weights.y);
        (is_ahead && is_kept).then_some(Hit {
            element,
            seen,
            point,
            is_warped: layer.warped,
            data_set: part.data_set,
            corner: [a, b, c][barycentric.max_position()],
            distance,
            is_faint,
        })
    };
    let hits = surface.triangles().par_iter().zip(surface.elements()).filter_map(hit);
    off_the_global_pool(|| hits.min_by(|a, b| a.distance.total_cmp(&b.distance)))
}

/// The Möller–Trumbore test. Gives the distance along the ray, and the weights of the second and
/// third corner.
fn intersect(start: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec2)> {
    let u = b - a;
    let v = c - a;
    let offset = start - a;
    let across = direction.cross(v);
    let along = offset.cross(u);
    let scale = u.dot(across).recip();
    let weights = DVec2::new(offset.dot(across), direction.dot(along)) * scale;
    let is_inside = weights.x >= -SEAM && weights.y >= -SEAM && weights.element_sum() <= 1.0 + SEAM;
    is_inside.then(|| (v.dot(along) * scale, weights))
}
