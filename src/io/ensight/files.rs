//! The files that hold the geometry or a variable over time.
//!
//! A time set gives each step a number, which replaces the stars in a file's name. A file set puts
//! several steps into one file instead.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use memchr::memmem;

use super::stream::{self, EnsightStream};
use crate::io::cursor::Encoding;
use crate::io::error::{Error, Result};
use crate::io::reading::Reading;
use crate::io::step_cache::StepCache;

#[derive(Default)]
pub(super) struct TimeSet {
    /// Ascending, and not empty.
    pub(super) times: Vec<f64>,
    /// The number in the file's name at each step, if it has one.
    pub(super) numbers: Vec<i64>,
}

impl TimeSet {
    /// The step that holds at a time. Before the first, that is the first.
    pub(super) fn step_at(&self, time: f64) -> usize {
        self.times.partition_point(|&start| start <= time).saturating_sub(1)
    }
}

/// One file of a file set.
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    /// The number in its name, if it has one.
    pub(super) number: Option<i64>,
    pub(super) steps: usize,
}

#[derive(Clone, PartialEq)]
pub(super) struct StepLocation {
    pub(super) path: PathBuf,
    /// Which of the steps in the file is meant, if it is part of a file set.
    step: Option<usize>,
}

pub(super) struct FileSeries {
    pub(super) folder: PathBuf,
    /// With stars for the number.
    pub(super) name: String,
    pub(super) time_set: Option<Arc<TimeSet>>,
    /// Empty unless there is a file set.
    pub(super) bundles: Arc<[Bundle]>,
    /// A file with many steps is read once for them all.
    pub(super) open_bundle: StepCache<PathBuf, LoadedFile>,
}

pub(super) struct LoadedFile {
    bytes: Vec<u8>,
    /// Where the mark of each step is.
    marks: Vec<usize>,
}

impl FileSeries {
    pub(super) fn at(&self, time: f64) -> StepLocation {
        self.of_step(self.time_set.as_ref().map_or(0, |set| set.step_at(time)))
    }

    pub(super) fn of_step(&self, mut step: usize) -> StepLocation {
        let Some((last, others)) = self.bundles.split_last() else {
            let number = self.time_set.as_ref().and_then(|set| set.numbers.get(step).copied());
            return StepLocation { path: self.path(number), step: None };
        };
        for bundle in others {
            if step < bundle.steps {
                return StepLocation { path: self.path(bundle.number), step: Some(step) };
            }
            step -= bundle.steps;
        }
        StepLocation { path: self.path(last.number), step: Some(step) }
    }

    fn path(&self, number: Option<i64>) -> PathBuf {
        let mut name = String::new();
        let mut rest = self.name.as_str();
        while let (Some(number), Some(start)) = (number, rest.find('*')) {
            let after = rest[start..].trim_start_matches('*');
            let width = (rest.len() - start - after.len()).min(u8::MAX.into());
            name += &format!("{}{number:0width$}", &rest[..start]);
            rest = after;
        }
        self.folder.join((name + rest).replace('\\', "/"))
    }

    /// Runs a reader on one step. The geometry tells its own encoding, which then holds for the
    /// variables.
    pub(super) fn parse<T>(
        &self,
        location: &StepLocation,
        encoding: Option<Encoding>,
        reading: &mut Reading,
        read: impl FnOnce(&mut EnsightStream, &mut Reading) -> Result<T>,
    ) -> Result<T> {
        let StepLocation { path, step } = location;
        let mut load = || {
            let bytes = stream::without_record_marks(reading.bytes(path)?)?;
            let marks = memmem::find_iter(&bytes, "BEGIN TIME STEP");
            let marks = if step.is_some() { marks.collect() } else { Vec::new() };
            Ok(LoadedFile { bytes, marks })
        };
        let file = match step {
            Some(_) => self.open_bundle.get_or_make(path.clone(), load),
            None => load().map(Arc::new),
        };
        let outcome = file.and_then(|file| {
            let Range { start, end } = file.range(*step)?;
            let mut cursor = reading.cursor(&file.bytes[..end]);
            cursor.encoding = encoding.unwrap_or_else(|| stream::encoding(&file.bytes));
            cursor.seek(start);
            cursor.run(|cursor| read(&mut EnsightStream::new(cursor)?, reading))
        });
        outcome.map_err(|error| error.in_file(path))
    }
}

impl LoadedFile {
    fn range(&self, step: Option<usize>) -> Result<Range<usize>> {
        let length = self.bytes.len();
        match step {
            None => Ok(0..length),
            Some(0) if self.marks.is_empty() => Ok(0..length),
            Some(step) => match self.marks.get(step) {
                Some(&start) => Ok(start..self.marks.get(step + 1).copied().unwrap_or(length)),
                None => Err(Error::malformed(format_args!(
                    "the file ends after {} steps, and the case lists more",
                    self.marks.len()
                ))),
            },
        }
    }
}
