//! A quantity's histogram, as the ground of controls that set values of it.

use egui::{Align2, Rect, Response, Sense, Ui, pos2, vec2};

use super::controls::landmark;
use crate::index::Histogram;
use crate::notation;

/// The place of a histogram's bars, and the values at their two ends.
pub(super) struct HistogramAxis {
    pub bars: Rect,
    low: f64,
    high: f64,
}

impl HistogramAxis {
    pub fn x(&self, value: f64) -> f32 {
        let share = (value - self.low) / (self.high - self.low).max(f64::MIN_POSITIVE);
        self.bars.left() + self.bars.width() * share.clamp(0.0, 1.0) as f32
    }

    pub fn value(&self, x: f32) -> f64 {
        let share = (x - self.bars.left()) / self.bars.width();
        self.low + (self.high - self.low) * f64::from(share.clamp(0.0, 1.0))
    }
}

/// Shows a histogram that is `height` points high with its numbers. `None` if it has no values.
pub(super) fn show(
    ui: &mut Ui,
    histogram: &Histogram,
    height: f32,
) -> Option<(HistogramAxis, Response)> {
    let size = vec2(ui.available_width(), height);
    let (frame, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
    let [low, high] = histogram.range.ends()?;
    let bars = Rect::from_min_max(frame.min + vec2(7.0, 3.0), frame.max - vec2(7.0, 19.0));
    let axis = HistogramAxis { bars, low, high };
    paint(ui, frame, &axis, &histogram.counts);
    landmark(ui, "histogram", bars);
    Some((axis, response))
}

fn paint(ui: &Ui, frame: Rect, axis: &HistogramAxis, counts: &[u32]) {
    let painter = ui.painter();
    let weak = ui.visuals().weak_text_color();
    let bars = axis.bars;
    painter.rect_filled(frame.with_max_y(bars.bottom() + 1.0), 3.0, ui.visuals().extreme_bg_color);
    let tallest = counts.iter().copied().max().unwrap_or(0).max(1) as f32;
    let width = bars.width() / counts.len() as f32;
    for (bin, &count) in counts.iter().enumerate() {
        let left = bars.left() + width * bin as f32;
        // Heights go with the square root, so that rare values show beside a peak.
        let top = bars.bottom() - bars.height() * (count as f32 / tallest).sqrt();
        let bar = Rect::from_min_max(pos2(left, top), pos2(left + width, bars.bottom()));
        painter.rect_filled(bar, 0.0, weak.gamma_multiply(0.5));
    }
    for (value, corner) in [(axis.low, Align2::LEFT_BOTTOM), (axis.high, Align2::RIGHT_BOTTOM)] {
        let font = egui::TextStyle::Small.resolve(ui.style());
        let text = notation::significant(value, 4);
        painter.text(corner.pos_in_rect(&frame), corner, text, font, weak);
    }
}
