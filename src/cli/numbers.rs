//! The numbers that a scene keeps beside its picture: its plots and its measurement.

use std::path::Path;

use super::Result;
use super::output::{note, numbered, write_file};
use crate::index::Timeline;
use crate::measure::Totals;
use crate::pipeline::{Pipeline, Plotter, Snapshot};
use crate::scene::{Plot, Scene};

/// Writes the table of each plot that is in sight, as the window saves it.
pub(super) fn save_plots(
    path: &Path,
    pipeline: &mut Pipeline,
    timeline: &Timeline,
    scene: &Scene,
) -> Result {
    let plots: Vec<Plot> = scene.plots.iter().filter(|plot| plot.visible).cloned().collect();
    if plots.is_empty() {
        return Err("--plots needs a scene that shows a plot".into());
    }
    let step = timeline.step(scene.step)?;
    let mesh = step.indexed();
    let snapshot = Snapshot::of(&mesh).in_series(timeline);
    let tables = Plotter::whole_tables(pipeline, snapshot, scene, &plots);
    for (number, table) in tables.iter().enumerate() {
        let path = numbered(path, number, tables.len());
        if let Some(problem) = &table.problem {
            note(format_args!("{} lacks values: {problem}", path.display()));
        }
        write_file(|| crate::io::write_atomically(&path, |out| table.write_csv(out)))?;
    }
    Ok(())
}

/// The totals of the scene's measurement. One that cannot be made gets a note and spoils no picture.
pub(super) fn measurement(
    pipeline: &mut Pipeline,
    timeline: &Timeline,
    scene: &Scene,
) -> Option<Totals> {
    let measured = scene.measurement.as_ref()?;
    let mut measure = || -> Result<Totals> {
        let step = timeline.step(scene.step)?;
        Ok(pipeline.measure(Snapshot::of(&step.indexed()), scene, &measured.of, &measured.over)?)
    };
    measure().inspect_err(|fault| note(format_args!("nothing is measured: {fault}"))).ok()
}
