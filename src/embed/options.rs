//! How a solver is watched.

use std::path::PathBuf;

use super::log::Logged;
use crate::scene::Scene;

/// The share of a solver's time that frames take by default: within the noise of its own timings.
const USUAL_BUDGET: f64 = 0.05;

/// How a solver is watched. The default is a window, with a budget of 5 %.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonitorOptions {
    pub(super) title: String,
    pub(super) scene: Scene,
    pub(super) window: bool,
    pub(super) frames: Option<PathBuf>,
    pub(super) extracts: bool,
    pub(super) budget: f64,
    pub(super) every: Option<u64>,
    pub(super) paused: bool,
    pub(super) logged: Vec<Logged>,
    pub(super) log_file: Option<PathBuf>,
}

impl Default for MonitorOptions {
    fn default() -> Self {
        Self {
            title: "Solver".into(),
            scene: Scene::default(),
            window: true,
            frames: None,
            extracts: false,
            budget: USUAL_BUDGET,
            every: None,
            paused: false,
            logged: Vec::new(),
            log_file: None,
        }
    }
}

impl MonitorOptions {
    /// The window's title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// What to show, for example from [`Scene::load`]. With no layers it gets suitable ones.
    pub fn scene(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }

    /// Opens no window, and writes `frame_0000.png` and so on to a folder, in the scene's size.
    pub fn frames(self, folder: impl Into<PathBuf>) -> Self {
        Self { window: false, ..self.frames_without_display(folder) }
    }

    /// Writes frames to a folder only if there is no display for a window.
    pub fn frames_without_display(self, folder: impl Into<PathBuf>) -> Self {
        Self { frames: Some(folder.into()), ..self }
    }

    /// Writes each frame's geometry too, as `frame_0000.vtp` and so on.
    pub fn with_extracts(self) -> Self {
        Self { extracts: true, ..self }
    }

    /// Takes a measurement at each frame. The window plots it, and without one it is written to
    /// `measurements.csv` beside the frames.
    pub fn logging(mut self, measurement: Logged) -> Self {
        self.logged.push(measurement);
        self
    }

    /// Writes the measurements to this CSV file, with a window or without.
    pub fn log_file(self, path: impl Into<PathBuf>) -> Self {
        Self { log_file: Some(path.into()), ..self }
    }

    /// The share of the solver's wall time that frames may take. They are skipped to keep to it.
    pub fn time_budget(self, share: f64) -> Self {
        Self { budget: share, ..self }
    }

    /// Makes a frame at every `calls`th call, whatever that costs.
    pub fn every(self, calls: u64) -> Self {
        Self { every: Some(calls.max(1)), ..self }
    }

    /// Starts paused, at the first call.
    pub fn paused(self) -> Self {
        Self { paused: true, ..self }
    }
}
