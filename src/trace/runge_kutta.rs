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

impl Particle {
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
        let &StepLimits { extent, crossing, quickest, shortest, length_left, .. } = limits;
        let tableau = settings.integrator.tableau();
        let wished = (tableau.reach * crossing).min(self.proposed.max(shortest));
        let mut duration = settings.time_step.unwrap_or(wished).min(limits.longest);

        let (place, step) = loop {
            let mut place = motion.place.clone();
            let signed = self.sign * duration;
            match self.try_step(flow, &tableau, &mut place, motion.velocity, signed, spare) {
                Ok(step) if step.length > length_left + 1e-12 * self.length => {
                    duration *= (length_left / step.length).min(1.0 - 1e-13);
                }
                Ok(step) if !settings.is_adaptive() => break (place, step),
                Ok(step) => {
                    let room = step.room(motion.velocity, extent, settings.tolerance);
                    self.proposed = duration * (SAFETY * room).clamp(0.1, MAX_GROWTH);
                    if room >= 1.0 || duration <= shortest {
                        let stays_short =
                            duration < 100.0 * SHORTEST * quickest && room < MAX_GROWTH;
                        let creeping = F::STEADY && step.length < 10.0 * SHORTEST * extent;
                        self.note_progress(room < 1.0 || stays_short, creeping, extent);
                        break (place, step);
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
                    let straight_on = self.point + motion.velocity * signed;
                    let share = match flow.go(&mut motion.place.clone(), straight_on, spare) {
                        Ok(()) => 0.5,
                        Err(share) => APPROACH * share,
                    };
                    duration = (duration * share).max(shortest);
                }
            }
        };
        *motion = Motion { place, velocity: step.velocity };
        self.finish_step(flow, motion, duration, step.length, limits);
    }

    /// Runs the stages of one step of signed `duration`, leaving `place` at its end.
    #[inline]
    fn try_step<'m, F: Flow<'m>>(
        &self,
        flow: &F,
        tableau: &Tableau,
        place: &mut F::Place,
        velocity: DVec3,
        duration: f64,
        spare: &mut Spare<'m>,
    ) -> Result<TrialStep, Stop> {
        let mut slopes = [velocity; STAGES];
        let combine = |weights: &[f64], slopes: &[DVec3]| {
            weights.iter().zip(slopes).map(|(&w, &k)| k * w).sum::<DVec3>() * duration
        };
        for (stage, weights) in tableau.stages.iter().enumerate() {
            flow.go(place, self.point + combine(weights, &slopes), spare)
                .map_err(|_| Stop::Boundary)?;
            slopes[stage + 1] =
                flow.velocity(place, self.time + duration * weights.iter().sum::<f64>());
            if !slopes[stage + 1].is_finite() {
                return Err(Stop::Invalid);
            }
        }
        let last = tableau.stages.len();
        let speeds = tableau.stages[last - 1]
            .iter()
            .zip(slopes)
            .map(|(weight, slope)| weight * slope.length());
        let length = (speeds.sum::<f64>() * duration.abs()).max(0.0);
        Ok(TrialStep {
            velocity: slopes[last],
            length,
            error: combine(tableau.error, &slopes).length(),
        })
    }
}
