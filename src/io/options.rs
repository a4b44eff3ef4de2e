//! The caller's choices for a read.

use std::path::PathBuf;
use std::sync::Arc;

use super::format::Format;
use super::journal::Journal;
use super::progress::Progress;
use super::reading::{FormatOptions, Reading};
use super::share::Share;
use crate::parallel::Ranks;

/// How to read a file. The default recognises the format and reads everything.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format, where the content and the extension should not decide.
    pub format: Option<Format>,
    /// The file with the fields for a Plot3D grid or a Medit mesh.
    pub solution: Option<PathBuf>,
    /// Keeps every so many points along each index of a finite-difference file, and the last.
    /// Zero and one keep all.
    pub stride: usize,
    /// Is told the fraction done, now and then. Returning false cancels the read.
    pub progress: Option<Arc<dyn Fn(f32) -> bool + Send + Sync>>,
    /// Of a file in pieces, only this rank's share is read. A mesh that is not in pieces goes to one
    /// rank, and the others get an empty one, which may lack its steps.
    /// The ranks send each other nothing.
    pub ranks: Ranks,
}

/// [`Options`], under a name that tells it from the options of other modules.
pub type ReadOptions = Options;

crate::debug::debug_by!(Options { format, solution, stride });

impl Options {
    /// Begins a read with these options.
    pub(super) fn reading(&self, journal: &Journal) -> Reading<'_> {
        let options = FormatOptions {
            solution: self.solution.clone(),
            stride: self.stride,
            share: Share::of(&self.ranks),
        };
        Reading::new(options, Progress::new(self.progress.as_deref()), journal.clone())
    }
}
