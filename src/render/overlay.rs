//! Colour bars, captions and axes. The window and the PNG paint them with the same code.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Stroke, Vec2, pos2, vec2};
use glam::DVec3;

use super::colour_bar::INVALID;
use super::{ColourBar, Shot};
use crate::notation;
use crate::scene::Theme;
use crate::stage::Legend;

const MARGIN: f32 = 18.0;
const BAR_WIDTH: f32 = 16.0;
const TEXT: f32 = 14.0;

pub(crate) const AXIS_COLOURS: [Color32; 3] = [
    Color32::from_rgb(214, 69, 65),
    Color32::from_rgb(62, 160, 80),
    Color32::from_rgb(60, 125, 225),
];

pub(crate) fn background(theme: Theme) -> Color32 {
    match theme {
        Theme::Light => Color32::WHITE,
        Theme::Dark => Color32::from_rgb(24, 26, 31),
    }
}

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

pub(crate) fn paint(painter: &Painter, area: Rect, shot: &Shot) {
    let overlay =
        Overlay { painter, ink: ink(shot.scene.theme), paper: background(shot.scene.theme) };
    if shot.scene.axes {
        overlay.axes(area.left_bottom() + vec2(MARGIN + 36.0, -MARGIN - 36.0), shot);
    }
    if !shot.scene.legends {
        return;
    }
    let visible = shot.scene.layers.iter().filter(|layer| layer.visible);
    let captions = visible.filter_map(|layer| shot.drawing.of(layer)?.caption.clone());
    let time = shot.drawing.time.map(|time| format!("t = {}", notation::number(time)));
    for (line, caption) in time.into_iter().chain(captions).enumerate() {
        overlay.text(
            area.left_top() + vec2(MARGIN, MARGIN + 22.0 * line as f32),
            Align2::LEFT_TOP,
            &caption,
            16.0,
            overlay.ink,
        );
    }
    let in_use = |legend: &&Legend| {
        shot.drawing
            .parts(shot.scene)
            .any(|(_, part)| part.scale.as_ref() == Some(&legend.default.quantity))
    };
    let legends: Vec<&Legend> = shot.drawing.legends.iter().filter(in_use).collect();
    let height = ((area.height() - 2.0 * MARGIN) / legends.len() as f32).min(380.0);
    let top = area.center().y - 0.5 * height * legends.len() as f32;
    for (place, legend) in legends.into_iter().enumerate() {
        let corner = pos2(area.right() - MARGIN, top + height * place as f32);
        overlay.legend(corner, height, legend, &ColourBar::new(legend, shot.scene));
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
        self.text(corner, Align2::RIGHT_TOP, &legend.title, 16.0, self.ink);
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
            let (mut mesh, strips) =
                (Mesh::default(), (area.height() * self.painter.pixels_per_point()).ceil());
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
                bar.ticks(&legend.categories, (area.height() / 42.0).max(1.0) as usize)
            {
                let y = y(bar.place(value) as f32);
                self.painter.hline(area.left() - 5.0..=area.left(), y, Stroke::new(1.0, self.ink));
                // At an end, the colour also stands for all that lies beyond it.
                let slack = 1e-3 * (bar.high - bar.low);
                let above = value == bar.high && legend.reach.max > value + slack;
                let below = value == bar.low && legend.reach.min < value - slack;
                label(
                    y,
                    &format!(
                        "{}{text}",
                        if above {
                            "≥ "
                        } else if below {
                            "≤ "
                        } else {
                            ""
                        }
                    ),
                );
            }
            bottom = area.bottom() + 14.0;
        }
        if legend.has_invalid {
            let swatch = Rect::from_min_size(pos2(area.left(), bottom), Vec2::splat(BAR_WIDTH));
            self.painter.rect_filled(swatch, 0.0, colour(INVALID));
            label(swatch.center().y, if legend.categories.is_empty() { "NaN" } else { "none" });
        }
    }

    fn axes(&self, origin: Pos2, shot: &Shot) {
        let mut axes = [0, 1, 2].map(|axis| (axis, shot.lens.view_from_world * DVec3::AXES[axis]));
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
