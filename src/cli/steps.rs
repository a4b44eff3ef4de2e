//! Asking one step of a series, or all of them.

use super::output::note;
use super::{Result, input};
use crate::index::Indexed;
use crate::scene::Scene;

/// What was found at one step.
pub(super) struct AtStep<T> {
    pub step: usize,
    pub time: f64,
    pub found: T,
}

/// Runs `work` on one `step`, or without one on all steps.
///
/// Of all steps, one that cannot be read or lacks the field is left out with a note. It is an
/// error only if that leaves none.
pub(super) fn at_steps<T>(
    scene: &Scene,
    step: Option<usize>,
    mut work: impl FnMut(&Indexed) -> Result<T>,
) -> Result<Vec<AtStep<T>>> {
    input::require_files(&scene.input.files)?;
    input::with_timeline(scene, |timeline| {
        let times = timeline.times();
        let mut answers = Vec::new();
        let mut faults = Vec::new();
        // The place among the faults of that of the first step that could be read.
        let mut first_readable = None;
        for step in step.map_or(0..times.len(), |step| step..step.saturating_add(1)) {
            let found = timeline.step(step).and_then(|loaded| {
                first_readable.get_or_insert(faults.len());
                work(&loaded.indexed())
            });
            match found {
                Ok(found) => answers.push(AtStep { step, time: times[step], found }),
                Err(fault) => faults.push((step, fault)),
            }
        }
        if answers.is_empty() {
            // A mistyped field says more than a file that happens to be missing.
            return Err(match faults.into_iter().nth(first_readable.unwrap_or(0)) {
                Some((_, fault)) => fault,
                None => "there is no such step".into(),
            });
        }
        for (step, fault) in faults {
            note(format_args!("step {step} is left out: {fault}"));
        }
        if answers.len() > 1 && !timeline.has_stated_times() {
            note("the files state no times, so the times only count the steps");
        }
        Ok(answers)
    })
}
