//! Legends, captions, marks and axes. The window and the PNG paint them with the same code.

mod annotation;
mod axes;
mod legend;
mod pen;

use egui::{Align2, Color32, Painter, Rect, pos2, vec2};

use pen::{MARGIN, Pen, TITLE};

use super::FrameState;
use super::frame::background;
use crate::scene::Theme;

/// A taller legend would draw the eye more than the mesh does.
const TALLEST_LEGEND: f32 = 380.0;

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
    let FrameState { scene, drawing, projection, .. } = frame;
    let paper = if frame.is_transparent { Color32::TRANSPARENT } else { background(scene.theme) };
    let pen = &Pen { painter: painter.clone(), ink: ink(scene.theme), paper, origin: area.min };
    if scene.axes && scene.ticks {
        axes::with_ticks(pen, area, projection, drawing.bounds);
    } else if scene.axes {
        axes::triad(pen, area.left_bottom() + vec2(MARGIN + 36.0, -MARGIN - 36.0), projection);
    }
    if !scene.legends {
        return;
    }
    let mut taken = Vec::new();
    for (line, caption) in drawing.captions(scene).iter().enumerate() {
        let corner = area.left_top() + vec2(MARGIN, MARGIN + 22.0 * line as f32);
        taken.push(pen.write(corner, Align2::LEFT_TOP, pen.lay_out(caption, TITLE)));
    }
    let legends = drawing.legends_in_use(scene);
    let height = ((area.height() - 2.0 * MARGIN) / legends.len() as f32).min(TALLEST_LEGEND);
    let top = area.center().y - 0.5 * height * legends.len() as f32;
    for (place, legend) in legends.into_iter().enumerate() {
        let corner = pos2(area.right() - MARGIN, top + height * place as f32);
        taken.push(legend::paint(pen, corner, height, legend, scene));
    }
    annotation::paint(pen, area, projection, drawing.annotations(scene), taken);
}
