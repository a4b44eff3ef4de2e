//! A solver's curves as a CSV file, where there is no window to plot them.
//!
//! Each value has a row of its own, since curves may start at any time and have any pace.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::Error;

/// Rows wait at most so long, so that the file can be followed and a crash loses little.
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

/// Nor do more bytes than this wait, however many values a step has.
const MAX_WAITING: usize = 1 << 20;

pub(super) struct PlotFile {
    path: PathBuf,
    /// The file is made with its first rows.
    file: Option<File>,
    waiting: Vec<u8>,
    next_flush: Instant,
    /// Each name as a cell.
    cells: FxHashMap<String, Vec<u8>>,
    failure: Option<Error>,
}

impl PlotFile {
    /// The file `out-plots.csv` for the frames in `out`. It is not among them, since programs
    /// count what that folder holds.
    pub fn beside(folder: &Path) -> Self {
        let path = match folder.file_name() {
            Some(name) => folder.with_file_name(format!("{}-plots.csv", name.display())),
            None => folder.join("plots.csv"),
        };
        Self {
            path,
            file: None,
            waiting: Vec::new(),
            next_flush: Instant::now(),
            cells: FxHashMap::default(),
            failure: None,
        }
    }

    pub fn add(&mut self, name: &str, [time, value]: [f64; 2]) {
        self.format_row(name, time, value).expect("writing to memory cannot fail");
        if self.waiting.len() > MAX_WAITING {
            self.failure = self.flush().err();
        }
    }

    fn format_row(&mut self, name: &str, time: f64, value: f64) -> io::Result<()> {
        if !self.cells.contains_key(name) {
            let mut cell = Vec::new();
            crate::io::write_table(&mut cell, &[name.into()], std::iter::empty())?;
            self.cells.insert(name.into(), cell.trim_ascii_end().into());
        }
        write!(self.waiting, "{time:?},")?;
        self.waiting.extend(&self.cells[name]);
        writeln!(self.waiting, ",{value:?}")
    }

    #[inline]
    pub fn flush_if_due(&mut self, now: Instant) -> Result<(), Error> {
        if now < self.next_flush {
            return Ok(());
        }
        self.next_flush = now + FLUSH_INTERVAL;
        self.flush()
    }

    /// Rows that cannot be written are dropped, or a full disk would fill the memory too.
    pub fn flush(&mut self) -> Result<(), Error> {
        let written = self.write_waiting().map_err(|cause| Error::writing(&self.path, &cause));
        self.waiting.clear();
        self.failure.take().map_or(written, Err)
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                let mut file = File::create(&self.path)?;
                file.write_all(b"time,name,value\n")?;
                self.file.insert(file)
            }
        };
        file.write_all(&self.waiting)
    }
}

impl Drop for PlotFile {
    fn drop(&mut self) {
        // Only a solver that calls `finish` can be told of a failure.
        let _ = self.flush();
    }
}
