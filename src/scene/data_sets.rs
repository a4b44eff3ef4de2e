//! The opened inputs of a scene, as one timeline.
//!
//! Each data set becomes a series with the steps of the first, whose meshes have the fields of all.
//! A formula over two data sets is then a formula like any other, to all that reads a series.

use std::path::PathBuf;
use std::sync::Arc;

use super::Scene;
use super::input::{Input, Opened};
use crate::grid::{Compared, KnownTwins};
use crate::index::Timeline;
use crate::io;
use crate::mesh::{BoxError, Series, SharedMesh};

/// The plain steps that are kept of each data set: the one that all are drawn at, and the next.
const KEPT_STEPS: usize = 2;

#[derive(Clone, Default)]
pub(crate) struct DataSets(Vec<(Input, Arc<Opened>)>);

impl DataSets {
    /// The data sets of some inputs. Those that are not among these are opened by `open`.
    pub fn changed_to<'i, E>(
        &self,
        inputs: impl Iterator<Item = &'i Input>,
        mut open: impl FnMut(&Input) -> Result<Opened, E>,
    ) -> Result<Self, E> {
        let entry = |input: &Input| match self.0.iter().find(|(known, _)| known == input) {
            Some(known) => Ok(known.clone()),
            None => Ok((input.clone(), Arc::new(open(input)?))),
        };
        Ok(Self(inputs.map(entry).collect::<Result<_, E>>()?))
    }

    /// The data sets up to the first that the scene does not have in its place.
    pub fn shared_with(&self, scene: &Scene) -> Self {
        let shared = self.inputs().zip(scene.inputs()).take_while(|(own, other)| own == other);
        Self(self.0[..shared.count()].to_vec())
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.0.iter().map(|(input, _)| input)
    }

    fn opened(&self) -> impl Iterator<Item = &Opened> {
        self.0.iter().map(|(_, opened)| &**opened)
    }

    /// The one data set, unless it is compared with others.
    pub fn only(&self) -> Option<&Opened> {
        if let [(_, only)] = &self.0[..] { Some(only) } else { None }
    }

    /// Runs `work` on the timeline of the first data set, which has those of the others with it.
    ///
    /// # Panics
    /// If no data set is open.
    pub fn with_timeline<R>(&self, work: impl FnOnce(&Timeline) -> R) -> R {
        if let Some(only) = self.only() {
            return work(&Timeline::new(only));
        }
        let plain = |opened| Timeline::with_capacity(opened as &Opened, KEPT_STEPS);
        let all = &Vec::from_iter(self.opened().map(plain));
        let twins = &KnownTwins::default();
        let members = Vec::from_iter((0..all.len()).map(|own| ComparedSeries { all, own, twins }));
        let others = members[1..].iter().map(|member| Timeline::new(member));
        work(&Timeline::new(&members[0]).compared_with(others.collect()))
    }

    /// What the readers have had to say since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        self.opened().flat_map(Opened::take_warnings).collect()
    }

    /// Fails if a field that is read on demand has turned out to be damaged.
    pub fn check_fields(&self) -> Result<(), io::Error> {
        self.opened().try_for_each(Opened::check_fields)
    }

    /// The files read so far.
    pub fn files(&self) -> Vec<PathBuf> {
        self.opened().flat_map(Opened::files).collect()
    }
}

/// One data set among all, at the steps of the first.
struct ComparedSeries<'a, 't> {
    all: &'a [Timeline<'t>],
    own: usize,
    twins: &'a KnownTwins,
}

impl ComparedSeries<'_, '_> {
    /// The step of a data set that goes with one of the first: the nearest in time if both state
    /// their times, and else that of the same number, or its last.
    fn matching_step(&self, data_set: usize, step: usize) -> usize {
        let times = self.all[data_set].times();
        if data_set == 0 || !self.has_stated_times() || !self.all[data_set].has_stated_times() {
            return step.min(times.len() - 1);
        }
        let away = |number: &usize| (times[*number] - self.times()[step]).abs();
        (0..times.len()).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0)
    }
}

impl Series for ComparedSeries<'_, '_> {
    fn times(&self) -> &[f64] {
        self.all[0].times()
    }

    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError> {
        let load = |data_set: usize| self.all[data_set].step(self.matching_step(data_set, step));
        let steps = (0..self.all.len()).map(load).collect::<Result<_, _>>()?;
        Ok(Arc::new(Compared::new(steps, self.own, self.twins)))
    }

    fn has_stated_times(&self) -> bool {
        self.all[0].has_stated_times()
    }

    /// For a compared series, it says which of its own steps this is.
    fn step_name(&self, step: usize) -> Option<String> {
        let own = &self.all[self.own];
        let step = self.matching_step(self.own, step);
        if self.own == 0 { own.step_name(step) } else { own.step_caption(step) }
    }
}
