//! The panel of streamlines, pathlines and streaklines.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::traces::TracesLayer;
use crate::mesh::Point;
use crate::scene::{Content, Lines};
use crate::trace::{Direction, Integrator, Seeds, Settings};
use crate::viewer::controls::Icon;
use crate::viewer::handles::Handles;
use crate::viewer::{controls, field_controls, seed_controls};

pub(in crate::viewer) const PRESET: Preset = Preset {
    name: "Streamlines",
    icon: Icon::Wind,
    content: |input| Ok(Content::streamlines(input.vectors()?, Seeds::default())),
};

/// Makes some points the seeds of a content, and says whether it is traces that can take them.
pub(in crate::viewer) fn seed_at(content: &mut Content, points: &[Point]) -> bool {
    let Content::Traces { seeds, .. } = content else { return false };
    *seeds = Seeds::Points { points: points.into() };
    true
}

impl LayerPanel for TracesLayer {
    fn preset() -> Preset {
        PRESET
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let overview = input.overview();
        field_controls::vector_chooser(ui, &mut self.of, overview);
        seed_controls::rows(ui, &mut self.seeds, overview);
        // A series has several times and a running solver none. With one, the flow is steady.
        if overview.times.len() != 1 {
            let lines =
                [(Lines::Stream, "Stream"), (Lines::Path, "Path"), (Lines::Streak, "Streak")];
            controls::choice(ui, "Lines", &mut self.lines, &lines);
        }
        controls::fold(ui, "Integration and limits", |ui| {
            integration(ui, &mut self.settings, overview.bounds.diagonal());
        });
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }

    fn handles(&mut self, handles: &Handles) {
        seed_controls::handles(handles, &mut self.seeds);
    }
}

fn integration(ui: &mut Ui, settings: &mut Settings, diagonal: f64) {
    let directions = [
        (Direction::Forward, "Forward"),
        (Direction::Backward, "Backward"),
        (Direction::Both, "Both"),
    ];
    controls::choice(ui, "Direction", &mut settings.direction, &directions);
    let integrators = [
        (Integrator::DormandPrince, "Adaptive"),
        (Integrator::Rk4, "RK4"),
        (Integrator::Euler, "Euler"),
    ];
    controls::choice(ui, "Method", &mut settings.integrator, &integrators);
    controls::optional(ui, "Time step", &mut settings.time_step, 0.01, "by the elements");
    let without_length = if settings.time.is_some() { "no limit" } else { "to suit the mesh" };
    controls::optional(ui, "Length", &mut settings.length, diagonal, without_length);
    controls::optional(ui, "Time", &mut settings.time, 1.0, "no limit");
    let mut least_speed = (settings.least_speed > 0.0).then_some(settings.least_speed);
    controls::optional(ui, "Least speed", &mut least_speed, 0.01, "none");
    settings.least_speed = least_speed.unwrap_or(0.0);
    controls::count(ui, "Steps", &mut settings.max_steps, 10..=1_000_000);
}
