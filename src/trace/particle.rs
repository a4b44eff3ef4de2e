//! One particle: its state, the limits on its next step, and the reasons to stop.
//!
//! The steps themselves are taken by `runge_kutta`, or by `cell_to_cell` where the velocity is
//! constant on each element.

use glam::DVec3;

use super::flow::Flow;
use super::walk::Spare;
use super::{Sample, Settings, Stop, Trace};
use crate::mesh::Reference;
use crate::parallel::wire;

/// The shortest step, as a share of the element's extent. A jump in the field is crossed with it,
/// so it is no larger than the default tolerance.
pub(super) const SHORTEST: f64 = 1e-5;

/// How often the shortest step may be doubled, which takes it to a hundredth of the element.
const MAX_DOUBLINGS: u32 = 10;

/// After this many shortest steps, a particle that got nowhere is caught at a jump or in a sink.
/// Doubled in full, they would carry it twenty times as far as it must go to count as moving.
const MAX_STALLED_STEPS: u32 = 200;

/// A speed below this share of the highest one so far is only rounding.
const STAGNANT: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Particle {
    pub point: DVec3,
    pub stop: Option<Stop>,
    /// The slot of its element, as a hint for the next step of a series.
    pub slot: Option<usize>,
    pub time: f64,
    released: f64,
    /// 1 forwards, −1 backwards.
    pub sign: f64,
    pub length: f64,
    steps: usize,
    /// The duration that the error control proposes for the next step.
    pub proposed: f64,
    top_speed: f64,
    /// How often the shortest step has been doubled.
    doublings: u32,
    /// How many steps were too short to be controlled since the particle came near `stalled_at`.
    stalled_steps: u32,
    stalled_at: DVec3,
    samples: Vec<Sample>,
    /// Whether to keep all samples, or only the last.
    pub records: bool,
    /// How many samples it has taken, kept or not.
    pub sample_count: usize,
}

wire!(struct Particle {
    point, stop, slot, time, released, sign, length, steps, proposed, top_speed, doublings,
    stalled_steps, stalled_at, samples, records, sample_count,
});
wire!(struct Sample { point, time, speed, value });
wire!(
    enum Stop {
        Time,
        Length,
        Boundary,
        Stagnant,
        Steps,
        Outside,
        Invalid,
    }
);

/// Where a particle is in a flow, and the velocity with which it goes on from there.
pub(super) struct Motion<P> {
    pub place: P,
    pub velocity: DVec3,
}

/// The scales and the bounds for a particle's next step. Durations count positive.
pub(super) struct StepLimits {
    /// The element's extent along the velocity.
    pub extent: f64,
    /// The time that it takes to cross the element.
    pub crossing: f64,
    /// The same at the particle's top speed.
    pub quickest: f64,
    pub shortest: f64,
    /// The time until the time limit, or until the particle must pause.
    pub longest: f64,
    pub length_left: f64,
    /// The time at which it must pause: the next step of a series.
    pub until: f64,
}

impl Particle {
    pub fn new(point: DVec3, time: f64, sign: f64, records: bool) -> Self {
        Self {
            point,
            stop: None,
            slot: None,
            time,
            released: time,
            sign,
            length: 0.0,
            steps: 0,
            proposed: f64::INFINITY,
            top_speed: 0.0,
            doublings: 0,
            stalled_steps: 0,
            stalled_at: point,
            samples: Vec::new(),
            records,
            sample_count: 0,
        }
    }

    pub fn last_sample(&self) -> Option<Sample> {
        self.samples.last().copied()
    }

    /// A copy that keeps only its last sample, to be sent to other ranks.
    pub fn without_past(&self) -> Self {
        Self { samples: Vec::from_iter(self.last_sample()), records: false, ..*self }
    }

    /// Takes in the samples that such a copy has taken, and its state if it has come to an `end`.
    pub fn catch_up(&mut self, samples: Vec<Sample>, end: Option<Self>) {
        self.samples.extend(samples);
        let Some(end) = end else { return };
        let samples = if self.records { std::mem::take(&mut self.samples) } else { end.samples };
        *self = Self { samples, records: self.records, ..end };
    }

    pub fn into_trace(mut self) -> Trace {
        if self.samples.is_empty() {
            self.record(f64::NAN, f64::NAN);
        }
        Trace {
            samples: self.samples,
            length: self.length,
            stop: self.stop.unwrap_or(Stop::Time),
            backward_stop: None,
        }
    }

    /// Moves on from `place` until the particle stops or the time is `until`.
    pub fn advance<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: Option<F::Place>,
        until: f64,
        settings: &Settings,
    ) {
        let mut spare = Spare::default();
        if let Some(mut motion) = self.start(flow, place) {
            while self.proceed(flow, &mut motion, until, settings, &mut spare) {}
        }
    }

    /// Sets out from `place`, or stops if there is none.
    pub fn start<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: Option<F::Place>,
    ) -> Option<Motion<F::Place>> {
        let Some(place) = place else {
            self.stop_outside();
            return None;
        };
        Some(self.set_out(flow, place))
    }

    /// Stops a particle whose point is not in the mesh.
    pub fn stop_outside(&mut self) {
        self.stop = Some(if self.samples.is_empty() { Stop::Outside } else { Stop::Boundary });
    }

    pub fn set_out<'m, F: Flow<'m>>(&mut self, flow: &F, place: F::Place) -> Motion<F::Place> {
        self.point = flow.point(&place);
        let velocity = flow.velocity(&place, self.time);
        if self.samples.is_empty() {
            self.record(velocity.length(), flow.value(&place, self.time));
            self.top_speed = flow.nearby_speed(&place);
        }
        Motion { place, velocity }
    }

    /// Takes one step. False if instead the particle has stopped, or the time is `until`.
    #[inline]
    pub fn proceed<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &mut Motion<F::Place>,
        until: f64,
        settings: &Settings,
        spare: &mut Spare<'m>,
    ) -> bool {
        let Some(limits) = self.prepare_step(flow, motion, until, settings) else { return false };
        if settings.steps_from_cell_to_cell(flow) {
            self.step_to_next_cell(flow, motion, &limits, spare);
        } else {
            self.step_by_runge_kutta(flow, motion, &limits, settings, spare);
        }
        true
    }

    /// The limits on the next step. `None` if the particle has stopped, or the time is `until`.
    #[inline]
    pub fn prepare_step<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &mut Motion<F::Place>,
        until: f64,
        settings: &Settings,
    ) -> Option<StepLimits> {
        if flow.obey_precedence(&mut motion.place) {
            motion.velocity = flow.velocity(&motion.place, self.time);
        }
        if self.stop.is_none() {
            self.stop = self.reason_to_stop(motion.velocity.length(), F::STEADY, settings);
        }
        if self.stop.is_some() || self.sign * (until - self.time) <= 0.0 {
            self.slot = flow.slot(&motion.place);
            return None;
        }
        Some(self.limits(flow, motion, until, settings))
    }

    fn age(&self) -> f64 {
        (self.time - self.released).abs()
    }

    fn reason_to_stop(&mut self, speed: f64, steady: bool, settings: &Settings) -> Option<Stop> {
        self.top_speed = self.top_speed.max(speed);
        // The last step aims at the limit, and may fall short of it by rounding.
        let reached = |limit: Option<f64>, so_far: f64| {
            limit.is_some_and(|limit| so_far >= limit * (1.0 - 1e-11))
        };
        if !speed.is_finite() {
            Some(Stop::Invalid)
        } else if reached(settings.time, self.age()) {
            Some(Stop::Time)
        } else if reached(settings.length, self.length) {
            Some(Stop::Length)
        } else if steady && speed <= settings.least_speed.max(STAGNANT * self.top_speed) {
            Some(Stop::Stagnant)
        } else if self.steps >= settings.max_steps {
            Some(Stop::Steps)
        } else {
            None
        }
    }

    #[inline]
    fn limits<'m, F: Flow<'m>>(
        &self,
        flow: &F,
        motion: &Motion<F::Place>,
        until: f64,
        settings: &Settings,
    ) -> StepLimits {
        let speed = motion.velocity.length();
        let extent = match flow.extent(&motion.place, motion.velocity / speed) {
            extent if extent > 0.0 => extent,
            _ => flow.size(&motion.place),
        };
        let to_until = self.sign * (until - self.time);
        // In a flow that changes, a particle at rest may be about to move.
        let slowest = if F::STEADY {
            f64::INFINITY
        } else {
            to_until / settings.integrator.tableau().reach.min(1.0)
        };
        let crossing = (extent / speed).min(slowest);
        // The shortest step goes by the top speed, or it would grow unstable towards a sink.
        let quickest = (extent / self.top_speed).min(slowest);
        // Far from the origin a step must also outweigh the rounding of the position.
        let rounding = 64.0 * f64::EPSILON * self.point.abs().max_element() / extent;
        let shortest = quickest * SHORTEST * f64::from(1 << self.doublings);
        StepLimits {
            extent,
            crossing,
            quickest,
            shortest: shortest.max(crossing * rounding.min(0.01)),
            longest: settings.time.map_or(to_until, |time| to_until.min(time - self.age())),
            length_left: settings.length.map_or(f64::INFINITY, |length| length - self.length),
            until,
        }
    }

    /// Books a step of this duration and length, which has led to `motion`.
    #[inline]
    pub fn finish_step<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        motion: &Motion<F::Place>,
        duration: f64,
        length: f64,
        limits: &StepLimits,
    ) {
        let pauses = duration == self.sign * (limits.until - self.time);
        self.time = if pauses { limits.until } else { self.time + self.sign * duration };
        self.point = flow.point(&motion.place);
        self.length += length;
        self.steps += 1;
        self.record(motion.velocity.length(), flow.value(&motion.place, self.time));
    }

    fn record(&mut self, speed: f64, value: f64) {
        if !self.records {
            self.samples.clear();
        }
        self.sample_count += 1;
        self.samples.push(Sample {
            point: self.point.into(),
            time: self.time - self.released,
            speed,
            value,
        });
    }

    /// Shortest steps in a row grow longer, so that a particle slides along a jump that the flow
    /// presses it against, and is found to be stuck if it cannot.
    ///
    /// A step is `cramped` if a jump has cut it short, and `creeping` if it went almost nowhere.
    pub fn note_progress(&mut self, cramped: bool, creeping: bool, extent: f64) {
        self.doublings = if cramped {
            (self.doublings + 1).min(MAX_DOUBLINGS)
        } else {
            self.doublings.saturating_sub(1)
        };
        if self.point.distance(self.stalled_at) > 0.1 * extent {
            self.stalled_steps = 0;
            self.stalled_at = self.point;
        }
        self.stalled_steps += u32::from(cramped || creeping);
        if self.stalled_steps > MAX_STALLED_STEPS {
            self.stop = Some(Stop::Stagnant);
        }
    }

    /// Goes straight on for at most `duration`, and ends where that line meets the boundary.
    pub fn end_on_boundary<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        Motion { place, velocity }: &Motion<F::Place>,
        duration: f64,
        spare: &mut Spare<'m>,
    ) {
        self.stop = Some(Stop::Boundary);
        let ahead = *velocity * (self.sign * duration);
        // This is well beyond what the inside test forgives, also far from the origin.
        let size = flow.extent(place, ahead.normalize_or_zero());
        let margin =
            10.0 * Reference::SLACK * size + 1e3 * f64::EPSILON * self.point.abs().max_element();
        let go = |share| flow.go(&mut place.clone(), self.point + share * ahead, spare);
        let share = share_inside(go, margin / ahead.length());
        if share * duration > 0.0 {
            self.point += share * ahead;
            self.time += self.sign * share * duration;
            self.length += share * ahead.length();
            self.record(velocity.length(), flow.value(place, self.time));
        }
    }
}

/// The share of a line that lies before the boundary; zero if it never gets there.
///
/// `go` walks a share of the line. Where it fails it estimates the place from local coordinates,
/// which is exact only in an affine element, and says nothing on a collapsed edge. So the estimate
/// stands only if the boundary comes within `margin` after it, and else bisection takes over.
fn share_inside(mut go: impl FnMut(f64) -> Result<(), f64>, margin: f64) -> f64 {
    /// These bring a whole element down to what the inside test forgives.
    const BISECTIONS: usize = 30;

    let Err(estimate) = go(1.0) else { return 0.0 };
    if go(estimate).is_ok() && go(estimate + margin).is_err() {
        return estimate;
    }
    let mut inside = 0.0;
    let mut outside = 1.0;
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(inside, outside);
        if go(middle).is_ok() {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    inside
}
