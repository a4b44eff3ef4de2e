//! The steps of a series, loaded on demand and kept for a while with their indices.

use std::sync::{Arc, Mutex, PoisonError};

use super::lazy::Stamp;

use super::{IndexCache, Indexed, Partition};
use crate::formula::Definitions;
use crate::mesh::{BoxError, Series, SharedMesh};
use crate::parallel::Ranks;

/// A [`Series`] with a bounded cache of its most recently used steps.
pub struct Timeline<'a> {
    series: &'a dyn Series,
    stamp: u64,
    capacity: usize,
    /// The most recent first.
    recent: Arc<Mutex<Vec<(usize, Step<'a>)>>>,
    definitions: Arc<Definitions>,
    ranks: Ranks,
    /// The data sets that this one is compared with, at its steps.
    compared: Arc<[Timeline<'a>]>,
}

crate::debug::debug_by!(Timeline<'a> {});

/// One loaded step of a [`Timeline`].
#[derive(Clone)]
pub struct Step<'a> {
    mesh: SharedMesh<'a>,
    time: f64,
    definitions: Arc<Definitions>,
    cache: IndexCache,
    ranks: Ranks,
}

crate::debug::debug_by!(Step<'a> {});

impl<'a> Step<'a> {
    pub(crate) fn mesh(&self) -> &SharedMesh<'a> {
        &self.mesh
    }

    /// The step's mesh, with whatever indices were built for it before.
    pub fn indexed(&self) -> Indexed<'_> {
        Indexed::unchanged(&*self.mesh, &self.cache)
            .at_time(self.time)
            .with_definitions(self.definitions.clone())
            .among(&self.ranks)
    }
}

impl<'a> Timeline<'a> {
    /// Keeps four steps.
    pub fn new(series: &'a dyn Series) -> Self {
        Self::with_capacity(series, 4)
    }

    /// Keeps at most `steps` steps, besides those that are in use.
    pub fn with_capacity(series: &'a dyn Series, steps: usize) -> Self {
        Self {
            series,
            stamp: Stamp::default().0,
            capacity: steps,
            compared: Arc::default(),
            recent: Arc::default(),
            definitions: Arc::default(),
            ranks: Ranks::default(),
        }
    }

    /// Says that each step is a partition. Loading one and indexing it are then collective, and may be
    /// done only within [`Ranks::together`] or [`Indexed::joined`].
    #[doc(hidden)]
    pub fn among(self, ranks: &Ranks) -> Self {
        Self { ranks: ranks.clone(), ..self }
    }

    /// The same series with the same cache, on whose steps some formulas have names.
    pub(crate) fn with_definitions(&self, definitions: impl Into<Arc<Definitions>>) -> Self {
        Self {
            recent: self.recent.clone(),
            ranks: self.ranks.clone(),
            compared: self.compared.clone(),
            definitions: definitions.into(),
            ..*self
        }
    }

    pub(crate) fn compared_with(self, others: Vec<Self>) -> Self {
        Self { compared: others.into(), ..self }
    }

    pub(crate) fn compared(&self) -> &[Self] {
        &self.compared
    }

    /// A number that is the same for two timelines only if they have the same steps.
    pub(crate) fn stamp(&self) -> u64 {
        self.stamp
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// The time of each step.
    pub fn times(&self) -> &'a [f64] {
        self.series.times()
    }

    /// Whether the times are true ones, and do not only count the steps.
    pub(crate) fn has_stated_times(&self) -> bool {
        self.series.has_stated_times()
    }

    /// What the series calls a step, such as the name of its file.
    pub(crate) fn step_name(&self, number: usize) -> Option<String> {
        self.series.step_name(number)
    }

    /// A step's time, or its number and its file if the steps are only counted. A lone step has none.
    pub(crate) fn step_caption(&self, step: usize) -> Option<String> {
        let times = self.times();
        if times.len() < 2 || step >= times.len() {
            return None;
        }
        if self.has_stated_times() {
            return Some(crate::notation::time(times[step]));
        }
        Some(match self.step_name(step) {
            Some(name) => format!("step {step}: {name}"),
            None => format!("step {step}"),
        })
    }

    /// A step, from the cache or else loaded now.
    pub fn step(&self, number: usize) -> Result<Step<'a>, BoxError> {
        let steps = self.times().len();
        if number >= steps {
            return Err(format!(
                "there is no step {number}; the last is {}",
                steps.saturating_sub(1)
            )
            .into());
        }
        let lock = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().iter().find(|(n, _)| *n == number).map(|(_, step)| step.clone());
        let step = match known {
            Some(step) => step,
            None => {
                let mut mesh = self.ranks.together(|| self.series.load(number))?;
                if self.ranks.is_parallel() {
                    mesh = Arc::new(Partition::new(mesh, &self.ranks)?);
                }
                let before = lock().first().map(|(_, step)| step.cache.clone()).unwrap_or_default();
                let cache = Indexed::updated(&*mesh, &before).cache;
                Step {
                    mesh,
                    time: self.times()[number],
                    definitions: Arc::default(),
                    cache,
                    ranks: self.ranks.clone(),
                }
            }
        };
        let mut recent = lock();
        recent.retain(|(n, _)| *n != number);
        recent.insert(0, (number, step.clone()));
        recent.truncate(self.capacity);
        Ok(Step { definitions: self.definitions.clone(), ..step })
    }
}
