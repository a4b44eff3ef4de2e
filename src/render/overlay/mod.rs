//! Legends, captions, marks and axes. The window and the PNG paint them with the same code.

mod annotation;
mod axes;
mod legend;
mod pen;

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, pos2, vec2};

pub(crate) use pen::project;
use pen::{MARGIN, Pen, TITLE};

use super::FrameState;
use super::frame::background;
use crate::notation;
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
    let FrameState { scene, drawing, .. } = frame;
    let paper = if frame.is_transparent { Color32::TRANSPARENT } else { background(scene.theme) };
    let pen = &Pen {
        painter: painter.clone(),
        ink: ink(scene.theme),
        paper,
        width: 1.0,
        origin: area.min,
    };
    let legends = if scene.legends { drawing.legends_in_use(scene) } else { Vec::new() };
    let height = ((area.height() - 2.0 * MARGIN) / legends.len() as f32).min(TALLEST_LEGEND);
    let top = area.center().y - 0.5 * height * legends.len() as f32;
    let mut taken = Vec::new();
    for (place, legend) in legends.into_iter().enumerate() {
        let corner = pos2(area.right() - MARGIN, top + height * place as f32);
        taken.push(legend::paint(pen, corner, height, legend, scene));
    }
    for pane in frame.panes() {
        paint_pane(pen, &pane, taken.clone());
    }
}

/// Marks keep their texts clear of the places that are `taken`.
fn paint_pane(pen: &Pen, frame: &FrameState, mut taken: Vec<Rect>) {
    let FrameState { scene, drawing, projection, .. } = frame;
    let area = pen.pane(projection);
    let divider = Stroke::new(1.0, pen.ink.gamma_multiply(0.2));
    if area.left() > pen.origin.x {
        pen.painter.vline(area.left(), area.y_range(), divider);
    }
    if area.top() > pen.origin.y {
        pen.painter.hline(area.x_range(), area.top(), divider);
    }
    let pen = &Pen { painter: pen.painter.with_clip_rect(area), ..pen.clone() };
    if scene.axes && scene.ticks {
        axes::with_ticks(pen, area, projection, drawing.bounds);
    } else if scene.axes && projection.shows(0) {
        axes::triad(pen, area.left_bottom() + vec2(MARGIN + 36.0, -MARGIN - 36.0), projection);
    }
    if !scene.legends {
        return;
    }
    let mut corner = area.left_top() + vec2(MARGIN, MARGIN);
    for caption in captions(frame) {
        let width = area.width() - 2.0 * MARGIN;
        let font = FontId::proportional(TITLE);
        let galley = pen.painter.layout(caption, font, pen.ink, width);
        let place = pen.write(corner, Align2::LEFT_TOP, galley);
        corner.y = place.bottom() + 3.0;
        taken.push(place);
    }
    let annotations =
        frame.parts().flat_map(|(layer, part)| std::iter::repeat(layer).zip(&part.annotations));
    annotation::paint(pen, area, projection, annotations, taken);
}

/// A pane's lines of text. What holds for all panes stands in the first.
fn captions(FrameState { scene, drawing, projection, .. }: &FrameState) -> Vec<String> {
    let titles = drawing.data_sets.iter().enumerate();
    let own = titles.filter(|&(number, _)| projection.shows(number));
    let mut captions = Vec::from_iter(own.map(|(_, title)| title.clone()));
    if projection.shows(0) {
        captions.extend(drawing.captions(scene));
        let factors = ["x", "y", "z"].into_iter().zip(scene.stretch);
        for (axis, factor) in factors.filter(|&(_, factor)| factor != 1.0) {
            captions.push(format!("{axis} stretched {} times", notation::number(factor)));
        }
    }
    captions
}
