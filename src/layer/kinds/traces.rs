//! Streamlines, pathlines and streaklines.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::extract::Probe;
use crate::index::{FieldError, Indexed, Quantity, quantile};
use crate::layer::live_particles::LiveParticles;
use crate::layer::{
    Backdrop, Category, Colour, Content, Dependency, Form, Geometry, LayerError, LayerKind,
    PartJob, PartPlan, Snapshot, Surroundings, hint,
};
use crate::mesh::Point;
use crate::setting::{Checked, is_default, require_at_most, require_positive};
use crate::trace::{Direction, Seeds, Settings, Trace, TraceError, Tracer};

/// The particles in each streakline: enough for it to look smooth through a few vortices.
const STREAK_PARTICLES: usize = 200;

/// Streamlines that the user has neither seeded nor limited end after this share of the mesh's
/// diagonal, before they fill a closed room.
const AUTOMATIC_LENGTH: f64 = 0.8;

/// They also end below this share of the median speed, before they wander in noise.
const AUTOMATIC_LEAST_SPEED: f64 = 0.06;

/// Which lines of a flow are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lines {
    /// Lines along the field of the current step.
    #[default]
    Stream,
    /// The ways of particles released at the current step.
    Path,
    /// The particles released from the first step to the current one.
    Streak,
}

impl Lines {
    /// What a user must know before relying on these lines.
    #[doc(hidden)]
    pub fn caveat(self, snapshot: Snapshot) -> Option<&'static str> {
        let timeline = snapshot.timeline?;
        if self == Self::Stream || timeline.times().len() < 2 || timeline.has_stated_times() {
            return None;
        }
        Some("the files state no times, so the steps are only counted, and taken to be 1 apart")
    }

    /// Traces these lines for a step. In a flow that does not change, all three are the same.
    #[doc(hidden)]
    pub fn trace(
        self,
        tracer: &Tracer,
        snapshot: Snapshot,
        step: usize,
        seeds: &[Point],
    ) -> Result<Vec<Trace>, TraceError> {
        let series = snapshot.timeline.filter(|timeline| timeline.times().len() > step.max(1));
        let series =
            series.map(|series| series.with_definitions(snapshot.mesh.definitions().clone()));
        match (self, &series) {
            (Self::Path, Some(timeline)) => {
                tracer.pathlines(timeline, seeds, timeline.times()[step])
            }
            (Self::Streak, Some(timeline)) => {
                let times = timeline.times();
                tracer.streaklines(timeline, seeds, [times[0], times[step]], STREAK_PARTICLES)
            }
            (Self::Stream, _) | (_, None) => Ok(tracer.streamlines(snapshot.mesh, seeds)?),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TracesLayer {
    #[serde(default, skip_serializing_if = "is_default")]
    pub lines: Lines,
    /// The vector field.
    pub of: Quantity,
    #[serde(default)]
    pub seeds: Seeds,
    /// How the lines are integrated, and where they end.
    #[serde(default)]
    pub settings: Settings,
}

impl Content {
    /// Streamlines both ways from the seeds.
    pub fn streamlines(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        let settings = Settings { direction: Direction::Both, ..Settings::default() };
        TracesLayer { lines: Lines::Stream, of: of.into(), seeds, settings }.into()
    }
}

impl TracesLayer {
    fn build_lines(&self, job: &mut PartJob, step: usize) -> Result<Geometry, LayerError> {
        let seeds = self.seeds.points(job.mesh(), &self.of)?;
        let tracer = job.tracer(&self.of, self.settings_for(job.mesh(), &seeds)?);
        let mut traces = self.lines.trace(&tracer, job.snapshot, step, &seeds)?;
        if *job.colour == Colour::Time {
            for sample in traces.iter_mut().flat_map(|trace| &mut trace.samples) {
                sample.value = sample.time;
            }
        }
        if let Some(caveat) = self.lines.caveat(job.snapshot) {
            job.remarks.note(caveat);
        }
        job.remarks.note(count_stops(&traces));
        Ok(Geometry::Traces(traces))
    }

    /// The settings, with limits that suit a picture where the user has left all to Vinea.
    fn settings_for(&self, mesh: &Indexed, seeds: &[Point]) -> Result<Settings, FieldError> {
        let mut settings = self.settings;
        let has_limit = settings.time.is_some() || settings.length.is_some();
        if self.lines == Lines::Stream && matches!(self.seeds, Seeds::Auto { .. }) && !has_limit {
            let least_speed = AUTOMATIC_LEAST_SPEED * median_speed(mesh, &self.of, seeds)?;
            settings.length = Some(AUTOMATIC_LENGTH * mesh.bounds().diagonal());
            settings.least_speed = settings.least_speed.max(least_speed);
        }
        Ok(settings)
    }

    /// Brings the layer's particles up to a running solver's time.
    fn carry_particles(&self, job: &mut PartJob, time: f64) -> Result<Geometry, LayerError> {
        let mesh = job.mesh();
        let seeds = self.seeds.points(mesh, &self.of)?;
        let tracer = job.tracer(&self.of, self.settings);
        let by_age = *job.colour == Colour::Time;
        let particles = job.memory.get::<LiveParticles>();
        particles.advance(tracer, mesh, &seeds, time)?;
        Ok(particles.dots(|particle| if by_age { particle.time } else { particle.value }).into())
    }
}

/// The median of a vector field's magnitude at some points, or zero if none is in the mesh.
pub(super) fn median_speed(
    mesh: &Indexed,
    vectors: &Quantity,
    points: &[Point],
) -> Result<f64, FieldError> {
    let magnitude = Quantity { component: None, ..vectors.clone() };
    let speeds = Probe::scalar(mesh, &magnitude)?.at_each(points);
    Ok(quantile(speeds.into_iter().flatten().flatten(), 0.5).unwrap_or(0.0))
}

/// Says how many traces stopped for each reason.
fn count_stops(traces: &[Trace]) -> String {
    if traces.is_empty() {
        return "no seeds".into();
    }
    let mut stops = BTreeMap::<String, usize>::new();
    for trace in traces {
        *stops.entry(trace.stop.to_string()).or_default() += 1;
    }
    let reasons: Vec<_> = stops.iter().map(|(stop, count)| format!("{count} {stop}")).collect();
    format!("{} seeds; stops: {}", traces.len(), reasons.join(", "))
}

impl LayerKind for TracesLayer {
    fn title(&self) -> &'static str {
        match self.lines {
            Lines::Stream => "Streamlines",
            Lines::Path => "Pathlines",
            Lines::Streak => "Streaklines",
        }
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        // A running solver has neither past nor future to trace through.
        if let Some(time) = around.solver_time
            && self.lines != Lines::Stream
        {
            let part = PartPlan::new(Category::Other, move |job| self.carry_particles(job, time));
            return vec![part.depending_on(Dependency::Time(time))];
        }
        let step = around.step;
        let part = PartPlan::new(Category::Other, move |job| self.build_lines(job, step));
        vec![part.depending_on(Dependency::Step(step))]
    }

    fn form(&self) -> Form {
        Form::Traces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Shell
    }

    fn why_empty(&self, _: &Indexed) -> String {
        match self.lines {
            Lines::Streak => "no particle has moved yet; go to a later step".into(),
            Lines::Stream | Lines::Path => hint::no_particle_moved(),
        }
    }

    fn check(&self) -> Checked {
        require_at_most("seeds", self.seeds.count(), Seeds::MAX)?;
        let Settings { tolerance, time_step, time, length, .. } = self.settings;
        require_positive("the tolerance", tolerance)?;
        for (what, number) in
            [("the time step", time_step), ("the time", time), ("the length", length)]
        {
            if let Some(number) = number {
                require_positive(what, number)?;
            }
        }
        Ok(())
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }

    fn own_colour(&self) -> Option<(Colour, Quantity)> {
        Some((Colour::Time, Quantity::new("time from seed")))
    }
}
