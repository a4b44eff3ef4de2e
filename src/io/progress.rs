//! Telling the caller how far a read has come, and letting the caller cancel it.

use super::error::{Error, ErrorKind, Result};

/// The caller's callback, and the share of the whole that the current work makes up.
#[derive(Clone, Copy)]
pub(super) struct Progress<'a> {
    callback: Option<&'a (dyn Fn(f32) -> bool + Send + Sync)>,
    start: f32,
    share: f32,
}

impl<'a> Progress<'a> {
    /// Progress that nobody follows.
    pub(super) const NONE: Self = Self::new(None);

    pub(super) const fn new(callback: Option<&'a (dyn Fn(f32) -> bool + Send + Sync)>) -> Self {
        Self { callback, start: 0.0, share: 1.0 }
    }

    /// Reports how much of the current work is done, and fails if the caller cancels.
    pub(super) fn report(&self, done: usize, total: usize) -> Result<()> {
        let Some(callback) = self.callback else { return Ok(()) };
        let fraction = self.start + self.share * (done as f32 / total.max(1) as f32).min(1.0);
        if callback(fraction.min(1.0)) {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Cancelled, "reading was cancelled"))
        }
    }

    /// The progress of one among equal parts.
    pub(super) fn part(self, index: usize, count: usize) -> Self {
        let share = self.share / count as f32;
        Self { start: self.start + share * index as f32, share, ..self }
    }
}
