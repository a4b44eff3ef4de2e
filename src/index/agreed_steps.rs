//! The steps of a series of which each rank has read a share.

use std::ops::Deref;

use super::Indexed;
use crate::mesh::{BoxError, Series, SharedMesh};
use crate::parallel::Ranks;

/// A series with rank 0's steps. A rank that has no share of a file may not have seen its times.
pub struct AgreedSteps<S> {
    own: S,
    times: Vec<f64>,
    has_stated_times: bool,
}

crate::debug::debug_by!(AgreedSteps<S> { times });

impl<S: Deref<Target: Series>> AgreedSteps<S> {
    /// From this rank's series. It is collective.
    pub fn new(own: S, ranks: &Ranks) -> Result<Self, BoxError> {
        let (times, has_stated_times) = ranks
            .together(|| Ok(ranks.broadcast((own.times().to_vec(), own.has_stated_times()))))?;
        Ok(Self { own, times, has_stated_times })
    }

    /// This rank's series.
    pub fn own(&self) -> &S::Target {
        &self.own
    }

    /// The step of that which stands for one of all. A rank with no share has one empty mesh for all.
    pub fn own_step(&self, step: usize) -> Result<usize, BoxError> {
        let is_idle = self.own.times().len() < self.times.len()
            && Indexed::new(&*self.own.load(0)?).element_count() == 0;
        Ok(if is_idle { 0 } else { step })
    }
}

impl<S: Deref<Target: Series> + Sync> Series for AgreedSteps<S> {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError> {
        self.own.load(self.own_step(step)?)
    }

    fn has_stated_times(&self) -> bool {
        self.has_stated_times
    }

    fn step_name(&self, step: usize) -> Option<String> {
        self.own.step_name(step)
    }
}
