//! A bound on what a short file can be made to grow into.
//!
//! Includes, macros, instances, ranges and repeat counts each let a few bytes stand for many, and
//! they multiply when nested. All of them draw on one allowance, which only the bytes of distinct
//! files add to.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::{Error, ErrorKind, Result};
use super::reading::Reading;

/// How many items one byte or number of a file may stand for. A result with one field for each of 64
/// parts passes, when those fields are filled out with NaN.
const MAX_GROWTH: usize = 64;
/// What even the shortest file may stand for: 32 MiB of numbers.
const FREE_GROWTH: usize = 1 << 22;
/// What opening a file counts for, so that empty files cannot be included a million times.
const OPENING: usize = 1 << 10;

pub(super) struct Budget {
    left: usize,
    included: FxHashSet<PathBuf>,
}

impl Budget {
    /// The allowance of a file of this many bytes.
    pub(super) fn new(bytes: usize) -> Self {
        Self { left: allowance(bytes), included: FxHashSet::default() }
    }

    /// Draws on the allowance for `items` numbers or bytes, which come of `cause`.
    pub(super) fn spend(&mut self, items: usize, cause: &str) -> Result<()> {
        self.left = self.left.checked_sub(items).ok_or_else(|| {
            Error::unsupported(format_args!(
                "{cause} would make the data more than {MAX_GROWTH} times as large as its files, \
                 which is the limit"
            ))
        })?;
        Ok(())
    }

    /// The bytes of an included file. They add to the allowance once, and draw on it after that.
    pub(super) fn include(&mut self, path: &Path, reading: &mut Reading) -> Result<Vec<u8>> {
        let bytes = reading.bytes(path)?;
        let size = bytes.len() + OPENING;
        if self.included.insert(path.canonicalize()?) {
            self.left = self.left.saturating_add(bytes.len().saturating_mul(MAX_GROWTH));
        } else {
            self.spend(size, "including files again and again")?;
        }
        Ok(bytes)
    }
}

fn allowance(held: usize) -> usize {
    held.saturating_mul(MAX_GROWTH).saturating_add(FREE_GROWTH)
}

/// Refuses to fill out `held` numbers or bytes to far more numbers, as a short file could demand.
pub(super) fn check_growth(needed: usize, held: usize) -> Result<()> {
    if needed > allowance(held) {
        return Err(Error::unsupported(format_args!(
            "filled out over the whole mesh, the data would grow more than {MAX_GROWTH} times"
        )));
    }
    Ok(())
}

/// The file that an include in an input deck names. Solvers differ in whether a relative name
/// starts from `folder`, which holds the file that was opened, or from the including file's.
pub(super) fn include_path(name: &str, folder: &Path, reading: &Reading) -> Result<PathBuf> {
    let from_top = folder.join(name.replace('\\', "/"));
    let found = [from_top, reading.beside(name)].into_iter().find(|path| path.exists());
    found.ok_or_else(|| {
        let cause = format!("the included file {name:?} is missing");
        Error::new(ErrorKind::Io(io::ErrorKind::NotFound), cause)
    })
}
