//! One Runge–Kutta step, and the control of its size.
//!
//! A step that would cross the boundary or a limit is shortened and tried again, so the trace
//! ends on it with the integrator's full accuracy.

use glam::DVec3;

use super::flow::Flow;
use super::integrator::{STAGES, Tableau};
use super::particle::{Motion, Particle, SHORTEST, StepLimits};
use super::walk::Spare;
use super::{Settings, Stop};

/// The most that the direction may turn in an adaptive step, in radians, so that it draws smooth.
const MAX_TURN: f64 = 0.12;

/// The next step is this share of what the error would just allow, so that few are rejected.
const SAFETY: f64 = 0.85;

/// The most that a step may grow at once. The error estimate says little about a much longer one.
const MAX_GROWTH: f64 = 5.0;

/// A step towards the boundary aims at this share of the way, since the path may bend into it.
const APPROACH: f64 = 0.97;

/// What a step would do.
struct TrialStep {
    /// The velocity at its end.
    velocity: DVec3,
    length: f64,
    error: f64,
}

impl TrialStep {
    /// By what factor the step could be longer, for its error and its turn from `velocity`.
    fn room(&self, velocity: DVec3, extent: f64, tolerance: f64) -> f64 {
        // The error estimate is of fifth order in the duration.
        let by_error = (tolerance * extent / self.error).powf(0.2);
        let turn = (self.velocity.normalize_or_zero() - velocity / velocity.length()).length();
        // A turn within a thousandth of the element is not seen.
        let is_seen = self.length > 1e-3 * extent && turn > 0.0;
        by_error.min(if is_seen { MAX_TURN / turn } else { f64::INFINITY })
    }
}

/// A step that is being tried, stage by stage.
pub(super) struct Stages<P> {
    /// Where the last stage was, which after the final one is the step's end.
    pub place: P,
    /// Why the stages have been broken off.
    pub stop: Option<Stop>,
    start: DVec3,
    time: f64,
    /// Negative for a step backwards.
    duration: f64,
    slopes: [DVec3; STAGES],
}

impl<P> Stages<P> {
    /// The point at which the stage with these weights takes its slope.
    #[inline(always)]
    pub fn target(&self, weights: &[f64]) -> DVec3 {
        self.start + self.displacement(weights)
    }

    #[inline(always)]
    fn displacement(&self, weights: &[f64]) -> DVec3 {
        weights.iter().zip(&self.slopes).map(|(&w, &k)| k * w).sum::<DVec3>() * self.duration
    }

    /// Takes the slope of the stage with these weights, whose target has been reached.
    #[inline(always)]
    pub fn add_slope<'m>(&mut self, flow: &impl Flow<'m, Place = P>, weights: &[f64]) {
        let time = self.time + self.duration * weights.iter().sum::<f64>();
        let slope = flow.velocity(&self.place, time);
        self.slopes[weights.len()] = slope;
        if !slope.is_finite() {
            self.stop = Some(Stop::Invalid);
        }
    }

    #[inline]
    fn run<'m>(
        &mut self,
        flow: &impl Flow<'m, Place = P>,
        tableau: &Tableau,
        spare: &mut Spare<'m>,
    ) {
        for weights in tableau.stages {
            let target = self.target(weights);
            match flow.go(&mut self.place, target, spare) {
                Ok(()) => self.add_slope(flow, weights),
                Err(_) => self.stop = Some(Stop::Boundary),
            }
            if self.stop.is_some() {
                return;
            }
        }
    }

    /// What the step would do, once its stages have been run.
    #[inline]
    fn outcome(&self, tableau: &Tableau) -> Result<TrialStep, Stop> {
        if let Some(stop) = self.stop {
            return Err(stop);
        }
        let last = tableau.stages.len();
        let weights = tableau.stages[last - 1].iter();
        let speeds = weights.zip(self.slopes).map(|(weight, slope)| weight * slope.length());
        Ok(TrialStep {
            velocity: self.slopes[last],
            length: (speeds.sum::<f64>() * self.duration.abs()).max(0.0),
            error: self.displacement(tableau.error).length(),
        })
    }
}

impl Particle {
    /// The first try at the next step, with no stage run yet.
    #[inline]
    pub(super) fn first_try<P: Clone>(
        &self,
        motion: &Motion<P>,
        limits: &StepLimits,
        settings: &Settings,
    ) -> Stages<P> {
        let longest = settings.integrator.tableau().reach * limits.crossing;
        let wished = longest.min(self.proposed.max(limits.shortest));
        self.try_for(motion, settings.time_step.unwrap_or(wished).min(limits.longest))
    }

    #[inline]
    fn try_for<P: Clone>(&self, motion: &Motion<P>, duration: f64) -> Stages<P> {
        Stages {
            place: motion.place.clone(),
            stop: None,
            start: self.point,
            time: self.time,
            duration: self.sign * duration,
            slopes: [motion.velocity; STAGES],
        }
    }

    /// Takes one step, or stops.
    #[inline]
    pub(super) fn step_by_runge_kutta<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &mut Motion<F::Place>,
        limits: &StepLimits,
        settings: &Settings,
        spare: &mut Spare<'m>,
    ) {
        let mut stages = self.first_try(motion, limits, settings);
        stages.run(flow, &settings.integrator.tableau(), spare);
        self.complete_step(flow, motion, stages, limits, settings, spare);
    }

    /// The same once the stages of the first try have been run.
    #[inline]
    pub(super) fn complete_step<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &mut Motion<F::Place>,
        mut stages: Stages<F::Place>,
        limits: &StepLimits,
        settings: &Settings,
        spare: &mut Spare<'m>,
    ) {
        let &StepLimits { extent, quickest, shortest, length_left, .. } = limits;
        let tableau = settings.integrator.tableau();
        let mut duration = self.sign * stages.duration;

        let step = loop {
            match stages.outcome(&tableau) {
                Ok(step) if step.length > length_left + 1e-12 * self.length => {
                    duration *= (length_left / step.length).min(1.0 - 1e-13);
                }
                Ok(step) if !settings.is_adaptive() => break step,
                Ok(step) => {
                    let room = step.room(motion.velocity, extent, settings.tolerance);
                    self.proposed = duration * (SAFETY * room).clamp(0.1, MAX_GROWTH);
                    if room >= 1.0 || duration <= shortest {
                        let stays_short =
                            duration < 100.0 * SHORTEST * quickest && room < MAX_GROWTH;
                        let creeping = F::STEADY && step.length < 10.0 * SHORTEST * extent;
                        self.note_progress(room < 1.0 || stays_short, creeping, extent);
                        break step;
                    }
                    duration = self.proposed.max(shortest);
                }
                Err(Stop::Invalid) if duration <= shortest => {
                    self.stop = Some(Stop::Invalid);
                    return;
                }
                Err(Stop::Invalid) => duration = (0.5 * duration).max(shortest),
                Err(_) if duration <= shortest => {
                    self.end_on_boundary(flow, motion, duration, spare);
                    return;
                }
                Err(_) => {
                    let straight_on = self.point + motion.velocity * stages.duration;
                    let share = match flow.go(&mut motion.place.clone(), straight_on, spare) {
                        Ok(()) => 0.5,
                        Err(share) => APPROACH * share,
                    };
                    duration = (duration * share).max(shortest);
                }
            }
            stages = self.try_for(motion, duration);
            stages.run(flow, &tableau, spare);
        };
        *motion = Motion { place: stages.place, velocity: step.velocity };
        self.finish_step(flow, motion, duration, step.length, limits);
    }
}
