//! A legend: a title over a colour bar, or over a named swatch for each category.

use egui::{Align2, Color32, Mesh, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

use super::pen::{Pen, TEXT, TITLE};
use crate::pipeline::Legend;
use crate::render::ColourBar;
use crate::scene::Scene;

// Sizes in points.
const BAR_WIDTH: f32 = 16.0;
const SWATCH_ROW: f32 = 22.0;

/// A camera that fits the mesh in leaves about this much of a usual picture free for a legend.
const WIDEST: f32 = 130.0;

/// Labels on a bar are at least about three lines of text apart.
const TICK_SPACING: f32 = 42.0;

/// A longer title would leave no room for the bar.
const TITLE_ROWS: usize = 3;

/// Paints a legend from its top right corner down. Its labels are to the left of its colours.
/// Returns the place that it may have taken.
pub(super) fn paint(pen: &Pen, corner: Pos2, height: f32, legend: &Legend, scene: &Scene) -> Rect {
    let bar = &ColourBar::new(legend, scene);
    let title = pen.lay_out_within(legend.title(scene), TITLE, WIDEST, TITLE_ROWS);
    let top = pen.write(corner, Align2::RIGHT_TOP, title).bottom() + 14.0;
    let below = if legend.has_invalid { 24.0 + SWATCH_ROW } else { 24.0 };
    let room = Rect::from_min_max(
        pos2(corner.x - BAR_WIDTH, top),
        pos2(corner.x, (corner.y + height - below).max(top + BAR_WIDTH)),
    );
    let bottom = if !legend.categories.is_empty() {
        swatches(pen, room, &legend.categories, bar)
    } else if legend.span.ends().is_some() {
        gradient(pen, room, legend, bar)
    } else {
        top
    };
    if legend.has_invalid {
        let name = if legend.categories.is_empty() { "NaN" } else { "none" };
        swatch(pen, pos2(room.left(), bottom), bar.invalid_colour(), name);
    }
    Rect::from_min_size(corner - vec2(WIDEST, 0.0), vec2(WIDEST, height))
}

fn colour([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn label(pen: &Pen, beside: Pos2, text: &str) {
    let galley = pen.lay_out_within(text, TEXT, WIDEST - BAR_WIDTH - 9.0, 1);
    pen.write(beside - vec2(9.0, 0.0), Align2::RIGHT_CENTER, galley);
}

fn frame(pen: &Pen, area: Rect) {
    let stroke = Stroke::new(1.0, pen.ink.gamma_multiply(0.45));
    pen.painter.rect_stroke(area, 0.0, stroke, StrokeKind::Outside);
}

fn swatch(pen: &Pen, corner: Pos2, rgb: [u8; 3], name: &str) {
    let area = Rect::from_min_size(corner, Vec2::splat(BAR_WIDTH));
    pen.painter.rect_filled(area, 0.0, colour(rgb));
    frame(pen, area);
    label(pen, area.left_center(), name);
}

/// Lists as many categories as there is room for, and returns where the next row would start.
fn swatches(pen: &Pen, room: Rect, names: &[String], bar: &ColourBar) -> f32 {
    let rows = (room.height() / SWATCH_ROW) as usize + 1;
    let listed = if names.len() <= rows { names.len() } else { rows - 1 };
    let corner = |row: usize| room.left_top() + vec2(0.0, SWATCH_ROW * row as f32);
    for (place, name) in names[..listed].iter().enumerate() {
        swatch(pen, corner(place), bar.colour(bar.place(place as f64)), name);
    }
    if listed < names.len() {
        let rest = pen.lay_out(&format!("and {} more", names.len() - listed), TEXT);
        pen.write(corner(listed) + vec2(BAR_WIDTH, 0.0), Align2::RIGHT_TOP, rest);
    }
    corner(names.len().min(rows)).y
}

/// Paints the bar with its ticks, and returns where a swatch beneath it would start.
fn gradient(pen: &Pen, room: Rect, legend: &Legend, bar: &ColourBar) -> f32 {
    let area = if bar.is_constant() { room.with_max_y(room.top() + BAR_WIDTH) } else { room };
    let y = |place: f32| area.bottom() - place * area.height();
    let strips = (area.height() * pen.painter.pixels_per_point()).ceil();
    let mut mesh = Mesh::default();
    for strip in (0..strips as u32).map(|strip| strip as f32) {
        let place = if bar.is_constant() { 0.5 } else { (strip + 0.5) / strips };
        let rows = y((strip + 1.0) / strips)..=y(strip / strips);
        let strip = Rect::from_x_y_ranges(area.x_range(), rows);
        mesh.add_colored_rect(strip, colour(bar.colour(place.into())));
    }
    pen.painter.add(mesh);
    frame(pen, area);
    for (value, text) in bar.ticks((area.height() / TICK_SPACING).max(1.0) as usize) {
        let foot = pos2(area.left(), y(bar.place(value) as f32));
        pen.line([foot - vec2(5.0, 0.0), foot], 1.0);
        let text = pen.lay_out(&format!("{}{text}", overflow_sign(value, legend, bar)), TEXT);
        pen.write(foot - vec2(9.0, 0.0), Align2::RIGHT_CENTER, text);
    }
    area.bottom() + 14.0
}

/// At an end of a bar, the colour also stands for all that lies beyond it, and the label says so.
fn overflow_sign(value: f64, legend: &Legend, bar: &ColourBar) -> &'static str {
    // Less than this would not show in the label's digits.
    let slack = 1e-3 * (bar.high - bar.low);
    if value == bar.high && legend.reach.max > value + slack {
        "≥ "
    } else if value == bar.low && legend.reach.min < value - slack {
        "≤ "
    } else {
        ""
    }
}
