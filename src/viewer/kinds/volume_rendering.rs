//! The panel of a volume rendering, whose opacity curve is dragged on the field's histogram.

use egui::{Pos2, Response, Stroke, Ui, pos2};

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::Medium;
use crate::layer::kinds::volume_rendering::VolumeRenderingLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::histogram::{self, HistogramAxis};
use crate::viewer::style::ACCENT;
use crate::viewer::{controls, field_controls};

/// The height of the curve with the numbers under it, in points.
const HEIGHT: f32 = 110.0;

/// A press within so many points of a knob takes it, and any other makes a new one.
const GRIP: f32 = 9.0;

impl LayerPanel for VolumeRenderingLayer {
    fn preset() -> Preset {
        Preset {
            name: "Volume rendering",
            icon: Icon::Cloud,
            content: |input| {
                if input.overview.dimension < 3 {
                    return Err("The mesh is not solid");
                }
                Ok(Content::volume_rendering(input.scalar()?, []))
            },
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let before = self.of.clone();
        field_controls::scalar_chooser(ui, "Field", &mut self.of, input.overview());
        if self.of != before {
            self.opacities.clear();
        }
        if let Some(counts) = input.reply.histogram(&self.of)
            && let Some((axis, response)) = histogram::show(ui, counts, HEIGHT)
        {
            edit_curve(ui, &axis, &response, &mut self.opacities);
            response.on_hover_text("Drag to shape the opacity. A right click removes a knob.");
        }
        controls::count(ui, "Resolution", &mut self.resolution, 16..=Self::HIGHEST_RESOLUTION);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }

    fn has_width(&self) -> bool {
        false
    }
}

fn edit_curve(ui: &Ui, axis: &HistogramAxis, response: &Response, opacities: &mut Vec<[f64; 2]>) {
    let bars = axis.bars;
    let place = |&[value, opacity]: &[f64; 2]| {
        pos2(axis.x(value), bars.bottom() - bars.height() * opacity as f32)
    };
    let usual = |share: f32| {
        [axis.value(bars.left() + share * bars.width()), Medium::usual_opacity(share.into())]
    };
    let mut curve = opacities.clone();
    if curve.is_empty() {
        curve = [0.0, 0.25, 0.5, 0.75, 1.0].map(usual).into();
    }

    if let Some(pointer) = response.interact_pointer_pos() {
        let gripped = curve.iter().position(|knob| place(knob).distance(pointer) <= GRIP);
        if response.secondary_clicked() {
            if let Some(knob) = gripped {
                curve.remove(knob);
            }
        } else if ui.input(|input| input.pointer.primary_down()) {
            if ui.input(|input| input.pointer.primary_pressed()) {
                ui.data_mut(|data| data.insert_temp(response.id, gripped.unwrap_or(curve.len())));
            }
            let height = (bars.bottom() - pointer.y) / bars.height();
            let knob = [axis.value(pointer.x), height.clamp(0.0, 1.0).into()];
            match ui.data(|data| data.get_temp::<usize>(response.id)) {
                Some(held) if held < curve.len() => curve[held] = knob,
                _ => curve.push(knob),
            }
        }
        opacities.clone_from(&curve);
    }

    let mut knobs: Vec<Pos2> = curve.iter().map(place).collect();
    knobs.sort_by(|a, b| a.x.total_cmp(&b.x));
    if let (Some(first), Some(last)) = (knobs.first(), knobs.last()) {
        let line = [&[pos2(bars.left(), first.y)], &knobs[..], &[pos2(bars.right(), last.y)]];
        ui.painter().line(line.concat(), Stroke::new(2.0, ACCENT));
    }
    for knob in knobs {
        ui.painter().circle(knob, 5.0, ACCENT, Stroke::new(1.5, ui.visuals().panel_fill));
    }
}
