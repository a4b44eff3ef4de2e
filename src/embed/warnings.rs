//! What goes wrong beside a solver, turned into warnings.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::options::{MonitorOptions, WarningHook};
use crate::Error;
use crate::parallel::panic_message;

/// After so many different warnings a solver's log has had enough.
const MAX_WARNINGS: usize = 20;

pub(super) struct Warnings {
    hook: WarningHook,
    is_strict: bool,
    /// The warnings so far, without their numbers.
    told: Vec<String>,
}

impl Warnings {
    pub fn new(options: &MonitorOptions) -> Self {
        Self { hook: options.on_warning.clone(), is_strict: options.is_strict, told: Vec::new() }
    }

    /// Gives a warning, unless one that differs only in its numbers has been given.
    pub fn warn(&mut self, warning: &str) {
        let gist = warning.replace(|c: char| c.is_ascii_digit() || c == ',', "");
        if self.told.len() < MAX_WARNINGS && !self.told.contains(&gist) {
            self.told.push(gist);
            (self.hook)(warning);
        }
    }

    /// Turns an error into a warning, unless it is the mesh's own or the solver has asked for errors.
    #[inline]
    pub fn tolerate(&mut self, result: Result<(), Error>) -> Result<(), Error> {
        match result {
            Err(error) if !self.is_strict && !matches!(error, Error::Mesh(_)) => {
                self.warn(&error.to_string());
                Ok(())
            }
            result => result,
        }
    }
}

/// Runs `work`, and gives its panic as an error. The caller must discard what it may have spoilt.
pub(super) fn contain<R>(work: impl FnOnce() -> Result<R, Error>) -> Result<R, Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(Error::Panic(panic_message(&*panic).into())))
}
