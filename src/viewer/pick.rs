//! What lies under the pointer: a ray against the drawing, trimmed and shrunken as it is drawn.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::scene::{Lens, Scene};
use crate::stage::{Drawing, Role};

pub(super) struct Hit {
    pub element: usize,
    /// Where it is seen.
    pub seen: DVec3,
    /// Where that is in the element, which may be drawn shrunken.
    pub point: DVec3,
}

/// The nearest hit, looking through what is faint if anything is behind it.
pub(super) fn pick(scene: &Scene, drawing: &Drawing, lens: &Lens, at: DVec2) -> Option<Hit> {
    let (start, direction) = lens.ray(at);
    let slack = 1e-9 * drawing.bounds.diagonal();
    let hits = drawing.parts(scene).filter_map(|(layer, part)| {
        let surface = part.geometry.surface()?;
        let clips: Vec<_> = drawing.trimming(layer, part).map(|(_, clip)| *clip).collect();
        let hit = |(triangle, &element): (&[u32; 3], &usize)| {
            let centre =
                surface.centres.get(triangle[0] as usize).map(|&centre| DVec3::from(centre));
            let corners = triangle.map(|point| surface.point(point));
            let drawn = corners
                .map(|corner| centre.map_or(corner, |centre| corner.lerp(centre, layer.shrink)));
            let (distance, weights) = intersect(start, direction, drawn)?;
            let seen = start + distance * direction;
            let shown = (distance > 0.0 || lens.camera.orthographic)
                && clips.iter().all(|clip| clip.beyond(centre.unwrap_or(seen)) <= slack);
            let point = corners[0]
                + weights.x * (corners[1] - corners[0])
                + weights.y * (corners[2] - corners[0]);
            shown.then_some((distance, Hit { element, seen, point }))
        };
        let nearest = surface
            .triangles
            .par_iter()
            .zip(&surface.elements)
            .filter_map(hit)
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((layer.opacity < 0.5 || part.role == Role::Ghost, nearest))
    });
    hits.min_by(|a, b| a.0.cmp(&b.0).then(a.1.0.total_cmp(&b.1.0))).map(|(_, (_, hit))| hit)
}

/// The distance along the ray, and the weights of the second and third corner.
fn intersect(start: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec2)> {
    let (u, v, offset) = (b - a, c - a, start - a);
    let (across, along) = (direction.cross(v), offset.cross(u));
    let scale = u.dot(across).recip();
    let weights = DVec2::new(offset.dot(across), direction.dot(along)) * scale;
    let inside = weights.x >= -1e-9 && weights.y >= -1e-9 && weights.element_sum() <= 1.0 + 1e-9;
    inside.then(|| (v.dot(along) * scale, weights))
}
