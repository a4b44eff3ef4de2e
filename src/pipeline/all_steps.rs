//! Colour ranges that serve every step of a series.

use super::legend::Legend;
use super::views::MeshViews;
use crate::index::Timeline;
use crate::layer::Snapshot;
use crate::scene::Scene;

/// The ranges that have been found, since each takes a reading of the whole series.
#[derive(Default)]
pub(super) struct SeriesRanges {
    /// The stamp of the timeline that they were found on.
    series: Option<u64>,
    /// The scene as far as values depend on it.
    setting: Option<Scene>,
    known: Vec<SeriesRange>,
}

struct SeriesRange {
    legend: Legend,
    is_logarithmic: bool,
    /// Whether all steps could be asked. If not, as of a running solver, the range grows with each
    /// that is drawn.
    is_complete: bool,
}

impl SeriesRanges {
    /// Widens those legends whose scales are to serve all steps.
    pub fn widen(&mut self, legends: &mut [Legend], snapshot: Snapshot, scene: &Scene) {
        let series = snapshot.timeline.map(Timeline::stamp);
        let setting = Some(Scene {
            definitions: scene.definitions.clone(),
            submesh: scene.submesh.clone(),
            symmetries: scene.symmetries.clone(),
            ..Scene::default()
        });
        if self.series != series || self.setting != setting {
            *self = Self { series, setting, known: Vec::new() };
        }
        for legend in legends {
            if legend.scale(scene).all_steps
                && legend.categories.is_empty()
                && let Some(range) = self.range(legend, snapshot, scene)
            {
                if !range.is_complete {
                    range.legend.include(legend);
                }
                legend.span = range.legend.span;
                legend.least_positive = range.legend.least_positive;
            }
        }
    }

    /// `None` if the search was cancelled.
    fn range(
        &mut self,
        legend: &Legend,
        snapshot: Snapshot,
        scene: &Scene,
    ) -> Option<&mut SeriesRange> {
        let is_logarithmic = legend.scale(scene).logarithmic;
        let is_wanted = |known: &SeriesRange| {
            known.legend.quantity() == legend.quantity() && known.is_logarithmic == is_logarithmic
        };
        if !self.known.iter().any(is_wanted) {
            let legend = over_series(legend, snapshot, scene)?;
            let is_complete = legend.span.ends().is_some();
            self.known.push(SeriesRange { legend, is_logarithmic, is_complete });
        }
        self.known.iter_mut().find(|known| is_wanted(known))
    }
}

/// A legend over all steps that can be read. `None` if the search was cancelled.
fn over_series(legend: &Legend, snapshot: Snapshot, scene: &Scene) -> Option<Legend> {
    let mut all = Legend::empty(legend.quantity());
    let Some(timeline) = snapshot.timeline else { return Some(all) };
    let mut views = MeshViews::default();
    for number in 0..timeline.times().len() {
        if snapshot.is_cancelled() {
            return None;
        }
        let Ok(step) = timeline.step(number) else { continue };
        views.as_shown(&step.indexed(), scene, |mesh| {
            all.include(&Legend::of_mesh(mesh.at_rest(), scene, legend.quantity()));
        });
    }
    Some(all)
}
