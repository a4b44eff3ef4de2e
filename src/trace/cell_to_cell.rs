//! Steps through a velocity that is constant on each element, as finite-volume solvers write it.
//!
//! Error control would find each jump by halving its step, again and again. But the path through
//! such an element is straight, so one step leads to the next face. Where the flow on both sides
//! presses against a face, the particle slides along it with Filippov's mean of the two velocities.

use glam::DVec3;

use super::Stop;
use super::flow::Flow;
use super::particle::{Motion, Particle, SHORTEST, StepLimits};
use super::walk::Spare;

/// How far a path may bend from its chord within one step of a flow that changes in time, as a
/// share of the element's extent. The step's end is exact whatever the bend.
const MAX_BEND: f64 = 0.002;

/// How often such a step is shortened. Each time at least halves its overshoot or its bend.
const MAX_REFINEMENTS: usize = 12;

impl Particle {
    /// Takes one step, to just beyond the next face, or stops.
    pub(super) fn step_to_next_cell<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &mut Motion<F::Place>,
        limits: &StepLimits,
        spare: &mut Spare<'m>,
    ) {
        let exit = flow.exit(&motion.place, self.sign * motion.velocity);
        let to_exit = exit.map_or(limits.crossing, |exit| exit.duration);
        let mut duration = to_exit.max(limits.shortest).min(limits.longest);
        if !F::STEADY {
            duration = self.fit_to_change(flow, motion, duration, limits);
        }
        let mean_velocity = |duration: f64| {
            if F::STEADY {
                motion.velocity
            } else {
                flow.velocity(&motion.place, self.time + 0.5 * self.sign * duration)
            }
        };
        duration = duration.min(limits.length_left / mean_velocity(duration).length());
        let velocity = mean_velocity(duration);

        let mut place = motion.place.clone();
        if flow.go(&mut place, self.point + velocity * (self.sign * duration), spare).is_err() {
            motion.velocity = velocity;
            self.end_on_boundary(flow, motion, duration, spare);
            return;
        }
        let mut onward = flow.velocity(&place, self.time + self.sign * duration);
        if !onward.is_finite() {
            self.stop = Some(Stop::Invalid);
            onward = velocity;
        } else if F::STEADY
            && let Some(exit) = exit
        {
            onward = along_face(velocity, onward, self.sign * exit.normal);
        }
        let cramped = to_exit < (100.0 * SHORTEST * limits.quickest).max(limits.shortest);
        self.note_progress(cramped, false, limits.extent);
        *motion = Motion { place, velocity: onward };
        self.finish_step(flow, motion, duration, velocity.length() * duration, limits);
    }

    /// Shortens a step in a flow that is linear in time, until its path is nearly straight and ends
    /// about at the element's face.
    fn fit_to_change<'m, F: Flow<'m>>(
        &self,
        flow: &F,
        motion: &Motion<F::Place>,
        mut duration: f64,
        limits: &StepLimits,
    ) -> f64 {
        for _ in 0..MAX_REFINEMENTS {
            let mean = flow.velocity(&motion.place, self.time + 0.5 * self.sign * duration);
            let bend = 0.25 * duration * mean.distance(motion.velocity);
            let by_bend = duration * (MAX_BEND * limits.extent / bend).sqrt();
            let exit = flow.exit(&motion.place, self.sign * mean);
            let allowed = exit.map_or(by_bend, |exit| exit.duration.min(by_bend));
            if allowed >= duration - limits.shortest {
                break;
            }
            duration = allowed.max(limits.shortest);
        }
        duration
    }
}

/// The velocity with which a particle goes on that has crossed a face along `normal`: the one
/// `after` it, unless that leads back.
fn along_face(before: DVec3, after: DVec3, normal: DVec3) -> DVec3 {
    let forth = before.dot(normal);
    let back = -after.dot(normal);
    if back > 0.0 { before.lerp(after, forth / (forth + back)) } else { after }
}
