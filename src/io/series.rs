//! Puts time steps in order: those within a file, and files that are the steps of one run.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::codec::FileHead;
use super::content::{Content, TimeStep, sort_keeping_last};
use super::error::{Error, Result, ensure};
use super::format::Format;
use super::journal::Journal;
use super::load::{self, Loaded};
use super::name_order::sort_by_name;
use super::options::Options;
use super::reading::{Reading, real_path};

/// A step, and the file whose reader made it.
pub(super) struct FileStep {
    pub(super) file: PathBuf,
    pub(super) step: TimeStep,
}

/// The steps that the current file of `reading` holds, in the order of their times.
pub(super) fn in_file(steps: Vec<TimeStep>, reading: &mut Reading) -> Result<Vec<FileStep>> {
    ensure!(!steps.is_empty(), "the file has no time step");
    for step in &steps {
        ensure!(step.time.is_finite(), "the time of a step is {}", step.time);
        step.files.iter().for_each(|file| reading.watch(file));
    }
    let file = reading.path();
    let mut steps: Vec<_> =
        steps.into_iter().map(|step| FileStep { file: file.into(), step }).collect();
    if has_equal_times(&steps) {
        reading.warn("several steps have the same time, so the steps are only counted");
        count(&mut steps);
    }
    steps.sort_by(|a, b| a.step.time.total_cmp(&b.step.time));
    Ok(steps)
}

/// The steps in some files, at the times that those state, or else counted in the order of their
/// names.
///
/// The first file shows whether times are stated. Only if so are the others opened now.
pub(super) fn of_files(
    paths: &[PathBuf],
    options: &Options,
    journal: &Journal,
) -> Result<Vec<FileStep>> {
    let mut paths = paths.to_vec();
    sort_by_name(&mut paths);
    for path in &paths {
        std::fs::metadata(path).map_err(|error| Error::from(error).in_file(path))?;
    }
    let mut steps: Vec<FileStep> = Vec::new();
    let mut unreadable = Vec::new();
    let mut companions = FxHashSet::default();
    let mut opens_all = true;
    let mut has_multistep_files = false;
    for path in &paths {
        journal.add_file(path.clone());
        if companions.contains(&real_path(path)) {
            continue;
        }
        if !opens_all {
            steps.push(unopened(path, None, options.format));
            continue;
        }
        match inspect(path, options, steps.is_empty(), journal, &mut companions) {
            Ok(found) => {
                has_multistep_files |= found.len() > 1;
                let is_first_readable = steps.len() == unreadable.len();
                if is_first_readable {
                    let has_companions = paths.iter().any(|p| companions.contains(&real_path(p)));
                    opens_all = has_multistep_files || has_companions || found[0].step.is_timed;
                }
                steps.extend(found);
                // Many writers state a time of zero whatever it is.
                if steps.len() == 2 && !has_multistep_files && has_equal_times(&steps) {
                    opens_all = false;
                }
            }
            Err(error) if error.is_cancelled() => return Err(error),
            Err(error) => {
                unreadable.push(error);
                steps.push(unopened(path, None, options.format));
            }
        }
    }
    settle_times(&mut steps, unreadable, has_multistep_files, journal);
    Ok(steps)
}

/// Orders the steps of several files by their times if those can be trusted, and else counts them.
/// `unreadable` has an error for each step whose file could not be opened.
fn settle_times(
    steps: &mut Vec<FileStep>,
    unreadable: Vec<Error>,
    has_multistep_files: bool,
    journal: &Journal,
) {
    let timed = steps.iter().filter(|entry| entry.step.is_timed).count();
    if timed == 0 {
        count(steps);
    } else if has_equal_times(steps) && !has_multistep_files {
        journal.warn("several files state the same time, so the steps are only counted".into());
        count(steps);
    } else if timed + unreadable.len() < steps.len() {
        journal.warn("only some files state a time, so the steps are only counted".into());
        count(steps);
    } else {
        for error in unreadable {
            journal.warn(format!("{error}; its time is not known, so the step is left out"));
        }
        steps.retain(|entry| entry.step.is_timed);
        sort_keeping_last(steps, |entry| entry.step.time);
    }
}

/// The steps of one file of a series. The other files that it draws on, such as further
/// partitions, are added to `companions`, since they are no steps of their own.
fn inspect(
    path: &Path,
    options: &Options,
    is_first: bool,
    journal: &Journal,
    companions: &mut FxHashSet<PathBuf>,
) -> Result<Vec<FileStep>> {
    if let Some(time) = peek_time(path, options.format) {
        return Ok(vec![unopened(path, Some(time), options.format)]);
    }
    let own = Journal::default();
    let steps = options.reading(&own).in_file(path, |reading| {
        let content = match load::read_file(options.format, reading)? {
            Content::Series(steps) => return in_file(steps, reading),
            content => content,
        };
        let loaded = Loaded::new(content, reading)?;
        let mut entry = unopened(path, loaded.time, options.format);
        // The first step is usually the first that is asked for, so it is not read twice.
        if is_first {
            let kept = Mutex::new(Some(loaded.into_content()));
            let read_again = entry.step.build.clone();
            entry.step.build = Arc::new(move |reading| {
                let kept = kept.lock().ok().and_then(|mut kept| kept.take());
                kept.map_or_else(|| read_again(reading), Ok)
            });
        }
        Ok(vec![entry])
    })?;
    for file in own.files() {
        if file != path && options.solution.as_ref() != Some(&file) {
            companions.insert(real_path(&file));
        }
        journal.add_file(file);
    }
    own.take_warnings().into_iter().for_each(|warning| journal.warn(warning));
    Ok(steps)
}

fn peek_time(path: &Path, format: Option<Format>) -> Option<f64> {
    let file = FileHead::open(path).ok()?;
    let format = format.or_else(|| Format::detect(&file).ok())?;
    (format.codec().peek_time)(&file).filter(|time| time.is_finite())
}

/// A file as one step, to be read when it is asked for.
fn unopened(path: &Path, time: Option<f64>, format: Option<Format>) -> FileStep {
    let read = move |reading: &mut Reading| load::read_file(format, reading);
    let step = match time {
        Some(time) => TimeStep::new(time, read),
        None => TimeStep::counted(0, read),
    };
    FileStep { file: path.into(), step }
}

fn has_equal_times(steps: &[FileStep]) -> bool {
    let timed = steps.iter().filter(|entry| entry.step.is_timed);
    let mut times: Vec<f64> = timed.map(|entry| entry.step.time).collect();
    times.sort_by(f64::total_cmp);
    !times.is_sorted_by(|a, b| a < b)
}

/// Gives each step its number in place of a time.
fn count(steps: &mut [FileStep]) {
    for (number, entry) in steps.iter_mut().enumerate() {
        entry.step.time = number as f64;
        entry.step.is_timed = false;
    }
}
