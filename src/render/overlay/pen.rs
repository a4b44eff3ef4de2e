//! Text and lines in the theme's colours, which read over anything in the picture.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, FontId, Galley, Painter, Pos2, Rect, Stroke, Vec2, vec2};
use glam::{DVec2, DVec3};

use crate::scene::{Colour, Layer, Projection};

// Sizes in points.
pub(super) const MARGIN: f32 = 18.0;
pub(super) const TEXT: f32 = 14.0;
pub(super) const TITLE: f32 = 16.0;

/// A point farther than this from the picture, in points, is left out rather than painted coarsely.
const FARTHEST: f64 = 1e5;

/// Where a point is painted, in a picture whose top left corner is at `origin`.
pub(crate) fn project(projection: &Projection, origin: Pos2, point: DVec3) -> Option<Pos2> {
    let at = projection.project(point).filter(|at| at.abs().max_element() < FARTHEST)?;
    Some(origin + vec2(at.x as f32, at.y as f32))
}

#[derive(Clone)]
pub(super) struct Pen {
    pub painter: Painter,
    pub ink: Color32,
    pub paper: Color32,
    /// A factor on the width of lines.
    pub width: f32,
    /// The picture's top left corner.
    pub origin: Pos2,
}

impl Pen {
    /// The pen with a layer's colour, opacity and width.
    pub fn for_layer(&self, layer: &Layer) -> Self {
        let mut pen = Self { width: layer.width as f32, ..self.clone() };
        pen.painter.multiply_opacity(layer.opacity as f32);
        if let Colour::Solid { rgb: [red, green, blue] } = layer.colour {
            pen.ink = Color32::from_rgb(red, green, blue);
        }
        pen
    }

    /// The place of a projection's pane.
    pub fn pane(&self, projection: &Projection) -> Rect {
        let points = |size: DVec2| vec2(size.x as f32, size.y as f32);
        let corner = self.origin + points(projection.pane_corner());
        Rect::from_min_size(corner, points(projection.pane_size()))
    }

    pub fn project(&self, projection: &Projection, point: DVec3) -> Option<Pos2> {
        project(projection, self.origin, point)
    }

    pub fn lay_out(&self, text: &str, size: f32) -> Arc<Galley> {
        self.painter.layout_no_wrap(text.into(), FontId::proportional(size), self.ink)
    }

    /// Text in at most so many rows of some width. What is left over becomes an ellipsis.
    pub fn lay_out_within(&self, text: &str, size: f32, width: f32, rows: usize) -> Arc<Galley> {
        let mut job =
            LayoutJob::simple_singleline(text.into(), FontId::proportional(size), self.ink);
        job.halign = Align::RIGHT;
        job.wrap = TextWrapping {
            max_width: width,
            max_rows: rows,
            break_anywhere: rows == 1,
            ..TextWrapping::default()
        };
        self.painter.layout_job(job)
    }

    /// Paints text on a patch of the background, and returns its place.
    pub fn write(&self, at: Pos2, anchor: Align2, galley: Arc<Galley>) -> Rect {
        let place = anchor.anchor_size(at, galley.size());
        let patch = place.expand2(vec2(3.0, 0.0));
        self.painter.rect_filled(patch, 3.0, self.paper.gamma_multiply(0.8));
        self.painter.galley(place.min - galley.rect.min.to_vec2(), galley, self.ink);
        place
    }

    /// Writes text just beyond a point, in a direction of unit length. Returns how far it reaches.
    pub fn write_beyond(&self, at: Pos2, direction: Vec2, text: &str) -> f32 {
        let galley = self.lay_out(text, TEXT);
        let half = 0.5 * galley.size().dot(direction.abs());
        self.write(at + half * direction, Align2::CENTER_CENTER, galley);
        2.0 * half
    }

    pub fn line(&self, ends: [Pos2; 2], width: f32) {
        self.painter.line_segment(ends, Stroke::new(self.width * width, self.ink));
    }

    /// A line with a rim of the background, for where it may cross the mesh.
    pub fn rimmed_line(&self, ends: [Pos2; 2], width: f32) {
        self.painter.line_segment(ends, Stroke::new(self.width * width + 2.0, self.paper));
        self.line(ends, width);
    }
}
