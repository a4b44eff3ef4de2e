//! Colour bars, captions and axes. The window and the PNG paint them with the same code.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Stroke, Vec2, pos2, vec2};
use glam::DVec3;

use super::colour_bar::INVALID;
use super::frame::background;
use super::{ColourBar, FrameState};
use crate::pipeline::Legend;
use crate::scene::Theme;

// Sizes in points.
const MARGIN: f32 = 18.0;
const BAR_WIDTH: f32 = 16.0;
const TEXT: f32 = 14.0;
const TITLE: f32 = 16.0;

/// A taller legend would draw the eye more than the mesh does.
const TALLEST_LEGEND: f32 = 380.0;

/// Labels on a bar are at least about three lines of text apart.
const TICK_SPACING: f32 = 42.0;

pub(crate) const AXIS_COLOURS: [Color32; 3] = [
    Color32::from_rgb(214, 69, 65),
    Color32::from_rgb(62, 160, 80),
    Color32::from_rgb(60, 125, 225),
];

pub(crate) fn ink(theme: Theme) -> Color32 {
    match theme {
        Theme::Light => Color32::from_rgb(35, 38, 45),
        Theme::Dark => Color32::from_rgb(222, 225, 232),
    }
}

/// egui draws glyphs a little differently for dark text and for light.
pub(crate) fn egui_theme(theme: Theme) -> egui::Theme {
    match theme {
        Theme::Light => egui::Theme::Light,
        Theme::Dark => egui::Theme::Dark,
    }
}

pub(crate) fn paint(painter: &Painter, area: Rect, frame: &FrameState) {
    let paper =
        if frame.is_transparent { Color32::TRANSPARENT } else { background(frame.scene.theme) };
    let overlay = Overlay { painter, ink: ink(frame.scene.theme), paper };
    if frame.scene.axes {
        overlay.axes(area.left_bottom() + vec2(MARGIN + 36.0, -MARGIN - 36.0), frame);
    }
    if !frame.scene.legends {
        return;
    }
    let visible = frame.scene.layers.iter().filter(|layer| layer.visible);
    let captions = visible.filter_map(|layer| frame.drawing.of(layer)?.remarks.caption.clone());
    let time = frame.drawing.time_caption.clone();
    for (line, caption) in
        time.into_iter().chain(frame.drawing.note.clone()).chain(captions).enumerate()
    {
        overlay.text(
            area.left_top() + vec2(MARGIN, MARGIN + 22.0 * line as f32),
            Align2::LEFT_TOP,
            &caption,
            TITLE,
            overlay.ink,
        );
    }
    let legends = frame.drawing.legends_in_use(frame.scene);
    let height = ((area.height() - 2.0 * MARGIN) / legends.len() as f32).min(TALLEST_LEGEND);
    let top = area.center().y - 0.5 * height * legends.len() as f32;
    for (place, legend) in legends.into_iter().enumerate() {
        let corner = pos2(area.right() - MARGIN, top + height * place as f32);
        overlay.legend(corner, height, legend, &ColourBar::new(legend, frame.scene));
    }
}

struct Overlay<'a> {
    painter: &'a Painter,
    ink: Color32,
    paper: Color32,
}

impl Overlay<'_> {
    /// Text on a patch of the background, so that it reads over anything.
    fn text(&self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        let galley = self.painter.layout_no_wrap(text.into(), FontId::proportional(size), colour);
        let place = anchor.anchor_size(at, galley.size());
        self.painter.rect_filled(
            place.expand2(vec2(3.0, 0.0)),
            3.0,
            self.paper.gamma_multiply(0.75),
        );
        self.painter.galley(place.min, galley, colour);
    }

    /// The bar is at the right, from its top right corner down, with its labels to its left.
    fn legend(&self, corner: Pos2, height: f32, legend: &Legend, bar: &ColourBar) {
        self.text(corner, Align2::RIGHT_TOP, &legend.title, TITLE, self.ink);
        let room = height - 56.0 - if legend.has_invalid { 28.0 } else { 0.0 };
        let length = match legend.categories.len() {
            0 if bar.is_constant() => BAR_WIDTH,
            0 => room,
            categories => room.min(26.0 * categories as f32),
        };
        let area = Rect::from_min_size(
            corner + vec2(-BAR_WIDTH, 32.0),
            vec2(BAR_WIDTH, length.max(BAR_WIDTH)),
        );
        let label = |y: f32, text: &str| {
            self.text(pos2(area.left() - 9.0, y), Align2::RIGHT_CENTER, text, TEXT, self.ink)
        };
        let colour = |[r, g, b]: [u8; 3]| Color32::from_rgb(r, g, b);

        let mut bottom = area.top();
        if legend.span.ends().is_some() {
            let mut mesh = Mesh::default();
            let strips = (area.height() * self.painter.pixels_per_point()).ceil();
            let y = |place: f32| area.bottom() - place * area.height();
            for strip in (0..strips as u32).map(|strip| strip as f32) {
                let place = if bar.is_constant() { 0.5 } else { (strip + 0.5) / strips };
                let rows = y((strip + 1.0) / strips)..=y(strip / strips);
                mesh.add_colored_rect(
                    Rect::from_x_y_ranges(area.x_range(), rows),
                    colour(bar.colour(place.into())),
                );
            }
            self.painter.add(mesh);
            self.painter.rect_stroke(
                area,
                0.0,
                Stroke::new(1.0, self.ink.gamma_multiply(0.45)),
                egui::StrokeKind::Outside,
            );
            for (value, text) in
                bar.ticks(&legend.categories, (area.height() / TICK_SPACING).max(1.0) as usize)
            {
                let y = y(bar.place(value) as f32);
                self.painter.hline(area.left() - 5.0..=area.left(), y, Stroke::new(1.0, self.ink));
                label(y, &format!("{}{text}", overflow_sign(value, legend, bar)));
            }
            bottom = area.bottom() + 14.0;
        }
        if legend.has_invalid {
            let swatch = Rect::from_min_size(pos2(area.left(), bottom), Vec2::splat(BAR_WIDTH));
            self.painter.rect_filled(swatch, 0.0, colour(INVALID));
            label(swatch.center().y, if legend.categories.is_empty() { "NaN" } else { "none" });
        }
    }

    fn axes(&self, origin: Pos2, frame: &FrameState) {
        let mut axes =
            [0, 1, 2].map(|axis| (axis, frame.projection.view_from_world * DVec3::AXES[axis]));
        axes.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
        for (axis, seen) in axes {
            let direction = vec2(seen.x as f32, -seen.y as f32);
            // One that points at the eye has no direction in the picture.
            if direction.length() > 0.12 {
                let tip = origin + 30.0 * direction;
                self.painter.line_segment([origin, tip], Stroke::new(2.2, AXIS_COLOURS[axis]));
                let label = tip + 10.0 * direction.normalized();
                self.painter.text(
                    label,
                    Align2::CENTER_CENTER,
                    ["x", "y", "z"][axis],
                    FontId::proportional(15.0),
                    AXIS_COLOURS[axis],
                );
            }
        }
    }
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
