//! Tells when files have changed and then kept still, so that one being written is left alone.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

pub(super) struct FileWatch {
    /// `None` for a file that is not there.
    files: HashMap<PathBuf, Option<Fingerprint>>,
    /// Whether the last look found a change.
    was_changing: bool,
    last_look: Instant,
}

#[derive(Clone, Copy, PartialEq)]
struct Fingerprint {
    modified: SystemTime,
    bytes: u64,
}

fn fingerprint(file: &Path) -> Option<Fingerprint> {
    let metadata = std::fs::metadata(file).ok()?;
    Some(Fingerprint { modified: metadata.modified().ok()?, bytes: metadata.len() })
}

impl FileWatch {
    /// How often the files are looked at: soon enough to feel live, and seldom enough for a network
    /// drive.
    pub const INTERVAL: Duration = Duration::from_millis(500);

    pub fn new(files: Vec<PathBuf>) -> Self {
        let mut watch =
            Self { files: HashMap::new(), was_changing: false, last_look: Instant::now() };
        watch.extend(files);
        watch
    }

    /// Watches those of `files` that are new, as a series names more while its steps are read.
    pub fn extend(&mut self, files: Vec<PathBuf>) {
        for file in files {
            self.files.entry(file).or_insert_with_key(|file| fingerprint(file));
        }
    }

    /// Whether the files had changed at the last look, and have not since.
    pub fn has_settled(&mut self) -> bool {
        if self.last_look.elapsed() < Self::INTERVAL {
            return false;
        }
        self.last_look = Instant::now();
        let mut is_changing = false;
        for (file, known) in &mut self.files {
            let now = fingerprint(file);
            is_changing |= *known != now;
            *known = now;
        }
        let has_settled = self.was_changing && !is_changing;
        self.was_changing = is_changing;
        has_settled
    }
}
